"""How far apart scattered points lie, and the grid that suits them."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.spatial import Delaunay, QhullError

from topo.blocks import map_ahead
from topo.errors import OptionError, SurfaceError
from topo.messages import option
from topo.reconstruct.sampling import nodes, spread_indices
from topo.surface import Array
from topo.units import as_option, format_length

MOST_NODES = 400_000_000
_PATCHES = 32
_PATCH_POINTS = 600
_SEARCHED_POINTS = 100_000
# Below this ratio of the spacings along and across, points count as evenly spread.
_LINES = 1.5
# How nearly the coordinates must fall on one comb, from 0 to 1, to be taken as scan lines.
_COMB = 0.8


@dataclass(frozen=True)
class Grid:
    """Nodes in a plane: the first lies at ``x0``, ``y0``."""

    shape: tuple[int, int]
    dx: float
    dy: float
    x0: float
    y0: float

    def nodes(self) -> tuple[Array, Array]:
        x, y = nodes(self.shape, self.dx, self.dy)
        return x + self.x0, y + self.y0

    def indices(self, plan: Array) -> Array:
        """Column and row of each position, with their fractions."""
        return (plan - (self.x0, self.y0)) / (self.dx, self.dy)


@dataclass(frozen=True, eq=False)
class Spacing:
    """``plan @ to_unit`` has neighbours one apart in every direction, even if they lie on scan lines."""

    to_unit: Array

    @property
    def mean(self) -> float:
        """The side of the square that holds one point."""
        return float(np.linalg.det(self.to_unit) ** -0.5)

    @property
    def widest(self) -> float:
        return float(1 / np.linalg.eigvalsh(self.to_unit)[0])

    @property
    def steps(self) -> tuple[float, float]:
        """The spacing along x and y. Oblique lines get no more than four nodes a point."""
        steps = 1 / np.linalg.norm(self.to_unit, axis=1)
        dx, dy = steps * max(1.0, self.mean / 2 / math.sqrt(steps.prod()))
        return float(dx), float(dy)


def measure_spacing(plan: Array) -> Spacing:
    """The spacing of points in a plane, from the Delaunay triangles of small patches of them."""
    size = min(_PATCH_POINTS, len(plan))
    centres = plan[spread_indices(len(plan), _PATCHES if len(plan) > 4 * size else 4)]
    found = [cell for patch in _patches(plan, centres, size) if (cell := _cell(patch))]
    if not found:
        raise SurfaceError("The points lie on one line and span no surface. Scan an area.")
    areas, shapes = (np.array(part) for part in zip(*found, strict=True))
    areas = np.sort(areas)
    areas = areas[areas <= 100 * np.median(areas)]
    # Where the density is uneven, halfway between that of most points and that of most of the area.
    by_area = areas[np.searchsorted(np.cumsum(areas), areas.sum() / 2)]
    mean = float(np.median(areas) * by_area) ** 0.25
    squares, axes = np.linalg.eigh(np.median(shapes, axis=0))
    ratio = math.sqrt(squares[1] / max(squares[0], 1e-6 * squares[1]))
    stretch = math.sqrt(ratio) if ratio > _LINES else 1.0
    return Spacing(axes @ np.diag([stretch, 1 / stretch]) @ axes.T / mean)


def _patches(plan: Array, centres: Array, size: int) -> list[Array]:
    """The ``size`` points nearest to each centre. A tree of them all would cost more than these few scans."""
    stride = math.ceil(len(plan) / _SEARCHED_POINTS)
    x, y = np.ascontiguousarray(plan.T)
    some_x, some_y = x[::stride].copy(), y[::stride].copy()

    def patch(centre: Array) -> Array:
        squares = (some_x - centre[0]) ** 2 + (some_y - centre[1]) ** 2
        radius = math.sqrt(np.partition(squares, size - 1)[size - 1])
        (left, foot), (right, top) = centre - radius, centre + radius
        near = plan.compress((x >= left) & (x <= right) & (y >= foot) & (y <= top), axis=0) - centre
        return near[np.argsort(np.einsum("ij,ij->i", near, near))[:size]]

    return [found for _, found in map_ahead(patch, centres)]


def _cell(patch: Array) -> tuple[float, Array] | None:
    """The area that a point has to itself, and the second moments of the edges, scaled to no area."""
    scale = np.abs(patch).max(initial=0.0)
    try:
        corners = patch[Delaunay(patch / (scale or 1.0)).simplices]
    except (QhullError, ValueError):
        return None
    edges = corners - np.roll(corners, 1, axis=1)
    area = np.abs(edges[:, 0, 0] * edges[:, 1, 1] - edges[:, 0, 1] * edges[:, 1, 0])
    longest = np.linalg.norm(edges, axis=2).max(axis=1)
    # Slivers on the patch's rim, and triangles across a hole, say nothing of the spacing.
    usual = longest <= 2.5 * np.median(longest)
    inner = np.linalg.norm(corners, axis=2).max(axis=1) < 0.8 * scale
    if area[inner & usual].sum() < 0.2 * area[inner].sum():
        # Points that waver along lines far apart form more slivers within a line than triangles between two.
        usual = longest <= 2.5 * np.median(longest[inner & ~usual])
    inner &= usual
    usual = inner if inner.sum() > 100 else usual
    edges = edges[usual].reshape(-1, 2)
    kept = edges
    for _ in range(4):
        moments = kept.T @ kept / len(kept)
        determinant = np.linalg.det(moments)
        if not determinant > 1e-10 * np.trace(moments) ** 2:
            return None
        # A stray between two scan lines is joined to far too many of their points.
        kept = edges[np.einsum("ij,jk,ik->i", edges, np.linalg.inv(moments), edges) < 7]
    return float(area[usual].mean()), moments / math.sqrt(determinant)


def grid_for(plan: Array, spacing: Spacing, step: float | None) -> Grid:
    """The grid at ``step`` or at the points' spacing, with its nodes on their lines if they have any."""
    axes = []
    for values, natural in zip(plan.T, spacing.steps, strict=True):
        low, high = float(values.min()), float(values.max())
        comb = _comb(values[spread_indices(len(values), 100_000)], natural)
        pitch = step or (comb[0] if comb else natural)
        if comb and math.isclose(pitch, comb[0], rel_tol=1e-4):
            first = comb[1] + pitch * round((low - comb[1]) / pitch)
            axes.append((round((high - first) / pitch) + 1, pitch, first))
        else:
            count = int((high - low) / pitch + 1e-6) + 1
            axes.append((count, pitch, (low + high - (count - 1) * pitch) / 2))
    (columns, dx, x0), (rows, dy, y0) = axes
    remedy = f"{option(grid=as_option(spacing.mean))} suits the spacing of the points"
    if rows * columns > min(MOST_NODES, max(400 * len(plan), 20_000_000)):
        raise OptionError(
            f"A step of {format_length(dx)} gives {rows:,} × {columns:,} nodes for {len(plan):,} points. "
            + (
                f"Use a coarser one: {remedy}."
                if step
                else f"Cut out one patch, or give a coarser {option('grid')}."
            )
        )
    if step and min(rows, columns) < 3:
        raise OptionError(
            f"{option(grid=as_option(step))} leaves {rows} × {columns} nodes. Check {option('unit')}, or "
            f"use a finer step: {remedy}."
        )
    return Grid((rows, columns), dx, dy, x0, y0)


def _comb(values: Array, about: float) -> tuple[float, float] | None:
    """The pitch, near ``about``, and one position of the evenly spaced lines that the values fall on."""
    low, width = values.min(), about / 16
    if not 2 * about < np.ptp(values) < 1e5 * about:
        return None
    counts = np.bincount(((values - low) / width).astype(np.intp))
    size = fft.next_fast_len(8 * len(counts), real=True)
    strength = np.abs(fft.rfft(counts, size)) / len(values)
    first, last = int(size / 16 / 1.6), int(size / 16 * 1.6)
    peak = first + int(strength[first:last].argmax())
    if strength[peak] < _COMB:
        return None
    turns = (values - low) / (size * width / peak)
    line = np.rint(turns - np.angle(np.exp(2j * np.pi * turns).sum()) / math.tau)
    pitch, position = np.polyfit(line, values, 1)
    return float(pitch), float(position)

"""The wall in a cloud, mesh or stack: its mean plane, the side that the water is on, and its Surface."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from topo.blocks import threads
from topo.errors import SurfaceError
from topo.messages import Notice, option
from topo.prepare.form import without_polynomial
from topo.reconstruct.frame import (
    NO_HEIGHT_FIELD,
    DepthMap,
    Frame,
    Look,
    facing,
    levelled,
    main_normal,
    rough_face,
)
from topo.reconstruct.outline import skirt
from topo.reconstruct.sampling import spread_indices
from topo.reconstruct.spacing import Grid
from topo.surface import Array, Step, Surface
from topo.unmeasured import trimmed

SAMPLE = 60_000
_POINTS_PER_CELL = 14
# A normal with less z than this belongs to an upright wall, of which "above" names no side.
_UPRIGHT = 0.17
_NOTABLE_SKEWNESS = 0.1

_MUCH_OVERHANG = 0.05


@dataclass(frozen=True, eq=False)
class Wall:
    """``side_from`` says what chose the side: view, normals, viewpoint, roughness, skewness or convention."""

    frame: Frame
    side_from: str
    bend: float
    solid: bool = False
    contested: bool = False

    def details(self) -> dict[str, Any]:
        return {**self.frame.details(), "side_from": self.side_from}

    def doubts(self, heights: Array) -> list[Notice]:
        """What is unsure about the pose, given the heights that it led to."""
        doubts = self.frame.doubts()
        if reason := self._side_doubt(skewness(heights)):
            other = {"view": self.frame.flipped().side}
            message = (
                f"The water was taken to be on the {self.frame.side} side, {reason}. If it is on the other, "
                f"add {option(**other)}."
            )
            doubts.append(Notice("side-assumed", message, other))
        if self.bend > 45:
            excess = math.radians(self.bend) ** 2 / 24
            message = (
                f"The patch bends through about {self.bend:.0f}°. Heights are measured from one plane, so "
                f"the roughness reads some {excess:.0%} high even with the form removed. Use a flatter "
                f"part, with {option('box')}."
            )
            doubts.append(Notice("strongly-curved", message, {"box": None}))
        return doubts

    def _side_doubt(self, skew: float) -> str | None:
        effect = f"The skewness is about {skew:+.1f} from there, and the wrong side reverses its sign"
        if self.contested:
            return "though another face of the solid is about as rough"
        if self.side_from == "normals" and self.frame.normal[2] < 0 and skew < -0.5:
            return f"as the file's normals say, but exports often reverse them. {effect}"
        if self.side_from == "contrast" and skew < -0.5:
            return f"since the brighter phase is usually the wall. {effect}"
        from_above = self.frame.normal[2] > 0.98 and skew > 0
        if self.side_from in ("convention", "skewness") and abs(skew) > _NOTABLE_SKEWNESS and not from_above:
            return f"since the file has no normals that tell. {effect}"
        return None


def skewness(heights: Array) -> float:
    """Of a coarse copy of a map, about its form."""
    stride = max(1, math.isqrt(heights.size // 250_000))
    coarse = heights[::stride, ::stride]
    if np.isfinite(coarse).sum() < 30:
        return 0.0
    z = without_polynomial(coarse, degree=2)
    z = z[np.isfinite(z)] - np.nanmean(z)
    return float(np.mean(z**3) / z.std() ** 3) if z.std() > 1e-9 * np.nanmax(np.abs(coarse)) else 0.0


def find_wall(
    sample: Array,
    normals: Array | None,
    view: str | None,
    *,
    look: Look | None = None,
    eye: Array | None = None,
) -> Wall:
    """The wall in a sample of points. ``look`` maps it from any side; ``eye`` is where the scanner stood."""
    sample = _without_far_points(sample)
    look = look or partial(_depth_map, sample)
    centre, local = sample.mean(axis=0), _local_normals(sample)
    frame, depth_map = levelled(Frame.along(main_normal(local), centre), look)
    if depth_map.two_skins:
        frame, contested = rough_face(sample, look, view)
        if np.mean(np.abs(local @ frame.normal) > 0.7) < 0.1:
            raise SurfaceError(NO_HEIGHT_FIELD)
        side_from = "view" if view else "roughness"
        return Wall(frame.snapped(), side_from, look(frame).bend(), solid=True, contested=contested)
    bend = depth_map.bend()
    if bend > 105:
        raise SurfaceError(NO_HEIGHT_FIELD)
    if np.mean(np.abs(local @ frame.normal) > 0.7) < 0.4:
        raise SurfaceError(
            "The points lie on no one surface: they fill a volume, or face every way, so they are no "
            f"height field. Check the order of the columns and {option('z_unit')}, or cut out one patch of "
            "wall."
        )
    cosines = np.zeros(1) if normals is None else np.nan_to_num(normals @ frame.normal)
    if view is not None:
        return Wall(facing(frame, view).snapped(), "view", bend)
    if abs(cosines.sum()) > 0.5 * np.abs(cosines).sum():
        side_from, sign = "normals", cosines.sum()
    elif eye is not None:
        side_from, sign = "viewpoint", (eye - centre) @ frame.normal
    elif abs(frame.normal[2]) > _UPRIGHT:
        side_from, sign = "convention", frame.normal[2]
    else:
        # Fouling stands out from a wall more often than pits sink into it.
        side_from, sign = "skewness", skewness(depth_map.heights) - skewness(look(frame.flipped()).heights)
    return Wall((frame if sign >= 0 else frame.flipped()).snapped(), side_from, bend)


def _without_far_points(sample: Array) -> Array:
    """The sample less its lonely points and its small, distant clusters, which would tilt any fit."""
    reach = np.linalg.norm(sample - np.median(sample, axis=0), axis=1)
    sample = sample[reach <= 3 * np.quantile(reach, 0.9)]
    tree = cKDTree(sample, balanced_tree=False)
    lonely = tree.query(sample, [min(5, len(sample))], workers=threads())[0][:, 0]
    return sample[lonely <= 2 * np.quantile(lonely, 0.9)]


def _local_normals(sample: Array) -> Array:
    """Normals, of either sign, of patches about a tenth of the cloud across: too wide to feel roughness."""
    few = sample[spread_indices(len(sample), 6000)]
    near = few[cKDTree(few).query(few[::10], min(max(len(few) // 50, 12), len(few)))[1]]
    near = near - near.mean(axis=1, keepdims=True)
    spreads, axes = np.linalg.eigh(near.transpose(0, 2, 1) @ near)
    broad = spreads[:, 1] > 0.02 * spreads[:, 2]
    if broad.mean() > 0.5:
        return axes[broad, :, 0]
    # A narrow strip, or a few long scan lines.
    spreads, axes = np.linalg.eigh(np.cov(few.T))
    if not spreads[1] > 1e-7 * spreads[2]:
        raise SurfaceError("The points lie on one line and span no surface. Scan an area.")
    return axes[None, :, 0]


def _depth_map(sample: Array, frame: Frame, per_cell: int = _POINTS_PER_CELL) -> DepthMap:
    """The upper quartile of the points in each cell, or the highest if they lie in two layers."""
    x, y, z = frame(sample).T
    step = math.sqrt(np.ptp(x) * np.ptp(y) * per_cell / len(z)) or 1.0
    step = max(step, max(np.ptp(x), np.ptp(y)) / 2000)
    row, column = (((values - values.min()) / step).astype(np.intp) for values in (y, x))
    heights = np.full((row.max() + 1, column.max() + 1), np.nan)
    cell = row * heights.shape[1] + column
    order = np.lexsort((z, cell))
    cells, first, count = np.unique(cell[order], return_index=True, return_counts=True)
    z = z[order]
    gaps = np.diff(z, prepend=z[0])
    gaps[first] = 0
    gap, top = np.maximum.reduceat(gaps, first), z[first + count - 1]
    split = (gap > 0.6 * (top - z[first])) & (gap > 0.6 * step)
    two_skins = bool(split[count >= 4].sum() > 0.5 * np.sum(count >= 4))
    if two_skins and per_cell == _POINTS_PER_CELL:
        # Only some of a solid's points are on its near face, and every cell needs one of them.
        return replace(_depth_map(sample, frame, 3 * per_cell), two_skins=True)
    heights.flat[cells] = top if per_cell > _POINTS_PER_CELL else z[first + (3 * count) // 4]
    return DepthMap(heights, step, two_skins)


def wall_surface(
    heights: Array,
    grid: Grid,
    wall: Wall,
    name: str,
    details: dict[str, Any],
    *,
    margin: int,
    level: bool = True,
) -> Surface:
    """The Surface of heights in a wall's frame: less side walls and mean plane, with its step and doubts."""
    sides = skirt(heights, grid.dx, grid.dy, margin=margin)
    heights[sides] = np.nan
    if np.isfinite(heights).sum() < 4:
        raise SurfaceError(
            f"Next to nothing of the scan lies on one surface. Check {option('view', 'grid')}."
        )
    heights = trimmed(heights)
    heights = without_polynomial(heights, degree=1) if level else heights
    heights = heights - np.nanmean(heights)
    step = Step(
        name, {**details, **wall.details(), "grid": [grid.dx, grid.dy], "edge_nodes": int(sides.sum())}
    )
    return Surface(heights, grid.dx, grid.dy, (step,), tuple(wall.doubts(heights)))


def overhang_doubt(share: float) -> list[Notice]:
    message = (
        f"{share:.0%} of the wall lies under an overhang. A height map keeps only the top, so the drag of "
        "what stands clear of the wall, such as weed, is not in these figures. Treat them as a rough guide."
    )
    return [Notice("overhang", message)] if share > _MUCH_OVERHANG else []

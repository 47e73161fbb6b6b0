"""Clean points, in their wall's frame, on a grid, and known noise taken out of the heights.

The heights at the nodes are those of a penalised cubic spline, solved tile by tile.

Joining the points by triangles cuts every peak off, and a mean over cells blurs; both lower the slope and
the skewness. A spline passes through clean points and averages noisy ones, whether they lie at random or on
lines. Its stiffness is chosen by generalised cross-validation (Eilers and Marx's P-splines).
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy import fft, ndimage, sparse
from threadpoolctl import threadpool_limits

from topo.blocks import map_ahead, spaced_rows, threads
from topo.prepare.form import without_polynomial
from topo.progress import track
from topo.reconstruct.banded import solve_banded
from topo.reconstruct.outline import held_by_points
from topo.reconstruct.sampling import Patch, Pose, Sampler, resample
from topo.reconstruct.spacing import Grid, Spacing, grid_for, measure_spacing
from topo.robust import mad_sigma
from topo.surface import Array
from topo.unmeasured import mean_size, nearest_filled

# Rows and columns of a tile, and the nodes that it shares with each neighbour. The work per node grows with
# the square of the width.
_LENGTH, _WIDTH, _MARGIN = 200, 28, 4
_TRIAL_TILES = 10
_STIFFNESSES = 10.0 ** np.arange(-3.0, 1.1, 0.67)
# Weights of the penalties on third, second and first differences: the lower ones keep gaps from bulging.
_PENALTIES = {3: 1.0, 2: 0.1, 1: 1e-3}
# The weight of the difference that is of order j along y and of order i along x.
_MIXED = np.array([[_PENALTIES.get(j + i, 0) * math.comb(j + i, j) for i in range(4)] for j in range(4)])
_PAIRS = np.triu_indices(4)
# The share of a tile's range of heights by which single precision may miss at any node near a point.
_ROUNDING = 3e-4
# This factor keeps the solver's smallest products from underflow, on which some processors are very slow.
_SCALE = 2.0**40

# Edges of the bands, in radians a step. Longer waves are left as they are.
_EDGES = np.pi * 2.0 ** -np.arange(0.0, 4.1, 0.67)
# Noise whose slopes are under this share of the surface's is left alone.
_HARMLESS = 0.04
# A band's local power is a rough estimate: that of noise alone often reaches twice its mean.
_CAUTION = 2.5
_HARDNESS = 1.5
# Only what stands this far above the noise is sharpened.
_SURE = 6.0
# Sharpening raises no wave by more than about 0.5 / √this.
_REGULARISER = 0.05


@dataclass(frozen=True, eq=False)
class Fit:
    """``noise`` is the points' scatter about the surface; ``noise_map`` is the fit to such noise alone."""

    heights: Array
    noise_map: np.ndarray
    noise: float


def fit_spline(where: Array, z: Array, shape: tuple[int, int]) -> Fit:
    """Fit heights ``z`` at fractional (column, row) positions. Nodes far from any point are arbitrary."""
    order = np.argsort(where[:, 0]).astype(np.int32)
    strips = _Strips(where, z, order, np.searchsorted(where[:, 0], np.arange(-1, shape[1] + 1), sorter=order))
    heights, noise_map = np.zeros(shape), np.zeros(shape, np.float32)
    spans = _spans(0, shape[1], _WIDTH)

    def fit_strip(span: tuple[slice, Array]) -> Array:
        columns, across = span
        strip, rng = strips.take(columns), np.random.default_rng(columns.start)
        fitted = np.zeros((2, shape[0], len(across)))
        if not strip.size:
            return fitted
        # Beyond the first and the last row with points there is nothing to fit, and the heights run on level.
        first, last = np.clip(
            [strip[1].min() - 1, strip[1].max() + 3], (0, 1), (shape[0] - 1, shape[0])
        ).astype(int)
        for rows, down in _spans(first, last, _LENGTH):
            if tile := _Tile.cut(strip, rows, columns, rng):
                fitted[:, rows] += tile.at_nodes(stiffness)[..., : len(across)] * down[:, None]
        fitted[:, :first], fitted[:, last:] = fitted[:, [first]], fitted[:, [last - 1]]
        return fitted * across

    # The systems are too small for the BLAS's own threads, which only wait for each other.
    with threadpool_limits(1):
        stiffness, noise = _cross_validated(strips, shape, np.random.default_rng(0))
        for (columns, _), fitted in track(map_ahead(fit_strip, spans), "Gridding", total=len(spans)):
            heights[:, columns] += fitted[0]
            noise_map[:, columns] += noise * fitted[1]
    return Fit(heights, noise_map, noise)


def _spans(start: int, stop: int, size: int) -> list[tuple[slice, Array]]:
    """Overlapping ranges of nodes, each with weights that fade into its neighbours' and sum to one."""
    cuts = np.linspace(start, stop, math.ceil((stop - start) / size) + 1).round().astype(int)
    spans = []
    for first, last in pairwise(cuts):
        span = slice(max(first - _MARGIN, start), min(last + _MARGIN, stop))
        at = np.arange(span.start, span.stop) + 0.5
        rise = np.clip((at - first) / _MARGIN + 0.5, 0, 1) if first > start else np.ones(len(at))
        fall = np.clip((last - at) / _MARGIN + 0.5, 0, 1) if last < stop else 1.0
        spans.append((span, rise * fall))
    return spans


@dataclass(frozen=True, eq=False)
class _Strips:
    """``order`` sorts the points by column, and ``before[i]`` of them lie before column i - 1."""

    where: Array
    z: Array
    order: np.ndarray
    before: np.ndarray

    def take(self, columns: slice) -> Array:
        """Column, row and height, as three rows, of the points within one step of these columns."""
        chosen = self.order[self.before[columns.start] : self.before[columns.stop + 1]]
        return np.array([*self.where.take(chosen, axis=0).T, self.z[chosen]])


@dataclass(frozen=True, eq=False)
class _Tile:
    """Each point reaches four by four coefficients from its ``corner``, with weights ``down`` × ``across``.

    ``targets`` holds the heights, less their ``level``; unit noise; and ones, whose fit is known to be one.
    """

    shape: tuple[int, int]
    corner: np.ndarray
    down: Array
    across: Array
    targets: Array
    level: float

    @staticmethod
    def cut(strip: Array, rows: slice, columns: slice, rng: np.random.Generator) -> "_Tile | None":
        x, y, z = strip.compress((strip[1] >= rows.start - 1) & (strip[1] < rows.stop), axis=1)
        if not len(z):
            return None
        # A cubic B-spline reaches two nodes, and points lie up to one step outside the tile.
        shape = rows.stop - rows.start + 4, max(columns.stop - columns.start, 3) + 4
        (row, down), (column, across) = _cubic(y - rows.start, shape[0]), _cubic(x - columns.start, shape[1])
        targets = np.column_stack([z - z.mean(), rng.standard_normal(len(z)), np.ones(len(z))])
        return _Tile(shape, row * shape[1] + column, down, across, targets, float(z.mean()))

    @cached_property
    def basis(self) -> sparse.csc_array:
        """The weight of each coefficient, in a row, at each point, in a column."""
        reached = np.add.outer(np.arange(4) * self.shape[1], np.arange(4)).ravel()
        return _columns(self.down[:, None] * self.across, self.corner, reached, math.prod(self.shape))

    @cached_property
    def load(self) -> Array:
        return self.basis @ self.targets

    def solve(self, stiffness: float, precision: type[np.floating] = np.float64) -> np.ndarray:
        """The coefficients for each target."""
        size, width = math.prod(self.shape), self.shape[1]
        down, across = self.down.astype(precision), (_SCALE * self.across).astype(precision)
        # A point adds to the normal matrix the product of two weights along y and two along x, and each axis
        # has only ten such pairs.
        one, other = _PAIRS
        along_x = _columns(across[one] * across[other], self.corner, (other - one) * size + one, 4 * size)
        sums = (along_x @ (down[one] * down[other]).T).T.reshape(-1, 4, size)
        system = (_SCALE**2 * stiffness * _penalty(self.shape)).astype(precision)
        for pair, row, apart in zip(sums, one, other - one, strict=True):
            system[apart, :, row * width :] += pair[:, : size - row * width]
        # A coupling to a coefficient on the left is that one's own coupling to the right.
        left = np.stack([np.roll(system[:, apart], apart, axis=1) for apart in (3, 2, 1)], axis=1)
        diagonals = np.add.outer(np.arange(4) * width, np.arange(-3, 4)).ravel()[3:]
        band = np.zeros((size, 3 * width + 4), precision)
        band[:, diagonals] = np.hstack([left, system]).reshape(-1, size)[3:].T
        return _SCALE * solve_banded(band, _SCALE * self.load)

    def at_nodes(self, stiffness: float) -> Array:
        """The heights and the noise, in single precision if that fits the ones. With wide gaps it cannot."""
        reached = self.load[:, 2].reshape(self.shape) > 0
        for precision in (np.float32, np.float64) if reached.mean() > 0.95 else (np.float64,):
            values = self.solve(stiffness, precision).T.reshape(-1, *self.shape)
            values = (values[:, 1:-3] + 4 * values[:, 2:-2] + values[:, 3:-1]) / 6
            values = (values[..., 1:-3] + 4 * values[..., 2:-2] + values[..., 3:-1]) / 6
            if np.abs(values[2] - 1).max(initial=0, where=reached[2:-2, 2:-2]) < _ROUNDING:
                break
        return values[:2] + np.reshape([self.level, 0], (2, 1, 1))


def _cubic(at: Array, count: int) -> tuple[np.ndarray, Array]:
    """The first of the four coefficients that reach each position, and their weights, as rows.

    Coefficient 2 lies on node 0.
    """
    node = np.floor(at).clip(-1, count - 5)
    t, s = at - node, 1 + node - at
    weights = [s * s * s, (3 * t - 6) * t * t + 4, (3 * s - 6) * s * s + 4, t * t * t]
    return node.astype(np.int32) + 1, np.array(weights) / 6


def _columns(values: np.ndarray, first: np.ndarray, offsets: np.ndarray, height: int) -> sparse.csc_array:
    """The matrix whose column i holds ``values[..., i]`` in the rows ``first[i] + offsets``."""
    rows = first + offsets.astype(np.int32)[:, None]
    starts = np.arange(0, rows.size + 1, len(rows), dtype=np.int32)
    entries = values.reshape(rows.shape).T.ravel(), rows.T.ravel(), starts
    return sparse.csc_array(entries, shape=(height, len(first)))


def _penalty(shape: tuple[int, int]) -> Array:
    """The sum of squared differences: [a, b, i] couples coefficient i to that a rows down and b to the right.

    Each term is one along y times one along x.
    """
    down, across = map(_differences, shape)
    return (down.transpose(1, 2, 0)[:, None] @ (_MIXED @ across.transpose(1, 0, 2))).reshape(4, 4, -1)


@lru_cache(maxsize=256)
def _differences(count: int) -> Array:
    """Along a line, [n, a, i] couples coefficients i and i + a in the sum of squared n-th differences."""
    found = np.zeros((4, 4, count))
    for order in range(4):
        stencil = np.diff(np.eye(order + 1), order)[:, 0]
        for apart in range(order + 1):
            products = stencil[apart:] * stencil[: order + 1 - apart]
            found[order, apart, : count - apart] = np.convolve(np.ones(count - order), products)
    return found


def _cross_validated(
    strips: _Strips, shape: tuple[int, int], rng: np.random.Generator
) -> tuple[float, float]:
    """The stiffness that predicts the points best, and their noise, from small tiles here and there."""
    tiles = []
    for column, row in strips.where[rng.choice(len(strips.z), min(_TRIAL_TILES, 1 + len(strips.z) // 500))]:
        first = np.clip(np.array([row, column], int) - 12, 0, np.maximum(np.array(shape) - 24, 0))
        rows, columns = (slice(a, min(a + 24, count)) for a, count in zip(first, shape, strict=True))
        if tile := _Tile.cut(strips.take(columns), rows, columns, rng):
            tiles.append(tile)
    trials = []
    for stiffness in _STIFFNESSES:
        misses = [tile.targets - tile.basis.T @ tile.solve(stiffness) for tile in tiles]
        left = np.vstack(misses)
        # A geometric mean, so that one tile with a cliff in it does not make all others stiff.
        misfit = np.exp(
            sum(len(miss) * np.log(np.mean(miss[:, 0] ** 2) + 1e-40) for miss in misses) / len(left)
        )
        # The share of the noise that a fit leaves behind is its share of the degrees of freedom left.
        freedom = max(np.mean(left[:, 1] * np.concatenate([tile.targets[:, 1] for tile in tiles])), 1e-6)
        noise = mad_sigma(left[:, 0]) / max(mad_sigma(left[:, 1]), 1e-6)
        trials.append((misfit / freedom**2, float(stiffness), noise))
    return min(trials)[1:]


def gridded(
    local: Array,
    spacing: Spacing | None = None,
    local_spacing: Array | None = None,
    step: float | None = None,
) -> tuple[Array, Grid, float | None]:
    """The heights, their grid, and the noise of the points; None for that if they needed no fit."""
    spacing = spacing or measure_spacing(local[:, :2])
    grid = grid_for(local[:, :2], spacing, step)
    if (heights := _on_nodes(local, grid)) is not None:
        return heights, grid, None
    heights, noise = _fitted(
        local, grid, spacing, np.ones(len(local)) if local_spacing is None else local_spacing
    )
    return heights, grid, noise


def _on_nodes(local: Array, grid: Grid) -> Array | None:
    """The heights as they are, if the cloud is a height map already: one point on each node it has."""
    where = grid.indices(local[:, :2])
    if np.abs(where[:: max(1, len(where) // 5000)] % 1 - 0.5).min() < 0.48:
        return None
    column, row = np.rint(where).astype(np.intp).T
    heights = np.full(grid.shape, np.nan)
    heights[row.clip(0, grid.shape[0] - 1), column.clip(0, grid.shape[1] - 1)] = local[:, 2]
    return heights if np.isfinite(heights).sum() > 0.99 * len(local) else None


def _fitted(local: Array, grid: Grid, spacing: Spacing, local_spacing: Array) -> tuple[Array, float]:
    """The heights at the nodes among the points, and the points' noise."""
    if grid.dx * grid.dy < 0.4 * np.prod(spacing.steps):
        # The spline's tiles overlap by a few nodes, which must span a few points.
        natural = grid_for(local[:, :2], spacing, None)
        heights, noise = _fitted(local, natural, spacing, local_spacing)
        sampler = Sampler(Patch(heights, natural.dx, natural.dy), cubic=True)
        return resample(
            sampler, Pose(0, natural.x0 - grid.x0, natural.y0 - grid.y0), grid.shape, grid.dx, grid.dy
        ), noise
    fit = fit_spline(grid.indices(local[:, :2]), local[:, 2], grid.shape)
    held_by_points(fit.heights, grid, local, spacing, local_spacing, noise=fit.noise)
    return denoised(fit.heights, fit.noise_map), fit.noise


def denoised(heights: Array, noise_map: np.ndarray, *, blur: float = 0.0) -> Array:
    """A local Wiener filter, band by band. ``noise_map`` is noise alone, as it is in ``heights``.

    Noise adds to the slope most where the wall is bare, and a filter that cleared it there would blunt the
    fouling. So each band is weakened only where it holds little more than the noise does. What is left
    is sharpened, by a bounded gain, against a known Gaussian ``blur`` of so many steps.
    """
    measured = np.isfinite(heights)
    noise_map = np.where(measured, noise_map, np.nan).astype(np.float32)
    noise_step, step = (
        mean_size(np.diff(spaced_rows(values, points=2**18))) for values in (noise_map, heights)
    )
    if not blur and not noise_step > _HARMLESS * step:
        return heights
    texture = nearest_filled(without_polynomial(heights, degree=2).astype(np.float32))
    scale = texture.std() or np.float32(1)
    spectra = [fft.dctn(values / scale, workers=threads()) for values in (texture, nearest_filled(noise_map))]
    del texture, noise_map
    wavenumber = np.hypot.outer(*(np.linspace(0, np.pi, n, False, dtype=np.float32) for n in heights.shape))
    (change, sure), finer = np.zeros((2, *heights.shape), np.float32), np.ones(1, np.float32)
    for edge in _EDGES:
        coarser = np.exp(-((wavenumber / np.float32(0.8 * edge)) ** 4))
        band, noise = (fft.idctn(spectrum * (finer - coarser), workers=threads()) for spectrum in spectra)
        width = max(0.8 * np.pi / edge, 1.3)
        power = _local_mean(band**2, width) + np.float32(1e-20)
        share = _local_mean(noise**2, 4 * width) / power
        change -= band * np.minimum(_CAUTION * share, 1) ** _HARDNESS
        if blur:
            sure -= band * np.minimum(_SURE * share, 1)
        finer = coarser
    if blur:
        kept = np.exp(-((blur * wavenumber) ** 2) / 2)
        gain = (1 + _REGULARISER) * kept / (kept**2 + _REGULARISER)
        change += fft.idctn((spectra[0] + fft.dctn(sure)) * (np.maximum(gain, 1) - 1))
    return heights + scale * change


def _local_mean(values: np.ndarray, sigma: float) -> np.ndarray:
    """Two box filters, which cost the same at any width."""
    size = 2 * round(1.22 * sigma) + 1
    return ndimage.uniform_filter(ndimage.uniform_filter(values, size), size).clip(min=0)

"""One scan within the common bandwidth: its ks, and how well the scan fixes it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product
from statistics import median, stdev
from typing import Any

import numpy as np

import predict
from predict.mixing import sizes_like
from topo.errors import SurfaceError
from topo.parameters.band import find_band, in_slope_band
from topo.parameters.slope import slope_parameters
from topo.studies.analyse import estimate_of
from topo.studies.scans.sets import ScanSummary
from topo.studies.screen.bandwidth import ScanLimits, in_band, is_finer, noise_excess
from topo.studies.screen.result import Bandwidth
from topo.studies.ship.setup import ShipSetup
from topo.surface import Array, Step, Surface
from topo.units import format_length

_MOST_GROUPS = 32
_FEWEST_WINDOWS = 4
_FEW = 8
_PAIRS = 9  # Where a block's sums count its pairs of points.


@dataclass(frozen=True, kw_only=True)
class Replicate:
    """Errors are in ln ks. ``sampling`` is a standard deviation, and ``noise`` what noise may still add.

    ``between_windows`` is the standard deviation from window to window, if there are enough of them.
    ``if_coarse`` is how ks would move had the coarsest scanner taken this scan: first if it averages over its
    pixel, then if it samples a point.
    """

    scan: ScanSummary
    as_scanned: predict.KsEstimate
    sampling: float
    windows: int
    between_windows: float | None
    noise: float
    if_coarse: tuple[float, ...]


def _block_sums(piece: Surface, *, side: int, stride: int, cutoff: float | None) -> Iterator[list[float]]:
    """By block: the count, and four moments of the heights and of those in the slope's band. Then the count
    and the sum of the slopes at two strides.
    """
    heights = piece.heights
    centred = [
        z - np.nanmean(z) for z in (heights, in_slope_band(piece, cutoff).heights if cutoff else heights)
    ]
    down = min(side, len(heights))
    edges = (
        pairwise(np.linspace(0, points, count + 1).astype(int))
        for points, count in zip(heights.shape, (down, side * side // down), strict=True)
    )
    for (top, bottom), (left, right) in product(*edges):
        known = np.isfinite(heights[top:bottom, left:right])
        sums = [float(np.count_nonzero(known))]
        for z in (each[top:bottom, left:right][known] for each in centred):
            squares = z * z
            sums += [
                np.abs(z).sum(),
                squares.sum(),
                np.einsum("i,i", squares, z),
                np.einsum("i,i", squares, squares),
            ]
        for lag in (stride, stride + 1):
            wider = heights[top:bottom, left : right + lag]
            rises = np.abs(wider[:, lag:] - wider[:, :-lag])
            sums += [float(np.isfinite(rises).sum()), np.nansum(rises) / (lag * piece.dx)]
        yield sums


def _moments(means: Array, prefix: str = "") -> dict[str, float]:
    first, second, third, fourth = means.tolist()
    shape = {"skewness": third / second**1.5, "kurtosis": fourth / second**2} if second else {"skewness": 0.0}
    return {prefix + name: value for name, value in {"ka": first, "krms": math.sqrt(second), **shape}.items()}


@dataclass(frozen=True)
class _Tally:
    """For each window of a scan, the sums of its blocks, a row each. ``anisotropy`` is ES_y over ES_x."""

    windows: list[Array]
    steps: float
    anisotropy: float | None
    narrowness: float | None

    @property
    def total(self) -> Array:
        return np.vstack(self.windows).sum(axis=0)

    def statistics(self, sums: Array) -> dict[str, Any]:
        """ES over ``steps`` lies between those over the strides around it, linearly in their squares."""
        (near_count, near, far_count, far), stride = sums[_PAIRS:].tolist(), int(self.steps)
        share = (self.steps**2 - stride**2) / (2 * stride + 1) if far_count else 0.0
        es_x = (1 - share) * near / near_count + share * far / max(far_count, 1)
        slopes = {
            "es_x": es_x,
            "es_y": self.anisotropy and self.anisotropy * es_x,
            "band_narrowness": self.narrowness,
        }
        return _moments(sums[1:5] / sums[0]) | _moments(sums[5:_PAIRS] / sums[0], "band_") | slopes


def _steps(surface: Surface, band: Bandwidth) -> float:
    return band.step / surface.dx + 1e-9 if is_finer(surface.dx, band) else 1.0


def _tally(surface: Surface, band: Bandwidth, **options: float) -> _Tally:
    pieces, steps = list(in_band(surface, band, **options)), _steps(surface, band)
    side = 4 if len(pieces) < 3 else 2 if len(pieces) < 12 else 1
    # A few windows, spread over the scan, are enough to find the slope's band and its direction.
    few = [(piece, slope_parameters(piece)) for piece in pieces[:: math.ceil(len(pieces) / _FEW)]]
    bands = [found for piece, slope in few if (found := find_band(piece, es_x=slope.es_x))]
    ratios = [slope.es_y / slope.es_x for _, slope in few if band.areal and slope.es_x and slope.es_y]
    cutoff, narrowness = map(median, zip(*bands, strict=True)) if bands else (None, None)
    windows = [
        np.array(list(_block_sums(piece, side=side, stride=int(steps), cutoff=cutoff))) for piece in pieces
    ]
    windows = [blocks[blocks[:, _PAIRS] > 0] for blocks in windows if blocks[:, _PAIRS].any()]
    if not windows:
        raise SurfaceError(
            f"No two points {format_length(band.step)} apart along x are measured, so there is no slope to "
            "compare. Take this scan out."
        )
    return _Tally(windows, steps, median(ratios) if ratios else None, narrowness)


def _as_if_coarse(surface: Surface, band: Bandwidth) -> list[_Tally | None]:
    """The scan as the coarsest scanner would give it: averaged over its pixel, and sampled at a point."""
    if not is_finer(surface.dx, band):
        return [None, None]
    along = int(_steps(surface, band))
    across = max(int(band.step / surface.dy), 1) if band.areal else 1
    sparse = Surface(surface.heights[::across, ::along], surface.dx * along, surface.dy * across)
    return [
        _tally(surface, band, blur=1.0),
        _tally(sparse, band) if along > 1 and sparse.measured.any() else None,
    ]


def measure_replicate(
    surface: Surface, scan: ScanSummary, limits: ScanLimits, band: Bandwidth, setup: ShipSetup
) -> Replicate:
    """The sampling error is a jackknife's: ks is worked out again with each part of the scan left out."""
    tally = _tally(surface, band)
    found = tally.statistics(tally.total)
    estimate = estimate_of(found, surface, correlation=setup.correlation)

    def change(sums: Array, of: _Tally = tally) -> float:
        """In ln ks, from the whole scan to these sums."""
        other = predict.estimate_ks(**of.statistics(sums), correlation=setup.correlation)
        [ks] = sizes_like(estimate, [other], setup.flow, setup.function)
        return math.log(max(ks, 1e-15) / max(estimate.ks, 1e-15))

    blocks, total = np.vstack(tally.windows), tally.total
    parts = [part.sum(axis=0) for part in np.array_split(blocks, min(len(blocks), _MOST_GROUPS))]
    each = [change(window.sum(axis=0)) for window in tally.windows if window[:, 1].any()]
    without = [change(total - part) for part in parts] if len(parts) > 1 else [0.0]
    # Windows that overlap count some points twice.
    repeats = max(total[0] / np.count_nonzero(surface.measured), 1)
    changed = band.short_cutoff or band.window or is_finer(surface.dx, band)
    return Replicate(
        scan=replace(
            scan,
            **{name: found[name] for name in ("ka", "krms", "skewness", "es_x")},
            estimate=estimate,
            steps=(*scan.steps, Step("bandwidth", vars(band))) if changed else scan.steps,
        ),
        as_scanned=scan.estimate,
        sampling=math.sqrt((len(without) - 1) * np.var(without) * repeats),
        windows=len(tally.windows),
        between_windows=stdev(each) if len(each) >= _FEWEST_WINDOWS else None,
        noise=math.log1p(noise_excess(limits, band)),
        if_coarse=tuple(change(one.total, one) if one else 0.0 for one in _as_if_coarse(surface, band)),
    )

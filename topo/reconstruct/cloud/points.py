"""From a point cloud in any pose to a height map."""

import numpy as np
from numpy.typing import ArrayLike

from topo import units
from topo.blocks import windows
from topo.errors import SurfaceError
from topo.messages import option
from topo.prepare.form import without_polynomial
from topo.reconstruct.cloud.strays import floating_and_hidden, near_skin, wild_points
from topo.reconstruct.gridding import gridded
from topo.reconstruct.outline import skirt, within_outline
from topo.reconstruct.pose import SAMPLE, Wall, find_wall, wall_surface
from topo.reconstruct.sampling import spread_indices
from topo.reconstruct.spacing import measure_spacing
from topo.surface import Array, Surface
from topo.unmeasured import mean_size

FEWEST_POINTS = 25
_MANY_STRAYS = 0.05
_MUCH_SCATTER = 0.2
# With this mean change of height from point to point, in krms, a Gaussian surface loses a tenth of its slope.
_MUCH_CHANGE = 0.65


def from_points(
    points: ArrayLike,
    *,
    normals: ArrayLike | None = None,
    grid: units.Quantity | None = None,
    view: str | None = None,
    viewpoint: ArrayLike | None = None,
) -> Surface:
    """The surface that the water sees in a cloud of rows x, y, z, in metres, about its mean plane.

    ``grid`` is the step; by default it follows the spacing of the points. The water is on the side that
    ``view`` names (``+z``, ``-y``, ...), or else where the ``normals`` point, or else where the scanner's
    ``viewpoint`` is, or else above. Stray points are dropped and holes stay holes; the ``cloud`` step says
    what was done.

    >>> x, y = np.random.default_rng(0).uniform(0, 0.01, (2, 4000))
    >>> wave = from_points(np.column_stack([x, y, 1e-4 * np.cos(x * 2 * np.pi / 0.002)]))
    >>> round(float(np.nanstd(wave.heights)) * 1e6)
    71
    """
    step = None if grid is None else units.positive_length(grid, name=option("grid"))
    points, normals, given = _usable(points, normals)
    chosen = spread_indices(len(points), SAMPLE)
    eye = None if viewpoint is None else np.asarray(viewpoint, dtype=np.float64)
    wall = find_wall(points[chosen], None if normals is None else normals[chosen], view, eye=eye)
    local, usable = _facing_water(wall, points, normals), len(points)
    del points, normals
    spacing = measure_spacing(local[:, :2])
    local = _in_squares(local, 30 * spacing.widest)
    floating, hidden = floating_and_hidden(local[:, :2] @ spacing.to_unit, local[:, 2], spacing)
    local = _enough(local.compress(~(floating | hidden), axis=0))
    if floating.mean() + hidden.mean() > 0.02:
        spacing = measure_spacing(local[:, :2])
    wild, local_spacing = wild_points(local[:, :2] @ spacing.to_unit, local[:, 2] / spacing.mean)
    local, local_spacing = _enough(local.compress(~wild, axis=0)), local_spacing[~wild]
    strays = int(floating.sum() + wild.sum())
    heights, layout, noise = gridded(local, spacing, local_spacing, step)
    if noise is not None and (sides := skirt(heights, layout.dx, layout.dy, margin=3)).any():
        # The points on side walls have made the cloud seem denser and noisier than its face is.
        column, row = np.rint(layout.indices(local[:, :2])).astype(np.intp).T
        face = np.isfinite(heights) & ~sides
        local = _enough(local[face[row.clip(0, len(face) - 1), column.clip(0, face.shape[1] - 1)]])
        spacing = measure_spacing(local[:, :2])
        heights, layout, noise = gridded(local, spacing, None, step)
    details = {
        "points": given,
        "invalid": given - usable,
        "strays": strays,
        "hidden": usable - strays - len(local),
        "spacing": spacing.mean,
        "noise": noise,
    }
    del local
    surface = wall_surface(heights, layout, wall, "cloud", details, margin=1)
    return _with_doubts(surface, strays / usable, noise, spacing.widest)


def _facing_water(wall: Wall, points: Array, normals: np.ndarray | None) -> Array:
    """The points in the wall's frame, less those that face away, and less the back and sides of a solid."""
    local = wall.frame(points)
    if wall.solid:
        local = _enough(local[near_skin(local)])
        return _enough(local[within_outline(local[:, :2] @ measure_spacing(local[:, :2]).to_unit)])
    if normals is not None and wall.side_from == "normals":
        return _enough(local[~(normals @ wall.frame.normal < -0.1)])
    return local


def _in_squares(local: Array, side: float) -> Array:
    """The points square by square, since neighbours are found much faster if they are near in memory too.

    The squares' numbers wrap round at 16 bits, which sort fastest.
    """
    column, row = ((values / side).astype(np.int64).astype(np.uint16) for values in local.T[:2])
    return local.take(np.argsort(row << 8 | column & 255, kind="stable"), axis=0)


def _usable(points: ArrayLike, normals: ArrayLike | None) -> tuple[Array, np.ndarray | None, int]:
    """The finite points with their normals, and how many were given."""
    cloud = np.asarray(points, dtype=np.float64)
    if cloud.ndim != 2 or cloud.shape[1] != 3:
        raise SurfaceError(f"Points must be rows of x, y and z, not an array of shape {cloud.shape}.")
    pointing = None if normals is None else np.asarray(normals)
    if pointing is not None and pointing.shape != cloud.shape:
        raise SurfaceError(
            f"There are {len(cloud)} points, and normals of shape {pointing.shape}. Give one each."
        )
    # Scanners write "no return" as NaN, as the largest float, or as many points at the origin.
    squares = np.einsum("ij,ij->i", cloud, cloud)
    valid, origin = squares < 1e24, squares == 0
    if origin.sum() > 2:
        valid &= ~origin
    if pointing is not None:
        pointing = np.nan_to_num(pointing, posinf=0, neginf=0).clip(-1e6, 1e6)
    if valid.all():
        return _enough(cloud), pointing, len(cloud)
    return _enough(cloud[valid]), None if pointing is None else pointing[valid], len(cloud)


def _enough(points: Array) -> Array:
    if len(points) < FEWEST_POINTS:
        raise SurfaceError(
            f"Only {len(points)} valid points lie on a surface, and at least {FEWEST_POINTS} are needed. "
            "Check the export."
        )
    return points


def _with_doubts(surface: Surface, strays: float, noise: float | None, gap: float) -> Surface:
    if strays > _MANY_STRAYS:
        surface = surface.warn(
            "many-strays",
            f"{strays:.0%} of the points lie off the surface and were dropped. Look at the height map, and "
            "clean the cloud or scan again if part of the wall went with them.",
        )
    texture = without_polynomial(windows(surface.heights, points=2**22)[0], degree=2)
    relief = np.nanstd(texture)
    if noise is None or relief < 1e-5 * surface.dx:
        return surface
    lags = max(round(gap / surface.dy), 1), max(round(gap / surface.dx), 1)
    changes = texture[lags[0] :] - texture[: -lags[0]], texture[:, lags[1] :] - texture[:, : -lags[1]]
    if gap > 0.7 * surface.dx and max(map(mean_size, changes)) > _MUCH_CHANGE * relief:
        surface = surface.warn(
            "sparse-points",
            f"The points, or their lines, are {units.format_length(gap, digits=2)} apart, and the surface "
            "changes much within that. Peaks between them are missed, so the slope and the skewness may read "
            "low. Scan with more points.",
        )
    if noise > _MUCH_SCATTER * relief:
        surface = surface.warn(
            "cloud-scatter",
            f"The points scatter by {units.format_length(noise, digits=2)} about the fitted surface, whose "
            f"own rms is {units.format_length(float(relief), digits=2)}. That is noise, or roughness too "
            "fine for the grid. It is left out, so heights and slopes may read low. Scan with more points "
            f"or from closer, and leave out any coarse {option('grid')}.",
            grid=None,
        )
    return surface

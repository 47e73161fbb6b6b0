"""The colours of a height map."""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Normalize

from topo.blocks import sampled
from topo.surface import Array, Surface

HEIGHT_COLOURS = "viridis"
_HOLE = 0.92


def height_limits(surface: Surface) -> tuple[float, float]:
    """The colour scale's ends. A few spikes must not use it up."""
    heights = sampled(surface.heights, points=200_000)
    low, high = np.percentile(heights, [0.1, 99.9]) if heights.size else (0.0, 0.0)
    return (float(low), float(high)) if high > low else (low - 1e-6, high + 1e-6)


def _slope(heights: Array, step: float, axis: int) -> Array:
    if heights.shape[axis] < 2:
        return np.zeros_like(heights)
    return np.nan_to_num(np.gradient(heights, step, axis=axis))


def shaded(surface: Surface) -> Array:
    """RGB from 0 to 1 for each point: coloured by height, lit from the upper left with row 0 at the foot.

    Slopes are exaggerated until they show. Holes are light grey.
    """
    z = surface.heights
    towards_light = _slope(z, surface.dx, 1) - _slope(z, surface.dy, 0)
    light = np.tanh(towards_light / (2.5 * towards_light.std() or 1.0))[..., None]
    colour = colormaps[HEIGHT_COLOURS](Normalize(*height_limits(surface), clip=True)(np.nan_to_num(z)))
    colour = 0.12 + 0.88 * np.asarray(colour)[..., :3]
    picture = np.where(light > 0, colour + 0.5 * light * (1 - colour), colour * (1 + 0.65 * light))
    picture[~surface.measured] = _HOLE
    return picture

"""The heights within the band of wavelengths that carries the slope.

Long, shallow waves raise ka and krms but cause almost no drag, and a larger scan sees more of them. So the
default drag model takes its heights from this band, which belongs to the texture and not to the window.
"""

import math
from typing import NamedTuple

import numpy as np

from topo.blocks import thinned
from topo.parameters.correlation import power_spectrum
from topo.parameters.height import height_parameters
from topo.prepare.filters import highpass
from topo.surface import Surface

# Both are our own choice. Waves are shallow while all of them together have an rms slope of this share of
# ES_x, which is about 6 % of a Gaussian surface's slope variance.
_SHALLOW = 0.3
# The Gaussian filter is gradual. With its cut-off so many times longer, it keeps 99.8 % of the other waves.
_MARGIN = 3
_POINTS = 500_000


class Band(NamedTuple):
    """The ``cutoff`` of the high-pass that takes the shallow waves away, and the ``narrowness`` of the rest.

    With mₙ the n-th moment of the spectrum along x, the narrowness is m₁.₅²/√(m₀ m₂³). It is 1 for a sine,
    and the lower the more of the height lies in longer waves than the slope does.
    """

    cutoff: float
    narrowness: float


def find_band(surface: Surface, *, es_x: float | None) -> Band | None:
    """The band, or None if there is no slope along x."""
    frequency, density = power_spectrum(surface)
    if not es_x or frequency.size < 2:
        return None
    width, wavenumber = np.gradient(frequency), 2 * np.sin(np.pi * frequency * surface.dx) / surface.dx
    slope_variance = np.cumsum(density * wavenumber**2 * width)
    cutoff = _MARGIN / float(np.interp((_SHALLOW * es_x) ** 2, slope_variance, frequency + width / 2))
    variance = density * width * (1 - 0.5 ** ((frequency * cutoff) ** 2)) ** 2
    heights, between, slopes = (float(variance @ wavenumber**order) for order in (0, 1.5, 2))
    return Band(cutoff, (between / slopes) ** 2 * math.sqrt(slopes / heights) if slopes else 1.0)


def in_slope_band(surface: Surface, cutoff: float) -> Surface:
    """The surface without its shallow waves."""
    return highpass(surface, cutoff=max(cutoff, 2 * surface.dx))


def band_heights(surface: Surface, *, es_x: float | None) -> dict[str, float | None]:
    """The band, and ka, krms, skewness and kurtosis within it, by their keys in ``Parameters``.

    >>> x = np.arange(8000)
    >>> wavy = Surface(np.sin(2 * np.pi * x / 20) + 2 * np.sin(2 * np.pi * x / 2000), dx=1, dy=1)
    >>> round(band_heights(wavy, es_x=4 / 20)["band_krms"], 2)  # the short wave's 1/√2
    0.71
    """
    band, coarse = find_band(surface, es_x=es_x), thinned(surface, points=_POINTS)
    if band is None or not coarse.measured.any():
        return {}
    found = height_parameters(in_slope_band(coarse, band.cutoff))
    moments = {name: getattr(found, name) for name in ("ka", "krms", "skewness", "kurtosis")}
    return {f"band_{name}": value for name, value in (band._asdict() | moments).items()}

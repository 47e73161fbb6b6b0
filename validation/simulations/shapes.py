"""Seeded synthetic surfaces. Each is periodic, one unit wide and two long, and of any height."""

from collections.abc import Iterator

import numpy as np
from scipy import fft, stats

from predict.channel.grid import Array

POINTS = 256
"""Across the width. There are twice as many along the length."""
_Y, _X = (axis / POINTS for axis in np.ogrid[:POINTS, : 2 * POINTS])


def egg_carton(seed: int, *, waves: int) -> Array:
    """cos x cos y, with so many ``waves`` across the width. Nothing in it is random."""
    return np.cos(2 * np.pi * waves * _X) * np.cos(2 * np.pi * waves * _Y)


def gaussian(seed: int, *, waves: float, width: float = 0.4, aspect: float = 1.0) -> Array:
    """Random phases on the amplitudes exp(−½ (ln(f/waves)/width)²)/f, with an rms height of 1.

    The hills are ``aspect`` times as long as they are wide, and ``waves`` counts them the short way.
    So small a map can be far from Gaussian by chance, so phases are drawn until it is not.
    """
    return next(
        heights
        for heights in _random_waves(seed, waves, width, aspect)
        if abs(stats.skew(heights, axis=None)) < 0.1 and abs(stats.kurtosis(heights, axis=None)) < 0.3
    )


def wavy(seed: int, *, waves: float, swell: float) -> Array:
    """The ``gaussian`` surface of the same seed, on waves five times as long and ``swell`` times as high."""
    return gaussian(seed, waves=waves) + swell * next(_random_waves(seed + 1, waves / 5))


def spray(seed: int, *, count: int, radius: float, paint: float) -> Array:
    """Round droplets of unit height and mixed sizes, on waves of rms height ``paint``."""
    heights = np.zeros((POINTS, 2 * POINTS))
    for x, y, size, _ in _scatter(seed, count):
        heights = np.maximum(heights, size * _bell(np.hypot(x, y) / (size * radius)))
    return heights + paint * gaussian(seed, waves=1.5)


def pits(seed: int, *, count: int, radius: float) -> Array:
    """Round hollows of mixed sizes in a plane."""
    return -spray(seed, count=count, radius=radius, paint=0)


def tubes(seed: int, *, count: int, radius: float, length: float) -> Array:
    """Rounded ridges that lie at any angle on a plane, as tubeworms do."""
    heights = np.zeros((POINTS, 2 * POINTS))
    for x, y, size, angle in _scatter(seed, count):
        along, across = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
        distance = np.hypot(np.maximum(np.abs(along) - size * length / 2, 0), across)
        heights = np.maximum(heights, size * _bell(distance / (size * radius)))
    return heights


def cones(seed: int, *, count: int, radius: float) -> Array:
    """Cones on a plane, cut off at a third of their base's radius, as barnacles are."""
    heights = np.zeros((POINTS, 2 * POINTS))
    for x, y, size, _ in _scatter(seed, count):
        heights = np.maximum(heights, size * np.clip(1.5 * (1 - np.hypot(x, y) / (size * radius)), 0, 1))
    return heights


def _random_waves(seed: int, waves: float, width: float = 0.4, aspect: float = 1.0) -> Iterator[Array]:
    fy, fx = fft.fftfreq(POINTS, 1 / POINTS)[:, None], fft.rfftfreq(2 * POINTS, 1 / POINTS)
    f = np.maximum(np.hypot(fx * max(aspect, 1), fy * max(1 / aspect, 1)), 1e-9)
    amplitude = np.exp(-0.5 * (np.log(f / waves) / width) ** 2) / f
    random = np.random.default_rng(seed)
    while True:
        phase = np.angle(fft.rfft2(random.standard_normal((POINTS, 2 * POINTS))))
        heights = fft.irfft2(amplitude * np.exp(1j * phase))
        yield heights / heights.std()


def _bell(distance: Array) -> Array:
    return np.cos(np.pi / 2 * np.minimum(distance, 1)) ** 2


def _scatter(seed: int, count: int) -> list[tuple[Array, Array, float, float]]:
    """For each element, every point's x and y from it the short way round, its size and its angle."""
    draws = np.random.default_rng(seed).uniform((0, 0, 0.75, 0), (2, 1, 1.25, np.pi), (count, 4))
    return [((_X - x + 1) % 2 - 1, (_Y - y + 0.5) % 1 - 0.5, size, angle) for x, y, size, angle in draws]

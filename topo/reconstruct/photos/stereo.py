"""Heights from views that are rectified onto one plane: a plane sweep, then least-squares matching.

All lengths are in steps of the grid. A point at height h shows in a view where the ray from its camera
through the point meets the plane.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import cv2
import numpy as np

from topo.blocks import map_ahead
from topo.progress import track

Image = np.ndarray

# The σ of Gaussian windows, in steps.
_BAND, _CONTRAST, _SWEEP, _MATCH, _SMOOTH, _AGREEMENT = (0.6, 2.5), 4.0, 2.0, 1.5, 1.0, 2.5
_ROUNDS, _ROUNDS_APART = 6, 4
# In steps: the side of a square that fits the processor's cache, and the farthest that the windows reach.
_SQUARE, _REACH = 256, 12


class View(NamedTuple):
    """``camera`` is its column, its row and its height over the plane.

    The heights that it is given start at the row and the column of ``corner``.
    """

    image: Image
    camera: tuple[float, float, float]
    corner: tuple[int, int] = (0, 0)

    def halved(self) -> "View":
        x, y, z = self.camera
        return View(cv2.pyrDown(self.image), (x / 2, y / 2, z / 2))

    def parallax(self, heights: Image) -> tuple[Image, Image]:
        """How far along x and y the view's image of each point is shifted, for each unit of its height."""
        (x, y, z), (rows, columns) = self.camera, self._places(heights)
        nearness = 1 / (z - heights)
        return (columns - x) * nearness, (rows - y) * nearness

    def on(self, heights: Image, interpolation: int = cv2.INTER_LINEAR) -> Image:
        """The view, draped over these heights."""
        (x, y), (rows, columns) = self.parallax(heights), self._places(heights)
        return cv2.remap(self.image, x * heights + columns, y * heights + rows, interpolation)

    def _places(self, heights: Image) -> tuple[Image, Image]:
        rows, columns = (np.arange(count, dtype="f4") for count in heights.shape)
        return rows[:, None] + self.corner[0], columns + self.corner[1]


class Match(NamedTuple):
    """``correlation`` is the mean over all pairs of views. ``noise`` is a sample of the heights' noise."""

    heights: Image
    correlation: Image
    noise: Image


def _blur(image: Image, sigma: float) -> Image:
    side = 2 * round(2.7 * sigma) + 1
    return cv2.GaussianBlur(image, (side, side), sigma)


def _by_squares(
    work: Callable[[Sequence[View], Image], Image], views: Sequence[View], heights: Image
) -> Image:
    """``work(views, heights)``, square by square, so that a point costs the same on a grid of any size."""

    def square(first: tuple[int, int]) -> Image:
        (j, i), (top, left) = first, (max(place - _REACH, 0) for place in first)
        part = heights[top : j + _SQUARE + _REACH, left : i + _SQUARE + _REACH]
        found = work([view._replace(corner=(top, left)) for view in views], part)
        return found[..., j - top :, i - left :][..., :_SQUARE, :_SQUARE]

    rows, columns = (range(0, count, _SQUARE) for count in heights.shape)
    squares = dict(map_ahead(square, product(rows, columns)))
    return np.block([[squares[j, i] for i in columns] for j in rows])


def _texture(view: View) -> View:
    """Band-passed and of even contrast, which takes out exposure, haze and most of the lighting."""
    band = _blur(view.image, _BAND[0]) - _blur(view.image, _BAND[1])
    return view._replace(image=band / np.sqrt(_blur(band * band, _CONTRAST) + 1e-6))


def _correlation(views: Sequence[View], heights: Image, window: float) -> Image:
    """The square of a sum holds the products of all pairs, so the work is linear in the views."""
    total, squares = np.zeros_like(heights), np.full_like(heights, 1e-6)
    for view in views:
        draped = view.on(heights)
        total += draped
        squares += draped * draped
    return (_blur(total * total, window) / _blur(squares, window) - 1) / (len(views) - 1)


def _sweep(views: Sequence[View], start: Image, offsets: np.ndarray) -> Image:
    """The best of evenly spaced offsets from ``start``, with a parabola through its neighbours."""
    scores = np.array([_correlation(views, start + offset, _SWEEP) for offset in offsets.tolist()])
    best = scores.argmax(axis=0).clip(1, len(offsets) - 2)
    below, at, above = (np.take_along_axis(scores, best[None] + side, 0)[0] for side in (-1, 0, 1))
    between = ((above - below) / np.maximum(2 * (2 * at - above - below), 1e-6)).clip(-1, 1)
    return cv2.medianBlur((start + offsets[best] + between * (offsets[1] - offsets[0])).astype("f4"), 5)


def _linearised(views: Sequence[View], heights: Image) -> Image:
    """The slope and the curvature of the misfit to the views' mean. A view counts less where it disagrees."""
    draped = [view.on(heights, cv2.INTER_CUBIC) for view in views]
    mean = np.mean(draped, axis=0)
    along, across = (cv2.Sobel(mean, -1, x, 1 - x, ksize=1, scale=0.5) for x in (1, 0))
    total, slope, miss, both, square = np.zeros((5, *heights.shape), "f4")
    for view, image in zip(views, draped, strict=True):
        image -= mean
        weight = 1 / (0.1 + _blur(image * image, _AGREEMENT))
        x, y = view.parallax(heights)
        change = along * x + across * y
        total += weight
        miss += weight * image
        weight *= change
        slope += weight
        both += weight * image
        square += weight * change
    return np.array([_blur(both - slope * miss / total, _MATCH), _blur(square - slope**2 / total, _MATCH)])


def _refined(views: Sequence[View], heights: Image, reach: float) -> Image:
    """One Gauss-Newton step."""
    heights = _blur(heights, _SMOOTH)
    pull, stiffness = _by_squares(_linearised, views, heights)
    return heights - (pull / (stiffness + 0.05 * float(stiffness.mean()) + 1e-9)).clip(-reach, reach)


def match(views: Sequence[View], *, low: float, high: float, halvings: int) -> Match:
    """Seek heights between ``low`` and ``high``, first on a grid that is halved so many times.

    With four views or more, every other one is then refined apart, and half the difference is the noise.
    """
    tilts = np.array([(x / z, y / z) for _, (x, y, z), _ in views])
    # The change of height that shifts the views by about half a step against their mean.
    spacing = 0.5 / float(np.linalg.norm(tilts - tilts.mean(axis=0), axis=1).max())
    pyramid = [list(views)]
    for _ in range(halvings):
        pyramid.append([view.halved() for view in pyramid[-1]])
    heights = np.zeros_like(pyramid[-1][0].image)
    offsets = np.arange(low / 2**halvings - spacing, high / 2**halvings + 2 * spacing, spacing)
    for level in track(pyramid[::-1], "Sweeping heights", total=len(pyramid)):
        views = [_texture(view) for view in level]
        if (shape := level[0].image.shape) != heights.shape:
            heights, offsets = 2 * cv2.pyrUp(heights, dstsize=shape[::-1]), spacing * np.arange(-3, 4)
        heights = _by_squares(partial(_sweep, offsets=offsets), views, heights)
    for _ in track(range(_ROUNDS), "Refining heights", total=_ROUNDS):
        heights = _refined(views, heights, spacing)
    odd = even = heights
    for _ in track(range(_ROUNDS_APART * (len(views) >= 4)), "Measuring the noise", total=_ROUNDS_APART):
        odd, even = _refined(views[1::2], odd, spacing), _refined(views[::2], even, spacing)
    noise = _blur((odd - even) / 2, _SMOOTH)
    correlation = _by_squares(partial(_correlation, window=_AGREEMENT), views, heights)
    return Match(_blur(heights, _SMOOTH), correlation, noise)

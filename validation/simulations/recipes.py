"""The walls that we simulate. All are synthetic, and each can be made again from its line here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest

from predict.channel import EFFORTS, Box, Effort, choose_box, slope_band, wall_in
from predict.channel.grid import Array
from validation.simulations.shapes import POINTS, cones, egg_carton, gaussian, pits, spray, tubes, wavy

QUICK = EFFORTS["quick"]


@dataclass(frozen=True)
class Recipe:
    """A shape at a size: the ``span`` of its period and its ``krms`` are in wall units."""

    name: str
    family: str
    shape: Callable[[], Array]
    span: float
    krms: float
    effort: Effort = QUICK

    @property
    def step(self) -> float:
        return self.span / POINTS

    def heights(self) -> Array:
        heights = self.shape()
        return (heights - heights.mean()) * (self.krms / heights.std())

    def case(self) -> tuple[Box, Array]:
        """The box and the wall that ``topo simulate --periodic`` would run."""
        heights = self.heights()
        box = choose_box(slope_band(heights, self.step, self.step, periodic=True), self.effort)
        return box, wall_in(box, heights, self.step, self.step)


def _sizes(family: str, label: str, shape: Callable[[], Array], *sizes: tuple[float, float]) -> list[Recipe]:
    """One shape at each pair of span and krms. Pairs in one ratio are one surface at several speeds."""
    return [Recipe(f"{family}-{label}-{span:g}-{krms:g}", family, shape, span, krms) for span, krms in sizes]


_LOW, _HIGH = replace(QUICK, least_span=384), replace(QUICK, least_span=1024)
_EGG_CARTON = Recipe("egg-carton", "egg-carton", partial(egg_carton, 0, waves=4), 452, 5)
FINER = replace(QUICK, refinement=1.5)
# The noise of a quick run is as large as what some checks allow.
_LONGER = replace(QUICK, precision=0.05)
_PAINT = Recipe("paint-9", "narrow", partial(gaussian, 3, waves=1.9), 768, 9.2, _LONGER)
_SMALL_PAINT = Recipe("paint-9-small", "narrow", partial(gaussian, 3, waves=1.25), 512, 9.2)
_STEEP = Recipe("steep", "narrow", partial(gaussian, 4, waves=4.65), 512, 11.5, _LONGER)

CHECKS = [
    _EGG_CARTON,
    replace(_EGG_CARTON, name="egg-carton-high", effort=_HIGH),
    replace(_EGG_CARTON, name="egg-carton-low", effort=_LOW),
    replace(_EGG_CARTON, name="egg-carton-low-finer", effort=replace(_LOW, refinement=1.5)),
    replace(_EGG_CARTON, name="egg-carton-low-finest", effort=replace(_LOW, refinement=2)),
    Recipe("paint-3", "narrow", partial(gaussian, 1, waves=1.5), 768, 2.6, _LONGER),
    Recipe("paint-4", "narrow", partial(gaussian, 2, waves=1.95), 768, 4.1, _LONGER),
    _PAINT,
    replace(_PAINT, name="paint-9-finer", effort=FINER),
    _SMALL_PAINT,
    replace(_SMALL_PAINT, name="paint-9-small-finer", effort=FINER),
    replace(_SMALL_PAINT, name="paint-9-small-repeated", effort=_HIGH),
    _STEEP,
    replace(_STEEP, name="steep-finer", effort=FINER),
    replace(_STEEP, name="steep-high", effort=_HIGH),
]

# Each family is a list of its own. Sizes are (span, krms).
_FAMILIES = [
    [
        *_sizes("narrow", "a", partial(gaussian, 10, waves=2.2), (512, 8), (256, 4)),
        *_sizes("narrow", "b", partial(gaussian, 12, waves=3.6), (768, 13.5)),
        *_sizes("narrow", "c", partial(gaussian, 11, waves=1.4), (1024, 16), (256, 4)),
        *_sizes("narrow", "d", partial(gaussian, 13, waves=1.4), (512, 2)),
        *_sizes("narrow", "e", partial(gaussian, 14, waves=4), (768, 4), (1024, 8)),
        *_sizes("narrow", "f", partial(gaussian, 15, waves=3), (1024, 7), (1024, 3.5)),
        *_sizes("narrow", "g", partial(gaussian, 16, waves=1.3), (1024, 10)),
        *_sizes("narrow", "h", partial(gaussian, 17, waves=2.6), (768, 8)),
        *_sizes("narrow", "i", partial(gaussian, 18, waves=2), (768, 6)),
        *_sizes("narrow", "j", partial(gaussian, 19, waves=1.2), (768, 11)),
    ],
    [
        *_sizes("cones", "a", partial(cones, 20, count=6, radius=0.17), (512, 8), (1024, 16)),
        *_sizes("cones", "b", partial(cones, 21, count=2, radius=0.15), (768, 7.5)),
        *_sizes("cones", "c", partial(cones, 22, count=16, radius=0.13), (768, 15)),
        *_sizes("cones", "d", partial(cones, 23, count=8, radius=0.1), (1024, 8)),
        *_sizes("cones", "e", partial(cones, 24, count=5, radius=0.14), (768, 9)),
        *_sizes("cones", "f", partial(cones, 25, count=12, radius=0.11), (768, 9)),
        *_sizes("cones", "g", partial(cones, 26, count=4, radius=0.13), (768, 6)),
        *_sizes("cones", "h", partial(cones, 27, count=30, radius=0.06), (1024, 7)),
        *_sizes("cones", "i", partial(cones, 28, count=40, radius=0.075), (1024, 11)),
        *_sizes("cones", "j", partial(cones, 29, count=30, radius=0.05), (1024, 4)),
        *_sizes("cones", "k", partial(cones, 120, count=50, radius=0.07), (1024, 6)),
    ],
    [
        *_sizes("pits", "a", partial(pits, 30, count=14, radius=0.2), (512, 9), (1024, 18)),
        *_sizes("pits", "b", partial(pits, 31, count=5, radius=0.2), (512, 5)),
        *_sizes("pits", "c", partial(pits, 32, count=40, radius=0.11), (1024, 8)),
        *_sizes("pits", "d", partial(pits, 33, count=25, radius=0.15), (768, 10)),
        *_sizes("pits", "e", partial(pits, 34, count=16, radius=0.17), (768, 13)),
    ],
    [
        *_sizes("broad", "a", partial(gaussian, 40, waves=1.0, width=1.0), (768, 9)),
        *_sizes("broad", "b", partial(gaussian, 41, waves=0.8, width=1.0), (768, 4.5), (1024, 18)),
        *_sizes("broad", "c", partial(gaussian, 42, waves=1.6, width=0.7), (1024, 10), (768, 5)),
        *_sizes("broad", "d", partial(gaussian, 43, waves=1.2, width=1.0), (1024, 9), (768, 14)),
        *_sizes("broad", "e", partial(gaussian, 44, waves=1.0, width=0.8), (768, 12)),
        *_sizes("broad", "f", partial(gaussian, 45, waves=1.5, width=1.0), (768, 6)),
        *_sizes("broad", "g", partial(gaussian, 46, waves=1.3, width=0.8), (768, 9)),
    ],
    [
        *_sizes("across", "a", partial(gaussian, 50, waves=1.8, aspect=0.25), (512, 6), (768, 9)),
        *_sizes("across", "b", partial(gaussian, 51, waves=1.8, aspect=0.5), (512, 3), (768, 17)),
        *_sizes("across", "c", partial(gaussian, 52, waves=2.5, aspect=0.4), (768, 7)),
        *_sizes("across", "d", partial(gaussian, 53, waves=2, aspect=0.5), (768, 10)),
    ],
    [
        *_sizes("spray", "a", partial(spray, 60, count=30, radius=0.12, paint=0.15), (512, 4)),
        *_sizes("spray", "b", partial(spray, 61, count=60, radius=0.11, paint=0.3), (1024, 12)),
        *_sizes("spray", "c", partial(spray, 62, count=15, radius=0.1, paint=0.2), (768, 6)),
        *_sizes("spray", "d", partial(spray, 63, count=60, radius=0.09, paint=0.7), (1024, 9)),
        *_sizes("spray", "e", partial(spray, 64, count=40, radius=0.12, paint=0.5), (768, 8)),
        *_sizes("spray", "f", partial(spray, 65, count=25, radius=0.11, paint=0.3), (768, 7)),
    ],
    [
        *_sizes("along", "a", partial(gaussian, 70, waves=2.6, aspect=4), (512, 8)),
        *_sizes("along", "b", partial(gaussian, 71, waves=3, aspect=2), (512, 4), (512, 9)),
        *_sizes("along", "c", partial(gaussian, 72, waves=3.5, aspect=2), (768, 11)),
        *_sizes("along", "d", partial(gaussian, 73, waves=3, aspect=3), (768, 9)),
    ],
    [
        *_sizes("tubes", "a", partial(tubes, 80, count=6, radius=0.13, length=0.4), (512, 8), (1024, 16)),
        *_sizes("tubes", "b", partial(tubes, 81, count=3, radius=0.11, length=0.35), (768, 10)),
        *_sizes("tubes", "c", partial(tubes, 82, count=10, radius=0.08, length=0.3), (1024, 9)),
        *_sizes("tubes", "d", partial(tubes, 83, count=6, radius=0.1, length=0.3), (768, 8)),
        *_sizes("tubes", "e", partial(tubes, 84, count=12, radius=0.09, length=0.25), (768, 9)),
        *_sizes("tubes", "f", partial(tubes, 85, count=5, radius=0.12, length=0.35), (768, 11)),
        *_sizes("tubes", "g", partial(tubes, 86, count=30, radius=0.06, length=0.2), (1024, 8)),
        *_sizes("tubes", "h", partial(tubes, 87, count=30, radius=0.05, length=0.12), (1024, 6)),
        *_sizes("tubes", "i", partial(tubes, 88, count=40, radius=0.07, length=0.2), (1024, 11)),
        *_sizes("tubes", "j", partial(tubes, 89, count=30, radius=0.06, length=0.15), (1024, 4)),
    ],
    [
        *_sizes("wavy", "a", partial(wavy, 14, waves=4, swell=2), (768, 9)),
        *_sizes("wavy", "b", partial(wavy, 14, waves=4, swell=3.5), (768, 14.5)),
        *_sizes("wavy", "c", partial(wavy, 15, waves=3, swell=2), (1024, 15.5), (1024, 8)),
        *_sizes("wavy", "d", partial(wavy, 90, waves=3, swell=1.5), (768, 10)),
        *_sizes("wavy", "e", partial(wavy, 92, waves=3.5, swell=3), (768, 11)),
        *_sizes("wavy", "f", partial(wavy, 94, waves=2.5, swell=2), (768, 12)),
    ],
]
UNSEEN = [
    *_sizes("narrow", "k", partial(gaussian, 110, waves=2.8), (768, 11)),
    *_sizes("cones", "l", partial(cones, 121, count=14, radius=0.12), (768, 9)),
    *_sizes("pits", "f", partial(pits, 35, count=20, radius=0.15), (768, 8)),
    *_sizes("broad", "h", partial(gaussian, 47, waves=1.4, width=0.8), (768, 11)),
    *_sizes("across", "e", partial(gaussian, 54, waves=2.2, aspect=0.3), (768, 6)),
    *_sizes("spray", "g", partial(spray, 66, count=20, radius=0.12, paint=0.25), (768, 9)),
    *_sizes("along", "e", partial(gaussian, 74, waves=3.2, aspect=2.5), (768, 12)),
    *_sizes("tubes", "k", partial(tubes, 180, count=12, radius=0.11, length=0.25), (768, 9)),
    *_sizes("wavy", "g", partial(wavy, 96, waves=3, swell=2.5), (768, 12)),
]
"""These had no part in choosing the form of ``predict.texture``, so they test it."""

# The families take turns, so that a table which is not yet whole already holds all of them.
SURFACES = [recipe for turn in zip_longest(*_FAMILIES) for recipe in turn if recipe] + UNSEEN

# Walls of every family run on a finer grid too, to show how far the usual one reads low.
_ON_TWO_GRIDS = {
    *("narrow-a-512-8", "cones-a-512-8", "pits-a-512-9", "across-a-512-6", "spray-a-512-4", "along-a-512-8"),
    *(
        "tubes-a-512-8",
        "narrow-b-768-13.5",
        "cones-b-768-7.5",
        "broad-a-768-9",
        "tubes-b-768-10",
        "wavy-a-768-9",
    ),
}
CHECKS += [
    replace(one, name=f"{one.name}-finer", effort=FINER) for one in SURFACES if one.name in _ON_TWO_GRIDS
]

FITTED_ON = [one for one in CHECKS + SURFACES if one.effort in (QUICK, _LONGER) and one is not _EGG_CARTON]
"""The walls that ``predict.texture`` is fitted on: the irregular ones, each on its usual grid."""

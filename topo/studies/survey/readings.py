"""A zone's readings of the hull roughness gauge: their doubts, and the roughness that they give."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import fmean, median
from typing import Any

import predict
from predict import mixing
from predict.roughness import BEYOND_FOULING
from topo import units
from topo.errors import OptionError
from topo.messages import Notice
from topo.studies.ship.setup import ShipSetup
from topo.studies.survey.result import Location

_PLAUSIBLE = (10e-6, BEYOND_FOULING)
_OUTLIER = 5.0


def _reading(value: Any, unit: str | None) -> float:
    text = str(value).strip()
    if re.fullmatch(r"[-+]?[\d.,]+(e[-+]?\d+)?", text):
        if unit is None:
            raise OptionError(f'rt50: {text} has no unit. Write "{text} um", or add rt50_unit = "um".')
        text = f"{text} {unit}"
    return units.positive_length(text, name="rt50")


def inline_locations(readings: Mapping[str, Sequence[Any]], *, unit: str | None) -> tuple[Location, ...]:
    return tuple(
        Location(name, tuple(_reading(v, unit) for v in values)) for name, values in readings.items()
    )


def reading_doubts(locations: Sequence[Location]) -> Iterator[Notice]:
    for location in locations:
        if not _PLAUSIBLE[0] <= location.mhr <= _PLAUSIBLE[1]:
            yield Notice(
                "rt50-implausible",
                f"Location {location.name} has an MHR of {units.format_length(location.mhr)}; hulls have "
                "50 µm to 10 mm. Check the unit.",
            )
        usual = median(location.readings)
        odd = max(location.readings, key=lambda reading: abs(math.log(reading / usual)))
        if not 1 / _OUTLIER < odd / usual < _OUTLIER:
            yield Notice(
                "reading-stands-out",
                f"At location {location.name} one reading is {units.format_length(odd)} among others of "
                f"{units.format_length(usual, digits=3)}. It was kept; check that it is no slip.",
            )


def from_gauge(locations: Sequence[Location], ratio: float | None, setup: ShipSetup) -> predict.Roughness:
    function = setup.function or predict.DEFAULT_FUNCTION
    if ratio is not None:
        parts = [predict.from_rt50(location.mhr, ks_per_rt50=ratio) for location in locations]
        return replace(parts[0], ks=mixing.equivalent_ks(setup.flow, [p.ks or 0 for p in parts], function))
    ks = mixing.equivalent_ks(setup.flow, [predict.gauge_ks(place.mhr) for place in locations], function)
    return predict.from_gauge(ks, fmean(place.mhr for place in locations))

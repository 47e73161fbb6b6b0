"""Every parameter of a prepared surface, with its interval or the reason why it has no value."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from operator import itemgetter
from typing import Any, Unpack

from topo.blocks import meanwhile
from topo.options import declared, settled, takes_options
from topo.options.scan import Measuring
from topo.parameters.band import band_heights
from topo.parameters.correlation import CorrelationLengths, correlation_lengths, texture_direction
from topo.parameters.height import HeightParameters, core_parameters, height_parameters
from topo.parameters.intervals import sampling_intervals
from topo.parameters.slope import SlopeParameters, developed_area_ratio, slope_parameters
from topo.parameters.table import PARAMETER_NAMES, PARAMETERS, BasicParameters, Parameters
from topo.parameters.traces import Tally, Undefined, cutoff_by_rule, gauge_rt50, profile_readings, rt50_traces
from topo.prepare.record import instrument_filter
from topo.progress import announce
from topo.surface import Surface

MEASURING_OPTIONS = tuple(declared(Measuring))

_BY_PAIRS = ("es_x", "es_y", "frontal_solidity", "sdq", "sdr", "rdq")
_BY_STYLUS = PARAMETER_NAMES[PARAMETER_NAMES.index("ra") : PARAMETER_NAMES.index("evaluation_length") + 1]
_FLAT = 1e-15  # metres: what rounding leaves of a straight line


def _areal(
    surface: Surface, height: HeightParameters, slope: SlopeParameters, lengths: CorrelationLengths
) -> dict[str, Any]:
    return {
        "sa": height.ka,
        "sq": height.krms,
        "sp": height.peak,
        "sv": height.pit,
        "sz": height.kp,
        "ssk": height.skewness,
        "sku": height.kurtosis,
        "sdq": None if slope.rms_x is None or slope.rms_y is None else math.hypot(slope.rms_x, slope.rms_y),
        "sdr": developed_area_ratio(surface),
        "sal": lengths.shortest,
        "str": lengths.shortest / lengths.longest if lengths.shortest and lengths.longest else None,
        "std": texture_direction(surface, shortest=lengths.shortest) if height.krms else None,
        **asdict(core_parameters(surface)),
        "es_y": slope.es_y,
        "correlation_length_y": lengths.y,
        "correlation_length_y_e": lengths.y_e,
    }


def _textural(
    surface: Surface, height: HeightParameters, slope: SlopeParameters, lengths: CorrelationLengths
) -> dict[str, Any]:
    areal = {} if surface.is_profile else _areal(surface, height, slope, lengths)
    return areal | band_heights(surface, es_x=slope.es_x)


def _stylus(
    surface: Surface, cutoff: Any, sections: int | None, *, whole: bool
) -> tuple[dict[str, Any], dict[str, Tally]]:
    """A profile that its instrument has filtered is filtered again only at another cut-off."""
    stated = instrument_filter(surface)
    if stated is not None and cutoff in (None, "none", stated.get("cutoff")):
        cutoff = stated.get("cutoff")
        fitting = max(round(surface.size[0] / cutoff), 1) if cutoff else None
        sections = sections or stated.get("sections") or fitting
        found = profile_readings(surface, cutoff=None, sections=sections, about_zero=True)
    else:
        cutoff = cutoff_by_rule(surface) if cutoff is None else None if cutoff == "none" else cutoff
        found = profile_readings(surface, cutoff=cutoff, sections=sections, whole=whole)
    tallies = {"ra": found.ra, "rz": found.rz} | ({"rsm": found.widths} if found.widths.values.size else {})
    values = {"rq": math.sqrt(found.squares.mean), "rp": found.peaks.mean, "rt": found.rt}
    values |= {"rv": found.rz.mean - found.peaks.mean, "evaluation_length": found.length}
    shape = _shape(Surface(found.sample, surface.dx, surface.dy)) if found.sample.size else {}
    return {**values, **shape, "cutoff": cutoff, "sections": found.sections}, tallies


def _shape(profiles: Surface) -> dict[str, Any]:
    """Rsk and Rku are about the filter's mean line, and not about the mean of what is evaluated."""
    z, core = profiles.heights[profiles.measured], core_parameters(profiles)
    square = z * z
    values = {"rk": core.sk, "rpk": core.spk, "rvk": core.svk, "rmr1": core.smr1, "rmr2": core.smr2}
    if (m2 := square.mean()) > _FLAT**2:
        values |= {
            "rsk": float(square @ z / z.size / m2**1.5),
            "rku": float(square @ square / z.size / m2**2),
        }
    return {**values, "rdq": slope_parameters(profiles).rms_x}


def _reason(name: str, surface: Surface, height: HeightParameters) -> str:
    if surface.is_profile and PARAMETERS[name].areal:
        return "needs an area, and the scan is one profile"
    if name in _BY_PAIRS:
        return "no two neighbouring points are measured"
    if name == "cutoff":
        return "no filter was applied"
    if not height.krms:
        return "the surface is flat"
    if name.startswith("band_"):
        return "the scan shows no slope along x"
    if name in ("rsk", "rku"):
        return "the traces are flat"
    if name == "rsm":
        return "no trace holds a whole hill and dale"
    return "the heights stay alike over more than half the scan"


@takes_options
def measure(surface: Surface, **options: Unpack[Measuring]) -> Parameters:
    """All parameters of the surface as it stands: remove its form first.

    >>> import numpy as np
    >>> sine = measure(Surface(50e-6 * np.sin(np.arange(6000) * np.pi / 50), dx=10e-6, dy=10e-6))
    >>> round(sine.es_x, 3), round(sine.rz * 1e6), round(sine.rsm * 1e3, 2), sine.cutoff
    (0.2, 100, 1.0, 0.008)
    """
    return all_parameters(surface, options)


def all_parameters(surface: Surface, options: Mapping[str, Any], *, stylus: bool = True) -> Parameters:
    """As ``measure``. Without ``stylus``, the filtered profiles, which take the longest, are left out."""
    cutoff, sections, ball = itemgetter("cutoff", "sections", "ball")(settled(Measuring, options))
    announce("Measuring", points=surface.heights.size)
    height, slope = height_parameters(surface), slope_parameters(surface)
    lengths = correlation_lengths(surface, mean=height.mean) if height.krms else CorrelationLengths()
    values: dict[str, Any] = dict.fromkeys(PARAMETERS)
    values |= {name: getattr(height, name) for name in ("ka", "krms", "kp", "skewness", "kurtosis")}
    values |= {"es_x": slope.es_x, "frontal_solidity": slope.windward, "correlation_length_x": lengths.x}
    values["correlation_length_x_e"] = lengths.x_e
    values |= {"porosity": height.peak / height.kp if height.kp else None, "ball": ball}
    reasons: dict[str, str] = {}
    tallies: dict[str, Tally] = {}

    with meanwhile(_textural, surface, height, slope, lengths) as textural:
        try:
            tallies["rt50"] = rt50_traces(surface)
            values["gauge_rt50"] = gauge_rt50(surface, tallies["rt50"], ball=ball, relief=height.kp)
        except Undefined as why:
            reasons |= dict.fromkeys(("rt50", "gauge_rt50"), str(why))
        try:
            if not stylus:
                raise Undefined("it was not asked for")
            read, more = _stylus(surface, cutoff, sections, whole=options.get("whole_length", False))
            values, tallies = values | read, tallies | more
        except Undefined as why:
            reasons |= dict.fromkeys(_BY_STYLUS, str(why))
    values |= textural.result()
    values |= {name: tally.mean for name, tally in tallies.items()}

    slopes = {"es_x": slope.es_x, "es_y": slope.es_y}
    return Parameters(
        **values,
        intervals=sampling_intervals(surface, height=height, lengths=lengths, slopes=slopes, tallies=tallies),
        unavailable={
            name: reasons.get(name) or _reason(name, surface, height)
            for name, value in values.items()
            if value is None
        },
    )


def basic_parameters(surface: Surface) -> BasicParameters:
    """Height moments and effective slopes of the surface as it stands: remove its form first."""
    height, slope = height_parameters(surface), slope_parameters(surface)
    return BasicParameters(
        height.ka, height.krms, height.kp, height.skewness, height.kurtosis, slope.es_x, slope.es_y
    )

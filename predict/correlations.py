"""From the statistics of a surface to its equivalent sand-grain roughness ks.

Each formula takes one surface's ka and krms in m, its skewness Sk and its effective slope ES along the flow,
and gives ks in m. Its range stands in ``CORRELATIONS``, where it is checked. † marks constants that we have
at second hand, and could not check in the original.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches

from predict import sources, texture
from predict.checks import Doubt, check_not_negative, check_positive, known_name
from predict.errors import PredictError
from predict.flow import DEFAULT_LAW, Values, numbers
from predict.roughness_functions import DEFAULT_FUNCTION, GRIGSON_K_PER_KS, RoughnessFunction, delta_u_plus

DEFAULT_CORRELATION = "texture"
# These limits are our own. The blend's slopes and its range were chosen on 110 published surfaces, and none
# of those had an ES below 0.097; docs/validation.md names them.
_BLEND_FROM, _BLEND_TO = 0.15, 0.35
_LOWEST_TESTED_ES = 0.097
_PITTED_SKEWNESS = -0.5
_DISAGREEMENT = 4.0
_BAND = ("band_ka", "band_krms", "band_skewness", "band_kurtosis", "band_narrowness")
_SYMBOLS = {"es_x": "ES"}


def chan(ka: float, es_x: float) -> float:
    """ΔU⁺ = ln(ka⁺)/κ + 1.12 ln ES + 1.47, set equal to the sand-grain asymptote.

    It was fitted on sinusoidal roughness in pipes, and is too high on pits. Source: Chan et al. 2015.

    >>> round(chan(ka=1.0, es_x=1.0), 3)  # exp(0.384 (1.47 + 8.5 − 4.17))
    9.274
    """
    return ka * es_x ** (1.12 * DEFAULT_LAW.kappa) * DEFAULT_LAW.sand_ks_plus(1.47)


def forooghi(krms: float, skewness: float, es_x: float) -> float:
    """ks = 4.4 krms (0.67 Sk² + 0.93 Sk + 1.3)·1.07 (1 − exp(−3.5 ES)).†

    It was fitted on simulations with ES from 0.2 to 0.9. Source: Forooghi et al. 2017.

    >>> round(forooghi(krms=1.0, skewness=0, es_x=math.log(2) / 3.5), 4)  # 4.4 · 1.3 · 1.07/2
    3.0602
    """
    return 4.4 * krms * (0.67 * skewness**2 + 0.93 * skewness + 1.3) * 1.07 * -math.expm1(-3.5 * es_x)


def kuwata(krms: float, skewness: float) -> float | None:
    """ks = 4.0 krms (1 + 0.17 Sk)⁴.†

    It has no term for the slope, so it is for steep surfaces. Source: Kuwata and Kawaguchi 2019.

    >>> round(kuwata(krms=1.0, skewness=1 / 0.17), 9)  # 4 · 2⁴
    64.0
    """
    return 4.0 * krms * (1 + 0.17 * skewness) ** 4 if 0.17 * skewness > -1 else None


def flack_2010(krms: float, skewness: float) -> float | None:
    """ks = 4.43 krms (1 + Sk)^1.37.†

    It is for steep surfaces with Sk above −1. Source: Flack and Schultz 2010.

    >>> flack_2010(krms=1.0, skewness=0), flack_2010(krms=1.0, skewness=-1)
    (4.43, None)
    """
    return 4.43 * krms * (1 + skewness) ** 1.37 if skewness > -1 else None


def flack_2020(krms: float, skewness: float) -> float | None:
    """ks/krms = 2.48 (1 + Sk)^2.24 for Sk > 0, 2.11 at Sk = 0, and 2.73 (2 + Sk)^−0.45 below.†

    It is for steep surfaces with Sk above −2. Source: Flack et al. 2020.

    >>> flack_2020(krms=1.0, skewness=0), flack_2020(krms=1.0, skewness=-1)
    (2.11, 2.73)
    """
    if skewness > 0:
        return 2.48 * krms * (1 + skewness) ** 2.24
    if skewness == 0:
        return 2.11 * krms
    return 2.73 * krms * (2 + skewness) ** -0.45 if skewness > -2 else None


def schultz_2004(ka: float) -> float:
    """Grigson's k = 0.17 ka, as the ks = k/0.26 that goes with the ``grigson`` roughness function.

    It was fitted on towed plates with clean antifouling coatings. Source: Schultz 2004.

    >>> round(schultz_2004(ka=26e-6) * 1e6, 9)
    17.0
    """
    return 0.17 * ka / GRIGSON_K_PER_KS


def _steep_weight(es_x: float) -> float:
    return min(max((es_x - _BLEND_FROM) / (_BLEND_TO - _BLEND_FROM), 0.0), 1.0)


def _steep_parts(krms: float | None, skewness: float | None, es_x: float) -> tuple[float, float] | None:
    if krms is None or skewness is None or (by_kuwata := kuwata(krms, skewness)) is None:
        return None
    return by_kuwata, forooghi(krms, skewness, es_x)


def blend(ka: float, es_x: float, krms: float | None = None, skewness: float | None = None) -> float:
    """ln ks = (1 − w) ln chan + w (ln kuwata + ln forooghi)/2, where w rises from 0 at ES 0.15 to 1 at 0.35.

    This is our own rule. Without ``krms`` and ``skewness`` it is chan alone.
    """
    parts = _steep_parts(krms, skewness, es_x)
    if parts is None:
        return chan(ka, es_x)
    weight = _steep_weight(es_x)
    return chan(ka, es_x) ** (1 - weight) * math.prod(parts) ** (weight / 2)


def _texture(**surface: float) -> texture.Prediction:
    """The heights within the band that carries the slope stand for the scan's, where they are known."""
    band = {name.removeprefix("band_"): surface.pop(name) for name in _BAND if name in surface}
    return texture.predict(**surface | band)


@dataclass(frozen=True, kw_only=True)
class Correlation:
    """``formula`` takes the parameters named in ``needs`` and ``uses``, and gives None where it has no value.

    Any parameter of a surface may be named, by its JSON key. ``limits`` bounds parameters, in SI, and those
    among ``lengths`` are worded in µm. ``function`` names the roughness function that it was fitted with.
    A formula whose function and range vary with the surface gives a ``Prediction`` that holds them.
    ``source`` says in words where it comes from; by default it cites the ``references``.
    """

    formula: Callable[..., float | texture.Prediction | None]
    needs: tuple[str, ...]
    limits: Mapping[str, tuple[float, float]]
    references: tuple[sources.Source, ...] = ()
    source: str = ""
    uses: tuple[str, ...] = ()
    lengths: tuple[str, ...] = ("ka", "krms", "kp", "rt50", "rz", "rsm")
    function: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "source", self.source or ", ".join(r.citation for r in self.references))


_STEEP = (_BLEND_TO, math.inf)
CORRELATIONS: Mapping[str, Correlation] = {
    "texture": Correlation(
        formula=_texture,
        needs=("ka", "es_x"),
        uses=("krms", "skewness", "kurtosis", "es_y", "narrowness", *_BAND),
        limits=texture.LIMITS,
        references=(sources.FOROOGHI_2017, sources.FLACK_2020, sources.MONTY_2016),
        source="this project's model, fitted on published surfaces and on its own simulations",
    ),
    "blend": Correlation(
        formula=blend,
        needs=("ka", "es_x"),
        uses=("krms", "skewness"),
        limits={"es_x": (_LOWEST_TESTED_ES, 1.0)},
        references=(sources.CHAN_2015, sources.KUWATA_2019, sources.FOROOGHI_2017),
        source="this project's rule: chan on gentle slopes, kuwata and forooghi on steep ones",
    ),
    "chan": Correlation(
        formula=chan,
        needs=("ka", "es_x"),
        limits={"es_x": (_LOWEST_TESTED_ES, 1.0), "skewness": (_PITTED_SKEWNESS, math.inf)},
        references=(sources.CHAN_2015,),
    ),
    "forooghi": Correlation(
        formula=forooghi,
        needs=("krms", "skewness", "es_x"),
        limits={"es_x": (0.2, 0.9)},
        references=(sources.FOROOGHI_2017,),
    ),
    "kuwata": Correlation(
        formula=kuwata,
        needs=("krms", "skewness"),
        limits={"es_x": _STEEP},
        references=(sources.KUWATA_2019,),
    ),
    "flack-2010": Correlation(
        formula=flack_2010,
        needs=("krms", "skewness"),
        limits={"es_x": _STEEP},
        references=(sources.FLACK_2010,),
    ),
    "flack-2020": Correlation(
        formula=flack_2020,
        needs=("krms", "skewness"),
        limits={"es_x": _STEEP},
        references=(sources.FLACK_2020,),
    ),
    "schultz-2004": Correlation(
        formula=schultz_2004,
        needs=("ka",),
        limits={"ka": (0.0, 50e-6), "es_x": (0.0, _BLEND_FROM)},
        function="grigson",
        references=(sources.SCHULTZ_2004,),
        source="Schultz 2004, for clean coatings",
    ),
}


@dataclass(frozen=True)
class CorrelationResult:
    """One correlation's ks. ``reason`` says why it is out of range, or why ks is None."""

    ks: float | None
    in_range: bool
    reason: str | None = None
    function: RoughnessFunction | None = None


@dataclass(frozen=True, kw_only=True)
class KsEstimate:
    """ks and its 90 % range in metres, by the named correlation, with all the others beside it.

    ``function`` is the roughness function that this ks must be used with, if it has one of its own.
    """

    ks: float
    low: float
    high: float
    correlation: str
    function: RoughnessFunction | None
    correlations: Mapping[str, CorrelationResult]
    warnings: tuple[Doubt, ...]

    @property
    def in_range(self) -> bool:
        return self.correlations[self.correlation].in_range

    def delta_u_plus(self, *, u_tau: Values, nu: float) -> Values:
        """The shift of the log law that the headline uses, at a friction velocity in m/s and ν in m²/s."""
        check_positive(u_tau=u_tau, nu=nu)
        return numbers(
            delta_u_plus(self.ks * numbers(u_tau) / nu, function=self.function or DEFAULT_FUNCTION)
        )


def _shown(correlation: Correlation, name: str, value: float) -> str:
    return f"{value * 1e6:.3g} µm" if name in correlation.lengths else f"{value:.3g}"


def _inputs(correlation: Correlation, surface: Mapping[str, float]) -> dict[str, float]:
    return {name: surface[name] for name in (*correlation.needs, *correlation.uses) if name in surface}


def _evaluate(correlation: Correlation, surface: Mapping[str, float]) -> CorrelationResult:
    def stated(name: str) -> str:
        return f"{_SYMBOLS.get(name, name)} {_shown(correlation, name, surface[name])}"

    if missing := [name for name in correlation.needs if name not in surface]:
        return CorrelationResult(None, False, f"needs {' and '.join(missing)}", correlation.function)
    inputs = _inputs(correlation, surface)
    if (ks := correlation.formula(**inputs)) is None:
        # ks is in proportion to a surface's size, so only its shape can leave a formula without a value.
        shape = " and ".join(map(stated, [n for n in inputs if n not in correlation.lengths] or inputs))
        return CorrelationResult(None, False, f"has no value at {shape}", correlation.function)
    outside = [
        f"{stated(name)} is {'below' if value < low else 'above'} "
        + _shown(correlation, name, low if value < low else high)
        for name, (low, high) in correlation.limits.items()
        if (value := surface.get(name)) is not None and not low <= value <= high
    ]
    reason = ", ".join(outside) or None
    if isinstance(ks, texture.Prediction):
        return CorrelationResult(ks.ks, not outside, reason, ks.function)
    return CorrelationResult(ks, not outside, reason, correlation.function)


def _extrapolation(name: str, results: Mapping[str, CorrelationResult]) -> Doubt:
    coating = results["schultz-2004"]
    beside = ""
    if name != "schultz-2004" and coating.in_range and coating.ks is not None:
        beside = f" For a clean coating, schultz-2004 gives ks {coating.ks * 1e6:.3g} µm."
    return Doubt(
        "ks-extrapolated",
        f"ks is an extrapolation of {name}: {results[name].reason}, so the truth may lie outside the stated "
        f"range.{beside} To be sure, measure ks on a printed tile.",
    )


def _texture_doubts(found: texture.Prediction, skewness: float | None) -> Iterator[Doubt]:
    if found.simulated_only:
        yield Doubt(
            "simulations-only",
            "No published surface has so gentle a slope, so this figure rests on hulltopo's own simulations, "
            "and its range is wider for that. To narrow it, simulate this scan, or measure a printed tile.",
        )
    if skewness is None:
        yield Doubt(
            "skewness-assumed",
            "With no skewness given, the surface was taken as Gaussian, like paint. Fouling with the same ka "
            "and ES can have three times the ks. Give the skewness and krms too.",
            {"skewness": None, "krms": None},
        )
    elif skewness < _PITTED_SKEWNESS:
        yield Doubt(
            "pitted-surface",
            f"The surface is pitted (skewness {skewness:.3g}), and pits cause far less drag than peaks. "
            "Check that the scan is marked as an imprint if it is one, and only then.",
            {"imprint": None},
        )


def _range_by_blend(
    chosen: CorrelationResult, ka: float, es_x: float, krms: float | None, skewness: float | None
) -> tuple[float, float]:
    """blend/2.3 to 1.6 blend, or blend/1.7 to 1.5 blend from ES 0.35: 90 % of published surfaces lay within.

    A ks that goes with a roughness function of its own gets those margins on both of its sides too.
    """
    ks, middle = chosen.ks or 0.0, blend(ka, es_x, krms, skewness)
    below, above = (1.7, 1.5) if es_x >= _BLEND_TO and _steep_parts(krms, skewness, es_x) else (2.3, 1.6)
    centres = (middle, ks) if chosen.function else (middle,)
    return min(min(centres) / below, ks), max(max(centres) * above, ks)


def _blend_doubts(surface: Mapping[str, float]) -> list[Doubt]:
    es_x, skewness = surface["es_x"], surface.get("skewness")
    weight, parts = _steep_weight(es_x), _steep_parts(surface.get("krms"), skewness, es_x)
    doubts = []
    if weight > 0 and (skewness is None or "krms" not in surface):
        message = (
            f"At ES {es_x:.3g} the blend needs krms and skewness. Without them chan alone was used, "
            "which cannot tell peaks from pits. Give both."
        )
        doubts.append(Doubt("chan-alone", message))
    if skewness is not None and skewness < _PITTED_SKEWNESS and (weight < 0.5 or parts is None):
        message = (
            f"The surface is pitted (skewness {skewness:.3g}), and there chan, which carries this estimate, "
            "gives too high a ks. Read the result as an upper bound. Check that the scan is marked as an "
            "imprint if it is one, and only then."
        )
        doubts.append(Doubt("pitted-surface", message, {"imprint": None}))
    if weight > 0 and parts is not None:
        used = [*parts, chan(surface["ka"], es_x)] if weight < 1 else parts
        if (spread := max(used) / min(used)) > _DISAGREEMENT:
            message = (
                f"The correlations in the blend differ by a factor of {spread:.1f} at skewness "
                f"{skewness:.3g}, so ks is less certain than its range says. Check the scan for spikes, or "
                "measure ks on a printed tile."
            )
            doubts.append(Doubt("correlations-disagree", message))
    return doubts


def _asked_for(given: Mapping[str, float | None]) -> dict[str, float]:
    """The known parameters that some correlation reads. The rest are ignored, unless one looks misspelt."""
    asked = {name for each in CORRELATIONS.values() for name in (*each.needs, *each.uses, *each.limits)}
    surface = {name: float(value) for name, value in given.items() if name in asked and value is not None}
    for name in given.keys() - asked:
        if meant := get_close_matches(name.lower(), {"correlation", *asked} - surface.keys(), cutoff=0.85):
            raise PredictError(f"Unknown parameter {name!r}. Did you mean {meant[0]!r}?")
    for name, value in surface.items():
        if not abs(value) < 1e6:
            raise PredictError(f"{name} cannot be {value:g}. Leave it out if it is not known.")
    return surface


def estimate_ks(
    *,
    ka: float,
    es_x: float,
    krms: float | None = None,
    skewness: float | None = None,
    kurtosis: float | None = None,
    es_y: float | None = None,
    correlation: str = DEFAULT_CORRELATION,
    **others: float | None,
) -> KsEstimate:
    """ks from the mean and rms height (m), the skewness and the effective slope along the flow.

    Any other parameter may be given in SI by its JSON key, and reaches the correlations that ask for it.
    None stands for one that is not known.

    The default is the ``texture`` model, which has a range and a roughness function of its own. Any other
    correlation gets the range of ``blend``, stretched to reach its own ks.

    >>> tubeworms = estimate_ks(ka=94e-6, krms=144e-6, skewness=2.96, es_x=0.134, correlation="chan")
    >>> round(tubeworms.ks / 325e-6, 2)  # against the ks measured in a wind tunnel
    1.13
    """
    name = known_name("correlation", correlation, CORRELATIONS)
    check_not_negative(ka=ka, krms=krms, ES=es_x, kurtosis=kurtosis, es_y=es_y)
    given = {"ka": ka, "es_x": es_x, "krms": krms, "skewness": skewness, "kurtosis": kurtosis, "es_y": es_y}
    surface = _asked_for(given | others)
    if krms is not None and krms < 0.99 * ka:
        raise PredictError(
            f"krms ({krms * 1e6:.4g} µm) is below ka ({ka * 1e6:.4g} µm), which no surface allows. "
            "Check their units, and that they are not swapped."
        )
    results = {
        key: _evaluate(record, surface) if ka > 0 else CorrelationResult(0.0, True, None, record.function)
        for key, record in CORRELATIONS.items()
    }
    chosen = results[name]
    if chosen.ks is None:
        raise PredictError(
            f"The correlation {name} {chosen.reason}. Choose another, such as {DEFAULT_CORRELATION}."
        )
    doubts = [] if chosen.in_range else [_extrapolation(name, results)]
    if name == "texture" and ka > 0:
        found = _texture(**_inputs(CORRELATIONS[name], surface))
        low, high = found.low, found.high
        doubts += _texture_doubts(found, skewness)
    else:
        low, high = _range_by_blend(chosen, ka, es_x, krms, skewness)
        doubts += _blend_doubts(surface) if name == "blend" and ka > 0 else []
    return KsEstimate(
        ks=chosen.ks,
        low=low,
        high=high,
        correlation=name,
        function=chosen.function,
        correlations=results,
        warnings=tuple(doubts),
    )

"""From zones to the whole hull: its drag as it is, and with some zones restored."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial

import predict
from predict.patches import girth_doubts
from predict.roughness_functions import SAND_FUNCTIONS
from topo.messages import Coded, Notice, option, restated
from topo.studies.drag import DragResult, drag_of
from topo.studies.scans.sets import condensed
from topo.studies.ship.account import ship_account
from topo.studies.ship.setup import ShipSetup
from topo.studies.survey.result import Zone

# Where in each zone's range of ks the hull is taken.
LOW, BEST, HIGH = 0, 1, 2

_TRANSITIONAL = "transitionally-rough"
_SCHLICHTING_LIMIT = 1e6


def patch_of(zone: Zone, setup: ShipSetup, level: int = BEST) -> predict.Patch:
    return predict.Patch(
        ks=min((zone.ks_range[0], zone.ks, zone.ks_range[1])[level], setup.flow.largest_ks),
        function=zone.roughness.function_for(setup.function),
        start=zone.start,
        end=zone.end,
        area_fraction=zone.area_fraction,
        strip=zone.strip,
        name=zone.name,
    )


def patches_of(
    zones: Sequence[Zone], setup: ShipSetup, level: int = BEST, flow: predict.Flow | None = None
) -> list[predict.Patch]:
    """The zones at one place in their ranges, which may be those in another ``flow`` than the ship's own."""
    if flow is not None:
        zones = [replace(zone, roughness=zone.roughness.in_flow(flow)) for zone in zones]
    return [patch_of(zone, setup, level) for zone in zones]


def patch_as(zone: Zone, roughness: predict.Roughness, setup: ShipSetup) -> predict.Patch:
    """The zone in another state, which a measured roughness function does not describe."""
    named = replace(setup, function=setup.function if isinstance(setup.function, str) else None)
    return patch_of(replace(zone, roughness=roughness), named)


def _cf(patches: Sequence[predict.Patch], setup: ShipSetup) -> float:
    return predict.patch_friction(setup.flow, patches).cf


def _frictions(zones: Sequence[Zone], setup: ShipSetup, flow: predict.Flow) -> predict.Frictions:
    """The hull against the baseline."""
    best, low, high = (
        predict.patch_friction(flow, patches_of(zones, setup, at, flow)) for at in (BEST, LOW, HIGH)
    )
    baseline = predict.patch_friction(flow, [patch_as(zone, setup.baseline, setup) for zone in zones])
    return predict.Frictions(best.cf_smooth, baseline.cf, predict.Span.covering(best.cf, low.cf, high.cf))


def restoring(
    zones: Sequence[Zone], chosen: Collection[Zone], setup: ShipSetup, flow: predict.Flow
) -> predict.Frictions:
    """The hull against itself with the chosen zones restored. One that is smoother already is left alone."""

    def alone(patch: predict.Patch) -> float:
        return predict.friction(flow, patch.ks, function=patch.function)

    def before_and_after(level: int) -> tuple[predict.PatchFriction, float]:
        patches = patches_of(zones, setup, level, flow)
        restored = [
            min(patch, patch_as(zone, setup.restore_to, setup), key=alone) if zone in chosen else patch
            for zone, patch in zip(zones, patches, strict=True)
        ]
        return predict.patch_friction(flow, patches), predict.patch_friction(flow, restored).cf

    levels = [before_and_after(level) for level in (BEST, LOW, HIGH)]
    (hull, after), gains = levels[0], [before.cf - after for before, after in levels]
    return predict.Frictions(hull.cf_smooth, after, predict.Span.covering(*(after + gain for gain in gains)))


def _under(zone: Zone, correlation: str) -> Zone | None:
    """The zone with the ks of another correlation, if that gives one."""
    if zone.roughness.estimate is None:
        return zone
    found = zone.roughness.estimate.correlations[correlation]
    return (
        None
        if found.ks is None
        else replace(zone, roughness=predict.Roughness(ks=found.ks, function=found.function))
    )


def _by_correlation(
    zones: Sequence[Zone], setup: ShipSetup
) -> Iterator[tuple[str, predict.CorrelationResult, float | None]]:
    """For a hull with scans: each correlation, its uniform ks, and the hull's CF."""
    estimates = [zone.roughness.estimate for zone in zones if zone.roughness.estimate]
    for name in predict.CORRELATIONS if estimates else ():
        parts = [estimate.correlations[name] for estimate in estimates]
        reason = next((part.reason for part in parts if part.reason), None)
        changed = [found for zone in zones if (found := _under(zone, name))]
        if len(changed) < len(zones):
            yield name, predict.CorrelationResult(None, False, reason), None
        else:
            patches = patches_of(changed, setup)
            found_ks = predict.CorrelationResult(
                predict.uniform_ks(setup.flow, patches, setup.function)[0], reason is None, reason
            )
            yield name, found_ks, _cf(patches, setup)


def _flow_doubts(zones: Sequence[Zone], setup: ShipSetup) -> list[Coded]:
    doubts: list[Coded] = [*girth_doubts(patches_of(zones, setup))]
    for zone in sorted(zones, key=lambda zone: -zone.ks):
        for doubt in predict.flow_doubts(
            setup.flow, zone.ks, function=zone.roughness.function_for(setup.function)
        ):
            if doubt.code == "low-reynolds":
                doubts.append(restated(doubt))
            elif doubt.code != _TRANSITIONAL:
                doubts.append(restated(doubt, f"Zone {zone.name}: "))
    return condensed(doubts)


def _function_doubts(zones: Sequence[Zone], setup: ShipSetup) -> list[Coded]:
    """Whether the roughness function matters, in the zones for which nothing has chosen one."""

    def percent(function: str) -> float:
        chosen = replace(setup, function=function)
        rough = [patch_of(zone, setup if zone.roughness.function else chosen) for zone in zones]
        baseline = [patch_as(zone, setup.baseline, chosen) for zone in zones]
        return predict.percent_over(_cf(rough, setup), _cf(baseline, setup))

    percents = {} if setup.function else {name: percent(name) for name in SAND_FUNCTIONS}
    if not percents or max(percents.values()) - min(percents.values()) <= 1:
        return []
    spread = ", ".join(f"{name} {value:+z.1f} %" for name, value in percents.items())
    message = (
        f"Part of the hull is not fully rough, so the roughness function matters: {spread}. Choose with "
        f"{option('roughness_function')}; or scan the zones, and the model finds their own functions."
    )
    return [Notice(_TRANSITIONAL, message, {"roughness_function": None})]


def hull_drag(zones: Sequence[Zone], setup: ShipSetup, *, ahr: float | None) -> DragResult:
    """The patch solver's penalty. Its range takes all zones at once to the ends of their ranges."""
    flow, levels = setup.flow, [patches_of(zones, setup, level) for level in (LOW, BEST, HIGH)]
    baseline = [patch_as(zone, setup.baseline, setup) for zone in zones]
    cf_smooth, cf_baseline, cf = _frictions(zones, setup, flow)
    (low, _), (ks, function), (high, _) = (
        predict.uniform_ks(setup.flow, patches, setup.function) for patches in levels
    )
    ranged = any(zone.roughness.ks_range for zone in zones)
    uniform = predict.Roughness(
        ks=ks,
        ks_range=predict.Span.covering(ks, low, high)[1:] if ranged else None,
        function=function,
        rt50=ahr,
        granville_ks=zones[0].roughness.granville_ks if len(zones) == 1 else None,
        source="the zones, as one uniform roughness",
    )
    account = ship_account(setup, partial(_frictions, zones, setup), partial(restoring, zones, zones, setup))
    drag = drag_of(uniform, setup, account=account)
    correlations = list(_by_correlation(zones, setup))
    if estimate := next(filter(None, (zone.roughness.estimate for zone in zones)), None):
        results = {name: found for name, found, _ in correlations}
        uniform = replace(
            uniform, estimate=replace(estimate, ks=ks, low=low, high=high, correlations=results)
        )
    classic = (predict.schlichting_friction(flow, patches).cf for patches in (levels[BEST], baseline))
    beyond = any(0 < zone.ks < flow.length / _SCHLICHTING_LIMIT for zone in zones)
    note = "classic patch method; out of its range, L/ks up to 1e6" if beyond else None
    methods = {
        "integral": predict.MethodResult(cf.best, cf_baseline),
        "schlichting": predict.MethodResult(next(classic), next(classic), note),
    }
    methods |= {name: method for name, method in drag.penalty.methods.items() if name not in methods}
    if len(zones) > 1:
        methods["granville"] = replace(methods["granville"], note="for the uniform ks; it knows no zones")
    least, most = (predict.percent_over(end, cf_baseline) for end in (cf.low, cf.high))
    penalty = replace(
        drag.penalty,
        roughness=uniform,
        cf_smooth=cf_smooth,
        percent_range=(least, most) if ranged else None,
        methods=methods,
        correlation_percent={
            name: predict.percent_over(own, cf_baseline) for name, _, own in correlations if own
        },
        warnings=(),
    )
    return replace(
        drag,
        penalty=penalty,
        warnings=(
            *setup.warnings,
            *account.warnings,
            *_flow_doubts(zones, setup),
            *_function_doubts(zones, setup),
        ),
    )

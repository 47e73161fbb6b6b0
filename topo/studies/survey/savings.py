"""What restoring each zone would save, and which cleaning pays."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial

import predict
from topo.studies.drag import DragResult
from topo.studies.ship.account import cleaning_of, saving_of
from topo.studies.ship.setup import ShipSetup
from topo.studies.survey.hull import BEST, HIGH, LOW, patch_as, patches_of, restoring
from topo.studies.survey.result import Plan, Saving, Zone


def _restoring_saves(zones: Sequence[Zone], chosen: Collection[Zone], setup: ShipSetup) -> predict.CostRange:
    """What restoring the chosen zones together saves."""
    return saving_of(setup.ship, partial(restoring, zones, chosen, setup))


def _ranks(values: Sequence[float]) -> list[int]:
    order = sorted(range(len(values)), key=lambda index: -round(values[index], 9))
    return [order.index(index) + 1 for index in range(len(values))]


def with_savings(zones: Sequence[Zone], drag: DragResult) -> tuple[Zone, ...]:
    """Each zone with what the hull would save if that zone alone were restored."""
    setup, cf_baseline = drag.setup, drag.penalty.headline.cf_baseline

    restored = [patch_as(zone, setup.restore_to, setup) for zone in zones]
    low, best, high = (
        predict.restoration_savings(
            setup.flow, patches_of(zones, setup, level), restored, cf_baseline=cf_baseline
        )
        for level in (LOW, BEST, HIGH)
    )
    intensity = [
        gain / zone.area_fraction if zone.area_fraction else 0.0
        for gain, zone in zip(best, zones, strict=True)
    ]
    ship, ranks, ranks_per_area = setup.ship, _ranks(best), _ranks(intensity)

    def saving(index: int) -> Saving:
        force = ship.force(cf_baseline * best[index] / 100)
        zone, whole = zones[index], setup.stated.get("cleaning_cost")
        price = zone.cleaning_cost or (whole and whole * zone.area_fraction)
        costs = _restoring_saves(zones, [zone], setup) if ship.time_at_sea is not None else None
        return Saving(
            percent=best[index],
            low=min(low[index], best[index]),
            high=max(high[index], best[index]),
            intensity=intensity[index],
            area=None if ship.wetted_area is None else ship.wetted_area * zones[index].area_fraction,
            power=None if force is None else force * ship.flow.speed,
            rank=ranks[index],
            rank_per_area=ranks_per_area[index],
            costs=costs,
            cleaning=None if costs is None else cleaning_of(setup, price, costs),
        )

    return tuple(replace(zone, saving=saving(index)) for index, zone in enumerate(zones))


def decide(zones: Sequence[Zone], drag: DragResult) -> tuple[predict.Cleaning | None, Plan | None]:
    """The cleaning of the whole hull, or else of every zone that has a cost; and the plan that gains most.

    A zone's share of the hull's cost is no price for cleaning it alone, so only its own cost enters a plan.
    """

    def of(chosen: Sequence[Zone]) -> predict.Cleaning | None:
        if not chosen:
            return None
        cost = sum(zone.cleaning_cost or 0 for zone in chosen)
        found = cleaning_of(drag.setup, cost, _restoring_saves(zones, chosen, drag.setup))
        return found and replace(found, partial=len(chosen) < len(zones))

    priced = [zone for zone in zones if zone.cleaning_cost]
    paying = [z for z in priced if z.cleaning and z.cleaning.worth_it]
    plans = [
        Plan(tuple(zone.name for zone in chosen), cleaning)
        for chosen, cleaning in ((zones, drag.cleaning), (paying, of(paying)))
        if cleaning and cleaning.worth_it
    ]
    return drag.cleaning or of(priced), max(plans, key=lambda plan: plan.cleaning.gain, default=None)


def cleaning_assumptions(zones: Sequence[Zone]) -> Iterator[str]:
    shared = [zone.name for zone in zones if zone.cleaning and not zone.cleaning_cost]
    if shared and len(zones) > 1:
        yield "a zone without a cleaning cost of its own bears the hull's by its area"

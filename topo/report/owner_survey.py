"""A survey for the ship's owner: the first page, and the hull zone by zone."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from topo import report
from topo.messages import listed
from topo.report import owner
from topo.report.document import Note, Panel, Part, Plot, Section, Summary, Table
from topo.report.phrases import counted, short_length
from topo.studies.ship.account import source_in_words, state_in_words
from topo.studies.survey import Survey, Zone
from topo.studies.survey.savings import cleaning_assumptions

_ZONES_ON_FIRST_PAGE, _PICTURES_OF_A_ZONE, _LONGEST_FINDING = 5, 6, 56
_EVIDENCE = {"scans": "scans", "gauge": "gauge readings", "wall": "a flow test", "ks": "a stated roughness"}


def _found(zone: Zone) -> str:
    """What was found in a zone, in a few plain words."""
    if zone.known_from == "scans":
        return f"{counted(len(zone.scans), 'scan')}, roughness ks {short_length(zone.ks)}"
    if zone.known_from == "gauge":
        return f"gauge readings of {short_length(zone.mhr)}"
    if zone.known_from in ("ks", "wall"):
        return f"roughness ks {short_length(zone.ks)}"
    return source_in_words(zone.roughness)


def _saves(zone: Zone, survey: Survey, *, ranged: bool = False, suffix: str = "") -> str:
    if (saving := zone.saving) is None or not saving.percent:
        return "nothing"
    if saving.costs and (found := owner.yearly(saving.costs, survey.setup, ranged=ranged)):
        return found + suffix
    return f"{owner.about(saving.percent)} points of friction"


def best_first(survey: Survey) -> list[Zone]:
    return sorted(survey.zones, key=lambda zone: zone.saving.rank if zone.saving else 0)


def worth(survey: Survey, zones: Sequence[Zone]) -> Table:
    """What restoring each of these zones saves, and whether that pays."""
    cleanings = [zone.cleaning for zone in zones]
    priced, rows = any(cleanings), []
    for zone, cleaning in zip(zones, cleanings, strict=True):
        pays = (
            ("", "")
            if not cleaning
            else (owner.duration(cleaning.paybacks[0]), "yes" if cleaning.worth_it else "no")
        )
        found = textwrap.shorten(_found(zone), _LONGEST_FINDING, placeholder=" …")
        rows.append((zone.name, found, _saves(zone, survey), *pays * priced))
    yearly = " a year" * (survey.drag.costs["2d"].best.fuel_per_year is not None)
    return Table(("Zone", "found", f"restoring saves{yearly}", *("pays back in", "worth it") * priced), rows)


def action_on(survey: Survey) -> list[str]:
    setup, plan, first = survey.setup, survey.plan, best_first(survey)[0]
    if survey.cleaning is None:
        return owner.without_a_price(survey.drag, first=first.name if len(survey.zones) > 1 else None)
    names = plan.zones if plan else [zone.name for zone in survey.zones if zone.cleaning]
    spared = [zone.name for zone in survey.zones if zone.name not in names]
    some = listed(list(names)) if len(names) <= len(spared) + 1 else f"all but {listed(spared)}"
    what = some if spared else "the whole hull"
    action = owner.verdict_on(what, plan.cleaning if plan else survey.cleaning, setup)
    if plan and any(zone.name in names and zone.known_from in ("gauge", "scans") for zone in survey.zones):
        action.append("Where the paint itself is rough, only recoating gives this saving.")
    if best := owner.interval(survey.cleaning):
        action.append(f"The best interval between cleanings is {best}.")
    return action


def _since(survey: Survey) -> str | None:
    """The change since the earlier survey, in a sentence."""
    if (change := survey.comparison) is None:
        return None
    since, cost = (
        f"Since the earlier survey ({change.before.name})",
        change.costs["2d"].best.total_cost_per_year,
    )
    moved = f"{'risen' if change.percent > 0 else 'fallen'} by {owner.about(abs(change.percent))} %"
    if abs(change.percent) < 0.05:
        return f"{since}, friction has not changed."
    if change.low <= 0 <= change.high:
        return f"{since}, friction seems to have {moved}, but that is within the error."
    return f"{since}, friction has {moved}" + (
        f", or {owner.money(abs(cost), survey.setup)} a year." if cost else "."
    )


def _panel(number: int, zone: Zone, survey: Survey) -> Panel:
    # A range without the error of the zone's own roughness would look far too sure.
    length, ranged = survey.setup.flow.length, zone.roughness.ks_range is not None
    place = f"{zone.start * length:.0f} to {zone.end * length:.0f} m from the bow"
    share = f"{zone.area_fraction * 100:.3g} % of the wetted hull"
    rows = [
        ("where", ", ".join(filter(None, (zone.strip, place, share)))),
        ("found", _found(zone)),
        ("restoring saves", _saves(zone, survey, ranged=ranged, suffix=" a year")),
    ]
    if cleaning := zone.cleaning:
        cost = owner.money(cleaning.cost, survey.setup, exact=bool(zone.cleaning_cost))
        shared = "" if zone.cleaning_cost else ", as its share of the hull's"
        pays = "worth it" if cleaning.worth_it else "not worth it yet"
        rows.append(
            ("cleaning", f"{pays}: costs {cost}{shared}; payback {owner.payback(cleaning, ranged=ranged)}")
        )
    roughest = sorted(zone.scans, key=lambda scan: -scan.ks)[:_PICTURES_OF_A_ZONE]
    plots = [
        Plot(
            partial(lambda surface: report.plot_thumbnail(surface), scan.preview),
            f"{scan.name}: {short_length(scan.shape[1] * scan.dx)} long, ks {short_length(scan.ks)}, "
            f"{scan.verdict}",
        )
        for scan in roughest
        if scan.preview is not None
    ]
    return Panel(f"{number}. {zone.name}", zone.note, rows, plots)


def summary(survey: Survey) -> Summary:
    zones = best_first(survey)
    evidence = dict.fromkeys(_EVIDENCE.get(zone.known_from, "inspection by eye") for zone in zones)
    exact = [zone.name for zone in zones if zone.ks and zone.roughness.ks_range is None]
    others = len(zones) - _ZONES_ON_FIRST_PAGE
    page = owner.summary(
        survey.drag,
        action=action_on(survey),
        detail=[
            worth(survey, zones[:_ZONES_ON_FIRST_PAGE]),
            Note(f"The next page has {counted(others, 'more zone')}, saving less.") if others > 0 else None,
            _since(survey),
        ],
        trust=owner.trust(
            survey.drag,
            listed(list(evidence)),
            unranged=listed(exact) if len(exact) < 2 else f"{len(exact)} zones",
        ),
    )
    caption = "The darker a zone, the rougher it is. The outline is schematic."
    by_zone: list[Part] = [
        survey.note,
        Plot(lambda: report.plot_hull(survey), caption),
        *(_panel(number, zone, survey) for number, zone in enumerate(survey.zones, 1)),
        Note(f"Each saving is for that zone alone, brought back to {state_in_words(survey.restore_to)}."),
    ]
    assumptions = [*page.assumptions, *cleaning_assumptions(zones)]
    return replace(page, assumptions=assumptions, details=[Section("The hull by zone", by_zone)])

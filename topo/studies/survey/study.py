"""The call behind ``topo survey``."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Annotated, Any, Unpack

from topo import units
from topo.errors import OptionError
from topo.files import PathLike, names_file
from topo.messages import Notice, option, restated
from topo.options import Option, argument, given, takes_options
from topo.options.parsers import each, text
from topo.options.report import Letterhead
from topo.options.scan import ScanOptions
from topo.options.ship import DragModel, ShipOptions
from topo.studies.blame import blamed_on
from topo.studies.scans.rules import Rules
from topo.studies.ship.setup import ShipSetup, after_cleaning, cii_year, resolve_ship, resolve_state
from topo.studies.survey.change import compare, growth
from topo.studies.survey.hull import hull_drag
from topo.studies.survey.result import Comparison, Survey, Zone
from topo.studies.survey.savings import cleaning_assumptions, decide, with_savings
from topo.studies.survey.zones import read_zones
from topo.tables.survey import SurveyTable, read_survey

_LEAST_LOCATIONS = 100
_GAUGE_RULE = (
    "ks from gauge readings is read off the table of hull conditions (Rt50 150 µm is ks 30 µm, 300 is 100, "
    "600 is 300, 1000 is 1000). A gauge cannot see shape, so the range spans ks from 0.2 Rt50 to Rt50, and "
    "at least a factor of two each way"
)


def _ahr(zones: Sequence[Zone]) -> tuple[float | None, str | None]:
    """The area-weighted mean of the zones' MHR, or why there is none."""
    heights = [0.0 if zone.mhr is None and not zone.ks else zone.mhr for zone in zones]
    if missing := [zone.name for zone, mhr in zip(zones, heights, strict=True) if mhr is None]:
        return None, f"no Rt50 for {', '.join(missing)}: that needs gauge readings or a scan 50 mm long"
    total = sum(zone.area_fraction * (mhr or 0.0) for zone, mhr in zip(zones, heights, strict=True))
    return total / sum(zone.area_fraction for zone in zones), None


def _assumptions(zones: Sequence[Zone], setup: ShipSetup, ahr: float | None) -> Iterator[str]:
    functions = dict.fromkeys(str(zone.roughness.function_for(setup.function)) for zone in zones)
    yield f"each zone is alike all over; {' and '.join(functions)} roughness function"
    if by_rule := [z.name for z in zones if z.known_from == "gauge" and z.roughness.ks_range]:
        yield f"{', '.join(by_rule)}: {_GAUGE_RULE}"
    if exact := [z.name for z in zones if z.ks and z.roughness.ks_range is None]:
        yield f"{', '.join(exact)}: ks is taken as stated, and adds nothing to the range"
    if ahr is not None and (typical := [z.name for z in zones if z.mhr and not z.locations]):
        yield f"{', '.join(typical)}: the AHR takes the Rt50 typical of the condition, not a reading"
    if ahr is not None and 0 < (count := sum(len(zone.locations) for zone in zones)) < _LEAST_LOCATIONS:
        yield (
            f"the AHR rests on {count} location{'s' * (count > 1)}; a full gauge survey has "
            f"{_LEAST_LOCATIONS} or more"
        )
    if mixed := [z.name for z in zones if z.known_from in ("rating", "parts")]:
        yield f"{', '.join(mixed)}: each growth counts by its drag and the area that it covers"


def _for_file(setup: ShipSetup, path: Path, table: SurveyTable, asked: Collection[str]) -> ShipSetup:
    """The ship with what the top of the file says, unless the options that were ``asked`` say otherwise."""
    setup = replace(setup, year=cii_year(setup.stated, table.day))
    priced = any(zone.cleaning_cost for zone in table.zone) and "restore_to" not in setup.stated
    if table.restore_to is not None and "restore_to" not in asked:
        with blamed_on(f"{path}, restore_to"):
            return replace(setup, restore_to=resolve_state(table.restore_to, name=option("restore_to")))
    return replace(setup, restore_to=after_cleaning(setup.baseline)) if priced else setup


def _surveyed(
    path: Path, table: SurveyTable, notices: Sequence[Notice], setup: ShipSetup, asked: Mapping[str, Any]
) -> Survey:
    general, *by_pattern = table.rules(path.parent)
    rules = Rules([general, ("*", given(ScanOptions, asked)), *by_pattern])
    zones, found = read_zones(table.zone, path, setup, rules)
    ahr, reason = _ahr(zones)
    drag = hull_drag(zones, setup, ahr=ahr)
    cleaning, plan = decide(saved := with_savings(zones, drag), drag)
    return Survey(
        name=", ".join(str(part) for part in (table.name or path.stem, table.date) if part),
        zones=saved,
        drag=drag,
        ahr=ahr,
        ahr_unavailable=reason,
        cleaning=cleaning,
        plan=plan,
        title=table.name,
        date=table.day,
        note=table.note,
        letterhead=table.options(Letterhead, folder=path.parent),
        assumptions=(*_assumptions(zones, setup, ahr), *drag.assumptions, *cleaning_assumptions(saved)),
        warnings=tuple(dict.fromkeys((*notices, *found.warnings, *drag.warnings))),
        inputs=tuple(dict.fromkeys((path, *setup.inputs, *found.inputs))),
    )


def _setup(path: Path, ship: Any, asked: dict[str, Any]) -> ShipSetup:
    if "ship" in asked:
        return resolve_ship(**asked)
    if ship is None and not {"length", "speed"} <= asked.keys():
        raise OptionError(f'{path} names no ship. Add ship = "kcs", or a table [ship] with length and speed.')
    with nullcontext() if asked else blamed_on(f"{path}, ship"):
        return resolve_ship(ship=ship, **asked)


def _earlier(after: Survey, path: Path, asked: Mapping[str, Any]) -> tuple[Comparison, list[Notice]]:
    """An earlier survey, worked out for the later one's ship."""
    table, ship, notices = read_survey(path)
    before = _surveyed(path, table, notices, _for_file(after.setup, path, table, asked), asked)
    known = {warning.code for warning in after.drag.warnings}
    warnings = [restated(w, f"In {path.name}: ") for w in before.warnings if w.code not in known]
    if ship is not None and (own := _setup(path, ship, {}).flow) != after.setup.flow:
        message = (
            f"{path.name} is for {own.length:g} m at {own.speed / units.KNOT:.3g} kn, ν {own.nu:.3g} m²/s. "
            "It was worked out again for this survey's ship, so that only the hull's state differs. Check "
            "that both are of one ship."
        )
        warnings.append(Notice("baseline-ship-differs", message))
    return compare(before, after), warnings


def _with_history(after: Survey, paths: Sequence[Path], asked: Mapping[str, Any]) -> Survey:
    """The survey with its change since the first of ``paths``, and the growth over them all."""
    changes, doubts = zip(*(_earlier(after, path, asked) for path in paths), strict=True)
    grown, warnings = growth(after, changes), list(chain(*doubts))
    if grown is None and after.cleaning:
        message = (
            "The growth needs a date in every survey, and this survey must be the latest. Write each like "
            "date = 2026-03-14."
        )
        warnings.append(Notice("surveys-not-dated", message))
    return replace(
        after,
        comparison=changes[0],
        growth=grown,
        cleaning=after.cleaning and replace(after.cleaning, growth=grown),
        warnings=(*after.warnings, *warnings),
        inputs=tuple(dict.fromkeys(chain(after.inputs, *(change.before.inputs for change in changes)))),
    )


class SurveyOptions(ScanOptions, ShipOptions): ...


@takes_options
def survey(
    file: Annotated[PathLike, argument("The survey file: the ship, and its zones.")],
    *,
    earlier: Annotated[
        Sequence[PathLike],
        Option(
            "A dated survey since the last cleaning; once for each.", each(text), group="Growth", repeats=True
        ),
    ] = (),
    **options: Unpack[SurveyOptions],
) -> Survey:
    """A hull's roughness, drag and cost, zone by zone, from a survey file.

    The ship options override those of the file, and ``ship`` replaces those. With ``earlier`` surveys, or one
    as the ``baseline``, it also gives the change, the growth and the best interval between cleanings.
    Options for scans serve every survey that is read, unless a zone or a pattern sets its own.
    """
    path, stated, history = Path(file), dict(options), [Path(name) for name in earlier]
    if names_file(baseline := options.get("baseline")) or (
        isinstance(baseline, str) and Path(baseline).is_file()
    ):
        history.insert(0, Path(str(stated.pop("baseline"))))
    table, ship, notices = read_survey(path)
    history = list(dict.fromkeys(history or [path.parent / name for name in table.earlier]))
    setup = _setup(path, ship, table.options(DragModel, folder=path.parent) | given(ShipOptions, stated))
    result = _surveyed(path, table, notices, _for_file(setup, path, table, stated), stated)
    return _with_history(result, history, stated) if history else result

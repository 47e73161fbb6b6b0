"""From a ``[[zone]]`` of the file to its roughness."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import fmean

import predict
from predict import mixing
from predict.fouling import IMO_COVER
from topo.errors import OptionError
from topo.messages import Coded, restated
from topo.options.ship import ZoneRoughness
from topo.progress import track
from topo.studies.blame import blamed_on
from topo.studies.roughness import resolve_roughness
from topo.studies.scans.paths import expand
from topo.studies.scans.rules import Rules
from topo.studies.scans.sets import ScanSummary, condensed, scan_doubts, short_names
from topo.studies.ship.setup import ShipSetup
from topo.studies.survey.readings import from_gauge, inline_locations, reading_doubts
from topo.studies.survey.result import Location, Zone
from topo.tables.gauge import read_locations
from topo.tables.survey import PartTable, ZoneTable


@dataclass
class Findings:
    """What comes to light, besides the zones, while they are read."""

    warnings: list[Coded] = field(default_factory=list)
    inputs: list[Path] = field(default_factory=list)


def _names(tables: Sequence[ZoneTable]) -> list[str]:
    names = [table.name or f"zone {number}" for number, table in enumerate(tables, 1)]
    count = Counter(names)
    return [f"{name} ({t.strip})" if count[name] > 1 else name for name, t in zip(names, tables, strict=True)]


def _beside(name: str, folder: Path) -> Path:
    found = expand(name, folder=folder)
    return found[0] if len(found) == 1 else folder / name


def _from_scans(scans: Sequence[ScanSummary], setup: ShipSetup) -> predict.Roughness:
    estimate = mixing.mixed_estimate(setup.flow, [scan.estimate for scan in scans], setup.function)
    scatter = mixing.log_ks_margin(
        mixing.sizes_like(estimate, [scan.estimate for scan in scans], setup.flow, setup.function)
    )
    return replace(
        predict.from_estimate(estimate),
        ks_range=mixing.widened_range(estimate, scatter),
        source=f"{len(scans)} scan{'s' * (len(scans) > 1)}, {estimate.correlation} correlation",
    )


def _growth(table: ZoneTable | PartTable) -> tuple[predict.Span, predict.Roughness]:
    """The percent of its area that one growth covers, and its roughness there."""
    whole, cover, imo = predict.Span(100, 100, 100), table.cover, table.imo_rating
    if not table.is_rated:
        return whole, resolve_roughness(table.options(ZoneRoughness))
    if cover is not None and not 0 <= cover <= 100:
        raise OptionError(f"cover is a percentage of the surface, from 0 to 100, not {cover:g}.")
    if table.height is not None:
        return whole, predict.from_imo_rating(imo or 0, height=table.height, cover=cover)
    covers = IMO_COVER.get(imo or 0, whole) if cover is None else predict.Span(cover, cover, cover)
    if table.fouling_rating is not None:
        return covers, predict.from_navy_rating(table.fouling_rating)
    return covers, predict.from_imo_rating(imo or 0)


def _reported_roughness(table: ZoneTable, setup: ShipSetup) -> predict.Roughness:
    """The zone's growths, mixed by their drag. What they do not cover is clean coating."""
    parts = []
    for part in table.part or [table]:
        (covers, roughness), share = _growth(part), getattr(part, "share", 100.0)
        parts.append((predict.Span(*(share * cover / 100**2 for cover in covers)), roughness))
    return predict.patchwork(setup.flow, parts, setup.function)


def _readings(table: ZoneTable, zones: Sequence[str], folder: Path, found: Findings) -> tuple[Location, ...]:
    if table.rt50_file is None:
        return inline_locations(table.rt50 or {}, unit=table.rt50_unit)
    path = _beside(table.rt50_file, folder)
    readings, notices = read_locations(
        path,
        zone=table.name,
        strip=table.strip,
        zones=zones,
        unit=table.rt50_unit,
        columns=table.rt50_columns,
        where=table.rt50_where,
        sheet=table.rt50_sheet,
    )
    found.inputs.append(path)
    found.warnings += notices
    return tuple(Location(name, tuple(read)) for name, read in readings.items())


def _scans(
    table: ZoneTable, name: str, folder: Path, setup: ShipSetup, shared: Rules, found: Findings
) -> tuple[ScanSummary, ...]:
    from topo.studies.scans.work import measure_scan  # It brings scipy, which only scans need.

    rules = shared + (own := Rules(table.rules(folder)))
    paths = rules.find_scans(table.scans or (), folder=folder)
    paths = [path for path in paths if path != _beside(table.rt50_file or "", folder)] or paths
    found.inputs += [*paths, *rules.inputs]
    found.warnings += own.doubts(paths)
    named = zip(paths, short_names(paths), strict=True)
    return tuple(
        measure_scan(path, rules.options_for(path), name=short, setup=setup)
        for path, short in track(named, f"Scans of {name}", total=len(paths))
    )


def _zone(
    table: ZoneTable,
    name: str,
    zones: Sequence[str],
    folder: Path,
    setup: ShipSetup,
    rules: Rules,
    found: Findings,
) -> Zone:
    locations = _readings(table, zones, folder, found)
    doubts: list[Coded] = [*reading_doubts(locations)]
    scans: tuple[ScanSummary, ...] = ()
    stated = table.options(ZoneRoughness)
    ratio = stated.pop("ks_per_rt50", None)
    if table.wall is not None:
        stated["wall"] = _beside(table.wall, folder)
        found.inputs.append(stated["wall"])
    if table.scans is not None:
        scans = _scans(table, name, folder, setup, rules, found)
        doubts += scan_doubts(scans)
        known_from, roughness = "scans", _from_scans(scans, setup)
        locations = locations or tuple(Location(s.name, (s.rt50,)) for s in scans if s.rt50 is not None)
    elif table.part or table.is_rated:
        known_from, roughness = "parts" if table.part else "rating", _reported_roughness(table, setup)
    elif stated:
        known_from = "cover" if "cover" in stated else next(iter(stated))
        roughness = resolve_roughness(stated).in_flow(setup.flow)
    else:
        known_from, roughness = "gauge", from_gauge(locations, ratio, setup)
    if locations:
        roughness = replace(roughness, rt50=fmean(location.mhr for location in locations))
    setup.flow.check_ks(roughness.ks or 0.0)
    found.warnings += [restated(doubt, f"Zone {name}: ") for doubt in condensed(doubts)]
    return Zone(
        name=name,
        strip=table.strip,
        start=table.start,
        end=table.end,
        area_fraction=table.end - table.start if table.area_fraction is None else table.area_fraction,
        known_from=known_from,
        roughness=roughness,
        locations=locations,
        scans=scans,
        note=table.note,
        cleaning_cost=table.cleaning_cost,
    )


def read_zones(
    tables: Sequence[ZoneTable], path: Path, setup: ShipSetup, rules: Rules
) -> tuple[list[Zone], Findings]:
    """Every zone's roughness. A zone's own options for its scans go over the ``rules`` for all.

    The layout is checked before any scan is opened.
    """
    names, found, zones = _names(tables), Findings(), []
    with blamed_on(str(path)):
        layout = [
            predict.Patch(ks=0, name=name, **t.model_dump(include={"start", "end", "area_fraction", "strip"}))
            for name, t in zip(names, tables, strict=True)
        ]
        predict.patch_friction(setup.flow, layout)
    for number, (name, table) in enumerate(zip(names, tables, strict=True), 1):
        with blamed_on(f"{path}, zone[{number}] ({name})"):
            zones.append(_zone(table, name, [t.name for t in tables], path.parent, setup, rules, found))
    found.warnings += rules.doubts(found.inputs)
    return zones, found

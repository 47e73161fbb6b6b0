"""Reading and preparing in one call: the steps in their one right order, and those that ``auto`` adds."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, Unpack

import numpy as np

from topo import prepare
from topo.errors import OptionError
from topo.files import PathLike
from topo.fitness import Finding, Fitness, check_fitness
from topo.messages import Notice, listed, option
from topo.options import declared, given, takes_options
from topo.options.scan import LoadOptions, Measuring, Preparing, Reading
from topo.parameters import Parameters, basic_parameters
from topo.parameters.band import band_heights
from topo.parameters.summary import all_parameters
from topo.prepare.record import instrument_filter
from topo.prepare.spikes import DEFAULT_BUBBLE_SIZE, warn_if_blank_edge, warn_if_clipped
from topo.progress import announce
from topo.surface import Surface

Options = Mapping[str, Any]

_CLEANING = ("box", "crop", "imprint", "despike", "bubble_size")
# One round of remedies nearly always suffices. Another catches what a grave fault had hidden.
_MOST_ROUNDS = 3


class _Stages(NamedTuple):
    """A scan without its form; then without a flat plate's noise, if given; then turned and filtered."""

    levelled: Surface
    denoised: Surface | None
    surface: Surface

    def checked(self, parameters: Parameters | None = None) -> Fitness:
        return check_fitness(self.surface, parameters, levelled=self.levelled, denoised=self.denoised)


@dataclass(frozen=True)
class Remedy:
    """A finding's ``options``, carried out. ``before`` holds the scan's heights and slopes up to then."""

    code: str
    options: Options
    before: Mapping[str, float | None]


@dataclass(frozen=True, kw_only=True)
class Examined:
    """A prepared scan, measured and checked.

    ``doubts`` are the checks' warnings. ``remedies`` are those that ``auto`` took, or None without it.
    """

    surface: Surface
    parameters: Parameters
    fitness: Fitness
    doubts: tuple[Notice, ...]
    remedies: tuple[Remedy, ...] | None


def files_read(scan: PathLike | Surface, options: Options) -> tuple[Path, ...]:
    """The files that ``load`` opens."""
    scans = scan, options.get("noise_scan")
    return tuple(Path(one) for one in scans if one is not None and not isinstance(one, Surface))


def options_of(remedies: Collection[Remedy]) -> dict[str, Any]:
    """The options that repeat the remedies, in the order in which they act."""
    last = {name: value for remedy in remedies for name, value in remedy.options.items()}
    return {name: last[name] for name in declared(Preparing) if last.get(name) is not None}


def _preparing(options: Options) -> dict[str, Any]:
    """The preparing options, checked against each other, and with any noise scan read."""
    preparing = given(Preparing, options)
    if "bubble_size" in preparing and not preparing.setdefault("despike", preparing.get("auto")):
        raise OptionError(
            f"{option('bubble_size')} says what {option('despike')} removes. Add {option(despike=True)}, or "
            "leave it out."
        )
    if preparing.get("keep_peaks") and "lowpass" not in preparing:
        raise OptionError(
            f"{option('keep_peaks')} says what {option('lowpass')} spares. Give both, or neither."
        )
    if preparing.get("lowpass", 0) >= preparing.get("highpass", np.inf):
        raise OptionError(
            f"{option('lowpass')} must be shorter than {option('highpass')}, or no wave is left. Swap them."
        )
    if (flat := preparing.get("noise_scan")) is not None:
        flat = _read(flat, {} if isinstance(flat, Surface) else given(Reading, options))
        preparing["noise_scan"] = prepare.remove_spikes(flat)
    return preparing


def _read(scan: PathLike | Surface, reading: Options) -> Surface:
    if isinstance(scan, np.ndarray):
        raise OptionError("An array has no step or unit. Give topo.Surface(heights_in_metres, dx, dy).")
    if not isinstance(scan, Surface):
        from topo.io import read

        return read(scan, **reading)
    if reading:
        raise OptionError(f"A Surface is read already. Leave out the reading option {next(iter(reading))}.")
    if np.isinf(scan.heights).any():
        return replace(scan, heights=np.where(scan.measured, scan.heights, np.nan))
    return scan


def _cleaned(surface: Surface, options: Options) -> Surface:
    announce("Preparing", points=surface.heights.size)
    if "box" in options:
        surface = prepare.crop_to_box(surface, box=options["box"])
    imprint = options.get("imprint", False)
    shape = surface.shape
    if options.get("crop"):
        surface = prepare.crop_to_specimen(surface, imprint=imprint)
    if surface.shape == shape:
        surface = warn_if_blank_edge(surface)
    if imprint:
        surface = prepare.invert_imprint(surface)
    if options.get("despike"):
        size = options.get("bubble_size", DEFAULT_BUBBLE_SIZE if imprint else None)
        surface = prepare.remove_spikes(surface, bubble_size=size, confirmed="bubble_size" in options)
    return warn_if_clipped(surface)


def _levelled(surface: Surface, options: Options) -> Surface:
    imprint = options.get("imprint", False)
    usual = "none" if instrument_filter(surface) else "quadratic" if imprint else "plane"
    return prepare.remove_form(surface, form=options.get("form", usual), robust=imprint)


def _filtered(levelled: Surface, options: Options) -> _Stages:
    denoised = prepare.remove_noise(levelled, flat=options["noise_scan"]) if "noise_scan" in options else None
    surface = denoised or levelled
    if angle := options.get("flow_angle"):
        surface = prepare.rotate_to_flow(surface, angle=-angle if options.get("imprint") else angle)
    if "highpass" in options:
        surface = prepare.highpass(surface, cutoff=options["highpass"])
    if "lowpass" in options:
        surface = prepare.lowpass(
            surface, cutoff=options["lowpass"], keep_peaks=options.get("keep_peaks", False)
        )
    return _Stages(levelled, denoised, surface)


def _prepared(scan: PathLike | Surface, reading: Options, options: Options) -> _Stages:
    return _filtered(_levelled(_cleaned(_read(scan, reading), options), options), options)


def _heights_and_slopes(surface: Surface) -> dict[str, float | None]:
    basic = basic_parameters(surface)
    return asdict(basic) | (band_heights(surface, es_x=basic.es_x) if basic.krms else {})


def _open_remedies(fitness: Fitness, settled: Collection[str]) -> list[Finding]:
    """The findings that options mend without touching a ``settled`` one, in the order in which those act."""
    if any(finding.code == "implausible-units" for finding in fitness.findings):
        return []
    order = list(declared(Preparing))
    free = [found for found in fitness.findings if found.options and found.options.keys().isdisjoint(settled)]
    free.sort(key=lambda finding: min(map(order.index, finding.options)))
    # What a box leaves out may be the cause of all other findings.
    return free[:1] if free and "box" in free[0].options else free


def _mended(
    raw: Surface, options: Options, settled: Collection[str]
) -> tuple[_Stages, Fitness, tuple[Remedy, ...]]:
    """Carry out the findings' remedies and check again, until the scan is fit or no new remedy is left."""
    levelled = _levelled(cleaned := _cleaned(raw, options), options)
    stages, remedies = _filtered(levelled, options), list[Remedy]()
    fitness = stages.checked()
    for _ in range(_MOST_ROUNDS):
        tried = [remedy.options for remedy in remedies]
        if not (findings := [one for one in _open_remedies(fitness, settled) if one.options not in tried]):
            break
        for finding in findings:
            remedies.append(Remedy(finding.code, finding.options, _heights_and_slopes(stages.surface)))
            now = {**options, **options_of(remedies)}
            if finding.options.keys() & _CLEANING:
                cleaned = _cleaned(raw, now)
            if finding.options.keys() & {*_CLEANING, "form"}:
                levelled = _levelled(cleaned, now)
            stages = _filtered(levelled, now)
        fitness = stages.checked()
    return stages, fitness, tuple(remedies)


def _suggestion(fitness: Fitness, settled: Collection[str]) -> tuple[Notice, ...]:
    if not (codes := [finding.code for finding in _open_remedies(fitness, settled)]):
        return ()
    message = (
        f"What {listed(codes)} ask{'s' * (len(codes) == 1)} for can be done for you. Add {option(auto=True)}."
    )
    return (Notice("auto-would-help", message, {"auto": True}),)


def examine(
    scan: PathLike | Surface, options: Options, *, barred: Collection[str] = (), stylus: bool = True
) -> Examined:
    """Read, prepare, measure and check, by options that are in SI. ``auto`` sets none that is ``barred``.

    Without ``stylus``, Ra, Rz and their like are not measured.
    """
    reading, preparing, measuring = given(Reading, options), _preparing(options), given(Measuring, options)
    settled = {*preparing, *barred}
    if preparing.get("auto"):
        stages, fitness, remedies = _mended(_read(scan, reading), preparing, settled)
        parameters, doubts = all_parameters(stages.surface, measuring, stylus=stylus), fitness.warnings
    else:
        stages, remedies = _prepared(scan, reading, preparing), None
        fitness = stages.checked(parameters := all_parameters(stages.surface, measuring, stylus=stylus))
        doubts = *fitness.warnings, *_suggestion(fitness, settled)
    return Examined(
        surface=stages.surface, parameters=parameters, fitness=fitness, doubts=doubts, remedies=remedies
    )


@takes_options
def load_stages(scan: PathLike | Surface, **options: Unpack[LoadOptions]) -> tuple[Surface, Surface]:
    """As ``load``, but gives two surfaces: that before any rotation or filter, and the prepared one."""
    preparing, reading = _preparing(options), given(Reading, options)
    if preparing.get("auto"):
        stages = _mended(_read(scan, reading), preparing, preparing)[0]
    else:
        stages = _prepared(scan, reading, preparing)
    return stages.levelled, stages.surface


@takes_options
def load(scan: PathLike | Surface, **options: Unpack[LoadOptions]) -> Surface:
    """A prepared Surface, from a file or from a Surface.

    The preparing options act in the order of their list. An imprint's form is fitted robustly, and none is
    removed from a profile that its instrument has filtered. ``box`` and ``flow_angle`` refer to the scan as
    it was read, before an imprint is mirrored.

    >>> load(Surface([[0.0, 1.0, 2.0], [1.0, 2.0, 3.0]], 1, 1), imprint=True)
    Surface(shape=(2, 3), dx=1, dy=1, steps=[imprint, form])
    """
    return load_stages(scan, **options)[1]

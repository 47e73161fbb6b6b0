"""A replica against its design: the call behind ``topo compare``."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Unpack

import numpy as np

from topo import io, prepare, units
from topo.errors import OptionError
from topo.files import PathLike, Writer, check_all, write_together
from topo.fitness.slope import patches_of
from topo.io.formats import writer_for
from topo.messages import Notice, option
from topo.options import File, Force, Option, argument, given, settled, takes_options
from topo.options.scan import FORMS, LoadOptions, Reading
from topo.options.tile import Scaled
from topo.parameters import BasicParameters, basic_parameters
from topo.parameters.noise import mean_slope, quieting_lowpass, slope_of_noise
from topo.parameters.speckle import find_noise
from topo.pipeline import examine, files_read, load, load_stages, options_of
from topo.reconstruct import NoMatchError, Registration, register
from topo.surface import Step, Surface
from topo.tiles.fidelity import changes, misses, size_ratio, unbent
from topo.tiles.layout import format_size
from topo.tiles.periodic import scaled

_FILTERS = ("highpass", "lowpass")
_COARSER = 1.5
_SHRINKAGE = 0.002
_SMALL_OVERLAP = 0.5
_DEVIATION_PER_KRMS = 0.25
# Noise is harmless if its own ES is under this share of the scan's, or raises that by only this factor.
_FAINT_NOISE, _HARMLESS_NOISE = 0.12, 1.02


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison:
    """``deviation`` is the replica less the design, on the design's grid, and NaN where either is missing.

    Both sets of parameters are taken over the points that the two share, at the design's steps and along its
    x. ``covered`` is the share of the design's points among them. ``periodic`` says that the design repeats.
    ``size_ratio`` is the replica's size in plan over the design's; the deviation includes its effect.
    """

    kind = "compare"
    design: Surface
    registration: Registration
    deviation: Surface
    periodic: bool
    size_ratio: float | None
    design_parameters: BasicParameters
    replica_parameters: BasicParameters
    files: dict[str, Path]
    inputs: tuple[Path, ...]
    warnings: tuple[Notice, ...]

    @property
    def rms_deviation(self) -> float:
        return math.sqrt(np.nanmean(np.square(self.deviation.heights)))

    @property
    def deviation_range(self) -> tuple[float, float]:
        return float(np.nanmin(self.deviation.heights)), float(np.nanmax(self.deviation.heights))

    @property
    def covered(self) -> float:
        return self.deviation.valid_fraction / self.design.valid_fraction

    def to_dict(self) -> dict[str, Any]:
        return {
            "rms_deviation": self.rms_deviation,
            "deviation_range": self.deviation_range,
            "size_ratio": self.size_ratio,
            "covered": self.covered,
            "design_parameters": self.design_parameters,
            "replica_parameters": self.replica_parameters,
            "changes": changes(self.design_parameters, self.replica_parameters),
            "registration": {**self.registration.to_dict(), "periodic": self.periodic},
            "design": {**self.design.to_dict(), "steps": self.design.steps},
            "replica": {"steps": self.registration.aligned.steps},
            "files": self.files,
        }


def _read_design(design: PathLike, replica: PathLike | Surface, reading: Mapping[str, Any]) -> Surface:
    """A file of ours needs no option. Another takes the replica's if it is of its kind, or asks for one."""
    path = Path(design)
    try:
        surface = io.read(path)
    except OptionError:
        return io.read(path, **reading)
    alike = not isinstance(replica, Surface) and Path(replica).suffix.lower() == path.suffix.lower()
    ours = "earlier_steps" in surface.steps[0].details
    return io.read(path, **reading) if reading and alike and not ours else surface


def _is_periodic(design: Surface) -> bool:
    """Whether it is a tile's height map, to which nothing has been done that would open its edges."""
    names = [step.name for step in design.steps]
    if names[:1] == ["read"]:
        names[:1] = [step["name"] for step in design.steps[0].details.get("earlier_steps", ())]
    return [name for name in names if name not in ("scale", "thin")][-1:] == ["periodic"]


def _filtered(surface: Surface, filters: Mapping[str, Any], *, periodic: bool) -> Surface:
    """The design, filtered as the replica is. A periodic one is filtered among its neighbours."""
    if not (periodic and filters):
        return load(surface, form="none", **filters)
    longest = max(filters.values())
    down, along = (
        min(math.ceil(longest / d), n) for d, n in zip((surface.dy, surface.dx), surface.shape, strict=True)
    )
    wide = replace(surface, heights=np.pad(surface.heights, ((down, down), (along, along)), mode="wrap"))
    wide = load(wide, form="none", **filters)
    return replace(wide, heights=wide.heights[down:-down, along:-along])


def _register(design: Surface, replica: Surface, *, periodic: bool) -> Registration:
    try:
        return register(design, replica, periodic=periodic)
    except NoMatchError as error:
        raise NoMatchError(
            f"{error} The design measures {format_size(design.size)} and the replica's scan "
            f"{format_size(replica.size)}. If the design is not yet scaled, add {option('scale')}; for a "
            f"mould, add {option(imprint=True)}."
        ) from error


def _noise_doubt(unfiltered: Surface, lowpass: float) -> Notice | None:
    """Fires if the scanner's noise, after any low-pass, still adds to the replica's slope."""
    patches = patches_of(unfiltered, angle=0)
    noise = find_noise(patches)
    if noise is None or not noise.white:
        return None
    if slope_of_noise(noise, step=unfiltered.dx) < _FAINT_NOISE * mean_slope(patches):
        return None
    needed = quieting_lowpass(patches, noise, excess=_HARMLESS_NOISE)
    if needed is not None and lowpass > 0.99 * needed:
        return None
    advised = {"lowpass": needed and units.as_option(needed)}
    return Notice(
        "noisy-replica-scan",
        f"The replica's scan has noise of about {units.format_length(noise.rms, digits=2)} rms, which "
        f"raises its slopes and the deviation. Compare both with {option(**advised)}.",
        advised,
    )


def _mended(replica: PathLike | Surface, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options with what ``auto`` adds. The design is filtered too, so the low-pass may take all noise."""
    remedies = examine(replica, options, barred=_FILTERS).remedies or ()
    mended = {**options, **options_of(remedies), "auto": False}
    if "lowpass" not in options and (noisy := _noise_doubt(load_stages(replica, **mended)[0], 0.0)):
        mended |= {name: units.length(cutoff) for name, cutoff in noisy.options.items() if cutoff}
    return mended


def _doubts(result: Comparison, replica: Surface, scale: float, noisy: Notice | None) -> Iterator[Notice]:
    design, share = result.design, result.rms_deviation / result.design_parameters.krms
    wanted, found = result.design_parameters, result.replica_parameters
    if noisy:
        yield noisy
        # A steeper slope is what the noise would give, so it says nothing against the print.
        slopes = {name: getattr(wanted, name) for name in ("es_x", "es_y")}
        found = replace(
            found, **{name: es for name, es in slopes.items() if es and getattr(found, name) > es}
        )
    missed = misses(wanted, found)
    if missed or share > _DEVIATION_PER_KRMS:
        remedy = (
            f"Look at the map ({option('plot')}), and report the replica's parameters as those of the "
            "experiment."
        )
        yield Notice(
            "replica-differs",
            f"The replica differs from its design: {missed + '; ' if missed else ''}its rms deviation is "
            f"{share:.0%} of krms. {'Take the noise out before you blame the print.' if noisy else remedy}",
        )
    if abs((ratio := result.size_ratio or 1) - 1) > _SHRINKAGE:
        yield Notice(
            "replica-size",
            f"The replica is {abs(ratio - 1):.2%} {'smaller' if ratio < 1 else 'larger'} than its design, "
            "by shrinkage or by the scanner's calibration, and that counts as deviation. To see the rest "
            f"alone, give {option(scale=f'{ratio * scale:.5g}')}.",
        )
    if replica.dx * replica.dy > _COARSER**2 * design.dx * design.dy:
        scanned, designed = (units.format_length(math.sqrt(s.dx * s.dy), digits=3) for s in (replica, design))
        cutoff = units.as_option(4 * max(replica.dx, replica.dy))
        yield Notice(
            "coarse-replica-scan",
            f"The replica was scanned at steps of {scanned}, and the design has {designed}, so the scan may "
            "lose detail that the print has. Scan more finely, or compare both with "
            f"{option(lowpass=cutoff)}.",
        )
    if result.registration.overlap < _SMALL_OVERLAP:
        yield Notice(
            "small-overlap",
            f"The two share only {result.registration.overlap:.0%} of the smaller area, and the figures "
            "are of that part. Check the map, or give the tile's height map as the design: it repeats.",
        )


def _write_plot(result: Comparison, path: Path) -> None:
    from topo.pictures.surfaces import plot_deviation

    plot_deviation(result.deviation, rms=result.rms_deviation).savefig(path)


class CompareOptions(Scaled, LoadOptions): ...


@takes_options
def compare(
    design: Annotated[PathLike | Surface, argument("The tile's height map (best), its STL, or any scan.")],
    replica: Annotated[PathLike | Surface, argument("A scan of the print, in any position.")],
    *,
    deviation: Annotated[File, Option("Write the replica minus the design as heights: MAP.tif.")] = None,
    plot: Annotated[File, Option("Draw the deviation map: MAP.png.")] = None,
    force: Force = False,
    **options: Unpack[CompareOptions],
) -> Comparison:
    """Lay a scan of the replica on its design, at any shift and rotation, and measure what differs.

    The design is enlarged by ``scale`` first. The reading and preparing options are for the replica. The
    design gets the same filters, and the reading options if it needs them.

    >>> from topo.synthetic.samples import orange_peel
    >>> design = orange_peel()
    >>> shallow = Surface(0.9 * design.heights[50:250, 100:400], design.dx, design.dy)
    >>> found = compare(design, shallow)
    >>> round(found.rms_deviation / found.design_parameters.krms, 2)
    0.1
    """
    loading, scale = given(LoadOptions, options), settled(Scaled, options)["scale"]
    if loading.get("keep_peaks"):
        raise OptionError(f"{option('keep_peaks')} would filter the two unequally. Leave it out.")
    inputs = (*files_read(design, {}), *files_read(replica, loading))
    files = {
        role: Path(path) for role, path in (("deviation", deviation), ("plot", plot)) if path is not None
    }
    if "deviation" in files:
        writer_for(files["deviation"])
    if "plot" in files:
        from topo.pictures.style import check_picture_name

        check_picture_name(files["plot"])
    check_all(files.values(), force=force, inputs=inputs)

    fixed = design if isinstance(design, Surface) else _read_design(design, replica, given(Reading, options))
    if loading.get("auto"):
        loading = _mended(replica, loading)
    periodic, (unfiltered, moving) = _is_periodic(fixed), load_stages(replica, **loading)
    filters = {name: loading[name] for name in _FILTERS if name in loading}
    fixed = _filtered(fixed if scale is None else scaled(fixed, scale), filters, periodic=periodic)
    found = _register(fixed, moving, periodic=periodic)
    ratio = size_ratio(moving, fixed, found, periodic=periodic)
    # A curved form took the design's own long waves off the replica too. This puts them back.
    form = loading.get("form", "quadratic" if loading.get("imprint") else "plane")
    if FORMS[form] > 1:
        found = _register(
            fixed, unbent(moving, fixed, found, form=form, periodic=periodic), periodic=periodic
        )

    difference = found.aligned.after(Step("deviation"), found.aligned.heights - fixed.heights)
    shared = np.where(difference.measured, fixed.heights, np.nan)
    of_design, of_replica = (
        basic_parameters(
            prepare.remove_form(Surface(z, fixed.dx, fixed.dy), form="none" if periodic else form)
        )
        for z in (shared, shared + difference.heights)
    )
    result = Comparison(
        design=fixed,
        registration=found,
        deviation=difference,
        periodic=periodic,
        size_ratio=ratio,
        design_parameters=of_design,
        replica_parameters=of_replica,
        files=files,
        inputs=inputs,
        warnings=(),
    )
    noisy = None if "noise_scan" in loading else _noise_doubt(unfiltered, loading.get("lowpass", 0.0))
    # A design that holds its period several times fits as well in each, and rightly so.
    doubts = (
        *fixed.warnings,
        *moving.warnings,
        *found.warnings * (not periodic),
        *_doubts(result, moving, scale or 1, noisy),
    )
    result = replace(result, warnings=tuple(dict.fromkeys(doubts)))
    writers: dict[str, Writer] = {
        "deviation": partial(io.write, difference),
        "plot": partial(_write_plot, result),
    }
    write_together({path: writers[role] for role, path in files.items()}, force=force, inputs=inputs)
    return result

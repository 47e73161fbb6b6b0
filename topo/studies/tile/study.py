"""A periodic, printable tile from a scan: the call behind ``topo tile``."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Unpack

import predict
from topo.errors import OptionError, SurfaceError
from topo.files import PathLike
from topo.messages import Coded, option, restated
from topo.options import File, Force, Option, argument, given, settled, takes_options
from topo.options.scan import LoadOptions
from topo.options.ship import DragModel
from topo.options.tile import Facility, ShipToMatch, TileFiles, TileOptions
from topo.parameters import basic_parameters
from topo.pipeline import examine, files_read
from topo.studies.analyse import account_of, roughness_of
from topo.studies.ship.setup import resolve_function, resolve_ship
from topo.studies.tile.doubts import tile_doubts
from topo.studies.tile.facility import resolve_facility, similarity
from topo.studies.tile.files import name_files, write_files
from topo.studies.tile.result import Thinning, TileResult
from topo.studies.tile.shape import Shape, shape_of
from topo.surface import Surface
from topo.tiles import layout
from topo.tiles.fidelity import changes, check_print, misfit
from topo.tiles.periodic import Period, check_size, make_periodic, scaled
from topo.tiles.relief import Relief, thin
from topo.tiles.solid import engraving, tile_solid

_TOLERANCE_PER_KRMS = 0.05
_DRIFT = 0.2
_MARK_BORDER = 300


def _check_scaling(options: Mapping[str, Any], *, ship: bool) -> None:
    if "ks_plus" in options and (ship or "scale" in options):
        other = "the ship" if ship else option("scale")
        raise OptionError(f"{option('ks_plus')} and {other} each set the scale. Give one.")
    matching = ship or {"ks", "ks_plus"} & options.keys() or given(DragModel, options)
    if matching and not given(Facility, options):
        raise OptionError(
            f"A ship, {option('ks')}, {option('ks_plus')} and the drag model serve to match ks⁺, which "
            "needs the facility too. Add, for example, "
            f"{option(fluid='air', facility_speed='20m/s', fetch='4m')}; or give {option('scale')} alone."
        )


def _mesh(
    period: Period, pieces: Sequence[layout.Piece], shape: Shape, krms: float, seam_misfit: float
) -> Relief:
    """The relief, within what the walls and the underside leave of the triangles."""
    rows, columns = period.surface.shape
    others = 6 * sum(layout.whole(period).last) + len(engraving(None)[2]) + _MARK_BORDER
    return thin(
        period.surface,
        base=shape.base,
        tolerance=_TOLERANCE_PER_KRMS * krms if shape.tolerance is None else shape.tolerance,
        # Thinning must not be what takes the tile over a limit.
        drift=_DRIFT if seam_misfit > 1 else min(_DRIFT, 1 - seam_misfit),
        triangles=(shape.max_triangles - others) // math.prod(period.repeats),
        rows=[piece.first[1] % rows for piece in pieces],
        columns=[piece.first[0] % columns for piece in pieces],
    )


@takes_options
def tile(
    scan: Annotated[PathLike | Surface, argument("The scan to replicate.")],
    output: Annotated[
        File,
        Option("The solid to write, in mm: T.stl or T.3mf.", group="Files", aliases=("-o",), required=True),
    ] = None,
    *,
    force: Force = False,
    **options: Unpack[TileOptions],
) -> TileResult:
    """Make a scan periodic, scale it, and mesh it as a solid; write the files that are named.

    ``output`` and ``mould`` end in .stl or .3mf, and with either a preview and a record are written too. The
    scale is ``scale``, or else the one at which the facility has ``ks_plus`` or the ship's ks⁺, or else 1.
    ``ks`` is the scan's own, if it is known better than its parameters predict it.

    >>> from topo.synthetic.samples import orange_peel
    >>> made = tile(orange_peel(), scale=2, size="100mm,60mm")
    >>> round(made.size[0], 9), abs(made.changes["krms"]) < 0.03
    (0.1, True)
    """
    stated: dict[str, Any] = dict(options)
    shape, facility, model = shape_of(stated), resolve_facility(stated), settled(DragModel, stated)
    ship = given(ShipToMatch, stated)
    setup = resolve_ship(**ship, **given(DragModel, stated)) if ship else None
    _check_scaling(stated, ship=bool(setup))
    function = setup.function if setup else resolve_function(model["roughness_function"])
    correlation = setup.correlation if setup else model["correlation"]
    roughness = predict.Roughness(ks=stated["ks"]) if "ks" in stated else None
    scale, ks_plus = stated.get("scale"), stated.get("ks_plus")
    inputs = (*files_read(scan, stated), *(setup.inputs if setup else ()))
    asked = {"tile": output, **given(TileFiles, stated)}
    files = name_files(asked, split=shape.bed is not None, force=force, inputs=inputs)

    found = examine(scan, given(LoadOptions, stated), stylus=False)
    surface, measured, fitness = found.surface, found.parameters, found.fitness
    auto = account_of(found, correlation=correlation, setup=setup)
    check_size(surface.shape, "The scan has")
    if measured.krms <= 1e-9 * min(surface.dx, surface.dy):
        raise SurfaceError("The scan is flat, so there is nothing to replicate. Check that it holds heights.")
    warnings: list[Coded] = [*found.doubts, *(setup.warnings if setup else ())]
    flow = None
    if facility is not None:
        roughness = roughness or roughness_of(measured, surface, correlation=correlation)
        warnings += map(restated, roughness.estimate.warnings) if roughness.estimate else ()
        flow = similarity(roughness, facility, ship=setup, function=function, ks_plus=ks_plus, scale=scale)
    scale = flow.scale if flow else float(scale or 1)

    period, source = make_periodic(surface, scale=scale, size=shape.size), scaled(surface, scale)
    del found, surface
    whole = layout.whole(period)
    of_source, of_period = basic_parameters(source), basic_parameters(period.surface)
    pieces = (
        layout.split(period, bed=shape.bed, margin=shape.rim if "mould" in stated else 0) if shape.bed else ()
    )
    relief = _mesh(period, pieces, shape, of_period.krms, misfit(of_source, of_period))
    of_mesh = basic_parameters(relief.surface)
    result = TileResult(
        source=source,
        verdict=fitness.verdict,
        auto=auto,
        periodic=period.surface,
        mesh=relief.surface,
        solid=tile_solid(relief, whole, base=shape.base),
        scale=scale,
        size=(*whole.size, float(relief.surface.heights.max())),
        base=shape.base,
        repeats=period.repeats,
        source_parameters=of_source,
        window_parameters=period.window,
        tile_parameters=of_mesh,
        joints=period.joints,
        thinning=Thinning(
            tolerance=relief.error,
            rms_error=relief.rms_error,
            full_triangles=2 * math.prod(whole.last),
            capped=relief.capped,
            changes=changes(of_period, of_mesh),
        ),
        channel=predict.minimal_channel(of_mesh.kp, period=period.surface.size[1]),
        similarity=flow,
        print_check=check_print(relief.surface, shape.printer) if shape.printer else None,
        cover=None if shape.area is None else layout.cover(whole.size, shape.area),
        pieces=pieces,
        files=files,
        inputs=inputs,
        warnings=(),
    )
    doubts = tile_doubts(result, findings=fitness.findings, tolerance=shape.tolerance)
    result = replace(result, warnings=(*period.surface.warnings, *warnings, *doubts))
    return write_files(result, relief, whole, shape, force=force)

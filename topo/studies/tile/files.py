"""A tile's files: named and checked before the work, then written all or not at all."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from topo import io
from topo.errors import WriteError
from topo.files import PathLike, Writer, check_all, write_together
from topo.io.formats import writer_for
from topo.messages import Notice
from topo.results import to_json
from topo.studies.tile.result import TileResult
from topo.studies.tile.shape import Shape
from topo.surface import Surface
from topo.tiles.layout import Piece
from topo.tiles.relief import Relief
from topo.tiles.solid import WRITERS, Solid, mould_solid, tile_solid

_PIECE = "_piece"
_SOLIDS = ("tile", "mould")


def _earlier_pieces(solid: Path) -> list[Path]:
    name = re.compile(re.escape(solid.stem + _PIECE) + r"\d+" + re.escape(solid.suffix), re.IGNORECASE)
    found = solid.parent.iterdir() if solid.parent.is_dir() else ()
    return sorted(path for path in found if name.fullmatch(path.name))


def name_files(
    asked: Mapping[str, PathLike | None], *, split: bool, force: bool, inputs: Sequence[Path]
) -> dict[str, Path]:
    """The files by what they hold. The preview and the record go beside the first solid unless named."""
    files = {role: Path(path) for role, path in asked.items() if path is not None}
    solids = [files[role] for role in _SOLIDS if role in files]
    for path in solids:
        if path.suffix.lower() not in WRITERS:
            raise WriteError(f"{path} is not a solid's name. End it with {' or '.join(WRITERS)}.")
    if "heightmap" in files:
        writer_for(files["heightmap"])
    if "preview" in files:
        from topo.pictures.style import check_picture_name

        check_picture_name(files["preview"])
    if solids:
        files.setdefault("preview", solids[0].with_name(f"{solids[0].name}.preview.png"))
        files.setdefault("record", solids[0].with_name(f"{solids[0].name}.record.json"))
    pieces = [piece for path in solids if split for piece in _earlier_pieces(path)]
    check_all([*files.values(), *pieces], force=force, inputs=inputs)
    return files


def _write_solid(make: Callable[[], Solid], role: str, path: Path) -> None:
    WRITERS[path.suffix.lower()](make(), path, f"hulltopo {role}; UNITS=mm; VIEW=+z; flow along +x")


def _write_heightmap(result: TileResult, path: Path) -> None:
    period = result.periodic
    heights = np.tile(period.heights, result.repeats[::-1])
    io.write(Surface(heights, period.dx, period.dy, period.steps), path)


def _write_preview(result: TileResult, path: Path) -> None:
    from topo.pictures.tiles import preview

    picture = preview(result.mesh, repeats=result.repeats)
    if path.suffix.lower() == ".png":
        picture.save(path, compress_level=3)
    else:
        from topo.pictures.style import figure_of

        figure_of(picture).savefig(path)


def write_files(result: TileResult, relief: Relief, whole: Piece, shape: Shape, *, force: bool) -> TileResult:
    """Write ``result.files`` and the pieces, and return the result with the pieces among its files."""
    files, writers = dict(result.files), dict[str, Writer]()
    makers = {"tile": partial(tile_solid, base=shape.base), "mould": partial(mould_solid, wall=shape.rim)}
    stale = []
    for role in (role for role in _SOLIDS if role in result.files):
        path = files[role]
        make = (lambda: result.solid) if role == "tile" else partial(makers[role], relief, whole)
        writers[role] = partial(_write_solid, make, role)
        for piece in result.pieces:
            name = f"{role} piece {piece.number}"
            files[name] = path.with_stem(f"{path.stem}{_PIECE}{piece.number:02d}")
            writers[name] = partial(_write_solid, partial(makers[role], relief, piece), name)
        stale += [old.name for old in _earlier_pieces(path) if old not in files.values()]
    message = f"Pieces of an earlier tile are left, and do not fit this one: {', '.join(stale)}. Delete them."
    doubts = (Notice("stale-pieces", message),) if stale else ()
    result = replace(result, files=files, warnings=(*result.warnings, *doubts))
    writers["heightmap"] = partial(_write_heightmap, result)
    writers["preview"] = partial(_write_preview, result)
    writers["record"] = lambda path: path.write_text(to_json(result, kind="tile") + "\n", encoding="utf-8")
    write_together({path: writers[role] for role, path in files.items()}, force=force, inputs=result.inputs)
    return result

"""Closed solids round a relief (the tile, a piece of it, or their mould), their marks and their files.

The underside is engraved with an arrow along the flow and a piece's number. Binary STL and 3MF are both
written in millimetres.

A solid is a rough face, a run of rectangular rings that lead from its border down to the underside, and the
engraved mark inside the last ring. Neighbouring parts share their vertices, so the solid is closed by
construction.
"""

import itertools
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import IO

import numpy as np

from topo.blocks import map_ahead
from topo.io.meshes import FACET
from topo.surface import Array
from topo.tiles.layout import Piece
from topo.tiles.relief import MM, Bisection, Grid, Indices, Relief

_MARK_SHARE = 0.6
_MARK_HEIGHT = 25e-3
_MARK_DEPTH = 0.5e-3

# Strokes on a field 4 wide and 8 high, as x and y digits.
_DIGITS = (
    "10 30 41 47 38 18 07 01 10",
    "06 28 20",
    "07 18 38 47 45 00 40",
    "07 18 38 47 45 34 14 34 43 41 30 10 01",
    "30 38 02 42",
    "48 08 05 35 44 41 30 10 01",
    "38 18 06 01 10 30 41 44 35 05",
    "08 48 10",
    "14 05 07 18 38 47 45 34 14 03 01 10 30 41 43 34",
    "10 30 42 47 38 18 07 04 13 43",
)
_ARROW = ((0, 4), (14, 4), (10, 7), (14, 4), (10, 1))
_ARROW_WIDTH, _DIGIT_WIDTH, _HEIGHT, _MARGIN = 14, 7, 8, 2
_HALF_STROKE = 0.75
_NODES_PER_UNIT = 4

_BLOCK = 2**14

_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_MODEL = "3D/3dmodel.model"
_PARTS = {
    "[Content_Types].xml": f'{_XML}<Types xmlns="{_PACKAGE}/content-types">'
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    '<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>'
    "</Types>",
    "_rels/.rels": f'{_XML}<Relationships xmlns="{_PACKAGE}/relationships"><Relationship Id="rel0" '
    f'Target="/{_MODEL}" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>'
    "</Relationships>",
}


@dataclass(frozen=True, eq=False)
class Solid:
    """Vertices in millimetres, in single precision; faces anticlockwise from outside."""

    vertices: Grid
    faces: Indices


@dataclass(frozen=True, eq=False)
class _Ring:
    """Vertex numbers anticlockwise from the origin's corner. ``turn`` runs from 0 to 4, by 1 on each side."""

    numbers: Indices
    turn: Array


class _Builder:
    def __init__(self) -> None:
        self.vertices: list[Array] = []
        self.faces: list[Indices] = []

    def add(self, xy: Array, z: Array | float) -> Indices:
        first = sum(map(len, self.vertices))
        self.vertices.append(np.column_stack([xy, np.broadcast_to(z, len(xy))]))
        return np.arange(first, first + len(xy), dtype=np.int32)

    def sheet(self, nodes: Indices, xy: Array, z: Array, faces: Indices) -> _Ring:
        """Add a mesh over a rectangle of nodes, and return its border."""
        numbers = self.add(xy, z)
        self.faces.append(faces + numbers[0])
        u, v = (nodes / nodes.max(axis=0)).T
        turn = np.select([v == 0, u == 1, v == 1, u == 0], [u, 1 + v, 3 - u, 4 - v], np.nan)
        border = np.flatnonzero(np.isfinite(turn))
        border = border[np.argsort(turn[border])]
        return _Ring(numbers[border], turn[border])

    def join(self, *rings: _Ring) -> None:
        """Fill the band between each ring and the next, always stepping to whichever vertex comes first."""
        for inner, outer in itertools.pairwise(rings):
            goals = np.concatenate([inner.turn[1:], [4], outer.turn[1:], [4]])
            on_inner = np.argsort(goals, kind="stable") < len(inner.turn)
            i, o = np.cumsum(on_inner), np.cumsum(~on_inner)
            inner_at, outer_at = (np.append(ring.numbers, ring.numbers[0]) for ring in (inner, outer))
            reached = np.where(on_inner, inner_at[i], outer_at[o])
            self.faces.append(np.column_stack([inner_at[i - on_inner], outer_at[o - ~on_inner], reached]))

    def underside(self, size: Array, *, thickness: float, number: int | None) -> _Ring:
        """Add the mark in the middle of the underside, and return its border."""
        nodes, depths, faces = engraving(number)
        cells = nodes.max(axis=0)
        step = min(*(_MARK_SHARE * size / cells), _MARK_HEIGHT / MM / cells[1])
        depth = min(_MARK_DEPTH, thickness / 3) / MM
        return self.sheet(nodes, size / 2 + (nodes - cells / 2) * step, depths * depth, faces[:, ::-1])

    def solid(self) -> Solid:
        return Solid(np.concatenate(self.vertices).astype(np.float32), np.concatenate(self.faces))


def _face(relief: Relief, piece: Piece) -> tuple[Indices, Array, Indices]:
    """The nodes, heights and faces of a piece, from as many periods as it reaches into."""
    period, low, high = np.array(relief.surface.shape[::-1]), np.array(piece.first), np.array(piece.last)
    if not low.any() and np.array_equal(high, period):
        return relief.nodes.copy(), relief.z.astype(np.float64), relief.faces
    width = int(high[0] - low[0]) + 1
    keys, heights, faces, count = [], [], [], 0
    for copy in itertools.product(*map(range, low // period, -(-high // period))):
        nodes = relief.nodes + (period * copy - low)
        inside = ((nodes >= 0) & (nodes <= high - low)).all(axis=1)
        number = (count + np.cumsum(inside) - 1).astype(np.int32)
        faces.append(number[relief.faces.compress(np.logical_and.reduce([*inside[relief.faces.T]]), axis=0)])
        keys.append(nodes[inside, 1].astype(np.int64) * width + nodes[inside, 0])
        heights.append(relief.z[inside])
        count += len(keys[-1])
    unique, first, merged = np.unique(np.concatenate(keys), return_index=True, return_inverse=True)
    nodes = np.column_stack([unique % width, unique // width]).astype(np.int32)
    z = np.concatenate(heights)[first].astype(np.float64)
    return nodes, z, merged.astype(np.int32)[np.concatenate(faces)]


def tile_solid(relief: Relief, piece: Piece, *, base: float) -> Solid:
    """The piece on a flat underside at z = 0, with upright walls, and a corner at the origin."""
    nodes, z, faces = _face(relief, piece)
    size = np.array(piece.size) / MM
    xy = nodes / nodes.max(axis=0) * size
    parts = _Builder()
    edge = parts.sheet(nodes, xy, z, faces)
    foot = _Ring(parts.add(xy[edge.numbers], 0), edge.turn)
    parts.join(edge, foot, parts.underside(size, thickness=base, number=piece.number))
    return parts.solid()


def mould_solid(relief: Relief, piece: Piece, *, wall: float) -> Solid:
    """The tray whose hollow is the piece, turned over about x. Its rim and its floor are ``wall`` thick.

    Filled to the brim it casts the piece with its base. The rim has no draft, so that the casts meet.
    """
    nodes, z, faces = _face(relief, piece)
    nodes[:, 1] = nodes[:, 1].max() - nodes[:, 1]
    size, rim = np.array(piece.size) / MM, wall / MM
    xy, brim = nodes / nodes.max(axis=0) * size + rim, float(relief.z.max()) + rim
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * (size + 2 * rim)
    parts = _Builder()
    edge = parts.sheet(nodes, xy, brim - z, faces[:, ::-1])
    parts.join(
        edge,
        _Ring(parts.add(xy[edge.numbers], brim), edge.turn),
        *(_Ring(parts.add(corners, level), np.arange(4.0)) for level in (brim, 0)),
        parts.underside(size + 2 * rim, thickness=wall, number=piece.number),
    )
    return parts.solid()


def _depths(number: int | None) -> Array:
    """The share of the full depth at each node, as the reader sees it: rows run up, columns to the right."""
    text = "" if number is None else str(number)
    lines = [[complex(*point) for point in _ARROW]]
    for place, digit in enumerate(text):
        left = _ARROW_WIDTH + 3 + place * _DIGIT_WIDTH
        lines.append([complex(left + int(xy[0]), int(xy[1])) for xy in _DIGITS[int(digit)].split()])
    y, x = (
        np.arange(-_MARGIN * _NODES_PER_UNIT, (extent + _MARGIN) * _NODES_PER_UNIT + 1) / _NODES_PER_UNIT
        for extent in (_HEIGHT, _ARROW_WIDTH + len(text) * _DIGIT_WIDTH)
    )
    nodes = x + 1j * y[:, None]
    distance = np.full(nodes.shape, np.inf)
    for start, end in itertools.chain.from_iterable(map(itertools.pairwise, lines)):
        along = np.clip(((nodes - start) / (end - start)).real, 0, 1)
        distance = np.minimum(distance, np.abs(nodes - start - along * (end - start)))
    return np.clip((_HALF_STROKE - distance) * _NODES_PER_UNIT + 0.5, 0, 1)


@cache
def engraving(number: int | None) -> tuple[Indices, Array, Indices]:
    """The mark as a mesh seen from above: each vertex's [column, row] and share of the depth, and the faces.

    It is mirrored in y. So, with the solid turned over about the flow direction, the arrow points to the
    right and the number stands upright.
    """
    depths = _depths(number)[::-1]
    grid = Bisection(depths.shape)
    vertices = grid.priorities(grid.pad(depths), rows=(), columns=()) > 0
    kept = vertices[grid.inner]
    return np.argwhere(kept)[:, ::-1].astype(np.int32), depths[kept], grid.triangles(vertices)


def write_stl(solid: Solid, path: Path, title: str) -> None:
    """``title`` is the header: ASCII, at most 80 characters, and not beginning with "solid"."""

    def facets(start: int) -> Grid:
        corners = solid.vertices.take(solid.faces[start : start + _BLOCK], axis=0)
        a, b, c = corners.transpose(1, 2, 0).astype(np.float64, order="C")
        normals = np.cross(b - a, c - a, axis=0)
        block = np.zeros(len(corners), FACET)
        block["corners"], block["normal"] = corners, (normals / np.sqrt(sum(normals**2))).T
        return block

    with path.open("wb") as file:
        file.write(title.encode("ascii")[:80].ljust(80) + len(solid.faces).to_bytes(4, "little"))
        for _, block in map_ahead(facets, range(0, len(solid.faces), _BLOCK)):
            file.write(block.data)


def _write_elements(file: IO[bytes], element: str, rows: Grid) -> None:
    for start in range(0, len(rows), _BLOCK):
        block = rows[start : start + _BLOCK]
        file.write((element * len(block) % tuple(block.ravel().tolist())).encode())


def write_3mf(solid: Solid, path: Path, title: str) -> None:
    """``title`` must hold no character that XML reserves. Nine digits keep every single-precision value."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as package:
        for name, text in _PARTS.items():
            package.writestr(name, text)
        # Some slicers cannot read ZIP64, so it is used only where the model may pass 2 GiB.
        with package.open(_MODEL, "w", force_zip64=len(solid.faces) > 2e7) as file:
            file.write(
                f'{_XML}<model unit="millimeter" xml:lang="en-US" '
                'xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">'
                f'<metadata name="Title">{title}</metadata>'
                '<resources><object id="1" type="model"><mesh><vertices>\n'.encode()
            )
            _write_elements(file, '<vertex x="%.9g" y="%.9g" z="%.9g"/>\n', solid.vertices)
            file.write(b"</vertices><triangles>\n")
            _write_elements(file, '<triangle v1="%d" v2="%d" v3="%d"/>\n', solid.faces)
            file.write(b'</triangles></mesh></object></resources><build><item objectid="1"/></build></model>')


WRITERS: Mapping[str, Callable[[Solid, Path, str], None]] = {".stl": write_stl, ".3mf": write_3mf}

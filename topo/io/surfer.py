"""Surfer's grids: text (DSAA), and binary of version 6 (DSBB) and 7 (DSRB). None states a unit."""

import struct
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np

from topo.io.limits import check_fills, check_points, parsing, read_array
from topo.io.options import ReadOptions
from topo.io.raw import RawGrid, to_surface
from topo.io.text import read_numbers
from topo.surface import Surface

# Surfer takes any value from this one up for a blank node.
_BLANK = 1.7014e38


def read_surfer(path: Path, options: ReadOptions) -> Surface:
    with parsing(path, "a Surfer grid"), path.open("rb") as file:
        kind, size = file.read(4), path.stat().st_size
        if kind == b"DSRB":
            raw = _version_7(file, size, path)
        elif kind == b"DSBB":
            header = struct.unpack("<2h6d", file.read(52))
            count = check_points(header[:2], path)
            values = read_array(file, np.dtype("<f4"), [max(count, (size - 56) // 4)], path, held=size - 56)
            raw = _by_limits(header, values, path)
        else:
            numbers = read_numbers(path, after="DSAA")
            raw = _by_limits(numbers[:8].tolist(), numbers[8:], path)
        raw = replace(raw, values=np.where(raw.values >= _BLANK, np.nan, raw.values))
    return to_surface(raw, path, options)


def _by_limits(header: Sequence[float], values: np.ndarray, path: Path) -> RawGrid:
    """The header is the columns and rows, then the least and greatest x, y and z of the nodes."""
    columns, rows, left, right, bottom, top, _, _ = header
    shape = int(rows), int(columns)
    check_fills(path, claimed=check_points(shape, path), held=values.size)
    pitch = (right - left) / max(columns - 1, 1), (top - bottom) / max(rows - 1, 1)
    return RawGrid(values=values.reshape(shape), format="surfer", pitch=pitch)


def _version_7(file: IO[bytes], size: int, path: Path) -> RawGrid:
    """Sections, each with a tag and a length. GRID describes the DATA that follows it."""
    file.seek(0)
    tag, length = b"", 0
    while tag != b"GRID":
        file.seek(length, 1)
        tag, length = struct.unpack("<4sI", file.read(8))
    rows, columns, _, _, dx, dy, _, _, _, blank = struct.unpack_from("<2i8d", file.read(min(length, 1024)))
    if file.read(8)[:4] != b"DATA":
        raise ValueError("no data follow the description of the grid")
    check_points((rows, columns), path)
    values = read_array(file, np.dtype("<f8"), (rows, columns), path, held=size - file.tell())
    return RawGrid(values=values, format="surfer", pitch=(dx, dy), invalid=(blank,))

"""Surface data files (ISO 25178-71, and its BCR and NIST forms), as text or binary, in metres."""

import io
import re
import struct
from pathlib import Path
from typing import IO

import numpy as np

from topo.decoding import decode
from topo.errors import ReadError
from topo.io.limits import COPY_AGAIN, check_fills, check_holds, check_points, parsing, read_array
from topo.io.options import ReadOptions
from topo.io.raw import RawGrid, to_surface
from topo.surface import Surface

_TYPES = ("u1", "<u2", "<u4", "<f4", "i1", "<i2", "<i4", "<f8")
_FIELDS = ("numpoints", "numprofiles", "xscale", "yscale", "zscale", "zresolution", "compression", "datatype")
_LONGEST_SCAN = 20.0
_CHUNK_BYTES = 2**22

Header = dict[str, float]


def read_sdf(path: Path, options: ReadOptions) -> Surface:
    with parsing(path, "SDF"), path.open("rb") as file:
        version = file.read(24).upper()
        header, values = _binary(file, version[:8], path) if version.startswith(b"B") else _text(file, path)
    raw = RawGrid(
        values=values,
        format="sdf",
        pitch=(header.get("xscale", 0.0), header.get("yscale", 0.0)),
        xy_unit=1.0,
        z_unit=1.0,
        z_step=header.get("zscale") or None,
        invalid=_reserved(header, version),
        longest=_LONGEST_SCAN,
    )
    return to_surface(raw, path, options)


def _reserved(header: Header, version: bytes) -> tuple[float, ...]:
    """ISO marks a bad point with the least value of the type, and BCR with the greatest.

    The other end is a height: writers scale the highest peak to it.
    """
    if header.get("datatype") not in range(len(_TYPES)):
        return ()
    dtype = np.dtype(_TYPES[int(header["datatype"])])
    if dtype.kind == "f":
        return float(np.finfo(dtype).min), float(np.finfo(dtype).max), 3.4e38, 1.7e308
    limits = np.iinfo(dtype)
    return (limits.max if dtype.kind == "u" or b"BCR" in version.replace(b"\0", b"")[:12] else limits.min,)


def _shape(header: Header, path: Path) -> tuple[int, int]:
    if not {"numpoints", "numprofiles"} <= header.keys():
        raise ReadError(f"{path.name} is an SDF file without NumPoints or NumProfiles. {COPY_AGAIN}")
    if header.get("compression"):
        raise ReadError(f"{path.name} is a compressed SDF file. Export it without compression, or as X3P.")
    shape = int(header["numprofiles"]), int(header["numpoints"])
    check_points(shape, path)
    return shape


def _binary(file: IO[bytes], version: bytes, path: Path) -> tuple[Header, np.ndarray]:
    file.seek(len(version))
    layout = struct.Struct("<34x2I4d2Bx" if version.endswith(b"ISO-2.0") else "<34x2H4d2Bx")
    check_holds(path, claimed=8 + layout.size, held=path.stat().st_size, what="bytes of header")
    header = dict(zip(_FIELDS, layout.unpack(file.read(layout.size)), strict=True))
    shape = _shape(header, path)
    if header["datatype"] >= len(_TYPES):
        raise ReadError(f"{path.name} has the unknown SDF data type {header['datatype']}. {COPY_AGAIN}")
    dtype = np.dtype(_TYPES[header["datatype"]])
    return header, read_array(file, dtype, shape, path, held=path.stat().st_size - file.tell())


def _text(file: IO[bytes], path: Path) -> tuple[Header, np.ndarray]:
    file.seek(0)
    head = file.read(_CHUNK_BYTES)
    if b"\0" in head[:8]:  # saved by an editor as UTF-16
        return _text(io.BytesIO(decode(head + file.read()).replace("\0", "").encode()), path)
    end = re.search(rb"[\r\n][ \t]*\*", head)
    if end is None:
        raise ReadError(f"{path.name} is a truncated SDF file: no '*' ends its header. {COPY_AGAIN}")
    pairs = re.findall(
        r"[\r\n][ \t]*(\w+)[ \t]*=[ \t]*([^\s;]+)", head[: end.start()].decode("latin-1").lower()
    )
    header = {key: float(value.replace(",", ".")) for key, value in pairs if key in _FIELDS}
    rows, columns = _shape(header, path)

    file.seek(end.end())
    parts, closed = [], False
    while not closed and (chunk := file.read(_CHUNK_BYTES) + file.readline()):
        chunk, star, _ = re.sub(rb";[^\r\n]*", b"", chunk).partition(b"*")
        cells = chunk.upper().replace(b"BAD", b"NAN").replace(b",", b".").replace(b"\x1a", b"").split()
        parts.append(np.array(cells, dtype=np.float64))
        closed = bool(star)
    values = np.concatenate(parts) if parts else np.empty(0)
    check_fills(path, claimed=rows * columns, held=values.size)
    return header, values.reshape(rows, columns)

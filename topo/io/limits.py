"""Refusing a file: one that is damaged, asks too much of the machine, or is no scan whatever its name."""

import logging
import math
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from topo.decoding import decode
from topo.errors import ReadError, TopoError

MAX_POINTS = 1_000_000_000
MAX_UNPACKED_BYTES = 32 * 2**30
MAX_HEADER_BYTES = 16 * 2**20
# Measured heights pack by 2 to 20 times. Only a file of nearly nothing but one value packs by hundreds.
MAX_PACKING = 200
ALWAYS_UNPACKED_BYTES = 256 * 2**20
_READ_BYTES = 2**20

COPY_AGAIN = "Copy or export it again."

_PICTURES = {
    rb"\xff\xd8\xff": "JPEG",
    rb"GIF8[79]a": "GIF",
    rb"BM....\0\0\0\0": "BMP",
    rb"RIFF....WEBP": "WebP",
    rb"....ftyp(heic|heix|mif1|avif)": "HEIF",
}
_UNPACK = "Unpack it, and name the scan inside."
_OTHERS = {
    rb"%PDF-": "a PDF document. Export the height data from the instrument's program, not its report.",
    rb"\x1f\x8b\x08|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": f"a compressed file. {_UNPACK}",
    rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar|PK\x05\x06": f"an archive. {_UNPACK}",
    rb"# vtk DataFile": "a VTK data set. In ParaView, save its points as CSV or its surface as PLY.",
    rb"glTF": "a glTF model. Export it as PLY, STL or OBJ.",
    rb"ISO-10303-21": "a STEP model, which has no measured points. Export the scan as PLY or STL.",
    rb"\x80[\x02-\x05][\x95c}\](]": "a Python pickle, which is never loaded. Save the array with numpy.save.",
    rb"version https://git-lfs": "a Git LFS pointer, not the scan itself. Fetch that with git lfs pull.",
    rb"\s*<(!DOCTYPE html|!doctype html|html)": "a web page, as a failed download leaves. Download it again.",
    rb"(\xef\xbb\xbf)?\s*<\?xml": "an XML document. Export the heights as X3P or CSV.",
    rb"\0{512}": "blank: it starts with nothing but zero bytes, as a failed copy does. Copy it again.",
}


def check_points(shape: Sequence[int], path: Path) -> int:
    """The number of points in a grid or cloud of this shape. Call it before making room for them."""
    size = " × ".join(str(int(n)) for n in shape)
    if min(shape, default=0) < 1:
        raise ReadError(f"{path.name} holds no points: its size is {size or 0}. {COPY_AGAIN}")
    points = math.prod(map(int, shape))
    if points > MAX_POINTS:
        raise ReadError(
            f"{path.name} claims {size} points, and the limit is {MAX_POINTS:,}. "
            "If its header is right, export a part of the scan."
        )
    return points


def check_holds(path: Path, *, claimed: int, held: int, what: str = "bytes of data") -> None:
    """Refuse a file whose header claims more than follows it."""
    if claimed > held:
        raise ReadError(
            f"{path.name} is truncated: its header claims {claimed:,} {what}, "
            f"and it holds {max(held, 0):,}. {COPY_AGAIN}"
        )


def check_fills(path: Path, *, claimed: int, held: int, what: str = "points") -> None:
    """As ``check_holds``, and refuse more too, since the header's size is then not that of the rows."""
    check_holds(path, claimed=claimed, held=held, what=what)
    if held > claimed:
        raise ReadError(f"{path.name} holds {held:,} {what}, and its header says {claimed:,}. {COPY_AGAIN}")


def check_unpacked(path: Path, unpacked: int) -> None:
    """Refuse a compressed file that would unpack to far too many bytes."""
    packed = path.stat().st_size
    if unpacked > min(MAX_UNPACKED_BYTES, max(ALWAYS_UNPACKED_BYTES, MAX_PACKING * packed)):
        raise ReadError(
            f"{path.name} has {packed:,} bytes and would unpack to {unpacked:,}, far too much for a scan of "
            "that size. If it is one, crop it to what was measured or save it without compression."
        )


def read_array(
    file: IO[bytes], dtype: np.dtype, shape: Sequence[int], path: Path, *, held: int
) -> np.ndarray:
    """The next bytes of a file as an array, without a second copy. ``held`` is how many bytes are left."""
    size = math.prod(shape) * dtype.itemsize
    check_holds(path, claimed=size, held=held)
    buffer = np.empty(size, np.uint8)
    for start in range(0, size, _READ_BYTES):
        data = file.read(min(_READ_BYTES, size - start))
        if len(data) < min(_READ_BYTES, size - start):
            check_holds(path, claimed=size, held=start + len(data))
        buffer[start : start + len(data)] = np.frombuffer(data, np.uint8)
    return buffer.view(dtype).reshape(shape)


@contextmanager
def quiet(library: str) -> Iterator[None]:
    """Keep what a library logs about a file off the terminal, where ours is the one message."""
    logger, handler = logging.getLogger(library), logging.NullHandler()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@contextmanager
def parsing(path: Path, what: str) -> Iterator[None]:
    """Within this block, whatever a library raises on a damaged file becomes a ReadError."""
    try:
        yield
    except (TopoError, MemoryError, PermissionError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
        raise ReadError(
            f"{path.name} cannot be read as {what}: it is damaged or truncated ({cause}). {COPY_AGAIN}"
        ) from error


@contextmanager
def open_archive(path: Path, what: str) -> Iterator[zipfile.ZipFile]:
    """A zip archive of checked size, within ``parsing``."""
    with parsing(path, what), zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        check_unpacked(path, sum(member.file_size for member in members))
        if any(member.flag_bits & 1 for member in members):
            raise ReadError(f"{path.name} is protected by a password. Save it without one.")
        # Only with these methods does zipfile keep to the declared size while it unpacks.
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise ReadError(f"{path.name} is packed by an unusual method. Save it as an ordinary zip.")
        yield archive


def parse_xml(data: bytes, path: Path) -> Element:
    """The root, without namespaces. The declared encoding is not believed: it is often wrong."""
    try:
        root: Element = ElementTree.fromstring(decode(data).strip("\0 \t\n"))
    except DefusedXmlException as error:
        raise ReadError(
            f"{path.name} declares XML entities, which no scan needs and which are never expanded. "
            "Export it again from the instrument."
        ) from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def text_of(element: Element, where: str = ".") -> str:
    """The text of an element or of one below it; empty if there is none."""
    return (element.findtext(where) or "").strip()


def picture_error(path: Path, what: str = "a colour picture") -> ReadError:
    return ReadError(
        f"{path.name} is {what}, such as a photograph or a false-colour view, and holds no heights. "
        "Export the height data itself: as X3P, CSV, or a 16-bit or floating-point TIFF."
    )


def refuse_non_scan(path: Path, head: bytes) -> None:
    """Name a file for what it is, if its first bytes show it to be no scan."""
    for magic, name in _PICTURES.items():
        if re.match(magic, head, re.DOTALL):
            raise picture_error(path, f"a {name} picture")
    for magic, message in _OTHERS.items():
        if re.match(magic, head, re.DOTALL):
            raise ReadError(f"{path.name} is {message}")

"""Voxel stacks: a TIFF of many pages, or a folder of slices, and what their descriptions say of them.

Slices are read one at a time.
"""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import tifffile

from topo.errors import OptionError, ReadError, SurfaceError
from topo.io.images import grey, has_alpha
from topo.io.limits import check_holds, check_points, check_unpacked, parse_xml, parsing, quiet
from topo.io.options import ReadOptions
from topo.io.raw import override_warning, unused_options
from topo.io.tiff import check_all_pages, named_unit, scales
from topo.messages import Notice, option
from topo.reconstruct import from_voxels
from topo.surface import Step, Surface
from topo.units import as_option

MAX_VOXELS = 2**38
_TIFFS = (".tif", ".tiff")
_NUMBERED = re.compile(r"(.*?)(\d+)(\D*)")


@dataclass(frozen=True)
class Header:
    """The voxel's x, y and z in metres, and the number of slices; None where the file does not say."""

    voxel: tuple[float | None, ...] = (None, None, None)
    slices: int | None = None


def header_of(tiff: tifffile.TiffFile, path: Path) -> Header:
    page, fields = tiff.pages.first, scales(tiff, path)
    unit = fields.get("xy_unit")
    across = [step * unit for step in fields["pitch"]] if unit and "pitch" in fields else [None, None]
    between, counts = None, {}
    if page.is_ome and (pixels := parse_xml(page.description.encode(), path).find(".//Pixels")) is not None:
        between = float(pixels.get("PhysicalSizeZ", 0)) * (
            named_unit(pixels.get("PhysicalSizeZUnit", "µm")) or 0
        )
        counts = {axis: int(pixels.get(f"Size{axis}", 1)) for axis in "ZCT"}
    elif stored := tiff.imagej_metadata:
        # ImageJ leaves out a spacing of one unit, but also one that was never set.
        cubes = across[0] is not None and across[0] == unit
        between = abs(float(stored.get("spacing", cubes))) * (named_unit(stored.get("zunit")) or unit or 0)
        counts = {name: int(stored.get(name, 1)) for name in ("slices", "channels", "frames")}
        if max(counts.values()) == 1:
            counts = {"slices": int(stored.get("images", 1))}
    elif page.description.startswith('{"shape"'):
        shape = json.loads(page.description)["shape"]
        counts = {str(axis): int(count) for axis, count in enumerate(shape[: -len(page.shape)])}
    if sum(count > 1 for count in counts.values()) > 1:
        raise ReadError(f"{path.name} holds several channels or times of a stack. Save one of them alone.")
    voxel = tuple(length if length and 1e-12 < length < 100 else None for length in (*across, between))
    return Header(voxel, max(counts.values(), default=None))


@dataclass(frozen=True)
class Stack:
    path: Path
    count: int
    load: Callable[[int], np.ndarray]
    header: Header
    shape: tuple[int, ...] = ()

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, index: int) -> np.ndarray:
        with parsing(self.path, f"a stack, at slice {index + 1}"):
            image = self.load(index)
        if self.shape and image.shape != self.shape:
            raise ReadError(
                f"Slice {index + 1} of {self.path.name} has {image.shape[0]} × {image.shape[1]} pixels, and "
                f"the first has {self.shape[0]} × {self.shape[1]}. Keep only the slices of one stack "
                "together."
            )
        return image


def read_stack(path: Path, options: ReadOptions) -> Surface:
    """A multi-page TIFF, or a folder of numbered TIFF, PNG or BMP slices."""
    with quiet("tifffile"), _folder(path) if path.is_dir() else _pages(path) as stack:
        return to_surface(stack, options)


def to_surface(stack: Stack, options: ReadOptions, *, format: str = "stack") -> Surface:
    """Find the wall in the slices, and record the ``read`` step before the others."""
    stack, path = replace(stack, shape=stack[0].shape), stack.path
    if len(stack) * np.prod(stack.shape, dtype=float) > MAX_VOXELS:
        raise ReadError(
            f"{path.name} claims more than the limit of {MAX_VOXELS:,} voxels. Crop it to the wall."
        )
    voxel, warnings = _voxel(stack.header, path, options)
    try:
        surface = from_voxels(stack, voxel=voxel, threshold=options.threshold, view=options.view)
    except SurfaceError as error:
        raise SurfaceError(f"{path.name}: {error}") from error
    unused = dict.fromkeys(("pixel", "unit", "z_unit", "z_scale"), "voxel") | {"grid": "lowpass"}
    warnings += unused_options(path, options, "a voxel stack", invalid=None, **unused)
    step = Step("read", {"file": path.name, "format": format, "voxels": [*stack.shape[::-1], len(stack)]})
    return replace(surface, steps=(step, *surface.steps), warnings=(*warnings, *surface.warnings))


def _voxel(header: Header, path: Path, options: ReadOptions) -> tuple[tuple[float, ...], list[Notice]]:
    stated = tuple(length for length in header.voxel if length)
    typed = ",".join(map(as_option, stated))
    if options.voxel and len(stated) == 3 and not np.allclose(stated, options.voxel, rtol=1e-3, atol=0):
        return options.voxel, [override_warning("voxel", path, f"which states {typed}")]
    if options.voxel or len(stated) == 3:
        return options.voxel or stated, []
    if all(header.voxel[:2]):
        raise OptionError(
            f"{path.name} states the size of its pixels but not the distance between its slices. If the "
            f"voxels are cubes, add {option(voxel=as_option(stated[0]))}; otherwise give all three, as in "
            f"{option(voxel=f'{typed},50um')}.",
            options={"voxel": as_option(stated[0])},
        )
    folder = " (For a folder of separate scans, use topo batch.)" if path.is_dir() else ""
    raise OptionError(
        f"{path.name} is a stack of slices that does not state its voxel size; dots per inch are not one. "
        f"Add it from the scanner's log, as in {option(voxel='20um')}, or {option(voxel='20um,20um,40um')} "
        f"for x, y and slices.{folder}",
        options={"voxel": "20um"},
    )


@contextmanager
def _pages(path: Path) -> Iterator[Stack]:
    with parsing(path, "a TIFF stack"):
        tiff = tifffile.TiffFile(path)
    with tiff:
        with parsing(path, "a TIFF stack"):
            first, header = tiff.pages.first, header_of(tiff, path)
            count, load = _page_reader(tiff, header, path)
            check_holds(path, claimed=header.slices or count, held=count, what="slices")
            _check_page(first, path)
        yield Stack(path, count, load, header)


def _page_reader(
    tiff: tifffile.TiffFile, header: Header, path: Path
) -> tuple[int, Callable[[int], np.ndarray]]:
    first, size = tiff.pages.first, tiff.filehandle.size
    if first.imagedepth > 1:
        _check_page(first, path)
        volume = first.asarray()
        return len(volume), lambda index: grey(volume[index], path, alpha=False)
    if len(tiff.pages) == 1 and (header.slices or 0) > 1 and first.is_contiguous and first.dtype is not None:
        # Beyond 4 GB, ImageJ writes one page's tags and then all the slices.
        start, dtype = first.dataoffsets[0], first.dtype.newbyteorder(tiff.byteorder)

        def run_on(index: int) -> np.ndarray:
            tiff.filehandle.seek(start + index * first.nbytes)
            return grey(
                np.frombuffer(tiff.filehandle.read(first.nbytes), dtype).reshape(first.shape),
                path,
                alpha=False,
            )

        return min(header.slices or 0, (size - start) // first.nbytes), run_on
    check_all_pages(tiff, path)
    return len(tiff.pages), lambda index: _pixels(tiff.pages[index].aspage(), path)


def _check_page(page: tifffile.TiffPage, path: Path) -> None:
    check_points(page.shape, path)
    check_unpacked(path, max(page.nbytes, int(np.prod(page.chunks, dtype=float))))
    ends = (start + length for start, length in zip(page.dataoffsets, page.databytecounts, strict=True))
    check_holds(path, claimed=max(ends), held=page.parent.filehandle.size, what="bytes")


def _pixels(page: tifffile.TiffPage, path: Path) -> np.ndarray:
    _check_page(page, path)
    image = page.asarray()
    if page.axes.startswith("S"):
        image = np.moveaxis(image, 0, -1)
    return grey(image, path, alpha=has_alpha(image))


@contextmanager
def _folder(path: Path) -> Iterator[Stack]:
    files, header = _slice_files(path), Header()
    if files[0].suffix.lower() in _TIFFS:
        with parsing(files[0], "a TIFF"), tifffile.TiffFile(files[0]) as tiff:
            header = header_of(tiff, files[0])
    yield Stack(path, len(files), lambda index: _slice(files[index]), header)


def _slice_files(folder: Path) -> list[Path]:
    """The longest series of names that differ in their last number, in its order. Previews are left out."""
    named = {
        file: match
        for file in folder.iterdir()
        if file.suffix.lower() in (*_TIFFS, ".png", ".bmp") and not file.name.startswith((".", "~"))
        if (match := _NUMBERED.fullmatch(file.name.lower()))
    }
    series = Counter((match[1], match[3]) for match in named.values()).most_common(2)
    if not series or series[0][1] < 2:
        raise ReadError(
            f"{folder} is a folder, and holds no numbered TIFF, PNG or BMP slices. Name one scan in it, "
            "or use topo batch for all of them."
        )
    if len(series) > 1 and series[1][1] > max(3, series[0][1] // 4):
        kinds = " and ".join("*".join(name) for name, _ in series)
        raise ReadError(
            f"{folder} holds two series, {kinds}. Move the slices of one to a folder of their own."
        )
    ordered = sorted(
        (int(match[2]), file) for file, match in named.items() if (match[1], match[3]) == series[0][0]
    )
    gaps = np.diff([number for number, _ in ordered])
    if (uneven := np.flatnonzero(gaps != np.median(gaps))).size:
        before, after = (ordered[uneven[0] + i][1].name for i in (0, 1))
        raise ReadError(
            f"The slices in {folder} are not evenly numbered: {after} follows {before}. Restore what is "
            "missing, or remove what is there twice."
        )
    return [file for _, file in ordered]


def _slice(path: Path) -> np.ndarray:
    with parsing(path, "a slice"):
        if path.suffix.lower() in _TIFFS:
            with tifffile.TiffFile(path) as tiff:
                if len(tiff.pages) > 2:
                    raise ReadError(f"{path.name} is a stack of its own. Name that file, not its folder.")
                return _pixels(tiff.pages.first, path)
        from PIL import Image

        with Image.open(path, formats=("PNG", "BMP")) as picture:
            image = np.asarray(picture.convert("RGB") if picture.mode == "P" else picture)
        return grey(image, path, alpha=has_alpha(image))

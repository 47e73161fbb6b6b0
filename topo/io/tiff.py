"""Height TIFFs: ours, ImageJ's, OME and GeoTIFF. One of many pages is a voxel stack, and is handed on.

Each program states the scales in its own way, and a function for each gives them as fields of a RawGrid.
"""

import itertools
import json
import math
import pkgutil
import re
from pathlib import Path

import numpy as np
import tifffile

from topo.blocks import map_rows, spaced_rows, threads
from topo.errors import OptionError, ReadError
from topo.io.geotiff import Fields, band_scales, geo_scales
from topo.io.images import depth_warnings, grey
from topo.io.limits import (
    COPY_AGAIN,
    check_holds,
    check_points,
    check_unpacked,
    parse_xml,
    parsing,
    picture_error,
    quiet,
)
from topo.io.options import ReadOptions
from topo.io.raw import RawGrid, recall, record, to_surface
from topo.messages import Notice, option
from topo.surface import Array, Surface
from topo.units import LENGTH_UNITS, unit_key

_MOST_CHANNELS = 4
_MOST_PAGES = 32  # with overviews and their masks
_PARK_SYSTEMS = 50432  # a tag of their own; the image is only a preview
_FLOAT = tifffile.SAMPLEFORMAT.IEEEFP

FORMAT_VERSION = 2
GDAL_NODATA = 42113


def read_tiff(path: Path, options: ReadOptions) -> Surface:
    with parsing(path, "a TIFF"), quiet("tifffile"), tifffile.TiffFile(path) as tiff:
        pages = _full_pages(tiff, path)
        if _PARK_SYSTEMS in tiff.pages.first.tags:
            other = "topo.io.vendor:read_vendor"
        elif _is_stack(tiff, pages, options):
            other = "topo.io.stacks:read_stack"
        else:
            check_all_pages(tiff, path)
            other, raw = "", _raw(tiff, pages, path, options)
    return pkgutil.resolve_name(other)(path, options) if other else to_surface(raw, path, options)


def check_all_pages(tiff: tifffile.TiffFile, path: Path) -> None:
    """Refuse a file whose last page points to another. What is left of a stack could pass for heights."""
    count = len(tiff.pages)
    tiff.filehandle.seek(tiff.pages.next_page_offset or 0)
    if tiff.filehandle.read(tiff.tiff.offsetsize).strip(b"\0"):
        raise ReadError(f"{path.name} is truncated: its pages break off after {count}. {COPY_AGAIN}")


def _full_pages(tiff: tifffile.TiffFile, path: Path) -> list[tifffile.TiffPage]:
    """Of the first few pages, those that are no overview, thumbnail or mask, nor a picture beside heights."""
    pages = [page.aspage() for page in itertools.islice(tiff.pages, _MOST_CHANNELS + 1)]
    if not pages:
        raise ReadError(f"{path.name} is a truncated TIFF: it holds no image. {COPY_AGAIN}")
    if pages[0].is_ome:
        parse_xml(pages[0].description.encode(), path)
    pages = [page for page in pages if page.bitspersample > 8] or pages
    largest = max(pages, key=lambda page: page.imagewidth * page.imagelength)
    return [page for page in pages if page.shape == largest.shape and not page.is_mask] or [largest]


def _is_stack(tiff: tifffile.TiffFile, pages: list[tifffile.TiffPage], options: ReadOptions) -> bool:
    """A few pages are channels, such as heights and intensity, unless a voxel is given."""
    count = max(len(pages), pages[0].imagedepth, (tiff.imagej_metadata or {}).get("images", 1))
    return count > (1 if options.voxel else _MOST_CHANNELS)


def _channel(
    pages: list[tifffile.TiffPage], path: Path, options: ReadOptions
) -> tuple[np.ndarray, tifffile.TiffPage, Fields]:
    """The only page or band, or the one that ``channel`` numbers; its page; and what is said of it alone."""
    first = pages[0]
    alpha = any(kind != tifffile.EXTRASAMPLE.UNSPECIFIED for kind in first.extrasamples)
    is_picture = first.photometric != tifffile.PHOTOMETRIC.MINISBLACK and first.sampleformat != _FLOAT
    bands = 1 if is_picture else first.samplesperpixel - alpha
    numbers = [str(number + 1) for number in range(len(pages) * bands)]
    if len(numbers) > 1 and options.channel not in numbers:
        raise OptionError(
            f"{path.name} has {len(numbers)} pages or bands. Give the number of the one that holds the "
            f"heights, as in {option(channel=1)}. If they are slices of a CT stack, add {option('voxel')}.",
            options={"channel": "1"},
        )
    page, band = divmod(numbers.index(options.channel or "") if len(numbers) > 1 else 0, bands)
    _check(pages[page], path)
    image = pages[page].asarray(squeeze=False, maxworkers=threads())[:, 0]
    image = image[0] if len(image) == 1 else np.moveaxis(image[..., 0], 0, -1)
    if bands > 1:
        image = image[..., [band, -1] if alpha else [band]]
    fields = band_scales(pages[page], band, path)
    if options.channel in numbers:
        fields["details"] = {"channel": options.channel}
    return grey(image, path, alpha=alpha or image.shape[2] == 4), pages[page], fields


def _masked(values: np.ndarray, tiff: tifffile.TiffFile, path: Path) -> np.ndarray:
    """With NaN where GDAL's mask is zero. That is a page of the file, or a file of its own beside it."""
    pages = (page.aspage() for page in itertools.islice(tiff.pages, _MOST_PAGES))
    masks = [page.asarray() for page in pages if page.is_mask and page.shape == values.shape]
    if (beside := path.with_name(path.name + ".msk")).is_file():
        masks.append(tifffile.imread(beside, key=0))
    return np.where(masks[0], values, np.nan) if masks else values


def _raw(
    tiff: tifffile.TiffFile, pages: list[tifffile.TiffPage], path: Path, options: ReadOptions
) -> RawGrid:
    values, page, own = _channel(pages, path, options)
    fields = scales(tiff, path) if pages[0].index == 0 else {}
    own["details"] = fields.get("details", {}) | own.get("details", {})
    fields |= own
    values, dtype = _masked(_unrounded(values, page, path), tiff, path), np.dtype(page.dtype)

    warnings = fields.pop("warnings", ())
    told = options.unit or options.z_unit or options.z_scale
    if pages[0].is_geotiff and fields.get("xy_unit") and not (fields.get("z_unit") or told):
        message = (
            f"{path.name} states no unit for its heights, so they were taken to be in "
            f"{'metres' if fields['xy_unit'] == 1 else 'the unit of x and y'}, as is usual in an elevation "
            f"model. Add {option('z_unit')} to confirm or correct that."
        )
        fields["z_unit"], warnings = (
            fields["xy_unit"],
            (Notice("height-unit-implied", message, {"z_unit": None}),),
        )
    if dtype.kind != "f":
        fields.setdefault("z_step", None)
    return RawGrid(values=values, format="tiff", warnings=warnings + depth_warnings(dtype, path), **fields)


def _check(page: tifffile.TiffPage, path: Path) -> None:
    """Refuse a page that holds no heights, or not all that it claims."""
    if page.dtype is None or page.dtype.kind not in "iuf":
        raise picture_error(path, "a black-and-white picture or has samples of an unusual type")
    if page.photometric == tifffile.PHOTOMETRIC.PALETTE and page.dtype.itemsize == 1:
        palette = page.colormap
        if palette is None or np.ptp(palette, axis=0).any():
            raise picture_error(path)
    check_points((page.imagelength, page.imagewidth), path)
    size = path.stat().st_size
    if page.compression == tifffile.COMPRESSION.NONE:
        check_holds(
            path, claimed=page.size * page.bitspersample // 8, held=min(size, sum(page.databytecounts))
        )
    check_unpacked(path, max(page.size, math.prod(page.chunks)) * page.dtype.itemsize)
    pieces = list(zip(page.dataoffsets, page.databytecounts, strict=False))
    check_holds(path, claimed=math.prod(page.chunked), held=len(pieces), what="strips or tiles")
    check_holds(path, claimed=max(start + length for start, length in pieces), held=size, what="bytes")
    # A piece that was never written reads as zeros, unless the file says what stands for no data.
    if not all(start and length for start, length in pieces) and GDAL_NODATA not in page.tags:
        raise ReadError(f"{path.name} is incomplete: parts of its image were never written. {COPY_AGAIN}")


def write_tiff(surface: Surface, path: Path) -> None:
    """Metres with NaN for holes, in the one form that ImageJ and Gwyddion both read: 32 bits, uncompressed.

    Heights that need more are stored again, in 64 bits, in a sub-image that those programs pass over. The
    description holds the pitch and the steps as JSON.
    """
    heights = surface.heights
    doubled = not _fits_single_precision(heights)
    header = {"hulltopo": FORMAT_VERSION if doubled else 1, "unit": "m", "dx": surface.dx, "dy": surface.dy}
    header |= {"holes": "nan", "size": surface.shape[::-1], **record(surface)}
    per_x, per_y = (min(max(0.01 / step, 1e-9), 4e9) for step in (surface.dx, surface.dy))
    layout: Fields = {"shape": heights.shape, "photometric": "minisblack", "metadata": None}
    with tifffile.TiffWriter(path, bigtiff=heights.size * (4 + 8 * doubled) > 2**32 - 2**25) as tiff:
        tiff.write(
            (row.astype("f4") for row in heights),
            dtype="f4",
            subifds=int(doubled),
            description=json.dumps(header),
            software="hulltopo",
            resolution=(per_x, per_y),
            resolutionunit="centimeter",
            extratags=[(GDAL_NODATA, "s", 0, "nan", True)],
            **layout,
        )
        if doubled:
            tiff.write(iter(heights), dtype="f8", **layout)


def _unrounded(values: np.ndarray, page: tifffile.TiffPage, path: Path) -> np.ndarray:
    """The 64-bit heights of a file of ours, unless an editor has changed those of its page."""
    if page.software != "hulltopo" or not page.subifds:
        return values
    check_holds(path, claimed=page.subifds[0] + 2 * values.nbytes, held=path.stat().st_size, what="bytes")
    _check(precise := tifffile.TiffPages(page)[0].aspage(), path)
    exact = precise.asarray()
    with np.errstate(over="ignore"):
        return exact if np.array_equal(exact.astype("f4"), values, equal_nan=True) else values


def _fits_single_precision(heights: Array) -> bool:
    """Whether its rounding is lost in the finest texture, whatever the offset."""
    rows = spaced_rows(heights, points=2**18)
    if np.array_equal(rows, rows.astype("f4"), equal_nan=True):
        same = map_rows(lambda r: np.array_equal(heights[r], heights[r].astype("f4"), True), heights.shape)
        if all(same):
            return True
    bends = np.abs(np.diff(rows, 2))
    bends = bends[np.isfinite(bends)]
    largest = max(np.fmax.reduce(heights, axis=None), -np.fmin.reduce(heights, axis=None))
    return bool(bends.size and largest * 2.0**-24 <= 1e-3 * bends.mean())


def scales(tiff: tifffile.TiffFile, path: Path) -> Fields:
    """The plain resolution tags are left alone: programs fill them with a printer's dots per inch."""
    page = tiff.pages.first
    fields = _ours(page, path) or geo_scales(page) or _imagej(tiff) or _ome(page, path)
    if nodata := str(page.tags.valueof(GDAL_NODATA, "")).strip():
        fields["invalid"] = (float(nodata.replace(",", ".")),)
    return fields


def named_unit(name: object) -> float | None:
    """The metres in a unit. ImageJ writes µ as an escape sequence."""
    return LENGTH_UNITS.get(unit_key(re.sub(r"\\+u(00B5|03BC)", "u", str(name), flags=re.IGNORECASE)))


def _ours(page: tifffile.TiffPage, path: Path) -> Fields:
    if not re.match(r'\s*\{.*"hulltopo"\s*:', page.description, re.DOTALL):
        return {}
    stored = json.loads(page.description)
    if stored["hulltopo"] not in range(1, FORMAT_VERSION + 1):
        raise ReadError(
            f"{path.name} is in hulltopo's TIFF format {stored['hulltopo']}, and this version reads up to "
            f"format {FORMAT_VERSION}. Update hulltopo."
        )
    # An image editor keeps the description while it resizes the picture or turns it into counts.
    fields = recall(stored)
    if page.dtype is not None and page.dtype.kind == "f":
        fields |= {"z_unit": named_unit(stored["unit"])}
    else:
        fields |= {"search": True}
    if stored.get("size", [page.imagewidth, page.imagelength]) == [page.imagewidth, page.imagelength]:
        fields |= {"pitch": (float(stored["dx"]), float(stored["dy"])), "xy_unit": named_unit(stored["unit"])}
    return fields


def _imagej(tiff: tifffile.TiffFile) -> Fields:
    stored, fields = tiff.imagej_metadata or {}, Fields()
    unit = named_unit(stored.get("unit"))
    resolution = [tiff.pages.first.tags.valueof(name) for name in ("XResolution", "YResolution")]
    # ImageJ turns the dots per inch of any picture that it opens into a calibration in inches.
    if unit and unit != LENGTH_UNITS["inch"] and all(pair and pair[0] for pair in resolution):
        dx, dy = (length / pixels for pixels, length in resolution)
        fields |= {"pitch": (dx, dy * (named_unit(stored.get("yunit")) or unit) / unit), "xy_unit": unit}
    if z_unit := named_unit(stored.get("vunit")):
        if stored.get("cf") == 0:  # a straight line
            fields |= {"z_unit": z_unit, "z_step": float(stored["c1"]), "z_offset": float(stored["c0"])}
        elif "cf" not in stored:
            fields |= {"z_unit": z_unit}
    return fields


def _ome(page: tifffile.TiffPage, path: Path) -> Fields:
    pixels = parse_xml(page.description.encode(), path).find(".//Pixels") if page.is_ome else None
    if pixels is None or not (pixels.get("PhysicalSizeX") and pixels.get("PhysicalSizeY")):
        return {}
    x_unit, y_unit = (named_unit(pixels.get(f"PhysicalSize{axis}Unit", "µm")) for axis in "XY")
    if not (x_unit and y_unit):
        return {}
    dx, dy = (float(pixels.attrib[f"PhysicalSize{axis}"]) for axis in "XY")
    return {"pitch": (dx, dy * y_unit / x_unit), "xy_unit": x_unit}

"""CT volumes in NRRD, MetaImage and DICOM, through their libraries."""

import os
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from topo.errors import ReadError, import_extra
from topo.files import check_confined, confinement
from topo.io.formats import is_dicom
from topo.io.images import grey
from topo.io.limits import check_points, parsing, quiet
from topo.io.options import ReadOptions
from topo.io.stacks import Header, Stack, to_surface
from topo.io.tiff import named_unit
from topo.messages import option
from topo.surface import Surface
from topo.units import as_option

_MILLIMETRE = 1e-3
_UNEVEN = 0.3  # of the distance between slices


def read_nrrd(path: Path, options: ReadOptions) -> Surface:
    nrrd = import_extra("nrrd", extra="formats", purpose=f"{path.name}, an NRRD volume,")
    with parsing(path, "NRRD"), warnings.catch_warnings(action="ignore"):
        header = nrrd.read_header(str(path))
        check_confined([header.get("data file"), header.get("datafile")], beside=path)
        _check_size(header["sizes"], path)
        voxels = nrrd.read(str(path), index_order="C")[0]
        directions = header.get("space directions")
        steps = (
            header.get("spacings", [0, 0, 0]) if directions is None else np.linalg.norm(directions, axis=1)
        )
        units = [named_unit(name) for name in header.get("units") or header.get("space units") or ()]
    return _from_array(voxels, steps, units, path, options, format="nrrd")


def read_metaimage(path: Path, options: ReadOptions) -> Surface:
    itk = import_extra("SimpleITK", extra="formats", purpose=f"{path.name}, a MetaImage volume,")
    if confinement.get():
        # The files of voxels are named last, on one line or on many.
        named = re.search(rb"(?s)ElementDataFile[\s=:]*+(?!(?i:local)\s*\n)(.*)", path.read_bytes())
        check_confined(named[1].decode("latin-1").splitlines() if named else [], beside=path)
    with parsing(path, "MetaImage"), _plainly_named(path) as name:
        reader = itk.ImageFileReader()
        reader.SetImageIO("MetaImageIO")
        reader.SetFileName(name)
        reader.ReadImageInformation()
        channels = reader.GetNumberOfComponents()
        _check_size([*reader.GetSize(), *[channels] * (channels > 1)], path)
        voxels = itk.GetArrayFromImage(reader.Execute())
    return _from_array(voxels, reader.GetSpacing(), [], path, options, format="metaimage")


@contextmanager
def _plainly_named(path: Path) -> Iterator[str]:
    """On Windows, ITK opens a MetaImage only under a name in ASCII."""
    if os.name != "nt" or str(path).isascii():
        yield str(path)
    elif path.suffix.lower() == ".mhd":
        raise ReadError(f"{path} cannot be opened on Windows. Move it to a folder named in plain letters.")
    else:
        with tempfile.TemporaryDirectory() as folder:
            yield shutil.copy(path, str(Path(folder, "volume.mha")))


def _check_size(sizes: Sequence[int], path: Path) -> None:
    if len(sizes) != 3:
        raise ReadError(
            f"{path.name} holds an image of {' × '.join(map(str, sizes))} values, which is no volume of grey "
            "values. Save one channel of a CT volume, or a height map as TIFF."
        )
    check_points(sizes, path)


def _from_array(
    voxels: np.ndarray,
    steps: Sequence[float],
    units: Sequence[float | None],
    path: Path,
    options: ReadOptions,
    *,
    format: str,
) -> Surface:
    """Steps without a unit are millimetres by custom, except steps of one: those were never set."""
    stated = len(units) == 3 and all(units)
    unit = options.unit or options.default_unit
    if not stated:
        units = [unit or (None if np.allclose(steps, 1) else _MILLIMETRE)] * 3
    voxel = [abs(float(step)) * (metres or 0) for step, metres in zip(steps, units, strict=False)]
    header = Header(tuple(length if length > 0 else None for length in voxel))
    stack = Stack(path, len(voxels), voxels.__getitem__, header)
    surface = to_surface(stack, options if stated else replace(options, unit=None), format=format)
    if stated or unit or options.voxel:
        return surface
    message = (
        f"{path.name} states no unit. It was read in mm, as is the custom, and so has voxels of "
        f"{as_option(voxel[0])}. Add {option('unit')} to confirm or correct that."
    )
    return surface.warn("unit-assumed", message, unit=None)


def read_dicom(path: Path, options: ReadOptions) -> Surface:
    """A folder with the slices of one series, or one file of many frames."""
    pydicom = import_extra("pydicom", extra="formats", purpose=f"{path.name}, a DICOM scan,")
    with warnings.catch_warnings(action="ignore"), quiet("pydicom"):
        with parsing(path, "DICOM"):
            files = filter(is_dicom, sorted(path.iterdir())) if path.is_dir() else [path]
            headers = {file: pydicom.dcmread(file, stop_before_pixels=True) for file in files}
            slices = [
                (file, frame, header)
                for file, header in headers.items()
                if "Rows" in header and "LOCALIZER" not in header.get("ImageType", ())
                for frame in range(check_points([header.get("NumberOfFrames") or 1], file))
            ]
            slices, voxel = _in_order(slices, path)

        def load(index: int) -> np.ndarray:
            file, frame, header = slices[index]
            check_points((header.Rows, header.Columns), file)
            try:
                image = pydicom.pixels.pixel_array(file, index=frame)
            except (RuntimeError, NotImplementedError) as error:
                raise ReadError(
                    f"{file.name} is DICOM in a compression that cannot be unpacked here. Export it "
                    "uncompressed."
                ) from error
            slope = _tag(header, frame, "RescaleSlope", "PixelValueTransformationSequence") or 1
            offset = _tag(header, frame, "RescaleIntercept", "PixelValueTransformationSequence") or 0
            return grey(image, file, alpha=False) * np.float32(slope) + np.float32(offset)

        return to_surface(Stack(path, len(slices), load, Header(voxel)), options, format="dicom")


def _tag(header: Any, frame: int, name: str, group: str) -> Any:
    """A file of many frames keeps its tags in groups, for each frame or for all."""
    own = header.get("PerFrameFunctionalGroupsSequence", [])[frame : frame + 1]
    groups = [
        item
        for each in (*own, *header.get("SharedFunctionalGroupsSequence", ()))
        for item in each.get(group, ())
    ]
    return next((item.get(name) for item in (*groups, header) if name in item), None)


def _in_order(slices: list[Any], path: Path) -> tuple[list[Any], tuple[float | None, ...]]:
    """The slices by their positions, whatever their files are called, and the voxel."""
    if len(slices) < 2:
        raise ReadError(f"{path.name} holds one DICOM slice at most. Name the folder with all of the scan's.")
    if len({header.get("SeriesInstanceUID") for _, _, header in slices}) > 1:
        raise ReadError(
            f"{path} holds several DICOM series. Move the slices of one to a folder of their own."
        )
    _, _, first = slices[0]
    down, along = _tag(first, 0, "PixelSpacing", "PixelMeasuresSequence") or (0, 0)
    between = _tag(first, 0, "SpacingBetweenSlices", "PixelMeasuresSequence") or 0
    axes = _tag(first, 0, "ImageOrientationPatient", "PlaneOrientationSequence") or (1, 0, 0, 0, 1, 0)
    places = [
        _tag(header, frame, "ImagePositionPatient", "PlanePositionSequence") for _, frame, header in slices
    ]
    placed = all(places) and len(set(map(tuple, places))) > 1
    if placed:
        heights = np.array(places, dtype=float) @ np.cross(*np.array(axes, dtype=float).reshape(2, 3))
    else:
        heights = np.array([int(header.get("InstanceNumber") or 0) + frame for _, frame, header in slices])
    gaps = np.diff(np.sort(heights))
    if not (np.abs(gaps - gaps.mean()) < _UNEVEN * gaps.mean()).all():
        raise ReadError(
            f"The DICOM slices of {path.name} are not evenly spaced. Restore what is missing, or remove "
            "what is there twice."
        )
    steps = along, down, gaps.mean() if placed else between
    return [slices[i] for i in np.argsort(heights)], tuple(abs(float(s)) * _MILLIMETRE or None for s in steps)

"""Laser scanners' clouds in LAS, LAZ and E57, through their libraries."""

import io
import re
import struct
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from topo.errors import ReadError, import_extra
from topo.io.clouds_raw import RawCloud, to_surface
from topo.io.geotiff import EPSG_UNITS, GEOGRAPHIC, LINEAR_UNIT, MODEL, VERTICAL_UNIT
from topo.io.limits import check_holds, check_points, check_unpacked, parsing, quiet
from topo.io.options import ReadOptions
from topo.io.raw import channel_warning, no_channel_error
from topo.surface import Surface

_WKT_UNIT = re.compile(r'UNIT\["[^"]*", *([\d.]+)')
_RECORD_COUNTS, _LEAST_RECORD = struct.Struct("<25xB74xI139xI"), 54
_UNPACK = """
import io, sys, laspy
laspy.read(sys.argv[1]).write(plain := io.BytesIO(), do_compress=False)
sys.stdout.buffer.write(plain.getbuffer())
"""


def read_las(path: Path, options: ReadOptions) -> Surface:
    laspy = import_extra("laspy", extra="formats", purpose=f"{path.name}, a LAS point cloud,")
    with parsing(path, "LAS"), quiet("laspy"), path.open("rb") as file:
        _check_records(file, path)
        reader = laspy.open(file, closefd=False)
        header = reader.header
        count = check_points([header.point_count], path)
        check_unpacked(path, count * header.point_format.size)
        cloud = laspy.read(_unpacked(path)) if header.are_points_compressed else reader.read()
        check_holds(path, claimed=count, held=len(cloud.points), what="points")
        unit, z_unit = _las_units([*header.vlrs, *(header.evlrs or ())], path)
        raw = RawCloud(
            points=cloud.xyz[~np.asarray(cloud.withheld, dtype=bool)],
            format="las",
            unit=unit,
            z_unit=z_unit,
            customary_unit="m",
            rounding=np.abs(header.scales),
        )
    return to_surface(raw, path, options)


def _check_records(file: IO[bytes], path: Path) -> None:
    """Laspy makes as many variable-length records as the header claims, even past the end of the file."""
    minor_version, plain, extended = _RECORD_COUNTS.unpack(file.read(_RECORD_COUNTS.size))
    claimed = _LEAST_RECORD * (plain + extended * (minor_version >= 4))
    check_holds(path, claimed=claimed, held=path.stat().st_size, what="bytes of records")
    file.seek(0)


def _unpacked(path: Path) -> IO[bytes]:
    """LAZ as plain LAS. The decoder can abort on a damaged file, so it gets a process of its own."""
    import_extra("lazrs", extra="formats", purpose=f"{path.name}, a LAZ point cloud,")
    child = subprocess.run([sys.executable, "-P", "-c", _UNPACK, path], capture_output=True, check=False)
    if child.returncode:
        raise ValueError("its points cannot be unpacked")
    return io.BytesIO(child.stdout)


def _las_units(records: list[Any], path: Path) -> tuple[float | None, float | None]:
    """Of the plan and of the heights, from GeoTIFF's keys or from well-known text."""
    keys = {key.id: key.value_offset for record in records for key in getattr(record, "geo_keys", ())}
    text = "".join(getattr(record, "string", "") for record in records)
    plan, *vertical = re.split(r"VERT_?(?:CS|CRS)\[", text)
    if keys.get(MODEL) == GEOGRAPHIC or ("GEOG" in plan and "PROJ" not in plan):
        raise ReadError(f"{path.name} has its points in degrees. Export it in a projected or a local system.")
    # The last unit in a system is that of its axes.
    xy, z = (
        float(found[-1]) if (found := _WKT_UNIT.findall(part)) else EPSG_UNITS.get(keys.get(key, 0))
        for part, key in ((plan, LINEAR_UNIT), ("".join(vertical), VERTICAL_UNIT))
    )
    return xy, z


def read_e57(path: Path, options: ReadOptions) -> Surface:
    """One of the file's scans, in the pose that the file gives it. The standard has all in metres."""
    pye57 = import_extra("pye57", extra="formats", purpose=f"{path.name}, an E57 point cloud,")
    with parsing(path, "E57"), pye57.E57(str(path)) as file:
        numbers = [str(number + 1) for number in range(file.scan_count)]
        if options.channel not in (None, *numbers):
            raise no_channel_error(path, f"scan {options.channel!r}", ", ".join(numbers))
        index = int(options.channel or 1) - 1
        header = file.get_header(index)
        check_unpacked(path, 12 * check_points([header.point_count], path))
        fields = file.read_scan(index, ignore_missing_fields=True)
        # Only a scan in its scanner's own raster is sure to have the scanner at its origin.
        from_scanner = {"rowIndex", "sphericalRange"} & set(header.point_fields)
        raw = RawCloud(
            points=np.column_stack([fields[f"cartesian{axis}"] for axis in "XYZ"]),
            format="e57",
            unit=1.0,
            viewpoint=np.asarray(header.translation, dtype=float)
            if from_scanner and header.has_pose()
            else None,
            details={"channel": numbers[index]},
        )
    surface = to_surface(raw, path, options)
    if len(numbers) == 1 or options.channel:
        return surface
    warning = channel_warning(f"{path.name} holds {len(numbers)} scans, and the first was read")
    return replace(surface, warnings=(*surface.warnings, warning))

"""Gwyddion Simple Field: ``name = value`` lines, zero bytes up to a multiple of four, then float32 rows."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from topo.errors import ReadError
from topo.io.limits import COPY_AGAIN, MAX_HEADER_BYTES, check_fills, check_points, parsing, read_array
from topo.io.options import ReadOptions
from topo.io.raw import RawGrid, to_surface
from topo.surface import Surface
from topo.units import LENGTH_UNITS, unit_key


def read_gsf(path: Path, options: ReadOptions) -> Surface:
    with parsing(path, "GSF"), path.open("rb") as file:
        text = file.read(MAX_HEADER_BYTES).partition(b"\0")[0]
        lines = (line.partition("=") for line in text.decode(errors="replace").splitlines())
        header = {name.strip(): value.strip() for name, _, value in lines}
        if not {"XRes", "YRes"} <= header.keys():
            raise ReadError(f"{path.name} is a GSF file without XRes or YRes. {COPY_AGAIN}")
        shape = int(header["YRes"]), int(header["XRes"])
        count = check_points(shape, path)
        held = path.stat().st_size - file.seek(len(text) + 4 - len(text) % 4)
        check_fills(path, claimed=4 * count, held=held, what="bytes of data")
        values = read_array(file, np.dtype("<f4"), shape, path, held=held)
        raw = RawGrid(values=values, format="gsf", **gwyddion_scales(header, shape))
    return to_surface(raw, path, options)


def gwyddion_scales(header: Mapping[str, str], shape: tuple[int, ...]) -> dict[str, Any]:
    """Fields of a RawGrid from Gwyddion's keys, which give extents and not steps."""
    xy_unit, z_unit = (header.get(f"{key}s") or header.get(key, "") for key in ("XYUnit", "ZUnit"))
    fields: dict[str, Any] = {
        "xy_unit": LENGTH_UNITS.get(unit_key(xy_unit)),
        "z_unit": LENGTH_UNITS.get(unit_key(z_unit)),
        "quantity": None if unit_key(z_unit) in LENGTH_UNITS else z_unit,
    }
    if "XReal" in header and "YReal" in header:
        fields["pitch"] = (float(header["XReal"]) / shape[1], float(header["YReal"]) / shape[0])
    return fields

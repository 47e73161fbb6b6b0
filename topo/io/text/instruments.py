"""Text exports that need a reader of their own.

They come from LMI Gocator line scanners, from the interferometers of Wyko (Bruker) and Zygo, and from stylus
instruments whose headers are codes: Taylor Hobson, ISO 5436-2, Mahr and Mitutoyo.
"""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from topo.errors import ReadError
from topo.io.limits import COPY_AGAIN, check_holds
from topo.io.text.axes import is_ramp
from topo.io.text.dialect import SPACES, Dialect, tidy
from topo.io.text.finding import Found, Scattered
from topo.io.text.grids import read_grid
from topo.io.text.header import Length, Stated
from topo.io.text.labels import folded, metres_in
from topo.io.text.points import has_position, on_raster, profile
from topo.io.text.scan_lines import from_lines
from topo.io.text.sources import Text
from topo.io.text.table import NARROW, Block, Table, read_table
from topo.messages import Notice

_GOCATOR = Stated("Gocator", xy_unit=1e-3, z_unit=1e-3)
_AXES = "XYZI"

_NUMBER = r"([-+]?\d*\.?\d+(?:[eE][-+]?\d+)?)"


def is_gocator(text: Text) -> bool:
    return any(re.match(r'"?CSV Version"?[,;\t]', line) for line in text.start[:8])


def read_gocator(text: Text, dialect: Dialect) -> Found | Scattered:
    """Sections closed by ``End``, all in millimetres: a surface (Part), or profiles frame by frame."""

    axis = re.compile(rf"(?<=[{dialect.separator}])[{_AXES}](?=[{dialect.separator}](?!Axis))")

    def coded(chunk: str) -> str:
        lettered = any(letter in chunk for letter in _AXES)
        return axis.sub(lambda match: str(_AXES.index(match[0])), chunk) if lettered else chunk

    table = read_table(replace(text, chunks=lambda: map(coded, text.chunks()), sample=[]), dialect)
    titled = [(block, dialect.split(block.above[-1][1])) for block in table.blocks if block.above]
    scans = [
        i
        for i, (_, names) in enumerate(titled)
        if re.fullmatch(r"y[\\/]x", names[0].lower()) or "Axis" in names
    ]
    scans = [i for i in scans if titled[i][0].width > NARROW] or scans
    if not scans:
        raise ReadError(
            f"{text.path.name} is a Gocator export without a surface or profiles. Export a scan's data."
        )
    chosen = scans[0]
    block, names = titled[chosen]
    later = [line for other in table.blocks if other.line > block.line for line in other.above[:1]]
    following = [*later, *table.below[:1]]
    if not following:
        raise ReadError(f"{text.path.name} is truncated: no End closes its data. {COPY_AGAIN}")
    if len(dialect.split(following[0][1].rstrip(dialect.separator))) > 2:
        raise table.fault(*following[0])

    found: Found | Scattered
    if "Axis" in names:
        found = _gocator_profiles(block, names, table)
    else:
        found = read_grid(block, table, _GOCATOR)
        attributes, keys = titled[chosen - 1]
        rows = dict(zip(map(folded, keys), attributes.cells.tolist(), strict=False)).get("rowcount", 0)
        check_holds(text.path, claimed=int(np.nan_to_num(rows)), held=len(block.filled), what="rows")
    if len(scans) > 1:
        message = f"{text.path.name} holds {len(scans)} scans, and the first was read. Export each to a file."
        found = replace(found, warnings=(*found.warnings, Notice("several-scans", message)))
    return found


def _gocator_profiles(block: Block, names: list[str], table: Table) -> Found | Scattered:
    """A row for each frame and axis. The positions along x stand in the names, or in rows of their own."""
    rows, axis = block.rows(table.path), names.index("Axis")
    if rows.shape[1] <= axis + 2:
        raise ReadError(
            f"{table.path.name} holds single ranges, not profiles. Export a profile or a surface."
        )
    if "Source" in names[:axis]:
        rows = rows[rows[:, names.index("Source")] == rows[0, names.index("Source")]]
    x, y, z = (rows[rows[:, axis] == code, axis + 1 :] for code in range(3))
    if not len(x):
        stated = [table.dialect.number(name) for name in names[axis + 1 :]] + [None] * z.shape[1]
        x = np.broadcast_to(np.array(stated[: z.shape[1]], dtype=np.float64), z.shape)
    if not len(y) and "Y" in names[:axis]:
        y = rows[rows[:, axis] == 2, names.index("Y")][:, None]
    if not len(z) or not len(x) == len(y) == len(z):
        raise ReadError(f"{table.path.name} lacks the x, y or z of some of its profiles. {COPY_AGAIN}")
    return from_lines(x, np.broadcast_to(y, z.shape), z, _GOCATOR, table)


def is_wyko(text: Text) -> bool:
    return text.start[0].startswith("Wyko ASCII Data File Format")


def read_wyko(text: Text, dialect: Dialect) -> Found:
    """Flags in the first line give the layout and the unit, nanometres or waves. A line runs along y."""
    table = read_table(replace(text, sample=[]), dialect, holes=["Bad"])
    lines = [line for block in table.blocks for _, line in block.above] + [line for _, line in table.below]
    rows = [dialect.split(line) for line in lines]
    keys = {row[0].lower(): dialect.number(filled[-1]) for row in rows if (filled := [c for c in row if c])}
    sizes = dict(re.findall(r"(?m)^([XY]) Size\W+(\d{1,9})\b", "\n".join(lines)))
    flags = re.findall(r"\d", text.start[0])
    block = _block_below(table, r"RAW[_ ]?DATA|OPD|SAMPLE_DATA|Raw\b")
    wave = (keys.get("wavelength") or 0) / (keys.get("mult") or 1)
    if block is None or len(sizes) < 2 or len(flags) < 2 or (flags[1] == "0" and not wave):
        raise ReadError(f"{text.path.name} is a Wyko file without heights or their scale. {COPY_AGAIN}")

    columns, count = int(sizes["X"]), int(sizes["Y"])
    cells = block.rows(text.path)
    listed = flags[0] != "0"
    flat = (cells[:, 2:3] if listed else cells[:, :count] if len(cells) == columns else cells).ravel()
    check_holds(
        text.path,
        claimed=columns * count + (columns * count == 0),
        held=min(len(flat), block.cells.size),
        what="points",
    )
    values = flat[: columns * count].reshape(columns, count).T
    if listed and len(cells) > 1 and cells[0, 0] != cells[1, 0]:
        values = values.T.reshape(count, columns)
    step, aspect = keys.get("pixel_size"), keys.get("aspect") or 1
    lengths = {"dx": Length(step, 1e-3), "dy": Length(step * aspect, 1e-3)} if step else {}
    stated = Stated("Wyko ASCII", lengths, z_unit=1e-9, z_scale=wave if flags[1] == "0" else 1.0)
    return Found(values=values, format="", stated=stated)


def is_zygo(text: Text) -> bool:
    return text.start[0].startswith(("Zygo XYZ Data File", "Zygo ASCII Data File"))


def read_zygo(text: Text, _: Dialect) -> Found:
    """Pixel numbers and micrometres between two ``#`` lines. The step, in metres, is on the eighth line."""
    if "ASCII" in text.start[0]:
        raise ReadError(f"{text.path.name} holds Zygo's raw phase counts. Export it as .xyz, .dat or .datx.")
    dialect = Dialect(SPACES)
    table = read_table(replace(text, sample=[]), dialect, holes=["No Data"])
    block = _block_below(table, r"#\s*$")
    if block is None or block.width != 3 or block.filled.min() < 3 or block is not table.blocks[-1]:
        raise ReadError(f"{text.path.name} is a Zygo file whose list of points is damaged. {COPY_AGAIN}")
    optics = "".join(text.start[7:8]).split()
    step = dialect.number(optics[6]) if len(optics) > 6 else None
    size = [dialect.number(cell) or 0 for cell in "".join(text.start[3:4]).split()[2:4]]
    if not table.below and len(size) == 2:
        check_holds(text.path, claimed=int(size[0] * size[1]), held=len(block.filled), what="points")
    x, y, z = block.rows(text.path).T[:3]
    lengths = dict.fromkeys(("dx", "dy"), Length(step, 1.0)) if step else {}
    stated = Stated("Zygo XYZ", lengths, z_unit=1e-6)
    if not has_position(x, y, np.full(len(x), np.nan)).all() or not (found := on_raster(x, y, z, stated)):
        raise ReadError(f"The points of {text.path.name} do not lie on the camera's pixels. {COPY_AGAIN}")
    return replace(found, x=None, y=None, if_tilted=None)


def _block_below(table: Table, pattern: str) -> Block | None:
    return next((b for b in table.blocks if b.above and re.match(pattern, b.above[-1][1])), None)


def is_talysurf(text: Text) -> bool:
    start = "\n".join(text.start[:12])
    return bool(re.search(r"(?m)^CZ +M +\S+ +\w+ +\S+", start) and re.search(r"(?m)^EOR", start))


def read_talysurf(text: Text, _: Dialect) -> Found:
    """Taylor Hobson's PRF and MOD: an axis has a count, unit and factor. Without SPACING, x follows z."""
    table = read_table(replace(text, sample=[]), Dialect(SPACES))
    header = "\n".join(text.start[:200])
    axes = {a[0]: a[1:] for a in re.findall(rf"(?m)^(C[XZ]) +M +{_NUMBER} +(\w+) +{_NUMBER}", header)}
    spacing = re.search(rf"(?m)^SPACING +CX +{_NUMBER}", header)
    if len(axes) < 2 or not 1 <= float(axes["CZ"][0]) < 1e12:
        raise ReadError(f"{text.path.name} is a Taylor Hobson file with a damaged header. {COPY_AGAIN}")
    count, cells = int(float(axes["CZ"][0])), max(table.blocks, key=lambda block: block.cells.size).cells
    check_holds(text.path, claimed=count * (1 if spacing else 2), held=len(cells), what="values")
    stated = Stated(
        "Taylor Hobson",
        xy_unit=metres_in(axes["CX"][1]),
        z_unit=metres_in(axes["CZ"][1]),
        z_scale=float(axes["CZ"][2]),
    )
    if spacing:
        lengths = {"dx": Length(float(spacing[1]), None)}
        return Found(values=cells[None, :count], format="", stated=replace(stated, lengths=lengths))
    first, second = cells[:count], cells[count : 2 * count]
    x, z = (first, second) if is_ramp(first) and not is_ramp(second, even=True) else (second, first)
    if not (found := profile(x * float(axes["CX"][2]), z, stated)):
        raise ReadError(f"The positions in {text.path.name} do not run along a profile. {COPY_AGAIN}")
    return found


def is_smd(text: Text) -> bool:
    return text.start[0].startswith("ISO 5436")


def read_smd(text: Text, _: Dialect) -> Found:
    """ISO 5436-2: each axis has a kind, a count, a unit and a factor, and an incremental one its step."""
    header = "\n".join(text.start[:8]).replace("\0", " ")
    x = re.search(rf"(?m)^CX +I +\d+ +(\S+) +{_NUMBER} +\w +{_NUMBER}", header)
    z = re.search(rf"(?m)^CZ +A +(\d{{1,12}}) +(\S+) +{_NUMBER}", header)
    if not x or not z or re.search(r"(?m)^CY ", header):
        raise ReadError(f"{text.path.name} is no ISO 5436-2 profile of even steps. Export it as X3P or CSV.")
    records = "".join(text.chunks()).split("\x03")
    data = ["".join(records[2:3]).replace("\0", " ") + "\n"]
    cells = read_table(replace(text, chunks=data.__iter__, sample=[]), Dialect(SPACES)).blocks[0].cells
    check_holds(text.path, claimed=int(z[1]), held=len(cells), what="points")
    step = Length(float(x[2]) * float(x[3]), metres_in(x[1]))
    stated = Stated("ISO 5436-2", {"dx": step}, z_unit=metres_in(z[2]), z_scale=float(z[3]))
    return Found(values=cells[None], format="", stated=stated)


def is_mahr(text: Text) -> bool:
    return text.start[0].startswith("[PROFILE_HEADER]")


def read_mahr(text: Text, _: Dialect) -> Found:
    """Lines like ``7=x y z`` in millimetres. A profile runs along one axis, and leaves another at rest."""
    numbered = re.compile(r"(?m)^\d+=")
    chunks = (numbered.sub("", chunk) for chunk in text.chunks())
    table = read_table(replace(text, chunks=chunks.__iter__, sample=[]), Dialect(SPACES))
    block = max(table.blocks, key=lambda block: block.cells.size)
    count = re.search(r"(?m)^NO_POINTS=(\d{1,12})", "\n".join(text.start[:200]))
    whole = np.count_nonzero(block.filled == block.width)
    check_holds(
        text.path, claimed=int(count[1]) if count else len(block.filled), held=int(whole), what="points"
    )
    axes = [axis for axis in block.rows(text.path).T[:3] if np.ptp(axis) > 0]
    stated = Stated("Mahr", xy_unit=1e-3, z_unit=1e-3)
    if len(axes) < 2 or not (found := profile(max(axes[:-1], key=np.ptp), axes[-1], stated)):
        raise ReadError(f"The positions in {text.path.name} do not run along a profile. {COPY_AGAIN}")
    return found


def read_mitutoyo(sheets: dict[str, list[list[str]]], path: Path) -> Found | None:
    """A Surftest certificate: sheet DATA has results, settings, a bearing curve and the profile (E, F)."""
    rows = next((rows for name, rows in sheets.items() if name.strip().upper() == "DATA"), None)
    others = [row for name, sheet in sheets.items() if sheet is not rows for row in sheet[:100]]
    words = tidy("\n".join("\t".join(filter(None, row)) for row in (rows or [])[:100] + others))
    cutoff = re.search(
        r"(?:^|\t)(?:CUT|Cut-?Off|λc)\s+([\d.,]+) ?([^\W\d]+)", words, re.IGNORECASE | re.MULTILINE
    )
    if rows is None or not re.search(r"(?i)surftest|mitutoyo|\bCUV ", words) or not cutoff:
        return None

    dialect = Dialect("\t")
    width = min(max(map(len, rows), default=0), 16)
    cells = np.array(
        [[dialect.number(c) if c else None for c in (row + [""] * width)[:width]] for row in rows],
        dtype=float,
    )
    counts = np.isfinite(cells).sum(axis=0) if width else np.zeros(0)
    longest = [i for i in range(width) if counts[i] > 0.9 * counts.max()]
    along = [i for i in longest if is_ramp(cells[np.isfinite(cells[:, i]), i])]
    heights = [i for i in longest if i not in along]
    if not along or not heights:
        raise ReadError(
            f"{path.name} is a Mitutoyo certificate without its profile. Save it with the measured data."
        )

    result = re.search(r"\b[RPW][aqzt]\s+[\d.,]+\s*([^\s\d]+)", words)
    stated = Stated("Mitutoyo Surftest", xy_unit=metres_in(cutoff[2]), z_unit=metres_in(result and result[1]))
    found = profile(cells[:, along[0]], cells[:, heights[0]], stated)
    curve = re.search(r"\b(?:CUV|Profile)\s+(\w+)", words)
    if found is None or not curve or curve[1].upper() not in ("R", "DF", "DIN4776"):
        return found
    details: dict[str, float] = {"filtered": True}
    if stated.xy_unit and (length := dialect.number(cutoff[1])):
        details["cutoff"] = length * stated.xy_unit
    if sections := re.search(r"(?m)(?:^|\t)N\s+(\d{1,3})\b", words):
        details["sections"] = int(sections[1])
    return replace(found, details=details)

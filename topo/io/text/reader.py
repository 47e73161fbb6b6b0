"""From a text file or workbook to a Surface: an instrument's own reader if there is one, else by layout."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from topo.errors import ReadError
from topo.io.limits import check_holds
from topo.io.options import ReadOptions
from topo.io.raw import channel_warning, no_channel_error
from topo.io.text import instruments, own
from topo.io.text.bulk import is_empty
from topo.io.text.choice import choose
from topo.io.text.dialect import Dialect, is_numeric, sniff, some_cells, with_marks
from topo.io.text.finding import Found, Scattered, surface_of
from topo.io.text.grids import has_axis_row, read_grid
from topo.io.text.header import Stated
from topo.io.text.labels import folded, is_comment
from topo.io.text.lists import read_list
from topo.io.text.scan_lines import read_interleaved, read_meshed, read_stacked
from topo.io.text.sizes import bare_size, check_bare_size, with_unnamed_size, wrapped
from topo.io.text.sources import Text, sheets_of, text_of_file, text_of_sheet
from topo.io.text.table import NARROW, Block, Table, read_table
from topo.messages import Notice
from topo.surface import Array, Surface

_INSTRUMENTS = (
    (instruments.is_gocator, instruments.read_gocator),
    (instruments.is_wyko, instruments.read_wyko),
    (instruments.is_zygo, instruments.read_zygo),
    (instruments.is_talysurf, instruments.read_talysurf),
    (instruments.is_smd, instruments.read_smd),
    (instruments.is_mahr, instruments.read_mahr),
)
_BARE_HEADER_LINES = 10


def read_text(path: Path, options: ReadOptions) -> Surface:
    """Open a grid, a list of points or a profile in a text file of any encoding and dialect."""
    text = text_of_file(path)
    return _read(text, sniff([line for line in text.sample if not is_comment(line)]), options, [])


def read_numbers(path: Path, *, after: str) -> Array:
    """All the numbers after a file's first word, in their order, on lines of any length."""
    text = text_of_file(path)
    chunks = (chunk.removeprefix(after) for chunk in text.chunks())
    table = read_table(replace(text, chunks=chunks.__iter__, sample=[]), sniff(text.sample))
    if stray := (*(line for block in table.blocks[1:] for line in block.above), *table.below):
        raise table.fault(*stray[0])
    cells = table.blocks[0].cells
    return cells[~is_empty(cells)]


def read_workbook(path: Path, options: ReadOptions) -> Surface:
    """Open the sheet that ``channel`` names, or the first of those with the most numbers."""
    sheets = sheets_of(path)
    if found := instruments.read_mitutoyo(sheets, path):
        return surface_of(found, path, options)
    sizes = {
        name: sum(map(is_numeric, (c for row in rows for c in row if c))) for name, rows in sheets.items()
    }
    scans = [name for name, size in sizes.items() if size and size >= 0.5 * max(sizes.values())]
    named = [name for name in sheets if options.channel and folded(name) == folded(options.channel)]
    if not scans:
        raise ReadError(f"{path.name} holds no numbers on any sheet. Check that it is a scan's export.")
    if options.channel and not named and len(scans) > 1:
        raise no_channel_error(path, f"sheet {options.channel!r}", ", ".join(scans))

    name = (named or scans)[0]
    notes = ["\t".join(row) for other, rows in sheets.items() if other not in scans for row in rows[:200]]
    text = text_of_sheet(path, sheets[name])
    dialect = with_marks(Dialect("\t"), some_cells(text.sample, Dialect("\t")))
    surface = _read(text, dialect, replace(options, channel=None) if named else options, notes)
    if named:
        read, *later = surface.steps
        return replace(surface, steps=(replace(read, details={**read.details, "channel": name}), *later))
    if len(scans) > 1:
        warning = channel_warning(f"Of the sheets of {path.name} ({', '.join(scans)}), {name!r} was read")
        return replace(surface, warnings=(*surface.warnings, warning))
    return surface


def _read(text: Text, dialect: Dialect, options: ReadOptions, notes: list[str]) -> Surface:
    # Damaged files hold numbers of any size. What overflows is infinite, and is refused further on.
    with np.errstate(all="ignore"):
        if own.is_own(text):
            return own.read_own(text, dialect, options)
        reader = next((reader for recognises, reader in _INSTRUMENTS if recognises(text)), None)
        found = reader(text, dialect) if reader else _by_layout(read_table(text, dialect), options, notes)
    return surface_of(found, text.path, options)


def _by_layout(table: Table, options: ReadOptions, notes: list[str]) -> Found | Scattered:
    if blocks := read_stacked(table) or read_meshed(table):
        return blocks
    chosen = choose(table, options.channel, notes)
    block, stated = with_unnamed_size(chosen.block, chosen.header, chosen.stated, table.path)
    found: Found | Scattered
    notices: tuple[Notice, ...] = ()
    if (values := wrapped(block, stated)) is not None:
        found = Found(values=values, format="text grid", stated=stated)
    else:
        below, notices = _below_bare_header(block, table)
        found = _by_columns(below, table, stated, replace(options, channel=chosen.channel))
        size = bare_size(chosen.header, block.cells[: block.cells.size - below.cells.size])
        if size and isinstance(found, Found) and found.format == "text grid":
            notices = check_bare_size(size, found.values.shape, table.path, has_axes=found.x is not None)
    if options.channel and not chosen.channel:
        found = replace(found, details={**found.details, "channel": options.channel})
    stated = found.stated.scaling(found.values if isinstance(found, Found) else found.z)
    return replace(
        found, stated=stated, warnings=(*chosen.warnings, *stated.warnings, *notices, *found.warnings)
    )


def _by_columns(block: Block, table: Table, stated: Stated, options: ReadOptions) -> Found | Scattered:
    """Profiles in turn are the lines of one scan, unless a column of them is asked for."""
    lines = read_interleaved(block.rows(table.path), stated, table) if block.width > NARROW else None
    may_list = (options.channel or not lines) and not has_axis_row(block, table)
    listed = read_list(block, table, stated, options) if may_list else None
    return listed or lines or read_grid(block, table, stated)


def _below_bare_header(block: Block, table: Table) -> tuple[Block, tuple[Notice, ...]]:
    """Without leading lines of a few numbers, such as the count of points or the size of the grid."""
    widths = block.filled
    few = min(block.width - 1, max(2, block.width // 4))
    count = next((i for i, width in enumerate(widths[:_BARE_HEADER_LINES]) if width > few), 0)
    if not count or (widths[count:-1] != block.width).mean() > 0.5 if len(widths) > count + 1 else True:
        return block, ()
    numbers = block.cells[: widths[:count].sum()]
    rest = block.without_first(count)
    if np.isnan(numbers).all() or len(rest.filled) in numbers:
        return rest, ()
    if len(numbers) == 1 and table.path.suffix.lower() == ".pts":
        check_holds(table.path, claimed=int(numbers[0]), held=len(rest.filled), what="points")
    message = (
        f"The numbers before line {rest.line} of {table.path.name} were taken for a header and not read. "
        "Check that they are no heights."
    )
    return rest, (Notice("numbers-in-header", message),)

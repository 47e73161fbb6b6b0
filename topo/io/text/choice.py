"""Which of a file's blocks of numbers is the scan, and whether it is whole."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from topo.io.raw import NO_HEIGHT, channel_warning, no_channel_error
from topo.io.text.axes import apart
from topo.io.text.dialect import is_numeric
from topo.io.text.header import Stated, read_header
from topo.io.text.labels import folded, is_comment, uncommented
from topo.io.text.table import NARROW, Block, Table, joined
from topo.messages import Notice

_SHARE_OF_A_SCAN = 0.1  # of the largest block's cells: smaller blocks belong to a header or a summary
_MOST_GRIDS, _FEWEST_ROWS = 6, 8


@dataclass(frozen=True)
class Chosen:
    """``channel`` is what is left of the option for choosing a column."""

    block: Block
    header: list[str]
    stated: Stated
    channel: str | None
    warnings: tuple[Notice, ...]


def scans_in(table: Table) -> list[tuple[Block, list[str]]]:
    """Each block that is large enough to be a scan, with all the text since the one before."""
    groups = [[table.blocks[0]]]
    for block in table.blocks[1:]:
        if _continues(groups[-1], block, table):
            groups[-1].append(block)
        else:
            groups.append([block])
    blocks = [part for group in groups for part in _grids_of(joined(group))]
    least = _SHARE_OF_A_SCAN * max(block.cells.size for block in blocks)
    scans, header = [], list[str]()
    for block, below in zip(blocks, [*(block.above for block in blocks[1:]), table.below], strict=True):
        header += [line for _, line in block.above]
        if block.cells.size >= least:
            _check_edges(block, below, table)
            scans.append((block, header))
            header = []
        else:
            header += _keys_over_values(block, table)
    return scans


def _grids_of(block: Block) -> list[Block]:
    """Grids of one size with only blank lines between them, if each breaks with the one before."""
    if block.width <= NARROW:
        return [block]
    lines = np.flatnonzero(block.widths)
    starts = np.flatnonzero(np.diff(lines, prepend=-2) > 1)
    rows, width = len(lines) // len(starts), int(block.filled[0])
    equal = rows >= _FEWEST_ROWS and (np.diff(starts, append=len(lines)) == rows).all()
    if not (equal and 1 < len(starts) <= _MOST_GRIDS and (block.filled == width).all()):
        return [block]
    grids = block.cells.reshape(len(starts), rows, width)
    for one, other in pairwise(grids):
        if apart(one[-1], other[0]) <= 3 * min(apart(one[-2], one[-1]), apart(other[0], other[1])):
            return [block]
    widths = np.full(rows, width, dtype=np.int32)
    return [
        Block(grid.ravel(), widths, block.line + int(lines[start]), () if start else block.above)
        for grid, start in zip(grids, starts, strict=True)
    ]


def _keys_over_values(block: Block, table: Table) -> list[str]:
    """A header's row of keys and its row of numbers, as a line for each pair; other numbers as one line."""
    keys = table.dialect.split(block.above[-1][1]) if block.above and len(block.filled) == 1 else []
    pairs = zip(keys, block.cells.tolist(), strict=True) if len(keys) == block.cells.size > 1 else ()
    lines = [f"{key}: {value:.12g}" for key, value in pairs if key and np.isfinite(value)]
    return lines or [" ".join(f"{value:.12g}" for value in block.cells[:16])]


def choose(table: Table, channel: str | None, notes: list[str]) -> Chosen:
    """The table that ``channel`` names by number or title; else the largest that can hold heights."""
    scans = scans_in(table)
    if len(scans) == 1:
        block, header = scans[0]
        footer = [line for _, line in table.below[:200]]
        return Chosen(block, header, read_header([*notes, *header], footer), channel, ())

    titles = [_title(header) for _, header in scans]
    listed = ", ".join(
        f"{number} ({title})" if title else str(number) for number, title in enumerate(titles[:12], 1)
    )
    stated = [
        read_header([*notes, *(scans[0][1] if i else []), *header]) for i, (_, header) in enumerate(scans)
    ]
    if channel:
        named = [
            i for i, title in enumerate(titles) if channel == str(i + 1) or folded(channel) == folded(title)
        ]
        if not named:
            raise no_channel_error(table.path, f"table {channel!r}", listed)
        return Chosen(*scans[named[0]], stated[named[0]], None, ())

    def merit(i: int) -> tuple[bool, bool, int]:
        other = NO_HEIGHT.search(titles[i])
        large = scans[i][0].cells.size > 0.8 * max(block.cells.size for block, _ in scans)
        return not (stated[i].other_quantity or other), large, -i

    best = max(range(len(scans)), key=merit)
    block = scans[best][0]
    held = f"{table.path.name} holds {len(scans)} tables: {listed}"
    warning = channel_warning(f"{held}. Number {best + 1}, from line {block.line}, was read")
    return Chosen(*scans[best], stated[best], None, (warning,))


def _title(header: list[str]) -> str:
    names = (re.match(r"\W*(?:channel|[ck]an[aá]le?)\s*[:=]\s*(.+)", line, re.IGNORECASE) for line in header)
    named = next((match[1] for match in names if match), uncommented(header[-1]) if header else "")
    return named.strip('",;\t ')[:40]


def _continues(group: list[Block], block: Block, table: Table) -> bool:
    """Whether only comments, repeated column names or the titles of scan lines stand between two blocks."""
    first, before = group[0], group[-1]
    if block.width != before.width:
        return False
    between = [line for _, line in block.above]
    earlier = [line for _, line in first.above]
    if len(between) == 1 and not is_comment(between[0]) and between[0] not in earlier:
        cells = table.dialect.split(between[0])
        unspaced = before.widths[-1] and block.widths[0] and block.line == before.last_line + 2
        faulty = (len(cells) > 1 and sum(map(is_numeric, cells)) >= block.width / 2) or (
            unspaced
            and (not earlier or len(cells) == block.width)
            and len(before.filled) + len(block.filled) > 4
        )
        counted = before.cells[np.isfinite(before.cells)].tolist() == [len(block.filled)]
        if faulty and counted:
            return False
        if faulty and not _is_labelled_row(between[0], table):
            raise table.fault(*block.above[0])
    keys = {line.partition(":")[0] for line in earlier if ":" in line}
    restated = sum(line.partition(":")[0] in keys for line in between) > 1
    if 3 <= block.width <= NARROW and len(table.blocks) > 5 and len(between) <= 2:
        return min(len(before.filled), len(block.filled)) > 1
    repeated = block.width <= NARROW and all(line in earlier for line in between)
    return not restated and (repeated or all(map(is_comment, between))) and not _restarts(first, block)


def _restarts(first: Block, block: Block) -> bool:
    """Whether a list begins again where the first began, or a grid has a second of its size."""
    if block.width > NARROW or block.width == 1:
        return len(first.filled) == len(block.filled) > 4
    positions = min(block.width - 1, 2)
    return first.cells[:positions].tolist() == block.cells[:positions].tolist()


def _is_labelled_row(line: str, table: Table) -> bool:
    """A word and then numbers: positions above a grid, or means below it."""
    label, *rest = table.dialect.split(line) or [""]
    return (
        len(rest) > 1 and not re.search(r"\d", label) and all(is_numeric(cell) or not cell for cell in rest)
    )


def _check_edges(block: Block, below: tuple[tuple[int, str], ...], table: Table) -> None:
    """Rows with faulty cells must not pass for a header or a footer, and so go unread."""
    # If every row is faulty, the only sound numbers may be a line of the header, such as the size.
    width = len(table.dialect.split(below[0][1])) if below and len(block.filled) == 1 else 0
    if (
        width > block.width
        and len(below) > 1
        and all(_is_faulty_row(line, width, table) for _, line in below[:2])
    ):
        raise table.fault(*below[0])
    for texts in (block.above[:-3:-1], below[:2]):
        rows = [(number, line) for number, line in texts if _is_faulty_row(line, block.width, table)]
        if len(rows) == 2 and rows[0][0] - rows[1][0] in (-1, 1) and block.width > 1:
            raise table.fault(*min(rows))
        for number, line in rows:
            adjacent = number == block.line_of(-1) + 1 or (number == block.line_of(0) - 1 and block.width > 2)
            if adjacent and sum(map(is_numeric, table.dialect.split(line))) >= block.width / 2:
                raise table.fault(number, line)


def _is_faulty_row(line: str, width: int, table: Table) -> bool:
    cells = table.dialect.split(line)
    like_numbers = sum(
        not cell or bool(re.fullmatch(r"\D{0,8}\d[\d.,]*\D{0,4}|\d\S*e\S+", cell)) for cell in cells
    )
    numbers = sum(bool(re.match(r"\W{0,2}\d", cell)) for cell in cells)
    fits = abs(len(cells) - width) <= 1 and like_numbers >= max(0.9 * width, min(width, 3)) and numbers > 1
    return fits and not is_comment(line) and not _is_labelled_row(line, table)

"""The one table reader: a text of any size as blocks of numbers, each with the lines of text above it.

A sample of the lines shows first what the columns hold, and which spellings must be refused.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from topo.blocks import map_ahead
from topo.errors import ReadError
from topo.io.limits import COPY_AGAIN, MAX_HEADER_BYTES, check_points
from topo.io.text import bulk
from topo.io.text.bulk import EMPTY, Counts, is_empty
from topo.io.text.dialect import (
    Dialect,
    doubtful_thousands,
    is_missing,
    is_numeric,
    some_cells,
    spelling_fault,
)
from topo.io.text.labels import is_comment
from topo.io.text.sources import Text
from topo.surface import Array

NARROW = 12  # columns: a list of points has no more, unless its columns are named

# A number with a unit or in brackets is a faulty number, not a label.
_SPOILT_NUMBER = re.compile(r"\(?[-+]?\d*[.,]?\d+ ?(?:[)-]|[^\W\d]{1,3})")
DATE_OR_TIME = re.compile(r"\d{1,2}:\d\d|\d{1,4}([-/.])\d\d?\1\d\d")

_FLAGS = dict.fromkeys(("true", "valid", "ok", "yes", "wahr"), 1.0)
_FLAGS |= dict.fromkeys(("false", "no", "ng", "falsch"), 0.0)
_MOST_TEXT_LINES = 100_000
_CELL_BY_CELL = 1024  # characters


@dataclass(frozen=True)
class Wording:
    """Where rows of numbers may hold words: in the columns ``labels``, and from column ``beyond`` on."""

    labels: frozenset[int] = frozenset()
    beyond: int | None = None


def _body(text: Text) -> list[str]:
    lines = [line for line in text.sample if line.strip() and not is_comment(line)]
    return lines[len(lines) // 3 :]


def wording_of(text: Text, dialect: Dialect) -> Wording:
    """The columns that hold a time, a name or a remark in most rows that are numbers otherwise."""
    kinds: Counter[frozenset[int]] = Counter()
    lines, widest = _body(text), 0
    for line in lines:
        cells = dialect.split(line)
        numbers = [i for i, cell in enumerate(cells[: 2 * NARROW]) if is_numeric(cell)]
        words = {i for i, cell in enumerate(cells[: 2 * NARROW]) if i not in numbers and not is_missing(cell)}
        timed = numbers and words and all(DATE_OR_TIME.match(cells[i]) for i in words)
        enough = timed or len(numbers) >= max(len(words), 2)
        if enough and not any(_SPOILT_NUMBER.fullmatch(cells[i]) for i in words):
            kinds[frozenset(words)] += 1
            widest = max(widest, len(cells) if len(cells) > 2 * NARROW else numbers[-1] + 1)
    usual, count = max(kinds.items(), key=lambda kind: kind[1], default=(frozenset(), 0))
    if count < 2 or count <= len(lines) // 2:
        return Wording()
    return Wording(usual, widest if widest <= NARROW and count >= 20 else None)


def check_spelling(text: Text, dialect: Dialect) -> None:
    """Refuse numbers that could be read in two ways."""
    lines = _body(text)
    rows = [dialect.split(line) for line in lines]
    width = min(map(len, rows), default=0)
    for cells in zip(*rows, strict=False) if width <= 4 else [some_cells(lines, dialect)]:
        if len(set(cells)) > 8 and (cell := doubtful_thousands(cells, dialect)):
            raise ReadError(f"{text.path.name}: {spelling_fault(cell)}")
    if dialect.separator == "," and width > 2 and _commas_do_both("\n".join(line[:2000] for line in lines)):
        raise ReadError(
            f"{text.path.name} uses commas both between cells and as the decimal mark. "
            "Export it with semicolons or tabs between cells, or with decimal points."
        )


def _commas_do_both(sample: str) -> bool:
    """Whether whole numbers come in pairs of which the second looks like decimals."""
    pairs = re.findall(r"(\d+),(\d+)(?:[eE][-+]?\d+)?", sample)
    left = re.findall(r"\d+", re.sub(r"\d+,\d+(?:[eE][-+]?\d+)?", "", sample))
    if "." in sample or '"' in sample or len(pairs) < 4 or len(left) > 0.2 * len(pairs):
        return False
    padded = [any(re.match(r"0\d", pair[part]) for pair in pairs) for part in (0, 1)]
    longer = sum(len(decimals) > len(whole) for whole, decimals in pairs) > 0.9 * len(pairs)
    return not padded[0] and (padded[1] or longer)


def check_last_number(last: str, text: Text, dialect: Dialect) -> None:
    """A file that ends inside a number has a last one that is shorter than all others of its column."""

    def ending(line: str) -> str:
        cell = (dialect.split(line[-200:].replace('"', "")) or [""])[-1]
        shape = re.sub(r"\d", "0", re.sub(r"^[-+]?\d*", "", cell)).replace("+", "-")
        return shape if re.search(r"\d", cell) else "?"

    usual = Counter(ending(line) for line in _body(text) if line != last)
    del usual["?"]
    if usual.total() >= 8 and not re.search(r"[a-df-zA-DF-Z#]", last):
        cut = ending(last)
        if all(other.startswith(cut) and other != cut for other in usual):
            raise ReadError(f"{text.path.name} is truncated: it ends in the middle of a number. {COPY_AGAIN}")


@dataclass(frozen=True)
class Block:
    """Lines of numbers. ``widths`` counts the cells on each, from line ``line`` on; a blank one has none."""

    cells: Array
    widths: Counts
    line: int
    above: tuple[tuple[int, str], ...] = ()

    @cached_property
    def filled(self) -> Counts:
        """The widths of the rows: of the lines that are not blank."""
        return self.widths[self.widths > 0]

    @cached_property
    def width(self) -> int:
        """The usual number of cells in a row."""
        later = self.filled[len(self.filled) // 3 :]
        widths, counts = np.unique(later[:: 1 + len(later) // 4096], return_counts=True)
        return int(widths[np.argmax(counts * widths)])

    @property
    def last_line(self) -> int:
        return self.line + len(self.widths) - 1

    def line_of(self, row: int) -> int:
        return self.line + int(np.flatnonzero(self.widths)[row])

    def rows(self, path: Path) -> Array:
        """The rows, with NaN after the end of a short one."""
        width = int(self.filled.max())
        if self.cells.size == width * len(self.filled):
            return self.cells.reshape(-1, width)
        if check_points((len(self.filled), width), path) > 20 * self.cells.size + 2**20:
            raise ReadError(f"{path.name} has rows of very unequal length, and is no table. {COPY_AGAIN}")
        rows = np.full((len(self.filled), width), EMPTY)
        rows[np.arange(width) < self.filled[:, None]] = self.cells
        return rows

    def without_first(self, rows: int) -> "Block":
        lines = self.line_of(rows) - self.line
        return Block(
            self.cells[self.widths[:lines].sum() :], self.widths[lines:], self.line + lines, self.above
        )


@dataclass(frozen=True)
class Table:
    """``below`` is the text after the last block. ``labels`` are the columns that hold words, not numbers."""

    path: Path
    dialect: Dialect
    blocks: tuple[Block, ...]
    below: tuple[tuple[int, str], ...]
    labels: frozenset[int]

    def fault(self, number: int, line: str) -> ReadError:
        """The error for a line that stands among the numbers."""
        return _faulty_cell(self.path, self.dialect, number, line, self.labels) or ReadError(
            f"{self.path.name}, line {number}: {line[:40]!r} stands among the numbers. Remove that line."
        )


def read_table(text: Text, dialect: Dialect, *, holes: Iterable[str] = ()) -> Table:
    """``holes`` are a format's own phrases for a point that was not measured."""
    check_spelling(text, dialect)
    reader = _Reader(text.path, dialect, wording_of(text, dialect), list(holes))
    for chunk, parsed in map_ahead(reader.parse, _whole_lines(text, dialect)):
        if parsed is None:
            reader.take(chunk)
        else:
            reader.add(*parsed)
    reader.close_block()
    if not reader.blocks:
        raise reader.no_numbers()
    return Table(text.path, dialect, tuple(reader.blocks), tuple(reader.texts), reader.wording.labels)


def _whole_lines(text: Text, dialect: Dialect) -> Iterator[str]:
    for chunk in text.chunks():
        if not chunk.endswith("\n"):
            check_last_number(chunk.rpartition("\n")[2], text, dialect)
            chunk += "\n"
        if "\0" in chunk and re.search(r"\0{8}\d|\0{8}[^\0]{1,80}\d", chunk):
            raise ReadError(f"{text.path.name} is damaged: zero bytes stand among its numbers. {COPY_AGAIN}")
        yield chunk


def joined(blocks: list[Block]) -> Block:
    """Blocks as one, with blank lines for the text between them."""
    if len(blocks) == 1:
        return blocks[0]
    widths = np.zeros(blocks[-1].last_line - blocks[0].line + 1, dtype=np.int32)
    for block in blocks:
        widths[block.line - blocks[0].line :][: len(block.widths)] = block.widths
    return replace(blocks[0], cells=np.concatenate([block.cells for block in blocks]), widths=widths)


@dataclass
class _Reader:
    """Takes chunks in bulk, and halves one that will not parse until the lines of text stand alone."""

    path: Path
    dialect: Dialect
    wording: Wording
    holes: list[str]
    blocks: list[Block] = field(default_factory=list)
    pieces: list[Block] = field(default_factory=list)
    texts: list[tuple[int, str]] = field(default_factory=list)
    line: int = 1
    text_lines: int = 0
    text_size: int = 0

    def parse(self, text: str) -> tuple[Array, Counts] | None:
        """It changes nothing, so threads may run it ahead."""
        labels = self.wording.labels
        leading = labels and labels == set(range(len(labels)))
        bare = bulk.without_labels(text, self.dialect, len(labels)) if leading else text
        return bulk.parse(bare, self.dialect, self.holes)

    def take(self, text: str) -> None:
        if (parsed := self.parse(text)) is not None:
            self.add(*parsed)
            return
        middle = text.rfind("\n", 0, len(text) // 2) + 1 or text.find("\n") + 1
        if len(text) > _CELL_BY_CELL and middle < len(text):
            self.take(text[:middle])
            self.take(text[middle:])
            return
        cells: list[float] = []
        widths: list[int] = []
        for line in text[:-1].split("\n"):
            row = self.numbers(line)
            if row is None:
                self.add(np.array(cells), np.array(widths, dtype=np.int32))
                self.add_text(line)
                cells, widths = [], []
            else:
                cells += row
                widths.append(len(row))
        self.add(np.array(cells), np.array(widths, dtype=np.int32))

    def numbers(self, line: str) -> list[float] | None:
        """A line's cells, or None if it is a line of text."""
        if not line.strip("\0\x1a \xa0"):
            return []
        for phrase in self.holes:
            line = line.replace(phrase, "nan") if " " in phrase else line
        labels, beyond = self.wording.labels, self.wording.beyond
        row, words = list[float](), set()
        for index, cell in enumerate(self.dialect.split(line)):
            value = self.dialect.number(cell) if cell else EMPTY
            if value is None and is_missing(cell):
                words.add(cell)
            elif (
                value is None
                and beyond
                and index >= beyond
                and not labels
                and sum(map(math.isfinite, row)) > 1
            ):
                break
            elif value is None and (index not in labels or is_comment(line)):
                return None
            row.append(_FLAGS.get(cell.lower(), math.nan) if value is None else value)
        # A row of NaN is data, but a rule of dashes or a line of stars is not, nor is a label alone.
        holes = any(re.search(r"[^-–—]", word) and (len(row) > 1 or len(word) < 8) for word in words)
        if not holes and all(map(math.isnan, row)) and not is_empty(np.array(row)).all():
            return None
        learnt = (word for word in words if len(word) > 2 and re.search(r"[^-\d.,]", word))
        self.holes = sorted({*self.holes, *learnt}, key=len, reverse=True)[:8]
        return row

    def add(self, cells: Array, widths: Counts) -> None:
        if len(cells):
            self.pieces.append(Block(cells, widths, self.line))
        self.line += len(widths)

    def add_text(self, line: str) -> None:
        if self.texts and len(self.pieces) == 1 and is_empty(self.pieces[0].cells).all():
            self.pieces = []  # A row of bare separators within a header is a blank line.
        self.close_block()
        self.texts.append((self.line, line))
        self.line += 1
        self.text_lines += 1
        self.text_size += len(line)
        if self.text_lines > _MOST_TEXT_LINES or self.text_size > MAX_HEADER_BYTES:
            raise self.no_numbers()

    def close_block(self) -> None:
        if self.pieces:
            self.blocks.append(replace(joined(self.pieces), above=tuple(self.texts)))
            self.pieces, self.texts = [], []

    def no_numbers(self) -> ReadError:
        for number, line in self.texts[:5000]:
            cells = self.dialect.split(line)
            like_numbers = cells and all(re.match(r"\W{0,2}\d", cell) for cell in cells if cell)
            if (
                like_numbers
                and not is_comment(line)
                and (error := _faulty_cell(self.path, self.dialect, number, line))
            ):
                return error
        return ReadError(
            f"{self.path.name} holds no table of numbers. Check that it is a scan's export, and complete."
        )


def _faulty_cell(
    path: Path, dialect: Dialect, number: int, line: str, labels: frozenset[int] = frozenset()
) -> ReadError | None:
    """The error for the first cell of a line that is neither a number nor a hole."""
    for index, cell in enumerate(dialect.split(line)):
        if index not in labels and dialect.number(cell) is None and not is_missing(cell):
            return ReadError(f"{path.name}, line {number}, column {index + 1}: {spelling_fault(cell)}")
    return None

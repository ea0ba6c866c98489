"""Rows of cells, from a text file or from one sheet of a workbook, a block at a time."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from loadstage.errors import InputError, Place
from loadstage.messages import Message, say
from loadstage.tables import limits
from loadstage.tables.progress import Progress
from loadstage.text import WESTERN, encoding_of, read_bytes, too_large

Cell = str | float  # a workbook's number is beyond doubt; its dates and times come as ISO text
Row = Sequence[Cell]

_FIRST_BLOCK_ROWS = 2 * limits.HEADING_ROWS
_BLOCK_CELLS = 60_000
_CHUNK = 1 << 20
_DELIMITERS = "\t;|, "  # the earlier ones are less likely to be part of a cell
_FIGURE = re.compile(r"\s*[-+−]?[.,]?\d")
_BEFORE_BRACKET = re.compile(r"^# +| +(?=[\[(])| +$", re.MULTILINE)


class Block(NamedTuple):
    lines: NDArray[np.int64]
    rows: list[Any]


@dataclass(frozen=True)
class Sheet:
    place: Place
    blocks: Callable[[], Iterator[Block]]
    name: str = ""  # of a workbook's sheet
    delimiter: str = ""

    @cached_property
    def head(self) -> list[list[Cell]]:
        """The first rows, trimmed."""
        first = next(self.blocks(), None)
        return [[tidy(cell) for cell in row] for row in first.rows] if first else []

    def at(self, line: int) -> Message:
        return say("place-row" if self.name else "place-line", place=self.place, line=int(line))

    def numbered_rows(self) -> Iterator[tuple[int, Row]]:
        return chain.from_iterable(zip(*block, strict=True) for block in self.blocks())

    def rewritten(self, rows: Callable[[], Iterable[tuple[int, Row]]]) -> "Sheet":
        return replace(self, blocks=lambda: numbered_blocks(rows()))

    def rows(self, most: int) -> list[tuple[int, list[Cell]]]:
        """All of a short table, each with its line."""
        found: list[tuple[int, list[Cell]]] = []
        for block in self.blocks():
            found += [(int(n), list(map(tidy, row))) for n, row in zip(*block, strict=True)]
            limits.check(len(found), most, "rows", self.place)
        return found


def tidy(cell: Cell) -> Cell:
    return " ".join(cell.split()) if isinstance(cell, str) else cell


def as_text(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def is_figure(cell: Cell) -> bool:
    """Whether it starts like a number, a date or a time."""
    return not isinstance(cell, str) or bool(_FIGURE.match(cell))


def numbered_blocks(rows: Iterable[tuple[int, Row]]) -> Iterator[Block]:
    source = iter(rows)
    while some := list(islice(source, _FIRST_BLOCK_ROWS)):
        yield Block(np.array([line for line, _ in some]), [row for _, row in some])


def text_sheet(path: Path, encoding: str | None = None) -> Sheet:
    start = read_bytes(path, _CHUNK)
    if path.stat().st_size > limits.TEXT_BYTES:
        raise too_large(path, limits.TEXT_BYTES)
    encoding = encoding or encoding_of(start)
    try:
        text = start.decode(encoding, WESTERN).rstrip("\0")
    except ValueError:
        raise InputError(say("file-other-encoding", path=str(path), encoding=encoding)) from None
    if "\0" in text[:1000]:
        raise InputError(say("file-not-a-table", path=path))
    if not text.strip():
        raise InputError(say("file-empty", path=path))
    delimiter = _delimiter(re.split("\r\n|\r|\n", text, maxsplit=_FIRST_BLOCK_ROWS)[:-1] or [text])
    return Sheet(str(path), partial(_blocks, path, encoding, delimiter), delimiter=delimiter)


def _delimiter(lines: list[str]) -> str:
    if told := re.fullmatch(r'"?sep=([^"\w])"?', lines[0]):
        return told[1]
    if plain := re.match(r'"?(?:time_s|load_kN)"?([,;\t])', lines[0]):
        return plain[1]

    def rows_with_figures(delimiter: str) -> int:
        least = 2 if delimiter == " " else 1
        parted = (_parted(line[:10_000], delimiter) for line in lines if delimiter in line)
        return sum(
            sum(map(bool, cells)) > 1 and sum(map(is_figure, cells)) >= least for cells in parted
        )

    counts = {delimiter: rows_with_figures(delimiter) for delimiter in _DELIMITERS}
    if len(lines) == 1 or not any(counts.values()):
        return max(",;\t", key=lambda mark: sum(mark in line for line in lines))
    return next(mark for mark, count in counts.items() if 2 * count >= max(counts.values()))


def _parted(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _chunks(path: Path, encoding: str, delimiter: str) -> Iterator[io.StringIO]:
    """Whole lines. A logger that lost power leaves zero bytes behind."""
    progress, size = Progress(say("reading-file", name=path.name)), path.stat().st_size
    with path.open("rb") as raw, io.TextIOWrapper(raw, encoding, WESTERN) as file:
        while text := file.read(_CHUNK // 8):
            rest = file.readline(limits.LINE_CHARACTERS + 1)
            limits.check(len(rest), limits.LINE_CHARACTERS, "characters", path)
            text = (text + rest).replace("\0", "").replace("\x1a", "").replace("\ufeff", "")
            yield io.StringIO(_BEFORE_BRACKET.sub("", text) if delimiter == " " else text)
            progress.reach(raw.tell() / max(size, 1))


def _blocks(path: Path, encoding: str, delimiter: str) -> Iterator[Block]:
    lines = chain.from_iterable(_chunks(path, encoding, delimiter))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    count, done = _FIRST_BLOCK_ROWS, 0
    try:
        while rows := _some(reader, count, path):
            numbers = np.arange(done + 1, done + 1 + len(rows))
            if reader.line_num != numbers[-1]:
                numbers = _past_quoted_lines(rows, numbers, delimiter, path)
            done = reader.line_num
            limits.check(done, limits.ROWS, "rows", path)
            count = max(_FIRST_BLOCK_ROWS, min(4000, _BLOCK_CELLS // max(1, len(rows[-1]))))
            yield Block(numbers, rows)
    except csv.Error:
        raise InputError(say("cell-too-long", path=path, line=reader.line_num + 1)) from None
    except (OSError, UnicodeError) as error:
        raise InputError(say("table-unreadable", path=path, detail=str(error))) from None


def _some(reader: Iterator[list[str]], count: int, path: Path) -> list[list[str]]:
    """In small steps, so that lines of a million cells are refused before they fill the memory."""
    rows: list[list[str]] = []
    while len(rows) < count and (more := list(islice(reader, 20))):
        limits.check(max(map(len, more)), limits.COLUMNS, "columns", path)
        rows += more
    return rows


def _past_quoted_lines(
    rows: list[list[str]], numbers: NDArray[np.int64], delimiter: str, path: Path
) -> NDArray[np.int64]:
    """A remark may run over several lines. A stray quote would swallow readings in the same way."""
    inner = [[line for cell in row for line in cell.split("\n")[1:]] for row in rows]
    extra = np.array([len(lines) for lines in inner])
    numbers += np.cumsum(extra) - extra
    for number, lines in zip(numbers, inner, strict=True):
        if any(sum(map(is_figure, line.split(delimiter)[:50])) > 1 for line in lines):
            raise InputError(say("quote-open", path=path, line=int(number)))
    return numbers

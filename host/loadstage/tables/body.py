"""Reads the rows below a heading, and separates the readings from remarks, totals and footers."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loadstage.errors import InputError
from loadstage.measuring.series import Floats
from loadstage.messages import Message, say
from loadstage.tables import limits
from loadstage.tables.columns import cells
from loadstage.tables.columns.cells import BLANK, TEXT, Kinds, Numbers
from loadstage.tables.columns.headings import Heading
from loadstage.tables.columns.layout import Layout
from loadstage.tables.formats.sheet import Block, Cell, Row, Sheet, as_text, is_figure
from loadstage.tables.time.clock_cells import Stamps

_LAST_ROWS = 30  # among which a total may be


class Labels:
    """Numbers each different text in a column, in the order in which they come."""

    def __init__(self) -> None:
        self.names: dict[str, int] = {}

    def read(self, column: Sequence[Cell]) -> tuple[Floats, Kinds]:
        texts = {cell: as_text(cell) for cell in dict.fromkeys(column)}
        names = self.names
        codes = {c: names.setdefault(t, len(names)) if t else np.nan for c, t in texts.items()}
        values = np.array(list(map(codes.__getitem__, column)), dtype=np.float64)
        return values, np.isnan(values).astype(np.int8) * BLANK


ColumnReader = Numbers | Stamps | Labels


@dataclass(frozen=True)
class Body:
    """Columns by their place in the table, each in its own unit."""

    sheet: Sheet
    lines: NDArray[np.int64]
    values: dict[int, Floats] = field(default_factory=dict)
    kinds: dict[int, Kinds] = field(default_factory=dict)

    def only(self, rows: NDArray[Any] | slice) -> "Body":
        values = {place: column[rows] for place, column in self.values.items()}
        kinds = {place: column[rows] for place, column in self.kinds.items()}
        return replace(self, lines=self.lines[rows], values=values, kinds=kinds)

    def where(self, lines: Sequence[int]) -> Message:
        id = "table-rows" if self.sheet.name else "table-lines"
        return say(id, count=len(lines), numbers=[*map(int, lines)])

    def refusal(self, row: int | np.integer[Any], cause: Message) -> InputError:
        return InputError(say("place-and-cause", place=self.sheet.at(self.lines[row]), cause=cause))

    def refuse_any(self, wrong: NDArray[np.bool_], cause: Message) -> None:
        """Names the first of the wrong rows, if there is one."""
        if wrong.any():
            raise self.refusal(np.argmax(wrong), cause)


def read(
    sheet: Sheet, layout: Layout, readers: Mapping[int, ColumnReader], core: Sequence[int]
) -> tuple[Body, dict[int, Row]]:
    """The columns, and the rows that may be no readings: the last, and any with text in `core`."""
    parts: dict[int, list[tuple[Floats, Kinds]]] = {place: [] for place in readers}
    lines, odd, last = [], dict[int, Row](), list[tuple[int, Row]]()
    width, count = len(layout.headings), 0
    for number, block in enumerate(sheet.blocks()):
        if number == 0:  # it holds the heading too
            block = Block(block.lines[layout.start :], block.rows[layout.start :])
        rows = block.rows
        if set(map(len, rows)) != {width}:
            _check_width(block, layout, sheet)
            rows = [row if len(row) >= width else row + [""] * (width - len(row)) for row in rows]
        for place, reader in readers.items():
            parts[place].append(reader.read(list(map(itemgetter(place), rows))))
        kinds = np.array([parts[place][-1][1] for place in core])
        odd |= {count + int(n): rows[n] for n in np.flatnonzero((kinds == TEXT).any(axis=0))}
        filled = np.flatnonzero((kinds != BLANK).any(axis=0))[-_LAST_ROWS:]
        last = [*last, *((count + int(n), rows[n]) for n in filled)][-_LAST_ROWS:]
        lines.append(block.lines)
        count += len(rows)
        limits.check(count * len(readers), limits.FIGURES, "figures", sheet.place)
        if len(odd) > limits.TEXT_ROWS:
            break
    values, all_kinds = {}, {}
    for place in readers:
        values[place], all_kinds[place] = map(np.concatenate, zip(*parts.pop(place), strict=True))
    return Body(sheet, np.concatenate(lines), values, all_kinds), odd | dict(last)


def settle_marks(
    body: Body, readers: Mapping[int, ColumnReader], core: Sequence[Heading], given: str | None
) -> None:
    numbers = {place: reader for place, reader in readers.items() if isinstance(reader, Numbers)}
    needed = {heading.place: heading for heading in core if heading.place in numbers}
    proved = set[str]().union(*(numbers[place].marks for place in needed))
    proved = proved or set[str]().union(*(reader.marks for reader in numbers.values()))
    for place, reader in numbers.items():
        mark = given or cells.decimal_mark(reader.marks, proved, body.sheet.delimiter)
        row = cells.settle(body.values[place], body.kinds[place], mark, bool(given or proved))
        if row is not None and place not in needed:
            body.values[place][:] = np.nan
        elif row is not None:
            sign = "." if body.kinds[place][row] == cells.POINT_IN_DOUBT else ","
            text = f"{body.values[place][row] / (1000 if mark else 1):.3f}".replace(".", sign)
            raise body.refusal(row, say("cell-in-doubt", text=text, heading=needed[place].text))


def _check_width(block: Block, layout: Layout, sheet: Sheet) -> None:
    """Unquoted decimal commas between commas would shift every later cell."""
    width = len(layout.headings)
    if sheet.delimiter not in (",", " "):
        return
    points = any(re.search(r"\d\.\d+$", str(cell)) for row in layout.sample for cell in row)
    for line, row in zip(*block, strict=True):
        beyond = [cell for cell in row[width:] if cell.strip()]
        figures = sum(map(is_figure, row[:width]))
        if beyond and figures > 1 and (is_figure(beyond[0]) or not points):
            raise InputError(say("row-too-long", place=sheet.at(line)))
        if sheet.delimiter == " " and len(row) < width and 1 < figures == len(row):
            raise InputError(say("row-too-short", place=sheet.at(line)))

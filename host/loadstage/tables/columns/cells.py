"""Reads a column of cells as numbers. A figure like 1.234 is settled later, by the other cells."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loadstage.measuring.series import Floats
from loadstage.plan.units import Dimension
from loadstage.tables.formats.sheet import Cell

Kinds = NDArray[np.int8]

# "1.234" and "1,234" are read with decimals at first, and marked as in doubt.
READ, BLANK, MISSING, TEXT, POINT_IN_DOUBT, COMMA_IN_DOUBT = range(6)
_IN_DOUBT = {".": POINT_IN_DOUBT, ",": COMMA_IN_DOUBT}
_OTHER = {".": ",", ",": "."}

_BLANKS = frozenset(("", '"', "''", "〃", "„", "do.", "dto.", "ditto"))
_NO_READING = re.compile(
    r"[-+]?(?:nan|inf|infinity)|n[./]?a\.?|n[./]?v\.?|k\.?a\.?|null|none|[-–—/?*x]+"
    r"|#(?:n/a|nv|[a-z/0]+[!?])|err(?:or)?|over(?:range)?"
)
_LOGGERS_MISSING = (-999999.0, -99999.0, -9999.0, 99999.0, 999999.0)
_LARGEST = 1e15
_SIGNS = str.maketrans("−–－．，’", "---.,'")  # noqa: RUF001
_WITH_UNIT = re.compile(r"([-+]?[\d.,' ]*\d[.,]?(?:[eE][-+]?\d+)?) ?([^\d.,].*)?")
_PLAIN = re.compile(r"[-+]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?")
_PROOF = re.compile(r"^(?![ +-]*[1-9]\d{0,2}\.\d{3}\s*$).*\.", re.MULTILINE)


def means_nothing(cell: Cell) -> bool:
    text = cell.strip().lower() if isinstance(cell, str) else "0"
    return text in _BLANKS or bool(_NO_READING.fullmatch(text))


def unit_in(cell: Cell) -> str | None:
    """What is typed after a number: "" for nothing, and None where the cell is no number."""
    if not isinstance(cell, str):
        return ""
    match = _WITH_UNIT.fullmatch(" ".join(cell.translate(_SIGNS).split())[:100])
    return (match[2] or "") if match else None


class Numbers:
    """Takes a column block by block, and gives it in loadstage's own unit."""

    def __init__(
        self,
        dimension: Dimension | None = None,
        size: float = 1.0,
        missing: Iterable[str] = (),
        marked: bool = True,
    ) -> None:
        """`marked`: figures like -9999 are a logger's mark for no reading."""
        self.marks: set[str] = set()  # those that a cell has proved to be the decimal mark
        self._dimension, self._size = dimension, size
        self._missing = {text.strip().lower() for text in missing}
        figures = (text for text in self._missing if _PLAIN.fullmatch(text))
        self._missing_figures = [float(text.replace(",", ".")) for text in figures]
        self._missing_figures += _LOGGERS_MISSING * marked

    def read(self, cells: Sequence[Any]) -> tuple[Floats, Kinds]:
        """In the column's unit. NaN where the cell holds no number."""
        values, kinds = self._at_once(cells) or self._one_by_one(cells)
        absent = ~(np.abs(values) < _LARGEST) | np.isin(values, self._missing_figures)
        kinds[absent & (kinds != BLANK) & (kinds != TEXT)] = MISSING
        values[absent] = np.nan
        return values, kinds

    def _at_once(self, cells: Sequence[Any]) -> tuple[Floats, Kinds] | None:
        kinds = np.zeros(len(cells), np.int8)
        try:
            text = "\n".join(cells)
        except TypeError:
            return (np.array(cells), kinds) if set(map(type, cells)) == {float} else None
        mark = "," if "," in text else "."
        if mark == ",":
            if "." in text:
                return None
            text = text.replace(",", ".")
            cells = text.split("\n")
        if "_" in text or len(cells) != len(kinds):
            return None
        if "" in cells:
            kinds[[not cell for cell in cells]] = BLANK
            cells = [cell or "nan" for cell in cells]
        try:
            values = np.array(cells, dtype=np.float64)
        except ValueError:
            return None
        if "." in text:
            if _PROOF.search(text):
                self.marks.add(mark)
            else:
                every = text.count(".") == len(cells)
                kinds[slice(None) if every else ["." in cell for cell in cells]] = _IN_DOUBT[mark]
        return values, kinds

    def _one_by_one(self, cells: Sequence[Cell]) -> tuple[Floats, Kinds]:
        read = {cell: self._one(cell) for cell in set(cells)}
        both = np.array([read[cell] for cell in cells]).reshape(-1, 2)
        return both[:, 0].copy(), both[:, 1].astype(np.int8)

    def _one(self, cell: Cell) -> tuple[float, int]:
        if not isinstance(cell, str):
            return cell, READ
        text = " ".join(cell.translate(_SIGNS).split())
        if text.lower() in _BLANKS:
            return math.nan, BLANK
        if text.lower() in self._missing or means_nothing(text):
            return math.nan, MISSING
        match = _WITH_UNIT.fullmatch(text) if len(text) < 100 else None
        if not match:
            return math.nan, TEXT
        size = self._dimension and self._dimension.factor(match[2]) if match[2] else self._size
        if not size:
            return math.nan, TEXT
        value, kind = self._number(match[1])
        return value * (size / self._size), kind

    def _number(self, text: str) -> tuple[float, int]:
        plain, grouped = _PLAIN.fullmatch(text), _GROUPED.fullmatch(text)
        if plain:
            value, mark = float(text.replace(",", ".")), plain[1] or plain[2]
            if grouped:
                return value, _IN_DOUBT[mark]
        elif grouped:
            value = float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}")
            mark = grouped[3] or _OTHER.get(grouped[2])
        else:
            return math.nan, TEXT
        self.marks.update(mark or ())
        return value, READ


def decimal_mark(own: set[str], table: set[str], delimiter: str) -> str | None:
    """The mark for a column's ambiguous cells, from its clear cells or else the table's."""
    proved = own or table
    if len(proved) == 1:
        return next(iter(proved))
    return "." if not proved and delimiter == "," else None


def settle(values: Floats, kinds: Kinds, mark: str | None, proved: bool) -> int | None:
    """Rescales the cells whose mark groups thousands. Gives the first row still ambiguous."""
    if mark is None:
        doubt = kinds >= POINT_IN_DOUBT
    else:
        thousands = kinds == _IN_DOUBT[_OTHER[mark]]
        values[thousands] = np.round(values[thousands] * 1000, 6)
        doubt = thousands & (not proved)
    return int(np.argmax(doubt)) if doubt.any() else None

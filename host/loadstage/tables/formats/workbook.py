"""Opens XLSX, XLS and ODS files, and tells them from text by what they hold."""

import datetime
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import IO, Any

from loadstage.errors import InputError, suggestion
from loadstage.messages import say
from loadstage.tables import limits
from loadstage.tables.formats.sheet import Block, Cell, Sheet, numbered_blocks, text_sheet
from loadstage.tables.progress import Progress
from loadstage.text import read_bytes, too_large

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAY_ZERO = datetime.datetime(1899, 12, 31)
_FILLED_CELL = re.compile(rb"""c\s(?:[^<>]{0,200}?\s)?r=["']([A-Za-z]+)(\d{1,12})[^<>]*(?<!/)>""")
_ODS_PART = re.compile(rb"<(?:\w+:)?(table-row|(?:covered-)?table-cell|table)([\s/][^<>]*)?>")
_REPEATED = re.compile(rb"""-repeated=["'](\d{1,12})""")


def open_sheets(path: Path, name: str | None = None, encoding: str | None = None) -> list[Sheet]:
    """A text file is one sheet. Hidden sheets count only when they are named."""
    mark = read_bytes(path, 4)
    if mark not in (_ZIP, _OLE):
        return [text_sheet(path, encoding)]
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if path.stat().st_size > limits.WORKBOOK_BYTES:
        raise too_large(path, limits.WORKBOOK_BYTES)
    with _damage_refused(path):
        if mark == _ZIP:
            _check_size(path)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
    every = [about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    names = [about.name for about in every if about.visible == SheetVisibleEnum.Visible]
    if name is not None:
        names = [a.name for a in every if a.name.strip().lower() == name.strip().lower()]
        if not names:
            way_out = suggestion(name, [about.name for about in every])
            raise InputError(say("sheet-unknown", path=path, name=name, way_out=way_out))
    load = cache(book.get_sheet_by_name)
    return [
        Sheet(say("place-sheet", path=path, name=n), partial(_blocks, path, load, n), name=n)
        for n in names
    ]


@contextmanager
def _damage_refused(path: Path) -> Iterator[None]:
    from python_calamine import CalamineError

    expected = (CalamineError, zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError)
    try:
        yield
    except BaseException as error:  # the library's own failures are no `Exception`
        own = type(error).__name__ == "PanicException"
        if not (own or isinstance(error, (*expected, ValueError, OverflowError))):
            raise
        raise InputError(say("workbook-unreadable", path=path)) from None


def _blocks(path: Path, load: Any, name: str) -> Iterator[Block]:
    with _damage_refused(path):
        sheet = load(name)
        if sheet.start is None:
            return
        limits.check(sheet.end[1] + 1, limits.COLUMNS, "columns", path)
        progress = Progress(say("reading-file", name=path.name))
        blank: list[Cell] = [""]
        rows = (
            # The library leaves out the empty columns on the left, but not the rows above.
            blank * (sheet.end[1] + 1 - len(row))
            + [c if type(c) is float else _cell(c) for c in row]
            for row in sheet.iter_rows()
        )
        for block in numbered_blocks(enumerate(rows, 1)):
            yield block
            progress.reach(block.lines[-1] / (sheet.end[0] + 1))


def _cell(value: object) -> Cell:
    if isinstance(value, datetime.date) and value.year <= 1900:  # 24 hours or more, shown as h:mm
        value = datetime.datetime.fromisoformat(value.isoformat()) - _DAY_ZERO
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return float(value) if type(value) is int else str(value)


def _check_size(path: Path) -> None:
    """A sheet is unpacked as a full rectangle, so one far-off cell could take all the memory."""
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        unpacked = sum(member.file_size for member in members)
        limits.check(unpacked, limits.UNPACKED_BYTES, "bytes", path)
        cells = 0
        for member in members:
            if member.filename.lower().endswith(".xml"):
                with archive.open(member) as file:
                    cells += (_ods_cells if member.filename == "content.xml" else _xlsx_cells)(file)
    if cells > limits.SHEET_CELLS:
        cause = say("workbook-too-wide", path=path, most=limits.grouped(limits.SHEET_CELLS))
        raise InputError(cause)


def _pieces(file: IO[bytes]) -> Iterator[bytes]:
    """Each ends where a tag does."""
    rest = b""
    while more := file.read(1 << 20):
        piece, end, rest = (rest[-(1 << 20) :] + more).rpartition(b">")
        yield piece + end


def _xlsx_cells(file: IO[bytes]) -> int:
    height = width = 0
    for piece in _pieces(file):
        if found := _FILLED_CELL.findall(piece):
            letters, rows = map(set, zip(*found, strict=True))
            furthest = max(letters, key=lambda name: (len(name), name)).upper()[:8]
            width = max(width, sum((c - 64) * 26**n for n, c in enumerate(reversed(furthest))))
            height = max(height, *map(int, rows))
    return height * width


def _ods_cells(file: IO[bytes]) -> int:
    cells = height = width = row = column = 0
    for piece in _pieces(file):
        for tag, attributes in _ODS_PART.findall(piece):
            repeated = _REPEATED.search(attributes)
            count = int(repeated[1]) if repeated else 1
            if tag == b"table":
                cells, height, width, row = cells + height * width, 0, 0, 0
            elif tag == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"value" in attributes or b"formula" in attributes:
                    height, width = row, max(width, column)
    return cells + height * width

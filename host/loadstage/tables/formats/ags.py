"""Plate tests in an AGS4 file, and the piles and anchors of loadstage's own groups."""

import contextlib
import csv
import io
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import get_args

from loadstage.errors import InputError, Invalid
from loadstage.messages import say
from loadstage.plan import units
from loadstage.plan.kinds import Kind
from loadstage.tables import limits
from loadstage.tables.formats.sheet import Row, Sheet, as_text, numbered_blocks
from loadstage.text import read_text

PLATE, ELEMENT = ("PLTG", "PLTT"), ("SLTG", "SLTT")  # a test's particulars, and its readings
SIMULATED = "Simulated test"

_Line = tuple[int, dict[str, str]]


@dataclass
class _Group:
    units: dict[str, str] = field(default_factory=dict)
    rows: list[_Line] = field(default_factory=list)


@dataclass(frozen=True)
class AgsTest:
    name: str
    sheet: Sheet
    kind: Kind | None
    diameter_mm: float | None
    seating_kN: float
    date: str
    simulated: bool


def is_ags(sheet: Sheet) -> bool:
    filled = [row for row in sheet.head if any(row)][:3]
    if filled and re.fullmatch(r"\*\*[A-Z?]{4,5}", as_text(filled[0][0])):
        raise InputError(say("ags-3", place=sheet.place))
    starts = [as_text(row[0]).upper() for row in filled]
    return not sheet.name and any(starts[n : n + 2] == ["GROUP", "HEADING"] for n in (0, 1))


def tests_in(path: Path, delimiter: str) -> list[AgsTest]:
    groups = _groups(path, delimiter)
    found = []
    for general, data in (PLATE, ELEMENT):
        readings = defaultdict[tuple[str, ...], list[_Line]](list)
        about = dict[tuple[str, ...], _Line]()
        for line in groups[data].rows:
            readings[_key(line, general)].append(line)
        for line in groups[general].rows:
            about.setdefault(_key(line, general), line)
        limits.check(len(readings), limits.TESTS, "tests", path)
        places, numbers = Counter(k[0] for k in readings), Counter(k[:2] for k in readings)
        for key, lines in readings.items():
            name = " ".join(key[: 1 + (places[key[0]] > 1) + (numbers[key[:2]] > 1)])
            line = about.get(key, (0, {}))
            facts = line[1]
            kind = "plate" if general == "PLTG" else facts.get("SLTG_KIND")
            rows = _rows(lines, groups[data].units, general, data)
            found.append(
                AgsTest(
                    name,
                    Sheet(str(path), partial(numbered_blocks, rows), delimiter=","),
                    next((known for known in get_args(Kind) if known == kind), None),
                    _figure(path, groups[general], line, "PLTG_PDIA", units.LENGTH),
                    _figure(path, groups[general], line, "PLTG_SEAT", units.FORCE) or 0.0,
                    "".join(re.findall(r"^\d{4}-\d\d-\d\d", facts.get(f"{general}_DATE", ""))),
                    facts.get(f"{general}_REM", "").startswith(SIMULATED),
                )
            )
    if not found:
        raise InputError(say("ags-no-test", path=path))
    return found


def _groups(path: Path, delimiter: str) -> defaultdict[str, _Group]:
    groups = defaultdict[str, _Group](_Group)
    text = io.StringIO(read_text(path, limits.AGS_BYTES))
    name, headings = "", list[str]()
    for number, line in enumerate(text, 1):
        if name not in PLATE + ELEMENT and "GROUP" not in line[:10].upper():
            continue
        try:
            parted = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), None)
        except csv.Error:
            raise InputError(say("ags-line-too-long", path=path, number=number)) from None
        kind, *cells = (cell.strip() for cell in parted or [""])
        if kind.upper() == "GROUP":
            name, headings = "".join(cells).upper(), []
        elif kind.upper() == "HEADING":
            headings = [cell.upper() for cell in cells]
        elif kind.upper() in ("UNIT", "DATA"):
            if len(cells) != len(headings):
                cause = say(
                    "ags-fields-differ",
                    path=path,
                    number=number,
                    fields=len(cells),
                    headings=len(headings),
                )
                raise InputError(cause)
            fields = dict(zip(headings, cells, strict=True))
            if kind.upper() == "UNIT":
                groups[name].units = fields
            else:
                groups[name].rows.append((number, fields))
    return groups


def _key(line: _Line, general: str) -> tuple[str, ...]:
    return tuple(line[1].get(key, "") for key in ("LOCA_ID", f"{general}_TESN", f"{general}_DPTH"))


def _rows(
    lines: list[_Line], unit_of: dict[str, str], general: str, data: str
) -> list[tuple[int, Row]]:
    order = ("PLTG_CYC" if general == "PLTG" else "SLTT_CYC", f"{data}_STG", f"{data}_TIME")
    with contextlib.suppress(ValueError):  # a database may have sorted stage 10 before stage 2
        lines = sorted(lines, key=lambda line: [float(line[1].get(key) or 0) for key in order])
    names = {f"{data}_TIME": "stage time", f"{data}_LOAD": "load", f"{data}_DISP": "displacement"}
    names |= {f"{data}_SET{n}": f"settlement {n}" for n in range(1, 5)}
    names = {key: name for key, name in names.items() if any(row.get(key) for _, row in lines)}
    heading = [
        f"{name} [{unit_of[key]}]" if unit_of.get(key) else name for key, name in names.items()
    ]
    rows: list[tuple[int, Row]] = [(0, ["stage", *heading])]
    for number, row in lines:
        stage = "/".join(row.get(key, "") for key in order[:2])
        rows.append((number, [f"s{stage}", *(row.get(key, "") for key in names)]))
    return rows


def _figure(
    path: Path, group: _Group, line: _Line, key: str, dimension: units.Dimension
) -> float | None:
    if not (text := line[1].get(key)):
        return None
    try:
        return max(units.convert(f"{text} {group.units.get(key, '')}".strip(), dimension), 0.0)
    except Invalid as error:
        cause = say("ags-bad-field", path=path, line=line[0], key=key, cause=error.message)
        raise InputError(cause) from None

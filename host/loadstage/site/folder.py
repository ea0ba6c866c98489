"""A site's folder: its plans, its rig files, and its schedule of elements."""

import contextlib
import csv
import re
import tomllib
from pathlib import Path
from typing import Any

import tomlkit

from loadstage.errors import InputError
from loadstage.messages import say
from loadstage.plan.document import read_toml
from loadstage.plan.model import Element
from loadstage.plan.plan_file import from_tables
from loadstage.saving import drafted
from loadstage.text import file_stem, read_text

_ID_HEADINGS = ("id", "anchor", "pile", "element", "name", "anker", "pfahl", "nr", "no")
_KEYS = {"test_load": "test", "proof_load": "test"} | {
    str(field.alias): "element" for field in Element.model_fields.values()
}
_NO_ELEMENT = ("", "total", "sum", "summe")
_GROUPED = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_WITH_UNIT = re.compile(r"(.*?)(?:\s*[\[(](.*)[\])])?")

Row = dict[str, str]


def files_with(table: str, folder: Path) -> list[Path]:
    """The TOML files that have this table, newest first."""
    found = []
    for path in folder.glob("*.toml"):
        with contextlib.suppress(InputError):
            found += [path] if table in read_toml(path) else []
    return sorted(found, key=lambda path: path.stat().st_mtime_ns, reverse=True)


def following_id(test_id: str) -> str:
    """A09 is followed by A10."""
    match = re.fullmatch(r"(.*?)(\d+)(\D*)", test_id)
    return f"{match[1]}{int(match[2]) + 1:0{len(match[2])}}{match[3]}" if match else ""


def plan_for(row: Row, like: Path) -> Path:
    """Writes a plan like another, with the row's id and figures. An element's own plan is kept."""
    path = like.with_name(f"{file_stem(row['id'])}.toml")
    if path.exists():
        if str(read_toml(path).get("test", {}).get("id", path.stem)) != row["id"]:
            raise InputError(say("plan-of-another", name=path.name, id=row["id"]))
        return path
    document: Any = tomlkit.parse(read_text(like, 1_000_000))
    for key, value in row.items():
        if not value:  # it would otherwise take the figure of the element before
            raise InputError(say("schedule-cell-empty", id=row["id"], key=key))
        document.setdefault(_KEYS.get(key, "test"), tomlkit.table())[key] = value
    text = tomlkit.dumps(document)
    from_tables(tomllib.loads(text), path)
    save(path, text)
    return path


def save(path: Path, text: str) -> None:
    with drafted(path, say("name-another-place")) as draft:
        draft.write_text(text, encoding="utf-8")


def read_schedule(path: Path) -> tuple[list[Row], list[str]]:
    """Each element's id and its own figures, and the headings that mean nothing here."""
    lines = read_text(path, 10_000_000).splitlines()
    delimiter = max("\t;,", key=lambda mark: sum(line.count(mark) > 0 for line in lines))
    try:
        rows = [
            [" ".join(cell.split()) for cell in row]
            for row in csv.reader(lines, delimiter=delimiter)
        ]
    except csv.Error as error:
        raise InputError(say("schedule-unreadable", path=path, detail=str(error))) from None
    for start, headings in enumerate(rows):
        columns = [_column(heading) for heading in headings]
        if any(key == "id" for key, _ in columns):
            unused = [h for h, (key, _) in zip(headings, columns, strict=True) if h and not key]
            return _rows(path, rows, start + 1, columns, delimiter), unused
    raise InputError(say("schedule-no-ids", path=path))


def _column(heading: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(heading)
    assert match is not None
    name, unit = re.sub(r"[\s_.-]+", "_", match[1]).strip("_"), match[2] or ""
    if name.lower() not in _KEYS and not unit and name.lower().rpartition("_")[0] in _KEYS:
        name, _, unit = name.rpartition("_")
    name = name.lower()
    if name.removesuffix("_id").removesuffix("_no") in _ID_HEADINGS:
        return "id", ""
    return (name.replace("proof_", "test_"), unit) if name in _KEYS else ("", "")


def _rows(
    path: Path, rows: list[list[str]], first: int, columns: list[tuple[str, str]], delimiter: str
) -> list[Row]:
    found: dict[str, Row] = {}
    for line, cells in enumerate(rows[first:], first + 1):
        place = say("place-line", place=path, line=line)
        if any(cells[len(columns) :]):
            raise InputError(say("row-too-long", place=place))
        row: Row = {}
        for (key, unit), cell in zip(columns, cells + [""] * len(columns), strict=False):
            if key not in ("", "id") and delimiter != "," and _GROUPED.fullmatch(cell):
                raise InputError(say("schedule-cell-in-doubt", place=place, cell=cell))
            if key:
                row.setdefault(key, f"{cell} {unit}" if unit and cell[-1:].isdigit() else cell)
        if row.get("id") in found:
            raise InputError(say("schedule-id-twice", place=place, id=row["id"]))
        if row["id"].lower() not in _NO_ELEMENT:
            found[row["id"]] = row
    return list(found.values())

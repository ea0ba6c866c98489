"""A form with a row for each stage and a column for each minute, as one row for each reading."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice, pairwise

from loadstage.plan import units
from loadstage.tables import limits
from loadstage.tables.columns.cells import means_nothing
from loadstage.tables.columns.headings import recognise
from loadstage.tables.formats.sheet import Row, Sheet, as_text, is_figure

_UNIT = r"(min(?:s|utes?|uten)?|h|hrs?|hours?|sec|')(?![a-z])"
_AFTER = re.compile(rf"(?<![\d.,])(\d{{1,5}}(?:[.,]\d{{1,2}})?)[ _]?(?:{_UNIT}|(s)\b)", re.I)
_BARE = re.compile(r"\d{1,5}(?:[.,]\d{1,2})?")


def one_row_a_reading(sheet: Sheet) -> Sheet:
    """Any other sheet comes back as it is."""
    rows = [list(map(as_text, row)) for row in sheet.head[: limits.HEADING_ROWS]]
    for start, row in enumerate(rows):
        above = rows[start - 1] if start and not any(map(is_figure, rows[start - 1])) else []
        above = above if any(above[1:]) else []
        if not (times_s := _times_s(row, above)):
            continue
        below = next(iter(rows[start + 1 :]), [])
        below = [] if any(map(is_figure, below)) else below
        parts = [
            [line[place] for line in (above, row, below) if place < len(line) and line[place]]
            for place in range(len(row))
        ]
        kept = {
            place: " ".join(texts)
            for place, texts in enumerate(parts)
            if place not in times_s
            and recognise(place, texts).quantity in ("load", "pressure", "test")
        }
        first = min(times_s)
        group = recognise(first, ["displacement", *(_AFTER.sub("", text) for text in parts[first])])
        if kept and group.quantity == "displacement":
            unit = f" [{group.unit}]" * (group.dimension is units.LENGTH)
            heading = ["stage", "hold time [s]", *kept.values(), f"displacement{unit}"]
            readings = partial(_rows, sheet, start + 1 + bool(below), heading, [*kept], times_s)
            return sheet.rewritten(readings)
    return sheet


def _times_s(row: list[str], above: list[str]) -> dict[int, float]:
    """By column. The unit stands in each cell, or once above them all."""
    times_s = {}
    group = ""
    for place, cell in enumerate(row):
        group = above[place] or group if place < len(above) else group
        common = re.search(rf"\b{_UNIT}", group, re.IGNORECASE)
        if match := _AFTER.search(cell[:100]):
            number, unit = match[1], match[2] or match[3]
        elif common and _BARE.fullmatch(cell):
            number, unit = cell, common[1]
        else:
            continue
        times_s[place] = float(number.replace(",", ".")) * (units.TIME.factor(unit) or 60)
    side_by_side = all(b == a + 1 and times_s[b] > times_s[a] for a, b in pairwise(times_s))
    others = [cell for place, cell in enumerate(row) if place not in times_s]
    return times_s if len(times_s) > 1 and side_by_side and not any(map(is_figure, others)) else {}


def _rows(
    sheet: Sheet, start: int, heading: list[str], kept: list[int], times_s: dict[int, float]
) -> Iterator[tuple[int, Row]]:
    yield start, heading
    for line, row in islice(sheet.numbered_rows(), start, None):
        cells = [*row, *[""] * (max(*kept, *times_s) + 1 - len(row))]
        if not any(is_figure(cells[place]) for place in kept):
            yield line, ["", "", *(cells[place] for place in kept), cells[min(times_s)]]
            continue
        for place, time_s in times_s.items():
            if not means_nothing(cells[place]):
                yield line, [str(line), time_s, *(cells[n] for n in kept), cells[place]]

"""Splits a sheet that holds several tests."""

import re
from collections.abc import Sequence

import numpy as np

from loadstage.tables import limits
from loadstage.tables.body import Body, Labels
from loadstage.tables.columns.headings import Heading
from loadstage.tables.columns.loads import first
from loadstage.tables.columns.roles import ColumnRoles
from loadstage.tables.formats.sheet import Row, as_text
from loadstage.tables.time.clock import forward_filled

_TITLE = re.compile(
    r"(?:pile|anchor|tieback|plate|test|pfahl|anker|versuch)[ -]*(?:n[or]|id|ref|number)?[ .:#]*"
    r"([a-z]{0,4}[ -]?\d[\w/.-]{0,20})",
    re.IGNORECASE,
)


def by_name(body: Body, column: Heading, labels: Labels) -> dict[str, Body]:
    """The tests that a column of names tells apart. None if the column only numbers the rows."""
    codes = forward_filled(body.values[column.place])
    codes = np.nan_to_num(codes, nan=first(codes))
    distinct = np.unique(codes[~np.isnan(codes)])
    if not 0 < 2 * len(distinct) <= len(codes):
        return {}
    limits.check(len(distinct), limits.TESTS, "tests", body.sheet.place)
    names = list(labels.names)
    return {names[int(c)]: body if len(distinct) == 1 else body.only(codes == c) for c in distinct}


def title_in(rows: Sequence[Row]) -> str:
    """The element's name, from a title like "Pile No. 12"."""
    found = (_TITLE.search(" ".join(map(as_text, row))[:500]) for row in reversed(rows))
    return next((match[1].strip() for match in found if match), "")


def one_below_another(
    body: Body, choice: ColumnRoles, breaks: dict[int, str], above: Sequence[Row]
) -> dict[str, Body]:
    """A repeated heading begins a new test only if the readings below it start from zero again."""
    loads, moved = body.values[choice.loads[0].place], body.values[choice.gauges[0].place]
    starts = {0: title_in(above)}
    for line, title in breaks.items():
        row, start = int(np.searchsorted(body.lines, line)), max(starts)
        if start < row < len(loads):
            afresh = loads[row] <= loads[start] and moved[row] == moved[start] != moved[row - 1]
            if afresh or (title and starts[start] and title != starts[start]):
                starts[row] = title
    if len(starts) == 1:
        return {"": body}
    limits.check(len(starts), limits.TESTS, "tests", body.sheet.place)
    named = len({*starts.values(), ""}) > len(starts)
    rows = [*starts, len(loads)]
    return {
        title if named else str(n): body.only(slice(row, rows[n]))
        for n, (row, title) in enumerate(starts.items(), 1)
    }

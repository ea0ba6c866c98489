"""Reads loadstage's own CSV and XLSX exports, whose last column holds what figures cannot."""

import contextlib
import json
from typing import Any, Literal

import numpy as np
from pydantic import Field

from loadstage.errors import InputError
from loadstage.measuring.series import Column, Floats
from loadstage.messages import Message, say, sentence
from loadstage.plan.channel import Role
from loadstage.plan.fields import Table as Model
from loadstage.plan.model import Plan
from loadstage.plan.rig import Rig
from loadstage.tables import body as bodies
from loadstage.tables import limits
from loadstage.tables.columns.cells import TEXT, Numbers
from loadstage.tables.columns.headings import recognise
from loadstage.tables.columns.layout import Layout
from loadstage.tables.formats.sheet import Sheet, as_text
from loadstage.tables.table import Table
from loadstage.text import printable

TIME, LOAD, DISPLACEMENT = "time_s", "load_kN", "displacement_mm"
REFERENCE, STAGE, ABOUT = "reference_mm", "stage", "about"
MARK, DATA, MESSAGE = "loadstage export", "data: ", "message: "
FORMAT = 1


class Channel(Model):
    name: str
    role: Role
    unit: str

    @property
    def heading(self) -> str:
        """It opens with a word, so that no spreadsheet takes a name like =A1 for a formula."""
        return " ".join(printable(f"channel {self.name} [{self.unit}]").split())


class Hold(Model):
    index: int | None = Field(default=None, ge=0)  # among the plan's stages
    start_s: float


class About(Model):
    plan: Plan
    rig: Rig | None = None
    channels: tuple[Channel, ...] = ()
    holds: tuple[Hold, ...] = ()  # in the order of the stage column's numbers
    datum_mm: float = 0.0  # until a stage sets another
    verdict: str
    finished: bool = True
    simulated: bool = False
    started: str = Field(default="", pattern=r"^(\d{4}-\d\d-\d\d.*)?$")
    digest: str = ""
    notes: tuple[str, ...] = ()
    incidents: tuple[tuple[float, str], ...] = ()
    choices: tuple[tuple[float, Literal["crew", "asking"], str], ...] = ()
    # By their English. They have cells of their own, which an earlier release passes over.
    messages: dict[str, Any] = Field(default={}, exclude=True)

    def message(self, text: str) -> Message:
        return self.messages.get(text) or sentence(text)


def about_in(sheet: Sheet) -> About | None:
    """None for any other table."""
    rows = [row for row in sheet.head if any(cell != "" for cell in row)]
    if not rows or ABOUT not in rows[0]:
        return None
    place = rows[0].index(ABOUT)
    cells = [as_text(row[place]) for row in rows[1:] if place < len(row)]
    marks = [cell for cell in cells if cell.startswith(MARK)]
    data = "".join(cell.removeprefix(DATA) for cell in cells if cell.startswith(DATA))
    if not (marks or data):
        return None
    if marks and marks[0] != f"{MARK} {FORMAT}":
        raise InputError(say("export-too-new", place=sheet.place))
    messages = {}
    for cell in (cell.removeprefix(MESSAGE) for cell in cells if cell.startswith(MESSAGE)):
        with contextlib.suppress(Exception):  # one that is damaged or unknown stays in English
            message = Message.of_stored(json.loads(cell))
            messages[message.text] = message
    try:
        return About.model_validate(
            {**json.loads(data), "messages": messages}, by_alias=False, by_name=True
        )
    except (ValueError, TypeError, RecursionError):
        raise InputError(say("export-changed", place=sheet.place, about=ABOUT)) from None


def read(sheet: Sheet, about: About, decimal: str | None) -> tuple[Table, Floats]:
    """The figures as they stand, and each row's stage."""
    top = next(n for n, row in enumerate(sheet.head) if ABOUT in row)
    headings = [recognise(n, [as_text(cell)]) for n, cell in enumerate(sheet.head[top])]
    places = {as_text(cell): n for n, cell in enumerate(sheet.head[top]) if cell not in ("", ABOUT)}
    if lacking := [name for name in (LOAD, DISPLACEMENT, STAGE) if name not in places]:
        raise InputError(say("export-lost-column", place=sheet.place, name=lacking[0], about=ABOUT))
    names = (TIME, LOAD, DISPLACEMENT, REFERENCE, STAGE)
    core = [places[name] for name in names if name in places]
    channels = [channel for channel in about.channels if channel.heading in places]
    readers = {n: Numbers(marked=False) for n in (*core, *(places[c.heading] for c in channels))}
    layout = Layout(headings, top, top + 1, sheet.head[top + 1 :])
    body, _ = bodies.read(sheet, layout, readers, core)
    for place in core:
        cause = say("export-needs-number", heading=headings[place].text)
        body.refuse_any(body.kinds[place] == TEXT, cause)
    bodies.settle_marks(body, readers, [headings[place] for place in core], decimal)
    body = body.only(~np.isnan(body.values[places.get(TIME, places[LOAD])]))
    figures = {name: body.values[place] for name, place in places.items() if place in readers}
    if TIME in figures and (back := np.diff(figures[TIME]) < 0).any():
        raise body.refusal(np.argmax(back) + 1, say("export-time-back"))
    stages = figures[STAGE]
    numbered = np.flatnonzero(~np.isnan(stages))
    known = np.isin(stages[numbered], np.arange(len(about.holds)) + 1)
    if (wrong := ~known | (np.diff(stages[numbered], prepend=0) < 0)).any():
        raise body.refusal(numbered[np.argmax(wrong)], say("export-stage-order"))
    limits.check(len(about.holds), limits.STAGES, "stages", sheet.place)
    table = Table(
        figures.get(TIME),
        figures[LOAD],
        figures[DISPLACEMENT],
        np.nan_to_num(figures.get(REFERENCE, np.zeros(len(stages)))),
        tuple(Column(c.name, c.role, c.unit, figures[c.heading]) for c in channels),
        [*map(about.message, about.notes)],
        started=about.started,
        simulated=about.simulated,
        lines=body.lines,
    )
    return table, stages

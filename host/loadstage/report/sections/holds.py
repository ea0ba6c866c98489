"""Why each hold ended, and its readings at the set times."""

from collections import defaultdict
from itertools import groupby
from typing import Any

import numpy as np

from loadstage.analysis.result import SetReading
from loadstage.messages import say
from loadstage.messages.figures import decimals_for
from loadstage.report.blocks import Block, Cell, Heading, Paragraph, Table
from loadstage.report.subject import Subject, spread

_USUAL_MIN = (0, 1, 2, 3, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 360, 720, 1440, 4320, 10080)
_MOST_COLUMNS, _MOST_READINGS = 12, 120
_MOST_ALIKE = 5
_WINDOW_FIGURES = ("Plain", "Estimated", "Limit")
_ENDINGS = {
    "crew": "ended by the crew",
    "stop rule": "ended by a stop rule",
    "longest hold": "longest hold reached",
    "criterion": "criterion failed",
}


def decisions(test: Subject) -> list[Block]:
    words = test.words
    if not (test.evidence.timed and any(test.planned)):
        return []
    head = [words("Stage"), words("Load"), words("Rule"), words("Held for")]
    head += [words("Rule met after"), *(words.titled(name, "mm") for name in _WINDOW_FIGURES)]
    rows: list[list[str | Cell]] = []
    each = (_decision(test, place) for place in range(len(test.stages)))
    for same, alike in groupby(each, lambda row: row[2:]):
        run = list(alike)
        if len(run) > _MOST_ALIKE and not any(same[-3:]):  # holds that only lasted their set time
            run = [[f"{run[0][0]}–{run[-1][0]}", f"{run[0][1]} … {run[-1][1]}", *same]]
        rows += run
    blocks: list[Block] = [Heading(words("Hold decisions"))]
    if any(stage.movement for stage in test.stages):
        told = words(
            "Both figures are the movement in the hold’s last window. The plain one is the "
            "difference of two readings. The estimate takes out the effect of load changes and "
            "noise, and has a 95 % interval. The bold one decided."
        )
        blocks.append(Paragraph(told, "quiet"))
    blocks.append(Table("rrwrrrrr", head, rows).without_empty_columns())
    rulings = [
        [str(place + 1), words.say(decision.message), _estimate(test, decision.figures)]
        for place, hold in enumerate(test.holds)
        for decision in hold.decisions
        if decision.kind == "criterion"
    ]
    if rulings:
        head = [words("Stage"), words("Ruling"), words("Estimated")]
        blocks.append(Heading(words("Criteria as they were judged"), 2))
        blocks.append(Table("rwr", head, rulings).without_empty_columns())
    return blocks


def _estimate(test: Subject, figures: dict[str, Any]) -> str:
    unit = figures.get("unit", "")
    found = test.words.estimate(figures.get("estimated"), figures.get("interval"), unit, 3)
    return found and f"{found} {test.words.unit(unit)}"


def _decision(test: Subject, place: int) -> list[str | Cell]:
    words, stage, planned = test.words, test.stages[place], test.planned[place]
    rules = []
    if planned:
        if planned.hold.min_s:
            rules.append(words("at least {}", words.duration(planned.hold.min_s)))
        described = [say(f"stage-{planned.action}")] if planned.action else []
        described += [*planned.hold.describe(), *(criterion.title for criterion in planned.accept)]
        rules += map(words.say, described)
    met: str | Cell = ""
    if stage.rule_met_s is not None:
        met = words.duration(stage.rule_met_s - (stage.start_s or 0))
    elif planned:
        ended = test.holds[place].first("hold-ended")
        why = _ENDINGS.get(ended.figures.get("ended_by", "") if ended else "")
        met = Cell(words("not met"), "bad")
        rules += [words(why)] if why else []
    figures: list[str | Cell] = ["", "", ""]
    if window := stage.movement:
        places = decimals_for(window.limit_mm) + 1
        plain = words.number(window.plain_mm, "mm", places)
        estimated = words.estimate(window.estimated_mm, window.interval_mm, "mm", places)
        figures = [
            Cell(plain, "strong") if window.decided_by == "plain" else plain,
            Cell(estimated, "strong") if estimated and window.decided_by != "plain" else estimated,
            words.number(window.limit_mm, "mm", places, trim=True),
        ]
    held = words.duration(stage.held_s)
    return [str(place + 1), test.stage_load(place), "; ".join(rules), held, met, *figures]


def readings(test: Subject) -> list[Block]:
    words = test.words
    found = {n: stage.readings for n, stage in enumerate(test.stages) if stage.readings}
    told = [words("Displacement in {} from the datum, by time in the hold.", words.unit("mm"))]
    if not found and test.evidence.timed:
        found = {n: some for n in range(len(test.stages)) if (some := _at_usual_times(test, n))}
        told.append(words("The plan sets no reading times, so these are the usual ones."))
    if not found:
        return []
    if any(len(some) > _MOST_READINGS for some in found.values()):
        told.append(words("Of a very long hold, {} are shown.", _MOST_READINGS))
    blocks: list[Block] = [Heading(words("Readings at the set times"))]
    blocks.append(Paragraph(" ".join(told), "quiet"))
    tables = -(-len(found) // _MOST_COLUMNS)
    for places in np.array_split(list(found), tables):
        blocks.append(_matrix(test, {int(place): found[place] for place in places}))
    return blocks


def _matrix(test: Subject, found: dict[int, list[SetReading]]) -> Table:
    words = test.words
    cells: dict[float, dict[int, str]] = defaultdict(dict)
    windows = (test.stages[place].movement for place in found)
    places = 3 if any(window and window.limit_mm < 0.1 for window in windows) else 2
    for place, some in found.items():
        planned, early = test.planned[place], _MOST_READINGS // 4
        for reading in some[:early] + spread(some[early:], _MOST_READINGS - early):
            moved = words.number(reading.displacement_mm, "mm", places)
            locked = planned and planned.hold.lock
            cells[reading.after_s][place] = words.load(reading.load_kN) if locked else moved
    rows: list[list[str | Cell]] = []
    for name, pick in (("Least load", min), ("Greatest load", max)):
        loads = [words.number(pick(r.load_kN for r in some), "kN", 1) for some in found.values()]
        rows.append([Cell(text, "quiet") for text in (words.titled(name, "kN"), *loads)])
    rows += [
        [words.duration(after_s), *(cells[after_s].get(place, "") for place in found)]
        for after_s in sorted(cells)
    ]
    head = [words("Stage"), *(str(place + 1) for place in found)]
    return Table("l" + "e" * len(found), head, rows)


def _at_usual_times(test: Subject, place: int) -> list[SetReading]:
    series, hold = test.series, test.holds[place]
    rows = hold.rows(series)
    after_s, found = series.times_s[rows] - hold.start_s, []
    for wanted_s in 60.0 * np.array(_USUAL_MIN if len(after_s) else ()):
        near = int(np.argmin(np.abs(after_s - wanted_s)))
        if abs(after_s[near] - wanted_s) <= max(0.02 * wanted_s, 1.0):
            load_kN, moved_mm = series.loads_kN[rows][near], series.displacements_mm[rows][near]
            moved_mm -= test.datum_mm
            found.append(SetReading(after_s=wanted_s, load_kN=load_kN, displacement_mm=moved_mm))
    return found

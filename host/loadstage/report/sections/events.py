"""Gaps, alarms, warnings and what the crew did, in the order of time."""

from typing import Literal, NamedTuple

from loadstage.messages import Message, say
from loadstage.messages.figures import stopwatch
from loadstage.report.blocks import Block, Cell, Heading, Paragraph, Table, Tone
from loadstage.report.subject import Subject

Kind = Literal["gap", "incident", "warning", "crew"]
_OF_DECISIONS: dict[str, Kind] = {
    "warning": "warning",
    "longest-hold": "warning",
    "stop-rule": "incident",
    "asking": "incident",
    "crew": "crew",
}
_NAMES: dict[Kind, tuple[str, Tone]] = {
    "gap": ("Gap", "doubt"),
    "incident": ("Incident", "bad"),
    "warning": ("Warning", "doubt"),
    "crew": ("Crew", "strong"),
}
_MOST_GAPS = 50


class Event(NamedTuple):
    time_s: float
    kind: Kind
    message: Message
    lasted_s: float = 0.0


def listed(test: Subject) -> list[Event]:
    evidence = test.evidence
    lasted_s = [(gap.from_s, gap.to_s - gap.from_s) for gap in test.series.gaps]
    found = [Event(from_s, "gap", say("report-gap", lasted_s=s), s) for from_s, s in lasted_s]
    found += [Event(one.time_s, "incident", one.message) for one in evidence.incidents]
    found += [
        Event(decision.time_s, _OF_DECISIONS[decision.kind], decision.message)
        for decision in evidence.decisions
        if decision.kind in _OF_DECISIONS
    ]
    return sorted(found if evidence.timed else [], key=lambda event: event.time_s)


def events(test: Subject) -> list[Block]:
    words, found = test.words, listed(test)
    blocks: list[Block] = [Heading(words("Gaps, alarms and overrides"))]
    if not found and test.result.warnings:
        return []
    if not found:
        return [*blocks, Paragraph(words("No gap, alarm, warning or override is on record."))]
    gaps = sorted((e for e in found if e.kind == "gap"), key=lambda event: -event.lasted_s)
    if short := {gap[:2]: gap for gap in gaps[_MOST_GAPS:]}:
        lasted = words.duration(sum(gap.lasted_s for gap in short.values()))
        told = words("Not listed: {} shorter gaps, {} in all.", len(short), lasted)
        blocks.append(Paragraph(told))
    rows: list[list[str | Cell]] = []
    for event in (event for event in found if event[:2] not in short):
        name, tone = _NAMES[event.kind]
        within = (n for n, h in enumerate(test.holds, 1) if h.start_s <= event.time_s <= h.end_s)
        time = stopwatch(max(event.time_s - test.start_s, 0))
        rows.append(
            [time, str(next(within, "")), Cell(words(name), tone), words.say(event.message)]
        )
    head = [words("Time"), words("Stage"), words("Kind"), words("What happened")]
    return [*blocks, Table("rrlw", head, rows).without_empty_columns()]

"""Replays a record that today's engine would have decided otherwise.

The stored decisions are the facts. The engine watches every reading, but takes no step of its
own: it changes stage where the record did, and is given the test back at the record's end.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from loadstage.engine.criteria.pairing import is_lift_off, paired
from loadstage.engine.events import Decision
from loadstage.engine.sequencer import Sequencer
from loadstage.plan.model import Plan, Stage
from loadstage.record.format import SCAN, Entry
from loadstage.record.reader import RecordReader
from loadstage.record.replay import Replay, keep_standing, open_record, stored_decision


def follow(path: Path, hindsight_before_s: float = -math.inf) -> Replay:
    header, batches = open_record(RecordReader(path))
    others = [entry for entries in batches for entry in entries if entry.kind != SCAN]
    stored: list[Decision] = []
    keep_standing(stored, others)
    last_stage = in_last_stage(stored)
    index = (last_stage[0].stage or 0) if last_stage else 0

    replay = Replay(header, hindsight_before_s)
    engine = replay.engine
    stages = list(engine.stages)
    stages[index] = _with_open_criteria(stages[index], last_stage)
    engine.stages = tuple(stages)
    engine.alone = True  # as when the laptop is away: holds go on, and none is ended
    guide = _Guide(others, index if _unloads_early(header.plan, others) else None)
    for entries in open_record(RecordReader(path))[1]:
        replay.take([guided for entry in entries if (guided := guide.instead_of(entry))])
    engine.alone = False
    _wait_for_the_crew(engine, last_stage)
    return replay


def in_last_stage(decisions: Sequence[Decision]) -> list[Decision]:
    """From the last change of load on."""
    changes = [place for place, decision in enumerate(decisions) if decision.kind == "loading"]
    return list(decisions[changes[-1] :]) if changes else []


def objection(decisions: Sequence[Decision]) -> Decision | None:
    """The first decision after which no hold may end by its rule."""
    for decision in decisions:
        if decision.kind == "stop-rule" or decision.figures.get("topic") == "already-over":
            return decision
        ruled_on_hold = decision.kind == "criterion" and not is_lift_off(decision)
        if ruled_on_hold and decision.figures["outcome"] in ("failed", "undecided"):
            return decision
    return None


class _Guide:
    """Puts the record's own changes of stage in the place of all that would make the engine act."""

    def __init__(self, entries: Sequence[Entry], unloading_to: int | None) -> None:
        self._corrected = {entry["time_s"]: entry for entry in entries if entry.kind == "corrected"}
        self._unloading_to = unloading_to
        self._index = 0

    def instead_of(self, entry: Entry) -> Entry | None:
        if entry.kind == "typed":
            return Entry("typed", body=self._corrected.get(entry["time_s"], entry).body)
        if entry.kind == "went-on" or (entry.kind == "decision" and entry["kind"] == "loading"):
            return self._going_to(entry["stage"])
        kind = entry["event"] if entry.kind == "logger" else entry.kind
        steers = kind == "crew" and entry["choice"] in ("advance", "unload")
        return None if steers or kind in ("attended", "corrected") else entry

    def _going_to(self, index: int | None) -> Entry | None:
        if index is None or index <= self._index:
            return None
        self._index = index
        if index == self._unloading_to:  # so that the engine goes on down from there
            return Entry("crew", body={"choice": "unload"})
        return Entry("went-on", body={"stage": index, "complete": False})


def _unloads_early(plan: Plan, entries: Sequence[Entry]) -> bool:
    """Whether the test has left its plan, which may go up again, for the way down."""
    decisions = [stored_decision(entry) for entry in entries if entry.kind == "decision"]
    ends = [(d.figures["ended_by"], d.stage or 0) for d in decisions if d.kind == "hold-ended"]
    return (
        any(entry.kind == "crew" and entry["choice"] == "unload" for entry in entries)
        or any((a.kind, b.kind) == ("stop-rule", "loading") for a, b in pairwise(decisions))
        or any(
            cause == "stop rule"
            or (cause == "criterion" and plan.on_fail == "unload")
            or (cause == "longest hold" and plan.stages[index].hold.on_max == "unload")
            for cause, index in ends
        )
    )


def _with_open_criteria(stage: Stage, stored: Sequence[Decision]) -> Stage:
    """A criterion that has passed stays passed, and an extended hold stays extended."""
    start_s = next((d.time_s for d in stored if d.kind == "hold-started"), 0.0)
    still_open = [
        criterion
        for criterion, rulings in paired(stage, start_s, stored)
        if not (rulings and rulings[-1].figures["outcome"] == "passed")
    ]
    return stage.model_copy(update={"accept": tuple(still_open)})


def _wait_for_the_crew(engine: Sequencer, stored: Sequence[Decision]) -> None:
    """Any other question is asked again, if today's engine sees cause for it."""
    kinds = [decision.kind for decision in stored]
    questions = [d.message for d in stored if d.kind in ("asking", "ready")]
    if "hold-ended" in kinds and questions:
        engine.observer.end_hold("rule")
        engine.phase = "at-the-jack" if engine.stage.action == "lock-off" else "asking"
        engine.question, engine.choices = questions[-1], ("advance", "unload")
    elif found := objection(stored):
        engine.phase, engine.question = "asking", found.message
        engine.choices = ("advance", "unload")

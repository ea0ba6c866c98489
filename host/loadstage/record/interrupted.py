"""Reads an unfinished record back to where it broke off, so that its test can be resumed."""

import dataclasses
import math
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from pathlib import Path

from loadstage.engine.creep import estimator
from loadstage.engine.events import Decision
from loadstage.errors import InputError
from loadstage.messages import say
from loadstage.record.following import follow, in_last_stage, objection
from loadstage.record.format import SCAN, Entry
from loadstage.record.mirror import place_of
from loadstage.record.reader import RecordReader
from loadstage.record.replay import Replay, keep_standing, open_record


@dataclasses.dataclass
class Interrupted:
    """A record that has been read back to where it broke off."""

    path: Path
    replay: Replay
    digest: bytes
    entries: int
    unrecorded: list[Decision]  # that its last scans lead to, but that were not stored
    boot: Entry | None  # the logger's last
    numbers: range | None  # of the scans and events since then


def interrupted(path: Path) -> Interrupted:
    reader = RecordReader(path)
    last_hold = reader.last_decision("hold-started")
    header, batches = open_record(reader)
    since_s = last_hold["time_s"] if last_hold else -math.inf
    replay = Replay(header, hindsight_before_s=since_s)
    stored: list[Decision] = []
    boot, numbers, count = None, None, 1
    for entries in batches:
        keep_standing(stored, entries)
        replay.take(entries)
        count += len(entries)
        for entry in _ends_of_runs(entries):
            if entry.kind == "boot":
                boot, numbers = entry, None
            elif entry.kind == "gap":
                numbers = range(numbers.start if numbers else entry["first"], entry["last"] + 1)
            elif place := place_of(entry):
                numbers = range(numbers.start if numbers else place[1], place[1] + 1)
    if stored and stored[-1].kind == "finished":
        raise InputError(say("already-finished", path=path))
    if _leads_to(stored, replay):
        unrecorded = _beyond(stored, replay.decisions, since_s)
    else:
        replay = follow(path, since_s)
        given, made = in_last_stage(stored), in_last_stage(replay.decisions)
        if given and given[0].stage != replay.engine.index:
            raise InputError(say("resume-with-its-version", path=path, version=header.software))
        unrecorded = _beyond(given, made, since_s)
        if objection(given):
            unrecorded = [decision for decision in unrecorded if decision.kind == "warning"]
    replay.decisions = stored + unrecorded
    return Interrupted(path, replay, reader.digest, count, unrecorded, boot, numbers)


def _leads_to(stored: list[Decision], replay: Replay) -> bool:
    """Whether the engine, left to itself, has come to where the record broke off."""
    given, made = (
        [(d.time_s, d.kind, d.stage, d.figures.get("outcome")) for d in each if d.kind != "warning"]
        for each in (stored, replay.decisions)
    )
    # A scan is recorded before its decisions. From another engine, more may be steps never taken.
    if replay.header.estimator == estimator.VERSION or not stored:
        del made[len(given) :]
    return given == made


def _beyond(stored: list[Decision], made: list[Decision], since_s: float) -> list[Decision]:
    """The decisions that have no counterpart among the stored. Hindsight moves the warnings before
    `since_s`, so there the stored ones are all."""
    unmatched = Counter(_subject(d) for d in stored if d.kind != "warning" or d.time_s > since_s)
    beyond = []
    for decision in (d for d in made if d.kind != "warning" or d.time_s > since_s):
        unmatched[_subject(decision)] -= 1
        if unmatched[_subject(decision)] < 0:
            beyond.append(decision)
    return beyond


def _subject(decision: Decision) -> tuple[object, ...]:
    return decision.kind, decision.stage, decision.figures.get("topic")


def _ends_of_runs(entries: list[Entry]) -> Iterator[Entry]:
    """All but the scans that lie between two others."""
    for kind, group in groupby(entries, attrgetter("kind")):
        run = list(group)
        yield from (run[0], run[-1]) if kind == SCAN else run

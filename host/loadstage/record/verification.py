"""Checks a record whole, and replays every decision in it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path
from typing import Any

from loadstage.engine.creep import estimator
from loadstage.engine.events import Batch, Corrected, Decision, Event, Reading
from loadstage.errors import Fault
from loadstage.messages import Message, say
from loadstage.plan.rig import Rig
from loadstage.record.format import SCAN, Entry
from loadstage.record.opening import damaged
from loadstage.record.reader import RecordReader
from loadstage.record.replay import Interpreter, Replay, keep_standing, open_record

_WORDING = ("message", "doubt", "name")  # among a decision's figures
_ROUNDINGS = (1 + 1e-10, 1 - 1e-10)  # far more than rounding, far less than a gauge can show


@dataclass(frozen=True)
class Verified:
    scans: int
    decisions: int
    reproduced: int
    digest: str
    notes: list[Message]


def verify(path: Path) -> Verified:
    """Raises `Fault` for a record that is damaged, or whose decisions do not follow from it."""
    reader = RecordReader(path)
    header, batches = open_record(reader)
    replay = Replay(header)
    numbering = _Numbering(path)
    stored: list[Decision] = []
    closed = False
    for entries in batches:
        for entry in entries:
            numbering.take(entry)
            closed = entry.kind == "closed"
        keep_standing(stored, entries)
        replay.take(entries)

    reader.check_pages()

    notes = []
    if numbering.lost:
        notes.append(say("record-gaps", count=numbering.lost))
    if not closed:
        notes.append(say("record-not-closed"))
        notes += reader.advice()
    compared = _Comparison(stored, replay.decisions, closed)
    if difference := compared.difference():
        if header.estimator != estimator.VERSION:
            versions = {"then": header.estimator, "now": estimator.VERSION}
            notes.append(say("record-other-estimator", difference=difference, **versions))
        elif any(
            not _Comparison(stored, _rounded_otherwise(path, scale), closed).difference()
            for scale in _ROUNDINGS
        ):
            notes.append(say("record-rounding", difference=difference))
        else:
            raise Fault(say("record-unreliable", path=path, difference=difference))
    elif compared.warnings_differ:
        notes.append(say("record-warnings-differ"))
    return Verified(numbering.scans, len(stored), compared.reproduced, reader.digest.hex(), notes)


class _Comparison:
    """Warnings are compared apart from the decisions that steer a test and give its verdict."""

    def __init__(self, stored: list[Decision], replayed: list[Decision], closed: bool) -> None:
        self._stored, stored_warnings = _warnings_apart(stored)
        self._replayed, warnings = _warnings_apart(replayed)
        if not closed:  # a scan is recorded before the decisions that it leads to
            del self._replayed[len(self._stored) :]
            last_s = max((decision.time_s for decision in stored), default=-math.inf)
            warnings = [warning for warning in warnings if warning.time_s <= last_s]
        pairs = zip(self._stored, self._replayed, strict=False)
        self._same = len(list(takewhile(lambda pair: agree(*pair), pairs)))
        warned = sum(any(agree(given, made) for made in warnings) for given in stored_warnings)
        self.warnings_differ = not warned == len(stored_warnings) == len(warnings)
        self.reproduced = self._same + warned

    def difference(self) -> Message | None:
        """The first, if there is one."""
        if self._same == len(self._stored) == len(self._replayed):
            return None
        stored, replayed = (_told(each, self._same) for each in (self._stored, self._replayed))
        return say("record-differs", stored=stored, replayed=replayed)


def _warnings_apart(decisions: list[Decision]) -> tuple[list[Decision], list[Decision]]:
    warnings = [decision for decision in decisions if decision.kind == "warning"]
    return [decision for decision in decisions if decision.kind != "warning"], warnings


def _rounded_otherwise(path: Path, scale: float) -> list[Decision]:
    header, batches = open_record(RecordReader(path))
    replay = Replay(header)
    replay.interpreter = _Scaling(header.rig, scale)
    for entries in batches:
        replay.take(entries)
    return replay.decisions


class _Scaling(Interpreter):
    """Changes every displacement by a little more than rounding could."""

    def __init__(self, rig: Rig | None, scale: float) -> None:
        super().__init__(rig)
        self._scale = scale

    def events(self, entries: Sequence[Entry]) -> Iterator[Event | Batch | Corrected]:
        for event in super().events(entries):
            if isinstance(event, Batch):
                yield replace(event, displacements_mm=self._scale * event.displacements_mm)
            elif isinstance(event, Corrected):
                yield replace(event, reading=self._scaled(event.reading))
            else:
                yield self._scaled(event) if isinstance(event, Reading) else event

    def _scaled(self, reading: Reading) -> Reading:
        return reading._replace(displacement_mm=self._scale * reading.displacement_mm)


class _Numbering:
    """Each number of a boot must be in the record once, or in a marked gap."""

    def __init__(self, path: Path) -> None:
        self.scans = 0
        self.lost = 0
        self._path = path
        self._next: int | None = None

    def take(self, entry: Entry) -> None:
        if entry.kind == SCAN:
            self.scans += 1
            first = last = int.from_bytes(entry.packed[4:8], "little")
        elif entry.kind == "logger":
            first = last = entry["number"]
        elif entry.kind == "gap":
            first, last = entry["first"], entry["last"]
            self.lost += last - first + 1
        else:
            self._next = None if entry.kind == "boot" else self._next
            return
        if self._next not in (None, first):
            how = say("damage-out-of-order", found=first, wanted=self._next or 0)
            raise damaged(self._path, how)
        self._next = last + 1


def agree(stored: Decision, replayed: Decision) -> bool:
    """The wording may change from version to version; the time, the kind and the figures not."""
    given, made = ((d.time_s, d.kind, d.stage) for d in (stored, replayed))
    return given == made and _close(stored.figures, replayed.figures)


def _close(stored: Any, replayed: Any) -> bool:
    if isinstance(stored, dict) and isinstance(replayed, dict):
        return all(_close(stored[key], replayed.get(key)) for key in stored.keys() - _WORDING)
    if isinstance(stored, list | tuple) and isinstance(replayed, list | tuple):
        return len(stored) == len(replayed) and all(map(_close, stored, replayed))
    if isinstance(stored, int | float) and isinstance(replayed, int | float):
        unknown = math.isnan(stored) and math.isnan(replayed)
        return unknown or math.isclose(stored, replayed, rel_tol=1e-3, abs_tol=1e-6)
    return bool(stored == replayed)


def _told(decisions: list[Decision], index: int) -> Message:
    if index >= len(decisions):
        return say("record-nothing")
    decision = decisions[index]
    return say("record-decision", said=decision.message, kind=decision.kind, at_s=decision.time_s)

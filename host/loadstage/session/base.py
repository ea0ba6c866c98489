"""What every test has, with a logger or without: a record, an engine, and the crew's requests."""

import dataclasses
import math
import queue
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import Any

from loadstage.engine.creep import estimator
from loadstage.engine.events import Action, CrewChose, Decision
from loadstage.engine.sequencer import Sequencer
from loadstage.errors import InputError
from loadstage.record.following import follow, in_last_stage, objection
from loadstage.record.format import SCAN, Entry
from loadstage.record.mirror import place_of
from loadstage.record.reader import RecordReader
from loadstage.record.replay import Header, Replay, decision_entry, keep_standing, open_record
from loadstage.record.writer import RecordWriter


@dataclasses.dataclass
class Interrupted:
    """A record that has been read back to where it broke off."""

    path: Path
    replay: Replay
    digest: bytes
    entries: int
    unrecorded: list[Decision]  # which its last scans lead to
    boot: Entry | None  # the last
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
        raise InputError(f"{path} is a finished test. `loadstage evaluate` gives its result.")
    if _leads_to(stored, replay):
        unrecorded = _beyond(stored, replay.decisions, since_s)
    else:
        replay = follow(path, since_s)
        given, made = in_last_stage(stored), in_last_stage(replay.decisions)
        if given and given[0].stage != replay.engine.index:
            raise InputError(
                f"{path} was begun with loadstage {header.software}, which took another way down "
                "than this program can. Resume it with that version."
            )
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


def utc_text(utc_s: float) -> str:
    return datetime.fromtimestamp(utc_s, UTC).isoformat(timespec="milliseconds")


def crew_entry(chosen: CrewChose) -> Entry:
    return Entry("crew", body=dataclasses.asdict(chosen))


class BaseSession(ABC):
    """`request` may be called from any thread. Everything else belongs to one."""

    record: RecordWriter

    def __init__(self, start: Header | Interrupted, utc_s: float) -> None:
        if isinstance(start, Interrupted):
            self.replay = start.replay
        else:
            self.replay = Replay(dataclasses.replace(start, started_utc=utc_text(utc_s)))
        self.header = self.replay.header
        self.tell: Callable[[float, str, str], None] = lambda time_s, kind, text: None
        self._requests: queue.SimpleQueue[Any] = queue.SimpleQueue()

    @property
    def engine(self) -> Sequencer:
        return self.replay.engine

    def request(self, request: Any) -> None:
        self._requests.put(request)

    @abstractmethod
    def step(self) -> None:
        """Wait briefly, and deal with whatever has come."""

    def close(self) -> None:
        """A test that is not finished can be resumed. One that never began leaves no record."""
        self.record.close()
        if not self.engine.begun:
            self.record.path.unlink(missing_ok=True)

    def _open_record(self, start: Header | Interrupted, path: Path, utc_s: float) -> None:
        if isinstance(start, Header):
            self.record = RecordWriter(path, self.header.entry())
            return
        self.record = RecordWriter(path, (start.digest, start.entries))
        self.record.commit([decision_entry(decision) for decision in start.unrecorded])
        self._process([Entry("resumed", body={"utc": utc_text(utc_s)})])

    def _process(self, entries: list[Entry]) -> None:
        if not entries:
            return
        self.record.commit(entries)
        self._recorded(entries)
        outputs = self.replay.take(entries)
        decisions = [output for output in outputs if isinstance(output, Decision)]
        if decisions:
            self.record.commit([decision_entry(decision) for decision in decisions])
        for output in outputs:
            if isinstance(output, Decision):
                self._decided(output)
            else:
                self._act(output)

    def _recorded(self, entries: list[Entry]) -> None:  # noqa: B027
        """They are on the disk, and the engine has not seen them yet."""

    def _act(self, action: Action) -> None:  # noqa: B027
        """For a session that has a pump."""

    def _decided(self, decision: Decision) -> None:
        self.tell(decision.time_s, decision.kind, decision.reason)

    def _say(self, kind: str, text: str) -> None:
        self.tell(self.engine.time_s, kind, text)

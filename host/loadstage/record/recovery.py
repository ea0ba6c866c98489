"""Makes a record from the files on a logger's card."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from loadstage.engine.creep import estimator
from loadstage.engine.events import Decision
from loadstage.errors import InputError
from loadstage.messages import say
from loadstage.record import card, mirror
from loadstage.record.format import SCAN, Entry
from loadstage.record.logger_events import checked_event
from loadstage.record.replay import Header, Replay, decision_entry
from loadstage.record.writer import RecordWriter, check_free
from loadstage.version import VERSION
from loadstage_protocol import frames, scans

_BATCH = 1024


@dataclass
class _Stretch:
    """The numbers of one boot from a `configured` event on."""

    boot: int
    first: int
    last: int
    opening: dict[str, Entry] = field(default_factory=dict)  # its header and its boot
    noted: list[tuple[Entry, mirror.Place]] = field(default_factory=list)


@dataclass
class CardTest:
    header: Header
    stretches: list[_Stretch]


def tests_on(files: Sequence[Path]) -> list[CardTest]:
    """Oldest first."""
    stretches: list[_Stretch] = []
    notes = mirror.Notes()
    for boot, number, entry in _entries(files):
        event = entry["event"] if entry.kind == "logger" else None
        if event == "configured":
            stretches.append(_Stretch(boot, number, number))
        elif stretches and stretches[-1].boot == boot:
            stretches[-1].last = number
            if event == "note" and (noted := notes.take(entry["text"])):
                if noted[0].kind in ("header", "boot"):
                    stretches[-1].opening[noted[0].kind] = noted[0]
                else:
                    stretches[-1].noted.append(noted)
    tests: dict[str, CardTest] = {}
    for stretch in stretches:
        if {"header", "boot"} <= stretch.opening.keys():
            try:
                header = Header.of(stretch.opening["header"])
            except (KeyError, ValueError):
                raise InputError(say("card-too-new", path=files[0])) from None
            tests.setdefault(header.started_utc, CardTest(header, [])).stretches.append(stretch)
    return list(tests.values())


def recover(files: Sequence[Path], test: CardTest, out: Path) -> None:
    """The engine decides again, from the same scans, events and choices of the crew."""
    check_free(out)
    header = replace(test.header, software=VERSION, estimator=estimator.VERSION)
    record = RecordWriter(out, header.entry())
    replay = Replay(header)
    batch = [Entry("recovered", body={"files": [path.name for path in files]})]

    def commit() -> None:
        outputs = replay.take(batch)
        record.commit(batch + [decision_entry(o) for o in outputs if isinstance(o, Decision)])
        batch.clear()

    try:
        for entry in _entries_of(files, test):
            batch.append(entry)
            if len(batch) >= _BATCH:
                commit()
        commit()
    finally:
        record.close()


def _entries_of(files: Sequence[Path], test: CardTest) -> Iterator[Entry]:
    following = defaultdict(list)
    for noted, place in (pair for stretch in test.stretches for pair in stretch.noted):
        following[place].append(noted)
    expected = 0
    for boot, number, entry in _entries(files):
        fitting = (s for s in test.stretches if s.boot == boot and s.first <= number <= s.last)
        if (stretch := next(fitting, None)) is None:
            continue
        if number == stretch.first:
            yield stretch.opening["boot"]
        elif number > expected:
            yield Entry("gap", body={"boot": boot, "first": expected, "last": number - 1})
        expected = number + 1
        yield entry
        yield from following.get((boot, number), ())


def _entries(files: Sequence[Path]) -> Iterator[tuple[int, int, Entry]]:
    for boot, number, kind, body in card.entries(files):
        try:
            if kind == frames.SCAN:
                scans.unpack(body)
                entry = Entry(SCAN, body)
            else:
                entry = Entry("logger", body=checked_event(body))
        except ValueError:
            continue  # it becomes a gap
        yield boot, number, entry

"""Turns a record's entries into the engine's events. A live test and a replay both go this way."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import chain, groupby

import numpy as np

from loadstage.engine.creep import estimator
from loadstage.engine.criteria.cross_check import Gauged
from loadstage.engine.events import (
    Attended,
    Batch,
    Corrected,
    CrewChose,
    Decision,
    Event,
    Output,
    PumpChanged,
    Reading,
    Rebooted,
    WentOn,
)
from loadstage.engine.sequencer import Sequencer
from loadstage.errors import InputError
from loadstage.kinds.review import before_lock_off
from loadstage.measuring import mean
from loadstage.measuring.conversion import GAP_PERIODS, Converter
from loadstage.measuring.series import Floats
from loadstage.messages import say
from loadstage.plan.model import Plan
from loadstage.plan.rig import Rig
from loadstage.record.format import SCAN, Entry
from loadstage.record.reader import RecordReader
from loadstage.version import VERSION


@dataclasses.dataclass(frozen=True)
class Header:
    plan: Plan
    rig: Rig | None  # none where the readings are typed
    trip_kN: float
    simulated: bool
    preflight: bool  # whether the test waits for the crew to begin it
    started_utc: str = ""
    software: str = VERSION
    estimator: int = estimator.VERSION

    def entry(self) -> Entry:
        models = {
            "plan": self.plan.model_dump(mode="json"),
            "rig": self.rig and self.rig.model_dump(mode="json"),
        }
        return Entry("header", body={**vars(self), **models})

    @staticmethod
    def of(entry: Entry) -> "Header":
        stored = {field.name: entry[field.name] for field in dataclasses.fields(Header)}
        plan = Plan.model_validate(entry["plan"], by_alias=False, by_name=True)
        rig = entry["rig"] and Rig.model_validate(entry["rig"], by_alias=False, by_name=True)
        return dataclasses.replace(Header(**stored), plan=plan, rig=rig)


def decision_entry(decision: Decision) -> Entry:
    return Entry("decision", body=dataclasses.asdict(decision))


def stored_decision(entry: Entry) -> Decision:
    return Decision(*(entry[field.name] for field in dataclasses.fields(Decision)))


def keep_standing(decisions: list[Decision], entries: Sequence[Entry]) -> None:
    """Adds the stored decisions. After a correction they are all stated anew."""
    for entry in entries:
        if entry.kind == "decision":
            decisions.append(stored_decision(entry))
        elif entry.kind == "corrected":
            decisions.clear()


def open_record(reader: RecordReader) -> tuple[Header, Iterator[list[Entry]]]:
    batches = reader.batches()
    first, *rest = next(batches)
    try:
        header = Header.of(first)
    except (KeyError, ValueError):
        # Its seal is right, so it is as it was written.
        software = str((first.body or {}).get("software"))
        told = say("record-plan-too-new", path=reader.path, then=software, now=VERSION)
        raise InputError(told) from None
    return header, chain([rest], batches)


class Interpreter:
    def __init__(self, rig: Rig | None) -> None:
        self._converter = Converter(rig) if rig else None
        self.time_s: float | None = None  # of the latest scan
        self.dials: dict[float, Gauged] = {}  # of each typed reading, by its time
        self._booted_utc_s = 0.0
        self._origin_s: float | None = None  # the test's time when the logger's was zero
        self._first_boot: tuple[float, float] | None = None
        self.scanned_s = np.empty(0)  # the times of the scans that were converted last
        self._after_gaps = np.empty(0, np.intp)  # of the scans that were converted last

    @property
    def converter(self) -> Converter:
        assert self._converter is not None
        return self._converter

    def events(self, entries: Sequence[Entry]) -> Iterator[Event | Batch | Corrected]:
        for kind, group in groupby(entries, lambda entry: entry.kind):
            if kind == SCAN:
                yield from self._readings([entry.packed for entry in group])
                continue
            for entry in group:
                yield from self._others(entry)

    def _others(self, entry: Entry) -> Iterator[Event | Corrected]:
        kind = entry["event"] if entry.kind == "logger" else entry.kind
        if entry.kind == "boot":
            self.converter.boot(entry["inputs"])
            self._origin_s = None
            self._booted_utc_s = datetime.fromisoformat(entry["booted_utc"]).timestamp()
            if self.time_s is not None:
                yield Rebooted()
        elif kind == "configured":
            self.converter.configure(entry.body or {})
        elif kind in ("pump", "trip"):
            yield PumpChanged(entry["state"], entry["cause"])
        elif kind in ("alone", "attended"):
            yield Attended(kind == "attended")
        elif kind == "gap" or (kind == "resumed" and self._converter):
            # The events that said so may be among those lost. The session stops the pump anyway.
            yield from (PumpChanged("off", "command"), Attended(False))
        elif kind == "zero":
            self.converter.zero(entry["zeros"])
        elif kind in ("typed", "corrected"):
            dials_mm = np.array(entry["dials_mm"], dtype=np.float64)[:, None]
            mean_mm = mean.mean_mm(dials_mm)
            own_mm = {mean.dial_name(n): dial_mm for n, dial_mm in enumerate(dials_mm, 1)}
            self.dials[entry["time_s"]] = mean.apart(own_mm, mean_mm)
            reading = Reading(entry["time_s"], entry["load_kN"], mean_mm.item())
            yield reading if kind == "typed" else Corrected(reading)
        elif kind == "went-on":
            yield WentOn(entry["stage"], entry["complete"])
        elif kind == "crew":
            chosen = CrewChose(**entry.body or {})
            if chosen.channel:
                self.converter.use_gauge(chosen.channel, used=chosen.choice == "include")
            elif chosen.choice == "begin":
                self.converter.restart_gauges()
            yield chosen

    def channels(self) -> dict[str, Floats]:
        """Every channel by name, row for row with the `Batch` that `events` has just given."""
        assert self.converter.rows is not None
        values = self.converter.values(self.converter.rows)
        if not len(self._after_gaps):
            return values
        return {name: np.insert(v, self._after_gaps, np.nan) for name, v in values.items()}

    def _readings(self, packed: list[bytes]) -> Iterator[Batch]:
        period_s = self.converter.period_s
        logger_s, *values = self.converter.convert(packed)
        if not len(logger_s):
            return
        if self._origin_s is None:
            self._origin_s = self._origin(float(logger_s[0]), period_s)
        times_s = np.round(self._origin_s + logger_s, 3)
        first_s = times_s[0] if self.time_s is None else self.time_s
        # All that follows counts on time never going back, whatever a faulty logger says.
        self.scanned_s = times_s = np.maximum.accumulate(np.maximum(times_s, first_s))
        before_s = np.concatenate([[first_s], times_s[:-1]])
        self.time_s = float(times_s[-1])
        self._after_gaps = after = np.flatnonzero(times_s - before_s > GAP_PERIODS * period_s)
        if len(after):
            times_s = np.insert(times_s, after, before_s[after] + period_s)
            unknown = (np.nan, np.nan, 0.0)
            values = [np.insert(v, after, fill) for v, fill in zip(values, unknown, strict=True)]
        yield Batch(times_s, *values)

    def _origin(self, first_scan_s: float, period_s: float) -> float:
        """Only the laptop's clock bridges a reboot. Time goes forward even if that was set back."""
        if self._first_boot is None or self.time_s is None:
            self._first_boot = (self._booted_utc_s, -first_scan_s)
            return -first_scan_s
        first_utc_s, first_origin_s = self._first_boot
        by_utc_s = first_origin_s + self._booted_utc_s - first_utc_s
        return max(by_utc_s, self.time_s + period_s - first_scan_s)


class Replay:
    """An engine that is fed a record's entries, as they are written or afterwards."""

    def __init__(self, header: Header, hindsight_before_s: float = -math.inf) -> None:
        """Holds that begin before that time are replayed quickly, and may warn differently."""
        self.header = header
        self.interpreter = Interpreter(header.rig)
        self._start([])
        self.engine.observer.hindsight_before_s = hindsight_before_s

    @property
    def typed(self) -> list[Reading]:
        return [event for event in self._history if isinstance(event, Reading)]

    def take(self, entries: Sequence[Entry]) -> list[Output]:
        outputs: list[Output] = []
        for event in self.interpreter.events(entries):
            if isinstance(event, Corrected):
                new = event.reading
                history = [
                    new if isinstance(e, Reading) and e.time_s == new.time_s else e
                    for e in self._history
                ]
                outputs += self._start(history)
            elif isinstance(event, Batch):
                gauged = self.interpreter.converter.gauged
                self.engine.observer.history.gauges.extend(self.interpreter.scanned_s, gauged)
                made = self.engine.handle_all(event)
                self.decisions += [output for output in made if isinstance(output, Decision)]
                outputs += made
            else:
                outputs += self._handle(event)
        return outputs

    def _start(self, history: list[Event]) -> list[Output]:
        header = self.header
        way = None if header.preflight else "automatic" if header.rig else "hand"
        self.engine = Sequencer(header.plan, way, typed=not header.rig)  # type: ignore[arg-type]
        self.engine.review = before_lock_off
        self.decisions: list[Decision] = []
        self._history: list[Event] = []
        return [output for event in history for output in self._handle(event, again=True)]

    def _handle(self, event: Event, again: bool = False) -> list[Output]:
        if isinstance(event, Reading):
            dials = self.interpreter.dials.get(event.time_s, {})
            self.engine.observer.history.gauges.extend(np.array([event.time_s]), dials)
        outputs = self.engine.handle(event)
        decisions = [output for output in outputs if isinstance(output, Decision)]
        self.decisions += decisions
        if self.header.rig is None:
            # Whatever a correction makes of a hold, the load was changed when it was.
            loadings = [] if again else [d for d in decisions if d.kind == "loading"]
            self._history += [event, *(WentOn(d.stage, False) for d in loadings)]
        return outputs

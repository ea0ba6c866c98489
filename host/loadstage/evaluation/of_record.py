"""A record's evidence. Its stored decisions are the facts; nothing is decided again."""

import math
from datetime import datetime
from itertools import groupby
from pathlib import Path

from loadstage.analysis.evidence import Evidence
from loadstage.analysis.result import Caution
from loadstage.engine.events import Batch, Corrected, CrewChose, Decision, Reading, Rebooted
from loadstage.evaluation.record_incidents import Incidents
from loadstage.evaluation.record_series import Gathering
from loadstage.measuring.screening import screen
from loadstage.messages import say
from loadstage.plan.model import Plan
from loadstage.record.following import follow
from loadstage.record.format import SCAN, Entry
from loadstage.record.reader import RecordReader
from loadstage.record.replay import Header, Interpreter, Replay, keep_standing, open_record


def read_record(path: Path) -> tuple[Plan, Evidence]:
    reader = RecordReader(path)
    header, batches = open_record(reader)
    reading = _Reading(header)
    decisions: list[Decision] = []
    for entries in batches:
        keep_standing(decisions, entries)
        reading.take(entries)
    incidents, series = reading.incidents, reading.gathering.series()
    started = datetime.fromisoformat(header.started_utc).date()
    notes = [] if header.rig else [say("readings-typed")]
    late = header.rig.calibration_warnings(started) if header.rig else []
    overdue = [Caution.of("calibration-overdue", told) for told in late]
    notes += incidents.notes
    if incidents.lost:
        notes.append(say("record-gaps", count=incidents.lost))
    finished = next((decision for decision in decisions if decision.kind == "finished"), None)
    if finished is None:
        notes.append(say("record-breaks-off"))
        notes += reader.advice()
        decisions += _end_of_open_hold(follow(path, math.inf), decisions)
    elsewhere = [Caution.of("resumed-elsewhere", told) for told in incidents.resumed_elsewhere]
    screened = screen(series, header.plan)
    evidence = Evidence(
        decisions,
        screened.series,
        notes,
        screened=screened,
        warnings=[*overdue, *elsewhere],
        datum_mm=float(series.displacements_mm[0]) if len(series.times_s) else 0.0,
        finished=bool(finished and finished.figures["complete"]),
        simulated=header.simulated,
        rig=header.rig,
        incidents=sorted(incidents.found, key=lambda incident: incident.time_s),
        started=header.started_utc,
        digest=reader.digest.hex(),
    )
    return header.plan, evidence


class _Reading:
    """Collects a record's readings and incidents."""

    def __init__(self, header: Header) -> None:
        self.gathering = Gathering(header.rig)
        self.incidents = Incidents(header.rig)
        self._interpreter = Interpreter(header.rig)
        self._time_s: float | None = None

    def take(self, entries: list[Entry]) -> None:
        for are_scans, group in groupby(entries, lambda entry: entry.kind == SCAN):
            if not are_scans:
                for entry in group:
                    self._take_other(entry)
                continue
            for batch in self._interpreter.events(list(group)):
                assert isinstance(batch, Batch)
                self.gathering.add_scans(batch, self._interpreter.channels())
                self._time_s = self._interpreter.time_s

    def _take_other(self, entry: Entry) -> None:
        self.incidents.take(entry, self._time_s)
        for event in self._interpreter.events([entry]):
            if isinstance(event, Reading):
                self.gathering.add_typed(event, entry["dials_mm"])
                self._time_s = event.time_s
            elif isinstance(event, Corrected):
                was = self.gathering.correct(event.reading, entry["dials_mm"])
                self.incidents.corrected(entry, was, event.reading)
            elif isinstance(event, CrewChose) and event.choice == "begin":
                self.gathering.clear()
            elif isinstance(event, Rebooted) or entry.kind == "gap":
                self.gathering.mark_gap()


def _end_of_open_hold(replay: Replay, stored: list[Decision]) -> list[Decision]:
    """The figures of a hold that the record breaks off in, which only a replay can give."""
    bounds = [d for d in stored if d.kind in ("hold-started", "hold-ended")]
    if not bounds or bounds[-1].kind == "hold-ended":
        return []
    ends = [
        output
        for output in [*replay.decisions, *replay.engine.handle(CrewChose("end"))]
        if isinstance(output, Decision)
        and (output.kind, output.stage) == ("hold-ended", bounds[-1].stage)
    ]
    if not ends:
        del stored[stored.index(bounds[-1]) :]
    return ends[-1:]

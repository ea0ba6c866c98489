"""The third guarantee: each hold's end and the verdict, against what the ground really did."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from benchmarks.campaign.setting import FROM_S, GAUGES, RULE_MM, RULE_S, TO_S, Setting
from benchmarks.campaign.truth import Made, WatchedSite
from loadstage.engine.events import Decision
from loadstage.plan.model import Stage
from loadstage.record.format import SCAN
from loadstage.record.reader import RecordReader
from loadstage.record.replay import Interpreter, keep_standing, open_record
from loadstage_protocol import scans

CLEARLY = 1.5  # times a limit: nearer than that, readings with faults in them cannot tell
_LEAST_SEEN = 0.9  # of a window. The plan allows 5 % to be lost, and a scan is 4 % of these


@dataclass(frozen=True)
class Seen:
    time_s: float  # the test's
    truth: Made
    sound: bool  # whether each sensor in use gave a reading


class Holds:
    def __init__(self, path: Path, site: WatchedSite, setting: Setting) -> None:
        header, batches = open_record(RecordReader(path))
        self.stages = header.plan.stages
        self.decisions: list[Decision] = []
        self.seen: list[Seen] = []
        self._setting = setting
        self._friction = 0.0 if site.sensed else 2 * site.jack.hydraulics.friction
        interpreter = Interpreter(header.rig)
        entries = [entry for batch in batches for entry in batch]
        keep_standing(self.decisions, entries)
        inputs: list[str] = []
        used = {"load cell": True} | dict.fromkeys(GAUGES.values(), True)
        names = {"cell1": "load cell", **GAUGES}
        for is_scan, grouped in groupby(entries, lambda entry: entry.kind == SCAN):
            group = list(grouped)
            list(interpreter.events(group))
            for entry in () if is_scan else group:
                if entry.kind == "crew" and entry["channel"]:
                    used[entry["channel"]] = entry["choice"] == "include"
                elif entry.kind == "logger" and entry["event"] == "configured":
                    inputs = entry["channels"]
            unpacked = [scans.unpack(entry.packed) for entry in group if is_scan]
            for boot, number, time_ms, counts in unpacked:
                faulty = (i for i, n in zip(inputs, counts, strict=True) if scans.is_fault(n))
                sound = not any(used[names[name]] for name in faulty if name in names)
                sound &= any(used[name] for name in GAUGES.values())
                time_s = (interpreter.time_s or 0.0) - (unpacked[-1][2] - time_ms) / 1000
                if truth := site.made.get((boot, number)):
                    self.seen.append(Seen(time_s, truth, sound))

    def ended_on_evidence(self) -> Iterator[str]:
        started_s = 0.0
        for decision in self.decisions:
            if decision.kind == "hold-started":
                started_s = decision.time_s
            if decision.kind != "rule-met" or (decision.stage or 0) >= len(self.stages):
                continue
            stage, end_s = self.stages[decision.stage or 0], decision.time_s
            if stage.accept:
                yield from self._held(stage, started_s + FROM_S, started_s + TO_S, TO_S - FROM_S)
            elif stage.hold.watches_movement:
                yield from self._held(stage, end_s - RULE_S, end_s, RULE_S)
                crept_mm = self._crept_mm(end_s - RULE_S, end_s)
                if crept_mm > CLEARLY * RULE_MM:
                    yield f"the rule was met at {end_s} s with {crept_mm:.3f} mm of true creep"
            else:
                yield from self._held(stage, started_s, end_s, stage.hold.min_s)

    def no_failing_element_passed(self, verdict: str) -> Iterator[str]:
        if verdict != "pass":
            return
        starts = (d for d in self.decisions if d.kind == "hold-started")
        start = next((d for d in starts if self.stages[d.stage or 0].accept), None)
        if start is None:
            yield "the test passed without its proof load"
            return
        # What the element would have done from there on, under a load that was kept perfectly.
        element = copy.copy(self._between(start.time_s, start.time_s + TO_S)[0].truth.element)
        element.carry(self.stages[start.stage or 0].load_kN)
        element.wait(FROM_S + 1)  # the load arrives within a scan of entering its band
        really_mm = self._crept_mm(start.time_s + FROM_S, start.time_s + TO_S)
        crept_mm = max(element.wait(TO_S - FROM_S), really_mm)
        if crept_mm > CLEARLY * self._setting.limit_mm:
            yield f"an element passed that creeps {crept_mm:.2f} mm, for {self._setting.limit_mm}"

    def _between(self, from_s: float, to_s: float) -> list[Seen]:
        return [seen for seen in self.seen if from_s - 0.01 <= seen.time_s <= to_s + 0.01]

    def _crept_mm(self, from_s: float, to_s: float) -> float:
        crept_mm = [seen.truth.element.creep_mm for seen in self._between(from_s, to_s)] or [0.0]
        return crept_mm[-1] - crept_mm[0]

    def _held(self, stage: Stage, from_s: float, to_s: float, needed_s: float) -> Iterator[str]:
        """One scan a second. A load cell that lies is found out by the jack's pressure, which
        friction blurs, so the true load may be that much outside its band."""
        slack_kN = stage.tolerance_kN + 0.2 + self._friction * stage.load_kN
        good = sum(
            seen.sound and abs(seen.truth.element.load_kN - stage.load_kN) <= slack_kN
            for seen in self._between(from_s, to_s)
        )
        if good < _LEAST_SEEN * needed_s:
            yield f"the hold that ended at {to_s} s has {good} sound scans for {needed_s} s"

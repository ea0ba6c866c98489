"""Whether a resumed test finds the load and the head where its record left them."""

import dataclasses
import json
import math
import statistics
from pathlib import Path

from loadstage.engine.sequencer import Sequencer
from loadstage.measuring.conversion import Converter
from loadstage.messages import Message, say
from loadstage.record.format import Entry
from loadstage.record.interrupted import Interrupted
from loadstage.record.opening import opened
from loadstage.sources.logger.link.client import SILENCE_S

UNREADABLE = say("resume-unreadable")

_BLED, _RISEN = 0.20, 0.05  # of the load, with the valves closed
_LOAD_DOUBT = 0.01  # of the plan's highest load
_PUMPS_ON_S = SILENCE_S + 2.0  # after the laptop has gone
# Movement in the load's direction counts against the element, so more of it is ordinary.
_CREPT_MM, _CREPT = 2.0, 0.25  # and a share of the movement so far
_RECOVERED_MM, _RECOVERED = 0.5, 0.05
_SOFTER = 3.0  # than so far, while the load changes

_NEWEST = "SELECT kind, body FROM entry WHERE kind IN ('left-at', 'attended') ORDER BY n DESC"


@dataclasses.dataclass(frozen=True)
class Position:
    """The load and the gauges that could be read. Each gauge counts from before the test."""

    load_kN: float | None
    gauges_mm: dict[str, float]

    @staticmethod
    def latest(engine: Sequencer, converter: Converter) -> "Position":
        reading, rows = engine.observer.latest, converter.rows
        values = {} if rows is None else converter.values(rows[-1:])
        names = converter.gauges["displacement"].live + converter.gauges["reference"].live
        read_mm = {name: float(values[name][0]) for name in names if name in values}
        return Position(
            float(reading.load_kN) if reading and math.isfinite(reading.load_kN) else None,
            {name: mm for name, mm in read_mm.items() if math.isfinite(mm)},
        )


@dataclasses.dataclass(frozen=True)
class Mismatch:
    """The head's figures are None where no gauge was read both times."""

    left_kN: float | None
    found_kN: float
    left_mm: float | None
    found_mm: float | None

    def from_datum(self, datum_mm: float) -> "Mismatch":
        """As the console and the result count the head's movement."""
        if self.left_mm is None or self.found_mm is None:
            return self
        return dataclasses.replace(
            self, left_mm=self.left_mm - datum_mm, found_mm=self.found_mm - datum_mm
        )

    @property
    def message(self) -> Message:
        changes = []
        if self.left_kN is not None:
            changes.append(say("resume-load", left_kN=self.left_kN, found_kN=self.found_kN))
        if self.left_mm is not None and self.found_mm is not None:
            changes.append(say("resume-head", left_mm=self.left_mm, found_mm=self.found_mm))
        return say("resume-mismatch", changes=changes)


class Resuming:
    """The check of a resumed test. It lasts until the rig is found as it was left, or the crew
    confirms that this is the same element.

    The readings since then are recorded like any others, whichever element they come from. So the
    record is given the position as `left-at`, and that stands until `attended` follows it.
    """

    def __init__(self, start: Interrupted) -> None:
        self._engine, self._converter = start.replay.engine, start.replay.interpreter.converter
        self.left = _noted_earlier(start.path) or Position.latest(self._engine, self._converter)
        self.scanned = False  # whether the latest scan is from the logger as it now runs
        self.mismatch: Mismatch | None = None

    def entry(self) -> Entry:
        return Entry("left-at", body=dataclasses.asdict(self.left))

    def in_place(self) -> bool:
        """A mismatch is final, since a hand pump can bring the next anchor to the same load."""
        if self.mismatch or not self.scanned:
            return False
        left, found = self.left, Position.latest(self._engine, self._converter)
        heads = self._converter.gauges["displacement"].names
        if found.load_kN is None or not found.gauges_mm.keys() & heads:
            return False
        seen = Mismatch(left.load_kN, found.load_kN, *self._heads_mm(found))
        if not (self._load_is_ordinary(seen) and self._head_is_ordinary(seen)):
            self.mismatch = seen.from_datum(self._engine.observer.history.datum_mm or 0.0)
        return self.mismatch is None

    def _heads_mm(self, found: Position) -> tuple[float | None, float | None]:
        """Then and now, by the gauges that were read both times."""
        both = self.left.gauges_mm.keys() & found.gauges_mm.keys()
        heads, beam = (
            both.intersection(self._converter.gauges[role].names)
            for role in ("displacement", "reference")
        )
        if not heads:
            return None, None
        left_mm, found_mm = (
            statistics.fmean(read_mm[name] for name in heads)
            - statistics.fmean([read_mm[name] for name in beam] or [0.0])
            for read_mm in (self.left.gauges_mm, found.gauges_mm)
        )
        return left_mm, found_mm

    def _load_is_ordinary(self, seen: Mismatch) -> bool:
        if seen.left_kN is None:
            return True
        engine = self._engine
        reach_kN = engine.plan.rate_kN_per_s * (_PUMPS_ON_S + 2 * self._converter.period_s)
        pumped_kN = min(max(engine.stage.load_kN - seen.left_kN, -reach_kN), reach_kN)
        low_kN, high_kN = sorted((seen.left_kN, seen.left_kN + pumped_kN))
        if engine.phase == "at-the-jack":
            low_kN = 0.0  # locking off takes the load from the jack
        doubt_kN = _LOAD_DOUBT * engine.plan.highest_kN
        return (1 - _BLED) * low_kN - doubt_kN <= seen.found_kN <= (1 + _RISEN) * high_kN + doubt_kN

    def _head_is_ordinary(self, seen: Mismatch) -> bool:
        if seen.left_mm is None or seen.found_mm is None:
            return True
        so_far_mm, highest_kN = abs(seen.left_mm), self._engine.plan.highest_kN
        forward_mm = _CREPT_MM + _CREPT * so_far_mm
        back_mm = _RECOVERED_MM + _RECOVERED * so_far_mm
        if seen.left_kN is not None:
            doubt_kN, change_kN = _LOAD_DOUBT * highest_kN, seen.found_kN - seen.left_kN
            followed_mm = _SOFTER * so_far_mm * change_kN / max(seen.left_kN, doubt_kN)
            if change_kN > max(seen.left_kN, doubt_kN):
                followed_mm = math.inf  # too little is known yet of how the head follows the load
            forward_mm += max(followed_mm, 0.0)
            back_mm += max(-followed_mm, 0.0)
        return -back_mm <= seen.found_mm - seen.left_mm <= forward_mm


def _noted_earlier(path: Path) -> Position | None:
    """The position that an earlier resume noted, if the test never went on from there."""
    with opened(path) as database:
        kind, body = database.execute(_NEWEST).fetchone() or ("", "")
    return Position(**json.loads(body)) if kind == "left-at" else None

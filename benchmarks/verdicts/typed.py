"""A crew without a logger. It types each reading at the bell, and keeps one that is queried."""

import math
from pathlib import Path

from benchmarks.stepped import TypedSession
from benchmarks.verdicts.at_console import STARTED_UTC_S, ConsoleCrew
from benchmarks.verdicts.case import Case, Reading
from benchmarks.verdicts.sheet import dial_starts_mm, shown_mm
from loadstage.session.preparing import prepare_manual
from loadstage.sources.source import Request
from loadstage.sources.state import Typed


class TypingCrew(ConsoleCrew):
    def __init__(self, case: Case, folder: Path) -> None:
        self._now_s = 0.0
        self._manual = TypedSession(
            prepare_manual(folder / "plan.toml"),
            folder / "test.loadstage",
            utc_s=lambda: STARTED_UTC_S + self._now_s,
        )
        super().__init__(case, self._manual)
        self._starts_mm = dial_starts_mm(case)

    def send(self, request: Request) -> None:
        self._now_s = self.site.time_s
        self._manual.request(request)
        self._manual.step()

    def note(self, reading: Reading) -> None:
        if reading.missed or any(map(math.isnan, reading.dials_mm)):
            return
        self.send(self._typed(reading))
        if reading.meant:
            self.send(self._typed(reading.meant, self._manual.replay.typed[-1].time_s))
        self.answer()

    def next_reading_s(self) -> float:
        due_s, site = self._manual.typed.due_s, self.site
        if due_s is None or due_s <= site.time_s + 0.1 or site.step.leave_s is not None:
            return super().next_reading_s()
        held_s = round(site.held_s + due_s - site.time_s, 3)
        return held_s + self.case.lateness(held_s)

    def _typed(self, reading: Reading, corrects_s: float | None = None) -> Typed:
        dials_mm = tuple(round(mm, 4) for mm in shown_mm(self.case, reading, self._starts_mm))
        reason = "" if corrects_s is None else "mistyped"
        return Typed(round(reading.load_kN, 1), dials_mm, corrects_s, reason)

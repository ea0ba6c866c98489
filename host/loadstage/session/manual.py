"""A test without a logger: the crew pumps, and types the readings at their times."""

import contextlib
import queue
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from loadstage.engine.events import CrewChose, Decision
from loadstage.engine.reading_times import next_reading_s
from loadstage.messages.figures import duration
from loadstage.record.format import Entry
from loadstage.record.replay import Header
from loadstage.session.base import BaseSession, Interrupted, crew_entry

_TYPING_S = 30.0  # a reading typed this soon after its bell was taken at the bell


@dataclass(frozen=True)
class Typed:
    load_kN: float
    dials_mm: tuple[float, ...]
    corrects_s: float | None = None  # the time of the reading that it replaces
    reason: str = ""


class ManualSession(BaseSession):
    def __init__(
        self,
        start: Header | Interrupted,
        path: Path,
        utc_s: Callable[[], float] = time.time,
        patience_s: float = 0.1,
    ) -> None:
        super().__init__(start, utc_s())
        self._utc_s = utc_s
        self._patience_s = patience_s
        self._started_s = datetime.fromisoformat(self.header.started_utc).timestamp()
        self._rung_s: float | None = None
        self._restating = False
        self._open_record(start, path, utc_s())

    @property
    def time_s(self) -> float:
        """It never goes back, even if the laptop's clock does."""
        return max(round(self._utc_s() - self._started_s, 1), self.engine.time_s)

    @property
    def due_s(self) -> float | None:
        """When the next reading is to be taken. None until the load has been reached."""
        hold = self.engine.observer.hold
        return hold.start_s + next_reading_s(hold) if hold else None

    def step(self) -> None:
        with contextlib.suppress(queue.Empty):
            self._serve(self._requests.get(timeout=self._patience_s))
        due_s = self.due_s
        if due_s is not None and due_s != self._rung_s and self.time_s >= due_s:
            self._rung_s = due_s
            self.tell(due_s, "bell", "Read the gauges now.")

    def _serve(self, request: object) -> None:
        if isinstance(request, CrewChose):
            self._process([crew_entry(request)])
        if not isinstance(request, Typed):
            return
        now_s, due_s = self.time_s, self.due_s
        body = {"load_kN": request.load_kN, "dials_mm": request.dials_mm, "typed_s": now_s}
        if request.corrects_s is not None:
            body |= {"time_s": request.corrects_s, "reason": request.reason}
            self._restating = True
            self._process([Entry("corrected", body=body)])
            self._restating = False
            self._say("crew", f"The reading at {duration(request.corrects_s)} is corrected.")
            return
        on_time = due_s is not None and 0 <= now_s - due_s <= _TYPING_S
        earliest_s = self.engine.time_s + 0.1 * bool(self.replay.typed)
        time_s = round(due_s if on_time and due_s else max(now_s, earliest_s), 3)
        self._process([Entry("typed", body={**body, "time_s": time_s})])

    def _decided(self, decision: Decision) -> None:
        if not self._restating:
            super()._decided(decision)

"""Typed readings: the crew pumps by hand, and reads the gauges when the bell rings."""

import math
import statistics
import time
from collections.abc import Callable
from datetime import datetime

from loadstage.engine.events import Reading
from loadstage.engine.reading_times import doubt, next_reading_s
from loadstage.messages import Message, say
from loadstage.record.format import Entry
from loadstage.record.interrupted import Interrupted
from loadstage.sources.source import LiveTest, Request, Source
from loadstage.sources.state import Health, Panel, Prompt, Typed, progress

_TYPING_S = 30.0  # a reading typed this soon after its bell was taken at the bell


class TypedSource(Source):
    def __init__(self, utc_s: Callable[[], float] = time.time, patience_s: float = 0.05) -> None:
        self._utc_s = utc_s
        self._patience_s = patience_s
        self._rung_s: float | None = None
        self._queried: tuple[Typed, Message] | None = None

    def utc_s(self) -> float:
        return self._utc_s()

    def open(self, test: LiveTest, resumed: Interrupted | None) -> list[Entry]:
        self._test = test
        self._started_s = datetime.fromisoformat(test.header.started_utc).timestamp()
        return []

    @property
    def time_s(self) -> float:
        """It never goes back, even if the laptop's clock does."""
        return max(round(self._utc_s() - self._started_s, 1), self._test.engine.time_s)

    @property
    def due_s(self) -> float | None:
        """When the next reading is to be taken. None until the load has been reached."""
        hold = self._test.engine.observer.hold
        return hold.start_s + next_reading_s(hold) if hold else None

    def poll(self) -> list[Entry]:
        if self._patience_s:
            time.sleep(self._patience_s)
        due_s = self.due_s
        if due_s is not None and due_s != self._rung_s and self.time_s >= due_s:
            self._rung_s = due_s
            self._test.tell("bell", say("read-now"), due_s)
        return []

    def serve(self, request: Request) -> None:
        if not isinstance(request, Typed):
            return
        test, now_s, due_s = self._test, self.time_s, self.due_s
        new = Reading(0.0, request.load_kN, statistics.fmean(request.dials_mm))
        odd = request.query_if_odd and doubt(test.engine, test.replay.typed, new)
        self._queried = (request, odd) if odd else None
        if odd:
            return
        body = {"load_kN": request.load_kN, "dials_mm": request.dials_mm, "typed_s": now_s}
        if request.corrects_s is not None:
            body |= {"time_s": request.corrects_s, "reason": request.reason}
            test.process([Entry("corrected", body=body)])
            test.tell("crew", say("reading-is-corrected", time_s=request.corrects_s))
            return
        on_time = due_s is not None and 0 <= now_s - due_s <= _TYPING_S
        earliest_s = test.engine.time_s + 0.1 * bool(test.replay.typed)
        time_s = round(due_s if on_time and due_s else max(now_s, earliest_s), 3)
        test.process([Entry("typed", body={**body, "time_s": time_s})])

    def add_health(self, health: Health) -> None:
        health.clock_s, health.queried = self.time_s, self._queried

    def add_to_panel(self, panel: Panel) -> None:
        panel.prompt, panel.typed = self._prompt(), self._test.replay.typed
        panel.offers |= {"type", "correct"} if panel.typed else {"type"}
        panel.on_leaving.append(say("leaving-typed"))

    def _prompt(self) -> Prompt:
        engine, now_s, due_s = self._test.engine, self.time_s, self.due_s
        hold, latest, target_kN = engine.observer.hold, engine.observer.latest, engine.stage.load_kN
        if hold is None or due_s is None:
            above = latest and latest.load_kN > target_kN
            asked = say("bring-load-and-type", load_kN=target_kN)
            return Prompt("LOWER" if above else "PUMP", asked)
        if due_s <= now_s:
            return Prompt("READ", say("read-and-type", held_s=due_s - hold.start_s))
        so_far = progress(engine)  # as at the last reading, so the time to go is out of date
        if "reason" in so_far.values:
            so_far = say("holding", reason=so_far.values["reason"])
        elif to_go_s := so_far.values.get("to_go_s"):
            to_go_s = max(to_go_s - (now_s - engine.time_s), 0)
            so_far = Message(so_far.id, {**so_far.values, "to_go_s": to_go_s})
        wait_s = math.ceil(due_s - now_s)
        return Prompt("WAIT", say("next-reading-in", wait_s=wait_s, so_far=so_far))

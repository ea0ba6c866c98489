"""The logger as the source of a test's readings, and as the driver of its pump."""

import contextlib
import dataclasses
import math
from typing import Any

from loadstage.engine import noise_check
from loadstage.engine.events import Action, Aim, Decision, ShutIn
from loadstage.errors import Fault, InputError
from loadstage.messages import Message, say
from loadstage.record import mirror
from loadstage.record.format import SCAN, Entry
from loadstage.record.interrupted import Interrupted
from loadstage.sources.logger import display, shunt, zeroing
from loadstage.sources.logger.connection import Connection
from loadstage.sources.logger.link.client import SILENCE_S
from loadstage.sources.logger.link.messages import Hello
from loadstage.sources.logger.link.port import Port
from loadstage.sources.logger.pump import Pump
from loadstage.sources.logger.resuming import UNREADABLE, Resuming
from loadstage.sources.source import LiveTest, Request, Source, utc_text
from loadstage.sources.state import Health, Panel

_FAREWELL_S = 2.0
_MOST_BEHIND = 3
_CARD_FAULTS = ("none", "full", "unreadable", "failed")


class LoggerSource(Source):
    def __init__(self, port: Port, arm_at_start: bool = False, rest: bool = False) -> None:
        """With `rest`, arming at the start waits for the strain gauges' readings at no load."""
        self.port = port
        self.linked = True
        self.card_news: Message | None = None
        self.shunts: dict[str, shunt.Check] = {}
        self._arm_at_start, self._rest = arm_at_start, rest
        self._top_up_alone = False  # whether the pump stays armed when the session ends
        self._attended_s = -math.inf

    def utc_s(self) -> float:
        return self.port.utc_s()

    def open(self, test: LiveTest, resumed: Interrupted | None) -> list[Entry]:
        self._test, self.converter = test, test.replay.interpreter.converter
        self.rig = rig = self.converter.rig
        self.rest_s = zeroing.rest_s(rig) if self._rest and self._arm_at_start else 0.0
        self._advice = noise_check.temperature_advice(test.header.plan, rig)
        self._shunt_when_ready = not resumed and any(channel.bridge for channel in rig.channels)
        self._awaiting_shunt = self._shunt_when_ready
        self.resuming = Resuming(resumed) if resumed and test.engine.begun else None
        self.connection = Connection(self.port, rig, test, resumed)
        self.client = self.connection.client
        self.pump = Pump(test, self.client, self._arm_at_start)
        self._greeting = self.connection.greet(self.pump.heed_stops)
        return [self.resuming.entry()] if self.resuming else []

    @property
    def ready(self) -> bool:
        """Whether the engine has seen the logger as it is now."""
        behind, seen = self.client.behind, self.converter.rows is not None
        return self.linked and seen and behind is not None and behind < _MOST_BEHIND

    def before_command(self) -> None:
        self._record_greeting()
        self.pump.heed_stops()

    def poll(self) -> list[Entry]:
        self._record_greeting()
        try:
            entries = self.connection.exchange(self.pump.heed_stops)
        except InputError as error:  # another logger has answered since the test began
            raise Fault(error.message) from None
        if self.linked != (self.connection.silent_s < SILENCE_S):
            self.linked = not self.linked
            entries.append(Entry("link", body={"up": self.linked, "utc": utc_text(self.utc_s())}))
        return entries

    def serve(self, request: Request) -> None:
        test, mismatch = self._test, self.resuming and self.resuming.mismatch
        self.pump.arm_when_ready = False  # the crew has taken over
        if not isinstance(request, str):
            return
        if request == "top-up-alone":
            self._top_up_alone = True
        elif request == "same-element":
            if mismatch:
                test.tell("warning", say("resumed-all-the-same", mismatch=mismatch.message))
                self._attend({"mismatch": dataclasses.asdict(mismatch)})
        elif not self.ready:
            test.tell("alarm", say("logger-not-ready"))
        elif request == "arm" and self.resuming:
            waiting = UNREADABLE if self.resuming.scanned else say("reading-to-come")
            test.tell("alarm", say("pump-not-armed", why=mismatch.message if mismatch else waiting))
        elif request == "arm":
            self.pump.arm()
        elif request == "zero":
            zeroing.zero(test, self.converter)
        elif request == "lower":
            self.pump.aim("lower", Aim(0.0))
        else:
            self.client.command(request)

    def recorded(self, entries: list[Entry]) -> None:
        if not self._greeting:
            self.client.stored()
        connection = self.connection
        for number, entry in enumerate(entries):
            connection.place = mirror.place_of(entry) or connection.place
            if self.resuming and entry.kind in (SCAN, "boot"):
                self.resuming.scanned = entry.kind == SCAN
            if entry.kind != SCAN:
                connection.copy_to_card(entry, f"{self._test.record.mark}{number}")
                self._report(entry)

    def follow(self, output: Decision | Action) -> None:
        if isinstance(output, Aim | ShutIn):
            self.pump.wanted = output  # it is sent once the engine has caught up with the logger
        elif not isinstance(output, Decision):
            self.pump.stop()
        elif output.kind in ("loading", "finished"):
            body = {"stage": output.stage, "complete": bool(output.figures.get("complete"))}
            self.connection.copy_to_card(Entry("went-on", body=body), self._test.record.mark)

    def keep_up(self) -> None:
        test, engine, pump, status = self._test, self._test.engine, self.pump, self.client.status
        if not (status and self.ready):
            return
        pump.caught_up = True
        if self.resuming and not self.resuming.in_place():
            return  # the engine stays alone, so it ends no hold and aims at no load
        if engine.alone:
            self._attend({})
        if self.client.in_step and status.pump == "tripped" != engine.pump:
            # It tripped before this test began, or the event lies in a gap.
            test.process([Entry("trip", body={"state": "tripped", "cause": status.cause})])
        pump.send_wanted()
        if self._shunt_when_ready:
            self._shunt_when_ready = False
            self.client.command("shunt")
        rested = engine.time_s >= self.rest_s and not self._awaiting_shunt
        # What the backlog leads to is decided at the next reading, and that may be a stop.
        decided = engine.begun and engine.time_s > self._attended_s
        if pump.arm_when_ready and decided and pump.gauges_are_read and rested:
            pump.arm_when_ready = False
            pump.arm()
        card_news = None
        if status.card in _CARD_FAULTS:
            fault = say(f"card-is-{status.card}")
            card_news = say("without-card", fault=fault, backlog_s=status.backlog_s)
        if card_news != self.card_news:
            kind = "note" if not card_news else "warning" if status.card == "none" else "alarm"
            test.tell(kind, card_news or say("card-is-in-use"))
            self.card_news = card_news

    def add_health(self, health: Health) -> None:
        health.linked &= self.linked
        health.ready &= self.ready
        health.silent_s = max(health.silent_s, self.connection.silent_s)
        health.scan_period_s, health.rest_s = self.rig.logger.scan_period_s, self.rest_s
        health.has_pump, health.pump_news, health.advice = True, self.pump.news, self._advice
        if self.resuming:
            fetched = self.ready and self.resuming.scanned
            health.unchecked = UNREADABLE if fetched else display.FETCHING
            health.mismatch = self.resuming.mismatch.message if self.resuming.mismatch else None

    def add_to_panel(self, panel: Panel) -> None:
        self.add_health(health := Health())
        display.fill(panel, self._test, health, self.client.status, self.shunts)

    def leave(self) -> None:
        """Stops the pump, keeping the load. The logger scans on unless the test is over."""
        over = self._test.engine.phase == "finished" or not self._test.engine.begun
        if over or not self._top_up_alone:
            self._test.stop_pump()
        self.pump.heed_stops()
        if over:
            self.client.command("finish")
        deadline_s = self.port.now_s() + _FAREWELL_S
        # If this fails, the logger stops by itself once the host is silent.
        with contextlib.suppress(Fault, InputError):
            # The last readings may lead to a stop, which must go out too.
            while not self.client.idle and self.port.now_s() < deadline_s:
                entries: list[Entry] = []
                while not self.client.idle and self.port.now_s() < deadline_s:
                    entries += self.connection.exchange(self.pump.heed_stops)
                self._test.process(entries)

    def close(self) -> None:
        self.port.close()

    def _record_greeting(self) -> None:
        """What came while there was no record yet goes before all else."""
        entries, self._greeting = self._greeting, []
        self._test.process(entries)

    def _attend(self, body: dict[str, Any]) -> None:
        self.resuming, self._attended_s = None, self._test.engine.time_s
        self._test.process([Entry("attended", body=body)])

    def _report(self, entry: Entry) -> None:
        test, event = self._test, entry["event"] if entry.kind == "logger" else None
        if event == "pump" or entry.kind == "trip":
            self.pump.changed(entry)
        elif event == "shunt":
            self.shunts = shunt.checks(self.rig, self.converter, entry["changes"])
            self._awaiting_shunt = False
            for check in self.shunts.values():
                if not check.passed:
                    test.tell("alarm", check.complaint)
        elif entry.kind == "boot" and test.replay.interpreter.time_s is not None:
            self.pump.stop_for(say("logger-has-restarted"))
        elif entry.kind == "boot" and (advice := Hello.model_validate(entry.body).advice):
            test.tell("warning", advice)
        elif entry.kind == "link" and entry["up"]:
            test.tell("note", say("logger-is-back"))
        elif entry.kind == "link":
            test.tell("alarm", say("logger-has-fallen-silent"))
        elif entry.kind == "gap":
            self.pump.stop_for(say("scans-are-lost", lost=entry["last"] - entry["first"] + 1))
        elif entry.kind == "command" and not entry["reply"].get("ok"):
            self.pump.refused(entry)

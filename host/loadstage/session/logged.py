"""A test with a logger."""

import dataclasses
import math
from pathlib import Path
from typing import Any

from loadstage.engine.events import Action, Aim, CrewChose, Decision, ShutIn
from loadstage.errors import Fault, InputError
from loadstage.link import wiring
from loadstage.link.client import SILENCE_S, Client
from loadstage.link.messages import Hello, Message, Scan, Status
from loadstage.link.order import Order
from loadstage.link.port import Port
from loadstage.link.stream import Standing
from loadstage.messages.figures import force
from loadstage.record import mirror
from loadstage.record.format import SCAN, Entry
from loadstage.record.replay import Header
from loadstage.session import arming, news, shunt, zeroing
from loadstage.session.base import BaseSession, Interrupted, crew_entry, utc_text
from loadstage.session.resuming import SAME_ELEMENT, UNREADABLE, Mismatch, Resuming
from loadstage.session.stops import Stops

_READ_PATIENCE_S = 0.25
_GREETING_S = 6.0
_FAREWELL_S = 2.0
_MOST_BEHIND = 3
_VOIDED_BY_A_STOP = ("arm", "reset", "lower")


class Session(BaseSession):
    def __init__(
        self,
        start: Header | Interrupted,
        port: Port,
        path: Path,
        arm_at_start: bool = False,
        rest: bool = False,
    ) -> None:
        """Connects first, so that no record is left behind by a logger that cannot be used.

        With `rest`, arming at the start waits for the strain gauges' readings at no load.
        """
        super().__init__(start, port.utc_s())
        assert self.header.rig is not None
        self.rig = rig = self.header.rig
        self.port = port
        self.interpreter = self.replay.interpreter
        self.linked = True
        self.pump_news = ""
        self.card_news = ""
        self.shunts: dict[str, shunt.Check] = {}
        self.leave_armed = False  # on closing, where the plan allows topping up without the laptop
        self.stops = Stops()
        self.resuming: Resuming | None = None
        self._armed_since_stop = False
        self._caught_up = False
        self._attended_s = -math.inf
        self._openings = port.openings
        self._woke_s = self._listened_s = port.now_s()
        self._arm_when_ready = arm_at_start
        self.rest_s = zeroing.rest_s(rig) if rest and arm_at_start else 0.0
        self._shunt_when_ready = isinstance(start, Header) and any(c.bridge for c in rig.channels)
        self._awaiting_shunt = self._shunt_when_ready
        self._wanted: Aim | ShutIn | None = None
        self._place = (0, 0)
        self._booted_utc: dict[int, str] = {}
        self._boot = start.boot if isinstance(start, Interrupted) else None
        earlier: Standing = Hello.model_validate(self._boot.body) if self._boot else None
        if isinstance(start, Interrupted) and start.boot and start.numbers:
            earlier = Order(start.boot["boot"], start.numbers.start, start.numbers.stop)
            self._place = (earlier.boot, earlier.next - 1)
        self._client = Client(
            lambda: wiring.configuration(rig, rig.scanned, port.utc_s()), self._accept, earlier
        )
        try:
            if isinstance(start, Interrupted) and self.engine.begun:
                self.resuming = Resuming(start)
            self._unrecorded = self._connect()
            self._open_record(start, path, port.utc_s())
            self._process([self.resuming.entry()] if self.resuming else [])
        except BaseException:
            port.close()
            raise
        if earlier:
            self._client.command("stop")

    @property
    def status(self) -> Status | None:
        return self._client.status

    @property
    def mismatch(self) -> Mismatch | None:
        """What the crew must vouch for before a resumed test goes on."""
        return self.resuming.mismatch if self.resuming else None

    @property
    def silent_s(self) -> float:
        """Of a laptop's sleep, only enough counts to show that the link was down."""
        return self.port.now_s() - max(self._client.heard_s, self._woke_s - 2 * SILENCE_S)

    @property
    def ready(self) -> bool:
        """Whether the engine has seen the logger as it is now."""
        behind = self._client.behind
        seen = self.interpreter.converter.rows is not None
        return self.linked and seen and behind is not None and behind < _MOST_BEHIND

    def request(self, request: Any, asked_after: object = None) -> None:
        """`asked_after` is `stops.latest` as it was when the crew began to ask, if not just now."""
        if request == "stop":
            self.stops.ask()
        else:
            super().request((request, asked_after or self.stops.latest))

    def step(self) -> None:
        """Wait briefly for the logger, and deal with whatever has come."""
        entries, self._unrecorded = self._unrecorded, []
        self._process(entries + self._serve_requests())
        try:
            entries = self._exchange()
        except InputError as error:  # another logger has answered since the test began
            raise Fault(str(error)) from None
        if self.linked != (self.silent_s < SILENCE_S):
            self.linked = not self.linked
            entries.append(Entry("link", body={"up": self.linked, "utc": self._utc(0)}))
        self._process(entries)
        if self.ready:
            self._keep_up()

    def close(self) -> None:
        """Stop the pump, keeping the load. The logger scans on unless the test is over."""
        try:
            self._say_farewell()
            self.port.close()
        finally:
            super().close()

    def _say_farewell(self) -> None:
        over = self.engine.phase == "finished" or not self.engine.begun
        if over or not self.leave_armed:
            self.stops.ask()
        self._heed_stops()
        if over:
            self._client.command("finish")
        deadline_s = self.port.now_s() + _FAREWELL_S
        try:
            # The last readings may lead to a stop, which must go out too.
            while not self._client.idle and self.port.now_s() < deadline_s:
                entries: list[Entry] = []
                while not self._client.idle and self.port.now_s() < deadline_s:
                    entries += self._exchange()
                self._process(entries)
        except (Fault, InputError):
            pass  # the logger stops by itself once the host is silent

    def _accept(self, hello: Hello) -> None:
        wiring.check_logger(self.rig, hello)
        self._booted_utc.setdefault(hello.boot, self._utc(-hello.time_ms / 1000))

    def _connect(self) -> list[Entry]:
        deadline_s = self.port.now_s() + _GREETING_S
        entries: list[Entry] = []
        while not (self._client.live or (self._boot and self._client.hello)):
            if self.port.now_s() > deadline_s:
                raise InputError(
                    f"No logger answers on {self.port.name}. Check that it is the logger's port "
                    "and that no other program has it. `loadstage deploy` loads the firmware."
                )
            entries += self._exchange()
        return entries

    def _exchange(self) -> list[Entry]:
        port, client = self.port, self._client
        self._send()
        data = port.read(_READ_PATIENCE_S)
        if port.now_s() - self._listened_s > SILENCE_S:
            self._woke_s = port.now_s()
        self._listened_s = port.now_s()
        if port.openings != self._openings:
            self._openings = port.openings
            client.reconnected()
        messages = client.receive(data, port.now_s())
        self._send()
        return [self._entry(message) for message in messages]

    def _send(self) -> None:
        self._heed_stops()
        self.port.write(self._client.outgoing(self.port.now_s()))

    def _entry(self, message: Message) -> Entry:
        if isinstance(message, Scan):
            return Entry(SCAN, message.packed)
        if message.kind == "boot":
            booted_utc = self._booted_utc[message.body["boot"]]
            return Entry("boot", body={**message.body, "booted_utc": booted_utc})
        return Entry(message.kind, body=message.body)

    def _utc(self, offset_s: float) -> str:
        return utc_text(self.port.utc_s() + offset_s)

    def _recorded(self, entries: list[Entry]) -> None:
        if not self._unrecorded:
            self._client.stored()
        for place, entry in enumerate(entries):
            self._place = mirror.place_of(entry) or self._place
            if self.resuming and entry.kind in (SCAN, "boot"):
                self.resuming.scanned = entry.kind == SCAN
            if entry.kind != SCAN:
                self._mirror(entry, f"{self.record.mark}{place}")
                self._report(entry)

    def _decided(self, decision: Decision) -> None:
        super()._decided(decision)
        if decision.kind in ("loading", "finished"):
            body = {"stage": decision.stage, "complete": bool(decision.figures.get("complete"))}
            self._mirror(Entry("went-on", body=body), self.record.mark)

    def _mirror(self, entry: Entry, serial: str) -> None:
        mirrored = [entry] if entry.kind in mirror.MIRRORED else []
        if entry.kind == "boot":
            self._boot, mirrored = entry, []
        elif self._boot and entry.kind == "logger" and entry["event"] == "configured":
            mirrored = [self.header.entry(), self._boot]
        for each in mirrored:
            for text in mirror.notes_of(each, self._place, serial + each.kind[0]):
                self._client.command("note", text=text)

    def _act(self, action: Action) -> None:
        if isinstance(action, Aim | ShutIn):
            self._wanted = action  # not before the engine has caught up with the logger
        else:
            self._stop()

    def _stop(self) -> None:
        self.stops.ask()
        self._heed_stops()

    def _heed_stops(self) -> None:
        """Every stop ends here, whoever made it, and takes all earlier wishes with it."""
        if self.stops.take_new():
            self._wanted = None
            self._arm_when_ready = self._armed_since_stop = False
            self._client.command("stop")

    def _stop_for_a_break(self) -> None:
        """A break in the link or the scans from before a resume is older than its `--arm`."""
        self._heed_stops()
        if self._caught_up:
            self._stop()
        else:
            self._client.command("stop")

    def _keep_up(self) -> None:
        """What can be done only while the engine is up to date."""
        engine, status = self.engine, self._client.status
        assert status is not None
        self._caught_up = True
        if self.resuming and not self.resuming.in_place():
            return  # the engine stays alone, so it ends no hold and aims at no load
        if engine.alone:
            self._attend({})
        if self._client.in_step and status.pump == "tripped" != engine.pump:
            # It tripped before this test began, or the event lies in a gap.
            self._process([Entry("trip", body={"state": "tripped", "cause": status.cause})])
        wanted, self._wanted = self._wanted, None
        # The engine hears of a stop only from the logger, so it may still be aiming.
        if isinstance(wanted, Aim) and engine.pump == "armed" and self._armed_since_stop:
            self._aim("load", wanted)
        elif isinstance(wanted, ShutIn):
            self._client.command("shut_in")
        if self._shunt_when_ready:
            self._shunt_when_ready = False
            self._client.command("shunt")
        rested = engine.time_s >= self.rest_s and not self._awaiting_shunt
        # What the backlog leads to is decided at the next reading, and that may be a stop.
        decided = engine.begun and engine.time_s > self._attended_s
        if self._arm_when_ready and decided and self._gauges_read and rested:
            self._arm_when_ready = False
            self._arm()
        card_news = news.of_card(status.card, status.backlog_s)
        if card_news != self.card_news:
            lost = card_news and status.card != "none"
            self._say(
                "alarm" if lost else "warning" if card_news else "note",
                card_news or "The logger's card is in use.",
            )
            self.card_news = card_news

    def _attend(self, body: dict[str, Any]) -> None:
        self.resuming, self._attended_s = None, self.engine.time_s
        self._process([Entry("attended", body=body)])

    @property
    def _gauges_read(self) -> bool:
        converter = self.interpreter.converter
        live = converter.gauges["displacement"].live
        faulty = any(converter.fault(c) for c in self.rig.channels if c.name in live)
        return not faulty and all(gauges.settled for gauges in converter.gauges.values())

    def _aim(self, op: str, aim: Aim) -> None:
        self._client.command(op, **arming.aiming(self.header, self.interpreter.converter, aim))

    def _serve_requests(self) -> list[Entry]:
        entries = []
        while not self._requests.empty():
            request, asked_after = self._requests.get()
            self._arm_when_ready = False
            self._heed_stops()
            if request in _VOIDED_BY_A_STOP and asked_after is not self.stops.latest:
                self._say(
                    "warning", f'The pump was stopped meanwhile, so "{request}" was not done.'
                )
            elif request == SAME_ELEMENT:
                if self.mismatch:
                    self._say("warning", f"{self.mismatch} The crew goes on all the same.")
                    self._attend({"mismatch": dataclasses.asdict(self.mismatch)})
            elif isinstance(request, CrewChose):
                entries.append(crew_entry(request))
            elif request not in ("arm", "reset", "lower", "shunt", "zero"):
                entries.append(crew_entry(CrewChose(request)))
            elif not self.ready:
                self._say("alarm", "The logger is not ready. Try again once its readings are live.")
            elif request == "arm":
                self._arm()
            elif request == "zero":
                entries += self._zero()
            elif request == "lower":
                self._aim("lower", Aim(0.0))
            else:
                self._client.command(request)
        return entries

    def _zero(self) -> list[Entry]:
        found = zeroing.zeros(self.rig, self.engine, self.interpreter.converter)
        if isinstance(found, str):
            self._say("alarm", found)
            return []
        self._say("note", "Load, pressure and strain are zeroed.")
        self.engine.listened.clear()
        return [Entry("zero", body={"zeros": found})]

    def _arm(self) -> None:
        converter = self.interpreter.converter
        if not self.engine.begun:
            self._say("alarm", "The pump is armed only once the test has begun.")
        elif self.resuming:
            waiting = UNREADABLE if self.resuming.scanned else "The next reading is still to come."
            self._say("alarm", f"The pump was not armed. {self.mismatch or waiting}")
        elif self._gauges_read and converter.gauges["displacement"].live:
            self._armed_since_stop = True
            self._client.command("arm", **arming.arming(self.header, converter))
        else:
            self._say(
                "alarm", "The pump needs its gauges. Mend, include or exclude each one first."
            )

    def _report(self, entry: Entry) -> None:
        event = entry["event"] if entry.kind == "logger" else None
        if event == "pump" or entry.kind == "trip":
            self._report_pump(entry)
        elif event == "shunt":
            self.shunts = shunt.checks(self.rig, self.interpreter.converter, entry["changes"])
            self._awaiting_shunt = False
            for check in self.shunts.values():
                if not check.passed:
                    self._say("alarm", check.complaint)
        elif entry.kind == "boot":
            self._report_boot(Hello.model_validate(entry.body))
        elif entry.kind == "link":
            lost = "The logger has fallen silent. Check its cable and power."
            self._say(*(("note", "The logger is back.") if entry["up"] else ("alarm", lost)))
        elif entry.kind == "gap":
            count = entry["last"] - entry["first"] + 1
            self.pump_news = f"{count} scans or events are lost, so the pump is stopped."
            self._say("alarm", self.pump_news)
            self._stop_for_a_break()
        elif entry.kind == "command" and not entry["reply"].get("ok"):
            op = entry["sent"]["op"]
            refusal = f'The logger refused "{op}": {entry["reply"].get("message")}.'
            if entry["reply"].get("error") == "stale":
                refusal = "A command reached the logger too late to be obeyed. Arm the pump again."
            self._say("alarm", refusal)
            if op == "load":
                self._stop()  # or it would go on holding the last stage's load

    def _report_boot(self, hello: Hello) -> None:
        if self.interpreter.time_s is not None:
            self.pump_news = "The logger has restarted, with the pump off. The load is kept."
            self._say("alarm", self.pump_news)
            self._stop_for_a_break()
        elif hello.advice:
            self._say("warning", hello.advice)

    def _report_pump(self, entry: Entry) -> None:
        channel = (entry.body or {}).get("channel")
        self.pump_news = news.of_pump(self.rig, entry["state"], entry["cause"], channel)
        if entry["state"] == "armed":
            trip = force(self.header.trip_kN)
            self._say("note", f"The pump is armed, with its overload trip at {trip}.")
        elif entry["cause"] in ("command", "reset"):
            self._say("note", self.pump_news or "The pump is stopped. The load is kept.")
        else:
            self._say("alarm", self.pump_news)
            if entry["state"] == "tripped":
                self._stop()
            else:
                self._stop_for_a_break()

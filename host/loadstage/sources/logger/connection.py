"""A test's connection to its logger: it turns what comes into entries, and notices silence."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from loadstage.errors import InputError
from loadstage.messages import say
from loadstage.plan.rig import Rig
from loadstage.record import mirror
from loadstage.record.format import SCAN, Entry
from loadstage.record.interrupted import Interrupted
from loadstage.sources.logger.link.client import SILENCE_S, Client
from loadstage.sources.logger.link.messages import Hello, Received, Scan
from loadstage.sources.logger.link.order import Order
from loadstage.sources.logger.link.port import Port
from loadstage.sources.logger.link.stream import Standing
from loadstage.sources.source import LiveTest, utc_text

_READ_PATIENCE_S = 0.25
_GREETING_S = 6.0


class Connection:
    def __init__(self, port: Port, rig: Rig, test: LiveTest, resumed: Interrupted | None) -> None:
        self.port = port
        self.place = (0, 0)  # the boot and the number of the last scan or event in the record
        self._rig, self._test = rig, test
        self._openings = port.openings
        self._woke_s = self._listened_s = port.now_s()
        self._booted_utc: dict[int, str] = {}
        self._boot = resumed.boot if resumed else None
        earlier: Standing = Hello.model_validate(self._boot.body) if self._boot else None
        if resumed and resumed.boot and resumed.numbers:
            earlier = Order(resumed.boot["boot"], resumed.numbers.start, resumed.numbers.stop)
            self.place = (earlier.boot, earlier.next - 1)
        self.client = Client(lambda: _configuration(rig, port.utc_s()), self._accept, earlier)

    @property
    def silent_s(self) -> float:
        """Of a laptop's sleep, only enough counts to show that the link was down."""
        return self.port.now_s() - max(self.client.heard_s, self._woke_s - 2 * SILENCE_S)

    def greet(self, before_sending: Callable[[], None]) -> list[Entry]:
        deadline_s = self.port.now_s() + _GREETING_S
        entries: list[Entry] = []
        while not (self.client.live or (self._boot and self.client.hello)):
            if self.port.now_s() > deadline_s:
                raise InputError(say("no-logger-answers", port=self.port.name))
            entries += self.exchange(before_sending)
        if self._boot:
            self.client.command("stop")  # a resumed test begins with the pump off
        return entries

    def exchange(self, before_sending: Callable[[], None]) -> list[Entry]:
        """`before_sending` is the last chance for a stop to overtake the commands that wait."""
        port, client = self.port, self.client
        before_sending()
        port.write(client.outgoing(port.now_s()))
        data = port.read(_READ_PATIENCE_S)
        if port.now_s() - self._listened_s > SILENCE_S:
            self._woke_s = port.now_s()
        self._listened_s = port.now_s()
        if port.openings != self._openings:
            self._openings = port.openings
            client.reconnected()
        received = client.receive(data, port.now_s())
        before_sending()
        port.write(client.outgoing(port.now_s()))
        return [self._entry(each) for each in received]

    def copy_to_card(self, entry: Entry, serial: str) -> None:
        """Sends the logger those entries that a record made from its card would lack."""
        mirrored = [entry] if entry.kind in mirror.MIRRORED else []
        if entry.kind == "boot":
            self._boot, mirrored = entry, []
        elif self._boot and entry.kind == "logger" and entry["event"] == "configured":
            mirrored = [self._test.header.entry(), self._boot]
        for each in mirrored:
            for text in mirror.notes_of(each, self.place, serial + each.kind[0]):
                self.client.command("note", text=text)

    def _accept(self, hello: Hello) -> None:
        _check_logger(self._rig, hello)
        self._booted_utc.setdefault(hello.boot, utc_text(self.port.utc_s() - hello.time_ms / 1000))

    def _entry(self, received: Received) -> Entry:
        if isinstance(received, Scan):
            return Entry(SCAN, received.packed)
        if received.kind == "boot":
            booted_utc = self._booted_utc[received.body["boot"]]
            return Entry("boot", body={**received.body, "booted_utc": booted_utc})
        return Entry(received.kind, body=received.body)


def _configuration(rig: Rig, utc_s: float) -> dict[str, Any]:
    now = datetime.fromtimestamp(utc_s)
    # The card's files carry local time, packed as FAT does it.
    date = min(max(now.year - 1980, 0), 127) << 9 | now.month << 5 | now.day
    return {
        "channels": [channel.input for channel in rig.scanned],
        "period_ms": round(rig.logger.scan_period_s * 1000),
        "mains_hz": round(rig.logger.mains_Hz),
        "stamp": date << 16 | now.hour << 11 | now.minute << 5 | now.second // 2,
    }


def _check_logger(rig: Rig, hello: Hello) -> None:
    if hello.serial.lower() != rig.logger.serial.lower():
        raise InputError(say("other-logger", found=hello.serial, wanted=rig.logger.serial))
    for channel in rig.scanned:
        family = hello.family_of(channel.input)
        if family is None or family.unit != channel.signal_unit:
            wanted = {"input": channel.input, "unit": channel.signal_unit}
            raise InputError(say("logger-lacks-input", name=channel.name, **wanted))

"""A crew with a logger and a hand pump.

The scans are made here, as the wire protocol gives them, since the simulated firmware would take
minutes for each test. From there on they go the way of any live test's: record, engine, decisions.
"""

import math
import struct
from pathlib import Path

from benchmarks.stepped import Stepped
from benchmarks.verdicts.at_console import STARTED_UTC_S, ConsoleCrew
from benchmarks.verdicts.case import Case, Reading, Step
from loadstage.engine.events import CrewChose
from loadstage.plan.rig import SIMULATED_SERIAL
from loadstage.record.format import SCAN, Entry
from loadstage.record.replay import Header
from loadstage.session.preparing import prepare
from loadstage.sources.source import Request, Source, utc_text
from loadstage.version import VERSION
from loadstage_protocol import PROTOCOL

_FULL_COUNTS, _OPEN = 2**29, -1_000_000_001
_INPUTS = {
    "cell": (1, "mV/V", 31.25),
    "pot": (8, "V/V", 1.0),
    "board": (1, "degC", 100.0),
    "supply": (1, "V", 40.0),
}
_BOARD_AND_SUPPLY = (round(0.2 * _FULL_COUNTS), round(0.6 * _FULL_COUNTS))
_TRAVEL_MM, _START_MM = 500.0, 230.0  # room to either side, for a gauge that counts backwards
_LOAD_NOISE = 2e-5  # of the test load
_GLANCES = 8  # at the console, in a least hold

_RIG = """
[logger]
serial = "{serial}"
scan_period = "{period_s} s"

[jack]
max_load = "{range_kN} kN"

[reaction]
max_load = "{range_kN} kN"

[[channel]]
name = "load cell"
input = "cell1"
role = "load"
calibration = {{ points = [["0 mV/V", "0 kN"], ["2 mV/V", "{range_kN} kN"]] }}
"""
_GAUGE = """
[[channel]]
name = "head {0}"
input = "pot{0}"
role = "displacement"
calibration = {{ points = [["0 V/V", "0 mm"], ["1 V/V", "{1} mm"]] }}
"""


class _MadeUp(Source):
    """It stands for the serial port. The crew below hands its scans to the session itself."""

    def utc_s(self) -> float:
        return STARTED_UTC_S


class LoggingCrew(ConsoleCrew):
    def __init__(self, case: Case, folder: Path) -> None:
        self._period_s = case.dice.choice(case.standard.scan_periods_s)
        self._range_kN = 2 * case.element.test_kN
        rig = _RIG.format(serial=SIMULATED_SERIAL, period_s=self._period_s, range_kN=self._range_kN)
        rig += "".join(_GAUGE.format(n, _TRAVEL_MM) for n in range(1, case.gauges + 1))
        (folder / "rig.toml").write_text(rig, encoding="utf-8")
        header = prepare(folder / "plan.toml", folder / "rig.toml", preflight=True)
        super().__init__(case, Stepped(header, [_MadeUp()], folder / "test.loadstage"))
        self._number = 1
        self._unseen: list[Entry] = []
        self.session.process(_greeting(header, self._period_s))
        self.note(self.site.read())
        self.send(CrewChose("begin", way="hand"))
        for scans in range(1, 4):
            self.site.hold_until(scans * self._period_s)
            self.note(self.site.read())
        self._catch_up()

    def reads_at_no_load(self) -> bool:
        return False

    def send(self, request: Request) -> None:
        self._catch_up()
        self.session.request(request)
        self.session.step()

    def note(self, reading: Reading) -> None:
        load_kN = reading.load_kN + self.case.dice.gauss(0, _LOAD_NOISE * self.case.element.test_kN)
        shares = [
            load_kN / self._range_kN * 2 / _INPUTS["cell"][2],
            *((_START_MM + mm) / _TRAVEL_MM for mm in reading.dials_mm),
        ]
        counts = [_OPEN if math.isnan(share) else round(share * _FULL_COUNTS) for share in shares]
        counts += _BOARD_AND_SUPPLY
        self._number += 1
        head = (1, self._number, round(reading.time_s * 1000) + 10)
        self._unseen.append(Entry(SCAN, struct.pack(f"<IIQ{len(counts)}i", *head, *counts)))
        glance_s = max(self.site.step.hold.least_s / _GLANCES, 20.0)
        if len(self._unseen) * self._period_s >= min(glance_s, 30 * self._period_s):
            self._catch_up()
            self.answer()

    def change_load(self, step: Step) -> None:
        scans = math.ceil(self.case.dice.randint(15, 40) / self._period_s)
        for left in range(scans, 0, -1):
            self.site.pump(step, self._period_s, 1 / left)
            if left > 1:
                self.note(self.site.read())

    def next_reading_s(self) -> float:
        return self.site.held_s + self._period_s

    def press_on(self) -> None:
        self._catch_up()
        super().press_on()

    def finish(self) -> Path:
        self._catch_up()
        return super().finish()

    def _catch_up(self) -> None:
        scans, self._unseen = self._unseen, []
        if scans:
            self.session.process(scans)


def _greeting(header: Header, period_s: float) -> list[Entry]:
    assert header.rig is not None
    channels = [channel.input for channel in header.rig.scanned]
    hello = {
        "protocol": PROTOCOL,
        "firmware": VERSION,
        "runtime": "none",
        "board": "pico",
        "serial": SIMULATED_SERIAL,
        "boot": 1,
        "time_ms": 0,
        "last_id": 0,
        "configured": None,
        "abilities": ["scan"],
        "inputs": [
            {"name": name, "count": count, "unit": unit, "full_scale": scale, "offset": 0.0}
            for name, (count, unit, scale) in _INPUTS.items()
        ],
        "booted_utc": utc_text(STARTED_UTC_S),
    }
    configured = {
        "event": "configured",
        "channels": channels,
        "offsets_us": [0] * len(channels),
        "period_ms": round(period_s * 1000),
        "mains_hz": 50,
        "boot": 1,
        "number": 1,
        "time_ms": 5,
    }
    return [Entry("boot", body=hello), Entry("logger", body=configured)]

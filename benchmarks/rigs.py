"""Seeded rigs, from a soft 100 kN anchor to a stiff 10 MN pile, each with its plan and rig file."""

import math
import random
from dataclasses import dataclass
from pathlib import Path

from benchmarks.stepped import LoggerSession
from loadstage.session.preparing import prepare
from loadstage.simulator.circuit import SERIAL
from loadstage.simulator.ground import Ground
from loadstage.simulator.hydraulics import Hydraulics
from loadstage.simulator.ports import DirectPort
from loadstage.simulator.sensors import Instruments
from loadstage.simulator.site import Site

_RIG = """
[logger]
serial = "{serial}"
scan_period = "{period_s} s"
mains = "{mains_Hz} Hz"
[jack]
max_load = "{most_kN:f} kN"
area = "{area_mm2:f} mm2"
[reaction]
max_load = "{most_kN:f} kN"
[interlocks]
mismatch = "{mismatch} %"
[[channel]]
name = "cell"
input = "cell1"
role = "load"
calibration.points = [["0 mV/V", "0 kN"], ["2 mV/V", "{cell_kN:f} kN"]]
[[channel]]
name = "pressure"
input = "loop1"
role = "pressure"
calibration.points = [["4 mA", "0 MPa"], ["20 mA", "70 MPa"]]
[[channel]]
name = "head"
input = "pot1"
role = "displacement"
calibration.points = [["0 V/V", "0 mm"], ["1 V/V", "150 mm"]]
[[channel]]
name = "reaction"
input = "pot3"
role = "reaction"
calibration.points = [["0 V/V", "0 mm"], ["1 V/V", "150 mm"]]
"""
_PLAN = """
[test]
kind = "pile"
test_load = "{load_kN:f} kN"
rig = "rig.toml"
rate = "{rate:f} kN/s"
[element]
max_load = "{most_kN:f} kN"
[[stage]]
load = {loads}
hold.min = "{hold_s} s"
{rule}
"""


@dataclass(frozen=True)
class SeededRig:
    seed: int
    load_kN: float
    rate_kN_per_s: float
    ground: Ground
    hydraulics: Hydraulics
    instruments: Instruments
    fast: bool  # 10 scans a second, or else one with mains rejection

    @property
    def trip_kN(self) -> float:
        return 1.2 * self.load_kN

    def session(
        self, folder: Path, shares: list[int], hold_s: int, mismatch: int = 10, rule: str = ""
    ) -> tuple[Site, LoggerSession]:
        """It arms by itself. `shares` are the stages, in per cent, and `rule` more keys of each."""
        figures = {"most_kN": self.trip_kN, "load_kN": self.load_kN, "hold_s": hold_s}
        figures |= {"area_mm2": self.hydraulics.ram_area_mm2, "cell_kN": self.instruments.cell_kN}
        figures |= (
            {"period_s": 0.1, "mains_Hz": 0} if self.fast else {"period_s": 1, "mains_Hz": 50}
        )
        loads = [f"{share} %" for share in shares]
        plan = _PLAN.format(rate=self.rate_kN_per_s, loads=loads, rule=rule, **figures)
        (folder / "plan.toml").write_text(plan, "utf-8")
        rig = _RIG.format(serial=SERIAL, mismatch=mismatch, **figures)
        (folder / "rig.toml").write_text(rig, "utf-8")
        site = Site(self.ground, self.hydraulics, self.seed, instruments=self.instruments)
        header = prepare(folder / "plan.toml", None)
        return site, LoggerSession(
            header, DirectPort(site), folder / "test.loadstage", arm_at_start=True
        )


def seeded_rig(seed: int) -> SeededRig:
    rng = random.Random(seed)

    def between(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    load_kN = between(100, 10_000)
    elastic_mm = between(20, 100) if load_kN < 1000 else between(4, 30)
    hose_mm = between(1.5, 6)
    ground = Ground(
        elastic_mm / load_kN,
        failure_kN=load_kN * rng.uniform(1.4, 2.5),
        plastic_mm=between(3, 30),
        creep_mm_per_decade=between(0.05, 1.5),
        steepening=10,
    )
    area_mm2 = load_kN * 1000 / rng.uniform(25, 50)
    # The pump would take this long from no load to the test load.
    filling_s, opening_s = between(30, 300), rng.uniform(0.010, 0.050)
    flow = (elastic_mm + hose_mm) / filling_s * area_mm2 * 60 / 1e6
    hydraulics = Hydraulics(
        ram_area_mm2=area_mm2,
        flow_l_per_min=flow,
        lowering_l_per_min=flow * between(1, 3),
        relief_MPa=70,
        hose_mm_per_kN=hose_mm / load_kN,
        leak_per_h=between(0.01, 0.3),
        friction=rng.uniform(0.005, 0.04),
        opening_s=opening_s,
        closing_s=opening_s * rng.uniform(0.5, 1.2),
        slack_mm=rng.uniform(0, 3),
    )
    instruments = Instruments(load_kN * rng.uniform(1.3, 3), 70, 150, 2 / load_kN)
    rate = load_kN / (filling_s * between(1.5, 5))
    return SeededRig(seed, load_kN, rate, ground, hydraulics, instruments, fast=seed % 4 == 0)

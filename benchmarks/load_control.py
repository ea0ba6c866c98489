"""Overshoot, holding and trip times of the firmware on simulated rigs, against the true load.

python -m benchmarks.load_control [--seed N] [--rigs N]
"""

import argparse
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks.rigs import SeededRig, seeded_rig
from loadstage.simulator import circuit
from loadstage.simulator.site import Site

SHARES = [10, 25, 50, 100, 50, 10]
_HOLD_S = 120
_FAULTS: dict[str, Callable[[Site], object]] = {
    "emergency stop": lambda site: setattr(site.circuit, "stop_wire_cut", True),
    "load cell open": lambda site: site.circuit.sensors.broken.add("cell1"),
    "low supply": lambda site: setattr(site.circuit.sensors, "supply_V", 9.0),
    "reaction lift": lambda site: site.circuit.sensors.moved_mm.update(pot3=15.0),
    "plunge": lambda site: site.circuit.sensors.moved_mm.update(pot1=8.0),
}


@dataclass(frozen=True)
class Control:
    """Each list has a figure for each stage, in per cent unless its name says otherwise."""

    overshoots: list[float]
    within: list[float]
    rates: list[float]
    arrivals_s: list[float]
    openings_per_min: list[float]


def control(rig: SeededRig, shares: list[int] = SHARES, hold_s: int = _HOLD_S) -> Control:
    trace: list[tuple[float, float, int]] = []
    marks: dict[str, list[float]] = {"loading": [], "hold-started": [], "hold-ended": []}
    with tempfile.TemporaryDirectory() as scratch:
        site, session = rig.session(Path(scratch), shares, hold_s)
        carry = site.element.carry

        def noted(load_kN: float) -> None:
            carry(load_kN)
            trace.append((site.jack.time_s, load_kN, site.jack.openings))

        site.element.carry = noted  # type: ignore[method-assign]
        session.listen(lambda _, kind, text: marks.get(kind, []).append(site.clock.now_s))
        while session.engine.phase != "finished":
            session.step()
            assert session.engine.phase != "asking", (rig, session.engine.question)
            if marks["hold-started"] and len(marks["hold-ended"]) < len(shares):
                assert session.engine.pump == "armed", (rig, session.pump_news)
        session.close()
    times_s, loads_kN, openings = np.array(trace).T
    found = Control([], [], [], [], [])
    for before, share, *bounds_s in zip([0, *shares], shares, *marks.values(), strict=False):
        begin, start, end = np.searchsorted(times_s, bounds_s)
        way = np.sign(share - before)
        errors = loads_kN / (rig.load_kN * share / 100) - 1
        found.overshoots.append(100 * max(0.0, (way * errors[begin:end]).max()))
        # The hold clock starts at 2 % from the load, where a slow ramp is still under way.
        arrival = begin + int(np.argmax(abs(errors[begin:end]) <= 0.005))
        found.arrivals_s.append(times_s[arrival] - times_s[start])
        start = arrival
        steps_s = np.diff(times_s[start:end])
        found.within.append(
            100 * np.average(abs(errors[start : end - 1]) <= 0.005, weights=steps_s)
        )
        done = (100 * loads_kN[begin:end] / rig.load_kN - before) / (share - before)
        ramp_s = times_s[begin + np.argmax(done > 0.8)] - times_s[begin + np.argmax(done > 0.2)]
        rate = 0.6 * abs(share - before) / 100 * rig.load_kN / ramp_s
        found.rates.append(100 * rate / rig.rate_kN_per_s)
        found.openings_per_min.append((openings[end - 1] - openings[start]) * 60 / hold_s)
    return found


def trip_s(rig: SeededRig, fault: str) -> float:
    """From the fault to the moment when the pins of the valves and the motor are all low."""
    with tempfile.TemporaryDirectory() as scratch:
        site, session = rig.session(Path(scratch), [15], 600, mismatch=0)
        while not (hold := session.engine.observer.hold) or hold.held_s <= 12:
            assert site.clock.now_s < 600, rig
            session.step()
        site.run(rig.seed % 97 / 97)
        site.logger.step()  # so that the fault has just been missed
        assert site.logger.pump.state == "armed"
        if fault == "overload":
            site.element.carry(1.05 * rig.trip_kN)
        else:
            _FAULTS[fault](site)
        since_s = site.clock.now_s
        while any(site.circuit.levels[pin] for pin in (circuit.UP, circuit.DOWN, circuit.MOTOR)):
            assert site.clock.now_s < since_s + 300, (rig, fault)
            site.circuit.settle()
            site.logger.link.attended_ms = site.logger.now_ms  # so that only the fault can stop it
            site.logger.step()
            site.clock.sleep_us(500)
        assert site.logger.pump.state == "tripped"
        taken_s = site.clock.now_s - since_s
        session.close()
    return taken_s


def _measure(seed: int) -> tuple[Control, dict[tuple[str, bool], float]]:
    rig = seeded_rig(seed)
    trips = {(fault, rig.fast): trip_s(rig, fault) for fault in _FAULTS}
    for fast in (False, True):
        trips["overload", fast] = trip_s(replace(rig, fast=fast), "overload")
    return control(rig), trips


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rigs", type=int, default=52)
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        seeds = range(options.seed * 1000, options.seed * 1000 + options.rigs)
        controls, trips = zip(*pool.map(_measure, seeds), strict=True)
    print(f"{options.rigs} rigs, each with stages at {SHARES} % held for {_HOLD_S} s\n")
    print(f"{'Over all stages':36}{'least':>8}{'median':>8}{'most':>8}")
    figures = {}
    for key, title in (
        ("overshoots", "Overshoot, % of the stage"),
        ("within", "Time within 0.5 %, %"),
        ("rates", "Rate, % of the plan's"),
        ("arrivals_s", "Hold's start to within 0.5 %, s"),
        ("openings_per_min", "Valve openings a minute in a hold"),
    ):
        figures[key] = np.array([getattr(found, key) for found in controls])
        least, median, most = np.percentile(figures[key], (0, 50, 100))
        print(f"{title:36}{least:8.2f}{median:8.2f}{most:8.2f}")
    misses = (figures["overshoots"] > 1) | (figures["within"] < 99)
    print(f"Stages that miss a target: {misses.sum()} of {misses.size}")
    for rig, stage in np.argwhere(misses):
        over, within = figures["overshoots"][rig, stage], figures["within"][rig, stage]
        print(
            f"  rig {seeds[rig]}, stage {stage + 1}: overshoot {over:.2f} %, within {within:.1f} %"
        )
    print(f"\n{'Longest trip time, ms':36}{'1 Hz':>8}{'10 Hz':>8}")
    slow = False
    for fault in ("overload", *_FAULTS):
        worst = [max(t.get((fault, fast), 0.0) for t in trips) for fast in (False, True)]
        print(f"{fault:36}{1000 * worst[0]:8.0f}{1000 * worst[1]:8.0f}")
        # A fault just after its channel was read shows at the end of the next scan.
        limits_s = (0.05, 0.05) if fault in ("overload", "emergency stop") else (1.15, 0.115)
        slow = slow or worst[0] > limits_s[0] or worst[1] > limits_s[1]
    print("\nA target is missed." if misses.any() or slow else "\nThe targets are met.")
    sys.exit(bool(misses.any() or slow))


if __name__ == "__main__":
    main()

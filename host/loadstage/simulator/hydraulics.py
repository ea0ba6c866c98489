"""A pump, two valves, a hose and a jack, pushing on the element."""

import math
from collections import deque
from dataclasses import dataclass

from loadstage.simulator.ground import Element

_STEP_OPEN_S = 0.005
_STEP_CLOSED_S = 0.25
_SEAL_TRAVEL_MM = 0.5  # the ram moves about this far before its friction has turned round
_BURST = 10.0  # times the flow of the lowering valve
_RETURN_SPRING_KN = 2.0  # keeps the ram going back when no load is left to push it


@dataclass(frozen=True)
class Hydraulics:
    ram_area_mm2: float = 15_000.0
    flow_l_per_min: float = 0.9
    lowering_l_per_min: float = 1.5  # at the relief pressure
    relief_MPa: float = 55.0
    hose_mm_per_kN: float = 0.008  # oil, hose and frame together, as ram travel
    leak_per_h: float = 0.05  # the share of the load that leaks away
    friction: float = 0.015
    opening_s: float = 0.020
    closing_s: float = 0.015
    run_down_s: float = 0.5  # the motor pumps on for this long without power
    slack_mm: float = 0.0  # the ram's travel before it meets the load
    stroke_mm: float = 200.0


class Jack:
    def __init__(self, hydraulics: Hydraulics, element: Element) -> None:
        self.hydraulics = hydraulics
        self.element = element
        self.time_s = 0.0
        self.valve = 0
        self.openings = 0
        self.stuck: int | None = None  # the valve's position, whatever its coils say
        self.burst = False
        self.ram_mm = 0.0
        self._motor_until_s = 0.0
        self._asked = (0, 0.0)
        self._changes: deque[tuple[float, int]] = deque()
        self._against_stop_kN = 0.0
        self._seal = 0.0  # from -1, sliding in, to 1, sliding out
        self._mm_per_s_per_l_per_min = 1e6 / 60 / hydraulics.ram_area_mm2
        self._relief_kN = hydraulics.relief_MPa * hydraulics.ram_area_mm2 / 1000

    @property
    def pressure_MPa(self) -> float:
        force_kN = self.element.load_kN * (1 + self.hydraulics.friction * self._seal)
        force_kN += self._against_stop_kN
        return force_kN * 1000 / self.hydraulics.ram_area_mm2

    def command(self, valve: int, motor: bool, now_s: float) -> None:
        """1 raises the load, -1 lowers it and 0 holds it, each after the valve's delay."""
        self.advance(now_s)
        hydraulics = self.hydraulics
        running_down_s = min(self._motor_until_s, now_s + hydraulics.run_down_s)
        self._motor_until_s = math.inf if motor else running_down_s
        before, since_s = self._asked
        if valve == before:
            return
        self._asked = (valve, now_s)
        due_s = now_s + (hydraulics.opening_s if valve else hydraulics.closing_s)
        # A pulse too short to get the spool moving opens nothing.
        too_short = before and now_s - since_s < hydraulics.opening_s / 2
        while self._changes and (self._changes[-1][0] >= due_s or too_short):
            too_short = False
            self._changes.pop()
        self._changes.append((due_s, valve))

    def advance(self, now_s: float) -> None:
        while self._changes and self._changes[0][0] <= now_s:
            due_s, valve = self._changes.popleft()
            self._flow_until(due_s)
            self.openings += bool(valve and valve != self.valve)
            self.valve = valve
        if self.valve or self.stuck or self.burst or now_s - self.time_s >= _STEP_CLOSED_S / 5:
            self._flow_until(now_s)

    def _flow_until(self, end_s: float) -> None:
        step_s = _STEP_OPEN_S if self.valve or self.stuck or self.burst else _STEP_CLOSED_S
        while self.time_s < end_s:
            next_s = min(end_s, self.time_s + step_s)
            self._flow(next_s - self.time_s)
            self.time_s = next_s

    def _flow_l_per_min(self) -> float:
        hydraulics = self.hydraulics
        force_kN = self.element.load_kN + self._against_stop_kN
        valve = self.valve if self.stuck is None else self.stuck
        if valve < 0 or self.burst:
            head = math.sqrt((force_kN + _RETURN_SPRING_KN) / self._relief_kN)
            return -hydraulics.lowering_l_per_min * head * (_BURST if self.burst else 1)
        pumping = valve > 0 and self.time_s < self._motor_until_s and force_kN < self._relief_kN
        return hydraulics.flow_l_per_min if pumping else 0.0

    def _flow(self, duration_s: float) -> None:
        hydraulics, element = self.hydraulics, self.element
        load_kN = element.load_kN
        travel_mm = self._flow_l_per_min() * self._mm_per_s_per_l_per_min * duration_s
        if travel_mm > 0 and self.ram_mm < hydraulics.slack_mm:
            self.ram_mm += travel_mm
            travel_mm = 0.0
        elif self._against_stop_kN or (travel_mm > 0 and self.ram_mm >= hydraulics.stroke_mm):
            stop_kN = self._against_stop_kN + travel_mm / hydraulics.hose_mm_per_kN
            self._against_stop_kN, travel_mm = max(0.0, stop_kN), 0.0
        elastic = element.ground.compliance_mm_per_kN + hydraulics.hose_mm_per_kN
        travel_mm -= hydraulics.leak_per_h / 3600 * load_kN * elastic * duration_s
        crept_mm = element.wait(duration_s)
        compliance = element.compliance_mm_per_kN(rising=travel_mm > crept_mm)
        change_kN = (travel_mm - crept_mm) / (compliance + hydraulics.hose_mm_per_kN)
        element.carry(max(0.0, load_kN + change_kN))
        ram_mm = travel_mm - change_kN * hydraulics.hose_mm_per_kN
        self.ram_mm += ram_mm if element.load_kN else 0.0
        turn = min(1.0, abs(ram_mm) / _SEAL_TRAVEL_MM)
        self._seal += (math.copysign(1.0, ram_mm) - self._seal) * turn

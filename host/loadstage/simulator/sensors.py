"""The sensors on the simulated rig, as what they put on the logger's terminals."""

import math
import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from loadstage.simulator.hydraulics import Jack

EXCITATION_V = 2.5
SHUNT_OHMS = 100_000.0
_CELL_V_PER_V = 2e-3
_LOOP_OHMS = 100.0
_PULLED_UP_V = 5.0  # the voltage of a loose signal wire
_SEATED_MM = (10.0, 12.0)  # where the gauges stand before loading, in turn
_TILT = (1.01, 0.99)  # the head tips a little, so each gauge differs from the mean
_REACTION_POT, _BEAM_POT = "pot3", "pot4"
_WIRE_HZ, _WIRE_MICROSTRAIN_PER_DIGIT = 800.0, 4.062

# As shares of the range.
_CELL_NOISE, _PRESSURE_NOISE = 1e-5, 5e-5
_GAUGE_NOISE_MM = 0.0007
_STRAIN_NOISE = 0.3e-6
_NOISE_LASTS_S = 0.025  # longer than a conversion, which therefore cannot average it away


@dataclass(frozen=True)
class Bridge:
    kind: Literal["quarter", "half", "full"] = "quarter"
    ohms: float = 350.0
    lead_ohms: float = 0.0
    gauge_factor: float = 2.0
    strain_per_degree: float = 0.0  # what a change of temperature alone makes it show

    def ratio(self, strain: float, shunted: bool) -> float:
        """Of the excitation, from the network of arms and leads."""
        change, ohms, lead = self.gauge_factor * strain, self.ohms, self.lead_ohms
        lower = ohms * (1 + change)
        upper = ohms * (1 - change) if self.kind != "quarter" else ohms
        if self.kind == "full":
            share = ohms / (ohms + 2 * lead)
            plus, minus = 0.5 + change / 2 * share, 0.5 - change / 2 * share
            source = ohms / 2 + lead
        else:
            plus, minus = (lower + lead) / (lower + upper + 2 * lead), 0.5
            source = 1 / (1 / (lower + lead) + 1 / (upper + lead)) + lead
        return plus + shunted * (1 - plus) * source / (source + SHUNT_OHMS) - minus


@dataclass(frozen=True)
class Instruments:
    """Every input has a sensor. Potentiometer 3 is on the reaction, 4 on the reference beam, and
    the others and the dial gauges on the head. Loop 2 is a piezometer."""

    cell_kN: float = 1000.0
    transducer_MPa: float = 60.0
    stroke_mm: float = 100.0
    reaction_mm_per_kN: float = 0.002
    # The share of the load that passes each strain station, in turn.
    stations: tuple[float, ...] = (0.875, 0.625, 0.375, 0.125)
    station_stiffness_kN: float = 1120 * 195.0  # a steel tube of 11.2 cm²
    bridges: dict[str, Bridge] = field(default_factory=dict)
    # What an input senses of the element instead: strain on a bridge, MPa on a loop, or else mm.
    sensing: Mapping[str, Callable[[Any], float]] = field(default_factory=dict)


class Sensors:
    def __init__(self, instruments: Instruments, jack: Jack, noise: random.Random) -> None:
        self.instruments = instruments
        self.broken: set[str] = set()
        self.shorted: set[str] = set()
        self.offsets_V: dict[str, float] = {}
        self.moved_mm: dict[str, float] = {}  # a gauge that has slipped, or has been re-seated
        self.beam_mm = 0.0
        self.degrees = 15.0
        self.supply_V = 24.0
        self._jack = jack
        self._gauss = noise.gauss
        self._noises: dict[str, tuple[float, float]] = {}  # the time and value of each draw

    def volts(self, name: str, now_s: float, shunted: bool = False) -> float:
        family = name.rstrip("0123456789")
        if name in self.broken:
            return {"loop": 0.0, "pot": _PULLED_UP_V}.get(family, EXCITATION_V / 2)
        if name in self.shorted:
            return {"loop": 3.0, "pot": 0.0}.get(family, -EXCITATION_V / 2)
        self._jack.advance(now_s)
        instruments = self.instruments
        if family == "loop":
            MPa = self._jack.pressure_MPa if name == "loop1" else 0.1 * instruments.transducer_MPa
            if sensed := instruments.sensing.get(name):
                MPa = sensed(self._jack.element)
            share = MPa / instruments.transducer_MPa + _PRESSURE_NOISE * self._noise(name, now_s)
            volts = (4e-3 + 16e-3 * share) * _LOOP_OHMS
        elif family == "cell":
            share = self._jack.element.load_kN / instruments.cell_kN
            share += _CELL_NOISE * self._noise(name, now_s)
            volts = share * _CELL_V_PER_V * EXCITATION_V
        elif family == "pot":
            share = self._position_mm(name, now_s) / instruments.stroke_mm
            volts = max(0.002, min(share, 0.998)) * EXCITATION_V  # its end stops
        else:
            bridge = instruments.bridges.get(name, Bridge())
            strain = self.strain(int(name[6:])) + bridge.strain_per_degree * (self.degrees - 15)
            strain += _STRAIN_NOISE * self._noise(name, now_s)
            volts = bridge.ratio(strain, shunted) * EXCITATION_V
        return volts + self.offsets_V.get(name, 0.0)

    def dial_mm(self, name: str, now_s: float) -> float | None:
        self._jack.advance(now_s)
        return None if name in self.broken else self._position_mm(name, now_s)

    def wire(self, number: int, now_s: float) -> tuple[float, float] | None:
        """Its frequency and temperature."""
        if f"wire{number}" in self.broken:
            return None
        self._jack.advance(now_s)
        digits = _WIRE_HZ**2 / 1000 + self.strain(number) * 1e6 / _WIRE_MICROSTRAIN_PER_DIGIT
        return math.sqrt(digits * 1000), self.degrees

    def strain(self, station: int) -> float:
        """The true value at a station. Stations count from 1."""
        if sensed := self.instruments.sensing.get(f"bridge{station}"):
            return sensed(self._jack.element)
        shares = self.instruments.stations
        force_kN = self._jack.element.tendon_kN * shares[(station - 1) % len(shares)]
        return force_kN / self.instruments.station_stiffness_kN

    def _position_mm(self, name: str, now_s: float) -> float:
        element, turn = self._jack.element, (int(name[-1]) - 1) % 2
        if sensed := self.instruments.sensing.get(name):
            true_mm = self.beam_mm + sensed(element)
        elif name == _REACTION_POT:
            true_mm = element.load_kN * self.instruments.reaction_mm_per_kN
        else:
            true_mm = self.beam_mm + (name != _BEAM_POT) * element.displacement_mm * _TILT[turn]
        true_mm += _SEATED_MM[turn] + self.moved_mm.get(name, 0.0)
        return true_mm + _GAUGE_NOISE_MM * self._noise(name, now_s)

    def _noise(self, name: str, now_s: float) -> float:
        """In standard deviations."""
        drawn_s, noise = self._noises.get(name, (-math.inf, 0.0))
        if now_s - drawn_s > _NOISE_LASTS_S:
            noise = self._gauss(0.0, 1.0)
            self._noises[name] = (now_s, noise)
        return noise

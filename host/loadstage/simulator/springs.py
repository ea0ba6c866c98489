"""An element as an elastic bar that hangs in springs: along its shaft, and under its tip.

Each spring resists by its own slip, so how the load spreads is an outcome and not a setting. First
loading is worked out once, from the tip up, for many slips of the tip. Unloading and reloading
follow Masing's rule: the same curve at twice the size. Creep moves the whole bar.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from loadstage.simulator.ground import Element, Ground

Floats = NDArray[np.float64]

_SLICE_MM = 25.0
_STATES = 300
_LEAST_SLIP_MM = 1e-6


@dataclass(frozen=True)
class Spring:
    """Resists as a power of its slip, until that reaches `peak_mm`."""

    strength: float  # in kPa along a shaft, in kN at a tip
    peak_mm: float
    power: float = 0.5
    linear_mm: float = 0.05  # below about this slip it is linear

    def resistance(self, slip_mm: Floats) -> Floats:
        start = self.linear_mm**self.power
        risen = (np.minimum(slip_mm, self.peak_mm) + self.linear_mm) ** self.power - start
        whole = (self.peak_mm + self.linear_mm) ** self.power - start
        return np.asarray(self.strength * risen / whole)


NO_SPRING = Spring(0.0, 1.0)


@dataclass(frozen=True)
class Section:
    length_mm: float
    stiffness_kN: float  # area × modulus, at no strain
    girth_mm: float = 0.0
    shaft: Spring = NO_SPRING
    softening: float = 0.0  # the share of the tangent modulus that 1000 microstrain take away

    def strain(self, force_kN: Floats) -> Floats:
        linear = force_kN / self.stiffness_kN
        return np.asarray(2 * linear / (1 + np.sqrt(1 - 2000 * self.softening * linear)))


@dataclass(frozen=True)
class Bar:
    sections: tuple[Section, ...]  # from the head
    tip: Spring = NO_SPRING

    @property
    def failure_kN(self) -> float:
        shaft_kN = (s.shaft.strength * s.girth_mm * s.length_mm / 1e6 for s in self.sections)
        return self.tip.strength + sum(shaft_kN)

    @cached_property
    def first_loading(self) -> tuple[Floats, dict[str, Floats]]:
        """Positions from the head, and each quantity there for each state of rising load."""
        springs = [self.tip, *(section.shaft for section in self.sections)]
        peak_mm = max(spring.peak_mm for spring in springs if spring.strength)
        slip_mm = np.array([0, *np.geomspace(_LEAST_SLIP_MM, peak_mm, _STATES), peak_mm])
        # The last state lies above failure, where the ground resists by flowing.
        overload = np.append(np.ones(_STATES + 1), 1.5)
        force_kN = self.tip.resistance(slip_mm) * overload
        position_mm = sum(section.length_mm for section in self.sections)
        positions_mm, rows = [], []
        for section in reversed(self.sections):
            slices = math.ceil(section.length_mm / _SLICE_MM)
            step_mm = section.length_mm / slices
            for number in range(slices + 1):
                positions_mm.append(position_mm)
                rows.append((force_kN, slip_mm, section.strain(force_kN)))
                if number < slices:
                    middle_mm = slip_mm + section.strain(force_kN) * step_mm / 2
                    friction_kPa = section.shaft.resistance(middle_mm) * overload
                    gained_kN = friction_kPa * section.girth_mm * step_mm / 1e6
                    slip_mm = slip_mm + section.strain(force_kN + gained_kN / 2) * step_mm
                    force_kN = force_kN + gained_kN
                    position_mm -= step_mm
        tables = np.array(rows[::-1]).transpose(1, 2, 0)
        named = dict(zip(("force", "slip", "strain"), tables, strict=True))
        return np.array(positions_mm[::-1]), named

    def curve(self, quantity: str, position_mm: float) -> list[float]:
        positions_mm, tables = self.first_loading
        return [float(np.interp(position_mm, positions_mm, row)) for row in tables[quantity]]


@dataclass(frozen=True, kw_only=True)
class SprungGround(Ground):
    bar: Bar

    def element(self) -> "SprungElement":
        return SprungElement(self)


def around(bar: Bar, creep_mm_per_decade: float, limit_kN: float, bend: float) -> SprungGround:
    """The ground of a bar. Its compliance only scales the jack's leak."""
    compliance = sum(s.length_mm / s.stiffness_kN for s in bar.sections) / 2
    creep = {"creep_limit_kN": limit_kN, "creep_bend": bend}
    return SprungGround(compliance, bar.failure_kN, 0.0, creep_mm_per_decade, bar=bar, **creep)


class SprungElement(Element):
    def __init__(self, ground: SprungGround) -> None:
        super().__init__(ground)
        self._curve = cache(ground.bar.curve)
        self._loads_kN = ground.bar.curve("force", 0.0)
        self._heads_mm = ground.bar.curve("slip", 0.0)
        self._lowest_kN = 0.0  # the lowest load since the highest

    @property
    def displacement_mm(self) -> float:
        return self._now(self._heads_mm) + self.creep_mm

    @property
    def tip_kN(self) -> float:
        return self.force_kN(math.inf)

    def force_kN(self, position_mm: float) -> float:
        return self._now(self._curve("force", position_mm))

    def strain(self, position_mm: float) -> float:
        return self._now(self._curve("strain", position_mm))

    def slip_mm(self, position_mm: float) -> float:
        return self._now(self._curve("slip", position_mm)) + self.creep_mm

    def compliance_mm_per_kN(self, rising: bool) -> float:
        load_kN, highest_kN, lowest_kN = self.load_kN, self.highest_kN, self._lowest_kN
        if rising and load_kN >= highest_kN:
            along_kN = load_kN
        elif rising or load_kN > lowest_kN:
            along_kN = (load_kN - lowest_kN) / 2
        else:
            along_kN = (highest_kN - load_kN) / 2
        n, loads_kN, heads_mm = self._state(along_kN), self._loads_kN, self._heads_mm
        return (heads_mm[n] - heads_mm[n - 1]) / (loads_kN[n] - loads_kN[n - 1])

    def carry(self, load_kN: float) -> None:
        super().carry(load_kN)
        self._lowest_kN = load_kN if load_kN >= self.highest_kN else min(self._lowest_kN, load_kN)

    def _now(self, curve: list[float]) -> float:
        unloaded = self._first(curve, (self.highest_kN - self._lowest_kN) / 2)
        reloaded = self._first(curve, (self.load_kN - self._lowest_kN) / 2)
        return self._first(curve, self.highest_kN) - 2 * unloaded + 2 * reloaded

    def _first(self, curve: list[float], load_kN: float) -> float:
        n, loads_kN = self._state(load_kN), self._loads_kN
        share = (load_kN - loads_kN[n - 1]) / (loads_kN[n] - loads_kN[n - 1])
        return curve[n - 1] + share * (curve[n] - curve[n - 1])

    def _state(self, load_kN: float) -> int:
        return bisect_right(self._loads_kN, load_kN, 1, len(self._loads_kN) - 1)

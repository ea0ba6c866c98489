"""Grounds and sensors that are shaped to printed figures of field tests from 1908 to 1969.

Only end points were printed. The curves between them are ours. docs/scenarios.md sets the two
side by side.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from loadstage.simulator.ground import Element, Ground
from loadstage.simulator.sensors import Bridge, Instruments
from loadstage.simulator.springs import Bar, Section, Spring, SprungElement, SprungGround, around

MP_KN = 9.80665
_KP_PER_CM2_MPA = 0.0980665
_STEEL_GPA = 210.0


def _gauge(position_mm: float, number: int, bending: float = 0.0) -> Callable[[Any], float]:
    """No bridge is balanced, so each starts from a reading of its own."""
    unbalanced = 300e-6 * math.sin(2.4 * number)
    return lambda element: element.strain(position_mm) * (1 + bending) + unbalanced


_HOLE_GIRTH_MM, _FREE_MM, _BOND_MM, _OUTSIDE_MM = math.pi * 101, 3900.0, 4100.0, 300.0
_BOND_SHARE = 0.9  # of the failure load; the free length takes the rest


def anchor(failure_kN: float, creep_limit_kN: float) -> SprungGround:
    """A 32 mm bar in the free length, and a tube of 11.2 cm² in the bond length."""

    def friction_kPa(share: float, length_mm: float) -> float:
        return share * failure_kN * 1e6 / (_HOLE_GIRTH_MM * length_mm)

    rubbing = Spring(friction_kPa(1 - _BOND_SHARE, _FREE_MM), peak_mm=2.0, power=0.3)
    bond = Spring(friction_kPa(_BOND_SHARE, _BOND_MM), peak_mm=3.0, power=0.25)
    sections = (
        Section(_OUTSIDE_MM, 804 * _STEEL_GPA),
        Section(_FREE_MM, 804 * _STEEL_GPA, _HOLE_GIRTH_MM, rubbing),
        Section(_BOND_MM, 1120 * _STEEL_GPA, _HOLE_GIRTH_MM, bond),
    )
    return around(Bar(sections), 0.045, creep_limit_kN, bend=7)


# From where the head's gauges sit.
ANCHOR_STATIONS_MM = tuple(_OUTSIDE_MM + _FREE_MM + 235 + 330.0 * n for n in range(12))
ANCHOR = anchor(39 * MP_KN, 30.5 * MP_KN)
ANCHOR_SENSORS = Instruments(
    sensing={f"bridge{n}": _gauge(at_mm, n) for n, at_mm in enumerate(ANCHOR_STATIONS_MM, 1)}
)

_PILE_GIRTH_MM, _PILE_KN = math.pi * 420, 138_000 * 30.0
_PILE_SHAFT_MM = 4.87e6 / _PILE_GIRTH_MM
_TIP_JACK_MM2 = 5_000.0
_PILE_SHAFT = Spring(32.5 * MP_KN / 4.87, peak_mm=3.0, power=0.34)
_PILE_TIP = Spring(17 * MP_KN, peak_mm=74, power=0.34)
_PILE_SECTIONS = (
    Section(4000 - _PILE_SHAFT_MM, _PILE_KN),
    Section(_PILE_SHAFT_MM, _PILE_KN, _PILE_GIRTH_MM, _PILE_SHAFT),
)
PILE = around(Bar(_PILE_SECTIONS, _PILE_TIP), creep_mm_per_decade=0.12, limit_kN=22 * MP_KN, bend=3)


def _tip_pressure_MPa(pile: SprungElement) -> float:
    return pile.tip_kN * 1000 / _TIP_JACK_MM2


PILE_SENSORS = Instruments(
    stroke_mm=150,
    sensing={"loop2": _tip_pressure_MPa, "pot3": lambda pile: pile.slip_mm(math.inf)},
)

# 36 × 36 cm of concrete, which grows softer as it is strained. 1 m stands above the ground.
TENSION_LEVELS_MM = (800.0, 4100.0, 7200.0, 10_300.0, 13_400.0)
_LAYERS = ((6200.0, 0.75), (6200.0, 1.1), (3100.0, 1.3))  # and their shares of the mean friction
_MEAN_FRICTION_KPA = 106 * MP_KN / (1.44 * 15.5)
_CONCRETE = partial(Section, stiffness_kN=129_600 * 32.0, softening=0.8)
_EMBEDDED = [
    _CONCRETE(length_mm, girth_mm=1440, shaft=Spring(share * _MEAN_FRICTION_KPA, 6.0))
    for length_mm, share in _LAYERS
]
TENSION_PILE = around(
    Bar((_CONCRETE(1000), *_EMBEDDED)), creep_mm_per_decade=0.1, limit_kN=81 * MP_KN, bend=10
)
TENSION_SENSORS = Instruments(
    cell_kN=2000,
    sensing={
        f"bridge{2 * level + side}": _gauge(at_mm, 2 * level + side, bending)
        for level, at_mm in enumerate(TENSION_LEVELS_MM)
        for side, bending in ((1, 0.08 / (level + 1)), (2, -0.08 / (level + 1)))
    },
)

_PLATE_KN = 5.2 * _KP_PER_CM2_MPA * math.pi * 200**2 / 1000
PLATE = Ground(
    0.11, _PLATE_KN, 12.0, 0.07, plastic_power=4, creep_limit_kN=0.72 * _PLATE_KN, creep_bend=4
)
PLATE_SENSORS = Instruments(cell_kN=200)

# The beam leans on a pin 5.6 m above the ground, and the jack pushes 0.1 m above it.
_PIN_MM, _JACK_MM, _EMBEDDED_MM = 5600.0, 100.0, 1500.0
_LATERAL_KN = 59.5 * MP_KN
_BEARING_STRAIN_PER_KN = 1e-3 / 200  # 2 mV/V at 200 kN
HEAVE_DISTANCES_MM = (300.0, 600.0, 1000.0, 1500.0, 2200.0)
LATERAL = Ground(
    0.0065, _LATERAL_KN, 11.0, 0.24, plastic_power=7, creep_limit_kN=48 * MP_KN, creep_bend=14
)


def resistance_depth_mm(beam: Element) -> float:
    """It sinks from the middle to the lower third point, as the clay near the surface yields."""
    return _EMBEDDED_MM * (1 / 2 + min(beam.highest_kN / _LATERAL_KN, 1.0) / 6)


def resistance_kN(beam: Element) -> float:
    return beam.load_kN * (_PIN_MM - _JACK_MM) / (_PIN_MM + resistance_depth_mm(beam))


def vertical_kN(beam: Element) -> float:
    """The rising wedge of clay drags the beam up."""
    return 0.14 * resistance_kN(beam) * min(beam.highest_kN / _LATERAL_KN, 1.0)


def heave_mm(beam: Element, distance_mm: float) -> float:
    lasting_mm = beam.ground.plastic_at(beam.highest_kN) + beam.creep_mm
    return (0.1 * beam.displacement_mm + 0.3 * lasting_mm) * math.exp(-((distance_mm / 1100) ** 2))


_HEAVE_GAUGES = [partial(heave_mm, distance_mm=at_mm) for at_mm in HEAVE_DISTANCES_MM]
LATERAL_SENSORS = Instruments(
    bridges={"bridge1": Bridge("full"), "bridge2": Bridge("full")},
    sensing={
        "bridge1": lambda beam: (beam.load_kN - resistance_kN(beam)) * _BEARING_STRAIN_PER_KN,
        "bridge2": lambda beam: vertical_kN(beam) * _BEARING_STRAIN_PER_KN,
        **{f"pot{n}": gauge for n, gauge in enumerate(_HEAVE_GAUGES, 3)},
    },
)

CUSHION_MM2 = math.pi * 700**2
_CUSHION_KN = 3 * _KP_PER_CM2_MPA * CUSHION_MM2 / 1000


def _settlement_mm(modulus_kp_per_cm2: float) -> float:
    """Of a rigid plate of 1.4 m, at 3 kp/cm² and a Poisson's ratio of 0.3."""
    return math.pi / 4 * (1 - 0.3**2) * 1400 * 3 / modulus_kp_per_cm2


_CUSHION_CREEP_MM = 5.2  # in the whole first loading, its ramps included
CUSHION = Ground(
    _settlement_mm(230) / _CUSHION_KN,
    3 * _CUSHION_KN,
    plastic_mm=3 * (_settlement_mm(150) - _settlement_mm(230) - _CUSHION_CREEP_MM),
    creep_mm_per_decade=3 * 0.3,
    plastic_power=1,
)
CUSHION_SENSORS = Instruments(transducer_MPa=0.6)

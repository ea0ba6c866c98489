"""Draws sound elements, and elements that fail in each of the usual ways."""

import math
import random
from dataclasses import replace

from benchmarks.verdicts.element import Element
from benchmarks.verdicts.standards import Standard
from benchmarks.verdicts.truth import truth_of

SOUND = "sound"
CREEPS = "creeps too much"
RUNS = "creeps faster and faster"
PULLS_OUT = "pulls out after the criterion's last reading"
SHORT = "grouted into its free length"
LONG = "debonded along its bond length"
SETTLES = "settles too far"
PLUNGES = "plunges"

_STRAND_MM2, _STRAND_KN, _STEEL_GPA = 140, 260, 195
_CONCRETE_GPA = 30


def draw_failure(dice: random.Random, standard: Standard) -> str:
    if not standard.anchor:
        return dice.choice((SETTLES, SETTLES, PLUNGES))
    long = [LONG] if standard.bounds_length_above else []
    return dice.choice([*[CREEPS] * 6, RUNS, RUNS, PULLS_OUT, SHORT, *long])


def draw_element(dice: random.Random, standard: Standard, nature: str) -> Element:
    while True:
        element = (_anchor if standard.anchor else _pile)(dice, standard, nature)
        truth = truth_of(element, standard)
        if truth.clear and truth.sound == (nature == SOUND):
            return element


def _anchor(dice: random.Random, standard: Standard, nature: str) -> Element:
    test_kN = 10.0 * dice.randint(30, 150)
    strands = math.ceil(test_kN / (0.72 * _STRAND_KN))
    free_m, bond_m = dice.randint(12, 40) / 2, float(dice.randint(4, 10))
    stretching_m = {
        SHORT: free_m * dice.uniform(0.45, 0.66),
        LONG: free_m + bond_m * dice.uniform(0.7, 0.95),
    }.get(nature, dice.uniform(0.88 * free_m, free_m + 0.3 * bond_m))
    anchor = Element(
        test_kN,
        elastic_mm=test_kN * stretching_m * 1000 / (strands * _STRAND_MM2 * _STEEL_GPA),
        set_mm=dice.uniform(0.5, 1.5) if nature == SHORT else dice.uniform(1.0, 8.0),
        creep_mm_per_decade=dice.uniform(0.05, 0.45),
        creep_power=dice.uniform(1.0, 1.3),
        creep_onset_s=dice.uniform(3, 15),
        described={
            "free_length": f"{free_m} m",
            "bond_length": f"{bond_m} m",
            "area": f"{strands * _STRAND_MM2} mm2",
            "modulus": f"{_STEEL_GPA} GPa",
            "tensile_strength": f"{strands * _STRAND_KN} kN",
        },
        free_m=free_m,
        bond_m=bond_m,
        stretching_m=stretching_m,
    )
    end_s = standard.first_span.to_s
    if nature == SOUND and dice.random() < 0.45:
        return replace(anchor, creep_mm_per_decade=dice.uniform(0.45, 1.9))
    if nature == CREEPS:
        creep_mm = dice.uniform(2.1, dice.choice((2.8, 6.0)))
        return replace(anchor, creep_mm_per_decade=creep_mm, creep_power=dice.uniform(1.0, 4.0))
    if nature == RUNS:
        run_mm, power = dice.uniform(0.5, 3.0), dice.uniform(1.0, 1.6)
        return replace(anchor, run_mm=run_mm, run_s=end_s, run_power=power)
    if nature == PULLS_OUT:
        after_s = end_s + dice.uniform(30, 120)
        return replace(anchor, run_mm=dice.uniform(12, 30), run_after_s=after_s, run_s=150.0)
    return anchor


def _pile(dice: random.Random, standard: Standard, nature: str) -> Element:
    span = standard.first_span
    diameter_m, length_m = dice.choice((0.45, 0.6, 0.75, 0.9)), dice.randint(10, 28)
    area_m2 = math.pi / 4 * diameter_m**2
    test_kN = 150.0 * round(area_m2 * dice.uniform(4000, 9000) / 150)
    shortening_mm = test_kN * length_m / (area_m2 * _CONCRETE_GPA * 1000)
    elastic_mm = shortening_mm * dice.uniform(0.55, 1.0) + dice.uniform(0.3, 1.5)
    share = (
        dice.uniform(1.0, dice.choice((1.2, 1.8))) if nature == SETTLES else dice.uniform(0.4, 1)
    )
    set_mm = max(1.0, 0.9 * (share * span.limit_mm - elastic_mm))
    pile = Element(
        test_kN,
        elastic_mm,
        set_mm,
        # So little that each step's set takes it in, however long the hold before has lasted.
        creep_mm_per_decade=min(0.4, set_mm * dice.uniform(0.015, 0.04)),
        creep_power=dice.uniform(1.0, 1.3),
        creep_onset_s=dice.uniform(10, 30),
        described={
            "diameter": f"{diameter_m} m",
            "length": f"{length_m} m",
            "modulus": f"{_CONCRETE_GPA} GPa",
            "max_load": f"{1.3 * test_kN:.0f} kN",
        },
    )
    if nature == PLUNGES:
        run_mm, power = dice.uniform(5, 25), dice.uniform(1.0, 2.0)
        return replace(pile, run_mm=run_mm, run_s=span.to_s, run_power=power)
    return pile

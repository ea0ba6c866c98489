"""From a seed to a test."""

import random
from collections.abc import Sequence

from benchmarks.verdicts import ground
from benchmarks.verdicts.blemishes import BLEMISHES
from benchmarks.verdicts.case import WAYS, Case, Flaw, Step
from benchmarks.verdicts.mistakes import SEEABLE
from benchmarks.verdicts.sheet import CLOCKS
from benchmarks.verdicts.standards import draw_standard
from benchmarks.verdicts.truth import PULLS_OUT_WITHIN_S, truth_of
from benchmarks.verdicts.unseeable import UNSEEABLE

_WAY_WEIGHTS = (55, 25, 20)
# The weights of none, one and two.
_MISTAKES_IF_SOUND, _MISTAKES_IF_FAILING = (90, 8, 2), (15, 60, 25)
_BLEMISHES = (35, 35, 30)
_BLEMISHES_WITH_MISTAKES = (60, 30, 10)
_UNSEEABLE_SHARE = 0.07


def draw_case(seed: int) -> Case:
    dice = random.Random(seed)
    (way,) = dice.choices(WAYS, _WAY_WEIGHTS)
    standard = draw_standard(dice)
    nature = ground.SOUND if dice.random() < 0.5 else ground.draw_failure(dice, standard)
    element = ground.draw_element(dice, standard, nature)
    steps = [Step(hold, hold.share * element.test_kN) for hold in standard.holds]
    gauges = dice.choice((1, 1, 2) if standard.anchor else (2, 3, 4))
    case = Case(dice, way, standard, nature, element, truth_of(element, standard), steps, gauges)
    case.clock, case.german = dice.choice(CLOCKS), dice.random() < 0.25
    if nature == ground.PULLS_OUT:
        case.top.linger_s = PULLS_OUT_WITHIN_S
    for _ in range(
        _how_many(dice, _MISTAKES_IF_SOUND if case.truth.sound else _MISTAKES_IF_FAILING)
    ):
        _add(case, case.mistakes, UNSEEABLE if dice.random() < _UNSEEABLE_SHARE else SEEABLE)
    for _ in range(_how_many(dice, _BLEMISHES_WITH_MISTAKES if case.mistakes else _BLEMISHES)):
        _add(case, case.blemishes, BLEMISHES)
    for flaw in (*case.blemishes, *case.mistakes):
        flaw.apply(case)
    return case


def _how_many(dice: random.Random, weights: Sequence[int]) -> int:
    return dice.choices(range(len(weights)), weights)[0]


def _add(case: Case, chosen: list[Flaw], flaws: Sequence[Flaw]) -> None:
    taken = {flaw.topic for flaw in (*case.mistakes, *case.blemishes)}
    fitting = [f for f in flaws if f.topic not in taken and case.way in f.ways and f.fits(case)]
    if fitting:
        chosen.append(case.dice.choice(fitting))

"""No hold ends, and no load rises, while the head goes forward."""

import numpy as np
import pytest

from loadstage.engine.events import CrewChose, Reading, StopPump
from loadstage.engine.holding import guard
from loadstage.measuring import mean
from tests.host.engine.holding import MET_S, RULE, Holding, log_creep

SEEDS = range(12)


def runs_from(start_s, jump_mm=6.0, mm_per_s=0.01):
    return lambda t: log_creep()(t) + (t > start_s) * (jump_mm + mm_per_s * (t - start_s))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("start_s", [500, 650, 675])
def test_a_head_that_jumps_and_runs_on_is_never_released(seed, start_s):
    hold = Holding(seed=seed).run(1100, runs_from(start_s))
    assert hold.met_s is None or hold.met_s <= start_s


@pytest.mark.parametrize("seed", SEEDS)
def test_a_jump_forward_keeps_the_hold_open_for_a_quiet_window(seed):
    hold = Holding(seed=seed).run(1800, runs_from(600, 0.1, 0))
    assert 880 < hold.met_s < 1000


@pytest.mark.parametrize("seed", SEEDS)
def test_the_guard_costs_a_quiet_hold_nothing(seed, monkeypatch):
    guarded = Holding(seed=seed).run(1800).met_s
    monkeypatch.setattr(guard, "too_far", lambda *_: None)
    assert guarded == Holding(seed=seed).run(1800).met_s == pytest.approx(MET_S, rel=0.08)


def test_a_rule_that_was_met_is_looked_at_again_when_a_prolonged_hold_ends():
    hold = Holding().run(600)
    hold.handle(CrewChose("prolong", seconds=400))
    hold.run(1200, runs_from(900))
    assert hold.met_s < 900
    assert (hold.ended, "reopened" in hold.warnings, hold.aims_kN) == (None, True, [300])


def test_a_hold_by_the_clock_does_not_raise_the_load_on_a_head_that_gives_way():
    hold = Holding('hold = { min = "2 min" }').run(1000, lambda t: t / 20)
    assert (hold.ended, hold.aims_kN, hold.engine.phase) == (None, [300], "asking")
    assert 420 <= hold.time_s < 480  # 5 min after it would have ended
    assert StopPump() in hold.outputs


def test_a_hold_by_the_clock_goes_on_once_the_head_has_come_to_rest():
    hold = Holding('hold = { min = "2 min" }').run(1000, lambda t: min(t, 150) / 20)
    assert 185 < hold.ended.time_s < 215  # 1 mm takes 20 s of the last minute


def test_the_longest_hold_does_not_raise_the_load_on_a_head_that_gives_way():
    rule = RULE.replace('"30 min"', '"10 min", on_max = "advance"')
    assert Holding(rule).run(700, lambda t: t / 1000).aims_kN == [300, 400]
    assert Holding(rule).run(700, lambda t: t / 20).aims_kN == [300]


def test_creep_of_twice_the_limit_fails_before_the_criterion_s_time():
    accept = 'accept = { from = "1 min", to = "10 min", movement = "0.5 mm" }'
    hold = Holding(accept).run(600, log_creep(2.0))  # 1 mm by 190 s
    assert (hold.engine.phase, "already-over" in hold.warnings) == ("asking", True)
    assert 190 < hold.time_s < 240


PILE = '[element]\ndiameter = "400 mm"\nlength = "20 m"\nmodulus = "30 GPa"\n'


@pytest.mark.parametrize(
    ("mm_per_kN", "asked"),
    [
        (-0.02, "`reversed`"),
        (0.0, "gauges bear on the head"),
        (0.0003, "about 0.42 mm"),
        (0.004, ""),
    ],
)
def test_the_first_steps_must_move_the_head_as_the_element_allows(mm_per_kN, asked):
    hold = Holding(more=PILE)  # PL/AE is 0.0053 mm for each kN
    for second, load_kN in enumerate(range(2, 121, 2), -29):
        hold.handle(Reading(second, load_kN, mm_per_kN * load_kN))
    questions = [decision.reason for decision in hold.decisions("asking")]
    assert [asked in question for question in questions] == [True] * bool(asked)
    assert (StopPump() in hold.outputs) == bool(asked)


def test_one_gauge_that_counts_backwards_is_named_in_the_first_steps():
    hold, loads_kN = Holding(), np.arange(2.0, 121, 2)
    times_s, own_mm = loads_kN / 2 - 30, {"left": loads_kN / 50, "right": -loads_kN / 51}
    mean_mm = (own_mm["left"] + own_mm["right"]) / 2
    hold.engine.observer.history.gauges.extend(times_s, mean.apart(own_mm, mean_mm))
    for reading in zip(times_s, loads_kN, mean_mm, strict=True):
        hold.handle(Reading(*reading))
    assert hold.engine.question.text.startswith('The gauge "right" goes back')

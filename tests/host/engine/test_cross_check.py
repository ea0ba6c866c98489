"""Faults that hide creep are doubted, and the ordinary flaws of a sound test are not."""

import math
import random

import numpy as np
import pytest

from loadstage.measuring.gauges import GaugeSet
from loadstage.measuring.stuck_load import StuckLoad
from tests.host.engine.holding import MET_S, RULE, Holding, log_creep

ACCEPT = 'accept = { from = "1 min", to = "10 min", movement = "0.5 mm" }'  # one decade


def held(rule, gauges, until_s=900, noise_mm=0.001, seed=1):
    """Each gauge is a function of time."""
    dice, times_s = random.Random(seed), np.arange(until_s + 1.0)
    read_mm = {
        f"gauge {n}": np.array([gauge(t) + dice.gauss(0, noise_mm) for t in times_s])
        for n, gauge in enumerate(gauges, 1)
    }
    head = GaugeSet(read_mm)
    mean_mm = head.movement_mm(read_mm, len(times_s))
    holding = Holding(rule, noise_mm=0)
    holding.engine.observer.history.gauges.extend(times_s, head.apart(read_mm, mean_mm))
    return holding.run(until_s, creep=lambda t: mean_mm[t])


def ruling(holding):
    decision = holding.decisions("criterion")[0]
    return decision.figures["outcome"], decision.reason


@pytest.mark.parametrize(("stuck_s", "count", "true_mm"), [(0, 2, 0.8), (90, 2, 0.8), (0, 4, 0.65)])
def test_a_stuck_gauge_does_not_pass_a_failing_anchor(stuck_s, count, true_mm):
    creep = log_creep(true_mm)
    holding = held(ACCEPT, [lambda t: creep(min(t, stuck_s)), *[creep] * (count - 1)])
    outcome, reason = ruling(holding)
    assert (outcome, '"gauge 1" stands still' in reason) == ("undecided", True)


def test_a_slipping_gauge_does_not_pass_a_failing_anchor():
    creep = log_creep(0.65)
    outcome, reason = ruling(held(ACCEPT, [creep, lambda t: creep(t) - 0.4 * (t > 300)]))
    assert outcome == "undecided"
    assert '"gauge 2" has slipped back, which hides 0.2 mm' in reason


@pytest.mark.parametrize(("true_mm", "outcome"), [(0.8, "failed"), (0.4, "passed")])
def test_a_large_jump_back_between_two_scans_is_taken_out_of_the_figure(true_mm, outcome):
    creep = log_creep(true_mm)
    decision = held(ACCEPT, [creep, lambda t: creep(t) - (t > 300)]).decisions("criterion")[0]
    assert decision.figures["outcome"] == outcome
    assert decision.figures["value"] == pytest.approx(true_mm, abs=0.01)


def test_a_stuck_gauge_does_not_end_a_hold_early():
    assert held(RULE, [log_creep(), lambda t: 0]).met_s > 0.8 * MET_S  # the mean meets it at 440 s


def test_a_stuck_gauge_that_changes_nothing_holds_nothing_up():
    assert ruling(held(ACCEPT, [log_creep(0.4), lambda t: 0]))[0] == "passed"


@pytest.mark.parametrize("shares", [(1.6, 0.4), (2.5, -0.5), (2.2, 1, 1, -0.2), (1.7, 0.3, 1)])
def test_a_head_that_tilts_passes_and_is_not_held_longer(shares):
    assert ruling(held(ACCEPT, [log_creep(0.48 * share) for share in shares]))[0] == "passed"
    met_s = held(RULE, [log_creep(0.1 * share) for share in shares]).met_s
    assert met_s == pytest.approx(held(RULE, [log_creep()] * len(shares)).met_s, rel=0.03)


@pytest.mark.parametrize("seed", range(10))
def test_noisy_gauges_are_not_doubted(seed):
    holding = held(ACCEPT, [log_creep(0.2)] * 2, 600, noise_mm=0.15, seed=seed)
    assert "hides" not in ruling(holding)[1]


@pytest.mark.parametrize(("true_mm", "outcome"), [(0.45, "passed"), (0.9, "undecided")])
def test_a_load_that_sags_between_strokes_of_a_hand_pump_is_allowed_for(true_mm, outcome):
    def load_kN(t):
        return 300 + 12 * math.cos(math.pi * (t - 60) / 180) * (t > 0)  # 0.48 mm less at the end

    holding = Holding(f'hold = {{ tolerance = "15 kN" }}\n{ACCEPT}').run(
        600, log_creep(true_mm), load_kN
    )
    assert ruling(holding)[0] == outcome


def doubted_scans(cell, pressure, head, noise_kN=0.05, split=1000):
    dice, times_s, check = np.random.default_rng(1), np.arange(1000.0), StuckLoad(1000)
    columns = cell(times_s), pressure(times_s) + dice.normal(0, noise_kN, 1000), head(times_s)
    parts = (slice(first, first + split) for first in range(0, 1000, split))
    believed_kN = [check.believed_kN(*(column[part] for column in columns)) for part in parts]
    return np.flatnonzero(np.isnan(np.concatenate(believed_kN))).tolist()


def steady(times_s):
    return np.full(len(times_s), 400.0)


@pytest.mark.parametrize("split", [1, 7, 1000])
def test_a_load_cell_that_stands_still_as_pressure_and_head_move_is_not_believed(split):
    doubted = doubted_scans(steady, lambda t: 400 - t / 50, lambda t: -t / 1000, 0, split)
    assert doubted == list(range(101, 1000))  # 0.5 % of the load


def test_friction_and_a_noisy_pressure_do_not_discredit_a_steady_load_cell():
    assert doubted_scans(steady, lambda t: 400 - t / 50, lambda t: 0 * t) == []
    assert doubted_scans(steady, steady, lambda t: t / 5000, noise_kN=1.5) == []


@pytest.mark.parametrize("split", [1, 1000])
def test_a_soft_anchor_that_begins_to_unload_does_not_discredit_its_load_cell(split):
    """At 0.25 mm/kN, the 0.18 kN that count as still are 0.045 mm, and friction turns meanwhile."""

    def cell(times_s):
        return np.interp(times_s, [0, 100, 900, 1000], [0, 400, 400, 399.82])

    def pressure(times_s):
        return np.interp(times_s, [0, 100, 900, 1000], [0, 410, 410, 404])

    assert doubted_scans(cell, pressure, lambda t: 0.25 * cell(t), split=split) == []


@pytest.mark.parametrize("split", [1, 1000])
def test_a_load_cell_that_shows_small_top_ups_is_believed_as_friction_lets_go(split):
    """The load stays within 0.04 %, the pressure falls by 2 %, and the head creeps 0.1 mm."""

    def cell(times_s):
        noise_kN = np.random.default_rng(2).normal(0, 0.01, 1000)
        return 400 - 0.15 * (times_s % 20) / 20 + noise_kN

    assert doubted_scans(cell, lambda t: 412 - t / 125, lambda t: t / 10_000, split=split) == []


def test_a_stuck_load_cell_is_not_saved_by_its_noise():
    def cell(times_s):
        return 400 + np.random.default_rng(2).normal(0, 0.02, len(times_s))

    doubted = doubted_scans(
        cell, lambda t: 400 - np.maximum(t - 500, 0) / 50, lambda t: t / 1000, 0
    )
    assert doubted[-399:] == list(range(601, 1000))  # 0.5 % of the load


def test_creep_before_the_rams_friction_turns_does_not_discredit_the_load_cell():
    def pressure(times_s):
        return np.interp(times_s, [900, 905], [412, 388])

    assert doubted_scans(steady, pressure, lambda t: np.minimum(t, 900) / 10_000) == []


def test_a_load_cell_that_sticks_on_a_soft_anchor_is_not_believed():
    def load(times_s):
        return np.interp(times_s, [0, 100, 900, 1000], [0, 400, 400, 390])

    doubted = doubted_scans(lambda t: np.minimum(4 * t, 400), load, lambda t: 0.25 * load(t), 0)
    assert doubted == list(range(921, 1000))  # 0.5 % of the load

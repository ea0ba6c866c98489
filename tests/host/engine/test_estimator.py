import math
import random
import re

import pytest

from benchmarks import holds, synthetic
from tests.host.engine.holding import COMPLIANCE, MET_S, RULE, Holding, log_creep


def ripple(t):
    """0.3 % of the load, which is 0.018 mm either way."""
    return 300 + 0.9 * math.sin(t / 9)


def test_pump_ripple_does_not_move_the_end_of_a_hold():
    hold = Holding().run(1800, load=ripple)
    assert hold.met_s == pytest.approx(MET_S, rel=0.04)
    figures = hold.ended.figures
    assert figures["creep_mm_per_decade"] == pytest.approx(0.1, rel=0.03)
    assert figures["movement"]["decided_by"] == "estimator"
    true_mm = 0.1 * math.log10(hold.met_s / (hold.met_s - 300))
    assert figures["movement"]["estimated_mm"] == pytest.approx(true_mm, abs=0.001)
    assert hold.warnings == []


def hold_under_noisy_load(seed, slip_mm=0.0):
    """Top-ups of 0.5 kN, which is 0.01 mm, under a load cell with 0.3 kN of noise."""

    def noise_kN(t):
        return random.Random(f"{seed} {t}").gauss(0, 0.3)

    return Holding(seed=seed).run(
        1800,
        load=lambda t: 300 - 0.5 * (t % 40) / 40 + noise_kN(t),
        flaw=lambda t: slip_mm * (t >= 100) - COMPLIANCE * noise_kN(t),
    )


def test_top_ups_that_the_loads_noise_hides_are_seldom_taken_for_slips():
    runs = [hold_under_noisy_load(seed) for seed in range(8)]  # with 17 top-ups each
    assert [topic for hold in runs for topic in hold.warnings] in ([], ["slip"])
    assert [hold.met_s for hold in runs] == pytest.approx([MET_S] * 8, rel=0.04)


def test_top_ups_against_a_fast_leak_are_seldom_taken_for_slips():
    """At ten scans a second: 0.3 kN every 14 s, under 0.15 kN of noise, on a soft anchor."""

    def warnings(seed):
        def true_kN(t):
            return 300 - 0.3 * (t % 14) / 14

        def load_kN(t):
            return true_kN(t) + random.Random(f"{seed} {t}").gauss(0, 0.15)

        hold = Holding(period_s=0.1, seed=seed).run(
            330, log_creep(0.03), load_kN, lambda t: 0.12 * true_kN(t) - COMPLIANCE * load_kN(t)
        )
        return hold.warnings

    assert [topic for seed in range(8) for topic in warnings(seed)] in ([], ["slip"])


@pytest.mark.parametrize(("slip_mm", "warnings"), [(0, []), (-0.1, ["slip"])])
def test_a_top_up_that_moves_the_head_less_than_first_loading_did_is_no_slip(slip_mm, warnings):
    def load_kN(t):
        return min(295 + 5 * t / 3, 300 - (t % 30) / 10)

    def plastic_and_slip_mm(t):
        return 0.01 * min(t, 3) + slip_mm * (t >= 90)

    assert Holding().run(200, log_creep(0.03), load_kN, plastic_and_slip_mm).warnings == warnings


def test_a_slip_is_still_found_under_a_noisy_load():
    assert hold_under_noisy_load(0, slip_mm=0.06).warnings == ["slip"]


def test_the_plain_formula_decides_when_asked_to_and_is_fooled_by_that_ripple():
    hold = Holding(RULE.replace(" }", ', formula = "plain" }')).run(1800, load=ripple)
    assert hold.met_s < 0.75 * MET_S
    movement = hold.ended.figures["movement"]
    assert movement["decided_by"] == "plain"
    assert movement["plain_mm"] <= 0.025 < movement["estimated_mm"] - movement["interval_mm"]


def test_readings_by_hand_are_subtracted():
    hold = Holding(noise_mm=0, period_s=60).run(1800)
    assert hold.met_s == 720  # 6 to 11 min moves 0.026 mm, and 7 to 12 min 0.023 mm
    assert hold.ended.figures["movement"]["decided_by"] == "plain"


@pytest.mark.parametrize("seed", range(20))
def test_later_readings_change_no_decision(seed):
    rule = RULE.replace("{", '{ min = "10 min",')
    calm, wild = (Holding(rule, seed=seed).run(640, load=ripple) for _ in range(2))
    before = list(wild.outputs)
    wild.run(1200, creep=lambda t: t / 100)
    assert wild.outputs[: len(before)] == calm.outputs
    assert wild.met_s is None


def test_a_knock_is_flagged_and_left_out():
    hold = Holding().run(1800, flaw=lambda t: 0.06 * (400 <= t < 404))
    assert hold.warnings == ["knock"]
    assert re.search(r"\(\+0\.0(59|6\d) mm, 6 min 40 s", hold.decisions("warning")[0].reason)
    assert hold.met_s == pytest.approx(MET_S, rel=0.04)


def test_a_gauge_that_slips_back_neither_ends_nor_prolongs_the_hold():
    hold = Holding().run(1800, flaw=lambda t: -0.02 * (t >= 420))
    assert hold.warnings == ["slip"]
    assert hold.met_s == pytest.approx(MET_S, rel=0.05)


def test_ground_that_moves_in_jerks_is_not_taken_for_a_slipping_gauge():
    hold = Holding().run(1700, creep=lambda t: 0.04 * (t // 100))
    assert hold.met_s is None
    assert "jerks" in hold.warnings


def test_creep_that_speeds_up_is_warned_of():
    hold = Holding().run(1700, creep=lambda t: log_creep()(t) + 2e-7 * t**2)
    assert hold.met_s is None
    assert "speeding" in hold.warnings


def test_with_the_pump_off_the_creep_that_sheds_the_load_still_counts():
    # The head stands nearly still, since the tendon gives back what the ground yields.
    hold = Holding(RULE.replace("{", '{ tolerance = "15 kN",'))
    hold.run(1800, load=lambda t: 300 - log_creep()(t) / 0.025)
    true_mm = 0.1 * math.log10(hold.met_s / (hold.met_s - 300))
    assert true_mm < 1.1 * 0.025


def test_a_rule_finer_than_the_noise_is_said_to_be_undecidable():
    rule = 'hold = { movement = "0.002 mm", within = "5 min", max = "15 min" }'
    hold = Holding(rule, noise_mm=0.05).run(1800, creep=lambda t: 0)
    assert "noise" in hold.warnings
    assert [d.time_s for d in hold.decisions("longest-hold")] == [900]
    assert (hold.met_s, hold.engine.phase) == (None, "asking")


def test_the_forecast_says_when_the_rule_will_be_met():
    hold = Holding().run(400)
    judgement = hold.engine.observer.hold.judgement
    assert 400 + judgement.to_go_s == pytest.approx(MET_S, rel=0.15)
    assert hold.engine.observer.hold.waiting_for().text.endswith(("4 min to go.", "5 min to go."))


@pytest.mark.parametrize("generator", holds.GENERATORS)
def test_one_round_of_the_benchmark_releases_none_early_and_misses_none(generator):
    recipes = [recipe for recipe in synthetic.recipes(seed=77, rounds=1) if recipe[3] == 0.005]
    scores = [holds.score(holds.GENERATORS[generator](*recipe)) for recipe in recipes]
    found = holds.summary(scores, "estimator")
    assert (found.early, found.missed) == (0, 0)
    assert found.median <= 3
    assert holds.summary(scores, "subtraction").early > 10

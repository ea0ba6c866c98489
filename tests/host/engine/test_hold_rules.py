import math

import pytest

from loadstage.engine.events import CrewChose, Rebooted, StopPump
from tests.host.engine.holding import MET_S, RULE, Holding, log_creep, plan_of
from tests.host.on_ground import OnGround, ground


def still(t):
    return 0


def test_a_fixed_hold_ends_on_the_second_and_the_next_load_follows():
    hold = Holding('hold = { min = "2 min" }').run(600)
    assert (hold.ended.time_s, hold.aims_kN) == (120, [300, 400])


def test_the_least_hold_outlasts_a_rule_that_is_met():
    assert Holding(RULE.replace("{", '{ min = "20 min",')).run(1800).met_s == 1200


def test_the_clock_stops_while_the_load_is_outside_its_band():
    hold = Holding('hold = { min = "2 min" }')
    hold.run(50, load=lambda t: 290 if t >= 30 else 300)
    assert "outside its band of ± 6 kN" in hold.engine.observer.hold.waiting_for().text
    hold.run(600, load=lambda t: 290 if t < 70 else 300)
    assert hold.ended.time_s == 161  # 29 s to 70 s does not count


def test_a_gap_is_never_counted_as_quiet():
    hold = Holding().run(1800, still, flaw=lambda t: math.nan if 200 <= t < 400 else 0)
    assert 685 <= hold.met_s <= 720  # the window may hold 15 s of the gap at most


def test_the_window_starts_again_after_a_reboot():
    hold = Holding().run(250, still)
    hold.handle(Rebooted())
    assert hold.run(1800, still).met_s == pytest.approx(550, abs=2)
    assert hold.aims_kN == [300]  # nothing moves until the pump is armed again


def test_a_blind_test_stops_the_pump():
    hold = Holding().run(100, flaw=lambda t: math.nan if t > 90 else 0)
    assert StopPump() in hold.outputs


def test_twice_running_takes_one_window_more():
    hold = Holding(RULE.replace("{", "{ times = 2,")).run(1800)
    assert hold.met_s == pytest.approx(MET_S + 300, rel=0.04)


def test_a_rule_may_be_judged_at_set_times_only():
    assert Holding(RULE.replace("{", '{ every = "5 min",')).run(1800).met_s == 900


@pytest.mark.parametrize(
    ("total_mm", "met_s"),
    [(6, 1457), (15, 686), (30, 439)],  # 300 / (1 - 10^(-limit / 0.2)) for 0.02, 0.05 and 0.1 mm
)
def test_the_rate_limit_may_depend_on_the_total_settlement(total_mm, met_s):
    rule = (
        'hold = { within = "5 min", rates = [{ up_to = "10 mm", movement = "0.02 mm" }, '
        '{ up_to = "24 mm", share = "0.322 %" }, { movement = "0.1 mm" }] }'
    )
    hold = Holding(rule).run(1800, log_creep(0.2), flaw=lambda t: total_mm - 6)
    assert hold.met_s == pytest.approx(met_s, rel=0.04)


def test_a_hold_may_wait_for_the_creep_per_decade_to_fall():
    # 1 - exp(-t / 200 s) moves 0.2 × log(3) mm between t / 3 and t at t = 1405 s.
    hold = Holding('hold = { min = "10 min", creep = "0.2 mm" }')
    assert hold.run(3000, lambda t: 1 - math.exp(-t / 200)).met_s == pytest.approx(1405, rel=0.04)


@pytest.mark.parametrize(
    ("on_max", "aims_kN", "phase"),
    [
        ("stop", [300], "asking"),
        ("advance", [300, 400], "loading"),
        ("unload", [300, 0], "loading"),
    ],
)
def test_on_max_says_what_follows_the_longest_hold(on_max, aims_kN, phase):
    hold = Holding(RULE.replace("{", f'{{ on_max = "{on_max}",')).run(2000, lambda t: t / 1000)
    assert [d.time_s for d in hold.decisions("longest-hold")] == [1800]
    assert (hold.aims_kN, hold.engine.phase, hold.met_s) == (aims_kN, phase, None)


def test_the_crew_may_keep_trying_after_the_longest_hold():
    hold = Holding(RULE.replace("30 min", "6 min")).run(1800)
    hold.handle(CrewChose("extend"))
    assert hold.run(1800).met_s == pytest.approx(MET_S, rel=0.04)


ACCEPT = 'accept = { from = "1 min", to = "10 min", movement = "1 mm" %s }'
OTHERWISE = ', otherwise = { from = "6 min", to = "60 min", movement = "2 mm" }'


def outcomes(hold):
    return [decision.figures["outcome"] for decision in hold.decisions("criterion")]


def test_the_estimator_never_turns_a_fail_into_a_pass():
    # The ground creeps 0.95 mm, and a load 4 kN high at the last reading adds 0.08 mm.
    hold = Holding(ACCEPT % "").run(700, log_creep(0.95), lambda t: 300 + 4 * (t % 200 < 20 < t))
    figures = hold.decisions("criterion")[0].figures
    assert (figures["value"], figures["estimated"]) == pytest.approx((1.03, 0.95), abs=0.01)
    assert outcomes(hold) == ["failed"]
    assert StopPump() in hold.outputs


def test_the_estimator_extends_a_hold_that_only_a_low_load_made_pass():
    hold = Holding(ACCEPT % OTHERWISE)
    hold.run(3700, log_creep(1.05), lambda t: 300 - 4 * (t % 200 < 20 < t))
    assert hold.decisions("criterion")[0].figures["value"] == pytest.approx(0.97, abs=0.01)
    assert outcomes(hold) == ["extended", "passed"]


def test_a_criterion_does_not_pass_across_a_gap():
    hold = Holding(ACCEPT % "").run(700, flaw=lambda t: math.nan if 200 < t < 400 else 0)
    assert outcomes(hold) == ["undecided"]
    assert hold.engine.phase == "asking"


@pytest.mark.parametrize(("creep", "verdict"), [(0.2, "pass"), (0.4, "fail")])
def test_load_loss_is_judged_with_the_head_kept_still(creep, verdict):
    plan = plan_of(
        'on_fail = "unload"\n[[stage]]\nload = "400 kN"\nhold = { lock = true }\n'
        'accept = { from = "5 min", to = "50 min", load_loss = "1.2 %" }'
    )
    test = OnGround(plan, ground(creep, compliance=0.05), period_s=1).run()
    assert test.actions[1].still_mm_per_kN == pytest.approx(0.05, rel=0.1)  # with creep
    # A decade of creep over 20 mm of stretch, less a little since a falling load creeps less.
    assert 0.65 * 5 * creep < test.result().checks[0].value < 5 * creep
    assert test.result().verdict == verdict


def stopped_at(rule, soil):
    plan = plan_of(
        f'on_fail = "unload"\n[[stop]]\n{rule}\n'
        '[[stage]]\nload = "1200 kN"\nstep = "100 kN"\nhold = { min = "5 min" }'
    )
    test = OnGround(plan, soil).run()
    assert test.element.load_kN < 13
    return next(d.reason for d in test.decisions if d.kind == "stop-rule").split(":")[0]


@pytest.mark.parametrize(
    ("rule", "soil", "load"),
    [
        ('displacement = "4 mm"', ground(0.001), "700 kN"),  # 3.5 mm at 600 kN, 4.5 mm at 700 kN
        ("jump = 5", ground(0.001), "1100 kN"),  # the ground fails above 1000 kN
        ('creep = "0.45 mm"\nafter = "5 min"', ground(0.4), "500 kN"),
    ],
)
def test_a_stop_rule_ends_the_loading(rule, soil, load):
    assert stopped_at(rule, soil) == f"Loading stops at {load}"


def test_creep_that_leaves_its_line_against_load_is_warned_of():
    plan = plan_of('[[stage]]\nload = "900 kN"\nstep = "150 kN"\nhold = { min = "5 min" }')
    test = OnGround(plan, ground(0.1, steepening=10)).run()  # 1.3 times at 750 kN, 3.8 at 900 kN
    warned = [d.stage for d in test.decisions if d.figures.get("topic") == "off-the-line"]
    assert warned == [5]


@pytest.mark.parametrize(
    ("period_s", "outcome"), [(59.999, "passed"), (60.001, "passed"), (150, "undecided")]
)
def test_a_criterion_from_the_first_scan_allows_for_its_jitter(period_s, outcome):
    accept = 'accept = { from = "1 min", to = "10 min", movement = "0.5 mm" }'
    hold = Holding(accept, noise_mm=0, period_s=period_s)
    hold.run(800, lambda t: log_creep()(t) + (t > 0))  # so that the first reading is no bound
    figures = hold.decisions("criterion")[0].figures
    assert figures["outcome"] == outcome
    if outcome == "passed":
        assert figures["value"] == pytest.approx(0.1, abs=0.002)  # one decade

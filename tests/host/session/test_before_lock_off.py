"""An anchor is judged before it is locked off, and gauges that count backwards pass nothing."""

import loadstage
from loadstage.engine.events import CrewChose
from tests.host.running import RIG, SHORT_PLAN, Running

LOCK_OFF = '[[stage]]\nload = "60 %"\nhold = { min = "5 s" }\naction = "lock-off"\n'
TENDON = """[accept]
free_length = {{ least = "80 %" }}
[element]
area = "804 mm2"
modulus = "195 GPa"
free_length = "{} m"
"""


def anchor(folder, free_m, on_fail="stop"):
    """The simulated tendon stretches as one of about 8 m."""
    plan = SHORT_PLAN.replace("[element]\n", f'on_fail = "{on_fail}"\n{TENDON.format(free_m)}')
    test = Running(folder, plan + LOCK_OFF)
    test.until(lambda: test.engine.phase in ("asking", "at-the-jack", "finished"))
    return test


def test_a_sound_anchor_is_locked_off_without_a_question_or_a_warning(tmp_path):
    test = anchor(tmp_path, 8)
    assert test.engine.phase == "at-the-jack"
    test.session.request(CrewChose("advance"))
    result = loadstage.evaluate(test.finish())
    assert (result.verdict, result.warnings) == ("pass", [])
    assert "asking" not in [decision.kind for decision in test.session.replay.decisions]


def test_a_free_length_that_is_too_short_stops_the_test_before_the_lock_off(tmp_path):
    test = anchor(tmp_path, 14)
    assert (test.engine.phase, test.true_load_kN < 25) == ("asking", True)
    assert "Apparent free length, at least" in test.engine.question.text
    test.session.request(CrewChose("advance"))
    test.run(2)
    assert test.engine.stage.action == "lock-off"


def test_a_plan_that_unloads_a_failed_anchor_never_goes_to_the_lock_off(tmp_path):
    test = anchor(tmp_path, 14, "unload")
    result = loadstage.evaluate(test.finish())
    assert (result.verdict, result.anchor.lock_off_kN) == ("fail", None)
    assert [round(stage.load_kN, -1) for stage in result.stages] == [20, 100, 200, 20, 0]


def test_gauges_that_count_backwards_stop_the_pump_and_never_pass(tmp_path):
    rig = RIG.replace('role = "displacement"', 'role = "displacement"\nreversed = true')
    test = Running(tmp_path, rig=rig)
    test.until(lambda: test.engine.phase == "asking")
    test.run(10)
    assert ("`reversed`" in test.engine.question.text, test.true_load_kN < 80) == (True, True)
    test.session.request(CrewChose("extend"))
    test.run(2)
    test.session.request("arm")
    test.until(lambda: test.engine.index == 3)
    test.session.request(CrewChose("end"))  # on the way down, the logger would take it for a plunge
    result = loadstage.evaluate(test.finish())
    assert result.verdict == "incomplete"
    assert "against the load" in result.reason
    assert [warning.code for warning in result.warnings] == ["not-following"]

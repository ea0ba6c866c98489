"""Any number of front ends see one test, and the session guards it against each of them."""

from loadstage.engine.events import CrewChose
from loadstage.session.commands import Acknowledge, Command
from tests.host.running import Running
from tests.host.session.test_stopping import LOCK_OFF


def test_two_people_who_both_end_a_hold_do_not_end_the_next_one_too(tmp_path):
    test = Running(tmp_path)
    test.until_holding(1)
    test.session.send(Command(CrewChose("advance", "enough"), "Ann", stage=1))
    test.until_holding(2)
    test.session.send(Command(CrewChose("advance", "enough"), "Bob", stage=1))
    test.run(2)
    status = test.session.status()
    assert (status.stage, status.last_command.by) == (2, "Bob")
    assert "moved on meanwhile" in status.alarms[0].text


def test_an_arm_for_a_stage_that_is_over_moves_nothing(tmp_path):
    test = Running(tmp_path)
    test.until_holding(0)
    test.session.request("stop")
    test.until(lambda: test.engine.index == 1)
    test.session.send(Command("arm", "Ann", stage=0))
    test.run(10)
    assert (test.engine.pump, test.true_load_kN < 21) == ("off", True)


def test_an_alarm_that_two_people_acknowledge_leaves_the_next_one_ringing_for_both(tmp_path):
    test = Running(tmp_path)
    screens = [test.session.subscribe(), test.session.subscribe(detailed=False)]
    test.until(lambda: test.true_load_kN > 40)
    test.site.cable.plugged = False
    test.run(5)
    test.site.cable.plugged = True
    test.run(5)
    first, second = test.session.status().alarms
    for name in ("Ann", "Bob"):
        test.session.send(Command(Acknowledge(first), name, stage=1))
    test.session.step()
    assert [screen.latest().alarms for screen in screens] == [(second,), (second,)]


def test_acknowledging_an_alarm_does_not_cancel_arming_at_the_start(tmp_path):
    test = Running(tmp_path)
    test.session.request(Acknowledge(test.session.status(detailed=True).panel.prompt.message))
    test.until_holding(1)


def test_the_question_before_a_lock_off_says_that_it_is_one(tmp_path):
    test = Running(tmp_path, LOCK_OFF)
    test.engine.way = "confirmed"
    test.until(lambda: test.engine.phase == "confirming")
    assert "lock-off" in test.session.status().question.message.text

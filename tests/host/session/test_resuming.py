"""A resumed test goes on only with the element that it began with."""

import random
import re

import pytest

import loadstage
from benchmarks.stepped import LoggerSession
from loadstage.record.interrupted import interrupted
from loadstage.record.verification import verify
from tests.host.running import SCENARIO, SHORT_PLAN, Running
from tests.host.session.test_stopping import LOCK_OFF, Tapped, moving_since

VOUCHED = "The crew resumed the test although the rig was not where the record had left it."


def mismatch(session):
    return session.logger.resuming and session.logger.resuming.mismatch


def kill(test):
    test.session.record.close()


def resume(test, site=None):
    """With --arm."""
    test.site = site or test.site
    test.site.cable.to_host.clear()
    test.session = LoggerSession(interrupted(test.path), Tapped(test.site), test.path, True)
    test.engine = test.session.engine
    test.session.listen(lambda time_s, kind, text: test.told.append(text))
    test.until(lambda: test.session.logger.ready)
    test.run(6)
    return test.session


def killed_at_200_kN(folder):
    test = Running(folder)
    test.until_holding(2)
    test.run(5)
    kill(test)
    return test


def bleed(test, to_kN):
    """As with the hand valve."""
    test.site.jack.stuck = -1
    while test.true_load_kN > to_kN:
        test.site.run(0.1)
    test.site.jack.stuck = None


def test_on_the_next_anchor_nothing_is_pumped_however_often_it_is_tried(tmp_path):
    test = killed_at_200_kN(tmp_path)
    next_anchor = SCENARIO.site(seed=2)
    for _ in range(3):
        session = resume(test, next_anchor)
        session.request("arm")
        test.run(40)
        assert (mismatch(session).left_kN, mismatch(session).found_kN) == pytest.approx(
            (200, 0), abs=2
        )
        assert (moving_since(session.logger.port, 0), next_anchor.jack.openings) == ([], 0)
        session.close()
    result = loadstage.evaluate(test.path)
    assert result.verdict == "incomplete"
    assert [s.load_kN for s in result.transfer.steps] == pytest.approx([20, 100, 200], rel=0.02)


def test_a_kill_before_the_question_is_asked_does_not_forget_where_the_test_was(tmp_path):
    test = killed_at_200_kN(tmp_path)
    test.site = SCENARIO.site(seed=2)
    session = test.session = LoggerSession(interrupted(test.path), Tapped(test.site), test.path)
    session.logger.keep_up = lambda: None
    test.run(10)
    kill(test)
    assert mismatch(resume(test))


def test_a_yes_lets_the_test_go_on_and_is_kept(tmp_path):
    test = killed_at_200_kN(tmp_path)
    session = resume(test, SCENARIO.site(seed=2))
    session.request("same-element")
    test.run(5)
    assert moving_since(session.logger.port, 0) == []
    session.request("arm")
    test.until(lambda: test.true_load_kN > 150)
    session.close()
    (note,) = [note for note in loadstage.evaluate(test.path).notes if VOUCHED in note]
    assert re.search(r"load had gone from (199|200)\S* kN to 0\S* kN", note)
    verified = verify(test.path)
    assert verified.reproduced == verified.decisions


def test_a_yes_to_no_question_is_not_recorded(tmp_path):
    test = killed_at_200_kN(tmp_path)
    resume(test).request("same-element")
    assert VOUCHED not in str(loadstage.evaluate(test.finish()).notes)


@pytest.mark.parametrize(
    ("moved_mm", "asks"), [(-3.0, True), (8.0, True), (-0.3, False), (1.5, False)]
)
def test_gauges_that_were_moved_meanwhile_are_asked_about(tmp_path, moved_mm, asks):
    test = killed_at_200_kN(tmp_path)
    test.site.circuit.sensors.moved_mm |= {"pot1": moved_mm, "pot2": moved_mm}
    test.site.run(30)
    assert bool(mismatch(resume(test))) == asks


@pytest.mark.parametrize(("to_kN", "asks"), [(170, False), (120, True), (1, True)])
def test_a_little_lost_load_is_ordinary_and_much_is_not(tmp_path, to_kN, asks):
    test = killed_at_200_kN(tmp_path)
    test.site.run(5)
    bleed(test, to_kN)
    assert bool(mismatch(resume(test))) == asks


def test_a_jack_that_was_released_at_the_lock_off_is_ordinary(tmp_path):
    test = Running(tmp_path, LOCK_OFF)
    test.until(lambda: test.engine.phase == "at-the-jack")
    test.session.close()
    bleed(test, 1)
    assert resume(test).logger.resuming is None


def test_a_test_killed_on_its_way_down_to_zero_knows_the_next_anchor_too(tmp_path):
    test = Running(tmp_path, "0 kN".join(SHORT_PLAN.rsplit("10 %", 1)))
    test.until(lambda: test.engine.index == 3)
    kill(test)
    assert mismatch(resume(test, SCENARIO.site(seed=2)))


def test_unplugged_gauges_put_the_question_off_until_they_are_read(tmp_path):
    test = killed_at_200_kN(tmp_path)
    sensors = test.site.circuit.sensors
    sensors.broken |= {"pot1", "pot2"}
    session = resume(test)
    assert session.logger.resuming
    sensors.broken.clear()
    sensors.moved_mm |= {"pot1": -5.0, "pot2": -5.0}
    test.run(5)
    assert (bool(mismatch(session)), moving_since(session.logger.port, 0)) == (True, [])


@pytest.mark.parametrize("seed", range(20))
def test_an_ordinary_resume_asks_nothing_whenever_the_kill_came(tmp_path, seed):
    dice = random.Random(seed)
    test = Running(tmp_path, site=SCENARIO.site(seed))
    stage = seed % 4
    test.until(lambda: test.engine.index == stage and test.engine.pump == "armed")
    end_s = test.site.clock.now_s + dice.uniform(0, 25 if stage % 3 else 6)
    test.until(lambda: test.site.clock.now_s > end_s)
    kill(test)
    test.site.run(dice.choice((1, 20, 120)))
    if dice.random() < 0.5:
        test.site.reboot()
    session = resume(test)
    assert (session.logger.resuming, "arm" in session.logger.port.sent) == (None, True), mismatch(
        session
    )

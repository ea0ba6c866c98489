"""Nothing that was asked for before a stop moves the load after it."""

import json
import signal

import pytest

from benchmarks.stepped import LoggerSession
from loadstage.cli import driving
from loadstage.engine.events import CrewChose
from loadstage.errors import Fault
from loadstage.record.interrupted import interrupted
from loadstage.simulator.ports import DirectPort
from tests.host.running import SHORT_PLAN, Running

MOVING = {"arm", "load", "lower"}
LOCK_OFF = SHORT_PLAN.replace(
    'hold = { movement = "0.01 mm", within = "30 s", max = "5 min" }',
    'hold = { min = "20 s" }\naction = "lock-off"',
)
UNATTENDED = SHORT_PLAN.replace(
    "[element]", 'unattended = { time = "1 h", stroke = "2 mm" }\n[element]'
)


class Tapped(DirectPort):
    """Keeps the commands on the wire, and lets a key be pressed while the session waits."""

    def __init__(self, site):
        super().__init__(site)
        self.sent = []
        self.while_reading = lambda: None

    def write(self, data):
        lines = [line for line in data.splitlines() if line.startswith(b"C ")]
        self.sent += [json.loads(line[2:-9])["op"] for line in lines]
        super().write(data)

    def read(self, patience_s):
        data = super().read(patience_s)
        self.while_reading()
        return data


def moving_since(port, place):
    return [op for op in port.sent[place:] if op in MOVING]


def until_about_to_arm(folder):
    """How many reads of the port come before the `arm` of `--arm` is sent."""
    folder.mkdir()
    test, reads = Running(folder, port=Tapped), []
    test.session.logger.port.while_reading = lambda: reads.append(
        "arm" in test.session.logger.port.sent
    )
    test.until(lambda: test.engine.pump == "armed")
    test.session.close()
    return reads.count(False)


@pytest.mark.parametrize("reads_before", range(4))
def test_a_stop_just_before_the_pump_would_be_armed_at_the_start_holds(tmp_path, reads_before):
    left = [until_about_to_arm(tmp_path / "trial") - reads_before]
    test = Running(tmp_path, port=Tapped)

    def press():
        left[0] -= 1
        if left[0] == 0:
            test.session.request("stop")

    test.session.logger.port.while_reading = press
    test.run(20)
    assert moving_since(test.session.logger.port, 0) == []


def test_a_stop_overtakes_an_arm_that_waits_behind_another_command(tmp_path):
    test = Running(tmp_path, arm=False, port=Tapped)
    test.run(10)
    port = test.session.logger.port
    test.session.request("reset")
    test.session.request("arm")

    def press():
        test.session.request("stop")
        port.while_reading = lambda: None

    port.while_reading = press
    test.run(10)
    assert moving_since(port, 0) == []


def test_no_target_follows_a_stop_that_the_engine_has_not_heard_of_yet(tmp_path):
    test = Running(tmp_path, port=Tapped)
    test.until_holding(1)
    before = len(test.session.logger.port.sent)
    test.session.request(CrewChose("advance", "enough"))
    test.session.request("stop")
    # The stop's answer is slow, so the engine goes to the next stage with the pump still armed.
    read, test.session.logger.port.read = test.session.logger.port.read, lambda patience_s: b""
    test.session.step()
    test.session.logger.port.read = read
    test.run(5)
    assert moving_since(test.session.logger.port, before) == []
    assert not [text for text in test.told if "refused" in text]


def test_an_arm_asked_for_as_the_hold_ends_does_not_pump_at_the_crew_locking_off(tmp_path):
    test = Running(tmp_path, LOCK_OFF, port=Tapped)
    test.until_holding(1)
    test.session.request("stop")
    test.run(2)
    port, commit, before = test.session.logger.port, test.session.record.commit, []

    def slow_commit(entries):
        if any(e.kind == "decision" and e["kind"] == "rule-met" for e in entries):
            test.session.request("arm")
            before.append(len(port.sent))
        commit(entries)

    test.session.record.commit = slow_commit
    test.run(40)
    assert (test.engine.phase, moving_since(port, before[0])) == ("at-the-jack", [])
    assert any("was stopped meanwhile" in text for text in test.told)


def test_a_reset_and_an_arm_from_before_a_trip_do_not_undo_it(tmp_path):
    test = Running(tmp_path, port=Tapped)
    test.until(lambda: test.true_load_kN > 40)
    test.site.circuit.sensors.moved_mm["pot2"] = 15.0  # a tilt
    port = test.session.logger.port

    def press():
        if test.site.logger.pump.state == "tripped" != test.engine.pump:
            test.session.request("reset")
            test.session.request("arm")

    port.while_reading = press
    before = len(port.sent)
    test.run(10)
    assert (test.site.logger.pump.cause, moving_since(port, before)) == ("tilt", [])
    assert "reset" not in port.sent


@pytest.mark.parametrize("mishap", ["reboot", "gap"])
def test_a_mishap_while_the_gauges_rest_ends_the_wish_to_arm(tmp_path, mishap):
    test = Running(tmp_path, port=Tapped)
    test.session.logger.rest_s = 1200.0 if mishap == "gap" else 30.0
    test.run(10)
    if mishap == "gap":
        test.site.circuit.card.pull()
        test.site.cable.plugged = False
        test.run(1000)
        test.site.cable.plugged = True
    else:
        test.site.reboot()
    test.run(250 if mishap == "gap" else 50)
    assert moving_since(test.session.logger.port, 0) == []


def test_resuming_with_arm_does_not_arm_once_the_backlog_has_led_to_the_lock_off(tmp_path):
    test = Running(tmp_path, LOCK_OFF)
    test.until_holding(1)
    test.session.close()
    test.site.run(60)
    port = Tapped(test.site)
    test.session = LoggerSession(interrupted(test.path), port, test.path, True)
    test.run(20)
    assert (test.session.engine.phase, moving_since(port, 0)) == ("at-the-jack", [])


@pytest.mark.parametrize("mishap", ["reboot", "gap"])
def test_resuming_with_arm_is_not_undone_by_what_came_before_it(tmp_path, mishap):
    test = Running(tmp_path)
    test.site.circuit.card.pull()
    test.until(lambda: test.true_load_kN > 40)
    test.session.record.close()
    test.site.run(1000 if mishap == "gap" else 10)
    if mishap == "reboot":
        test.site.reboot()
    test.session = LoggerSession(interrupted(test.path), DirectPort(test.site), test.path, True)
    test.run(20)
    assert test.site.logger.pump.state == "armed"


def test_a_stop_holds_though_the_crew_had_chosen_to_leave_the_logger_topping_up(tmp_path):
    test = Running(tmp_path, UNATTENDED)
    test.until_holding(1)
    test.run(5)
    test.session.request("top-up-alone")
    test.run(1)
    test.session.request("stop")
    test.session.close()
    assert test.site.logger.pump.state == "off"


def test_an_arm_asked_for_after_a_stop_is_obeyed(tmp_path):
    test = Running(tmp_path)
    test.until(lambda: test.true_load_kN > 40)
    test.session.request("stop")
    test.session.request("arm")
    test.until_holding(1)


def test_ctrl_c_without_the_console_is_a_stop(tmp_path):
    left = [until_about_to_arm(tmp_path / "trial")]
    test = Running(tmp_path, port=Tapped)

    def press():
        left[0] -= 1
        if left[0] == 0:
            signal.raise_signal(signal.SIGINT)

    test.session.logger.port.while_reading = press
    with pytest.raises(Fault, match="interrupted"):
        driving.drive(test.session, headless=True, arm=True, as_json=False)
    assert test.site.logger.pump.state == "off"
    assert moving_since(test.session.logger.port, 0) == []

import json

import pytest

from loadstage.errors import InputError
from loadstage.simulator import circuit
from loadstage.simulator.ports import DirectPort
from loadstage.simulator.sensors import Bridge, Instruments
from loadstage.sources.logger.link import port
from loadstage.sources.logger.self_test import outcome_lines, self_test
from loadstage_firmware import commands
from tests.firmware.bench import Bench


@pytest.fixture
def bench():
    return Bench(instruments=Instruments(bridges={"bridge2": Bridge(ohms=120)}))


def failed(bench):
    outcome = self_test(DirectPort(bench.site))
    assert outcome.passed == all(check.passed for check in outcome.checks)
    return [check.name.text for check in outcome.checks if not check.passed]


def test_a_sound_board_passes_and_shows_what_is_connected(bench):
    bench.site.circuit.bridge_groups = 1
    bench.site.circuit.sensors.broken.add("pot2")
    outcome = self_test(DirectPort(bench.site))
    inputs = {each.input: each for each in outcome.inputs}
    assert (outcome.passed, len(outcome.checks)) == (True, 12)
    assert [round(inputs[name].ohms) for name in ("bridge1", "bridge2")] == [350, 120]
    assert inputs["loop1"].value == pytest.approx(4, abs=0.01)
    assert inputs["wire8"].value == pytest.approx(800, abs=1)
    missing = [f"bridge{n}" for n in range(9, 33)]
    assert f"        open: {' '.join(missing)} pot2" in outcome_lines(outcome)
    assert (bench.site.jack.openings, bench.site.logger.scanner) == (0, None)
    assert not bench.site.circuit.beacon


@pytest.mark.parametrize(
    ("spoil", "names"),
    [
        (lambda c: setattr(c.sensors, "supply_V", 8.5), ["supply"]),
        (lambda c: c.rails_V.__setitem__(1, 0.0), ["loop supply"]),
        (lambda c: c.rails_V.__setitem__(4, 0.1), ["potentiometers' excitation"]),
        (lambda c: c.press_stop(), ["emergency stop"]),
        (lambda c: setattr(c.adc, "powered", False), ["converter"]),
        (lambda c: c.card.sectors.clear(), ["card"]),
        (
            lambda c: setattr(c, "cut_off_shorted", True),
            ["cut-off at rest", "coil drivers at rest", "cut-off drops after"],
        ),
    ],
)
def test_each_fault_of_the_board_fails_its_own_check(bench, spoil, names):
    spoil(bench.site.circuit)
    assert failed(bench) == names


@pytest.mark.parametrize("time_us", [56_000, 224_000])
def test_a_cut_off_whose_time_has_halved_or_doubled_fails(bench, monkeypatch, time_us):
    monkeypatch.setattr(circuit, "CUT_OFF_US", time_us)
    bench.run(0.3)
    assert failed(bench) == ["cut-off drops after"]


def test_a_shorted_driver_is_found_without_opening_its_valve(bench):
    bench.site.circuit.shorted_driver = circuit.DOWN
    assert failed(bench) == ["coil drivers at rest"]
    assert bench.site.jack.openings == 0
    bench = Bench()
    bench.site.circuit.shorted_driver = circuit.DOWN
    bench.start().arm()
    bench.run(1)
    assert bench.site.jack.valve == -1  # which is what power would have done


def test_a_running_test_is_left_alone(bench):
    scanner = bench.start().site.logger.scanner
    with pytest.raises(InputError, match="in the middle of a test"):
        self_test(DirectPort(bench.site))
    assert bench.site.logger.scanner is scanner


def test_no_logger_and_an_old_one_are_told_apart(bench, monkeypatch):
    monkeypatch.delitem(commands._HANDLERS, "self_test")
    with pytest.raises(InputError, match="`loadstage deploy`"):
        self_test(DirectPort(bench.site))
    bench.site.cable.plugged = False
    with pytest.raises(InputError, match="No logger answers"):
        self_test(DirectPort(bench.site))


def test_the_command_prints_each_check_and_ends_with_the_outcome(loadstage, bench, monkeypatch):
    monkeypatch.setattr(port, "SerialPort", lambda name: DirectPort(bench.site))
    ran = loadstage("self-test")
    assert (ran.status, ran.out.endswith("passes its self-test.\n")) == (0, True)
    bench.site.circuit.press_stop()
    ran = loadstage("self-test", "--json")
    assert (ran.status, json.loads(ran.out)["passed"]) == (1, False)

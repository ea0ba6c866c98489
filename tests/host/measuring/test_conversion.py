import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import loadstage
from loadstage.measuring.gauges import GaugeSet
from loadstage.plan.rig import read_rig
from loadstage.simulator.sensors import Bridge
from tests.host.running import RIG, SCENARIO, Running

MORE = """
[[channel]]
name = "quarter"
input = "bridge5"
role = "strain"
bridge = { kind = "quarter", resistance = "120 ohm", gauge_factor = 2.1, lead = "4 ohm" }
temperature = { channel = "ground", per_degree = "6 microstrain", reference = "15 °C" }
[[channel]]
name = "half"
input = "bridge9"
role = "strain"
bridge = { kind = "half", resistance = "350 Ω", gauge_factor = 2.1, lead = "4 ohm" }
[[channel]]
name = "full"
input = "bridge29"
role = "strain"
bridge = { kind = "full", resistance = "120 ohm", gauge_factor = 2.1, lead = "4 ohm" }
[[channel]]
name = "wire"
input = "wire1"
role = "strain"
calibration.points = [["640 digits", "0 µε"], ["1640 digits", "4062 µε"]]
[[channel]]
name = "ground"
input = "thermistor1"
role = "temperature"
[[channel]]
name = "tip"
input = "loop2"
role = "other"
area = "100 cm2"
max_pressure = "300 bar"
[channel.calibration]
polynomial = [-150, 37.5]
from = "4 mA"
to = "20 mA"
unit = "bar"
due = 2020-01-31
[[channel]]
name = "dial"
input = "dial1"
role = "displacement"
[[channel]]
name = "beam"
input = "pot4"
role = "reference"
calibration.points = [["0 V/V", "0 mm"], ["1 V/V", "100 mm"]]
[[computed]]
name = "shaft"
sum = "load cell"
less = "tip"
[[computed]]
name = "head"
mean = ["head left", "dial"]
less = "beam"
weights = { "head left" = 0.990099, dial = 0.990099, beam = 0.990099 }
"""


def test_every_kind_of_channel_gives_the_hidden_truth(tmp_path):
    site = SCENARIO.site(seed=1)
    sensors = site.circuit.sensors
    sensors.instruments.bridges.update(
        bridge5=Bridge("quarter", 120, 4, 2.1, strain_per_degree=6e-6),
        bridge9=Bridge("half", 350, 4, 2.1),
        bridge29=Bridge("full", 120, 4, 2.1),
    )
    test = Running(tmp_path, rig=RIG + MORE, site=site)
    test.until_holding(1)
    sensors.degrees, sensors.beam_mm = 25, 0.4
    test.until_holding(2)
    test.run(20)
    test.session.request("stop")
    test.run(5)
    converter = test.session.logger.converter
    found = {name: column[-1] for name, column in converter.values(converter.rows).items()}
    for name in ("quarter", "half", "full", "wire"):
        assert found[name] == pytest.approx(sensors.strain(1) * 1e6, abs=1.2), name
    assert (found["ground"], found["logger temperature"]) == pytest.approx((25, 25), abs=0.1)
    assert found["logger supply"] == pytest.approx(24, abs=0.01)
    assert found["tip"] == pytest.approx(60, abs=0.1)  # 60 bar on 100 cm²
    assert found["shaft"] == pytest.approx(test.true_load_kN - 60, abs=0.2)
    assert found["head"] == pytest.approx(site.element.displacement_mm, abs=0.005)
    assert all(check.passed for check in test.session.logger.shunts.values())
    test.session.close()
    assert "The calibration of tip ran out on 2020-01-31." in loadstage.evaluate(test.path).notes


def test_without_a_load_cell_the_load_is_the_pressure_less_the_ram_s_friction(tmp_path):
    test = Running(tmp_path, rig=RIG.replace('role = "load"', 'role = "other"'))
    test.until_holding(2)
    test.run(20)
    assert test.true_load_kN == pytest.approx(200, rel=0.004)  # 1.5 % less without the friction


def test_a_polynomial_and_a_table_go_on_straight_beyond_their_ends(write):
    def cell(calibration):
        rig = RIG.replace('points = [["0 mV/V", "0 kN"], ["2 mV/V", "1000 kN"]]', calibration)
        return read_rig(write("rig.toml", rig)).channels[0].calibration

    curve = cell('polynomial = [1, 50, 2], from = "0 mV/V", to = "2 mV/V", unit = "t"')
    assert curve.value([1, 3]) / 9.80665 == pytest.approx([53, 109 + 58])
    table = cell('points = [["0 mV/V", "0 kN"], ["1 mV/V", "490 kN"], ["2 mV/V", "1 MN"]]')
    assert table.value([-0.1, 0.5, 1.5, 2.1]) == pytest.approx([-49, 245, 745, 1051])


def test_a_calibration_is_warned_of_two_weeks_before_it_runs_out(write):
    rig = read_rig(write("rig.toml", RIG + MORE))
    assert rig.calibration_warnings(datetime.date(2020, 1, 10)) == []
    assert "runs out" in rig.calibration_warnings(datetime.date(2020, 1, 20))[0].text


def test_a_single_gauge_that_is_re_seated_goes_on_from_its_last_reading():
    gauges = GaugeSet(["a"])
    assert gauges.movement_mm({"a": np.array([90.0, 99, np.nan])}, 3)[:2].tolist() == [0, 9]
    gauges.exclude("a")
    assert np.isnan(gauges.movement_mm({"a": np.array([50.0])}, 1)).all()
    gauges.include("a")
    assert gauges.movement_mm({"a": np.array([np.nan, 5, 7])}, 3)[1:].tolist() == [9, 11]


@given(st.lists(st.tuples(st.sampled_from("abc"), st.booleans(), st.floats(-20, 20)), max_size=8))
def test_no_order_of_excluding_and_re_seating_makes_a_jump(work):
    whole, single = GaugeSet("abcd"), GaugeSet("abcd")
    seats_mm, time_s = dict.fromkeys("abcd", 10.0), 0
    for name, used, seat_mm in [("a", True, 0), *work]:
        for gauges in (whole, single):
            (gauges.include if used else gauges.exclude)(name)
        seats_mm[name] = seats_mm[name] if used else seat_mm
        true_mm = 0.1 * np.arange(time_s, time_s := time_s + 3)
        read_mm = {name: true_mm + seat for name, seat in seats_mm.items()}
        assert whole.movement_mm(read_mm, 3) == pytest.approx(true_mm)
        for n in range(3):
            one = {name: column[n : n + 1] for name, column in read_mm.items()}
            assert single.movement_mm(one, 1) == pytest.approx([true_mm[n]])

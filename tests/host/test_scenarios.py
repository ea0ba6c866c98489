"""Each field scenario runs once. It must look like its printed test, and the evaluation must find
the simulator's hidden truth from the sensors' data alone. Its report must be whole in German.

Each scenario has one test, so that no two workers both run it.
"""

import copy

import numpy as np
import pytest

from benchmarks import frankfurt_anchors
from benchmarks.scenarios import creep_limit_miss, errors, pairs, run, run_on
from loadstage.evaluation import one_test
from loadstage.plan.report import ReportSettings
from loadstage.report.subject import Subject
from loadstage.report.writing import pages_of
from loadstage.session.preparing import prepare
from loadstage.simulator import scenarios
from loadstage.simulator.lapse import LapseSite

MP_KN, KP_PER_CM2_KPA = 9.80665, 98.0665
SEED = 7


@pytest.fixture
def ran(tmp_path):
    def ran(name):
        done = run(name, SEED, tmp_path / "test.loadstage")
        assert done.result.simulated
        test = one_test(tmp_path / "test.loadstage", None)
        german = ReportSettings(language="de").reader()
        pages_of(Subject(test, german), "")
        assert german.untranslated == []
        return done

    return ran


def near(printed, share=0.03):
    return pytest.approx(printed, rel=share)


def at_Mp(steps, load_Mp):
    return min(steps, key=lambda step: abs(step.load_kN - load_Mp * MP_KN))


def worst_percent(done, *quantities):
    return max(max(errors(done)[quantity]) for quantity in quantities)


def test_the_frankfurt_anchor(ran):
    done = ran("frankfurt-anchor")
    result, transfer = done.result, done.result.transfer
    positions_m = [station.position_m for station in transfer.stations]
    assert np.diff(positions_m) == pytest.approx([0.33] * 11)
    assert (result.proven_load_kN, result.failure_load_kN) == near((35 * MP_KN, 40 * MP_KN), 0.01)
    assert 35 * MP_KN < result.capacity_kN["at_creep"] < 40 * MP_KN
    assert transfer.steps[0].shaft_share < 0.7
    assert at_Mp(transfer.steps, 35).shaft_share == near(0.9)
    assert np.ptp(transfer.steps[-1].frictions_kPa) < 0.03 * transfer.steps[-1].shaft_kPa
    proven = copy.copy(done.truths[at_Mp(transfer.steps, 35).stage])
    gives_way = copy.copy(proven)
    proven.carry(0.0)
    gives_way.carry(gives_way.ground.failure_kN)
    assert 2 < proven.displacement_mm < 3.05
    assert gives_way.displacement_mm == near(15, 0.1)

    assert abs(creep_limit_miss(done)) <= 1
    found = errors(done)
    assert worst_percent(done, "bond force") < 3
    assert max(found["slip"]) < 0.05
    assert max(found["force"].later, found["force"].of_mean, found["friction"].later) < 3
    # At first the 3 % are missed, since deep neighbours differ by only 2.4 microstrain. Each has
    # 0.3 of noise in 7 readings at rest and 8 under load: 0.22 for the difference, or 0.5 kPa.
    assert max(abs(value - true) for _, value, true in pairs(done)["friction"][:22]) < 3 * 0.5


def test_the_frankfurt_pile(ran):
    done = ran("frankfurt-pile")
    result, steps = done.result, done.result.transfer.steps
    half, last = at_Mp(steps, 25), steps[-1]
    assert result.failure_load_kN == near(49.5 * MP_KN)
    assert half.head_mm < 2
    assert (half.tip_share, last.tip_share) == pytest.approx((0.13, 0.35), abs=0.01)
    assert (last.tip_kN, last.shaft_kN) == near((17 * MP_KN, 32.5 * MP_KN))
    assert (last.tip_kPa, last.shaft_kPa) == near((12.3 * KP_PER_CM2_KPA, 0.67 * KP_PER_CM2_KPA))
    assert last.tip_mm == near(80, 0.1)
    assert next(step for step in steps if step.shaft_kN > 0.98 * last.shaft_kN).head_mm < 12
    assert result.capacity_kN["creep_limit"] == pytest.approx(22 * MP_KN, abs=5 * MP_KN)

    assert abs(creep_limit_miss(done)) <= 1
    assert worst_percent(done, "tip", "shaft") < 3


def test_the_frankfurt_plate(ran):
    done = ran("frankfurt-plate")
    assert done.result.failure_load_kN / (np.pi * 0.2**2) == near(5.2 * KP_PER_CM2_KPA)
    plate = copy.copy(done.truths[6])
    plate.carry(plate.ground.failure_kN)
    assert plate.displacement_mm == near(20, 0.05)
    assert abs(creep_limit_miss(done)) <= 1


def test_the_frankfurt_soldier_pile(ran):
    done = ran("frankfurt-lateral")
    result, last = done.result, done.result.lateral.steps[-1]
    moved_mm = [at_Mp(result.stages, Mp).displacement_mm for Mp in (12, 52, 60)]
    assert moved_mm == near([1, 12, 24], 0.06)
    limits_kN = (
        result.failure_load_kN,
        *map(result.capacity_kN.get, ("van_der_veen", "creep_limit")),
    )
    assert limits_kN == near((60 * MP_KN, 60 * MP_KN, 48 * MP_KN))
    assert (last.resistance_kN, last.vertical_kN, last.depth_m) == near((50 * MP_KN, 7 * MP_KN, 1))
    assert worst_percent(done, "resistance", "depth") < 3
    assert max(errors(done)["heave"]) < 0.01


def test_the_frankfurt_cushion(ran):
    result = ran("frankfurt-cushion").result
    longest = max(result.stages, key=lambda stage: stage.end_s - stage.start_s)
    assert longest.end_s - longest.start_s >= 21 * 86_400
    assert longest.creep_mm_per_decade == near(0.3)
    moduli_MPa = (result.plate.deformation_MPa, result.plate.reloading_deformation_MPa)
    assert moduli_MPa == near((0.150 * KP_PER_CM2_KPA, 0.230 * KP_PER_CM2_KPA))
    assert result.capacity_kN["creep_limit"] is None


def test_the_tension_pile(ran):
    done = ran("tension-pile")
    transfer = done.result.transfer
    assert done.result.failure_load_kN == near(106 * MP_KN, 0.01)
    assert transfer.steps[-1].shaft_kPa == near(0.477 * KP_PER_CM2_KPA, 0.01)
    assert transfer.tangent.initial_kN == near(129_600 * 32, 0.01)
    assert abs(creep_limit_miss(done)) <= 1
    found = errors(done)
    assert max(*found["force"], found["friction"].later) < 3  # the first stage's friction can miss
    assert max(found["slip"]) < 0.05


@pytest.mark.parametrize("number", [3, 11, 14])
def test_an_anchor_of_the_frankfurt_site_shows_its_printed_loads(tmp_path, number):
    result = frankfurt_anchors.simulate(number, tmp_path).result
    proven_Mp, failure_Mp = frankfurt_anchors.PRINTED_MP[number - 1]
    assert result.proven_load_kN == near(proven_Mp * MP_KN, 0.005)
    assert result.failure_load_kN == (failure_Mp and near(failure_Mp * MP_KN, 0.005))


def test_gauges_that_die_on_site_are_left_out_of_a_record_and_named(tmp_path):
    scenario = scenarios.find("frankfurt-anchor")
    noise = np.random.default_rng(1)
    sensing = {
        **scenario.instruments.sensing,
        "bridge5": lambda _: 40e-6,
        "bridge8": lambda _: noise.normal(0, 300e-6),
    }
    instruments = type(scenario.instruments)(sensing=sensing)
    site = LapseSite(scenario.ground, scenario.hydraulics, SEED, instruments=instruments)
    site.circuit.sensors.broken.add("bridge2")
    done = run_on(site, prepare(scenario.plan_path, None), tmp_path / "test.loadstage")
    assert done.result.transfer.left_out == ["bond 2", "bond 5", "bond 8"]
    notes = " ".join(done.result.notes)
    for reason in ("it has no reading", "it does not follow the load", "it jumps about"):
        assert f"is left out: {reason}" in notes
    assert errors(done)["friction"].later < 3


def test_check_warns_of_a_channel_that_the_rig_lacks(loadstage, write):
    scenario = scenarios.find("frankfurt-pile")
    plan = scenario.plan_path.read_text("utf-8")
    assert "no channel" not in loadstage("check", scenario.plan_path).out
    misspelt = write("plan.toml", plan.replace('tip = "tip"', 'tip = "tipp"'))
    out = loadstage("check", misspelt, "--rig", scenario.rig_path).out
    assert 'no channel "tipp" in kN to evaluate. Did you mean "tip"?' in out

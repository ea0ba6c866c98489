import json
import re
from dataclasses import replace

import pytest
from pypdf import PdfReader

from loadstage.simulator import scenarios
from loadstage.simulator.site import RestingSite
from tests.host.running import SCENARIO, SHORT_PLAN, Running

DEMO = ("--headless", "--speed", "max", "--json")
RIG = ("--rig", SCENARIO.rig_path)


@pytest.fixture(autouse=True)
def _resting(monkeypatch):
    """It takes a third of the time. .ci/installed runs the demo as it is."""
    for name in ("anchor-pass", "anchor-creep-failure"):
        monkeypatch.setitem(
            scenarios.SCENARIOS, name, replace(scenarios.find(name), kind=RestingSite)
        )


def test_the_demo_passes_and_ends_with_its_report(loadstage, tmp_path):
    first = loadstage("demo", *DEMO, "--out", "a.db")
    result = json.loads(first.out)
    assert (first.status, result["verdict"], result["simulated"]) == (0, "pass", True)
    assert result["apparent_free_length_m"] == pytest.approx(9.3, rel=0.01)
    true_creep = SCENARIO.ground.creep_at(400)
    assert result["stages"][4]["creep_mm_per_decade"] == pytest.approx(true_creep, rel=0.1)
    assert not [note for note in result["notes"] if note.startswith("Stage")]
    assert first.out == loadstage("evaluate", "a.db", "--json").out
    verified = loadstage("verify", "a.db")
    assert verified.status == 0
    assert re.search(r"and (\d\d) of \1 decisions reproduced", verified.out)
    assert "Report: a.pdf" in first.err
    assert "PASS" in PdfReader(tmp_path / "a.pdf").pages[0].extract_text()


def test_the_same_seed_gives_the_same_result(loadstage, write, monkeypatch):
    short = replace(
        SCENARIO,
        plan_path=write(
            "plan.toml", SHORT_PLAN.replace("[test]", f"[test]\nrig = '{SCENARIO.rig_path}'")
        ),
    )
    monkeypatch.setitem(scenarios.SCENARIOS, "short", short)
    first, second, other = (loadstage("demo", "short", "--seed", n, *DEMO).out for n in (1, 1, 2))
    assert first == second != other


def test_the_creeping_anchor_fails_and_says_why(loadstage):
    ran = loadstage("demo", "anchor-creep-failure", *DEMO)
    result = json.loads(ran.out)
    assert (ran.status, result["verdict"]) == (0, "fail")
    assert result["reason"].startswith("Creep from 10 min to 30 min at 400 kN: 2.")
    assert result["reason"] in result["notes"]


def test_run_drives_the_simulated_logger_through_a_socket(loadstage, write, serve):
    plan = write("plan.toml", SHORT_PLAN)
    ran = loadstage("run", plan, *RIG, "--port", serve(), "--headless", "--arm", "--json")
    assert (ran.status, json.loads(ran.out)["verdict"]) == (0, "pass"), ran.err


def test_another_logger_than_the_rig_s_is_refused_and_leaves_no_record(
    loadstage, write, tmp_path, serve
):
    rig = write("rig.toml", SCENARIO.rig_path.read_text("utf-8").replace("51a10ad5", "ffffffff"))
    plan = write("plan.toml", SHORT_PLAN)
    ran = loadstage("run", plan, "--rig", rig, "--port", serve(), "--headless")
    assert (ran.status, "its calibrations may not apply" in ran.err) == (2, True)
    assert not list(tmp_path.glob("*.loadstage"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "bad.toml"], 'bad.toml, stage 1: there is no key "hodl"'),
        (["check", "none.toml"], "none.toml: there is no such file"),
        (["run", "plan.toml", "--headless"], "names no rig file"),
        (["run", "plan.toml", *RIG, "--headless", "--port", "no-such-port"], "does not exist"),
        (["run", "plan.toml", *RIG, "--headless", "--out", "bad.toml"], "never overwritten"),
        (["demo", "--headless", "--out", "bad.toml"], "bad.toml already exists"),
        (["demo", "anchor-pas"], 'Did you mean "anchor-pass"?'),
        (["demo", "--speed", "fast"], '"fast" is not a speed'),
        (["verify", "plan.toml"], "not a loadstage record"),
        (["new", "--procedure", "pti-proof", "--id", "A1"], "The plan needs test_load"),
    ],
)
def test_bad_input_names_its_cause_and_exits_with_2(loadstage, write, arguments, message):
    write("plan.toml", SHORT_PLAN)
    bad = write("bad.toml", SHORT_PLAN.replace("hold", "hodl"))
    ran = loadstage(*arguments)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err
    assert "hodl" in bad.read_text()


def test_check_gives_each_stage_s_least_and_longest_hold(loadstage, write):
    found = json.loads(loadstage("check", write("p.toml", SHORT_PLAN), *RIG, "--json").out)
    holds = [(s["load_kN"], s["min_hold_s"], s["max_hold_s"]) for s in found["stages"]]
    assert holds == [(20, 5, 5), (100, 30, 300), (200, 30, 30), (20, 5, 5)]
    assert found["least_duration_s"] == 118  # 70 s of holds, and 380 kN at 8 kN/s


def test_a_copied_procedure_can_be_changed_and_used(loadstage, tmp_path):
    assert loadstage("procedures", "pti-proof", "--out", "ours.toml").status == 0
    copy = tmp_path / "ours.toml"
    copy.write_text(copy.read_text("utf-8").replace('to = "10 min"', 'to = "12 min"'), "utf-8")
    made = loadstage("new", "--procedure", "ours.toml", "--id", "A1", "--test-load", "399 kN")
    assert "Not confirmed against the standard" in made.out
    assert "Not confirmed against the standard" in (tmp_path / "A1.toml").read_text("utf-8")
    top = json.loads(loadstage("check", "A1.toml", "--json").out)["stages"][6]
    assert (top["load_kN"], top["min_hold_s"]) == (399, 720)


def test_new_writes_a_sound_plan_for_every_procedure(loadstage):
    listed = loadstage("procedures").out.split("\n\n")[0].splitlines()
    assert len(listed) == 23
    for name in (line.split()[0] for line in listed):
        more = ["--set", "diameter=300 mm"] if name == "din-18134" else ["--test-load", "400 kN"]
        ran = loadstage("new", "--procedure", name, "--id", name, *more)
        assert (ran.status, ran.err) == (0, ""), name


@pytest.mark.usefixtures("plugged_in")
def test_an_interrupted_test_is_resumed_once_and_a_finished_one_is_not(loadstage, tmp_path, site):
    test = Running(tmp_path, site=site)
    test.until_holding(1)
    test.session.close()
    ran = loadstage("resume", test.path, "--headless", "--arm", "--json")
    assert (ran.status, json.loads(ran.out)["verdict"]) == (0, "pass"), ran.err
    assert loadstage("verify", test.path).status == 0
    ran = loadstage("resume", test.path, "--headless")
    assert (ran.status, "is a finished test" in ran.err) == (2, True)

import sqlite3

import pytest

import loadstage
from benchmarks.stepped import LoggerSession
from loadstage.engine.events import CrewChose
from loadstage.errors import Fault
from loadstage.record.interrupted import interrupted
from loadstage.record.reader import RecordReader
from loadstage.record.verification import verify
from loadstage.simulator.ports import DirectPort
from loadstage.simulator.sensors import Bridge
from tests.host.running import SHORT_PLAN, Running

LONG_HOLD = SHORT_PLAN.replace('movement = "0.01 mm", within = "30 s", max', 'min = "5 min", max')


@pytest.fixture
def test(tmp_path):
    return Running(tmp_path)


def kinds(path):
    return [entry.kind for batch in RecordReader(path).batches() for entry in batch]


def test_nothing_moves_until_the_pump_is_armed(tmp_path):
    test = Running(tmp_path, arm=False)
    test.run(30)
    assert test.site.jack.openings == 0
    test.session.request("arm")
    assert loadstage.evaluate(test.finish()).verdict == "pass"


def test_the_result_agrees_with_the_hidden_truth(test):
    test.until_holding(2)
    test.run(29)
    true_mm = test.site.element.displacement_mm
    result = loadstage.evaluate(test.finish())
    ground = test.site.element.ground
    datum_mm = 20 * ground.compliance_mm_per_kN
    assert result.stages[2].displacement_mm == pytest.approx(true_mm - datum_mm, abs=0.05)
    assert result.max_load_kN == pytest.approx(test.site.element.highest_kN, abs=0.2)


def test_a_pulled_cable_keeps_the_load_and_loses_no_scan(test):
    test.until(lambda: test.true_load_kN > 60)
    test.site.cable.plugged = False
    test.run(120)
    assert not test.session.logger.linked
    assert 60 < test.true_load_kN < 95  # 3 s more at 8 kN/s
    test.site.cable.plugged = True
    test.run(20)
    assert test.engine.pump == "off"
    assert 60 < test.true_load_kN < 95
    test.session.request("arm")
    verified = verify(test.finish())
    assert verified.notes == []
    assert verified.scans == pytest.approx(test.site.clock.now_s, abs=2)


def test_what_the_logger_no_longer_has_is_marked_as_a_gap(tmp_path):
    test = Running(tmp_path, LONG_HOLD)
    test.site.circuit.card.pull()
    test.until_holding(1)
    assert test.session.logger.card_news.text.endswith(
        "keeps only the last 11 min 17 s."
    )  # 40 kB of 59 bytes
    test.site.cable.plugged = False
    test.run(1000)
    test.site.cable.plugged = True
    test.run(30)
    test.session.close()
    assert "gap" in kinds(test.path)
    assert "never arrived" in verify(test.path).notes[0].text
    assert loadstage.evaluate(test.path).verdict == "incomplete"


def test_a_reboot_is_reported_and_needs_arming_again(test):
    test.until_holding(1)
    test.site.reboot()
    test.run(10)
    assert "The logger has restarted, with the pump off. The load is kept." in test.told
    assert (test.engine.pump, round(test.true_load_kN, -1)) == ("off", 100)
    test.session.request("arm")
    verified = verify(test.finish())
    assert verified.reproduced == verified.decisions


def test_a_broken_load_cell_trips_the_pump_until_it_is_mended_and_reset(test):
    test.until(lambda: test.true_load_kN > 60)
    test.site.circuit.sensors.broken.add("cell1")
    test.run(5)
    assert "Load cell has failed" in test.session.pump_news
    test.session.request("reset")
    test.run(2)
    assert test.engine.pump == "tripped"
    test.site.circuit.sensors.broken.clear()
    test.run(2)
    test.session.request("reset")
    test.run(2)
    test.session.request("arm")
    assert loadstage.evaluate(test.finish()).verdict == "pass"


def test_the_crew_may_unload_at_any_time(test):
    test.until_holding(1)
    test.session.request(CrewChose("unload"))
    result = loadstage.evaluate(test.finish())
    assert (result.verdict, test.true_load_kN < 2.1) == ("incomplete", True)


def test_a_full_disk_stops_the_pump_and_keeps_the_record(test):
    test.until(lambda: test.true_load_kN > 30)
    test.session.record._database.execute("PRAGMA max_page_count = 1")
    with pytest.raises(Fault, match="cannot be written: database or disk is full"):
        test.run(600)
    test.session.close()
    assert test.site.logger.pump.state == "off"
    assert verify(test.path).scans > 10


def test_a_resumed_test_keeps_the_warnings_of_earlier_holds_as_they_were_given(tmp_path):
    test = Running(
        tmp_path, SHORT_PLAN.replace('movement = "0.01 mm", within = "30 s", max', "min")
    )
    test.until_holding(1)
    test.run(150)
    test.site.circuit.sensors.moved_mm |= {"pot1": 0.1, "pot2": 0.1}
    test.until_holding(2)
    test.session.close()
    live = test.session.replay.decisions
    assert "slip" in [decision.figures.get("topic") for decision in live]
    test.session = LoggerSession(interrupted(test.path), DirectPort(test.site), test.path, True)
    assert test.session.replay.decisions == live
    test.engine = test.session.engine
    found = verify(test.finish())
    assert found.reproduced == found.decisions > len(live)


def test_a_closed_record_is_one_plain_file(test):
    path = test.finish()
    assert sorted(file.name for file in path.parent.iterdir()) == [
        "plan.toml",
        "rig.toml",
        path.name,
    ]
    assert sqlite3.connect(path).execute("PRAGMA journal_mode").fetchone() == ("delete",)


def test_a_hold_goes_on_while_the_laptop_is_away_and_the_card_has_every_scan(tmp_path):
    test = Running(tmp_path, LONG_HOLD)
    test.until_holding(1)
    test.site.cable.plugged = False
    test.run(1500)  # twice what the logger's memory holds
    test.site.cable.plugged = True
    test.until(lambda: test.engine.index == 2)
    test.session.request("arm")
    verified, result = verify(test.finish()), loadstage.evaluate(test.path)
    assert verified.notes == []
    assert verified.scans == pytest.approx(test.site.clock.now_s, abs=4)
    away = result.stages[1]
    assert away.rule_met_s - away.start_s == 300
    assert away.end_s - away.start_s > 1000


def test_scans_from_before_a_reboot_are_fetched_from_the_card(tmp_path):
    test = Running(tmp_path, LONG_HOLD)
    test.until_holding(1)
    test.site.cable.plugged = False
    test.run(100)
    made = test.site.logger.backlog.next
    test.site.run(1)
    test.site.reboot()
    test.site.cable.plugged = True
    test.run(20)
    test.session.close()
    entries = [entry for batch in RecordReader(test.path).batches() for entry in batch]
    second_boot = [n for n, entry in enumerate(entries) if entry.kind == "boot"][1]
    assert sum(entry.kind in ("scan", "logger") for entry in entries[:second_boot]) >= made - 2
    assert verify(test.path).notes == []


def test_a_plan_may_let_the_logger_top_up_without_the_laptop(tmp_path):
    plan = LONG_HOLD.replace(
        "[element]", 'unattended = { time = "1 h", stroke = "2 mm" }\n[element]'
    )
    test = Running(tmp_path, plan)
    test.until_holding(1)
    test.run(10)
    test.site.cable.plugged = False
    test.run(1000)
    assert test.true_load_kN == pytest.approx(100, rel=0.005)  # the leak would take 1.4 %
    test.site.cable.plugged = True
    assert loadstage.evaluate(test.finish()).verdict == "pass"


def test_a_logger_that_its_watchdog_restarted_must_be_reset(test):
    test.until_holding(1)
    test.site.hang(10)
    test.run(10)
    assert (test.engine.pump, "firmware stalled" in test.session.pump_news) == ("tripped", True)
    test.session.request("reset")
    test.run(2)
    test.session.request("arm")
    assert loadstage.evaluate(test.finish()).verdict == "pass"


def test_a_gauge_that_runs_out_of_stroke_is_re_seated_with_no_jump(tmp_path):
    test = Running(tmp_path, arm=False)
    sensors = test.site.circuit.sensors
    sensors.moved_mm["pot2"] = 79.0  # 8.5 mm are left
    test.run(5)
    test.session.request("arm")
    test.until(lambda: test.engine.pump == "tripped")
    assert "Out of stroke: head right" in test.session.pump_news
    test.session.request(CrewChose("exclude", "out of stroke", "head right"))
    test.run(3)
    sensors.moved_mm["pot2"] = -3.3
    test.run(3)
    for request in (CrewChose("include", "", "head right"), "reset", "arm"):
        test.session.request(request)
        test.run(3)
    test.until_holding(2)
    test.run(10)
    element = test.site.element
    datum_mm = test.engine.observer.history.datum_mm
    moved_mm = test.engine.observer.latest.displacement_mm + datum_mm
    assert moved_mm == pytest.approx(element.displacement_mm, abs=0.02)
    result = loadstage.evaluate(test.finish())
    assert (result.verdict, verify(test.path).notes) == ("pass", [])
    assert "The crew excluded head right: out of stroke." in result.notes


def test_a_person_may_pump(tmp_path):
    test = Running(tmp_path, arm=False)
    while test.engine.phase != "finished":
        test.run(1)
        step_kN = test.engine.stage.load_kN - test.true_load_kN
        test.site.element.carry(
            test.true_load_kN + max(-10, min(step_kN, 10)) * (abs(step_kN) > 0.2)
        )
    assert (loadstage.evaluate(test.finish()).verdict, test.site.jack.openings) == ("pass", 0)


def test_a_bridge_of_the_wrong_resistance_fails_the_shunt_check(test):
    test.site.circuit.sensors.instruments.bridges["bridge2"] = Bridge(ohms=120)
    test.run(5)
    assert [check.passed for check in test.session.logger.shunts.values()] == [
        True,
        False,
        True,
        True,
    ]
    assert any("bond 2 gives 120 Ω, not 350 Ω" in text for text in test.told)

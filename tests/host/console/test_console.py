import math
import shutil

import pytest

import loadstage
from loadstage.plan.plan_file import read_plan
from loadstage.plan.rig import read_rig
from loadstage.record.verification import verify
from tests.host.console.crew import Crew
from tests.host.running import SHORT_PLAN

AUTOMATIC, CONFIRMED, HAND = ["enter"], ["down", "enter"], ["down", "down", "enter"]


async def to_preflight(crew):
    await crew.press("n", "down", "enter", "enter", then="pre-flight")
    await crew.wait(5)


async def begin(crew, way):
    await to_preflight(crew)
    await crew.press("b", *way, then="Stages")
    await crew.wait(2)


def result_of(folder, name="S1"):
    verified = verify(folder / f"{name}.loadstage")
    assert verified.reproduced == verified.decisions
    return loadstage.evaluate(folder / f"{name}.loadstage")


def test_an_automatic_test_from_the_home_screen_and_then_the_next_anchor(folder):
    async def day(crew):
        crew.site.circuit.sensors.offsets_V["cell1"] = 3 / 1000 * 5e-3  # 3 kN
        await to_preflight(crew)
        await crew.press("z", "y", then="Zeroed")
        await crew.wait(62)
        await crew.see("this rig can resolve 0.01 mm in 30 s")
        await crew.press("b", *AUTOMATIC, then="Arm it to go to 20 kN")
        await crew.wait(10)
        assert crew.site.jack.openings == 0
        await crew.press("a", "y")
        await crew.until(lambda: False)
        await crew.see("S1: PASS (simulated)")
        await crew.press("enter", "e", then="The element's name")
        await crew.press("enter", "enter", then="S2 SIMULATED pre-flight")
        await crew.wait(3)
        await crew.press("z", "y", then="too much for a zero")
        await crew.press("q", "y", then="Finished here: 1")

    crew = Crew(folder).work(day)
    assert result_of(folder).verdict == "pass"
    assert crew.site.element.highest_kN == pytest.approx(200, rel=0.005)  # so the 3 kN were zeroed
    assert [path.name for path in folder.glob("*.loadstage*")] == ["S1.loadstage"]


def test_with_confirmation_no_stage_follows_unasked(folder):
    async def day(crew):
        await begin(crew, CONFIRMED)
        await crew.press("a", "y")
        for load_kN in (100, 200, 20):
            await crew.until(lambda: crew.engine.phase == "confirming")
            before_kN = crew.true_load_kN
            await crew.wait(30)
            assert crew.true_load_kN == pytest.approx(before_kN, rel=0.02)
            await crew.see(f"Go to {load_kN} kN?")
            await crew.press("n", "y")
        await crew.until(lambda: False)
        await crew.see("PASS")

    Crew(folder).work(day)
    assert not [note for note in result_of(folder).notes if "crew" in note]


def test_by_hand_pump_the_bar_says_how_far_and_each_hold_starts_by_itself(folder):
    async def day(crew):
        def pump():
            short_kN = crew.engine.stage.load_kN - crew.true_load_kN
            if abs(short_kN) > 0.3:
                crew.site.element.carry(crew.true_load_kN + max(-2, min(short_kN, 2)))

        await begin(crew, HAND)
        await crew.see("Pump 20 kN, to 20 kN. On the gauge: 14 bar, now 0.")
        await crew.press("a")
        await crew.until(lambda: False, pump)
        await crew.see("PASS")

    crew = Crew(folder).work(day)
    assert (result_of(folder).verdict, crew.site.jack.openings) == ("pass", 0)


BY_HAND = SHORT_PLAN.replace('"30 s", max', '"2 min", max').replace('"5 s"', '"1 min"')
BY_HAND = BY_HAND.replace('from = "10 s", to = "30 s"', 'from = "2 min", to = "5 min"')


async def read(crew, dial, after_s=0, then=""):
    """At the bell, and typed 8 s later."""
    rung = crew.bells
    crew.clock_s += after_s
    await crew.settle()
    assert crew.bells > rung or not after_s
    crew.clock_s += 8
    await crew.press("enter")
    await crew.write(dial, then=then)
    crew.clock_s -= 8 * bool(after_s)


def test_without_a_logger_readings_are_typed_checked_and_corrected(folder):
    (folder / "S1.toml").write_text(BY_HAND, "utf-8")

    async def day(crew):
        await crew.press("n", "down", "enter", "down", "enter", then="Bring the load to 20 kN")
        await read(crew, "10.00 20,00", then="Next reading in 1 min")
        await read(crew, "10.00 20.02", 60, then="Bring the load to 100 kN")
        await read(crew, "14.00 24.00")
        await read(crew, "14.30 24.90", 60, then="which is sudden. Keep this reading?")
        await crew.press("n")
        await crew.write("14.03 24.03")
        await read(crew, "14.04 24.04", 60, then="0.040 mm in the last 2 min")
        await read(crew, "14.04 24.04", 60, then="Bring the load to 200 kN")
        await read(crew, "19.00 29.00")
        for dial, after_s in (("19.05", 60), ("19.01", 60), ("19.13", 60)):
            await read(crew, f"{dial} 2{dial[1:]}", after_s)
        await crew.press("c", "down", "enter")
        await crew.write("19.10 29.10", "digits swapped", then="is corrected")
        await read(crew, "19.25 29.25", 120, then="Bring the load to 20 kN")
        await read(crew, "10.40 20.40")
        await read(crew, "10.40 20.40", 60, then="S1: PASS")

    Crew(folder).work(day)
    result = result_of(folder)
    assert result.checks[0].value == pytest.approx(0.15)  # 0.24 as first typed, which would fail
    assert [stage.rule_met_s - stage.start_s for stage in result.stages] == [60, 180, 300, 60]
    assert any(
        "from 200 kN, 24.01 mm to 200 kN, 24.1 mm: digits swapped" in n for n in result.notes
    )


def test_a_test_is_resumed_after_a_kill_with_no_scan_lost(folder, tmp_path):
    async def morning(crew):
        await begin(crew, AUTOMATIC)
        await crew.press("a", "y")
        await crew.until(lambda: crew.engine.index == 2 and crew.engine.observer.hold)
        # What a kill leaves: the files as they are, and a logger that was told nothing.
        shutil.copytree(folder, tmp_path / "killed")
        crew.site.cable.plugged = False

    async def afternoon(crew):
        await crew.see("Waiting to be resumed: S1")
        await crew.press("r", "enter", then="Stages")
        await crew.wait(15)
        assert (crew.engine.pump, crew.true_load_kN > 195) == ("off", True)
        await crew.see("Arm it to go to 20 kN")
        await crew.press("enter", "a", "y")
        await crew.until(lambda: False)
        await crew.see("PASS")

    site = Crew(folder).work(morning).site
    site.run(900)
    site.cable.plugged = True
    Crew(tmp_path / "killed", site).work(afternoon)
    assert result_of(tmp_path / "killed").verdict == "pass"
    verified = verify(tmp_path / "killed/S1.loadstage")
    assert (verified.notes, verified.scans) == ([], pytest.approx(site.clock.now_s, abs=4))


@pytest.mark.parametrize("keys", [[], ["u"], ["w", "a"], ["question_mark"], ["g"], ["q"], ["5"]])
def test_one_key_stops_the_pump_from_every_screen_and_dialog(folder, keys):
    async def day(crew):
        await begin(crew, AUTOMATIC)
        await crew.press("a", "y")
        await crew.until(lambda: crew.true_load_kN > 40)
        await crew.press(*keys, "escape")
        await crew.wait(1)
        assert crew.site.logger.pump.state == "off"
        await crew.see("PUMP OFF")
        await crew.press("a", "y")
        await crew.wait(2)
        await crew.press("space")
        await crew.wait(1)
        assert crew.site.logger.pump.state == "off"

    Crew(folder).work(day)


def test_pause_extend_note_override_and_abort_are_recorded_with_their_reasons(folder):
    async def day(crew):
        await begin(crew, AUTOMATIC)
        await crew.press("a", "y")
        await crew.until(lambda: crew.true_load_kN > 50)
        await crew.press("p", then="Paused")
        await crew.wait(300)
        assert crew.true_load_kN < 65
        await crew.press("p", "y")
        await crew.until(lambda: crew.engine.observer.hold)
        await crew.press("e")
        await crew.write("10", "engineer asked")
        await crew.wait(500)
        await crew.see("Holding, as extended")
        await crew.press("w")
        await crew.write("[b]lorry 5 kN", then="The crew noted: [b]lorry 5 kN")
        await crew.press("n", "enter", then="This is needed")
        await crew.write("seen enough")
        await crew.press("y")
        await crew.until(lambda: crew.engine.observer.hold)
        await crew.press("q", then="stay on the jack")
        await crew.press("n", "x")
        await crew.write("rain")
        await crew.press("y", then="INCOMPLETE")

    crew = Crew(folder).work(day)
    notes = " ".join(result_of(folder).notes)
    for told in (
        "paused",
        "by 10 min: engineer asked",
        "early: seen enough",
        "aborted the test: rain",
    ):
        assert told in notes
    assert crew.true_load_kN > 190


def test_an_alarm_rings_until_it_is_heard_and_a_lost_link_comes_back(folder):
    async def day(crew):
        await begin(crew, AUTOMATIC)
        await crew.press("a", "y")
        await crew.until(lambda: crew.true_load_kN > 40)
        crew.site.cable.plugged = False
        await crew.wait(5)
        await crew.see("NO LINK")
        assert crew.app.screen.query_one("#figures").has_class("stale")
        crew.site.cable.plugged = True
        await crew.wait(5)
        await crew.see("ALARM 1 of 2: The logger has fallen silent")
        rung = crew.bells
        for _ in range(12):
            crew.app.screen.redraw()
        assert crew.bells == rung + 2
        await crew.press("enter", "enter", then="link ok")
        assert "ALARM" not in crew.screen()

    Crew(folder).work(day)


def test_a_drifting_beam_fails_the_pre_flight_and_beginning_then_needs_a_reason(folder):
    (folder / "S1.toml").write_text(SHORT_PLAN.replace("0.01 mm", "0.005 mm"), "utf-8")

    async def day(crew):
        def sun():
            crew.site.circuit.sensors.beam_mm = 0.0003 * crew.site.clock.now_s

        await to_preflight(crew)
        await crew.until(lambda: crew.site.clock.now_s > 70, sun)
        await crew.see("Cannot resolve 0.005 mm in 30 s: the gauges drift 0.009 mm")
        await crew.press("b", "enter", then="Begin in spite of this?")
        await crew.write("no shade", then="Stages")
        await crew.press("q", "y", then="Waiting to be resumed")

    Crew(folder).work(day)
    assert any("no shade" in note for note in result_of(folder).notes)


def test_forms_write_the_rig_and_the_plan_that_the_commands_use(tmp_path):
    async def day(crew):
        await crew.press("i", "enter")
        await crew.write("e661", "", "", "750", "", "", "", "", "600 kN", then="has no unit")
        await crew.press(*["up"] * 5, "end", "k", "N", "ctrl+s", "down", "enter")
        await crew.write(
            "cell", "cell1", "load", "0 mV/V = 0 kN; 2 mV/V = 100 t", "K 1", "2031-01-02"
        )
        await crew.press("ctrl+s", "end", "enter", then="nothing measures movement")
        await crew.press("enter", "up", "enter")
        await crew.write("head", "dial1", "displacement", "", "", "", "yes")
        await crew.press("ctrl+s", "end", "enter", then="site folder")
        await crew.press("n", "end", "enter")
        await crew.write("A 1", "399 kN")
        await crew.press("ctrl+s", then="A 1: 9 stages up to 399 kN")

    Crew(tmp_path).work(day)
    rig, plan = read_rig(tmp_path / "rig.toml"), read_plan(tmp_path / "A-1.toml")
    assert (rig.jack.max_load_kN, rig.channels[1].reversed) == (750, True)
    assert math.isclose(rig.channels[0].calibration.highest, 980.665)
    assert (plan.plan.procedure, plan.rig_path.name) == ("pti-proof", "rig.toml")


def test_a_schedule_shows_what_is_done_and_gives_each_anchor_its_load(folder):
    (folder / "anchors.csv").write_text(
        "Anchor;Test load [kN];Row\nS1;200;a\nS2;180,5;a\n", "utf-16"
    )

    async def day(crew):
        await begin(crew, AUTOMATIC)
        await crew.press("a", "y")
        await crew.until(lambda: False)
        await crew.see("PASS")
        await crew.press("enter", "s", then="1 of 2 done")
        await crew.see("S1 200 kN ✓ done: PASS")
        await crew.press("enter", then="S2: 4 stages up to 180.5 kN")

    Crew(folder).work(day)


def test_a_plan_in_kips_and_german_is_shown_so_and_the_crew_s_choice_is_remembered(folder):
    asked = '[report]\nlanguage = "de"\nunits = "kip, in"\n'
    (folder / "S1.toml").write_text(SHORT_PLAN + asked, "utf-8")

    async def day(crew):
        await crew.press("n", "down", "enter", "enter", then="Vorprüfung")
        await crew.wait(5)
        await crew.see("Höchstkraft 44,96 kip")
        await crew.press("b", *AUTOMATIC, then="Laststufen")
        await crew.wait(2)
        await crew.press("a", "j")
        await crew.until(lambda: crew.engine.index == 1 and crew.engine.observer.hold)
        await crew.wait(10)
        await crew.see("Esc STOPP")
        assert (crew.app.words.untranslated, " kN" in crew.screen()) == ([], False)
        await crew.press("f", then="22.48 kip")
        await crew.press("f", "q", "j", then="Anzeige in kN und mm")

    async def next_day(crew):
        await crew.see("Neuer Versuch")

    Crew(folder, preferences=folder / "console.json").work(day)
    Crew(folder, preferences=folder / "console.json").work(next_day)

"""Field sheets with one everyday mistake or blemish each. Their figures are made up, and the
right answer to each was worked out by hand."""

import math
from pathlib import Path

import pytest

import loadstage
from loadstage.messages import Reader
from loadstage.report.text import result_lines

SHEETS = Path(__file__).parents[2] / "samples" / "verdicts"
PLANS = {"stuck-dial": "iso", "early-plunge": "ice", "no-zero-reading": "ice"}
PLANS |= {"load-spike": "pile", "softening": "pile"}


def of(name):
    (sheet,) = (path for path in SHEETS.glob(f"{name}.*") if path.suffix != ".toml")
    own = sheet.with_suffix(".toml")
    return loadstage.evaluate(
        sheet, own if own.exists() else SHEETS / f"{PLANS.get(name, 'pti')}.toml"
    )


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("failed-then-retested", 3.0),
        ("passed-then-failed", 3.0),
        ("dial-reset", 3.0),
        ("early-plunge", 66.0),
        ("reference-offset", 3.104),
    ],
)
def test_what_is_over_its_limit_has_failed(name, value):
    result = of(name)
    assert result.verdict == "fail"
    assert [check.value for check in result.checks if check.passed is False] == [value]


def test_pulling_out_after_the_criterion_s_time_fails():
    result = of("late-pull-out")
    assert (result.verdict, result.failure_load_kN, result.proven_load_kN) == ("fail", 400, None)
    assert "59.5 mm from 10 min to 30 min" in result.reason


@pytest.mark.parametrize(
    ("name", "cause", "way_out"),
    [
        ("dial-reset-in-two-rows", "is 1.80 mm, over the limit", "repeat the hold in full"),
        ("wrong-digit", "is 1.25 mm, over the limit", "repeat the hold in full"),
        ("stuck-dial", '"Dial 2" stands still', "Free or reset the gauge"),
        ("sagging-load", "The load has sagged, which hides 0.38 mm", "keep the load up"),
        ("hole-in-the-hold", "none near 10 min into the hold. See line 17", "Add the readings"),
        ("no-zero-reading", "from line 2, under 250 kN, and lacks about 1 mm", "before loading"),
    ],
)
def test_without_evidence_there_is_no_pass_and_the_reason_says_why(name, cause, way_out):
    result = of(name)
    assert result.verdict == "incomplete"
    assert cause in result.reason
    assert way_out in result.reason


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("minute-one", 6.09),
        ("astm-times", 0.201 * 25.4),
        ("at-the-limit", 0.040 * 25.4),
        ("proportional-creep", 0.002 * 25.4),
        ("no-unloading", 0.040 * 25.4),
    ],
)
def test_a_sound_test_as_crews_record_it_passes_without_a_warning(name, value):
    result = of(name)
    assert (result.verdict, result.warnings) == ("pass", [])
    assert result.checks[0].value == pytest.approx(value)


@pytest.mark.parametrize("name", ["failed-then-retested", "passed-then-failed"])
def test_both_attempts_stay_in_the_result(name):
    result = of(name)
    assert [stage.attempt for stage in result.stages] == [1] * 9 + [2] * 9
    assert all(stage.planned for stage in result.stages)
    assert codes(result) == ["attempts"]


def test_an_attempt_that_slipped_below_the_test_load_is_a_warning():
    result = of("slipped-then-retested")
    assert (result.verdict, result.stages[-1].attempt) == ("pass", 2)
    (warning,) = result.warnings
    slipped = result.stages[warning.stage]
    assert (warning.code, slipped.load_kN, slipped.planned) == ("giving-way", 340, False)


def test_a_load_over_the_tendon_s_limit_is_the_first_thing_after_the_verdict():
    result = of("overload")
    assert (codes(result), result.proven_load_kN) == (["overload"], 400)
    assert "800 kN at line 14, which is above 668 kN" in result_lines(result, Reader())[2]


def test_stages_past_the_plan_are_kept_and_give_the_capacity():
    result = of("past-the-plan")
    assert [s.load_kN for s in result.stages if not s.planned] == [1750, 2000, 2250]
    assert result.capacity_kN["davisson"] == pytest.approx(1849, abs=1)
    assert (result.verdict, result.rebound_mm, result.proven_load_kN) == ("pass", 6, 1500)


def test_loads_that_are_not_the_plan_s_are_stages_all_the_same():
    result = of("loads-off-plan")
    top = result.stages[5]
    assert (len(result.stages), top.load_kN, top.displacement_mm) == (12, 1560, 6.4)
    assert (result.rebound_mm, result.proven_load_kN) == (3.12, None)


def test_one_wild_load_is_no_stage_and_proves_nothing():
    result = of("load-spike")
    found = [(stage.load_kN, round(stage.displacement_mm, 2)) for stage in result.stages]
    assert found == [(100, 1.1), (200, 2.1), (300, 3.1)]
    assert (result.max_load_kN, result.proven_load_kN, codes(result)) == (300, None, ["wild-load"])


def test_a_load_that_falls_as_the_pile_plunges_gives_no_rebound():
    result = of("softening")
    assert (result.rebound_mm, result.cycles) == (None, [])
    assert any("went on while the load fell" in note for note in result.notes)


def sheet_with(write, change):
    """The sound anchor of the overload sheet, without the overload."""
    head, *lines = (SHEETS / "overload.csv").read_text().splitlines()
    rows = [[float(cell) for cell in line.split(",")] for line in lines if ",800," not in line]
    text = "".join("{:g},{:g},{:.2f}\n".format(*change(*row)) for row in rows)
    return loadstage.evaluate(write("sheet.csv", f"{head}\n{text}"), SHEETS / "pti.toml")


@pytest.mark.parametrize("minute", [5, 12, 13, 14, 15, 16, 17, 18])
@pytest.mark.parametrize("off_mm", [-3, 3, 10])
def test_a_wrong_digit_that_cannot_change_the_outcome_is_only_a_note(write, minute, off_mm):
    result = sheet_with(write, lambda t, kN, mm: (t, kN, mm + off_mm * (t == minute)))
    assert (result.verdict, result.warnings) == ("pass", [])
    assert sum("That reading is left out" in note for note in result.notes) == 1


def test_a_ram_that_is_out_of_stroke_has_not_brought_the_load(write):
    result = sheet_with(write, lambda t, kN, mm: (t, kN, mm - 2.15 * (12 <= t <= 22)))
    assert result.verdict == "incomplete"
    assert "may not have reached the element" in result.reason


def test_a_dial_that_has_left_the_head_passes_nothing(write):
    result = sheet_with(write, lambda t, kN, mm: (t, kN, 21.64 if t >= 12 else mm))
    assert result.verdict != "pass"


ISO_MINUTES = (0, 1, 2, 3, 4, 5, 7, 10, 15, 20, 30)


@pytest.mark.parametrize(("minute", "lost_mm"), [(15, 0.5), (20, 0.8), (30, 0.4)])
def test_a_dial_that_is_knocked_back_in_an_extended_hold_passes_no_failing_anchor(
    write, minute, lost_mm
):
    """It creeps 2.55 mm per decade, and the limit is 2."""
    steps = [(n, kN, 0.056 * (kN - 40)) for n, kN in enumerate((40, 160, 220, 280, 340))]
    hold = [
        (5 + t, 400, 21 + 2.55 * math.log10(max(t, 0.5)) - lost_mm * (t >= minute))
        for t in ISO_MINUTES
    ]
    rows = [*steps, *hold, (36, 40, hold[-1][2] - 20.2)]
    text = "time_min,load_kN,displacement_mm\n" + "".join(
        f"{t},{kN},{mm:.2f}\n" for t, kN, mm in rows
    )
    result = loadstage.evaluate(write("sheet.csv", text), SHEETS / "iso.toml")
    assert result.verdict in ("incomplete", "fail")


def test_steps_at_minute_0_and_a_hold_from_minute_1_are_an_ordinary_sheet(write):
    steps = [(0, kN, 0.056 * (kN - 15)) for kN in (15, 75, 150, 226, 301, 361)]
    hold = [(t, 400, 21.7 + 0.4 * math.log10(t)) for t in (1, 2, 3, 4, 5, 6, 10)]
    rows = [*steps, *hold, (0, 15, 0.6), (0, 300, 16.5)]  # the last is a lock-off
    text = "time_min,load_kN,displacement_mm\n" + "".join(
        f"{t},{kN},{mm:.2f}\n" for t, kN, mm in rows
    )
    result = loadstage.evaluate(write("sheet.csv", text), SHEETS / "pti.toml")
    assert (result.verdict, result.checks[0].value, result.warnings) == ("pass", 0.4, [])


def test_a_pile_that_reloads_stiffly_has_lost_no_movement(write):
    """Steps of 1.0, 1.5, 2.0 and 2.5 mm, and only 2.4 mm for the whole reloading."""
    stages = [(250, 1, 30), (500, 2.5, 30), (750, 4.5, 30), (1000, 7, 60), (0, 4.6, 60)]
    stages += [(1000, 7, 360), (1250, 9, 60), (1500, 11.5, 360)]
    rows = [f"{t},{kN},{mm}\n" for kN, mm, end in stages for t in range(0, end + 1, 15)]
    sheet = write("sheet.csv", "time_min,load_kN,displacement_mm\n0,0,0\n" + "".join(rows))
    assert loadstage.evaluate(sheet, SHEETS / "ice.toml").verdict == "pass"


def test_a_result_can_be_read_back_from_its_json():
    result = of("overload")
    text = result.model_dump_json()
    assert type(result).model_validate_json(text).model_dump_json() == text


def test_a_lock_off_straight_from_the_test_load_ends_the_unloading(write):
    plan = '[test]\nkind = "anchor"\n[[stage]]\nload = ["40 kN", "200 kN"]\n'
    plan += '[[stage]]\nload = "400 kN"\n'
    plan += 'accept = { from = "1 min", to = "5 min", movement = "1 mm" }\n'
    plan += '[[stage]]\nload = "280 kN"\naction = "lock-off"\n[[stage]]\nload = "0 kN"\n'
    rows = "0,40,0\n1,200,10\n2,400,23\n3,400,23.1\n7,400,23.2\n8,280,16\n9,0,15.5\n"
    sheet = write("sheet.csv", f"time_min,load_kN,displacement_mm\n{rows}")
    result = loadstage.evaluate(sheet, write("plan.toml", plan))
    assert (result.verdict, result.anchor.lock_off_kN, result.rebound_mm) == ("pass", 280, 7.2)

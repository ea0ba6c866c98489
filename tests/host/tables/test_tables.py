import pytest

import loadstage

ANCHOR = """
[test]
kind = "anchor"
[[stage]]
load = "100 kN"
[[stage]]
load = "400 kN"
accept = { from = "2 min", to = "5 min", movement = "0.20 mm" }
"""
BY_HAND = (
    "time_min,load_kN,displacement_mm\n0,100,0\n1,100,0.01\n2,400,2.00\n4,400,2.10\n7,400,{}\n"
)


def test_the_kentledge_test_of_1908_has_five_stages_and_a_rebound_of_5_7_mm(public_data, write):
    plan = write("pile.toml", '[test]\nkind = "pile"')
    result = loadstage.evaluate(public_data("kentledge-1908.csv"), plan)
    loads_kg = [stage.load_kN / 9.80665e-3 for stage in result.stages]
    assert loads_kg == pytest.approx([30, 1035, 1270, 1740, 330], abs=0.01)
    assert (result.rebound_mm, result.verdict) == (5.7, "none")


@pytest.mark.parametrize(("last_mm", "verdict"), [("2.30", "pass"), ("2.31", "fail")])
def test_a_field_sheet_is_judged_by_the_standard_s_formula(write, last_mm, verdict):
    result = loadstage.evaluate(write("t.csv", BY_HAND.format(last_mm)), write("p.toml", ANCHOR))
    assert result.verdict == verdict
    assert [(stage.start_s, stage.end_s) for stage in result.stages] == [(0, 60), (120, 420)]


def test_a_sheet_that_ends_too_soon_passes_nothing(write):
    table = write("t.csv", BY_HAND.format("2.2").replace("7,400", "5,400"))
    assert loadstage.evaluate(table, write("p.toml", ANCHOR)).verdict == "incomplete"


def test_a_table_without_times_is_a_curve(write):
    result = loadstage.evaluate(write("t.csv", "load_kN,displacement_mm\n100,1\n200,3\n0,1.2\n"))
    assert [(s.load_kN, s.start_s) for s in result.stages] == [(100, None), (200, None), (0, None)]
    assert result.rebound_mm == 1.8


def test_a_plate_s_pressure_stands_for_the_load(write):
    plan = write("p.toml", '[test]\nkind = "plate"\n[element]\ndiameter = "300 mm"')
    result = loadstage.evaluate(write("t.csv", "pressure_MPa,displacement_mm\n0.5,4\n"), plan)
    assert result.max_load_kN == pytest.approx(35.34, abs=0.005)  # DIN 18134's own figure


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_s,load,displacement_mm\n0,1,1\n", '"load" names no unit'),
        ("time_s,load_kN,displacement_mm\n0,1,1\n5,1,l.2\n", 'line 3, "displacement_mm": "l.2"'),
        ("time_s,load_kN,displacement_mm\n9,1,1\n5,1,2\n", "line 3: the time goes back"),
        ("a,b\n1,2\n", "has no heading with a load and a displacement"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(write, text, message):
    with pytest.raises(loadstage.InputError) as refused:
        loadstage.evaluate(write("t.csv", text))
    assert message in str(refused.value)


@pytest.mark.parametrize(
    "heading", ["load_kN", "Load K N", "Load (kN)", "Last in kN", "F force/kN"]
)
def test_the_unit_comes_from_the_heading(write, heading):
    assert (
        loadstage.evaluate(write("t.csv", f"{heading},displacement_mm\n40,1\n")).max_load_kN == 40
    )

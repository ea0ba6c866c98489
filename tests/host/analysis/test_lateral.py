import pytest

from loadstage import evaluate
from loadstage.messages import Reader
from loadstage.report.text import lateral_lines

MP_KN = 9.80665
# The soldier pile of Frankfurt: 60 Mp on the jack, 50 Mp of earth resistance, and V of 7 Mp.
TABLE = """\
load [Mp],displacement [mm],H [Mp],V [Mp],far [mm],near [mm]
0,0,0.5,0,20,10
12,1,2.3,0.3,20,10.1
52,12,9.0,5,20.5,13
60,24,10.5,7,21,17
"""
HEIGHTS = 'pin_height = "5.6 m"\njack_height = "0.1 m"\n'  # ours; none were printed
HEAVE = 'heave = [{ name = "far", position = "2 m" }, { name = "near", position = "0.3 m" }]\n'


@pytest.fixture
def of_plan(write):
    def result(lateral, table=TABLE, kind="lateral"):
        plan = f'[test]\nkind = "{kind}"\n[element]\nlength = "1.5 m"\n[lateral]\n{lateral}'
        return evaluate(write("t.csv", table), write("t.toml", plan))

    return result


def test_equilibrium_gives_the_printed_resistance_at_the_lower_third_point(of_plan):
    result = of_plan(f'bearing = "H"\nvertical = "V"\n{HEIGHTS}{HEAVE}')
    last = result.lateral.steps[-1]
    assert (last.resistance_kN, last.vertical_kN) == pytest.approx((50 * MP_KN, 7 * MP_KN))
    assert last.depth_m == pytest.approx(2 / 3 * 1.5)
    assert [(h.name, h.heave_mm) for h in last.heaves] == [("near", 7), ("far", 1)]
    assert lateral_lines(result, Reader())[-2] == "Heave at 0.30 m, mm        0.10    3.00    7.00"


@pytest.mark.parametrize(
    ("lateral", "table", "words"),
    [
        ('bearing = "h1"\n', TABLE, 'there is no channel "h1"'),
        ('bearing = "H"\n', TABLE.replace("10.5", "70"), "it would push with the jack"),
        (HEAVE, TABLE, "needs lateral.resistance or lateral.bearing"),
    ],
)
def test_a_resistance_that_the_channels_cannot_give_is_empty(of_plan, lateral, table, words):
    result = of_plan(lateral, table)
    assert result.lateral.steps[-1].resistance_kN is None
    assert any(words in note for note in result.notes)


def test_a_resistance_below_the_pile_has_no_depth(of_plan):
    result = of_plan(f'bearing = "H"\n{HEIGHTS}', TABLE.replace("10.5", "30"))
    assert [step.depth_m is None for step in result.lateral.steps] == [False, False, True]
    assert any("left out of stage 3" in note for note in result.notes)


def test_settings_for_another_kind_of_test_are_not_passed_over_in_silence(of_plan):
    assert '[lateral] needs kind = "lateral".' in of_plan('bearing = "H"', kind="pile").notes


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('[lateral]\nresistance = "E"\nbearing = "H"', "Keep one"),
        ('[lateral]\npin_height = "1 m"', "Give both"),
        ('[lateral]\npin_height = "1 m"\njack_height = "2 m"', "below the pin"),
        ('[transfer]\nkeep = "A"\nleave_out = "A"', "Remove one"),
        ("[transfer]\ngauge = [" + '{ name = "A", position = "1 m" },' * 2 + "]", "listed twice"),
    ],
)
def test_settings_that_contradict_each_other_are_refused(loadstage, write, table, words):
    ran = loadstage("check", write("t.toml", f'[test]\nkind = "lateral"\n{table}'))
    assert ran.status == 2
    assert words in ran.err

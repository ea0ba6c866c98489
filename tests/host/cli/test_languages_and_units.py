"""Commands answer in the user's language and units. JSON never does."""

import json

import pytest

from loadstage.cli import main
from loadstage.evaluation import one_test
from loadstage.messages import sentence
from loadstage.plan import overview, procedure, template
from loadstage.plan.model import Plan
from loadstage.plan.plan_file import read_plan
from loadstage.plan.report import ReportSettings

KIPS = """
[test]
kind = "pile"
test_load = "100 kip"
[element]
max_load = "120 kip"
[[stage]]
load = ["50 %", "100 %"]
hold = { min = "5 min" }
accept = { from = "1 min", to = "5 min", movement = "0.04 in" }
"""
GERMAN = '[report]\nlanguage = "de"\n'
SHEET = """time [min],load [kip],displacement [in]
0,0,0
1,50,0.100
2,50,0.105
6,50,0.110
7,100,0.250
8,100,0.260
12,100,0.280
"""


@pytest.fixture
def answer(capsys):
    def answer(*arguments, status=0):
        with pytest.raises(SystemExit) as ended:
            main([*map(str, arguments)])
        assert ended.value.code == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return answer


def test_a_plan_in_kips_answers_in_kips(answer, write):
    plan = write("p.toml", KIPS)
    checked = answer("check", plan)
    assert "Overload trip: 120 kip" in checked
    assert "at most 0.04 in" in checked
    judged = answer("evaluate", write("s.csv", SHEET), "--plan", plan)
    assert "kN" not in judged.replace("1 kip was taken as 4.44822 kN", "")
    assert "mm" not in judged


def test_options_go_before_the_plan(answer, write):
    plan = write("p.toml", KIPS + GERMAN)
    assert "Überlastabschaltung: 120 kip" in answer("check", plan)
    assert "Overload trip: 533.8 kN" in answer("check", plan, "--units", "kN", "--language", "en")


def test_json_stays_in_english_and_kN(answer, write):
    plan = write("p.toml", KIPS + GERMAN)
    stage = json.loads(answer("check", plan, "--json", "--units", "t"))["stages"][1]
    assert stage["load_kN"] == pytest.approx(444.822, abs=1e-3)
    assert stage["rule"] == "movement from 1 min to 5 min at most 1.016 mm"


@pytest.mark.parametrize(
    ("wrong", "right", "said"),
    [
        (
            '"90.5 kip"',
            '"120 kip"',
            "Stufe 2: 100 kip liegt über der Grenzlast des Bauteils von 90,5",
        ),
        ("max_lod", "max_load", "Ist „max_load“ gemeint?"),
        ('"5 min", times = 11 }', '"5 min" }', "höchstens 10"),
        ('"100 kip"\nunattended = { time = "91 d", stroke = "1 in" }', '"100 kip"', "90 d"),
        ('"pile2"', '"pile"', "steht hier nicht zur Wahl"),
    ],
)
def test_a_wrong_plan_is_refused_in_its_own_language_and_units(answer, write, wrong, right, said):
    plan = write("p.toml", KIPS.replace(right, wrong) + GERMAN)
    assert said in answer("check", plan, status=2)


@pytest.mark.parametrize("command", ["evaluate", "export", "report"])
def test_a_wrong_sheet_is_refused_in_the_chosen_language(answer, write, tmp_path, command):
    sheet = write("s.csv", SHEET.replace("0.260", "O.26"))
    out = {"export": ["--out", tmp_path / "x.csv"], "report": ["--out", tmp_path / "x.pdf"]}
    said = answer(command, sheet, "--language", "de", *out.get(command, []), status=2)
    assert "Zeile 7, „displacement [in]“: „O.26“ ist keine Zahl" in said


def test_a_wrong_option_is_refused(answer, write):
    plan = write("p.toml", KIPS)
    assert '"fr" is not known' in answer("check", plan, "--language", "fr", status=2)
    assert "keine Einheit" in answer("check", plan, "--language", "de", "--units", "x", status=2)


def test_an_export_keeps_speaking_its_plan_s_units(answer, write, tmp_path):
    out = tmp_path / "x.csv"
    answer("export", write("s.csv", SHEET), "--plan", write("p.toml", KIPS), "--out", out)
    assert "444.822" in out.read_text()
    assert "100 kip" in answer("evaluate", out)


@pytest.mark.parametrize(
    ("text", "units"),
    [
        (KIPS, "kip, in"),
        (KIPS.replace("0.04 in", "1 mm"), "kip"),
        (KIPS.replace("kip", "kN"), "in"),
        (KIPS.replace("kip", "t").replace("0.04 in", "1 mm"), ""),
        (KIPS.partition("accept")[0].replace("kip", "short tons"), "short ton, in"),
        (KIPS + '[report]\nunits = "t"', "t"),
        ('[evaluation]\nsettlement = "1 in"', ""),
    ],
)
def test_the_units_that_a_plan_is_written_in_are_stored_with_it(write, text, units):
    assert read_plan(write("p.toml", text)).plan.report.units == units


def test_an_export_s_notes_come_back_as_messages_unless_they_are_damaged(answer, write, tmp_path):
    out, sheet = tmp_path / "x.csv", write("s.csv", SHEET)
    answer("export", sheet, "--out", out)
    notes = one_test(sheet, None).evidence.notes
    assert one_test(out, None).evidence.notes[:-1] == notes
    out.write_text(out.read_text().replace("columns-taken", "of-a-later-release"))
    assert one_test(out, None).evidence.notes[0] == sentence(notes[0].text)


def test_the_texts_of_each_procedure_are_translated():
    words = ReportSettings(language="de").reader()
    for name, path in procedure.built_in().items():
        source = procedure.read(path)
        overview.procedure_lines(name, source, words)
        words.say(*(blank.prompt for blank in template.Form(name, path.parent).blanks))
        words.say(*Plan(id="", assumptions=tuple(source.procedure.without.values())).notes)
    assert words.untranslated == []


def test_a_heading_alone_is_said_to_lack_its_readings(answer, write):
    sheet = write("s.csv", "Time [min],Load [kN],Dial 1 [mm],Dial 2 [mm]\n")
    assert "no heading with readings below it" in answer("evaluate", sheet, status=2)

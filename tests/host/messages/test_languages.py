"""A new language is one file. A made-up one, in Cyrillic letters, shows any text that escapes."""

import ast
import dataclasses
import io
import re
import string
import tomllib
from fnmatch import fnmatch
from pathlib import Path
from typing import get_args

import pytest
from babel.messages import Catalog
from babel.messages.pofile import write_po

import loadstage as package
from loadstage.console.preferences import Preferences
from loadstage.evaluation import one_test
from loadstage.messages import Reader, catalogues
from loadstage.plan import procedure
from loadstage.plan.channel import INPUTS, Role
from loadstage.plan.kinds import KINDS
from loadstage.plan.report import ReportSettings
from loadstage.plan.units import FORCE
from loadstage.report import writing
from loadstage.report.site.comparison import Entry
from loadstage.report.site.summary import summary
from loadstage.report.subject import Subject
from tests.host.analysis import test_lateral as lateral
from tests.host.analysis import test_plates as plates
from tests.host.analysis.test_mistakes import PLANS, SHEETS
from tests.host.console import test_snapshots as snapshots
from tests.host.console.conftest import folder  # noqa: F401
from tests.host.console.crew import Crew
from tests.host.running import RIG, SHORT_PLAN
from tests.host.tables.clean import CLEAN, PLAN
from tests.host.tables.test_forms import FORMS, SETTLED, moved

ROOT = Path(package.__file__).parent
ENGLISH, GERMAN = catalogues.catalogue("en"), catalogues.catalogue("de")
MADE_UP = "qq"
CYRILLIC = "".join(map(chr, range(0x430, 0x430 + 26)))
LETTERS = str.maketrans(string.ascii_letters, CYRILLIC + CYRILLIC.upper())
UNITS = "kN mm min MPa kPa GPa MN Mp kip kips in ft lbf kg psi bar cm Hz UTC"
SYMBOLS = "Ev Qu ln max ks loadstage"
KNOWN = f"{UNITS} {SYMBOLS}"


def transformed(wording):
    """With its {values} and the % fields of a date as they are."""
    if not isinstance(wording, str):
        return tuple(map(transformed, wording))
    parts = re.split(r"(\{[^{}]*\}|%\w)", wording)
    return "".join(part if n % 2 else part.translate(LETTERS) for n, part in enumerate(parts))


@pytest.fixture(scope="module")
def language_folder(tmp_path_factory):
    entries = Catalog()
    for id_, wording in ENGLISH.messages.items():
        source = wording if isinstance(wording, str) else tuple(wording)
        entries.add(source, transformed(wording), context=id_)
    for label in GERMAN.labels:
        entries.add(label, transformed(label))
    write_po(text := io.BytesIO(), entries)
    path = tmp_path_factory.mktemp("language") / f"{MADE_UP}.po"
    path.write_bytes(text.getvalue())
    return path.parent


@pytest.fixture(autouse=True)
def made_up(language_folder, monkeypatch):
    """English without an id fails a test even where the frozen patterns happen to know it."""
    monkeypatch.setattr(catalogues, "FOLDER", language_folder)
    prose, sentence = [], Reader.sentence

    def spy(self, text):
        prose.extend([text] * (self.language == MADE_UP))
        return sentence(self, text)

    monkeypatch.setattr(Reader, "sentence", spy)
    yield
    assert prose == []


def latin(text):
    """Keys, file names and digests are the same in every language."""
    text = re.sub(r"[\w/-]*\w[._/][A-Za-z][\w./-]*|\w+ = |\b[0-9a-f]{12,}\b", " ", text)
    return set(re.findall("[A-Za-z]{2,}", text))


def escapes(text, own=""):
    """The lines with Latin words that are neither units nor the user's `own`."""
    allowed = latin(f"{KNOWN} {own}") | set(re.findall("[A-Za-z]+", own))
    assert re.search(f"[{CYRILLIC}]", text), text
    return [(found, line) for line in text.splitlines() if (found := latin(line) - allowed)]


def unquoted(text):
    """Quotes hold the user's own names, such as a column's heading."""
    return re.sub(r'"[^"\n]*"', '""', text)


def test_an_english_word_or_a_label_without_german_is_found():
    words = Reader(MADE_UP)
    assert escapes(f"{words('Load')} 5 kN, dial", own="dial") == []
    assert escapes(f"{words('Load')} and {words('Unheard')}")[0][0] == {"and", "Unheard"}


# The commands


@pytest.fixture
def spoken(loadstage):
    def run(*arguments, status=0):
        ran = loadstage(*arguments, "--language", MADE_UP)
        assert ran.status == status, ran.err
        return ran.out + ran.err

    return run


def sheet_and_plan(sheet):
    own = sheet.with_suffix(".toml")
    return sheet, own if own.exists() else SHEETS / f"{PLANS.get(sheet.stem, 'pti')}.toml"


def names_in(plan):
    """Its id, kind and procedure, as the plan spells them."""
    test = tomllib.loads(plan.read_text("utf-8")).get("test", {})
    return " ".join([plan.stem, *(test.get(key, "") for key in ("id", "kind", "procedure"))])


@pytest.mark.parametrize(
    "sheet", sorted(p for p in SHEETS.iterdir() if p.suffix != ".toml"), ids=lambda p: p.stem
)
def test_the_result_of_a_sheet_with_a_mistake(spoken, sheet):
    sheet, plan = sheet_and_plan(sheet)
    text = spoken("evaluate", sheet, "--plan", plan)
    assert escapes(unquoted(text), names_in(plan)) == []


@pytest.mark.parametrize("scenario", ["anchor", "frankfurt-pile", "frankfurt-plate"])
def test_the_check_of_a_plan(spoken, scenario):
    plan = ROOT / "simulator" / "files" / f"{scenario}.toml"
    own = f"{names_in(plan)} jack pressure, load cell"
    assert escapes(unquoted(spoken("check", plan)), own) == []


def test_the_notes_on_each_form_of_table(spoken, write, tmp_path):
    found = []
    for content, settings, *_ in [*((form, "") for form in FORMS.values()), *SETTLED.values()]:
        (tmp_path / "T1.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        plan = write("T1.toml", f"{PLAN}\n[readings]\n{settings}")
        found += escapes(unquoted(spoken("evaluate", "T1.csv", "--plan", plan)), settings)
    assert found == []


def test_the_result_of_a_record(spoken, short_record):
    assert escapes(spoken("evaluate", short_record)) == []


def test_errors_in_tables(spoken, write, tmp_path):
    found, plan = [], write("T1.toml", PLAN)
    broken = ["", "a,b\n", "a,b\n1,2\n3,4\n", CLEAN.replace("time_s", "time"), "\0\1\2" * 50]
    for content, settings, *_ in [*((text, "") for text in broken), *SETTLED.values()]:
        (tmp_path / "T1.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        found += escapes(unquoted(spoken("evaluate", "T1.csv", "--plan", plan, status=2)), settings)
    found += escapes(spoken("evaluate", "absent.csv", status=2))
    assert found == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"200 kN"', '"200 mm"'),
        ('"200 kN"', "200"),
        ('"200 kN"', '"1,200 kN"'),
        ('"200 kN"', '"900 kN"'),
        ('"anchor"', '"ancor"'),
        ('kind = "anchor"', ""),
        ('kind = "anchor"', 'procedure = "pti-prof"'),
        ("max_load", "max_lode"),
        ("datum = true", 'datum = "5"'),
        ('within = "30 s", ', ""),
        ('"5 min"', '"5 s"'),
        ('from = "10 s"', 'from = "40 s"'),
        ('"pot2"', '"pot9"'),
        ('"pot2"', '"pot1"'),
        ('area = "150 cm2"', ""),
    ],
)
def test_errors_in_plans_and_rig_files(spoken, write, old, new):
    plan, rig = SHORT_PLAN.replace(old, new), RIG.replace(old, new)
    text = spoken("check", write("T1.toml", plan), "--rig", write("R1.toml", rig), status=2)
    keys = " ".join([*re.findall(r"(\w+)(?: =|\])", plan + rig), *INPUTS, *FORCE.units])
    assert escapes(unquoted(text), keys) == []


# The report


def texts(item):
    if dataclasses.is_dataclass(item):
        drawn_as = ("tone", "style", "colour", "columns", "xs", "ys")
        return texts([value for name, value in vars(item).items() if name not in drawn_as])
    if isinstance(item, list | tuple):
        return [text for each in item for text in texts(each)]
    return [item] if isinstance(item, str) else []


ELEMENT = '[element]\ndiameter = "300 mm"\nlength = "10 m"\nmodulus = "30 GPa"\n'
SOIL = '[soil]\ncu_tip = "120 kPa"\ncu_shaft = "120 kPa"\n'
STRAINS = moved("displacement_mm,G1 (µε),G2 (µε)", lambda r: f"{r.mm},{r.kN / 5},{r.kN / 20}")
GAUGES = '[transfer]\ngauge = [{name = "G1", position = "4 m"}, {name = "G2", position = "8 m"}]\n'
PLATE = "".join(f"{p},{s}\n" for p, s in plates.FIRST + plates.DOWN + plates.AGAIN_2012)
PLUNGE = "".join(f"{q},{q / 100 / (1 - q / 1050):.2f}\n" for q in range(0, 1001, 100))
OF_EACH_KIND = {
    "anchor": (STRAINS, f'{ELEMENT}area = "0.07 m2"\n{GAUGES}'),
    "pile": (f"load_kN,displacement_mm\n{PLUNGE}", ELEMENT + SOIL),
    "tension-pile": (STRAINS, f'{ELEMENT}area = "0.07 m2"\n{SOIL}{GAUGES}'),
    "lateral": (lateral.TABLE, f'[lateral]\nbearing = "H"\n{lateral.HEIGHTS}{lateral.HEAVE}'),
    "plate": (f"pressure_MPa,displacement_mm\n{PLATE}", ELEMENT + SOIL),
}


def subject(path, plan=None):
    return Subject(one_test(path, plan), ReportSettings(language=MADE_UP).reader())


def test_every_kind_has_a_case():
    assert {*OF_EACH_KIND, None} == {*KINDS}


@pytest.mark.parametrize("kind", OF_EACH_KIND)
def test_the_report_of_each_kind(spoken, write, kind):
    table, rest = OF_EACH_KIND[kind]
    files = write("T1.csv", table), write("T1.toml", f'[test]\nkind = "{kind}"\n{rest}')
    text = "\n".join(texts(writing.pages_of(subject(*files), "")))
    text += "\n" + spoken("evaluate", files[0], "--plan", files[1])
    assert escapes(unquoted(text), "near far") == []


def test_the_report_of_a_record(short_record):
    test = subject(short_record)
    own = " ".join(f"{c.name} {c.input}" for c in test.evidence.rig.channels)
    own += f" {test.evidence.rig.logger.serial}"
    assert escapes("\n".join(texts(writing.pages_of(test, ""))), own) == []


def test_reports_of_sheets_with_mistakes_and_their_site_summary():
    pairs = [sheet_and_plan(sheet) for sheet in sorted(SHEETS.glob("*.csv"))]
    tests = [subject(*pair) for pair in pairs]
    parts = [writing.pages_of(test, "") for test in tests]
    parts.append(summary([Entry.of(test) for test in tests], tests[0].words, ""))
    text = unquoted("\n".join(texts(parts)))
    for name in sorted({test.result.id for test in tests}, key=len, reverse=True):
        text = text.replace(name, "")
    assert escapes(text, "csv Beam") == []  # Beam is a column of one sheet


# The console

# Keys and values of plans and rig files, which a form shows as they must be typed.
TYPED_IN_FORMS = f"{get_args(Role)} id rig area modulus service temporary permanent of ohm"


@pytest.mark.parametrize(
    ("walk", "typed"),
    [
        (snapshots.test_the_screens_of_an_automatic_test, ""),
        (snapshots.test_the_hand_pump_s_screen, ""),
        (snapshots.test_the_forms_and_typed_readings, TYPED_IN_FORMS),
    ],
    ids=["automatic", "hand-pump", "typed"],
)
def test_the_console_s_screens(walk, typed, folder, monkeypatch):  # noqa: F811
    """The walks of the snapshot tests, which wait for English and so get the screen spelt back."""
    screens, screen = [], Crew.screen
    back = {made_up: english for english, made_up in LETTERS.items()}
    monkeypatch.setattr(Preferences, "read", lambda path: Preferences(language=MADE_UP))
    monkeypatch.setattr(Crew, "screen", lambda crew: screen(crew).translate(back))
    monkeypatch.setattr(Crew, "snapshot", lambda crew, name: screens.append(screen(crew)))
    walk(folder, (140, 40))
    rig = tomllib.loads(RIG)
    own = " ".join(f"{c['name']} {c['input']}" for c in rig["channel"])
    own += f" logger supply, logger temperature, {folder.name}"
    text = re.sub(r"\bx+\b", "", "".join(screens))  # the marks of a plot
    assert escapes(unquoted(text), f"{own} {typed} Esc Enter English inch") == []


# The catalogues against the source


def nodes():
    return [n for path in ROOT.rglob("*.py") for n in ast.walk(ast.parse(path.read_text("utf-8")))]


def first_arguments(*functions):
    """The fixed texts that these functions are called with, also on either side of an `if`."""
    calls = (node for node in NODES if isinstance(node, ast.Call) and node.args)
    found = [c.args[0] for c in calls if ast.unparse(c.func).split(".")[-1] in functions]
    found += [side for n in found if isinstance(n, ast.IfExp) for side in (n.body, n.orelse)]
    return {n.value for n in found if isinstance(n, ast.Constant) and n.value}


def procedure_texts():
    texts = set()
    for each in map(procedure.read, procedure.built_in().values()):
        about = each.procedure
        texts |= {about.title, about.test_load_is, *about.unconfirmed, *about.without.values()}
        texts |= {setting.about for setting in each.settings.values()}
    return texts


NODES = nodes()
STRINGS = {node.value for node in NODES if isinstance(node, ast.Constant)}


def test_every_label_and_message_in_the_source_has_german():
    labels = first_arguments("words", "titled", "Headline") | procedure_texts()
    assert len(labels) > 200
    assert labels - GERMAN.labels.keys() == set()
    ids = {text for text in first_arguments("say") if " " not in text}
    assert ids - GERMAN.messages.keys() == set()


def test_no_wording_is_unused():
    """An id may also be put together, as in f"stage-{action}"."""
    templates = (
        "".join(part.value if isinstance(part, ast.Constant) else "*" for part in node.values)
        for node in NODES
        if isinstance(node, ast.JoinedStr)
    )
    patterns = [text for text in templates if re.fullmatch(r"(\*-)?[a-z][a-z*-]+", text)]
    rest = ENGLISH.messages.keys() - STRINGS
    assert {id_ for id_ in rest if not any(fnmatch(id_, text) for text in patterns)} == set()
    assert GERMAN.labels.keys() - STRINGS - procedure_texts() == set()

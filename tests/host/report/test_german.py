"""The German must keep up with the English in the source."""

import ast
import re
import tomllib
from pathlib import Path

import pytest

import loadstage
from loadstage.evaluation import one_test
from loadstage.plan import procedure
from loadstage.plan.report import ReportSettings
from loadstage.report.wording import Wording
from tests.host.readings.clean import PLAN
from tests.host.readings.test_forms import FORMS, SETTLED

ROOT = Path(loadstage.__file__).parent
GERMAN = {
    english: german
    for path in (ROOT / "report" / "german").glob("*.toml")
    for english, german in tomllib.loads(path.read_text("utf-8")).items()
}
# Text for the console, the terminal or an error, which no report shows.
UNSHOWN_FILES = ("wording", "transfer_wording", "listening", "reading_times", "hold", "requests")
UNSHOWN_FILES += ("sequencer", "observer", "seal", "writing", "choice", "sheet", "workbook")
UNSHOWN = (
    *("judging the holds", "logger temperature [degc]", "rows of text", "correct the cell"),
    *(
        "is no time or date",
        "is not a number",
        "write that load in figures",
        "van der veen",
        "the load at the set",
    ),
    *("no figure for", "the other capacities", "extrapolated beyond what was measured"),
)
# Units and plan keys that a pattern takes as part of what varies.
VARYING = re.compile(r"^(mm|m|%),? | (lines?|rows?)$|(?<=such as) .*|^per decade, ")


def texts(node):
    """Strings and the fixed parts of f-strings, but not docstrings, errors or patterns."""
    if isinstance(node, ast.Raise | ast.Assert):
        return
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.Call) and re.match(r"re\.|InputError", ast.unparse(node.func)):
        return
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield from [] if re.search(r"\\|\(\?|\w\|\w", node.value) else [node.value]
    for child in ast.iter_child_nodes(node):
        yield from texts(child)


def untranslated(sentences):
    words = Wording(ReportSettings(language="de"))
    for sentence in sentences:
        words.sentence(sentence)
    return words.untranslated


@pytest.mark.parametrize("folder", ["analysis", "engine", "evaluation", "readings", "report"])
def test_each_phrase_in_the_source_is_part_of_a_pattern(folder):
    known = " | ".join(GERMAN).lower()
    phrases = [
        VARYING.sub("", piece.strip(' .,:;"()').lower())
        for path in (ROOT / folder).rglob("*.py")
        if path.stem not in UNSHOWN_FILES
        for text in texts(ast.parse(path.read_text("utf-8")))
        for piece in re.split(r"(?<=\.) |\{\w*\}|[:;] ", text)
        if len(re.findall(r"\b[a-z]{2,} ", f"{piece} ")) >= 3
    ]
    assert len(phrases) > 10
    assert [
        p for p in phrases if p.removeprefix("but ") not in known and not p.startswith(UNSHOWN)
    ] == []


def test_each_translation_has_a_place_for_all_that_varies():
    places = re.compile(r"\{\w*\}")
    assert [e for e, g in GERMAN.items() if len(places.findall(e)) != len(places.findall(g))] == []


def test_each_procedure_s_title_and_doubts_are_translated():
    about = [procedure.read(path).procedure for path in procedure.built_in().values()]
    assert untranslated(text for each in about for text in (each.title, *each.unconfirmed)) == []


def test_the_notes_on_each_form_of_table_are_translated(write, tmp_path):
    notes = set()
    for content, settings, *_ in [
        *((content, "") for content in FORMS.values()),
        *SETTLED.values(),
    ]:
        (tmp_path / "sheet.csv").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        plan = write("plan.toml", f"{PLAN}\n[readings]\n{settings}")
        notes |= set(one_test(tmp_path / "sheet.csv", plan).result.notes)
    # The report words its own table of capacities.
    assert untranslated(note for note in notes if not note.lower().startswith(UNSHOWN)) == []

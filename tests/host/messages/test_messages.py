"""Each message can be said in each language, and in the reader's units."""

import json
import re
from pathlib import Path
from string import Formatter

from babel.messages.pofile import read_po

import loadstage
from loadstage.messages import Message, say, sentence
from loadstage.messages.catalogues import catalogue
from loadstage.plan.report import ReportSettings

ROOT = Path(loadstage.__file__).parent
ENGLISH = catalogue("en").messages
SAGGED = say("at-stage", number=7, load_kN=444.8222, text=say("load-sagged", hidden_mm=0.508))


def names(forms):
    forms = [forms] if isinstance(forms, str) else forms
    return {name for form in forms for _, name, _, _ in Formatter().parse(form) if name}


def test_german_has_every_message_with_the_same_values():
    assert {k: names(v) for k, v in catalogue("de").messages.items()} == {
        k: names(v) for k, v in ENGLISH.items()
    }


def test_german_was_translated_from_today_s_english():
    with (ROOT / "messages" / "de.po").open("rb") as file:
        sources = {e.context: e.id for e in read_po(file) if e.context}
    assert sources == {k: v if isinstance(v, str) else tuple(v) for k, v in ENGLISH.items()}


def test_every_id_in_the_source_has_a_wording():
    source = "".join(path.read_text("utf-8") for path in ROOT.rglob("*.py"))
    used = set(re.findall(r'(?<![\w.])say\(\s*"([\w-]+)"', source))
    assert len(used) > 30
    assert used - ENGLISH.keys() == set()


def test_a_message_speaks_the_reader_s_language_and_units():
    assert SAGGED.text == "Stage 7, 444.8 kN: The load has sagged, which hides 0.51 mm of movement."
    said = ReportSettings(language="de", units="kip, in").reader().say(SAGGED)
    assert said.replace("\N{NO-BREAK SPACE}", " ") == (
        "Stufe 7, 100 kip: Die Kraft ist abgesunken; das verdeckt 0,02 in Bewegung."
    )


def test_a_message_comes_back_whole_from_a_record():
    both = say("both", first=SAGGED, second=sentence("The test was not finished."))
    assert Message.of_stored(json.loads(json.dumps(both.stored()))) == both


def test_a_gauge_s_name_stays_text():
    assert '"{0} 5 kN"' in ReportSettings(units="kip").reader().say(
        say("dead-gauge", gauge="{0} 5 kN")
    )


def test_an_id_has_only_one_wording():
    files = (ROOT / "messages" / "english").glob("*.toml")
    ids = [id for path in files for id in re.findall(r"^([\w-]+) =", path.read_text("utf-8"), re.M)]
    assert [id for id in set(ids) if ids.count(id) > 1] == []

"""What a report can show has its German."""

from loadstage.evaluation import one_test
from loadstage.plan import procedure
from loadstage.plan.report import ReportSettings
from tests.host.tables.clean import PLAN
from tests.host.tables.test_forms import FORMS, SETTLED

UNSHOWN = ("no figure for", "the other capacities", "extrapolated beyond what was measured")


def untranslated(sentences):
    words = ReportSettings(language="de").reader()
    for sentence in sentences:
        words.sentence(sentence) if isinstance(sentence, str) else words.say(sentence)
    return words.untranslated


def test_each_procedure_s_title_and_doubts_are_translated():
    about = [procedure.read(path).procedure for path in procedure.built_in().values()]
    assert untranslated(text for each in about for text in (each.title, *each.unconfirmed)) == []


def test_the_notes_on_each_form_of_table_are_translated(write, tmp_path):
    notes = []
    for content, settings, *_ in [
        *((content, "") for content in FORMS.values()),
        *SETTLED.values(),
    ]:
        (tmp_path / "sheet.csv").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        plan = write("plan.toml", f"{PLAN}\n[readings]\n{settings}")
        notes += one_test(tmp_path / "sheet.csv", plan).result.remarks
    # The report words its own table of capacities.
    assert untranslated(note for note in notes if not note.text.lower().startswith(UNSHOWN)) == []

import re

import pytest
from pypdf import PdfReader

from loadstage.engine.events import CrewChose
from loadstage.record.verification import verify
from tests.host.analysis.test_plates import AGAIN_2012, DOWN, FIRST
from tests.host.running import Running
from tests.host.tables.clean import CLEAN, PLAN

LOGO = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="30"><path d="M0 0h90v30z"/></svg>'
)


@pytest.fixture
def sheet(write):
    return write("sheet.csv", CLEAN), "--plan", write("P7.toml", PLAN)


def lacking(text, *wanted):
    return [each for each in wanted if each not in text]


def test_page_one_has_the_verdict_each_criterion_and_room_to_sign(report, sheet):
    first, *rest = report(*sheet, "--company", "Harbour Testing")
    criterion = "Movement from 2 min to 15 min at 1250 kN 0.360 mm"  # 9.00 less 8.64
    assert not lacking(
        first, "Pile load test: P7", "PASS", criterion, "≤ 0.5 mm", "Settlement [mm]"
    )
    assert not lacking(first, "Tested by", "Checked by", "Harbour Testing")
    assert "SIMULATED" not in " ".join([first, *rest])


def test_a_failure_shows_its_value_over_the_limit(report, sheet, write):
    write("P7.toml", PLAN.replace('"0.5 mm"', '"0.3 mm"'))
    assert not lacking(report(*sheet)[0], "FAIL", "0.360 mm", "≤ 0.3 mm", "not met")


def test_german_has_its_words_and_its_decimal_comma(report, sheet):
    first = report(*sheet, "--language", "de")[0]
    assert not lacking(first, "Verschiebung von 2 min bis 15 min", "0,360 mm", "Seite 1 von")


def test_the_user_s_units(report, sheet):
    # 1250 kN is 281.0 kip, and 0.36 mm is 0.01417 in.
    assert not lacking(report(*sheet, "--units", "kip, in")[0], "281", "kip", "0.0142 in")


def test_a_record_s_report_is_stamped_on_every_page_and_keeps_names_as_text(report, short_record):
    pages = report(short_record)
    assert len(pages) > 2
    assert [lacking(page, "SIMULATED TEST", "=A1", "#x *Süd* $y$") for page in pages] == [[]] * len(
        pages
    )
    assert verify(short_record).digest in "".join(pages).replace(" ", "")


@pytest.mark.parametrize("language", ["en", "de"])
def test_overrides_and_alarms_are_shown_with_the_crew_s_own_words(report, tmp_path, language):
    test = Running(tmp_path)
    test.until_holding(1)
    test.session.request(CrewChose("exclude", "#x hit by a *shovel*", "head left"))
    test.run(2)
    test.site.reboot()
    test.run(10)
    test.session.request("arm")
    text = " ".join(report(test.finish(), "--language", language))
    restart = {"en": "The logger restarted", "de": "Der Datenlogger startete neu"}[language]
    assert not lacking(text, "#x hit by a *shovel*", "head left", restart)


def test_a_plate_s_report_gives_the_moduli_of_din_18134(report, write):
    rows = "".join(f"{p},{s}\n" for p, s in FIRST + DOWN + AGAIN_2012)
    plan = write("plan.toml", '[test]\nkind = "plate"\n[element]\ndiameter = "300 mm"')
    first = report(write("plate.csv", f"pressure_MPa,displacement_mm\n{rows}"), "--plan", plan)[0]
    assert not lacking(first, "29.0 MPa", "77.7 MPa", "2.68")


def test_a_site_summary_names_the_weak_one_alone(report, write):
    plan = write("plan.toml", PLAN)
    tables = [write(f"P{n}.csv", CLEAN) for n in (1, 2, 4)]
    tables.append(write("P3.csv", CLEAN.replace("2700,1250,9.0", "2700,1250,9.3")))
    first, *rest = report(*tables, "--plan", plan, "--summary-only")
    why = first.partition("Why it stands out")[2]
    assert not lacking(first, "Site summary", "1 OF 4 WEAK")
    assert why.startswith(" P3 Movement from 2 min to 15 min at 1250 kN: 0.66 mm")
    assert "Tested by" not in " ".join(rest)
    assert " ".join(report(*tables[:2], "--plan", plan)).count("Tested by") == 2


def test_a_later_plan_can_give_a_record_its_company_and_logo(report, write, short_record, tmp_path):
    write("logo.svg", LOGO)
    report(short_record)
    plain = PdfReader(tmp_path / "out.pdf").pages[0].get_contents().get_data()
    plan = write("firm.toml", '[report]\ncompany = "Grundbau Nord"\nlogo = "logo.svg"')
    assert "Grundbau Nord" in report(short_record, "--plan", plan)[0]
    assert PdfReader(tmp_path / "out.pdf").pages[0].get_contents().get_data() != plain


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--logo", "sheet.csv"), "Save it as PNG, JPEG or SVG"),
        (("--language", "fr"), "language"),
        (("--units", "furlong"), '"furlong" is no unit'),
    ],
)
def test_a_bad_option_is_refused(loadstage, sheet, tmp_path, options, message):
    ran = loadstage("report", *sheet, *options, "--out", "out.pdf")
    assert (ran.status, message in ran.err, (tmp_path / "out.pdf").exists()) == (2, True, False)


def test_a_report_that_was_signed_since_is_not_overwritten(report, loadstage, sheet, tmp_path):
    report(*sheet)
    signed = (tmp_path / "out.pdf").read_bytes() + b"\n% a signature\n"
    (tmp_path / "out.pdf").write_bytes(signed)
    ran = loadstage("report", *sheet, "--out", "out.pdf")
    assert (ran.status, (tmp_path / "out.pdf").read_bytes()) == (2, signed)


def test_seven_real_plate_tests_make_one_summary(report, public_data):
    assert not lacking(
        " ".join(report(public_data("plates-a96.ags"), "--summary-only")), "TPS32A", "TPS58"
    )


def test_a_load_planned_in_kips_is_printed_as_it_was_planned(report, write):
    sheet = write("sheet.csv", CLEAN.replace(",1250,", ",1249.9503,"))  # 281 kip
    plan = write("plan.toml", PLAN.replace("1250 kN", "281 kip"))
    text = " ".join(report(sheet, "--plan", plan, "--units", "kip, in"))
    assert "15 min at 281 kip" in text
    assert not re.search(r"28[01]\.\d{3}", text)

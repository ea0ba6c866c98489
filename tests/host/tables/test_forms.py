"""Each way to write the test down gives the clean file's result, or a refusal with its way out."""

from datetime import datetime, timedelta

import pytest

from loadstage import InputError
from tests.host.tables.clean import CLEAN, PLAN, ROWS, figures, german, same, text

KIP_KN, TONNE_KN = 4.4482216, 9.80665
GERMAN = text(
    "Zeit [s];Prüflast [kN];Setzung [mm]", lambda r: f"{r.s};{german(r.kN, 1)};{german(r.mm)}"
)
LINES = CLEAN.splitlines()


def timed(heading, cell):
    return text(f"{heading};Load (kN);Settlement (mm)", lambda r: f"{cell(r)};{r.kN};{r.mm}")


def dated(spelling, start="2026-03-17 09:00", heading="Time"):
    return timed(heading, lambda r: r.at(start).strftime(spelling))


def loaded(heading, cell):
    return text(f"time_s,{heading},displacement_mm", lambda r: f"{r.s},{cell(r)},{r.mm}")


def moved(heading, cell):
    return text(f"time_s,load_kN,{heading}", lambda r: f"{r.s},{r.kN},{cell(r)}")


def changing_clock(start, change, hours):
    def cell(row):
        late = row.at(start) >= datetime.fromisoformat(change)
        return (row.at(start) + timedelta(hours=hours * late)).strftime("%d.%m.%Y %H:%M")

    return timed("Zeit", cell)


def geokon(when):
    def line(row):
        readings = f"{8000 - 4 * row.kN},{row.mm + 20:.2f},-999999.0,-999999.0"
        return f"{when(row.at())},2.98,14.2,{readings},12.1,12.3,-99.0,-99.0,{ROWS.index(row) + 1}"

    return "\n".join(map(line, ROWS))


GEOKON = """
load = { column = "reading 1", zero = 8000, factor = -0.25 }
load_unit = "kN"
displacement = { column = "reading 2", zero = "first" }
displacement_unit = "mm"
"""
TOA5 = text(
    '"TOA5","P7","CR1000X","1","Std.05","CPU:pile.CR1X","1","Fast"\n'
    '"TIMESTAMP","RECORD","Load","Disp(1)","Disp(2)","PTemp"\n"TS","RN","kN","mm","mm","Deg C"\n'
    '"","","Smp","Smp","Smp","Smp"',
    lambda r: (
        f'"{r.at()}",{r.s},{r.kN},{r.mm},' + (f"{r.mm}" if r.minute != 5 else '"NAN"') + ',"NAN"'
    ),
)
WIDE = "Load (kN),0 min,1 min,2 min,5 min,10 min,15 min\n,mm,mm,mm,mm,mm,mm\n" + "".join(
    f"{ROWS[n].kN},{','.join(str(row.mm) for row in ROWS[n : n + 6])}\n" for n in range(1, 31, 6)
)

FORMS = {
    "a byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": GERMAN.replace(";", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "a Windows code page": GERMAN.encode("cp1252"),
    "decimal commas and thousands": GERMAN,
    "quoted decimal commas": text(
        "time_s,load_kN,displacement_mm", lambda r: f'{r.s},{r.kN},"{german(r.mm)}"'
    ),
    "English thousands": loaded("load_kN", lambda r: f'"{r.kN:,}"'),
    "spaces in thousands": timed("Time [s]", lambda r: f"{r.s:,}".replace(",", "\u00a0")),
    "a Mac's line ends": CLEAN.replace("\n", "\r"),
    "Excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "title rows": "Pile load test\nSite:,Harbour road\nDate:,17/03/2026,Jack no.,4\n\n" + CLEAN,
    "a units row": text("Time,Load,Settlement\ns,kN,mm", lambda r: f"{r.s},{r.kN},{r.mm}"),
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "a footer": CLEAN + "\nMaximum,1250,9.0\nChecked by:,,\nPage 1 of 1\n",
    "a heading on each page": "\n".join([*LINES[:12], LINES[0], *LINES[12:]]),
    "extra columns": text(
        "No,Remark,time_s,Air temp (°C),load_kN,displacement_mm,Creep (mm),",
        lambda r: f"{r.s + 1},{'rain' * (r.minute == 5)},{r.s},11.5,{r.kN},{r.mm},0.01,",
    ),
    "capitals": CLEAN.upper(),
    "small letters": CLEAN.lower(),
    "another order": text("displacement_mm,time_s,load_kN", lambda r: f"{r.mm},{r.s},{r.kN}"),
    "a column for each minute": WIDE,
    "minutes": timed("Time (min)", lambda r: r.s // 60),
    "hours": timed("Elapsed time [h]", lambda r: f"{r.s / 3600:.2f}"),
    "h:mm": timed("Elapsed (h:mm)", lambda r: f"{r.s // 3600}:{r.s // 60 % 60:02}"),
    "minutes by stage": timed("Time (min)", lambda r: r.minute),
    "minutes by stage, in German": timed("Haltezeit [min]", lambda r: r.minute),
    "ISO dates": dated("%Y-%m-%dT%H:%M:%S"),
    "dates with a zone": dated("%Y-%m-%dT%H:%M:%S+01:00"),
    "dates with dots": dated("%d.%m.%Y %H:%M", "2026-03-04 23:30"),
    "short years": dated("%d.%m.%y %H:%M:%S"),
    "slashes, day first": dated("%d/%m/%Y %H:%M", "2026-03-17 23:30"),
    "slashes, month first": dated("%m/%d/%Y %I:%M %p", "2026-03-17 23:30"),
    "slashes within one day": dated("%d/%m/%Y %H:%M", "2026-03-04 09:00"),
    "named months": dated("%d-%b-%Y %H:%M"),
    "date and time apart": dated("%d.%m.%Y;%H:%M", "2026-03-04 23:30", "Datum;Uhrzeit"),
    "clock times across midnight": dated("%H:%M", "2026-03-04 23:30"),
    "a twelve-hour clock": dated("%I:%M", "2026-03-04 12:30"),
    "spreadsheet serials": timed("Date", lambda r: f"{46098.375 + r.s / 86400:.6f}"),
    "summer time begins": changing_clock("2026-03-29 01:23", "2026-03-29 02:00", 1),
    "summer time ends": changing_clock("2026-10-25 02:23", "2026-10-25 03:00", -1),
    "tonnes": loaded("Load (t)", lambda r: f"{r.kN / TONNE_KN:.4f}"),
    "kips and inches": text(
        "Time (s),Load (kips),Movement (in)",
        lambda r: f"{r.s},{r.kN / KIP_KN:.4f},{r.mm / 25.4:.6f}",
    ),
    "meganewtons": loaded("Load [MN]", lambda r: r.kN / 1000),
    "a load only on its first row": loaded("load_kN", lambda r: "" if r.minute else r.kN),
    "settlement written negative": moved("settlement_mm", lambda r: -r.mm),
    "hundredths": moved("Setzung [1/100 mm]", lambda r: round(100 * r.mm)),
    "dials that start anywhere or count down": moved(
        "Dial 1 (mm),Dial 2 (mm),Dial 3 (mm)",
        lambda r: f"{12.5 + 1.1 * r.mm:.3f},{48 - 0.9 * r.mm:.3f},{3.07 + r.mm:.3f}",
    ),
    "a dial without its zero reading": moved(
        "Dial 1 (mm),Dial 2 (mm)", lambda r: f"{10 + r.mm if r.stage else ''},{5 + r.mm:.2f}"
    ),
    "dials beside their mean": moved(
        "Messuhr 1 [mm],Messuhr 2 [mm],Mittelwert [mm]",
        lambda r: f"{5 + 1.1 * r.mm:.3f},{7 + 0.9 * r.mm:.3f},{r.mm}",
    ),
    "Campbell": TOA5,
    "Campbell, saved by a spreadsheet": TOA5.replace('"', "")
    .replace(",", "\t")
    .replace("2026-03-17", "17/03/2026"),
}
# The file, the setting that it needs, and what its refusal must name.
SETTLED = {
    "slashes that fit both ways": (
        dated("%d/%m/%Y %H:%M", "2026-03-04 23:30"),
        'dates = "day first"',
        'dates = "day first"',
    ),
    "no units": (
        text("Time,Load,Settlement", lambda r: f"{r.s},{r.kN},{r.mm}"),
        'time_unit = "s"\nload_unit = "kN"\ndisplacement_unit = "mm"',
        "_unit = ",
    ),
    "tons": (
        loaded("Load (tons)", lambda r: f"{r.kN / 2 / KIP_KN:.4f}"),
        'load_unit = "short ton"',
        '"short ton" for 2000 lb',
    ),
    "jack pressure": (
        loaded("Jack pressure (bar)", lambda r: r.kN / 2.5),
        'ram_area = "250 cm²"',
        "ram_area = ",
    ),
    "thousands or decimals": (
        text(
            "Zeit [min];Last [kN];Setzung [1/100 mm]",
            lambda r: f"{r.s // 60};{german(r.kN, 0)};{round(100 * r.mm)}",
        ),
        'decimal = ","',
        'decimal = ","',
    ),
    "names of its own": (
        text("t [s],CH1 [V],CH2 [V]", lambda r: f"{r.s},{r.kN / 500},{r.mm / 10:.4f}"),
        'load = { column = "CH1", factor = 500 }\nload_unit = "kN"\n'
        'displacement = { column = 3, factor = 10 }\ndisplacement_unit = "mm"',
        "[readings]",
    ),
    "two loads": (
        loaded("Load A (kN),Load B (kN)", lambda r: f"{r.kN / 2},{r.kN / 2}"),
        'load = ["Load A", "Load B"]',
        "those to be added up",
    ),
    "Geokon": (geokon(lambda at: at.strftime("%Y,%m,%d,%H,%M,%S")), GEOKON, "Geokon"),
    "Geokon by day of the year": (
        geokon(lambda at: at.strftime("P7,%Y,%j,%H%M")),
        GEOKON,
        "Geokon",
    ),
}


def test_the_clean_file_gives_the_figures_that_are_in_it(clean):
    found = figures(clean)
    assert [found[n, "load_kN"] for n in range(5)] == [250, 500, 1250, 500, 100]
    assert (found[2, "start_s"], found[2, "end_s"], found[2, "displacement_mm"]) == (1800, 2700, 9)
    # 8.64 mm after 2 min and 9.00 after 15; 2.93 mm at the very end.
    assert (found[0, "check"], found["rebound"]) == pytest.approx((0.36, 6.07))
    assert (found[0, "rule_met_s"], clean.verdict) == (300, "pass")


@pytest.mark.parametrize("name", FORMS)
def test_a_form_gives_the_clean_result(read, clean, name):
    assert figures(read(FORMS[name])) == pytest.approx(figures(clean), rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("name", SETTLED)
def test_a_form_in_doubt_is_refused_until_the_plan_settles_it(read, clean, name):
    content, settings, way_out = SETTLED[name]
    with pytest.raises(InputError) as refused:
        read(content)
    assert way_out in str(refused.value)
    assert same(read(content, settings), clean)


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("a footer", "Left out as text or totals: lines 34, 35"),
        ("tonnes", "1 t was taken as 9.80665 kN."),
        ("summer time ends", "for summer time on 2026-10-25"),
        ("dials that start anywhere or count down", 'falling as the load rises: "Dial 2 (mm)"'),
        ("extra columns", '"load_kN" as load, "displacement_mm" as displacement.'),
    ],
)
def test_the_notes_say_what_was_taken_as_what(read, name, note):
    assert note in " ".join(read(FORMS[name]).notes)


def test_strain_columns_give_the_force_along_the_pile(read):
    content = moved(
        "displacement_mm,SG1 (µε),SG2 (microstrain)", lambda r: f"{r.mm},{r.kN / 5},{r.kN / 20}"
    )
    gauges = "".join(
        f'[[transfer.gauge]]\nname = "SG{n}"\nposition = "{n * 4} m"\nstiffness = "4000 MN"\n'
        for n in (1, 2)
    )
    top = read(content, gauges).transfer.steps[-1]
    assert top.forces_kN == pytest.approx([1000, 250])  # 250 and 62.5 µε, times 4000 MN


def test_a_stage_keeps_its_own_reading_where_the_next_shares_its_time(read):
    plan = PLAN.replace("[hold]", '[hold]\nread_at = ["0 min", "15 min"]')
    top = read(FORMS["dials that start anywhere or count down"], plan=plan).stages[2]
    assert [reading.displacement_mm for reading in top.readings] == [8.4, 9.0]
    assert top.tilt_mm == pytest.approx((1.1 - 0.9) * 9.0)

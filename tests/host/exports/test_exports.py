import csv
import errno
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from loadstage import evaluate
from loadstage.evaluation import one_test
from loadstage.exports import tables
from loadstage.tables.formats import own_export as exported
from tests.host.analysis.test_plates import AGAIN_2012, DOWN, FIRST
from tests.host.tables.clean import CLEAN, PLAN, figures, same

TABLES = ("out.csv", "out.xlsx")


@pytest.fixture
def export(loadstage, tmp_path):
    def export(source, name, *more):
        ran = loadstage("export", source, "--out", name, *more)
        assert (ran.status, ran.err) == (0, "")
        return tmp_path / name

    return export


@pytest.fixture
def sheet(write):
    return write("sheet.csv", CLEAN), "--plan", write("plan.toml", PLAN)


@pytest.fixture
def plate(write):
    rows = "".join(f"{60 * n},{p},{s}\n" for n, (p, s) in enumerate(FIRST + DOWN + AGAIN_2012))
    plan = write(
        "plate.toml", '[test]\nid = "Straße 1"\nkind = "plate"\n[element]\ndiameter = "300 mm"'
    )
    return write("plate.csv", f"time_s,pressure_MPa,displacement_mm\n{rows}"), "--plan", plan


@pytest.fixture
def check_ags(tmp_path):
    checker = shutil.which("ags4_cli")
    if checker is None:
        pytest.skip("it needs ags4_cli, from python-ags4, on the PATH")

    def check(path):
        log = tmp_path / "errors.log"
        status = subprocess.run([checker, "check", path, "-o", log], capture_output=True).returncode
        return status, log.read_text("utf-8")

    return check


def groups(path):
    found = {}
    with path.open(encoding="ascii", newline="") as file:
        for kind, *cells in filter(None, csv.reader(file)):
            if kind == "GROUP":
                rows = found[cells[0]] = []
            elif kind == "HEADING":
                heading = cells
            elif kind == "DATA":
                rows.append(dict(zip(heading, cells, strict=True)))
    return found


@pytest.mark.parametrize("name", TABLES)
def test_a_record_s_export_reads_back_to_the_same_result(export, short_record, name):
    wanted, found = evaluate(short_record), evaluate(export(short_record, name))
    assert figures(found) == pytest.approx(figures(wanted), rel=1e-4, abs=1e-4)
    assert (found.id, found.simulated, found.verdict) == ("=A1", True, "pass")
    assert one_test(short_record, None).evidence.digest in " ".join(found.notes)


@pytest.mark.parametrize("name", TABLES)
def test_a_field_sheet_s_export_reads_back_without_its_plan(export, sheet, name):
    source, _, plan = sheet
    assert same(evaluate(export(source, name, *sheet[1:])), evaluate(source, plan))


@pytest.mark.parametrize("version", range(1, exported.FORMAT + 1))
def test_a_sample_export_of_every_format_reads_back(sheet, version):
    sample = Path(__file__).parents[2] / "samples" / f"export-{version}.csv"
    assert same(evaluate(sample), evaluate(sheet[0], sheet[2]))


def test_the_csv_is_a_plain_table_with_units(export, sheet):
    with export(sheet[0], "out.csv", *sheet[1:]).open(newline="") as file:
        rows = list(csv.DictReader(file))
    last = [rows[-1][key] for key in ("time_s", "load_kN", "displacement_mm", "stage")]
    assert [float(cell) for cell in last] == [4500, 100, 2.93, 5]


def test_no_cell_can_be_taken_for_a_formula(export, write, short_record):
    names = CLEAN.replace("displacement_mm", "=Dial 1 (mm)")
    for n, source in enumerate((short_record, write("names.csv", names))):
        with export(source, f"{n}.csv").open(encoding="utf-8-sig", newline="") as file:
            cells = [cell for row in csv.reader(file) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "@", "#"))]
        with zipfile.ZipFile(export(source, f"{n}.xlsx")) as book:
            assert not any(b"<f>" in book.read(part) for part in book.namelist())
    result = CalamineWorkbook.from_path("0.xlsx").get_sheet_by_name("Result").to_python()
    assert ["id", "=A1"] in result


def test_a_changed_reading_in_an_export_is_judged_anew(export, write, sheet):
    text = export(sheet[0], "out.csv", *sheet[1:]).read_text("utf-8")
    result = evaluate(write("changed.csv", text.replace("1250.0,9.0,", "1250.0,9.4,")))
    assert result.verdict == "fail"  # 9.40 less 8.64 mm, against 0.5
    assert 'Its verdict was "pass"' in " ".join(result.notes)


def test_an_anchor_goes_into_groups_that_are_declared(export, short_record):
    path = export(short_record, "out.ags")
    found, wanted = groups(path), evaluate(short_record)
    assert {row["DICT_GRP"] for row in found["DICT"]} == {"SLTG", "SLTT"}
    assert found["PROJ"][0]["PROJ_NAME"] == "#x *Sued* $y$"
    assert (found["SLTG"][0]["LOCA_ID"], found["SLTG"][0]["SLTG_VERD"]) == ("=A1", "pass")
    again = evaluate(path)
    assert again.simulated
    assert [s.load_kN for s in again.stages] == pytest.approx([20, 100, 200, 20], rel=0.02)
    assert again.rebound_mm == pytest.approx(wanted.rebound_mm, abs=0.01)


def test_a_plate_goes_into_pltg_and_pltt_with_the_moduli_of_din_18134(export, plate):
    path = export(plate[0], "out.ags", *plate[1:])
    found = groups(path)
    assert "DICT" not in found
    assert [row["PLTG_SMOD"] for row in found["PLTG"]] == ["29.0", "77.7"]
    assert [row["PLTT_SET1"] for row in found["PLTT"][5:7]] == ["3.8000", "4.2100"]
    again = evaluate(path).plate
    assert (again.ev1_MPa, again.ev2_MPa) == pytest.approx((29.0, 77.7), abs=0.05)


@pytest.mark.parametrize("kind", ["record", "sheet", "plate", "curve"])
def test_python_ags4_finds_no_error(export, check_ags, short_record, sheet, plate, write, kind):
    curve = write("curve.csv", "load_kN,displacement_mm\n0,0\n100,1\n200,2.5\n300,6\n")
    source, *more = {"record": [short_record], "sheet": sheet, "plate": plate, "curve": [curve]}[
        kind
    ]
    status, log = check_ags(export(source, "out.ags", *more))
    assert status == 0, log


def test_the_checker_can_fail(export, check_ags, short_record):
    path = export(short_record, "out.ags")
    path.write_bytes(path.read_bytes().replace(b'"DATA","kN"', b'"DATA","N"'))
    assert check_ags(path)[0] == 1


@pytest.mark.parametrize(
    ("name", "message"),
    [("out.txt", "ends in .csv"), ("sheet.csv", "already exists"), ("no/out.csv", "no folder")],
)
def test_a_name_that_cannot_be_used_is_refused(loadstage, sheet, name, message):
    ran = loadstage("export", *sheet, "--out", name)
    assert (ran.status, message in ran.err, sheet[0].read_text()) == (2, True, CLEAN)


def test_a_full_disk_leaves_no_half_table(loadstage, sheet, tmp_path, monkeypatch):
    def rows(self):
        yield [0.0]
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tables._Table, "rows", rows)
    ran = loadstage("export", *sheet, "--out", "out.csv")
    assert (ran.status, "No space left" in ran.err) == (2, True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plan.toml", "sheet.csv"]

import zipfile
from datetime import timedelta

import pytest
import xlsxwriter
import xlwt

from loadstage import InputError
from tests.host.tables.clean import ROWS, same

HEAD = [["Probebelastung"], [], ["Zeit", "Last", "Setzung"], ["min", "kN", "mm"]]
TABLE = [*HEAD, *([row.s / 60, row.kN, row.mm] for row in ROWS)]


def xlsx(path, sheets, number_format=None):
    with xlsxwriter.Workbook(path) as book:
        first = book.add_format({"num_format": number_format}) if number_format else None
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for place, cell in enumerate(row):
                    sheet.write(number, place + 1, cell, None if place else first)
    return path


def xls(path, sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for place, cell in enumerate(row):
                sheet.write(number, place, cell)
    book.save(path)
    return path


def ods(path, sheets):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        shown = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{shown}</table:table-cell>"

    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:spreadsheet>{tables}</office:spreadsheet>")
    return path


@pytest.mark.parametrize("kind", [xlsx, xls, ods])
def test_the_sheet_with_the_readings_is_found(read, clean, tmp_path, kind):
    path = kind(tmp_path / f"pile.{kind.__name__}", {"Cover": [["Job", 17]], "Data": TABLE})
    result = read(path)
    assert same(result, clean)
    assert 'The sheet "Data" was read.' in result.notes


@pytest.mark.parametrize(
    ("number_format", "cell"),
    [
        ("dd/mm/yyyy hh:mm", lambda row: row.at("2026-03-04 23:30")),
        ("hh:mm", lambda row: row.at("2026-03-04 23:30").time()),
        ("[h]:mm:ss", lambda row: timedelta(seconds=row.s)),
    ],
)
def test_a_spreadsheet_s_own_dates_and_times(read, clean, tmp_path, number_format, cell):
    rows = [["Time", "Load (kN)", "Settlement (mm)"], *([cell(r), r.kN, r.mm] for r in ROWS)]
    assert same(read(xlsx(tmp_path / "pile.xlsx", {"P1": rows}, number_format)), clean)


def test_of_two_sheets_with_readings_one_must_be_chosen(read, clean, tmp_path):
    other = [*HEAD, [0, 0, 0], [1, 90, 4]]
    path = xlsx(tmp_path / "piles.xlsx", {"P1": other, "P2": TABLE})
    with pytest.raises(InputError, match="holds 2 tests: P1, P2"):
        read(path)
    assert same(read(path, 'sheet = "p2"'), clean)
    with pytest.raises(InputError, match=r'has no sheet "P22"\. Use one of: P1, P2'):
        read(path, 'sheet = "P22"')


def test_a_stray_cell_far_away_is_refused_before_it_fills_the_memory(read, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "load_kN")
        sheet.write(1_000_000, 16_000, 1)
    with pytest.raises(InputError, match="spans more than 50,000,000 cells"):
        read(tmp_path / "far.xlsx")


def test_a_workbook_that_is_cut_short_is_refused(read, tmp_path):
    whole = xlsx(tmp_path / "pile.xlsx", {"Data": TABLE}).read_bytes()
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        read(whole[:3000])

import pytest

from loadstage import InputError
from loadstage.tables import limits
from tests.host.tables.clean import CLEAN


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("load_kN,displacement_mm" + ",x" * 3000 + "\n1,2\n", "more than 2,000 columns"),
        (CLEAN + "9" * 3_000_000, "more than 1,000,000 characters in a line"),
        (CLEAN.replace("\n60,", '\n"60,'), "a quote is not closed"),
        ("x\n" * 300 + CLEAN, "in its first 200 rows"),
        ("", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\0", "neither text nor a workbook"),
    ],
    ids=lambda value: value[-20:],
)
def test_what_is_no_table_is_refused_by_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("TEXT_BYTES", "larger"),
        ("ROWS", "3 rows"),
        ("FIGURES", "3 figures"),
        ("STAGES", "3 stages"),
    ],
)
def test_each_limit_is_kept(read, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(InputError, match=message):
        read(CLEAN)

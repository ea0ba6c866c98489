import pytest

from loadstage import InputError
from loadstage.plan.plan_file import read_plan
from loadstage.site import folder
from tests.host.running import SHORT_PLAN


@pytest.mark.parametrize(
    ("name", "following"), [("A09", "A10"), ("3-99b", "3-100b"), ("north", "")]
)
def test_the_next_element_s_name_counts_on(name, following):
    assert folder.following_id(name) == following


@pytest.mark.parametrize(
    "table",
    [
        "id,test_load [kN],free_length [m]\nA 2,180.5,9.5\n",
        "Site\n\nAnchor No;Proof load (kN);free_length_m;Row\nA 2;180,5;9,5;b\n;;;\nTotal;180,5\n",
        "pile\ttest_load\tfree length\nA 2\t180.5 kN\t950 cm\n",
    ],
)
def test_a_schedule_s_row_gives_a_plan_its_own_figures(write, table):
    (row,), _ = folder.read_schedule(write("schedule.csv", table))
    plan = read_plan(folder.plan_for(row, write("S1.toml", SHORT_PLAN))).plan
    assert (plan.id, plan.highest_kN, plan.element.free_length_mm) == ("A 2", 180.5, 9500)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("a,b\n1,2\n", "no column of ids"),
        ("id\nA1\nA1\n", "line 3: A1 is listed twice"),
        ("id,test_load\nA1,200\n", '"200" has no unit'),
        ("id,test_load [kN]\nA1\n", "gives A1 no test_load"),
        ("id;test_load [kN]\nA1;1.200\n", "decimals or thousands"),
        ("id,test_load [kN]\nA1,900\n", "above the element's limit"),
    ],
)
def test_a_schedule_that_cannot_be_trusted_is_refused(write, table, message):
    with pytest.raises(InputError, match=message):
        folder.plan_for(
            folder.read_schedule(write("s.csv", table))[0][0], write("S1.toml", SHORT_PLAN)
        )

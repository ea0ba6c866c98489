import math

import numpy as np
import pytest

from loadstage import InputError
from loadstage.evaluation import all_tests

PLATES_KPA = {
    "TPS32A": 107.3,
    "TPS33": 113.8,
    "TPS37": 131.2,
    "TPS38": 98.5,
    "TPS41": 90.7,
    "TPS42": 117.0,
    "TPS58": 126.3,
}


def test_seven_plate_tests_give_their_pressure_at_1_25_mm(public_data):
    results = [test.result for test in all_tests(public_data("plates-a96.ags"), None)]
    found_kPa = {result.id: result.plate.pressure_at_1_25_mm_kPa for result in results}
    assert found_kPa == pytest.approx(PLATES_KPA, abs=0.051)


def test_one_plate_test_is_chosen_by_its_name(read, public_data):
    plan = '[test]\nkind = "plate"'
    with pytest.raises(InputError, match="holds 7 tests: TPS32A, TPS33"):
        read(public_data("plates-a96.ags"), plan=plan)
    stages = read(public_data("plates-a96.ags"), 'test = "TPS41"', plan).stages
    rising = stages[: np.argmax([stage.load_kN for stage in stages]) + 1]
    load_kN = np.interp(1.25, [s.displacement_mm for s in rising], [s.load_kN for s in rising])
    assert load_kN / (math.pi * 0.305**2) == pytest.approx(90.7, abs=0.051)


def test_a_file_of_many_curves_holds_as_many_tests(public_data):
    tests = all_tests(public_data("pile-curves.csv"), None)
    assert (len(tests), tests[0].result.id, tests[0].result.stages[0].load_kN) == (48, "NJ01", 500)


@pytest.mark.parametrize(
    "name", ["toa5-field.dat", "toa5-resaved.dat", "toa5-subsecond.dat", "piles.csv"]
)
def test_a_table_of_something_else_is_refused_for_lacking_a_load_test(public_data, name):
    with pytest.raises(InputError, match="has no heading with a load and a displacement"):
        all_tests(public_data(name), None)


@pytest.mark.parametrize(
    ("name", "load", "moved", "more", "step_s"),
    [
        ("toa5-field.dat", "Pressure_L", "Asp_temp_L", "", 600),
        ("toa5-resaved.dat", "VW_Avg", "VW_2_Avg", 'dates = "day first"', 900),
        ("toa5-subsecond.dat", "temp(4)", "temp(5)", "", 0.005),
    ],
)
def test_campbell_s_files_give_their_times_once_columns_are_named(
    write, public_data, name, load, moved, more, step_s
):
    columns = "".join(
        f'{key} = {{ column = "{column}", factor = 1 }}\n{key}_unit = "{unit}"\n'
        for key, column, unit in (("load", load, "kN"), ("displacement", moved, "mm"))
    )
    plan = write("plan.toml", f'[test]\nkind = "pile"\n[readings]\n{columns}{more}')
    (test,) = all_tests(public_data(name), plan)
    assert np.median(np.diff(test.evidence.series.times_s)) == pytest.approx(step_s)

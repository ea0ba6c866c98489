"""A result as text gives every figure in the reader's units."""

from loadstage import evaluate
from loadstage.analysis.result import Check
from loadstage.messages import say
from loadstage.plan.report import ReportSettings
from loadstage.report.text import check_line, result_lines
from tests.host.analysis.test_lateral import HEAVE, TABLE

INCHES = ReportSettings(units="kip, in").reader(typeset=False)


def test_a_check_s_estimate_is_in_the_unit_of_its_value():
    figures = {"value": 0.127, "estimated": 0.1016, "interval": 0.0254, "limit": 1.016}
    check = Check.of(say("check-ev2"), unit="mm", passed=True, **figures)
    assert check_line(check, INCHES).endswith("0.005 in (estimated 0.0040 ± 0.0010), limit 0.04 in")


def test_no_figure_of_a_lateral_test_stays_metric(write):
    plan = write("t.toml", f'[test]\nkind = "lateral"\n[lateral]\nbearing = "H"\n{HEAVE}')
    lines = result_lines(evaluate(write("t.csv", TABLE), plan), INCHES)
    figures = [line for line in lines if not line.startswith("- ")]
    assert not {"kN", "mm", "m"} & set(" ".join(figures).replace(",", " ").split())
    # 0.3 m is 0.984 ft, and 7 mm is 0.276 in.
    assert next(line for line in lines if line.startswith("Heave at 1.0 ft, in")).endswith("0.276")

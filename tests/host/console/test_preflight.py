"""The advice that a lone gauge cannot show a swing of temperature."""

import re

import pytest

from loadstage.engine.noise_check import temperature_advice
from loadstage.session.preparing import prepare
from tests.host.console.crew import Crew
from tests.host.console.test_console import AUTOMATIC, to_preflight
from tests.host.running import RIG, SHORT_PLAN

ONE_GAUGE = "[[channel]]".join(c for c in RIG.split("[[channel]]") if "head right" not in c)
BEAM_GAUGE = re.sub(r'(head right".*?role = )"displacement"', r'\1"reference"', RIG, flags=re.S)
THERMOMETER = '\n[[channel]]\nname = "air"\ninput = "{}"\nrole = "temperature"\n'
ONLY_TIMED = re.sub(r"(accept|hold) = .*movement.*", 'hold = { min = "1 min" }', SHORT_PLAN)


@pytest.mark.parametrize(
    ("plan", "rig", "advised"),
    [
        (SHORT_PLAN, ONE_GAUGE, True),
        (SHORT_PLAN, ONE_GAUGE + THERMOMETER.format("board1"), True),
        (SHORT_PLAN, ONE_GAUGE + THERMOMETER.format("thermistor1"), False),
        (SHORT_PLAN, BEAM_GAUGE, False),
        (SHORT_PLAN, RIG, False),
        (ONLY_TIMED, ONE_GAUGE, False),
    ],
    ids=["alone", "logger's own", "thermometer", "reference", "two gauges", "no rule on creep"],
)
def test_it_is_given_only_where_it_applies(write, plan, rig, advised):
    header = prepare(write("plan.toml", plan), write("rig.toml", rig))
    assert bool(temperature_advice(header.plan, header.rig)) == advised


def test_it_is_shown_and_needs_no_reason_to_begin(folder):
    (folder / "rig.toml").write_text(ONE_GAUGE.replace("350 bar", "180 bar"), "utf-8")

    async def day(crew):
        await to_preflight(crew)
        await crew.see("a slow swing of temperature can hide creep and cannot be seen")
        await crew.press("b", *AUTOMATIC, then="Arm it to go to 20 kN")

    Crew(folder).work(day)

"""A seed's plan, rig and ground. They are small, so that a run costs about a second."""

import random
from dataclasses import dataclass
from pathlib import Path

from loadstage.plan.rig import SIMULATED_SERIAL
from loadstage.record.replay import Header
from loadstage.session.preparing import prepare
from loadstage.simulator.ground import Ground

TEST_KN = 200.0
RULE_MM, RULE_S = 0.04, 24.0
FROM_S, TO_S = 8.0, 34.0
GAUGES = {"pot1": "head left", "pot2": "head right"}
_DECADES = 0.477  # of the simulator's creep, whose time starts at 5 s, from FROM_S to TO_S
_FAILURE_KN = 260.0

_PLAN = f"""
[test]
id = "F1"
kind = "anchor"
test_load = "{TEST_KN} kN"
rate = "12 kN/s"
on_fail = "{{on_fail}}"
{{unattended}}

[element]
max_load = "{{limit_kN}} kN"

[[stage]]
load = "10 %"
hold = {{{{ min = "3 s" }}}}
datum = true

[[stage]]
load = "50 %"
hold = {{{{ movement = "{RULE_MM} mm", within = "{RULE_S} s", max = "90 s", on_max = "advance" }}}}

[[stage]]
load = "100 %"
accept = {{{{ from = "{FROM_S} s", to = "{TO_S} s", movement = "{{limit_mm}} mm" }}}}

[[stage]]
load = "10 %"
hold = {{{{ min = "{{last_s}} s" }}}}
"""
_CHANNEL = """
[[channel]]
name = "{}"
input = "{}"
role = "{}"
calibration = {{ points = [["{}", "{}"], ["{}", "{}"]] }}
"""
_RIG = f"""
[logger]
serial = "{SIMULATED_SERIAL}"
scan_period = "1 s"
mains = "50 Hz"

[jack]
max_load = "750 kN"
area = "150 cm2"
friction = "1.5 %"
stroke = "150 mm"
relief = "350 bar"

[reaction]
max_load = "600 kN"
""" + "".join(
    _CHANNEL.format(*channel)
    for channel in (
        ("load cell", "cell1", "load", "0 mV/V", "0 kN", "2 mV/V", "1000 kN"),
        ("jack pressure", "loop1", "pressure", "4 mA", "0 bar", "20 mA", "600 bar"),
        *(
            (name, pot, "displacement", "0 V/V", "0 mm", "1 V/V", "100 mm")
            for pot, name in GAUGES.items()
        ),
    )
)


@dataclass(frozen=True)
class Setting:
    ground: Ground
    limit_kN: float = 300.0
    limit_mm: float = 0.2
    on_fail: str = "unload"
    unattended: bool = False
    small_card: bool = False  # whose files hold two minutes, and which is full after 16
    last_s: float = 3.0

    def write(self, folder: Path) -> Header:
        unattended = 'unattended = { time = "10 min", stroke = "2 mm" }' * self.unattended
        plan = _PLAN.format(**{**vars(self), "unattended": unattended})
        (folder / "plan.toml").write_text(plan, encoding="utf-8")
        (folder / "rig.toml").write_text(_RIG, encoding="utf-8")
        return prepare(folder / "plan.toml", folder / "rig.toml")


def ground_that_creeps(creep_mm: float, compliance_mm_per_kN: float = 0.05) -> Ground:
    """By about so much between the criterion's two times, and by little at half that load."""
    share, usual = TEST_KN / _FAILURE_KN, 0.1
    steepening = max(0.0, creep_mm / _DECADES / (usual * share) - 1) / share**12
    return Ground(compliance_mm_per_kN, _FAILURE_KN, 2.0, usual, steepening)


def draw_setting(dice: random.Random) -> Setting:
    limit_mm = dice.choice((0.2, 0.5))
    failing = dice.random() < 0.4
    creep_mm = limit_mm * (dice.uniform(1.5, 4.0) if failing else dice.uniform(0.2, 0.7))
    return Setting(
        ground_that_creeps(creep_mm, dice.choice((0.02, 0.05))),
        limit_kN=dice.choice((210.0, 230.0, 300.0)),
        limit_mm=limit_mm,
        on_fail=dice.choice(("stop", "unload", "advance")),
        unattended=dice.random() < 0.25,
        small_card=dice.random() < 0.3,
    )

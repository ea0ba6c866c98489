"""One pile test read by hand, and ways to write it down."""

import math
from datetime import datetime, timedelta
from typing import NamedTuple

import pytest

PLAN = """
[test]
kind = "pile"
[hold]
movement = "0.1 mm"
within = "5 min"
[[stage]]
load = ["250 kN", "500 kN"]
[[stage]]
load = "1250 kN"
accept = { from = "2 min", to = "15 min", movement = "0.5 mm" }
[[stage]]
load = ["500 kN", "100 kN"]
"""
STAGES = ((250, 1.2, 0.1), (500, 2.7, 0.2), (1250, 8.4, 0.5), (500, 5.1, -0.04), (100, 3.0, -0.06))
MINUTES = (0, 1, 2, 5, 10, 15)


class Row(NamedTuple):
    s: int
    kN: float
    mm: float
    minute: int = 0  # of its stage
    stage: int = 0

    def at(self, start="2026-03-17 09:00"):
        return datetime.fromisoformat(start) + timedelta(seconds=self.s)


ROWS = [Row(0, 0, 0.0)] + [
    Row(60 * (15 * n + minute), kN, round(mm + creep * math.log10(1 + minute), 2), minute, n + 1)
    for n, (kN, mm, creep) in enumerate(STAGES)
    for minute in MINUTES
]


def text(heading, line, end="\n"):
    return end.join([*heading.split("\n"), *map(line, ROWS), ""])


CLEAN = text("time_s,load_kN,displacement_mm", lambda r: f"{r.s},{r.kN},{r.mm}")


def german(number, decimals=2):
    return f"{number:,.{decimals}f}".translate(str.maketrans(",.", ".,"))


def figures(result):
    keys = ("load_kN", "start_s", "end_s", "displacement_mm", "creep_mm_per_decade", "rule_met_s")
    found = {(n, key): getattr(s, key) for n, s in enumerate(result.stages) for key in keys}
    found |= {(n, "check"): check.value for n, check in enumerate(result.checks)}
    found |= {"rebound": result.rebound_mm, result.verdict: 1}
    return {key: value for key, value in found.items() if value is not None}


def same(result, wanted):
    return figures(result) == pytest.approx(figures(wanted), rel=1e-4, abs=1e-3)

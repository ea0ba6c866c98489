"""A capacity with its evidence, or the reason why the curve gives none."""

from typing import NamedTuple

import numpy as np

from loadstage.analysis.result import Method
from loadstage.measuring.series import Floats
from loadstage.messages import Message, say

NOT_REACHED = say("capacity-not-reached")
HARDLY_BENT = say("capacity-hardly-bent")


class Finding(NamedTuple):
    load_kN: float | None
    method: Method


def nothing(reason: Message, method: Method | None = None) -> Finding:
    """`reason` completes "No figure for Chin: "."""
    update = {"reason": reason.text, "message": reason}
    return Finding(None, (method or Method()).model_copy(update=update))


class Line(NamedTuple):
    slope: float
    intercept: float
    r2: float
    squares: float


def fit_line(x: Floats, y: Floats) -> Line:
    across, up = x - x.mean(), y - y.mean()
    spread, rise = float(across @ across), float(up @ up)
    if not spread or rise <= 1e-24 * float(y @ y):
        return Line(0.0, float(y.mean()), 0.0, rise)
    slope = float(across @ up) / spread
    squares = float(np.sum((up - slope * across) ** 2))
    return Line(slope, float(y.mean() - slope * x.mean()), 1 - squares / rise, squares)

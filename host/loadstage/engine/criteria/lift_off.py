"""Finds the load at which a locked anchor head lifts from its plate."""

import numpy as np

from loadstage.engine.events import Decision
from loadstage.measuring.series import Floats
from loadstage.messages import say

_LEAST_EACH_SIDE = 2
_LEAST_SOFTENING = 3.0


def lift_off_kN(loads_kN: Floats, displacements_mm: Floats) -> float | None:
    """Where two straight lines through a rising load meet, if the second is much the softer."""
    best: tuple[float, Floats, Floats] | None = None
    for split in range(_LEAST_EACH_SIDE, len(loads_kN) - _LEAST_EACH_SIDE + 1):
        lines, squares = [], 0.0
        for part in (slice(None, split), slice(split, None)):
            design = np.column_stack([loads_kN[part], np.ones(len(loads_kN[part]))])
            line = np.linalg.lstsq(design, displacements_mm[part], rcond=None)[0]
            lines.append(line)
            squares += float(((design @ line - displacements_mm[part]) ** 2).sum())
        if best is None or squares < best[0]:
            best = (squares, lines[0], lines[1])
    if best is None:
        return None
    _, (seated, seated_mm), (lifted, lifted_mm) = best
    if lifted <= _LEAST_SOFTENING * abs(seated):
        return None
    knee_kN = float((seated_mm - lifted_mm) / (lifted - seated))
    return knee_kN if loads_kN.min() < knee_kN < loads_kN.max() else None


def ruling(
    time_s: float,
    index: int | None,
    found_kN: float | None,
    locked_kN: float | None,
    share: float | None,
) -> Decision:
    """`share` is the plan's limit. Without one, the load is only told."""
    percent, outcome, told = None, "undecided", say("no-lift-off")
    if found_kN is not None and locked_kN:
        percent = 100 * abs(found_kN / locked_kN - 1)
        outcome = "failed" if share and percent > 100 * share else "passed"
        figures = {"found_kN": found_kN, "locked_kN": locked_kN, "off_percent": percent}
        told = say(
            "lifted-off-limit" if share else "lifted-off",
            **figures,
            limit_percent=100 * (share or 0),
        )
    if not share:
        return Decision.saying(time_s, "warning", index, told, lift_off_kN=found_kN)
    judged = {"value": percent, "limit": 100 * share, "unit": "%", "outcome": outcome}
    return Decision.saying(time_s, "criterion", index, told, lift_off_kN=found_kN, **judged)

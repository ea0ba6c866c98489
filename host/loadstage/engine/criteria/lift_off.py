"""Finds the load at which a locked anchor head lifts from its plate."""

import numpy as np

from loadstage.engine.curve import Floats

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

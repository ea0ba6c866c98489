"""Finds the single reading that its neighbours contradict: a wrong digit, or a spike."""

import numpy as np
from numpy.typing import NDArray

from loadstage.measuring.series import Floats

Rows = NDArray[np.intp]

_LOAD_STEP = 0.04  # of the highest load: enough to show how far the head moves for each kN
_SAME_LOAD = 0.02
_LEAST_WILD_MM = 0.25
_LEAST_AT_AN_EDGE_MM = 0.9  # beside a change of load, where less could be the ground's own doing
_RESTORED_MM = 0.05
_FOLLOWS = 0.25  # of the movement that a load would cause


def compliance_mm_per_kN(loads_kN: Floats, moved_mm: Floats) -> float:
    """How far the head usually moves with the load. Zero where no step shows it."""
    smooth_kN = _middle_of_three(loads_kN)
    step_kN = _LOAD_STEP * smooth_kN.max(initial=0.0)
    if step_kN <= 0:
        return 0.0
    believed = np.abs(smooth_kN - loads_kN) < step_kN
    if not believed.all():
        loads_kN, moved_mm = loads_kN[believed], moved_mm[believed]
    changes = np.flatnonzero(np.diff(loads_kN // (1.5 * step_kN)))
    rows = np.union1d(changes, changes + 1)
    for ends in (rows, changes):  # a logger's ramp needs many readings for one step
        steps_kN, steps_mm = np.diff(loads_kN[ends]), np.diff(moved_mm[ends])
        if (large := np.abs(steps_kN) >= step_kN).any():
            return max(float(np.median(steps_mm[large] / steps_kN[large])), 0.0)
    return 0.0


def wild_displacements(loads_kN: Floats, moved_mm: Floats, compliance: float) -> Rows:
    """Rows at which the head jumps away and back, in a way that the load does not explain."""
    steps_mm, steps_kN = np.diff(moved_mm), np.diff(loads_kN)
    left_mm = steps_mm - compliance * steps_kN
    large = np.abs(left_mm) > _LEAST_WILD_MM
    turns = np.flatnonzero(large[:-1] & large[1:] & (left_mm[:-1] * left_mm[1:] < 0))
    found: list[tuple[int, float]] = []
    for turn in turns.tolist():
        both = slice(turn, turn + 2)
        size_mm, net_mm = float(np.abs(left_mm[both]).min()), float(left_mm[both].sum())
        steady = np.abs(steps_kN[both]) <= _SAME_LOAD * np.abs(loads_kN[turn + 1])
        doubt_mm = 0.5 * compliance * float(np.abs(steps_kN[both])[~steady].sum())
        backwards = (np.maximum(steps_mm[both], left_mm[both]) < -_LEAST_WILD_MM) & (
            steady | (steps_kN[both] > 0)
        )
        if backwards.any():
            wild = net_mm >= -_RESTORED_MM - min(doubt_mm, size_mm / 2)
        else:
            cancels = abs(net_mm) < size_mm / 4 and size_mm > max(_LEAST_AT_AN_EDGE_MM, doubt_mm)
            wild = cancels and bool(steady.any())
        misfit = abs(net_mm) / size_mm
        # One step back accuses the readings on both sides of it. Only one of them is wrong.
        rival = bool(found) and found[-1][0] == turn
        if wild and not (rival and found[-1][1] <= misfit):
            found[len(found) - rival :] = [(turn + 1, misfit)]
    return np.array([row for row, _ in found], dtype=np.intp)


def wild_loads(loads_kN: Floats, moved_mm: Floats, compliance: float) -> dict[int, float]:
    """By row, the neighbour's load that the head speaks for, where it did not follow its own."""
    smooth_kN = _middle_of_three(loads_kN)
    off_kN = loads_kN - smooth_kN
    least_kN = np.maximum(_SAME_LOAD * smooth_kN, 0.01 * smooth_kN.max(initial=0.0))
    found: dict[int, float] = {}
    last = len(loads_kN) - 1
    rows = np.flatnonzero(np.abs(off_kN) > least_kN).tolist() if compliance else []
    ends = [
        row for row in (0, last) if compliance and loads_kN[row] > _highest_of_rest(loads_kN, row)
    ]
    for row in sorted({*rows, *ends}):
        before, after = (row - 1 if row else 1), (row + 1 if row < last else last - 1)
        before_kN = found.get(before, loads_kN[before])
        if min(before_kN, loads_kN[after]) <= loads_kN[row] <= max(before_kN, loads_kN[after]):
            continue
        misfits = {}
        own_mm = moved_mm[row] - moved_mm[before] - compliance * (loads_kN[row] - before_kN)
        for load_kN in (before_kN, loads_kN[after]):
            left_mm = moved_mm[row] - moved_mm[before] - compliance * (load_kN - before_kN)
            if load_kN > before_kN:  # a step may be softer than most, and the next row shows that
                left_mm = min(abs(left_mm), abs(moved_mm[after] - moved_mm[row]))
            apart_mm = compliance * abs(loads_kN[row] - load_kN)
            if abs(left_mm) < _FOLLOWS * apart_mm and abs(own_mm) > apart_mm / 2:
                misfits[abs(left_mm)] = float(load_kN)
        if misfits:
            found[row] = misfits[min(misfits)]
    return found


def without_peaks(loads_kN: Floats) -> Floats:
    """Each load that stands above both its neighbours is cut down to the higher of them."""
    padded = np.pad(loads_kN, 1, mode="reflect")
    return np.fmin(loads_kN, np.fmax(padded[:-2], padded[2:]))


def _highest_of_rest(loads_kN: Floats, end: int) -> float:
    return float((loads_kN[1:] if end == 0 else loads_kN[:-1]).max()) * (1 + 5 * _SAME_LOAD)


def _middle_of_three(values: Floats) -> Floats:
    """The ends have one neighbour only, and may not be above all the rest."""
    if len(values) < 4:
        return values
    middle = values.copy()
    low, high = np.minimum(values[:-2], values[2:]), np.maximum(values[:-2], values[2:])
    np.clip(values[1:-1], low, high, out=middle[1:-1])
    np.minimum(middle, 2 * middle[1:-1].max(), out=middle)
    return middle

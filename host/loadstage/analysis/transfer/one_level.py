"""Compares the strain gauges at one level with each other.

Bending adds to one side what it takes from the other. Any two or three readings can be explained
so, and only their size is evidence. Four or more must also lie evenly about their middle.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from loadstage.measuring.series import Floats

_MOST_BENDING = 0.45  # of the level's mean
_MOST_LOPSIDED = 0.2  # of the level's median
_CLEAR = 0.05  # of the load: gauges that are closer than this agree, however little they read
_ALONE = 2.0  # times the others' spread, by which one must stand apart to be the wrong one
_SEATED = 0.5  # of the highest load. Below it, the head may still be bedding in on one side


@dataclass(frozen=True)
class Dispute:
    """Gauges by their rows. `wrong` is empty where their readings cannot tell."""

    gauges: list[int]
    wrong: list[int]


def dispute_among(
    mates: list[int], forces_kN: Floats, loads_kN: Floats, trusted: NDArray[np.bool_]
) -> Dispute | None:
    """`forces_kN` has a row for every gauge, and a column for each step of load."""
    wrong: list[int] = []
    for step in np.flatnonzero(loads_kN >= _SEATED * loads_kN.max())[::-1]:
        at_kN = forces_kN[:, step]
        there = [gauge for gauge in mates if gauge not in wrong and np.isfinite(at_kN[gauge])]
        there.sort(key=lambda gauge: at_kN[gauge])
        while _disagree(at_kN[there], loads_kN[step]):
            odd = _odd_one(there, at_kN[there])
            if odd is None:
                return None if trusted[mates].all() else Dispute(mates, [])
            there.remove(odd)
            wrong += [] if trusted[odd] else [odd]
    return Dispute(mates, sorted(wrong)) if wrong else None


def _disagree(rising_kN: Floats, load_kN: float) -> bool:
    if len(rising_kN) < 2 or np.ptp(rising_kN) <= _CLEAR * load_kN:
        return False
    if len(rising_kN) < 4:
        mean_kN = rising_kN.mean()
        return bool(np.abs(rising_kN - mean_kN).max() > _MOST_BENDING * abs(mean_kN))
    middle_kN = np.median(rising_kN)
    lopsided_kN = abs((rising_kN[0] + rising_kN[-1]) / 2 - middle_kN)
    return bool(lopsided_kN > max(_MOST_LOPSIDED * abs(middle_kN), _CLEAR * load_kN / 2))


def _odd_one(gauges: list[int], rising_kN: Floats) -> int | None:
    middle_kN = np.median(rising_kN)
    below_kN, above_kN = middle_kN - rising_kN[0], rising_kN[-1] - middle_kN
    if len(gauges) < 4 and max(below_kN, above_kN) <= _ALONE * min(below_kN, above_kN):
        return None
    return gauges[0] if below_kN > above_kN else gauges[-1]

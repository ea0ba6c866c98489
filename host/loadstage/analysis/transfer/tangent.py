"""An element's stiffness from its own strains, by Fellenius' tangent modulus.

Where the tangent is a line against strain, the load is a parabola. That parabola is what is
fitted: it gives the same line, and steps of load over steps of strain are far noisier.
"""

import numpy as np

from loadstage.analysis.result import Tangent
from loadstage.analysis.transfer.shape import Shape
from loadstage.analysis.transfer.steps import Steps, stage_numbers
from loadstage.measuring.series import Floats
from loadstage.messages import say

_LEAST_STEPS = 4
_STRAIGHT = 0.03  # how far the tangent may stray from its line
_SHALLOW, _SCATTERS = 0.1, 2.5  # in this share of the shaft, it may stray as far as it scatters
_SURE, _SURE_IF_FREE = 0.015, 0.03  # standard error of the force at half the highest strain
_LEAST_TANGENT, _MOST_TANGENT = 0.25, 1.15  # of the initial one, at the highest strain


def tangent(strains: Floats, at_mm: float, shape: Shape, steps: Steps) -> Tangent | None:
    """The tangent is too high while friction above the gauge still grows, so early steps are
    dropped until the rest lie on a line."""
    depth_mm = at_mm - shape.entry_mm
    free = depth_mm <= 0
    shallow = depth_mm <= np.fmax(_SHALLOW * (shape.end_mm - shape.entry_mm), shape.girth_mm)
    there = np.isfinite(strains)
    stages, strains, loads_kN = np.array(steps.stages)[there], strains[there], steps.loads_kN[there]
    if steps.from_rest:
        strains, loads_kN = np.pad(strains, (1, 0)), np.pad(loads_kN, (1, 0))
    else:
        stages = stages[1:]
    for first in range(len(strains) - _LEAST_STEPS):
        line = _line(strains[first:], loads_kN[first:], free and steps.from_rest, shallow)
        if line is not None:
            initial_kN, slope_kN, above_kN = line
            fitted = [int(stage) for stage in stages[first:]]
            note = say("tangent-used", stages=stage_numbers(fitted))
            if not free:
                note = say("tangent-assumes", used=note, above_kN=max(round(above_kN), 0))
            steps.notes.append(note)
            return Tangent(initial_kN=initial_kN, slope_kN=slope_kN, stages=fitted)
    steps.notes.append(say("tangent-not-straight", count=_LEAST_STEPS))
    return None


def _line(
    strains: Floats, loads_kN: Floats, whole_load: bool, shallow: bool
) -> tuple[float, float, float] | None:
    """The initial tangent, its slope and the friction above, if these points support them."""
    if not (np.all(np.diff(strains) > 0) and strains[-1] > 0):
        return None
    shares = strains / strains[-1]
    terms = np.column_stack([shares, shares**2 / 2, np.ones(len(shares))][: 3 - whole_load])
    solver = np.linalg.pinv(terms)
    fit_kN = solver @ loads_kN
    initial_kN, change_kN = fit_kN[:2]
    misses_kN = loads_kN - terms @ fit_kN
    scatter_kN = np.sqrt(misses_kN @ misses_kN / (len(shares) - len(fit_kN)))
    halfway = np.array([0.5, 0.125])
    error_kN = scatter_kN * np.linalg.norm(halfway @ solver[:2])
    sure = error_kN <= (_SURE_IF_FREE if whole_load else _SURE) * (halfway @ fit_kN[:2])
    plausible = _LEAST_TANGENT * initial_kN <= initial_kN + change_kN <= _MOST_TANGENT * initial_kN
    within_load = initial_kN + change_kN / 2 <= (1 + _STRAIGHT) * loads_kN[-1]
    if not (sure and plausible and within_load):
        return None
    strays = np.diff(misses_kN) / np.diff(terms @ fit_kN)
    # From differences, so that a bend does not count as scatter.
    scatter = 1.48 * np.median(np.abs(np.diff(strays, 2))) / np.sqrt(10)
    if not whole_load and np.abs(strays).max() > max(_STRAIGHT, _SCATTERS * scatter * shallow):
        return None
    above_kN = 0.0 if whole_load else fit_kN[2]
    return 1e6 * initial_kN / strains[-1], 1e6 * change_kN / strains[-1] ** 2, above_kN

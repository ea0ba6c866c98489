"""Gives the plan's names to the holds that were found from the load. It removes none."""

import numpy as np
from numpy.typing import NDArray

from loadstage.measuring.series import Floats
from loadstage.plan.model import LET_DOWN, Plan
from loadstage.tables.stages.plateaus import Plateau

# Scores for matching a hold to a stage, and the penalty for starting the plan again.
_EXACT, _LOOSE, _CRITERION, _FURTHER_ATTEMPT = 10, 6, 20, -15
_PASSING_S = 150.0


def named(found: list[Plateau], times_s: Floats | None, plan: Plan) -> dict[int, int]:
    """Maps each hold to a stage of the plan: the best match in order, and the earliest on a tie."""
    if not (plan.stages and found):
        return {}
    worth, may_restart = _match_scores(found, times_s, plan), _may_start_attempt(found)
    # The best total score for the holds from this row on, and the stages from this column on.
    most = np.zeros((len(found) + 1, len(plan.stages) + 1), dtype=np.int32)
    going_on = most.copy()
    for place in reversed(range(len(found))):
        paired = (most[place + 1, 1:] + worth[place]) * (worth[place] > 0)
        going_on[place] = most[place + 1]
        best = np.maximum.accumulate(paired[::-1])[::-1]
        going_on[place, :-1] = np.maximum(going_on[place, :-1], best)
        anew = going_on[place, 0] + _FURTHER_ATTEMPT if may_restart[place] else 0
        most[place] = np.maximum(going_on[place], anew)
    pairs, index = {}, 0
    for place in range(len(found)):
        if going_on[place, index] < most[place, index]:
            index = 0
        fits = worth[place, index:]
        keeps_most = (fits > 0) & (most[place + 1, index + 1 :] + fits == going_on[place, index])
        if keeps_most.any():
            pairs[place] = index = index + int(np.argmax(keeps_most))
            index += 1
    return pairs


def _match_scores(found: list[Plateau], times_s: Floats | None, plan: Plan) -> NDArray[np.int8]:
    """A row for each hold, and a column for each stage."""
    loads_kN = np.array([[plateau.load_kN, plateau.opening_kN] for plateau in found])
    worth = np.zeros((len(found), len(plan.stages)), dtype=np.int8)
    highest_kN, lasted_s = plan.highest_kN, np.full(len(found), np.inf)
    if times_s is not None:
        lasted_s = np.array([times_s[plateau.last] - times_s[plateau.first] for plateau in found])
    for index, stage in enumerate(plan.stages):
        least_kN, most_kN = stage.accepted_range_kN(highest_kN)
        exact = (np.abs(loads_kN - stage.load_kN) <= stage.tolerance_kN).any(axis=1)
        loose = (least_kN <= loads_kN[:, 0]) & (loads_kN[:, 0] <= most_kN)
        judged = _CRITERION * bool(stage.accept)
        worth[:, index] = np.where(exact, _EXACT + judged, (_LOOSE + judged) * loose)
        if stage.accept and stage.load_kN < highest_kN:
            # A later cycle passes this load on its way up, which is no further attempt at it.
            brief = lasted_s <= _PASSING_S
            worth[brief, index] = np.minimum(worth[brief, index], 1)
    return worth


def _may_start_attempt(found: list[Plateau]) -> list[bool]:
    loads_kN = np.array([plateau.load_kN for plateau in found])
    let_down = loads_kN[:-1] <= LET_DOWN * np.maximum.accumulate(loads_kN)[:-1]
    return [False, *(let_down & (np.diff(loads_kN) >= 0)).tolist()]

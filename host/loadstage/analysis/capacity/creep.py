"""What creep says about capacity, and the displacement that it leads to in the long term."""

import math
from collections.abc import Sequence

import numpy as np

from loadstage.analysis.capacity.finding import NOT_REACHED, Finding, fit_line, nothing
from loadstage.analysis.first_loading import FirstLoading
from loadstage.analysis.result import Method, StageResult
from loadstage.messages import say

SHORTEST_HOLD_S = 110.0  # a stage that is merely passed shows little but the change of load
_SHORTEST_FORECAST_S = 290.0
_OFF_THE_LINE, _LEAST_MM_PER_DECADE, _SCATTERS = 0.2, 0.01, 3.0
_TOO_FEW = say("capacity-too-few-creeps")


def creep_limit(stages: Sequence[StageResult], curve: FirstLoading) -> Finding:
    """The highest load at which creep is still proportional to load."""
    places = _with_creep(stages, curve)
    if len(places) < 3:
        return nothing(_TOO_FEW)
    loads_kN = np.array([stages[place].load_kN for place in places])
    creeps = np.array([stages[place].creep_mm_per_decade for place in places])
    intervals = np.array([stages[place].creep_interval_mm_per_decade or 0.0 for place in places])
    for count in range(2, len(places)):
        x, y, later_kN = loads_kN[:count], creeps[:count], loads_kN[count:]
        line = (max(float(x @ y / (x @ x)), 0.0), 0.0)
        # Creep may only set in above some load; then its line misses the origin.
        if count > 2 and (free := fit_line(x, y)).slope > line[0]:
            line = free[:2]
        scatter = math.sqrt(np.sum((y - np.polyval(line, x)) ** 2) / (count - 1))
        expected = np.polyval(line, later_kN)
        slack = np.maximum(_OFF_THE_LINE * expected, max(_SCATTERS * scatter, _LEAST_MM_PER_DECADE))
        if np.all(creeps[count:] - intervals[count:] > expected + slack):
            moved_mm = stages[places[count - 1]].displacement_mm
            method = Method(stages=places[:count], displacement_mm=moved_mm, line=line)
            return Finding(float(x[-1]), method)
    line = (max(float(loads_kN @ creeps / (loads_kN @ loads_kN)), 0.0), 0.0)
    return nothing(say("capacity-creep-straight"), Method(stages=places, line=line))


def at_creep(stages: Sequence[StageResult], curve: FirstLoading, limit: float) -> Finding:
    """The load at which creep per decade reaches `limit`, between the two nearest stages."""
    places = _with_creep(stages, curve)
    # A hold in which the element gives way may be stopped too soon to count otherwise.
    for last in curve.moved().places[-1:]:
        if places and last not in places and (stages[last].creep_mm_per_decade or 0.0) >= limit:
            places.append(last)
    creeps = [stages[place].creep_mm_per_decade or 0.0 for place in places]
    method = Method(line=(0.0, limit))
    if not places:
        return nothing(_TOO_FEW, method)
    over = next((n for n, creep in enumerate(creeps) if creep >= limit), None)
    if over is None:
        return nothing(NOT_REACHED, method)
    if over == 0:
        return nothing(say("capacity-creep-over"), method)
    pair = places[over - 1 : over + 1]
    load_kN = np.interp(limit, creeps[over - 1 : over + 1], [stages[n].load_kN for n in pair])
    return Finding(float(load_kN), Method(stages=pair, line=method.line))


def forecasts_mm(
    stages: Sequence[StageResult], curve: FirstLoading, age_s: float, up_to_kN: float
) -> dict[int, float]:
    """For each stage, the displacement at that age if its load stayed and creep went on."""
    found = {}
    for place in _with_creep(stages, curve):
        stage, held_s = stages[place], stages[place].held_s or 0.0
        if _SHORTEST_FORECAST_S <= held_s <= age_s and stage.load_kN <= up_to_kN:
            creep = max(stage.creep_mm_per_decade or 0.0, 0.0)
            found[place] = stage.displacement_mm + creep * math.log10(age_s / held_s)
    return found


def _with_creep(stages: Sequence[StageResult], curve: FirstLoading) -> list[int]:
    return [
        place
        for place in curve.moved().places
        if stages[place].creep_mm_per_decade is not None
        and (stages[place].held_s or 0.0) >= SHORTEST_HOLD_S
    ]

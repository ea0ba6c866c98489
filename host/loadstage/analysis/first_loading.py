"""The load-displacement curve of first loading, which every capacity is read from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from loadstage.analysis.result import StageResult
from loadstage.measuring.series import Floats, Series

SAME_LOAD = 0.01  # stages closer than this share are at one load
_LEAST_RUN_ON_MM, _LEAST_RUN_ON = 1.0, 0.2
_READINGS_PER_LOGGED_STAGE = 20
_LOADED, _LEAST_BEND = 0.2, 1.4


@dataclass(frozen=True)
class FirstLoading:
    """A point for the end of each stage that reaches a new highest load."""

    places: list[int]  # in the result's stages
    loads_kN: Floats
    displacements_mm: Floats
    run_on: tuple[float, float] | None = None  # kN and mm, where it gave way after the last stage

    @property
    def highest_kN(self) -> float:
        return float(self.path[0][-1])

    @property
    def path(self) -> tuple[Floats, Floats]:
        """Loads and displacements from the origin on, neither of which ever falls."""
        points = list(zip(self.loads_kN, self.displacements_mm, strict=True))
        if not points or (points[0][0] > 0 and points[0][1] > 0):
            points.insert(0, (0.0, 0.0))
        points += [self.run_on] if self.run_on else []
        loads_kN, moved_mm = np.maximum.accumulate(points).T
        return loads_kN, moved_mm

    def where(self, chosen: np.ndarray | slice) -> "FirstLoading":
        places = np.array(self.places, dtype=int)[chosen].tolist()
        return FirstLoading(places, self.loads_kN[chosen], self.displacements_mm[chosen])

    def moved(self) -> "FirstLoading":
        """Without the starting point, which no ratio or logarithm can use."""
        return self.where((self.loads_kN > 0) & (self.displacements_mm > 0))

    @property
    def bends(self) -> bool:
        """Whether the secant stiffness has fallen enough for a limit load to be extrapolated."""
        loads_kN, moved_mm = self.path
        loaded = (loads_kN >= _LOADED * loads_kN[-1]) & (loads_kN > 0) & (moved_mm > 0)
        softness = moved_mm[loaded] / loads_kN[loaded]
        return bool(len(softness) and softness[-1] >= _LEAST_BEND * softness.min())

    def from_least(self, ratio: Callable[[Floats, Floats], Floats]) -> "FirstLoading":
        """From the point where a ratio of load and displacement is least."""
        points = self.moved()
        ratios = ratio(points.loads_kN, points.displacements_mm)
        return points.where(slice(np.argmin(ratios) if len(ratios) else 0, None))

    def bedded_in(self) -> "FirstLoading":
        """From the stiffest point on."""
        return self.from_least(lambda load_kN, moved_mm: moved_mm / load_kN)

    def reaching(self, beyond_mm: Floats) -> tuple[float, float] | None:
        """Load and displacement where `beyond_mm`, given along the path, first rises to zero."""
        reached = np.flatnonzero(beyond_mm >= 0)
        if not len(reached) or reached[0] == 0:
            return None
        step = slice(reached[0] - 1, reached[0] + 1)
        load_kN, moved_mm = (np.interp(0, beyond_mm[step], values[step]) for values in self.path)
        return float(load_kN), float(moved_mm)


def first_loading(stages: Sequence[StageResult], series: Series, datum_mm: float) -> FirstLoading:
    places: list[int] = []
    for place, stage in enumerate(stages):
        highest_kN = stages[places[-1]].load_kN if places else -np.inf
        if stage.load_kN > highest_kN * (1 + SAME_LOAD / 2):
            places.append(place)
        elif places[-1] == place - 1 and stage.load_kN >= highest_kN * (1 - SAME_LOAD / 2):
            places[-1] = place  # one load, held for two stages
    # What comes before the datum has moved backwards from it.
    while len(places) > 1 and stages[places[1]].displacement_mm <= 0:
        del places[0]
    chosen = [stages[place] for place in places]
    return FirstLoading(
        places,
        np.array([stage.load_kN for stage in chosen]),
        np.array([stage.displacement_mm for stage in chosen]),
        _run_on(chosen[-1], len(stages), series, datum_mm) if chosen else None,
    )


def _run_on(
    last: StageResult, stage_count: int, series: Series, datum_mm: float
) -> tuple[float, float] | None:
    """The furthest point reached, if the element gave way before its next stage was held."""
    loads_kN, moved_mm = series.loads_kN, series.displacements_mm
    if len(loads_kN) > _READINGS_PER_LOGGED_STAGE * stage_count:
        loads_kN, moved_mm = _without_spikes(loads_kN), _without_spikes(moved_mm)
    if not len(loads_kN):
        return None
    row = int(np.argmax(moved_mm))
    furthest_mm = float(moved_mm[row]) - datum_mm
    least_mm = max(_LEAST_RUN_ON_MM, _LEAST_RUN_ON * last.displacement_mm)
    if furthest_mm - last.displacement_mm < least_mm:
        return None
    return max(last.load_kN, float(loads_kN[: row + 1].max())), furthest_mm


def _without_spikes(values: Floats) -> Floats:
    return np.minimum(np.minimum(values[:-2], values[1:-1]), values[2:])

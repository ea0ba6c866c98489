"""What the further channels showed at the end of each stage of first loading."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loadstage.analysis.evidence import Evidence
from loadstage.analysis.first_loading import first_loading
from loadstage.analysis.result import StageResult
from loadstage.errors import suggestion
from loadstage.measuring.series import Floats
from loadstage.messages import Message, say

_SAME_LOAD, _STILL_HELD = 0.01, 0.95
_UNLOADED, _STILL = 0.01, 0.002  # of the highest load
_LAST_SHARE, _LAST_S = 0.25, 300.0  # of a hold, over which its readings are averaged
_MOST_AT_REST = 60


def known(value: Any) -> float | None:
    return float(value) if math.isfinite(value) else None


def mean(values: NDArray[Any]) -> Any:
    """Along the first axis, of those that are known. NaN where none is."""
    there = np.isfinite(values)
    counts = there.sum(axis=0)
    return np.where(there, values, 0.0).sum(axis=0, dtype=float) / np.where(counts, counts, np.nan)


def stage_numbers(places: Sequence[int]) -> Message:
    first, last = int(places[0]) + 1, int(places[-1]) + 1
    if len(places) == 1:
        return say("in-one-stage", number=first)
    run = last - first == len(places) - 1
    return say("in-stages" if run else "in-some-stages", count=len(places), first=first, last=last)


class Steps:
    """One step for each stage of first loading. Notes on what is missing are gathered here."""

    def __init__(self, evidence: Evidence, stages: Sequence[StageResult]) -> None:
        self.notes: list[Message] = []
        self.stages: list[int] = []
        self._series = series = evidence.series
        self._rows: list[NDArray[np.intp]] = []
        # A table without times has none in its stages, but its decisions still mark their rows.
        ends_s = [d.time_s for d in evidence.decisions if d.kind == "hold-ended"]
        top_kN = max((stage.load_kN for stage in stages), default=0.0)
        for place in first_loading(stages, series, evidence.datum_mm).places:
            stage = stages[place]
            if stage.load_kN > _UNLOADED * top_kN:
                end_s = ends_s[place] if stage.end_s is None else stage.end_s
                start_s = end_s if stage.start_s is None else stage.start_s
                held = series.held(start_s, end_s, stage.load_kN)
                # A hold that broke off may run on in readings from after its load had gone.
                there = np.flatnonzero(series.loads_kN[held] >= _STILL_HELD * stage.load_kN)
                if len(there) and (last := held.start + int(there[-1])) < held.stop - 1:
                    held, end_s = slice(held.start, last + 1), float(series.times_s[last])
                self._add(place, held, start_s, end_s)
        loads_kN = series.loads_kN
        self.from_rest = bool(len(loads_kN) and abs(loads_kN[0]) <= _UNLOADED * top_kN)
        moved = np.abs(loads_kN - loads_kN[:1]) > _STILL * top_kN
        resting = max(1, int(np.argmax(moved))) if self.from_rest else 1
        self._rest = slice(max(0, resting - _MOST_AT_REST), resting)
        self.loads_kN = np.array([mean(loads_kN[rows]) for rows in self._rows])
        rest_mm = mean(series.displacements_mm[self._rest]) if self.from_rest else evidence.datum_mm
        self.heads_mm = np.array([series.displacements_mm[r[-1]] for r in self._rows]) - rest_mm

    def _add(self, place: int, held: slice, start_s: float, end_s: float) -> None:
        series = self._series
        if held.start == held.stop:
            return
        late = series.rows(end_s - min(_LAST_SHARE * (end_s - start_s), _LAST_S), end_s)
        rows = np.arange(min(max(late.start, held.start), held.stop - 1), held.stop)
        loads_kN = series.loads_kN[rows]
        self._rows.append(rows[np.abs(loads_kN - loads_kN[-1]) <= _SAME_LOAD * abs(loads_kN[-1])])
        self.stages.append(place)

    def forces(self, name: str, unit: str = "kN") -> Floats:
        """Of a force or a strain, from before the first load if there is a reading from then."""
        values = self._values(name, unit)
        rest = mean(values[self._rest]) if self.from_rest else 0.0
        return np.array([mean(values[rows]) - rest for rows in self._rows])

    def movements_mm(self, name: str) -> Floats:
        """The last reading of each stage, since creep goes on. It counts from the first reading."""
        values = self._values(name, "mm")
        lasts = [values[rows][np.isfinite(values[rows])][-1:] for rows in self._rows]
        return np.array([mean(last) - mean(values[self._rest]) for last in lasts])

    def scatter(self, name: str) -> Floats:
        """From one reading of a strain to the next, within each stage."""
        values = self._values(name, "microstrain")
        return np.array([mean(np.abs(np.diff(values[rows]))) for rows in self._rows])

    def among(self, chosen: NDArray[np.bool_]) -> Message:
        """The stages of the chosen steps, to follow "in" or "of" in a note."""
        return stage_numbers([self.stages[n] for n in np.flatnonzero(chosen)])

    def lacks(self, name: str, unit: str) -> Message | None:
        """Why this channel cannot serve, if it cannot."""
        column = self._series.column(name)
        if column is None:
            names = [column.name for column in self._series.columns if column.unit == unit]
            advice = suggestion(name, names) if names else say("channel-none-in", unit=unit)
            return say("channel-unknown", name=name, advice=advice)
        if column.unit not in (unit, ""):
            return say("channel-wrong-unit", name=name, unit=column.unit, needed=unit)
        return None

    def named(self, name: str | None, unit: str, key: str | Message) -> Floats:
        """Of a channel that a key of the plan may name, with a note on whatever is missing."""
        if name is None:
            return np.full(len(self.stages), np.nan)
        values = self.movements_mm(name) if unit == "mm" else self.forces(name, unit)
        if lack := self.lacks(name, unit):
            self.notes.append(say("channel-left-out", key=key, why=lack))
        elif (missing := np.isnan(values)).any():
            self.notes.append(say("channel-no-figure", name=name, stages=self.among(missing)))
        return values

    def _values(self, name: str, unit: str) -> NDArray[np.floating[Any]]:
        column = self._series.column(name)
        if column is None or self.lacks(name, unit):
            return np.full(len(self._series.times_s), np.nan)
        return column.values

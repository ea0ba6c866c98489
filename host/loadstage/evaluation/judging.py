"""Takes a table's readings through the engine, as a live test would have."""

from bisect import bisect_left, bisect_right
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from loadstage.engine.events import Batch, Decision
from loadstage.engine.observer import Observer
from loadstage.measuring import mean
from loadstage.measuring.screening import Screened
from loadstage.measuring.series import Floats, Series
from loadstage.messages import say
from loadstage.plan.model import Plan, Stage
from loadstage.tables.progress import Progress
from loadstage.tables.stages.spans import Span
from loadstage.tables.table import Table

_UNTIMED_STEP_S = 3600.0  # stands in for the time of a table that has none, and is never shown
_ROWS_AT_ONCE = 100_000


def series_of(table: Table) -> tuple[Series, NDArray[np.intp]]:
    """Also which of the table's rows it holds."""
    times_s = table.times_s
    if times_s is None:
        times_s = np.arange(len(table.loads_kN), dtype=np.float64) * _UNTIMED_STEP_S
    figures = (table.loads_kN, table.displacements_mm, table.references_mm)
    series = Series.usable(times_s, *figures, table.columns, table.lines)
    return series, np.flatnonzero(~np.isnan(table.loads_kN + table.displacements_mm))


def judged(
    plan: Plan,
    screened: Screened,
    spans: list[Span],
    after_gaps: list[int],
    timed: bool,
    datum_mm: float = 0.0,
) -> list[Decision]:
    """The spans and the gaps count the rows as they were before the screening."""
    series, dropped = screened.series, screened.dropped.tolist()
    spans = [kept for span in spans if (kept := _without(span, dropped, series.loads_kN))]
    after_gaps = [row - bisect_left(dropped, row) for row in after_gaps]
    feed = _Feed(Observer(plan, datum_mm), series, after_gaps)
    observer, decisions = feed.observer, list[Decision]()
    observer.hindsight_before_s = np.inf
    before: Span | None = None
    for span in spans:
        aim = _missed(plan, series, before, span) or (span.stage, span.index)
        decisions += feed.up_to(span.first - 1, *aim, stop_rules=timed)
        decisions += feed.up_to(span.first, span.stage, span.index, stop_rules=False)
        decisions += observer.begin_hold(span.stage, span.index, span.start_s)
        decisions += observer.check_stop_rules(span.stage, span.index) if timed else []
        decisions += feed.up_to(span.last, span.stage, span.index, stop_rules=timed)
        quiet_s = None if span.quiet_last is None else float(series.times_s[span.quiet_last])
        decisions += observer.end_hold("table", at_s=quiet_s)
        before = span
    if missed := _missed(plan, series, before, None):
        decisions += feed.up_to(len(series.times_s) - 1, *missed, stop_rules=timed)
    return [d for d in decisions if timed or d.kind in ("hold-started", "hold-ended")]


def _without(span: Span, dropped: list[int], loads_kN: Floats) -> Span | None:
    first = span.first - bisect_left(dropped, span.first)
    last = span.last - bisect_right(dropped, span.last)
    held = np.abs(loads_kN[first : last + 1] - span.stage.load_kN) <= span.stage.tolerance_kN
    quiet = span.quiet_last and max(span.quiet_last - bisect_right(dropped, span.quiet_last), first)
    return replace(span, first=first, quiet_last=quiet, last=last) if held.any() else None


def _missed(
    plan: Plan, series: Series, before: Span | None, after: Span | None
) -> tuple[Stage, int] | None:
    """The stage that the load set off for and was never held at, as when the element gives way."""
    if before is None or before.index is None or before.index + 1 >= len(plan.stages):
        return None
    stage = plan.stages[before.index + 1]
    ramp_kN = series.loads_kN[before.last + 1 : after.first if after else None]
    rose = ramp_kN.max(initial=0.0) > before.stage.load_kN + before.stage.tolerance_kN
    fell = after is None or after.stage.load_kN <= before.stage.load_kN
    return (stage, before.index + 1) if rose and fell else None


class _Feed:
    def __init__(self, observer: Observer, series: Series, after_gaps: list[int]) -> None:
        self.observer = observer
        self._series, self._after_gaps = series, after_gaps
        self._gauges = [column for column in series.columns if column.role == "displacement"]
        self._progress = Progress(say("judging-holds"))
        self._done = 0

    def up_to(self, last: int, stage: Stage, index: int | None, stop_rules: bool) -> list[Decision]:
        decisions = []
        while self._done <= last:
            rows = slice(self._done, min(last + 1, self._done + _ROWS_AT_ONCE))
            self._compare_gauges(rows)
            decisions += self.observer.take_all(self._batch(rows), stage, index, stop_rules)
            self._done = rows.stop
            self._progress.reach(self._done / len(self._series.times_s))
        return decisions

    def _batch(self, rows: slice) -> Batch:
        """The engine knows a gap as a reading with neither figure."""
        series, every = self._series, self._after_gaps
        some = every[bisect_right(every, rows.start - 1) : bisect_right(every, rows.stop - 1)]
        gaps = np.array(some, dtype=np.intp)
        places = gaps - rows.start
        figures = (series.loads_kN, series.displacements_mm, series.references_mm)
        return Batch(
            np.insert(series.times_s[rows], places, series.times_s[gaps - 1]),
            *(np.insert(values[rows], places, np.nan) for values in figures),
        )

    def _compare_gauges(self, rows: slice) -> None:
        series = self._series
        mean_mm = series.displacements_mm[rows] + series.references_mm[rows]
        own_mm = {gauge.name: gauge.values[rows].astype(np.float64) for gauge in self._gauges}
        self.observer.history.gauges.extend(series.times_s[rows], mean.apart(own_mm, mean_mm))

"""A crew with a field sheet. It decides for itself when each hold is over."""

import statistics
from pathlib import Path

from benchmarks.verdicts.case import Case, Reading, Step
from benchmarks.verdicts.crew import Crew
from benchmarks.verdicts.sheet import write_sheet
from benchmarks.verdicts.standards import MINUTE

_WINDOW_S = 30 * MINUTE
_TO_BE_SURE_MM = 0.015  # under the rule, so that no rounding of a dial brings it back over


class PaperCrew(Crew):
    def __init__(self, case: Case, folder: Path) -> None:
        super().__init__(case)
        self._path = folder / "sheet.csv"
        self._steps = iter(case.steps)
        self._rows: list[Reading] = []
        self._heads_mm: dict[float, float] = {}  # in this hold

    def next_step(self) -> Step | None:
        return next(self._steps, None)

    def note(self, reading: Reading) -> None:
        if self.site.held_s == 0:
            self._heads_mm = {}
        self._heads_mm[self.site.held_s] = self.site.head_mm
        if not reading.missed:
            self._rows.append(reading)

    def hold_is_over(self) -> bool:
        step, held_s, spans = self.site.step, self.site.held_s, self.case.standard.spans
        if held_s < step.hold.least_s:
            return False
        if spans and step is self.case.top:
            return held_s >= spans[1].to_s or self._within_first_limit()
        if step.hold.rest_mm is None or held_s >= step.hold.most_s:
            return True
        return self._at_rest(step.hold.rest_mm) or held_s >= step.hold.least_s + 6 * 60 * MINUTE

    def press_on(self) -> None:
        """On paper, nothing stands in the way."""

    def finish(self) -> Path:
        rows = self._rows
        for copying in self.case.copying:
            rows = copying(rows)
        write_sheet(self._path, self.case, rows)
        return self._path

    def _within_first_limit(self) -> bool:
        """By the figures on the sheet, right or wrong."""
        span = self.case.standard.first_span
        read = [(row.held_s or 0.0, row) for row in self._rows if row.step is self.case.top]
        ends = [next((row for t, row in read if t >= s), None) for s in (span.from_s, span.to_s)]
        if not (ends[0] and ends[1]):
            return True
        moved_mm = statistics.fmean(ends[1].dials_mm) - statistics.fmean(ends[0].dials_mm)
        return not moved_mm > span.limit_mm

    def _at_rest(self, limit_mm: float) -> bool:
        start_s = self.site.held_s - _WINDOW_S + MINUTE  # a reading may have been late
        earlier_s = max(held_s for held_s in self._heads_mm if held_s <= start_s)
        return self.site.head_mm - self._heads_mm[earlier_s] <= limit_mm - _TO_BE_SURE_MM

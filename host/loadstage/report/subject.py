"""One test as its report's sections see it."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from loadstage.analysis.first_loading import first_loading
from loadstage.analysis.holds import gather
from loadstage.evaluation import Evaluated
from loadstage.kinds.table import additions_of
from loadstage.measuring.series import Floats
from loadstage.messages import Reader
from loadstage.report.blocks import Axis, Cell, Colour, Style, Tone, Trace
from loadstage.report.text import verdict_word

_Item = TypeVar("_Item")
_TONES: dict[str, Tone] = {"pass": "good", "fail": "bad", "incomplete": "doubt", "none": "quiet"}


class Subject:
    def __init__(self, test: Evaluated, words: Reader) -> None:
        self.path, self.plan, self.words = test.path, test.plan, words
        self.evidence, self.series, self.result = test.evidence, test.evidence.series, test.result
        self.stages = test.result.stages
        self.holds = gather(test.evidence.decisions)
        self.planned = [hold.stage(test.plan) for hold in self.holds]
        self.datum_mm = test.evidence.origin_mm
        # A record's clock runs during the pre-flight too, and a table's may start anywhere.
        self.start_s = float(self.series.times_s[0]) if len(self.series.times_s) else 0.0
        area_mm2 = test.plan.element.base_mm2 or test.plan.element.area_mm2
        self.MPa_per_kN = 1000 / area_mm2 if area_mm2 and test.plan.traits.is_plate else None
        self.settles = test.plan.traits.settles
        self.plots = additions_of(test.plan.kind).plots
        self.moved = "Settlement" if self.settles else "Displacement"  # the head's movement
        self.kind = words.say(test.plan.traits.title)
        self.title = f"{self.kind}: {self.result.id}"
        self.verdict = Cell(verdict_word(self.result, words), _TONES[self.result.verdict])
        self.curve = first_loading(self.stages, self.series, self.datum_mm)

    def moved_axis(self, most_mm: float | None = None) -> Axis:
        most = None if most_mm is None else float(self.words.values(most_mm, "mm"))
        return Axis(self.words.titled(self.moved, "mm"), down=self.settles, most=most)

    def load_axis(self) -> Axis:
        return Axis(self.words.titled("Load", "kN"))

    def trace(
        self,
        loads_kN: ArrayLike,
        moved_mm: ArrayLike,
        style: Style,
        label: str = "",
        colour: Colour | float = "main",
    ) -> Trace:
        """Displacement, or creep, against load."""
        values = self.words.values
        return Trace(values(loads_kN, "kN"), values(moved_mm, "mm"), style, label, colour)

    def points(self, places: Sequence[int]) -> tuple[Floats, Floats]:
        """Loads and displacements at the ends of these stages."""
        chosen = [self.stages[place] for place in places]
        return np.array([s.load_kN for s in chosen]), np.array([s.displacement_mm for s in chosen])

    def stage_load(self, place: int) -> str:
        """The planned load, which is the round figure that people know a stage by."""
        return self.words.load((self.planned[place] or self.stages[place]).load_kN, trim=True)


def spread(items: Sequence[_Item], most: int) -> list[_Item]:
    """Evenly chosen, with the first and the last."""
    if len(items) <= most:
        return list(items)
    return [items[round(n * (len(items) - 1) / (most - 1))] for n in range(most)]


def shaded(items: Sequence[_Item]) -> list[tuple[_Item, Colour | float]]:
    """Each with its colour in a family of curves."""
    few: tuple[Colour, ...] = ("main", "second", "third")
    last = len(items) - 1
    return [(item, few[n] if last < len(few) else n / last) for n, item in enumerate(items)]


def known(values: Sequence[float | None]) -> Floats:
    """With NaN for None."""
    return np.array(values, dtype=float)

"""The figures that a result gives for each step or cycle, listed once for text and for the PDF."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from loadstage.analysis.result import LateralStep, Transfer
from loadstage.messages import Reader
from loadstage.report.blocks import Table

_Quantity = tuple[str, str, str, int]  # label, key in the result, unit and places
OF_CYCLES = (
    ("Peak load", "load_kN", "kN", 1),
    ("Unloaded to", "unloaded_kN", "kN", 1),
    ("Total", "total_mm", "mm", 2),
    ("Elastic", "elastic_mm", "mm", 2),
    ("Permanent", "permanent_mm", "mm", 2),
    ("Apparent free length", "apparent_free_length_m", "m", 2),
)
EARTH_RESISTANCE = (
    ("Earth resistance", "resistance_kN", "kN", 1),
    ("Acting at a depth of", "depth_m", "m", 2),
    ("Vertical force", "vertical_kN", "kN", 1),
)


class Figures(NamedTuple):
    """One quantity at each step, as text in the reader's units. It is empty where unknown."""

    name: str
    unit: str
    cells: list[str]

    @property
    def title(self) -> str:
        return f"{self.name} [{self.unit}]"


def _of(words: Reader, name: str, values: Sequence[Any], unit: str, places: int = 1) -> Figures:
    size = 100 if unit == "%" else 1
    cells = [words.number(value and size * value, unit, places) for value in values]
    return Figures(name, words.unit(unit), cells)


def figures(steps: Sequence[Any], wanted: Sequence[_Quantity], words: Reader) -> list[Figures]:
    return [
        _of(words, words(label), [getattr(step, key) for step in steps], unit, places)
        for label, key, unit, places in wanted
    ]


def loads(steps: Sequence[Any], words: Reader) -> Figures:
    return _of(words, words("Load"), [step.load_kN for step in steps], "kN")


def shaft_and_tip(found: Transfer, words: Reader, has_tendon: bool) -> list[Figures]:
    wanted = (
        ("Into the bond length" if has_tendon else "Shaft", "shaft_kN", "kN", 1),
        ("Share of the load" if has_tendon else "Shaft share", "shaft_share", "%", 0),
        ("Mean unit friction", "shaft_kPa", "kPa", 1),
        ("Tip", "tip_kN", "kN", 1),
        ("Tip share", "tip_share", "%", 0),
        ("Tip pressure", "tip_kPa", "kPa", 0),
        ("Tip settlement", "tip_mm", "mm", 2),
    )
    return figures(found.steps, wanted, words)


def forces(found: Transfer, words: Reader) -> list[Figures]:
    """Each is named by its station's position."""
    places = [words.quantity(station.position_m, "m", 2) for station in found.stations]
    along = zip(*(step.forces_kN for step in found.steps), strict=True)
    return [_of(words, place, row, "kN") for place, row in zip(places, along, strict=True)]


def frictions(found: Transfer, words: Reader) -> list[Figures]:
    """Each is named by the two stations that it lies between."""
    places = pairwise(words.number(station.position_m, "m", 2) for station in found.stations)
    names = [f"{upper}–{lower} {words.unit('m')}" for upper, lower in places]
    along = zip(*(step.frictions_kPa for step in found.steps), strict=True)
    return [_of(words, name, row, "kPa") for name, row in zip(names, along, strict=True)]


def heaves(steps: Sequence[LateralStep], words: Reader) -> list[Figures]:
    gauges = zip(*(step.heaves for step in steps), strict=True)
    return [_of(words, at[0].name, [one.heave_mm for one in at], "mm", 2) for at in gauges]


def by_stage(steps: Sequence[Any], columns: Sequence[Figures], words: Reader) -> Table:
    """With a row for each step. Columns without any figure are left out."""
    numbers = [str(step.stage + 1) for step in steps]
    rows = list(zip(numbers, *(column.cells for column in columns), strict=True))
    head = [words("Stage"), *(column.title for column in columns)]
    return Table("r" + "e" * len(columns), head, rows).without_empty_columns()

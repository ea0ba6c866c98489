"""Labels, figures and sentences in the reader's language and units."""

import datetime
import math
import tomllib
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from loadstage.messages import Message
from loadstage.plan import units
from loadstage.plan.report import ReportSettings, chosen_units
from loadstage.report.sentences import Sentences
from loadstage.series import Floats
from loadstage.text import duration, figure

_GERMAN = Path(__file__).with_name("german")
_INCH_MM = units.LENGTH.units["in"]
_PSI_MPA = units.STRESS.units["psi"]
_SYMBOLS = {"microstrain": "µm/m", "degC": "°C"}
_TIME_UNITS = (("d", 86400.0, 4), ("h", 3600.0, 4), ("min", 60.0, 0))


class Wording:
    """Figures go in as loadstage keeps them, with the name of that unit."""

    def __init__(self, settings: ReportSettings) -> None:
        self.language: str = settings.language
        self.german = settings.language == "de"
        self.point = "," if self.german else "."
        self.untranslated: list[str] = []
        self._units = _units(settings.units)
        self.converts = any(size != 1 for _, size in chosen_units(settings.units).values())
        self.imperial = self._units["m"][0] == "ft"
        if self.german:
            self._units["mm/decade"] = (f"{self.unit('mm')}/Dekade", self._units["mm"][1])
            if self.unit("MPa") == "MPa" and "MPa" not in chosen_units(settings.units):
                self._units |= {"MPa": ("MN/m²", 1.0), "kPa": ("kN/m²", 1.0)}

    def __call__(self, label: str, *filling: object) -> str:
        if self.german:
            self.untranslated += [] if label in labels() else [label]
            label = labels().get(label, label)
        return label.format(*filling)

    def sentence(self, text: str) -> str:
        """One of loadstage's own, or a part of one. What is not known stays as it is."""
        return _sentences().reword(text, self)

    def say(self, *messages: Message) -> str:
        return " ".join(message.for_reader(self) for message in messages)

    def unit(self, unit: str) -> str:
        return self._units.get(unit, (_SYMBOLS.get(unit, unit),))[0]

    def titled(self, label: str, unit: str) -> str:
        return f"{self(label)} [{self.unit(unit)}]" if unit else self(label)

    def values(self, values: ArrayLike, unit: str) -> Floats:
        return np.asarray(np.divide(values, self._size(unit)), dtype=float)

    def number(self, value: float | None, unit: str, places: int, trim: bool = False) -> str:
        """As fine as `places` are in loadstage's unit. Nothing, for no value."""
        if value is None or math.isnan(value):
            return ""
        size = self._size(unit)
        places = max(0, places + math.ceil(math.log10(size) - 0.5))
        text = figure(value / size, places) if trim else f"{value / size:z.{places}f}"
        return text.replace(".", self.point).replace("-", "−")

    def quantity(self, value: float | None, unit: str, places: int, trim: bool = False) -> str:
        number = self.number(value, unit, places, trim)
        return number and f"{number}\N{NO-BREAK SPACE}{self.unit(unit)}".strip()

    def significant(self, value: float) -> str:
        """To four digits or three places, whichever says more."""
        return self.number(value, "", max(3, 3 - math.floor(math.log10(abs(value) or 1))))

    def load(self, load_kN: float | None) -> str:
        return self.quantity(load_kN, "kN", 1 if abs(load_kN or 0) >= 10 else 2)

    def estimate(self, value: float | None, interval: float | None, unit: str, places: int) -> str:
        if value is None or interval is None:
            return self.number(value, unit, places)
        spread = self.number(max(interval, 10**-places), unit, places)
        return f"{self.number(value, unit, places)}\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}{spread}"

    def duration(self, time_s: float | None) -> str:
        return "" if time_s is None else duration(time_s).replace(" ", "\N{NO-BREAK SPACE}")

    def date(self, when: datetime.date | str) -> str:
        if isinstance(when, str):
            try:
                when = datetime.datetime.fromisoformat(when)
            except ValueError:
                return str(when)
        day = f"{when:%d.%m.%Y}" if self.german else f"{when:%Y-%m-%d}"
        return f"{day} {when:%H:%M %Z}".strip() if isinstance(when, datetime.datetime) else day

    def _size(self, unit: str) -> float:
        return self._units.get(unit, ("", 1.0))[1]


def time_unit(span_s: float) -> tuple[str, float]:
    """Its name and its seconds, for an axis of that length."""
    return next((name, size) for name, size, least in _TIME_UNITS if abs(span_s) >= least * size)


def _units(text: str) -> dict[str, tuple[str, float]]:
    """The units of long lengths, areas and moduli follow those of displacement and pressure."""
    shown = {"kN": ("kN", 1.0), "mm": ("mm", 1.0), **chosen_units(text)}
    imperial = shown["mm"][1] in (_INCH_MM, units.LENGTH.units["ft"])
    if imperial:
        shown.setdefault("MPa", ("psi", _PSI_MPA))
    if "MPa" in shown:
        shown["kPa"] = (shown["MPa"][0], shown["MPa"][1] * 1000)
    shown |= {
        "mm/decade": (f"{shown['mm'][0]}/decade", shown["mm"][1]),
        "m": ("ft", 0.3048) if imperial else ("m", 1.0),
        "mm2": ("in2", _INCH_MM**2) if imperial else ("mm2", 1.0),
        "GPa": ("ksi", _PSI_MPA) if imperial else ("GPa", 1.0),
        "MN/m3": ("lbf/in3", 1000 * _PSI_MPA / _INCH_MM) if imperial else ("MN/m3", 1.0),
    }
    raised = str.maketrans("23_", "²³ ")
    return {unit: (name.translate(raised), size) for unit, (name, size) in shown.items()}


@cache
def labels() -> dict[str, str]:
    return tomllib.loads((_GERMAN / "labels.toml").read_text("utf-8"))


@cache
def _sentences() -> Sentences:
    patterns: dict[str, str] = {}
    for path in sorted(_GERMAN.glob("*.toml")):
        if path.stem != "labels":
            patterns |= tomllib.loads(path.read_text("utf-8"))
    return Sentences(patterns)

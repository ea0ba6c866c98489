"""Turns messages, labels and figures into text, in one reader's language and units.

In a message's wording:

    {moved_mm:3}     three places; with .3 trailing zeros stay, and +.3 also shows a plus sign
    {names}          a list is joined by commas; with :sentences by spaces, or with :semicolons
    {name:quoted}    in quotes; :capital begins with a capital, and :label translates a string
    {count}          chooses among the wording's forms
"""

import datetime
import math
from collections.abc import Mapping
from string import Formatter
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from loadstage.messages import old_prose
from loadstage.messages.catalogues import catalogue
from loadstage.messages.figures import duration, figure

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

OLD_PROSE = "old-prose"
Units = dict[str, tuple[str, float]]  # by loadstage's own unit: the name and size of another

_INCH_MM, _FOOT_MM, _PSI_MPA = 25.4, 304.8, 0.006894757293168361
_SYMBOLS = {"microstrain": "µm/m", "degC": "°C"}
_TIME_UNITS = (("d", 86400.0, 4), ("h", 3600.0, 4), ("min", 60.0, 0))
# By the end of a value's name: its unit, and the places that it is shown to.
_ENDINGS = {
    "_mm_per_decade": ("mm/decade", 2),
    "_kN": ("kN", 1),
    "_mm": ("mm", 2),
    "_mm2": ("mm2", 0),
    "_m": ("m", 2),
    "_MPa": ("MPa", 2),
    "_kPa": ("kPa", 0),
    "_degC": ("degC", 1),
    "_percent": ("%", 1),
}
_JOINTS = {"sentences": " ", "semicolons": "; "}
_MOST_LISTED = 12


class Quantity(NamedTuple):
    """For a value whose name cannot say its unit, or that needs its places or its interval."""

    value: float
    unit: str  # one that loadstage works in
    places: int
    interval: float | None = None
    trim: bool = True  # whether trailing zeros go


class Said(Protocol):
    @property
    def id(self) -> str: ...

    @property
    def values(self) -> Mapping[str, Any]: ...


class Reader:
    """Figures go in as loadstage keeps them, with the name of that unit."""

    def __init__(
        self, language: str = "en", units: Units | None = None, typeset: bool = False
    ) -> None:
        """`typeset` is for print, with a true minus sign and spaces that do not break."""
        self.language = language
        self.untranslated: list[str] = []
        self._chosen, self._units = units or {}, _units(units or {})
        self.converts = any(size != 1 for _, size in self._chosen.values())
        self.imperial = self._units["m"][0] == "ft"
        self.space, self._minus = ("\N{NO-BREAK SPACE}", "−") if typeset else (" ", "-")

    def __call__(self, label: str, *filling: object) -> str:
        """A fixed text of a screen or a page, which is known by its English."""
        if self.language != "en":
            found = catalogue(self.language).labels.get(label)
            self.untranslated += [] if found else [label]
            label = found or label
        return label.format(*filling) if filling else label

    def say(self, *messages: Said) -> str:
        return " ".join(self._said(message.id, message.values) for message in messages)

    def sentence(self, text: str) -> str:
        """English that has no id. What the frozen patterns do not know stays as it is."""
        if self.language == "en" and not (self.converts or self.space != " "):
            return text
        reworded, unknown = old_prose.reword(text, self)
        self.untranslated += unknown
        return reworded

    @property
    def point(self) -> str:
        return "." if self.language == "en" else self._said("decimal-mark", {})

    def unit(self, unit: str) -> str:
        if unit == "mm/decade":
            return self._said("per-decade", {"unit": self.unit("mm")})
        if unit in ("MPa", "kPa") and unit not in self._units:
            return self._said(f"ground-{unit}", {})
        return self._units.get(unit, (_SYMBOLS.get(unit, unit),))[0]

    def titled(self, label: str, unit: str) -> str:
        return f"{self(label)} [{self.unit(unit)}]" if unit else self(label)

    def size(self, unit: str) -> float:
        """Of the reader's unit, in loadstage's."""
        return self._units.get("mm" if unit == "mm/decade" else unit, ("", 1.0))[1]

    def values(self, values: "ArrayLike", unit: str) -> "NDArray[np.float64]":
        import numpy as np

        return np.asarray(np.divide(values, self.size(unit)), dtype=float)

    def number(self, value: float | None, unit: str, places: int, trim: bool = False) -> str:
        """As fine as `places` are in loadstage's unit. Nothing, for no value."""
        if value is None or math.isnan(value):
            return ""
        size, places = self.size(unit), self._places(unit, places)
        text = figure(value / size, places) if trim else f"{value / size:z.{places}f}"
        return text.replace(".", self.point).replace("-", self._minus)

    def quantity(self, value: float | None, unit: str, places: int, trim: bool = False) -> str:
        number = self.number(value, unit, places, trim)
        return number and f"{number}{self.space}{self.unit(unit)}".strip()

    def significant(self, value: float) -> str:
        """To four digits or three places, whichever says more."""
        return self.number(value, "", max(3, 3 - math.floor(math.log10(abs(value) or 1))))

    def load(self, load_kN: float | None, trim: bool = False) -> str:
        return self.quantity(load_kN, "kN", 1 if abs(load_kN or 0) >= 10 else 2, trim)

    def estimate(self, value: float | None, interval: float | None, unit: str, places: int) -> str:
        if value is None or interval is None:
            return self.number(value, unit, places)
        last_digit = 10 ** -self._places(unit, places) * self.size(unit)
        spread = self.number(max(interval, last_digit), unit, places)
        return f"{self.number(value, unit, places)}{self.space}±{self.space}{spread}"

    def duration(self, time_s: float | None) -> str:
        return "" if time_s is None else duration(time_s).replace(" ", self.space)

    def date(self, when: datetime.date | str) -> str:
        if isinstance(when, str):
            try:
                when = datetime.datetime.fromisoformat(when)
            except ValueError:
                return str(when)
        day = when.strftime(self._said("date-format", {}))
        return f"{day} {when:%H:%M %Z}".strip() if isinstance(when, datetime.datetime) else day

    def _places(self, unit: str, places: int) -> int:
        return max(0, places + math.ceil(math.log10(self.size(unit)) - 0.5))

    def _said(self, id: str, values: Mapping[str, Any]) -> str:
        if id == OLD_PROSE:
            return self.sentence(values["text"])
        wordings = catalogue(self.language)
        if id not in wordings.messages:
            self.untranslated.append(id)
            wordings = catalogue("en")
        forms = wordings.messages[id]
        wording = forms if isinstance(forms, str) else forms[wordings.plural(values["count"])]
        return "".join(
            text + (self._shown(name, values[name], how or "") if name else "")
            for text, name, how, _ in Formatter().parse(wording)
        )

    def _shown(self, name: str, value: Any, how: str) -> str:
        if isinstance(value, list):
            joint, most = _JOINTS.get(how, ", "), None if how in _JOINTS else _MOST_LISTED
            some = joint.join(self._shown(name, item, how) for item in value[:most])
            more = len(value) - (most or len(value))
            return self._said("and-more", {"some": some, "count": more}) if more > 0 else some
        if isinstance(value, Quantity):
            if value.interval is None:
                return self.quantity(value.value, value.unit, value.places, value.trim)
            estimate = self.estimate(value.value, value.interval, value.unit, value.places)
            return f"{estimate}{self.space}{self.unit(value.unit)}".strip()
        if isinstance(value, int | float):
            return self._figure(name, value, how)
        if how == "label":
            return self(value)
        if name.endswith("date"):
            return self.date(value if len(value) > 10 else datetime.date.fromisoformat(value))
        text = value if isinstance(value, str) else self.say(value)
        if how == "quoted":
            return self._said("quoted", {"text": text})
        return text[:1].upper() + text[1:] if how == "capital" else text

    def _figure(self, name: str, value: float, how: str) -> str:
        if name.endswith("_s"):
            return self.duration(value)
        unit, places = next((v for k, v in _ENDINGS.items() if name.endswith(k)), ("", 3))
        sign, how = "+" * (how.startswith("+") and value >= 0), how.lstrip("+")
        if how.lstrip(".").isdigit():
            places = int(how.lstrip("."))
        elif unit in ("kN", "mm"):
            places += abs(value) < (10 if unit == "kN" else 0.1)
        return sign + self.quantity(value, unit, places, trim=not how.startswith("."))


def time_unit(span_s: float) -> tuple[str, float]:
    """Its name and its seconds, for an axis of that length."""
    return next((name, size) for name, size, least in _TIME_UNITS if abs(span_s) >= least * size)


def _units(chosen: Units) -> Units:
    """The units of long lengths, areas and moduli follow those of displacement and pressure."""
    shown = {"kN": ("kN", 1.0), "mm": ("mm", 1.0), **chosen}
    imperial = shown["mm"][1] in (_INCH_MM, _FOOT_MM)
    if imperial:
        shown.setdefault("MPa", ("psi", _PSI_MPA))
    if "MPa" in shown:
        shown["kPa"] = (shown["MPa"][0], shown["MPa"][1] * 1000)
    shown |= {
        "m": ("ft", 0.3048) if imperial else ("m", 1.0),
        "mm2": ("in2", _INCH_MM**2) if imperial else ("mm2", 1.0),
        "cm2": ("in2", _INCH_MM**2 / 100) if imperial else ("cm2", 1.0),
        "GPa": ("ksi", _PSI_MPA) if imperial else ("GPa", 1.0),
        "MN/m3": ("lbf/in3", 1000 * _PSI_MPA / _INCH_MM) if imperial else ("MN/m3", 1.0),
    }
    raised = str.maketrans("23_", "²³ ")
    return {unit: (name.translate(raised), size) for unit, (name, size) in shown.items()}

"""Quantities as people write them, turned into kN, mm, s and MPa.

A general unit library reads "Mp" as megapoise and "t" as a mass, so the crews' units are a table.
"""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from loadstage.errors import Invalid
from loadstage.messages import Message, say

_KP_KN = 9.80665e-3
_LBF_KN = 4.4482216152605e-3
_PSI_MPA = _LBF_KN * 1000 / 25.4**2


@dataclass(frozen=True, eq=False)
class Dimension:
    name: Message
    example: str
    units: dict[str, float]

    @property
    def unit(self) -> str:
        """The unit that loadstage works in."""
        return next(iter(self.units))

    def factor(self, unit: str) -> float | None:
        """Letter case is free, except where it tells milli from mega."""
        spelled = _spelled(unit)
        if spelled in self.units:
            return self.units[spelled]
        if spelled in ("mN", "mPa"):
            return None
        return {name.lower(): size for name, size in self.units.items()}.get(spelled.lower())


def _table(*rows: tuple[str, float]) -> dict[str, float]:
    return {name: size for names, size in rows for name in names.split()}


FORCE = Dimension(
    say("a-load"),
    "400 kN",
    _table(
        ("kN kilonewton kilonewtons", 1),
        ("N", 1e-3),
        ("MN", 1e3),
        ("kg kgf kp", _KP_KN),
        ("t tf Mp MT te tonne tonnes Tonnen metric_ton metric_tons", 1000 * _KP_KN),
        ("lbf lb lbs pounds", _LBF_KN),
        ("kip kips", 1000 * _LBF_KN),
        ("short_ton short_tons US_ton US_tons", 2000 * _LBF_KN),
        ("long_ton long_tons", 2240 * _LBF_KN),
    ),
)
LENGTH = Dimension(
    say("a-length"),
    "0.5 mm",
    _table(
        ("mm millimetres millimeters millimeter", 1),
        ("um μm micron microns", 1e-3),
        ("cm", 10),
        ("m", 1e3),
        ('in inch inches ins "', 25.4),
        ("ft feet", 304.8),
    ),
)
TIME = Dimension(
    say("a-time"),
    "5 min",
    _table(
        ("s sec secs second seconds sek sekunden", 1),
        ("ms", 1e-3),
        ("min mins minute minutes minuten", 60),
        ("h hr hrs hour hours std stunden", 3600),
        ("d day days tage", 86400),
        ("week weeks", 604800),
        ("month months", 30.4375 * 86400),
        ("year years", 365.25 * 86400),
    ),
)
AREA = Dimension(
    say("an-area"),
    "8.04 cm2",
    _table(("mm2", 1), ("cm2", 100), ("m2", 1e6), ("in2 sq_in", 25.4**2), ("ft2 sq_ft", 304.8**2)),
)
STRESS = Dimension(
    say("a-stress"),
    "195 GPa",
    _table(
        ("MPa N/mm2 MN/m2", 1),
        ("GPa kN/mm2", 1e3),
        ("kPa kN/m2", 1e-3),
        ("bar", 0.1),
        ("psi psig", _PSI_MPA),
        ("psf", _PSI_MPA / 144),
        ("ksf", _PSI_MPA / 0.144),
        ("ksi", 1000 * _PSI_MPA),
        ("kp/cm2 kg/cm2 kgf/cm2", _KP_KN * 10),
        ("t/m2 Mp/m2", _KP_KN),
    ),
)
STRAIN = Dimension(
    say("a-strain"),
    "1000 microstrain",
    _table(("microstrain microstrains με μe ue ustrain μstrain um/m μm/m", 1), ("mm/m ‰", 1e3)),
)
SHARE = Dimension(say("a-share"), "5 %", {"%": 0.01})
FREQUENCY = Dimension(say("a-frequency"), "50 Hz", {"Hz": 1})
TEMPERATURE = Dimension(say("a-temperature"), "20 degC", _table(("degC deg_C °C oC C", 1)))
RESISTANCE = Dimension(say("a-resistance"), "350 ohm", _table(("ohm ohms Ω", 1)))
VOLTAGE = Dimension(say("a-voltage"), "11 V", {"V": 1})
MEASURED = (FORCE, LENGTH, STRESS, STRAIN, TEMPERATURE, VOLTAGE)
# What a logger measures. A vibrating wire's digits are its frequency squared, over 1000.
SIGNALS = tuple(
    Dimension(say("a-signal", unit=unit), f"1 {unit}", {unit: 1})
    for unit in ("mV/V", "V/V", "mA", "mm", "Hz", "digits", "degC", "V")
)

TONS = ("ton", "tons")  # of which there are three

_QUANTITY = re.compile(
    r"([-+]?(?:\d+(?: \d{3})*(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL
)
_THOUSANDS_OR_DECIMALS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(  # only where the marks leave no doubt
    r"([-+]?[1-9]\d{0,2}(?:(?:,\d{3})+(?=\.\d)|(?:\.\d{3})+(?=,\d)|(?:[,']\d{3}){2,}|'\d{3}))(.*)",
    re.DOTALL,
)
_LARGEST = 1e12


def _spelled(unit: str) -> str:
    plain = unicodedata.normalize("NFKC", unit).replace("^", "").replace(".", " ")
    return "/".join("_".join(part.split()) for part in plain.split("/"))


def split(text: object, example: str) -> tuple[float, str]:
    """The number and the unit of a quantity."""
    if not isinstance(text, str):
        raise Invalid(say("quantity-unquoted", text=repr(text), example=example))
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").strip()
    if grouped := _GROUPED.fullmatch(plain):
        plain = re.sub("[.,']", "", grouped[1]) + grouped[2]
    match = _QUANTITY.fullmatch(plain)
    if not match or re.match(r"[.,\d]", match[2]):
        raise Invalid(say("quantity-unreadable", text=text, example=example))
    digits = match[1].replace(" ", "")
    if _THOUSANDS_OR_DECIMALS.fullmatch(digits):
        whole, decimal = digits.replace(",", ""), digits.replace(",", ".")
        raise Invalid(say("quantity-comma", text=text, whole=whole, decimal=decimal))
    number = float(digits.replace(",", "."))
    if not math.isfinite(number) or abs(number) > _LARGEST:
        raise Invalid(say("quantity-too-large", text=text))
    return number, match[2]


def dimension_of(text: object, among: Sequence[Dimension]) -> Dimension:
    _, unit = split(text, among[0].example)
    found = next((dimension for dimension in among if dimension.factor(unit)), None)
    if found is None:
        names = ", ".join(dimension.unit for dimension in among)
        raise Invalid(say("quantity-unit-unfit", text=str(text), names=names))
    return found


def size_of(unit: str, dimension: Dimension) -> float:
    """The size of a unit, or of a dial's division such as "0.01 mm", in loadstage's unit."""
    size = dimension.factor(unit) or convert(unit if unit[:1].isdigit() else f"1 {unit}", dimension)
    if not size:
        raise Invalid(say("no-such-unit", unit=unit, example=dimension.unit))
    return size


def convert(text: object, dimension: Dimension) -> float:
    number, unit = split(text, dimension.example)
    factor = dimension.factor(unit)
    if factor is not None:
        return number * factor
    if not unit:
        raise Invalid(say("quantity-without-unit", text=str(text), example=dimension.example))
    if dimension is FORCE and unit.lower() in TONS:
        raise Invalid(say("quantity-tons", text=str(text)))
    firsts = {size: name for name, size in reversed(dimension.units.items())}
    names = ", ".join(name.replace("_", " ") for name in dimension.units if name in firsts.values())
    cause = say("quantity-wrong-dimension", text=str(text), dimension=dimension.name, names=names)
    raise Invalid(cause)

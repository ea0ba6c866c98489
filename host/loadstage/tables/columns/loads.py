"""The load in each row, from a force, a jack's pressure, a plate's pressure or a share."""

import math

import numpy as np

from loadstage.errors import InputError, Place
from loadstage.measuring.series import Floats
from loadstage.messages import Message, Quantity, say
from loadstage.plan import units
from loadstage.plan.model import Plan
from loadstage.tables.body import Body
from loadstage.tables.columns.cells import BLANK
from loadstage.tables.columns.headings import Heading
from loadstage.tables.time.clock import forward_filled

_JACK = r"\b(?:jack|oil|pump|hydraulic|gauge|manometer|line)\b|presse|oel|pumpe|hydraul|manometer"
_GROUND = r"\b(?:plate|bearing|contact|soil|ground|stress|sigma)\b|spannung|pressung|platte|\u03c3"
_AGREE = 0.01  # of the highest load


def scaled(body: Body, heading: Heading) -> Floats:
    """In loadstage's unit, with the zero and the factor that the plan gives the column."""
    values, source = body.values[heading.place], heading.source
    if source and source.zero is not None:
        values = values - (first(values) if source.zero == "first" else source.zero)
    size = heading.size * (source.factor if source and source.factor is not None else 1)
    return values if size == 1 else values * size


def first(values: Floats) -> float:
    return float(values[np.argmax(~np.isnan(values))])


def of(body: Body, headings: list[Heading], plan: Plan, notes: list[Message]) -> Floats:
    heading = headings[0]
    every = [scaled(body, h) * _kN_per_unit(h, plan, body.sheet.place, notes) for h in headings]
    loads_kN: Floats = np.sum(every, axis=0) if heading.source else every[0]
    if np.isnan(loads_kN).all():
        raise InputError(say("column-without-load", place=body.sheet.place, heading=heading.text))
    if not heading.source:
        _check_alternatives(headings, every, body.sheet.place)
    if heading.dimension is units.FORCE and heading.size not in (1, 1e3, 1e-3):
        notes.append(say("load-unit-taken", unit=heading.unit, size=float(f"{heading.size:.6g}")))
    if -np.nanmin(loads_kN) > np.nanmax(loads_kN):
        loads_kN = 0.0 - loads_kN
        notes.append(say("load-turned"))
    blank = body.kinds[heading.place] == BLANK
    if _once_a_stage(loads_kN, blank):
        loads_kN = forward_filled(loads_kN, ~blank)
        notes.append(say("load-carried"))
    return loads_kN


def _check_alternatives(headings: list[Heading], every: list[Floats], place: Place) -> None:
    one = headings[0]
    for other, values in zip(headings[1:], every[1:], strict=True):
        # Load cells 1 and 2 agree as well, and yet each carries only its share.
        siblings = other.size == one.size and other.words[:-1] == one.words[:-1]
        if siblings or (np.abs(values - every[0]) > _AGREE * np.nanmax(np.abs(every[0]))).any():
            key = "pressure" if one.quantity == "pressure" else "load"
            cause = say(
                "loads-in-doubt",
                place=place,
                one=one.text,
                other=other.text,
                key=key,
                name=one.name,
            )
            raise InputError(cause)


def _once_a_stage(loads_kN: Floats, blank: np.ndarray) -> bool:
    """On a field sheet a blank means "the same". Between a logger's loads it means "unknown"."""
    repeated = np.abs(np.diff(loads_kN)) <= 0.02 * np.abs(loads_kN[1:])
    return bool((blank.mean() >= 0.25 or blank.sum() > 2) and repeated.sum() <= blank.sum())


def _kN_per_unit(heading: Heading, plan: Plan, place: Place, notes: list[Message]) -> float:
    if heading.dimension is units.FORCE:
        return 1.0
    if heading.dimension is units.SHARE:
        if not plan.test_load_kN:
            raise InputError(say("load-is-share", place=place, heading=heading.text))
        return plan.test_load_kN
    ram_mm2, diameter_mm = plan.readings.ram_area_mm2, plan.element.diameter_mm
    of_jack = heading.says(_JACK) or (heading.unit.lower() == "bar" and not heading.says(_GROUND))
    if ram_mm2 and not (plan.traits.is_plate and heading.says(_GROUND) and not of_jack):
        notes.append(say("load-from-ram", area=Quantity(ram_mm2 / 100, "cm2", 2)))
        return ram_mm2 / 1000
    if plan.traits.is_plate and diameter_mm and not of_jack:
        return math.pi / 4 * diameter_mm**2 / 1000
    raise InputError(say("pressure-without-area", place=place, heading=heading.text))

"""The load in each row, from a force, a jack's pressure, a plate's pressure or a share."""

import math

import numpy as np

from loadstage.errors import InputError
from loadstage.measuring.series import Floats
from loadstage.messages.figures import figure
from loadstage.plan import units
from loadstage.plan.model import Plan
from loadstage.tables.body import Body
from loadstage.tables.columns.cells import BLANK
from loadstage.tables.columns.headings import Heading
from loadstage.tables.time.clock import carried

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


def of(body: Body, headings: list[Heading], plan: Plan, notes: list[str]) -> Floats:
    heading = headings[0]
    every = [scaled(body, h) * _kN_per_unit(h, plan, body.sheet.place, notes) for h in headings]
    loads_kN: Floats = np.sum(every, axis=0) if heading.source else every[0]
    if np.isnan(loads_kN).all():
        raise InputError(f'{body.sheet.place} has no load under "{heading.text}". Fill it in.')
    if not heading.source:
        _check_rivals(headings, every, body.sheet.place)
    if heading.dimension is units.FORCE and heading.size not in (1, 1e3, 1e-3):
        notes.append(f"1 {heading.unit} was taken as {heading.size:.6g} kN.")
    if -np.nanmin(loads_kN) > np.nanmax(loads_kN):
        loads_kN = 0.0 - loads_kN
        notes.append("The load is written negative, and was turned round.")
    blank = body.kinds[heading.place] == BLANK
    if _once_a_stage(loads_kN, blank):
        loads_kN = carried(loads_kN, ~blank)
        notes.append("Where the load is left blank, that of the row above was taken.")
    return loads_kN


def _check_rivals(headings: list[Heading], every: list[Floats], place: str) -> None:
    one = headings[0]
    for other, values in zip(headings[1:], every[1:], strict=True):
        # Load cells 1 and 2 agree as well, and yet each carries only its share.
        siblings = other.size == one.size and other.words[:-1] == one.words[:-1]
        if siblings or (np.abs(values - every[0]) > _AGREE * np.nanmax(np.abs(every[0]))).any():
            key = "pressure" if one.quantity == "pressure" else "load"
            raise InputError(
                f'{place}: both "{one.text}" and "{other.text}" could be the load. Under '
                f'[readings] in a plan, write {key} = "{one.name}", or list those to be added up.'
            )


def _once_a_stage(loads_kN: Floats, blank: np.ndarray) -> bool:
    """On a field sheet a blank means "the same". Between a logger's loads it means "unknown"."""
    repeated = np.abs(np.diff(loads_kN)) <= 0.02 * np.abs(loads_kN[1:])
    return bool((blank.mean() >= 0.25 or blank.sum() > 2) and repeated.sum() <= blank.sum() / 2)


def _kN_per_unit(heading: Heading, plan: Plan, place: str, notes: list[str]) -> float:
    if heading.dimension is units.FORCE:
        return 1.0
    if heading.dimension is units.SHARE:
        if not plan.test_load_kN:
            raise InputError(f'{place}: "{heading.text}" is a share. Give test_load in a plan.')
        return plan.test_load_kN
    ram_mm2, diameter_mm = plan.readings.ram_area_mm2, plan.element.diameter_mm
    of_jack = heading.says(_JACK) or (heading.unit.lower() == "bar" and not heading.says(_GROUND))
    if ram_mm2 and not (plan.kind == "plate" and heading.says(_GROUND) and not of_jack):
        notes.append(f"The load is the pressure on a ram of {figure(ram_mm2 / 100, 2)} cm².")
        return ram_mm2 / 1000
    if plan.kind == "plate" and diameter_mm and not of_jack:
        return math.pi / 4 * diameter_mm**2 / 1000
    raise InputError(
        f'{place} gives a pressure, "{heading.text}", and no load. For a jack, write its area '
        'under [readings] in a plan, such as ram_area = "153 cm2". For the pressure under a '
        'plate, give the plan its kind and diameter, and call the column "plate pressure".'
    )

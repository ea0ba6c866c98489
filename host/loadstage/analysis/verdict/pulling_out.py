"""Movement under a criterion's load that lies outside the criterion's own times."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from loadstage.analysis.holds import HeldStage
from loadstage.engine.criteria.ruling import mm_per_unit
from loadstage.measuring.knots import is_logged
from loadstage.measuring.series import Series
from loadstage.messages import Message, say
from loadstage.plan.model import Plan, Stage
from loadstage.plan.rules import Criterion

_PULLED_OUT = 3.0  # times the creep that the plan allows
_EARLIEST_S, _SETTLED_S = 6.0, 55.0
_LEAST_DECADES = 0.3
_NEAR, _NEAR_IF_LASTING = 0.9, 0.75  # of a criterion's load
_KNOCK = 10  # readings of a logger


class LateMovement(NamedTuple):
    place: int
    failed: bool  # or else it only puts the pass in doubt
    said: Message


def allowed_mm_per_decade(plan: Plan, criterion: Criterion) -> float:
    """By the last word that the plan has on this hold."""
    while criterion.otherwise:
        criterion = criterion.otherwise
    if not (criterion.from_s and (criterion.movement_mm or criterion.creep_mm_per_decade)):
        return max(plan.evaluation.creep_mm_per_decade, criterion.movement_mm or 0.0)
    return criterion.limit * mm_per_unit(criterion) / math.log10(criterion.to_s / criterion.from_s)


def late_movements(
    plan: Plan, series: Series, holds: Sequence[HeldStage], compliance: float
) -> list[LateMovement]:
    found: list[LateMovement] = []
    for place, hold in enumerate(holds):
        stage = hold.stage(plan)
        if stage and stage.accept and not stage.hold.lock:
            allowed = max(allowed_mm_per_decade(plan, criterion) for criterion in stage.accept)
            found += _beside_its_times(stage, allowed, series, holds, place)
            if hold.met and not stage.accept[0].displacement_mm:
                found += _in_earlier_attempts(
                    plan, stage, allowed, series, holds[: place + 1], compliance
                )
    return found


def _beside_its_times(
    stage: Stage, allowed: float, series: Series, holds: Sequence[HeldStage], place: int
) -> list[LateMovement]:
    hold, criterion = holds[place], stage.accept[0]
    rows = _until_let_down(series, holds, place)
    if rows.stop <= rows.start:
        return []
    moved_mm = series.displacements_mm[rows]
    if len(moved_mm) > _KNOCK and is_logged(series.times_s[rows]):  # no knock may count
        moved_mm = np.minimum(moved_mm, np.concatenate([moved_mm[:_KNOCK], moved_mm[:-_KNOCK]]))
    top = int(np.argmax(moved_mm))
    times_s = series.times_s[rows][: top + 1] - hold.start_s
    judged_s = max((ruling.time_s - hold.start_s for ruling in hold.rulings), default=math.inf)
    judged_s = min(judged_s, max(each.longest_s for each in stage.accept))
    starts_s = [judged_s] if criterion.displacement_mm else [judged_s, criterion.from_s, 0.0]
    found = []
    for from_s in (time_s for time_s in starts_s if time_s < times_s[-1]):
        more_mm = float(moved_mm[top] - np.interp(from_s, times_s, moved_mm[: top + 1]))
        decades = math.log10(max(times_s[-1], _EARLIEST_S) / max(from_s, _EARLIEST_S))
        failed = more_mm > _PULLED_OUT * allowed * max(decades, 1.0)
        if failed or (from_s == judged_s and more_mm > allowed * max(decades, 0.5)):
            id, row = "pulled-out" if failed else "ran-on", series.place(rows.start + top)
            said = say(id, moved_mm=more_mm, from_s=from_s, to_s=times_s[-1], row=row)
            found.append(LateMovement(place, failed, hold.place(place + 1, said)))
    return sorted(found, key=lambda one: not one.failed)[:1]


def _in_earlier_attempts(
    plan: Plan,
    stage: Stage,
    allowed: float,
    series: Series,
    holds: Sequence[HeldStage],
    compliance: float,
) -> list[LateMovement]:
    """Ground that has been loaded before creeps less. That must not hide a bad first attempt."""
    found, first, passed = [], stage.accept[0], holds[-1]
    crept_mm = series.displacements_mm - compliance * series.loads_kN
    for place, (hold, after) in enumerate(pairwise(holds)):
        # One that lasted the criterion's time was not only broken off, even if it decides nothing.
        lasted = after.start_s - hold.start_s >= first.to_s
        near = (_NEAR_IF_LASTING if lasted else _NEAR) <= hold.load_kN / stage.load_kN <= 1.05
        if hold.attempt == passed.attempt or not near or (hold.met and hold.rulings):
            continue
        rows = _until_let_down(series, holds, place)
        held = np.arange(rows.start, rows.stop)[series.loads_kN[rows] > _NEAR * hold.load_kN]
        if not len(held):
            continue
        times_s = series.times_s - hold.start_s
        settled = held[times_s[held] >= _SETTLED_S]
        start = settled[0] if len(settled) > 1 else held[0]
        end = start + int(np.argmax(crept_mm[start : held[-1] + 1]))
        decades = math.log10(max(times_s[end], _EARLIEST_S) / max(times_s[start], _EARLIEST_S))
        most = allowed_mm_per_decade(plan, first.model_copy(update={"otherwise": None}))
        most_mm = (min(most, allowed) if lasted else allowed) * max(decades, _LEAST_DECADES)
        if crept_mm[end] - crept_mm[start] <= most_mm:
            # What it crept unread shows when the load is back.
            start, end, most_mm = held[0], passed.rows(series).start, _PULLED_OUT * allowed
            if lasted and not len(settled):
                most_mm = first.limit * mm_per_unit(first)
        if (more_mm := float(crept_mm[end] - crept_mm[start])) > most_mm:
            said = say("bad-attempt", moved_mm=more_mm, from_s=times_s[start], to_s=times_s[end])
            found.append(LateMovement(place, False, hold.place(place + 1, said)))
    return found


def _until_let_down(series: Series, holds: Sequence[HeldStage], place: int) -> slice:
    """Ground that gives way sheds the load, so the readings on the way down count too."""
    hold = holds[place]
    rows, end = hold.rows(series), len(series.times_s)
    for before, after in pairwise(holds[place:]):
        if after.load_kN > before.load_kN:
            end = before.rows(series).stop
            break
    higher = series.loads_kN[rows.stop : end] > 1.02 * hold.load_kN
    return slice(rows.start, rows.stop + int(np.argmax(higher)) if higher.any() else end)

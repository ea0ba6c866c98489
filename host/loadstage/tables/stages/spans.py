"""Finds a table's stages, and which of the plan's each one is."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from loadstage.errors import InputError
from loadstage.measuring.series import Floats
from loadstage.messages import say
from loadstage.plan.model import LET_DOWN, Plan, Stage
from loadstage.plan.rules import HoldRule
from loadstage.tables import limits
from loadstage.tables.stages import naming, plateaus
from loadstage.tables.stages.plateaus import Plateau

_SHORTEST_HOLD_S = 20.0
_NO_LOAD = 0.005  # of the highest
_SAG, _LOCKED_SAG = 0.1, 0.3
_USUAL_FIRST_S = (30.0, 60.0)
_LATEST_FIRST_S = 300.0
_MOST_BY_HAND = 500


@dataclass(frozen=True)
class Span:
    """Rows of the table. The load leaves for the next stage between `quiet_last` and `last`."""

    first: int
    quiet_last: int | None  # None where the table says where the hold ends
    last: int
    stage: Stage
    index: int | None
    start_s: float | None = None  # where the hold began before its first reading


def unplanned(load_kN: float) -> Stage:
    return Stage(load_kN=load_kN, tolerance_kN=1e15, hold=HoldRule())


def find(
    times_s: Floats | None, loads_kN: Floats, plan: Plan, holds: dict[int, float], path: Path
) -> list[Span]:
    """`holds` has each stage's first row and the time at which it began, if the table tells."""
    shortest_s = min([_SHORTEST_HOLD_S, *(max(0.7 * s.min_hold_s, 3.0) for s in plan.stages)])
    found = plateaus.between(holds, loads_kN) or plateaus.find(times_s, loads_kN, shortest_s)
    if len(found) > limits.STAGES:
        most = limits.grouped(limits.STAGES)
        raise InputError(say("too-many-stages", path=str(path), changes=len(found), most=most))
    indices = naming.named(found, times_s, plan)
    read_often = times_s is not None and not holds and _read_often(found)
    spans: list[Span] = []
    place = 0
    while place < len(found):
        plateau, index = found[place], indices.get(place)
        first, earliest = plateau.first, spans[-1].last + 1 if spans else 0
        stage, start_s = unplanned(plateau.load_kN), None
        if index is None:
            unloaded = not spans and len(found) > 1 and plateau.load_kN <= _NO_LOAD * loads_kN.max()
            if unloaded or (read_often and _only_passed(found, place)):
                place += 1
                continue
        elif times_s is not None:
            stage = as_held(plan.stages[index], plateau, spans)
            place = _last_part(found, indices, place, stage)
            inside = np.abs(loads_kN[earliest : plateau.last + 1] - stage.load_kN) <= stage.entry_kN
            first = earliest + int(np.argmax(inside)) if inside.any() else first
            since_s = times_s[first - 1] if first else -np.inf
            start_s = _hold_start_s(times_s[first : found[place].last + 1], stage, since_s)
        last = found[place].last
        quiet_last = last if times_s is None else plateaus.quiet_end(first, last, times_s, loads_kN)
        if holds:
            spans.append(Span(first, None, last, stage, index, holds.get(first)))
        else:
            spans.append(Span(first, quiet_last, last, stage, index, start_s))
        place += 1
    return spans


def _hold_start_s(times_s: Floats, stage: Stage, since_s: float) -> float:
    """A sheet's first reading may come a minute or so into the hold. The start is the one from
    which most readings fall on the plan's own times: the first reading, unless another fits
    better. `since_s` is the time of the row before."""
    after_s = times_s - times_s[0]
    if not 1 < len(after_s) <= _MOST_BY_HAND or after_s[1] < _USUAL_FIRST_S[0] / 2:
        return float(times_s[0])
    wanted = {stage.hold.min_s, *stage.hold.reading_times_s(after_s[-1] + _LATEST_FIRST_S)}
    for criterion in stage.accept:
        for each in (criterion, criterion.otherwise or criterion):
            wanted |= {each.from_s, each.to_s}
    wanted_s = np.array(sorted(wanted))
    firsts_s = sorted({0.0, *_USUAL_FIRST_S, *wanted_s[wanted_s <= _LATEST_FIRST_S].tolist()})

    def hits(first_s: float) -> int:
        off_s = np.abs(after_s[1:, None] + first_s - wanted_s).min(axis=1)
        return int(np.count_nonzero(off_s <= 3.0))

    first_s = max((s for s in firsts_s if s <= times_s[0] - since_s + 1e-6), key=hits)
    return float(times_s[0] - first_s)


def as_held(stage: Stage, plateau: Plateau, earlier: list[Span]) -> Stage:
    """The stage at the load that was really held. A further attempt keeps the first datum."""
    if stage.datum and any(span.stage.datum for span in earlier):
        stage = stage.model_copy(update={"datum": False})
    return stage if _matches(plateau, stage) else stage.as_held(plateau.load_kN)


def _matches(plateau: Plateau, stage: Stage) -> bool:
    return stage.carries(plateau.load_kN) or stage.carries(plateau.opening_kN)


def _read_often(found: list[Plateau]) -> bool:
    """Whether holds usually have several readings, so that a single reading is not a hold."""
    return sum(plateau.last > plateau.first for plateau in found) >= min(len(found) / 2, 3)


def _only_passed(found: list[Plateau], place: int) -> bool:
    """Whether this is a single reading on the way to a hold, or at a turn of the load."""
    plateau = found[place]
    if plateau.last > plateau.first or place in (0, len(found) - 1):
        return False
    before, after = found[place - 1], found[place + 1]
    rising = plateau.load_kN > before.load_kN
    return rising or (before.last > before.first and after.last > after.first)


def _last_part(found: list[Plateau], indices: dict[int, int], place: int, stage: Stage) -> int:
    """A load that sagged, or strayed and came back, is still the same hold."""
    sag_kN = stage.load_kN * (_LOCKED_SAG if stage.hold.lock else _SAG)
    last = place
    for later in range(place + 1, len(found)):
        plateau = found[later]
        held_higher = plateau.load_kN > (1 + _SAG) * stage.load_kN and plateau.last > plateau.first
        left = held_higher or plateau.load_kN < LET_DOWN * stage.load_kN
        if later in indices or (left and not _matches(plateau, stage)):
            break
        sagged = last == later - 1 and 0 <= stage.load_kN - plateau.load_kN <= sag_kN
        if sagged or _matches(plateau, stage):
            last = later
    return last

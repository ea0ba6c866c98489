"""Warnings about where a test left its plan."""

from collections.abc import Sequence

import numpy as np

from loadstage.analysis.evidence import Evidence
from loadstage.analysis.holds import HeldStage
from loadstage.analysis.result import Caution
from loadstage.messages import say
from loadstage.plan.limits import all_limits
from loadstage.plan.model import Plan

_OVER_THE_PLAN = 1.1
_RE_GRIP = 0.95  # of the highest load: an attempt that was broken off below this needs no warning


def departures(plan: Plan, evidence: Evidence, holds: Sequence[HeldStage]) -> list[Caution]:
    found = _overload(plan, evidence, holds)
    if not (plan.stages and holds):
        return found
    earlier = [hold.load_kN for hold in holds if hold.attempt < holds[-1].attempt]
    if max(earlier, default=0.0) > _RE_GRIP * plan.highest_kN:
        second = next(place for place, hold in enumerate(holds) if hold.attempt == 2)
        told = say("attempts", count=holds[-1].attempt, number=second + 1)
        found.append(Caution.saying(told, second))
    loads_kN = [0.0, *(hold.load_kN for hold in holds)]
    # A further step on the way to a planned load does no harm.
    beyond = [
        place
        for place, hold in enumerate(holds)
        if hold.index is None and hold.load_kN > max(loads_kN[place], plan.highest_kN * 1.02)
    ]
    if beyond:
        told = say("beyond-the-plan", top_kN=max(loads_kN), planned_kN=plan.highest_kN)
        found.append(Caution.of("beyond-the-plan", told, beyond[0]))
    held = {hold.index for hold in holds if hold.index is not None}
    skipped = [
        stage.load_kN
        for index, stage in enumerate(plan.stages[: max(held, default=len(plan.stages))])
        if index not in held
        and stage.load_kN > (plan.stages[index - 1].load_kN if index else 0.0)
        and not (stage.action or stage.datum)
    ]
    if skipped and not any(d.kind == "loading" for d in evidence.decisions):
        told = say("stages-missing", count=len(skipped), first_kN=skipped[0])
        found.append(Caution.of("stages-missing", told))
    return found


def _overload(plan: Plan, evidence: Evidence, holds: Sequence[HeldStage]) -> list[Caution]:
    series = evidence.series
    if not len(series.loads_kN):
        return []
    row = int(np.argmax(series.loads_kN))
    top_kN, at = float(series.loads_kN[row]), series.place(row)
    place = next((n for n, hold in enumerate(holds) if hold.end_s >= series.times_s[row]), None)
    lowest = next(iter(all_limits(plan, evidence.rig)), None)
    if lowest and top_kN > 1.01 * lowest.load_kN:
        part = say(f"of-the-{lowest.part}")
        told = say("overload", row=at, load_kN=top_kN, limit_kN=lowest.load_kN, part=part)
        return [Caution.of("overload", told, place)]
    held_kN = max([plan.highest_kN, *(hold.load_kN for hold in holds)])
    if plan.stages and top_kN > _OVER_THE_PLAN * held_kN:
        told = say("overshoot", row=at, load_kN=top_kN, planned_kN=plan.highest_kN)
        return [Caution.of("overload", told, place)]
    return []

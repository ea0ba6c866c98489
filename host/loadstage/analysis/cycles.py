"""What unloading shows: how much of the displacement springs back, and how much stays."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from loadstage.analysis.first_loading import SAME_LOAD
from loadstage.analysis.result import Cycle, StageResult
from loadstage.messages import Message, say
from loadstage.plan.model import Plan

_LEAST_DROP = 0.05  # of the highest load; less is a load that sagged
_UNLOADED = 0.15  # of the peak, if it is not the datum load


class Unloading(NamedTuple):
    """Places in the result's stages."""

    peak: int
    foot: int  # at the datum load where it stops there, since below that the jack goes slack
    end: int


def unloadings(plan: Plan, stages: Sequence[StageResult]) -> list[Unloading]:
    highest_kN = max((stage.load_kN for stage in stages), default=0.0)
    same_kN = SAME_LOAD * highest_kN
    datum = next((stage for stage in plan.stages if stage.datum), None)
    found = []
    peak = 0
    while peak + 1 < len(stages):
        end = peak
        if stages[peak + 1].load_kN < stages[peak].load_kN - same_kN:
            while end + 1 < len(stages) and stages[end + 1].load_kN < stages[end].load_kN + same_kN:
                end += 1
        if stages[peak].load_kN - stages[end].load_kN > _LEAST_DROP * highest_kN:
            down = range(peak + 1, end + 1)
            at_datum = [n for n in down if datum and datum.carries(stages[n].load_kN)]
            found.append(Unloading(peak, at_datum[-1] if at_datum else end, end))
        peak = max(end, peak + 1)
    return found


def highest(found: Sequence[Unloading], stages: Sequence[StageResult]) -> Unloading | None:
    """The last one from the highest load."""
    top_kN = max((stage.load_kN for stage in stages), default=0.0) * (1 - SAME_LOAD)
    return next((one for one in reversed(found) if stages[one.peak].load_kN >= top_kN), None)


def springs_back(unloading: Unloading, stages: Sequence[StageResult]) -> bool:
    """If the head moves on while the load falls, the element is failing, not being unloaded."""
    peak, foot, end = (stages[place].displacement_mm for place in unloading)
    return peak >= max(foot, end)


def cycle(
    unloading: Unloading, stages: Sequence[StageResult], length_m: float | None = None
) -> Cycle:
    peak, foot = stages[unloading.peak], stages[unloading.foot]
    return Cycle(
        stage=unloading.peak,
        load_kN=peak.load_kN,
        unloaded_kN=foot.load_kN,
        total_mm=peak.displacement_mm,
        elastic_mm=peak.displacement_mm - foot.displacement_mm,
        permanent_mm=foot.displacement_mm,
        apparent_free_length_m=length_m,
    )


def elastic_limit_kN(plan: Plan, cycles: Sequence[Cycle]) -> tuple[float | None, Message | None]:
    """The highest load that left no permanent displacement, or why there is none."""
    most_mm = plan.evaluation.permanent_mm
    datum = next((stage for stage in plan.stages if stage.datum), None)
    whole = [
        one
        for one in cycles
        if one.unloaded_kN <= _UNLOADED * one.load_kN or (datum and datum.carries(one.unloaded_kN))
    ]
    if not whole:
        return None, say("elastic-needs-unloading")
    sound = next((n for n, one in enumerate(whole) if one.permanent_mm > most_mm), len(whole))
    if not sound:
        return None, say("elastic-below-first", permanent_mm=most_mm)
    note = say("elastic-may-be-higher") if sound == len(whole) else None
    return max(one.load_kN for one in whole[:sound]), note


def evaluate(
    plan: Plan, stages: Sequence[StageResult], found: Sequence[Unloading]
) -> tuple[dict[str, Any], list[Message | None]]:
    """The result's fields on unloading, and notes on those that are empty."""
    cycles = [cycle(one, stages) for one in found if springs_back(one, stages)]
    elastic_kN, note = elastic_limit_kN(plan, cycles)
    fields = {"cycles": cycles, "elastic_limit_kN": elastic_kN, "rebound_mm": None}
    top = highest(found, stages)
    if top is None or not springs_back(top, stages):
        return fields, [say("no-spring-back" if top else "rebound-needs-unloading"), note]
    rebound_mm = stages[top.peak].displacement_mm - stages[top.end].displacement_mm
    return {**fields, "rebound_mm": rebound_mm}, [note]

"""The proportional limit, the proven load and the failure load."""

from collections.abc import Mapping, Sequence

import numpy as np

from loadstage.analysis.capacity.measured import hansen90
from loadstage.analysis.evidence import Evidence
from loadstage.analysis.first_loading import SAME_LOAD, FirstLoading
from loadstage.analysis.holds import HeldStage
from loadstage.analysis.result import StageResult
from loadstage.messages import Message, say
from loadstage.plan.model import Plan

_BENT = 1.2


def proportional_limit_kN(curve: FirstLoading) -> tuple[float | None, Message | None]:
    """The first point after which every step is clearly softer than the line up to it."""
    loads_kN, moved_mm = curve.path
    if len(loads_kN) < 4:
        return None, say("proportional-needs-stages")
    steps_mm, steps_kN = np.diff(moved_mm), np.diff(loads_kN)
    for last in range(1, len(loads_kN) - 1):
        # Bedding in may have softened the first step, so the line may start after it.
        starts = slice(0, min(last, 2))
        slope = np.min((moved_mm[last] - moved_mm[starts]) / (loads_kN[last] - loads_kN[starts]))
        if np.all(steps_mm[last:] > _BENT * slope * steps_kN[last:]):
            if last == 1:
                return None, say("proportional-none")
            return float(loads_kN[last]), None
    return None, say("proportional-not-reached")


def proven_and_failure_kN(
    plan: Plan,
    evidence: Evidence,
    holds: Sequence[HeldStage],
    stages: Sequence[StageResult],
    curve: FirstLoading,
    outcomes: Mapping[int, bool | None],
) -> tuple[float | None, float | None]:
    """`outcomes` has passed, failed or None for each stage that was judged or is in doubt."""
    failures = [stages[place].load_kN for place, outcome in outcomes.items() if outcome is False]
    stops = [d for d in evidence.decisions if d.kind == "stop-rule" and plan.stops_are_failures]
    pairs = list(zip(holds, stages, strict=True))
    for stop in stops:
        held = [stage for hold, stage in pairs if any(d is stop for d in hold.decisions)]
        failures.append(held[0].load_kN if held else _reached_kN(evidence, stop.time_s))
    came_to_rest = [stage.load_kN for stage in stages if stage.rule_met_s is not None]
    if plunge_kN := hansen90(curve, plan).load_kN:
        # A plunge counts only from a load that the element did not come to rest under.
        rested_kN = max(came_to_rest, default=0.0)
        loads_kN = curve.path[0]
        later_kN = loads_kN[loads_kN >= plunge_kN]
        failures += [float(load) for load in later_kN if load > rested_kN][:1]
    failure_kN = min(failures, default=None)
    below_kN = (failure_kN or np.inf) * (1 - SAME_LOAD / 2)
    proven = [
        stage.load_kN
        for place, (hold, stage) in enumerate(pairs)
        if 0 < stage.load_kN < below_kN and hold.met and outcomes.get(place, _proves(plan, hold))
    ]
    return max(proven, default=None), failure_kN


def _proves(plan: Plan, hold: HeldStage) -> bool:
    """A load that was only held for a time proves nothing, unless a stop rule was watching."""
    stage = hold.stage(plan)
    return bool(stage and (stage.hold.watches_movement or (plan.stop and stage.hold.min_s)))


def _reached_kN(evidence: Evidence, time_s: float) -> float:
    series = evidence.series
    return float(series.loads_kN[series.rows(-np.inf, time_s)].max(initial=0.0))

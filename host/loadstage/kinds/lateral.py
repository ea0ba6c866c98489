"""A lateral test: the earth resistance from equilibrium, where it acts, and the ground's heave."""

from collections.abc import Sequence

import numpy as np

from loadstage.analysis.evidence import Evidence
from loadstage.analysis.result import StageResult
from loadstage.analysis.transfer.result import Heave, Lateral, LateralStep
from loadstage.analysis.transfer.steps import Steps, known, stage_numbers
from loadstage.measuring.series import Floats
from loadstage.plan.model import Plan
from loadstage.plan.rig import Rig


def evaluate(
    plan: Plan, evidence: Evidence, stages: Sequence[StageResult]
) -> tuple[Lateral | None, list[str]]:
    """None, with no note, where neither the plan nor the rig has anything to evaluate."""
    settings = plan.lateral
    distances_mm = _heave_gauges(plan, evidence.rig)
    if plan.kind != "lateral":
        return None, ['[lateral] needs kind = "lateral".'] * bool(settings.channels)
    if not (settings.channels or distances_mm):
        return None, []
    steps = Steps(evidence, stages)
    if not steps.stages:
        return None, ["No stage was held under load, so there is no earth resistance or heave."]
    resistances_kN = _resistances_kN(plan, steps)
    depths_mm = _depths_mm(plan, steps, resistances_kN)
    verticals_kN = steps.named(settings.vertical, "kN", "lateral.vertical")
    heaves_mm = {name: steps.named(name, "mm", "A heave gauge") for name in distances_mm}
    found = [
        LateralStep(
            stage=stage,
            load_kN=steps.loads_kN[n],
            resistance_kN=known(resistances_kN[n]),
            depth_m=known(depths_mm[n] / 1000),
            vertical_kN=known(verticals_kN[n]),
            heaves=[
                Heave(name=name, distance_m=at_mm / 1000, heave_mm=known(heaves_mm[name][n]))
                for name, at_mm in distances_mm.items()
            ],
        )
        for n, stage in enumerate(steps.stages)
    ]
    return Lateral(steps=found), steps.notes


def _heave_gauges(plan: Plan, rig: Rig | None) -> dict[str, float]:
    """Their distances, the nearest first."""
    found = {
        channel.name: channel.position_mm
        for channel in (rig.with_role("other") if rig else [])
        if channel.unit == "mm" and channel.position_mm is not None
    }
    found |= {gauge.name: gauge.position_mm for gauge in plan.lateral.heave}
    return dict(sorted(found.items(), key=lambda item: item[1]))


def _resistances_kN(plan: Plan, steps: Steps) -> Floats:
    settings = plan.lateral
    found = steps.named(settings.resistance, "kN", "lateral.resistance")
    if settings.bearing:
        bearings_kN = [steps.named(name, "kN", "lateral.bearing") for name in settings.bearing]
        found = steps.loads_kN - np.sum(bearings_kN, axis=0)
    elif not settings.resistance:
        steps.notes.append("The earth resistance needs lateral.resistance or lateral.bearing.")
    if (wrong := found <= 0).any():
        steps.notes.append(
            f"The earth resistance is left out of {_among(steps, wrong)}: it would push with the "
            "jack. Check the signs of its channels."
        )
    return np.where(wrong, np.nan, found)


def _depths_mm(plan: Plan, steps: Steps, resistances_kN: Floats) -> Floats:
    """From the moments of the jack and the resistance about the pin."""
    pin_mm, jack_mm = plan.lateral.pin_height_mm, plan.lateral.jack_height_mm
    if pin_mm is None or jack_mm is None:
        return resistances_kN * np.nan
    found = steps.loads_kN * (pin_mm - jack_mm) / resistances_kN - pin_mm
    if (outside := (found < 0) | (found > (plan.element.length_mm or np.inf))).any():
        steps.notes.append(
            f"The depth of the earth resistance is left out of {_among(steps, outside)}: it would "
            "lie outside the ground or below the pile. Check the heights and the bearing's force."
        )
    return np.where(outside, np.nan, found)


def _among(steps: Steps, chosen: np.ndarray) -> str:
    return stage_numbers([steps.stages[n] for n in np.flatnonzero(chosen)])

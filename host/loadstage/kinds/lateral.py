"""A lateral test: the earth resistance from equilibrium, where it acts, and the ground's heave."""

import numpy as np

from loadstage.analysis.headlines import CREEP, Headline, of_last_step
from loadstage.analysis.result import Heave, Lateral, LateralStep
from loadstage.analysis.transfer.steps import Steps, known
from loadstage.kinds.additions import Added, Additions, Analysed
from loadstage.measuring.series import Floats
from loadstage.messages import say
from loadstage.plan.model import Plan
from loadstage.plan.rig import Rig


def evaluate(test: Analysed) -> Added:
    plan, settings = test.plan, test.plan.lateral
    distances_mm = _heave_gauges(plan, test.evidence.rig)
    if not (settings.channels or distances_mm):
        return Added({})
    steps = Steps(test.evidence, test.stages)
    if not steps.stages:
        return Added({}, [say("lateral-no-stage")])
    resistances_kN = _resistances_kN(plan, steps)
    depths_mm = _depths_mm(plan, steps, resistances_kN)
    verticals_kN = steps.named(settings.vertical, "kN", "lateral.vertical")
    heaves_mm = {name: steps.named(name, "mm", say("lateral-heave-gauge")) for name in distances_mm}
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
    return Added({"lateral": Lateral(steps=found)}, steps.notes)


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
        steps.notes.append(say("lateral-needs-channels"))
    if (wrong := found <= 0).any():
        steps.notes.append(say("lateral-wrong-sign", stages=steps.among(wrong)))
    return np.where(wrong, np.nan, found)


def _depths_mm(plan: Plan, steps: Steps, resistances_kN: Floats) -> Floats:
    """From the moments of the jack and the resistance about the pin."""
    pin_mm, jack_mm = plan.lateral.pin_height_mm, plan.lateral.jack_height_mm
    if pin_mm is None or jack_mm is None:
        return resistances_kN * np.nan
    found = steps.loads_kN * (pin_mm - jack_mm) / resistances_kN - pin_mm
    if (outside := (found < 0) | (found > (plan.element.length_mm or np.inf))).any():
        steps.notes.append(say("lateral-depth-outside", stages=steps.among(outside)))
    return np.where(outside, np.nan, found)


ADDITIONS = Additions(
    evaluate,
    capacities=("chin", "van_der_veen", "at_settlement"),
    figures=(
        Headline("Earth resistance, last stage", "kN", 1, of_last_step("lateral", "resistance_kN")),
    ),
    compared=(CREEP,),
    plots=("earth-resistance",),
)

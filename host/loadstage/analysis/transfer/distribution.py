"""Where the load goes: force along the element, friction and slip, and tip and shaft apart."""

from collections.abc import Sequence

import numpy as np

from loadstage.analysis.evidence import Evidence
from loadstage.analysis.result import Caution, StageResult, Transfer, TransferStep
from loadstage.analysis.transfer.gauges import Levels, gauges_of, levels_of
from loadstage.analysis.transfer.shape import Shape
from loadstage.analysis.transfer.steps import Steps, known
from loadstage.errors import suggestion
from loadstage.measuring.series import Floats
from loadstage.messages import Message, say
from loadstage.plan.model import Plan

_DOUBT = 0.05  # of the load, by which a tip force may lie outside nothing and the load
_REACH = 2.0  # times their distance apart, as far as two stations' friction is carried on


def evaluate(
    plan: Plan, evidence: Evidence, stages: Sequence[StageResult]
) -> tuple[Transfer | None, list[Message]]:
    """None, with no note, where neither the plan nor the rig has anything to evaluate."""
    settings = plan.transfer
    if plan.traits.is_lateral or plan.traits.is_plate:
        return None, [say("transfer-unused", kind=str(plan.kind))] if settings.channels else []
    gauges = gauges_of(plan, evidence.rig)
    notes = _unmatched(plan, evidence, [gauge.name for gauge in gauges])
    if not (gauges or settings.tip or settings.shaft_length_mm):
        return None, notes
    steps = Steps(evidence, stages)
    if not steps.stages:
        return None, [*notes, say("transfer-no-stage")]
    if not steps.from_rest and (gauges or settings.tip):
        notes.append(say("transfer-no-zero"))
    shape = Shape.of(plan)
    if beyond := [gauge.name for gauge in gauges if gauge.position_mm > shape.end_mm + 1]:
        notes.append(say("transfer-beyond-end", end_m=shape.end_mm / 1000, gauges=beyond))
    levels = levels_of(plan, gauges, shape, steps)
    found = _steps(plan, shape, levels, steps)
    if np.isnan(shape.girth_mm):
        steps.notes.append(say("transfer-needs-diameter"))
    transfer = Transfer(
        stations=levels.stations,
        left_out=levels.left_out,
        steps=found,
        tangent=levels.tangent,
        disagreements=levels.disagreements,
    )
    return transfer, notes + steps.notes


def warnings(found: Transfer | None) -> list[Caution]:
    """One for each level whose gauges disagree."""
    told = []
    for level in found.disagreements if found else []:
        which = "strain-gauge" if level.wrong else "strain-gauges"
        said = say(which, gauges=level.wrong or level.names, position_m=level.position_m)
        told.append(Caution.of("strain-gauge", said))
    return told


def _unmatched(plan: Plan, evidence: Evidence, placed: list[str]) -> list[Message]:
    """Notes on strains that have no position, and on names that belong to no gauge."""
    settings, notes = plan.transfer, []
    strains = [column.name for column in evidence.series.columns if column.role == "strain"]
    if unplaced := [name for name in strains if name not in (*placed, *settings.leave_out)]:
        notes.append(say("transfer-no-position", gauges=unplaced))
    names = list(dict.fromkeys(placed + strains))
    for key, listed in (("leave_out", settings.leave_out), ("keep", settings.keep)):
        notes += [
            say("transfer-no-such-gauge", key=key, name=name, advice=suggestion(name, names))
            for name in listed
            if names and name not in names
        ]
    return notes


def _steps(plan: Plan, shape: Shape, levels: Levels, steps: Steps) -> list[TransferStep]:
    loads_kN = steps.loads_kN
    at_mm = np.array([station.position_m * 1000 for station in levels.stations])
    forces_kN = levels.forces_kN.reshape(len(at_mm), len(loads_kN))
    uppers_mm, lowers_mm = at_mm[:-1], at_mm[1:]
    if not plan.traits.has_tendon:  # what stands above the ground sheds nothing
        entering = (uppers_mm < shape.entry_mm) & (shape.entry_mm < lowers_mm)
        uppers_mm = np.where(entering, shape.entry_mm, uppers_mm)
    surfaces_m2 = shape.girth_mm * (lowers_mm - uppers_mm) / 1e6
    frictions_kPa = -np.diff(forces_kN, axis=0) / surfaces_m2[:, None]
    entering_kN = _entering_kN(plan, shape, at_mm, forces_kN, steps)
    tips_kN = _tips_kN(plan, shape, at_mm, forces_kN, steps)
    shafts_kN = entering_kN - tips_kN if shape.has_tip else entering_kN
    places_mm = np.append((uppers_mm + lowers_mm) / 2, shape.end_mm)
    slips_mm = steps.heads_mm - _stretches_mm(plan, shape, levels, steps, entering_kN, places_mm)
    tips_mm = np.where(np.isnan(tips_kN), np.nan, slips_mm[-1])
    if plan.transfer.tip_movement:
        tips_mm = steps.named(plan.transfer.tip_movement, "mm", "transfer.tip_movement")
    shaft_m2 = shape.girth_mm * (shape.end_mm - shape.entry_mm) / 1e6
    return [
        TransferStep(
            stage=stage,
            load_kN=loads_kN[n],
            forces_kN=[known(value) for value in forces_kN[:, n]],
            frictions_kPa=[known(value) for value in frictions_kPa[:, n]],
            slips_mm=[known(value) for value in slips_mm[:-1, n]],
            tip_kN=known(tips_kN[n]),
            shaft_kN=known(shafts_kN[n]),
            tip_share=known(tips_kN[n] / loads_kN[n]),
            shaft_share=known(shafts_kN[n] / loads_kN[n]),
            tip_kPa=known(tips_kN[n] / shape.base_mm2 * 1e6),
            shaft_kPa=known(shafts_kN[n] / shaft_m2),
            head_mm=steps.heads_mm[n],
            tip_mm=known(tips_mm[n]),
        )
        for n, stage in enumerate(steps.stages)
    ]


def _extrapolated_kN(at_mm: Floats, forces_kN: Floats, to_mm: float) -> Floats:
    """The force at an end of the shaft, with the friction of the nearest two stations.

    NaN where that end is too far from them.
    """
    found = np.full(forces_kN.shape[1], np.nan)
    for step, along_kN in enumerate(forces_kN.T):
        there = np.isfinite(along_kN)
        nearest = np.argsort(np.abs(at_mm[there] - to_mm))[:2]
        x, y = at_mm[there][nearest], along_kN[there][nearest]
        if len(x) and x[0] == to_mm:
            found[step] = y[0]
        elif len(x) == 2 and abs(to_mm - x[0]) <= _REACH * abs(x[1] - x[0]):
            found[step] = y[0] + (y[1] - y[0]) * (to_mm - x[0]) / (x[1] - x[0])
    return found


def _entering_kN(
    plan: Plan, shape: Shape, at_mm: Floats, forces_kN: Floats, steps: Steps
) -> Floats:
    """What reaches the shaft. An anchor's free length takes some of the load."""
    if not plan.traits.has_tendon or not len(at_mm):
        return steps.loads_kN
    bonded = at_mm >= shape.entry_mm
    found = _extrapolated_kN(at_mm[bonded], forces_kN[bonded], shape.entry_mm)
    if np.isnan(found).all():
        steps.notes.append(say("transfer-needs-bond"))
    return np.clip(found, 0.0, steps.loads_kN)


def _tips_kN(plan: Plan, shape: Shape, at_mm: Floats, forces_kN: Floats, steps: Steps) -> Floats:
    loads_kN, name = steps.loads_kN, plan.transfer.tip
    found = steps.named(name, "kN", "transfer.tip")
    if name and np.all(found == 0):
        steps.notes.append(say("transfer-tip-stuck", name=name))
        return found * np.nan
    if name is None and shape.has_tip:
        shaft = at_mm >= shape.entry_mm
        found = np.maximum(_extrapolated_kN(at_mm[shaft], forces_kN[shaft], shape.end_mm), 0.0)
        if np.isnan(found).all():
            steps.notes.append(say("transfer-needs-tip"))
    absurd = (found < -_DOUBT * loads_kN) | (found > (1 + _DOUBT) * loads_kN)
    if absurd.any():
        steps.notes.append(say("transfer-tip-misfit", stages=steps.among(absurd)))
    return np.where(absurd, np.nan, found)


def _stretches_mm(
    plan: Plan, shape: Shape, levels: Levels, steps: Steps, entering_kN: Floats, places_mm: Floats
) -> Floats:
    """The element's change of length from the head to each place, with strain interpolated."""
    found = np.full((len(places_mm), len(steps.stages)), np.nan)
    if not levels.stations:
        return found
    element, anchor = plan.element, plan.traits.has_tendon
    at_mm = np.array([station.position_m * 1000 for station in levels.stations])
    tendon_kN = (element.area_mm2 or np.nan) * (element.modulus_MPa or np.nan) / 1000
    if anchor and np.isnan(tendon_kN + shape.entry_mm):
        steps.notes.append(say("transfer-needs-tendon"))
        return found
    for step, load_kN in enumerate(steps.loads_kN):
        there = np.isfinite(levels.forces_kN[:, step])
        if not there.any():
            continue
        stiffnesses_kN = levels.stiffnesses_kN[there, step]
        strains = levels.forces_kN[there, step] / stiffnesses_kN
        beyond = at_mm[there] >= shape.entry_mm
        upper_kN = tendon_kN if anchor else stiffnesses_kN[0]
        lower_kN = stiffnesses_kN[np.argmax(beyond)]
        knots = [
            (-element.external_length_mm, load_kN / upper_kN),
            (0.0, load_kN / upper_kN),
            *zip(at_mm[there][~beyond], strains[~beyond], strict=True),
            (shape.entry_mm, entering_kN[step] / upper_kN),
            (shape.entry_mm, entering_kN[step] / lower_kN),
            *zip(at_mm[there][beyond], strains[beyond], strict=True),
        ]
        x, y = np.array(knots).T
        totals_mm = np.append(0.0, np.cumsum(np.diff(x) * (y[1:] + y[:-1]) / 2))
        last = np.clip(np.searchsorted(x, places_mm) - 1, 0, None)
        rests_mm = (places_mm - x[last]) * (y[last] + np.interp(places_mm, x, y)) / 2
        found[:, step] = totals_mm[last] + rests_mm
    return found

"""A plate test's moduli."""

import math
from collections.abc import Sequence

import numpy as np

from loadstage.analysis.cycles import Unloading
from loadstage.analysis.first_loading import SAME_LOAD, FirstLoading
from loadstage.analysis.result import Check, Plate, StageResult
from loadstage.messages import say
from loadstage.plan.model import Plan

_SUBGRADE_MM = 1.25
_Fit = tuple[float, float, float]


def evaluate(
    plan: Plan,
    stages: Sequence[StageResult],
    curve: FirstLoading,
    unloadings: Sequence[Unloading],
    failure_kN: float | None,
) -> tuple[Plate, list[str]]:
    area_mm2 = plan.element.base_mm2 or plan.element.area_mm2
    if not area_mm2:
        return Plate(), ["The plate's moduli need its diameter in the plan."]
    if not curve.moved().places:
        return Plate(), ["The plate's moduli need a stage under which it settled."]
    MPa_per_kN, diameter_mm = 1000 / area_mm2, math.sqrt(4 * area_mm2 / math.pi)
    unloading = unloadings[0] if unloadings else None
    first = curve.where(np.array(curve.places) <= (unloading.peak if unloading else math.inf))
    top_kN = first.highest_kN
    again = _reloading(stages, unloading, top_kN) if unloading else []

    def modulus_MPa(fit: _Fit | None) -> float | None:
        mm_per_MPa = fit[1] + fit[2] * top_kN * MPa_per_kN if fit else 0.0
        return 0.75 * diameter_mm / mm_per_MPa if mm_per_MPa > 1e-9 else None

    def chord(load_kN: float, moved_mm: float, factor: float) -> float | None:
        return factor * load_kN * MPa_per_kN / moved_mm if load_kN > 0 and moved_mm > 0 else None

    def between(low: StageResult, high: StageResult, factor: float) -> float | None:
        return chord(high.load_kN - low.load_kN, high.displacement_mm - low.displacement_mm, factor)

    first_fit = _parabola([stages[place] for place in first.moved().places], MPa_per_kN)
    second_fit = _parabola(again, MPa_per_kN)
    ev1_MPa, ev2_MPa = modulus_MPa(first_fit), modulus_MPa(second_fit)
    at_set = curve.reaching(curve.path[1] - _SUBGRADE_MM)
    at_set_kPa = at_set[0] * MPa_per_kN * 1000 if at_set else None
    rigid_mm = math.pi / 4 * (1 - plan.evaluation.poisson**2) * diameter_mm
    loads_kN, moved_mm = first.path
    working_kN = min(top_kN, (failure_kN or math.inf) / 2)
    working_mm = float(np.interp(working_kN, loads_kN, moved_mm) - moved_mm[0])
    plate = Plate(
        ev1_MPa=ev1_MPa,
        ev2_MPa=ev2_MPa,
        ratio=ev2_MPa / ev1_MPa if ev1_MPa and ev2_MPa else None,
        first_fit=first_fit,
        second_fit=second_fit,
        max_pressure_MPa=top_kN * MPa_per_kN,
        pressure_at_1_25_mm_kPa=at_set_kPa,
        subgrade_MN_per_m3=at_set_kPa and at_set_kPa / _SUBGRADE_MM,
        elastic_subgrade_MN_per_m3=(
            between(stages[unloading.foot], stages[unloading.peak], 1000) if unloading else None
        ),
        deformation_MPa=chord(working_kN - loads_kN[0], working_mm, rigid_mm),
        reloading_deformation_MPa=between(again[0], again[-1], rigid_mm) if again else None,
    )
    return plate, _notes(plate, failure_kN is not None and failure_kN <= top_kN * (1 + SAME_LOAD))


def _reloading(
    stages: Sequence[StageResult], unloading: Unloading, top_kN: float
) -> list[StageResult]:
    """From the end of the unloading, for as long as the load rises and has been there before."""
    found = [stages[unloading.end]]
    for stage in stages[unloading.end + 1 :]:
        if not found[-1].load_kN < stage.load_kN <= top_kN * (1 + 2 * SAME_LOAD):
            break
        found.append(stage)
    return found


def _parabola(points: Sequence[StageResult], MPa_per_kN: float) -> _Fit | None:
    if len(points) < 3:
        return None
    pressures_MPa = np.array([point.load_kN * MPa_per_kN for point in points])
    top_MPa = pressures_MPa.max()
    design = np.vander(pressures_MPa / top_MPa, 3, increasing=True)
    a0, a1, a2 = np.linalg.lstsq(design, [point.displacement_mm for point in points])[0]
    return float(a0), float(a1 / top_MPa), float(a2 / top_MPa**2)


def _notes(plate: Plate, failed: bool) -> list[str]:
    needs = {
        "Ev1 needs three stages of first loading, with growing settlement.": plate.ev1_MPa,
        "Ev2 needs an unloading, then two stages of reloading with growing settlement.": (
            plate.ev2_MPa
        ),
        "The subgrade modulus needs a settlement of 1.25 mm.": plate.subgrade_MN_per_m3,
        "The elastic subgrade modulus needs an unloading.": plate.elastic_subgrade_MN_per_m3,
    }
    notes = [note for note, value in needs.items() if value is None]
    if failed and plate.ev1_MPa:
        notes.append("The ground failed in the first loading, so Ev1 understates its stiffness.")
    return notes


def checks(plan: Plan, plate: Plate | None) -> list[Check]:
    accept, plate = plan.accept, plate or Plate()
    wanted = (
        (say("check-ev2"), plate.ev2_MPa, accept.ev2_MPa, "MPa", True),
        (say("check-ev-ratio"), plate.ratio, accept.ratio, "", False),
    )
    return [
        Check.bound(name, value, limit, unit, at_least=at_least)
        for name, value, limit, unit, at_least in wanted
        if limit
    ]

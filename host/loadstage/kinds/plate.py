"""A plate test's moduli."""

import math
from collections.abc import Sequence

import numpy as np

from loadstage.analysis.cycles import Unloading
from loadstage.analysis.first_loading import SAME_LOAD
from loadstage.analysis.headlines import Headline, of_part
from loadstage.analysis.result import Check, Plate, StageResult
from loadstage.analysis.verdict.checks import Judged
from loadstage.kinds.additions import Added, Additions, Analysed
from loadstage.messages import Message, say

_SUBGRADE_MM = 1.25
_Fit = tuple[float, float, float]


def evaluate(test: Analysed) -> Added:
    plate, notes = _moduli(test)
    accept = test.plan.accept
    wanted = (
        (say("check-ev2"), plate.ev2_MPa, accept.ev2_MPa, "MPa", True),
        (say("check-ev-ratio"), plate.ratio, accept.ratio, "", False),
    )
    checks = [
        Judged(Check.bound(name, value, limit, unit, at_least=at_least))
        for name, value, limit, unit, at_least in wanted
        if limit
    ]
    return Added({"plate": plate}, notes, checks)


def _moduli(test: Analysed) -> tuple[Plate, list[Message]]:
    plan, stages, curve, failure_kN = test.plan, test.stages, test.curve, test.failure_kN
    area_mm2 = plan.element.base_mm2 or plan.element.area_mm2
    if not area_mm2:
        return Plate(), [say("moduli-need-diameter")]
    if not curve.moved().places:
        return Plate(), [say("moduli-need-settlement")]
    MPa_per_kN, diameter_mm = 1000 / area_mm2, math.sqrt(4 * area_mm2 / math.pi)
    unloading = test.unloadings[0] if test.unloadings else None
    first = curve.where(np.array(curve.places) <= (unloading.peak if unloading else math.inf))
    top_kN = first.highest_kN
    again = reloading(stages, unloading, top_kN) if unloading else []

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


def reloading(
    stages: Sequence[StageResult], unloading: Unloading, top_kN: float
) -> list[StageResult]:
    """The stages after the unloading, while the load rises and stays within the first loading."""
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


def _notes(plate: Plate, failed: bool) -> list[Message]:
    needs = {
        "ev1-needs-stages": plate.ev1_MPa,
        "ev2-needs-reloading": plate.ev2_MPa,
        "subgrade-needs-settlement": plate.subgrade_MN_per_m3,
        "subgrade-needs-unloading": plate.elastic_subgrade_MN_per_m3,
    }
    notes = [say(note) for note, value in needs.items() if value is None]
    return [*notes, say("ev1-after-failure")] if failed and plate.ev1_MPa else notes


def _figure(label: str, key: str, unit: str, places: int = 1, minor: bool = False) -> Headline:
    return Headline(label, unit, places, of_part("plate", key), minor)


EV2 = _figure("Ev2", "ev2_MPa", "MPa")
SUBGRADE = _figure("Subgrade modulus ks", "subgrade_MN_per_m3", "MN/m3")
_RATIO = _figure("Ev2/Ev1", "ratio", "", 2)
EV1 = _figure("Ev1", "ev1_MPa", "MPa")
ADDITIONS = Additions(
    evaluate,
    capacities=("chin", "van_der_veen", "at_settlement"),
    figures=(
        EV1,
        EV2,
        _RATIO,
        _figure("Pressure at a settlement of 1.25 mm", "pressure_at_1_25_mm_kPa", "kPa", 1, True),
        SUBGRADE,
        _figure(
            "Subgrade modulus from the rebound", "elastic_subgrade_MN_per_m3", "MN/m3", 1, True
        ),
        _figure("Deformation modulus", "deformation_MPa", "MPa"),
        _figure("Deformation modulus, reloading", "reloading_deformation_MPa", "MPa", 1, True),
    ),
    figures_first=True,
    compared=(EV2, _RATIO, SUBGRADE),
    plots=("moduli",),
)

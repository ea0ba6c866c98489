"""The capacity that soil or driving data predict, to stand beside the measured one."""

import math

from loadstage.analysis.result import Prediction
from loadstage.messages import Message, say
from loadstage.plan.evaluation import Driving, Soil
from loadstage.plan.model import Plan

_TIP_FACTOR = 9.5


def predictions(plan: Plan) -> tuple[list[Prediction], list[Message]]:
    from_soil = _plate if plan.traits.is_plate else _shaft
    tried = (plan.soil and from_soil(plan, plan.soil), plan.driving and _eytelwein(plan.driving))
    notes = [one for one in tried if isinstance(one, Message)]
    return [one for one in tried if isinstance(one, Prediction)], notes


def _plate(plan: Plan, soil: Soil) -> Prediction | Message:
    area_mm2 = plan.element.base_mm2 or plan.element.area_mm2
    if not (area_mm2 and soil.cu_tip_MPa):
        return say("prediction-needs-plate")
    sunk = soil.depth_mm / (2 * math.sqrt(4 * area_mm2 / math.pi))
    pressure_MPa = (6.2 + 7.5 * sunk) / (1 + 0.75 * sunk) * soil.cu_tip_MPa
    load_kN = pressure_MPa * area_mm2 / 1000
    return Prediction(method="skempton", load_kN=load_kN, pressure_MPa=pressure_MPa)


def _shaft(plan: Plan, soil: Soil) -> Prediction | Message:
    element = plan.element
    if plan.traits.is_lateral:
        return say("prediction-not-lateral")
    own_mm = element.bond_length_mm if plan.traits.has_tendon else element.length_mm
    length_mm = soil.shaft_length_mm or own_mm
    if not (soil.cu_shaft_MPa and element.girth_mm and length_mm):
        return say("prediction-needs-shaft")
    shaft_kN = soil.alpha * soil.cu_shaft_MPa * element.girth_mm * length_mm / 1000
    if not plan.traits.settles:
        return Prediction(method="undrained", load_kN=shaft_kN, shaft_kN=shaft_kN)
    if not (soil.cu_tip_MPa and element.base_mm2):
        return say("prediction-needs-tip")
    tip_kN = _TIP_FACTOR * soil.cu_tip_MPa * element.base_mm2 / 1000
    load_kN = tip_kN + shaft_kN
    return Prediction(method="undrained", load_kN=load_kN, tip_kN=tip_kN, shaft_kN=shaft_kN)


def _eytelwein(driving: Driving) -> Prediction:
    weight_kN = driving.ram_kN + driving.pile_kN
    blow_kN = driving.ram_kN**2 * driving.drop_mm / (weight_kN * driving.set_mm)
    return Prediction(method="eytelwein", load_kN=blow_kN + weight_kN)

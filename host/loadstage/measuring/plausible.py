"""Whether the head has moved with the load, and roughly as the plan's tendon or pile must."""

from loadstage.messages import Message, say
from loadstage.plan.model import Plan

FIRST_STEPS = 0.2  # of the highest load: by then the head must have shown that it follows
_STILL_MM, _CLEAR_MM = 0.005, 0.1
_LEAST_OF_TENDON, _LEAST_OF_PILE = 0.25, 0.1
_MOST_OF_TENDON, _SLACK_MM = 3.0, 5.0


def objection(plan: Plan, step_kN: float, moved_mm: float, at_most: bool = True) -> Message | None:
    """To a movement under a rising load. Without `at_most`, none is too large."""
    if moved_mm < -_STILL_MM:
        return say("against-the-load", back_mm=-moved_mm, step_kN=step_kN)
    element = plan.element
    area_mm2 = element.area_mm2 or (None if plan.traits.has_tendon else element.base_mm2)
    per_mm = (
        1000 * step_kN / (area_mm2 * element.modulus_MPa) if area_mm2 and element.modulus_MPa else 0
    )
    stretch_mm, least, most_mm = 0.0, 0.0, float("inf")
    if plan.traits.has_tendon and element.free_length_mm and per_mm:
        stretch_mm, least = per_mm * element.free_length_mm, _LEAST_OF_TENDON
        rest_mm = per_mm * ((element.bond_length_mm or 0.0) + element.external_length_mm)
        most_mm = _MOST_OF_TENDON * (stretch_mm + rest_mm) + _SLACK_MM
    elif plan.traits.is_axial_pile and element.length_mm:
        stretch_mm, least = per_mm * element.length_mm, _LEAST_OF_PILE
    if moved_mm < least * stretch_mm or (at_most and moved_mm > most_mm):
        return say("unlike-the-element", moved_mm=moved_mm, step_kN=step_kN, elastic_mm=stretch_mm)
    return say("not-moving", step_kN=step_kN) if moved_mm <= _STILL_MM else None


def one_gauge_backwards(moved_mm: dict[str, float]) -> Message | None:
    """A head that tilts can lift one gauge a little. One that counts down moves like the rest."""
    most_mm = max(moved_mm.values(), default=0.0)
    for name, own_mm in moved_mm.items():
        if most_mm > _CLEAR_MM and own_mm < -most_mm / 2:
            return say("gauge-backwards", gauge=name, back_mm=-own_mm, others_mm=most_mm)
    return None

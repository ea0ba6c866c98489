"""Where an element meets the ground."""

from dataclasses import dataclass

import numpy as np

from loadstage.plan.model import Plan


@dataclass(frozen=True)
class Shape:
    """Positions count from the head. NaN is what the plan does not say."""

    entry_mm: float  # where the shaft or the bond length begins
    end_mm: float
    girth_mm: float
    base_mm2: float
    has_tip: bool

    @staticmethod
    def of(plan: Plan) -> "Shape":
        element, nan = plan.element, np.nan
        end_mm = element.length_mm or nan
        shaft_mm = plan.transfer.shaft_length_mm or (plan.soil and plan.soil.shaft_length_mm)
        if plan.traits.has_tendon:
            shaft_mm = shaft_mm or element.bond_length_mm or nan
            if element.free_length_mm and element.bond_length_mm:
                end_mm = element.free_length_mm + element.bond_length_mm
        elif shaft_mm and not element.length_mm:
            end_mm = shaft_mm
        entry_mm = float(np.maximum(end_mm - shaft_mm, 0.0)) if shaft_mm else 0.0
        has_tip = not plan.traits.is_pulled or bool(plan.transfer.tip)
        return Shape(entry_mm, end_mm, element.girth_mm or nan, element.base_mm2 or nan, has_tip)

"""The loads that nothing may pass. The lowest becomes the logger's overload trip."""

from dataclasses import dataclass

from loadstage.errors import InputError
from loadstage.messages.figures import force
from loadstage.plan.model import Plan
from loadstage.plan.rig import Rig

_OF_TENSILE_STRENGTH = 0.80
_OF_YIELD_STRENGTH = 0.95
_ROOM_TO_REGULATE = 0.01
_ROOM_FOR_FRICTION = 0.05
_NEEDED_TO_ARM = {
    "element": "Add element.max_load, or for a tendon element.tensile_strength.",
    "reaction": "Add max_load under [reaction], in the plan or the rig file.",
}


@dataclass(frozen=True)
class Limit:
    part: str
    load_kN: float
    key: str
    working: str = ""

    def describe(self) -> str:
        owner = "tendon" if self.working and self.part == "element" else self.part
        working = f" ({self.working})" if self.working else ""
        return f"the {owner}'s limit of {force(self.load_kN)}{working}"


def plan_limits(plan: Plan) -> list[Limit]:
    element = plan.element
    limits = [
        Limit("element", share * load_kN, f"element.{key}", f"{share:.2f} × {force(load_kN)}")
        for key, share, load_kN in (
            ("tensile_strength", _OF_TENSILE_STRENGTH, element.tensile_strength_kN),
            ("yield_strength", _OF_YIELD_STRENGTH, element.yield_strength_kN),
        )
        if load_kN
    ]
    if element.max_load_kN:
        limits.append(Limit("element", element.max_load_kN, "element.max_load"))
    if plan.reaction.max_load_kN:
        limits.append(Limit("reaction", plan.reaction.max_load_kN, "reaction.max_load"))
    return limits


def all_limits(plan: Plan, rig: Rig | None) -> list[Limit]:
    """Lowest first."""
    limits = plan_limits(plan)
    if rig:
        limits.append(Limit("jack", rig.jack.max_load_kN, "jack.max_load in the rig file"))
        if rig.jack.max_pressure_MPa:
            load_kN = rig.jack.max_pressure_MPa * rig.jack.kN_per_MPa
            limits.append(Limit("jack", load_kN, "jack.max_pressure in the rig file"))
        if rig.reaction.max_load_kN:
            key = "reaction.max_load in the rig file"
            limits.append(Limit("reaction", rig.reaction.max_load_kN, key))
        for channel in rig.load_sensors:
            assert channel.calibration is not None
            top_kN = channel.calibration.highest * rig.kN_per_unit(channel)
            key = f"the calibration of {channel.name} in the rig file"
            limits.append(Limit("sensor", top_kN, key, f"the top of {channel.name}'s calibration"))
    return sorted(limits, key=lambda limit: limit.load_kN)


def refuse_overload(plan: Plan, limits: list[Limit], place: str) -> None:
    lowest = min(limits, key=lambda limit: limit.load_kN, default=None)
    for number, stage in enumerate(plan.stages, 1):
        if lowest and stage.load_kN > lowest.load_kN * (1 + 1e-9):
            raise InputError(
                f"{place}, stage {number}: {force(stage.load_kN)} is above {lowest.describe()}.\n"
                f"Lower the load, or correct {lowest.key}."
            )


def obstacles(plan: Plan, limits: list[Limit]) -> list[str]:
    """Why the pump could not be armed for this plan, though the plan may serve to evaluate."""
    if not plan.stages:
        return ["It has no stages. Add [[stage]] tables, or name a procedure under [test]."]
    found = [
        f"The {part}'s load limit is not given. {way_out}"
        for part, way_out in _NEEDED_TO_ARM.items()
        if not any(limit.part == part for limit in limits)
    ]
    if limits and plan.highest_kN * (1 + _ROOM_TO_REGULATE) > limits[0].load_kN:
        found.append(
            f"Holding {force(plan.highest_kN)} would trip the overload at {limits[0].describe()}. "
            "Keep the load at least 1 % below it."
        )
    return found


def cautions(plan: Plan, limits: list[Limit]) -> list[str]:
    if limits and plan.highest_kN * (1 + _ROOM_FOR_FRICTION) > limits[0].load_kN:
        return [
            "The highest load is within 5 % of the overload trip. The trip also watches jack "
            "pressure, which includes the ram's friction, so it may come early."
        ]
    return []


def trip_kN(plan: Plan, rig: Rig, place: str) -> float:
    """The overload trip for running this plan on this rig."""
    limits = all_limits(plan, rig)
    refuse_overload(plan, limits, place)
    if found := obstacles(plan, limits):
        raise InputError(f"{place} cannot be run. " + "\n".join(found))
    return limits[0].load_kN

"""The loads that nothing may pass. The lowest becomes the logger's overload trip."""

from dataclasses import dataclass

from loadstage.errors import InputError
from loadstage.messages import Message, say
from loadstage.plan.model import Plan
from loadstage.plan.rig import Rig

_OF_TENSILE_STRENGTH = 0.80
_OF_YIELD_STRENGTH = 0.95
_ROOM_TO_REGULATE = 0.01
_ROOM_FOR_FRICTION = 0.05
_NEEDED_TO_ARM = {
    "element": say("limit-of-element-missing"),
    "reaction": say("limit-of-reaction-missing"),
}


@dataclass(frozen=True)
class Limit:
    part: str
    load_kN: float
    source: Message  # where the user can correct it
    derivation: Message | None = None  # for a limit that is not given as a load

    def describe(self) -> Message:
        return self.derivation or say(f"limit-of-{self.part}", load_kN=self.load_kN)


def plan_limits(plan: Plan) -> list[Limit]:
    element = plan.element
    limits = []
    for key, share, strength_kN in (
        ("element.tensile_strength", _OF_TENSILE_STRENGTH, element.tensile_strength_kN),
        ("element.yield_strength", _OF_YIELD_STRENGTH, element.yield_strength_kN),
    ):
        if load_kN := share * (strength_kN or 0):
            told = say("limit-of-tendon", load_kN=load_kN, share=share, of_kN=load_kN / share)
            limits.append(Limit("element", load_kN, say("verbatim", text=key), told))
    given = {"element": element.max_load_kN, "reaction": plan.reaction.max_load_kN}
    return limits + [
        Limit(part, load_kN, say("verbatim", text=f"{part}.max_load"))
        for part, load_kN in given.items()
        if load_kN
    ]


def all_limits(plan: Plan, rig: Rig | None) -> list[Limit]:
    """The limits of the plan and the rig, lowest first."""
    limits = plan_limits(plan)
    if rig:
        given = {
            "jack.max_load": rig.jack.max_load_kN,
            "jack.max_pressure": (rig.jack.max_pressure_MPa or 0) * rig.jack.kN_per_MPa,
            "reaction.max_load": rig.reaction.max_load_kN,
        }
        limits += [
            Limit(key.partition(".")[0], load_kN, say("key-in-rig", key=key))
            for key, load_kN in given.items()
            if load_kN
        ]
        for channel in rig.load_sensors:
            assert channel.calibration is not None
            top_kN = channel.calibration.highest * rig.kN_per_unit(channel)
            told = say("limit-of-sensor", load_kN=top_kN, name=channel.name)
            source = say("calibration-in-rig", name=channel.name)
            limits.append(Limit("sensor", top_kN, source, told))
    return sorted(limits, key=lambda limit: limit.load_kN)


def refuse_overload(plan: Plan, limits: list[Limit], place: str) -> None:
    lowest = min(limits, key=lambda limit: limit.load_kN, default=None)
    for number, stage in enumerate(plan.stages, 1):
        if lowest and stage.load_kN > lowest.load_kN * (1 + 1e-9):
            cause = say(
                "plan-overload",
                place=place,
                number=number,
                load_kN=stage.load_kN,
                limit=lowest.describe(),
                source=lowest.source,
            )
            raise InputError(cause)


def obstacles(plan: Plan, limits: list[Limit]) -> list[Message]:
    """Why the pump could not be armed for this plan, though the plan may serve to evaluate."""
    if not plan.stages:
        return [say("plan-has-no-stages")]
    given = {limit.part for limit in limits}
    found = [missing for part, missing in _NEEDED_TO_ARM.items() if part not in given]
    if limits and plan.highest_kN * (1 + _ROOM_TO_REGULATE) > limits[0].load_kN:
        found.append(say("plan-would-trip", load_kN=plan.highest_kN, limit=limits[0].describe()))
    return found


def cautions(plan: Plan, limits: list[Limit]) -> list[Message]:
    if limits and plan.highest_kN * (1 + _ROOM_FOR_FRICTION) > limits[0].load_kN:
        return [say("plan-near-trip")]
    return []


def trip_kN(plan: Plan, rig: Rig, place: str) -> float:
    """The overload trip for running this plan on this rig."""
    limits = all_limits(plan, rig)
    refuse_overload(plan, limits, place)
    if found := obstacles(plan, limits):
        raise InputError(say("plan-cannot-run", place=place, causes=found))
    return limits[0].load_kN

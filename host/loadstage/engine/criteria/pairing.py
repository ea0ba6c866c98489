"""Finds the criterion of each stored ruling, by their order and times and never by a name."""

from collections.abc import Sequence

from loadstage.engine.events import Decision
from loadstage.plan.model import Stage
from loadstage.plan.rules import Criterion

Chain = tuple[Criterion, list[Decision]]


def paired(stage: Stage, start_s: float, decisions: Sequence[Decision]) -> list[Chain]:
    """For each criterion of a hold: the one that it was last extended to, and the rulings on the
    way there. The last of those is an extension if nothing has been ruled since."""
    chains: list[Chain] = [(criterion, []) for criterion in stage.accept]
    still_open = list(range(len(chains)))  # in the order in which the engine takes them
    for ruling in (d for d in decisions if d.kind == "criterion" and not is_lift_off(d)):
        due = [n for n in still_open if chains[n][0].to_s <= ruling.time_s - start_s + 1e-3]
        for place in (due or still_open)[:1]:
            criterion, rulings = chains[place]
            still_open.remove(place)
            if ruling.figures["outcome"] == "extended" and criterion.otherwise:
                criterion = criterion.otherwise
                still_open.append(place)
            chains[place] = (criterion, [*rulings, ruling])
    return chains


def is_lift_off(decision: Decision) -> bool:
    return "lift_off_kN" in decision.figures

"""What `check` and `procedures` say about a plan or a procedure."""

from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any

from loadstage.messages.figures import duration, figure, force
from loadstage.plan import limits, procedure
from loadstage.plan.plan_file import read_plan
from loadstage.plan.procedure import Procedure
from loadstage.plan.rig import read_rig


def of_plan(path: Path, rig_path: Path | None) -> dict[str, Any]:
    """The object that `check --json` prints."""
    file = read_plan(path)
    plan, rig_path = file.plan, rig_path or file.rig_path
    rig = read_rig(rig_path) if rig_path else None
    found = limits.all_limits(plan, rig)
    limits.refuse_overload(plan, found, str(path))
    obstacles = limits.obstacles(plan, found)
    if rig is None:
        obstacles.append("It names no rig file, so the jack's and sensors' limits are not checked.")
    loads_kN = [0.0, *(stage.load_kN for stage in plan.stages)]
    travel_kN = sum(abs(b - a) for a, b in pairwise(loads_kN))
    ramps_s = travel_kN / plan.rate_kN_per_s if travel_kN else 0.0
    rules = [f"Loading stops when {rule.describe()}." for rule in plan.stop]
    if plan.accept.free_length:
        rules.append("The apparent free length must lie within its bounds.")
    if plan.accept.lift_off and any(stage.action == "lift-off" for stage in plan.stages):
        rules.append(
            f"Lift-off must be within {figure(100 * plan.accept.lift_off, 1)} % of lock-off."
        )
    return {
        "id": plan.id,
        "kind": plan.kind,
        "procedure": plan.procedure,
        "stages": [
            {
                "load_kN": round(stage.load_kN, 6),
                "min_hold_s": stage.min_hold_s,
                "max_hold_s": stage.max_hold_s,
                "rule": stage.describe(),
            }
            for stage in plan.stages
        ],
        "least_duration_s": round(ramps_s + sum(stage.min_hold_s for stage in plan.stages)),
        "limits": [
            {"part": limit.part, "load_kN": round(limit.load_kN, 6), "from": limit.key}
            for limit in found
        ],
        "notes": [
            *rules,
            *(f"Not ready to run. {text}" for text in obstacles),
            *limits.cautions(plan, found),
            *(rig.channel_warnings(plan) if rig else ()),
            *(rig.calibration_warnings(date.today()) if rig else ()),
            *plan.notes,
        ],
    }


def plan_lines(overview: dict[str, Any]) -> list[str]:
    lines = [", ".join(filter(None, (overview["id"], overview["kind"], overview["procedure"]))), ""]
    if overview["stages"]:
        lines.append(f"Stage{'Load':>11}{'Least':>12}{'Longest':>12}  Rule")
    for number, stage in enumerate(overview["stages"], 1):
        longest = "open" if stage["max_hold_s"] is None else duration(stage["max_hold_s"])
        lines.append(
            f"{number:>5}{force(stage['load_kN']):>11}{duration(stage['min_hold_s']):>12}"
            f"{longest:>12}  {stage['rule']}".rstrip()
        )
    if overview["stages"]:
        lines += [
            "",
            f"Least duration, with the load changes: {duration(overview['least_duration_s'])}",
        ]
    for place, limit in enumerate(overview["limits"]):
        title = "Other limit:  " if place else "Overload trip:"
        lines.append(f"{title} {force(limit['load_kN'])}, from {limit['from']}")
    return [*lines, *([""] if overview["notes"] else []), *(f"- {n}" for n in overview["notes"])]


def procedure_list() -> list[str]:
    lines = []
    for name, path in procedure.built_in().items():
        about = procedure.read(path).procedure
        lines.append(f"{name:30}{'*' if about.unconfirmed else ' '} {about.title}")
    return [
        *lines,
        "",
        "* has figures that are not confirmed against the standard.",
        "`loadstage procedures NAME` lists them, and the procedure's settings.",
    ]


def procedure_lines(name: str, source: Procedure) -> list[str]:
    about = source.procedure
    lines = [f"{name}: {about.title}", f'For kind = "{about.kind}".']
    lines += ["", "Settings:"] if source.settings else []
    for key, setting in source.settings.items():
        default = f'Default "{source.default(key, {})}".' if setting.default else "Optional."
        lines.append(f"  {key}: {setting.explained} {default}")
    lines += ["", "Not confirmed against the standard:"] if about.unconfirmed else []
    return lines + [f"  - {text}" for text in about.unconfirmed]

"""What `check` and `procedures` say about a plan or a procedure."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any

from loadstage.messages import Message, Reader, say
from loadstage.plan import limits, procedure
from loadstage.plan.model import Plan
from loadstage.plan.plan_file import read_plan
from loadstage.plan.rig import read_rig


@dataclass(frozen=True)
class Overview:
    plan: Plan
    limits: list[limits.Limit]
    notes: list[Message]

    @property
    def least_duration_s(self) -> int:
        stages = self.plan.stages
        travel_kN = sum(abs(b - a) for a, b in pairwise([0.0, *(s.load_kN for s in stages)]))
        ramps_s = travel_kN / self.plan.rate_kN_per_s if travel_kN else 0.0
        return round(ramps_s + sum(stage.min_hold_s for stage in stages))

    def as_json(self) -> dict[str, Any]:
        return {
            **self.plan.model_dump(include={"id", "kind", "procedure"}),
            "stages": [
                {
                    "load_kN": round(stage.load_kN, 6),
                    "min_hold_s": stage.min_hold_s,
                    "max_hold_s": stage.max_hold_s,
                    "rule": stage.describe().text,
                }
                for stage in self.plan.stages
            ],
            "least_duration_s": self.least_duration_s,
            "limits": [
                {"part": limit.part, "load_kN": round(limit.load_kN, 6), "from": limit.source.text}
                for limit in self.limits
            ],
            "notes": [note.text for note in self.notes],
        }

    def lines(self, words: Reader) -> list[str]:
        plan, row = self.plan, "{:>5}{:>11}{:>12}{:>12}  {}".format
        kind = plan.kind and words.say(plan.traits.title)
        lines = [", ".join(filter(None, (plan.id, kind, plan.procedure))), ""]
        if plan.stages:
            headings = words("Stage"), words("Load"), words("Least"), words("Longest")
            lines.append(row(*headings, words("Rule")))
            for number, stage in enumerate(plan.stages, 1):
                load, rule = words.load(stage.load_kN, trim=True), words.say(stage.describe())
                longest = words.duration(stage.max_hold_s) or words("open")
                lines.append(row(number, load, words.duration(stage.min_hold_s), longest, rule))
            lines += ["", words.say(say("least-duration", time_s=self.least_duration_s))]
        for place, limit in enumerate(self.limits):
            id = "other-limit" if place else "overload-trip"
            lines.append(words.say(say(id, load_kN=limit.load_kN, source=limit.source)))
        lines += [""] * bool(self.notes) + [f"- {words.say(note)}" for note in self.notes]
        return [line.rstrip() for line in lines]


def of_plan(path: Path, rig_path: Path | None) -> Overview:
    file = read_plan(path)
    plan, rig_path = file.plan, rig_path or file.rig_path
    rig = read_rig(rig_path) if rig_path else None
    found = limits.all_limits(plan, rig)
    limits.refuse_overload(plan, found, str(path))
    notes = [say("plan-stops-when", rule=rule.describe()) for rule in plan.stop]
    if plan.accept.free_length:
        notes.append(say("plan-bounds-free-length"))
    if plan.accept.lift_off and any(stage.action == "lift-off" for stage in plan.stages):
        notes.append(say("plan-bounds-lift-off", limit_percent=100 * plan.accept.lift_off))
    obstacles = limits.obstacles(plan, found) + ([] if rig else [say("plan-names-no-rig")])
    notes += [say("plan-not-ready", cause=cause) for cause in obstacles]
    notes += limits.cautions(plan, found)
    if rig:
        notes += rig.channel_warnings(plan) + rig.calibration_warnings(date.today())
    return Overview(plan, found, notes + plan.notes)


def procedure_list(words: Reader) -> list[str]:
    every = {name: procedure.read(path).procedure for name, path in procedure.built_in().items()}
    lines = [
        f"{name:30}{'*' if about.unconfirmed else ' '} {words(about.title)}"
        for name, about in every.items()
    ]
    return [*lines, "", words.say(say("procedures-legend"))]


def procedure_lines(name: str, source: procedure.Procedure, words: Reader) -> list[str]:
    about = source.procedure
    lines = [f"{name}: {words(about.title)}", words('For kind = "{}".', about.kind)]
    lines += ["", words("Settings:")] if source.settings else []
    for key, setting in source.settings.items():
        default = source.default(key, {})
        told = words('Default "{}".', default) if default else words("Optional.")
        lines.append(f"  {key}: {words.say(setting.explained)} {told}")
    lines += ["", words("Not confirmed against the standard:")] if about.unconfirmed else []
    return lines + [f"  - {words(text)}" for text in about.unconfirmed]

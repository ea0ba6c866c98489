"""All that a front end sees of a test. It is a copy, so it can cross threads."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from loadstage.engine.events import Choice, OperatingMode
from loadstage.engine.sequencer import Phase
from loadstage.messages import Message, say
from loadstage.plan.model import Stage
from loadstage.record.replay import Replay
from loadstage.session.commands import Command
from loadstage.session.curves import Curves, curves_of
from loadstage.session.journal import Journal, News
from loadstage.sources.source import Source
from loadstage.sources.state import Health, Panel, Prompt

_AT_A_QUESTION = ("asking", "confirming", "at-the-jack")


@dataclass
class Status:
    time_s: float
    phase: Phase
    begun: bool
    way: OperatingMode
    paused: bool
    pump: str
    stage: int
    target: Stage
    following: Stage | None
    load_kN: float
    displacement_mm: float
    held_s: float | None  # None outside a hold
    hold_runs: bool  # whether there is a hold, and its clock is running
    done_s: dict[int | None, float]  # how long each finished stage was held
    question: Prompt | None  # its word is STOP for trouble, but not for a step of a sound test
    choices: tuple[Choice, ...]
    alarms: tuple[Message, ...]
    rings: int  # a front end rings its bell whenever this has risen
    last_command: Command | None
    health: Health
    # These are filled in only for a subscriber that wants details.
    panel: Panel = field(default_factory=Panel)
    curves: Curves = field(default_factory=Curves)
    log: tuple[News, ...] = ()


def status_of(
    replay: Replay,
    sources: Sequence[Source],
    journal: Journal,
    last: Command | None,
    detailed: bool,
) -> Status:
    engine, health = replay.engine, Health()
    for source in sources:
        source.add_health(health)
    hold, clock_s, asks = engine.observer.hold, health.clock_s, engine.phase in _AT_A_QUESTION
    latest = engine.observer.latest or (engine.listened[-1] if engine.listened else None)
    status = Status(
        time_s=engine.time_s if clock_s is None else clock_s,
        phase=engine.phase,
        begun=engine.begun,
        way=engine.way,
        paused=engine.paused,
        pump="off" if engine.phase == "finished" and engine.pump == "armed" else engine.pump,
        stage=engine.index,
        target=engine.stage,
        following=engine.following,
        load_kN=latest.load_kN if latest else math.nan,
        displacement_mm=latest.displacement_mm if latest else math.nan,
        held_s=None if hold is None else hold.held_s if clock_s is None else clock_s - hold.start_s,
        hold_runs=hold is not None and not hold.interrupted,
        done_s=dict(engine.observer.held_s),
        question=_question(replay) if asks else None,
        choices=engine.choices if asks else (),
        alarms=tuple(journal.alarms),
        rings=journal.rings,
        last_command=last,
        health=health,
    )
    if detailed:
        status.curves, status.log, panel = curves_of(engine), tuple(journal.log), status.panel
        for source in sources:
            source.add_to_panel(panel)
        over = Prompt("DONE", say("test-is-over")) if engine.phase == "finished" else None
        panel.prompt = panel.urgent or over or status.question or panel.prompt
        panel.offers = panel.offers | _choices_offered(status) if health.linked else set()
    return status


def _question(replay: Replay) -> Prompt:
    engine, question = replay.engine, replay.engine.question
    if engine.phase == "at-the-jack":
        return Prompt("LOCK", question)
    if engine.phase == "confirming" and engine.following and engine.following.action == "lock-off":
        question = say("both", first=question, second=say("next-is-lock-off"))
    kinds = (d.kind for d in reversed(replay.decisions) if d.kind in ("asking", "ready"))
    routine = engine.phase == "confirming" or next(kinds, None) == "ready"
    return Prompt("NEXT" if routine else "STOP", question)


def _choices_offered(status: Status) -> set[str]:
    holding = status.held_s is not None and status.phase != "asking"
    offered = {
        "advance": holding or "advance" in status.choices,
        "extend": "extend" in status.choices,
        "pause": status.phase in ("loading", "holding"),
        "prolong": holding,
        "unload": status.phase != "waiting",
    }
    return {choice for choice, open_now in offered.items() if open_now}

"""From a plan file to what a session needs: its header, its sources and its record's name."""

import time
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from loadstage.errors import InputError
from loadstage.messages import say
from loadstage.plan import limits
from loadstage.plan.plan_file import read_plan
from loadstage.plan.rig import SIMULATED_SERIAL, read_rig
from loadstage.record.format import SUFFIX
from loadstage.record.interrupted import Interrupted
from loadstage.record.replay import Header
from loadstage.sources.logger.link.port import Port
from loadstage.sources.logger.source import LoggerSource
from loadstage.sources.source import Source
from loadstage.sources.typed import TypedSource
from loadstage.text import file_stem


def prepare(plan_path: Path, rig_path: Path | None, preflight: bool = False) -> Header:
    file = read_plan(plan_path)
    rig_path = rig_path or file.rig_path
    if rig_path is None:
        raise InputError(say("run-needs-rig", path=str(plan_path)))
    rig = read_rig(rig_path)
    trip_kN = limits.trip_kN(file.plan, rig, str(plan_path))
    simulated = rig.logger.serial.lower() == SIMULATED_SERIAL
    return Header(file.plan, rig, trip_kN, simulated, preflight)


def prepare_manual(plan_path: Path) -> Header:
    """With readings by hand, the plain formula decides everything."""
    plan = read_plan(plan_path).plan
    if not plan.stages:
        causes = limits.obstacles(plan, [])
        raise InputError(say("plan-cannot-run", place=str(plan_path), causes=causes))
    plain = (
        stage.model_copy(update={"hold": stage.hold.model_copy(update={"formula": "plain"})})
        for stage in plan.stages
    )
    return Header(plan.model_copy(update={"stages": tuple(plain)}), None, 0.0, False, False)


def sources_for(
    start: Header | Interrupted,
    open_port: Callable[[str], Port],
    utc_s: Callable[[], float] = time.time,
    arm: bool = False,
    may_type: bool = True,
) -> list[Source]:
    """The one place that knows which sources a test has. `open_port` is given a serial number."""
    rig = (start if isinstance(start, Header) else start.replay.header).rig
    if rig:
        return [LoggerSource(open_port(rig.logger.serial), arm, rest=True)]
    if not may_type:
        raise InputError(say("typing-needs-console"))
    return [TypedSource(utc_s)]


def record_name(test_id: str, folder: Path = Path()) -> Path:
    stem = f"{file_stem(test_id)}-{datetime.now():%Y%m%d-%H%M%S}"
    names = (folder / f"{stem}{f'-{n}' if n > 1 else ''}{SUFFIX}" for n in range(1, 1000))
    return next(name for name in names if not name.exists())

"""From a plan file to the header of its record, and that record's name."""

from datetime import datetime
from pathlib import Path

from loadstage.errors import InputError
from loadstage.messages import say
from loadstage.plan import limits
from loadstage.plan.plan_file import read_plan
from loadstage.plan.rig import SIMULATED_SERIAL, read_rig
from loadstage.record.format import SUFFIX
from loadstage.record.replay import Header
from loadstage.text import file_stem


def prepare(plan_path: Path, rig_path: Path | None, preflight: bool = False) -> Header:
    file = read_plan(plan_path)
    rig_path = rig_path or file.rig_path
    if rig_path is None:
        raise InputError(
            f'{plan_path} names no rig file. Add rig = "rig.toml" under [test], or use --rig.'
        )
    rig = read_rig(rig_path)
    trip_kN = limits.trip_kN(file.plan, rig, str(plan_path))
    simulated = rig.logger.serial.lower() == SIMULATED_SERIAL
    return Header(file.plan, rig, trip_kN, simulated, preflight)


def prepare_manual(plan_path: Path) -> Header:
    """With readings by hand, the plain formula decides everything."""
    plan = read_plan(plan_path).plan
    if not plan.stages:
        raise InputError(
            say("plan-cannot-run", place=str(plan_path), causes=limits.obstacles(plan, []))
        )
    plain = (
        stage.model_copy(update={"hold": stage.hold.model_copy(update={"formula": "plain"})})
        for stage in plan.stages
    )
    return Header(plan.model_copy(update={"stages": tuple(plain)}), None, 0.0, False, False)


def record_name(test_id: str, folder: Path = Path()) -> Path:
    stem = f"{file_stem(test_id)}-{datetime.now():%Y%m%d-%H%M%S}"
    names = (folder / f"{stem}{f'-{n}' if n > 1 else ''}{SUFFIX}" for n in range(1, 1000))
    return next(name for name in names if not name.exists())

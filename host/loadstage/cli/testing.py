"""The commands that run a test, real or simulated."""

import contextlib
import math
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from loadstage.cli.logger import PortName
from loadstage.cli.output import Json, Voice, print_lines, speaking
from loadstage.cli.planning import RigFile
from loadstage.errors import InputError
from loadstage.messages import say

if TYPE_CHECKING:
    from loadstage.record.interrupted import Interrupted
    from loadstage.record.replay import Header

ScenarioName = Annotated[str, typer.Argument(metavar="[SCENARIO]", help="See demo --list.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same test.")]
Headless = Annotated[bool, typer.Option("--headless", help="Print progress; show no console.")]
Arm = Annotated[
    bool, typer.Option("--arm", help="With --headless: arm the pump, so that the load moves.")
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="RECORD", help="The new record. Default: the test's id, date and time."),
]


def demo(
    scenario: ScenarioName = "anchor-pass",
    list_: Annotated[bool, typer.Option("--list", help="List the scenarios.")] = False,
    seed: Seed = 1,
    speed: Annotated[
        str | None,
        typer.Option(metavar="X|max", help="Times real time. Default: as suits it; headless, max."),
    ] = None,
    headless: Headless = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Run a whole test on the simulated rig."""
    from loadstage.simulator import scenarios

    if list_:
        print_lines(f"{name:22}{say(f'scenario-{name}').text}" for name in scenarios.SCENARIOS)
        return
    from loadstage.cli import driving
    from loadstage.session.preparing import record_name

    chosen = scenarios.find(scenario)
    headless = headless or not has_terminal()
    pace = _speed(speed) if speed else None if headless else chosen.speed
    session = driving.demo_session(chosen, seed, pace, _free(out or record_name(scenario)))
    driving.drive(session, headless, True, as_json)


def run(
    plan: Path,
    rig: RigFile = None,
    port: PortName = None,
    manual: Annotated[bool, typer.Option("--manual", help="No logger: type the readings.")] = False,
    headless: Headless = False,
    arm: Arm = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Run a test."""
    from loadstage.session.preparing import prepare, prepare_manual, record_name

    with speaking(None, None, plan):
        header = prepare_manual(plan) if manual else prepare(plan, rig, preflight=not headless)
        _go(header, _free(out or record_name(header.plan.id)), port, headless, arm, as_json)


def resume(
    record: Path,
    port: PortName = None,
    headless: Headless = False,
    arm: Arm = False,
    as_json: Json = False,
) -> None:
    """Go on with a test after a crash or a pause. The pump must be armed again."""
    from loadstage.record.interrupted import interrupted

    start = interrupted(record)
    with Voice(start.replay.header.plan.report).telling():
        _go(start, record, port, headless, arm, as_json)


def _go(
    start: "Header | Interrupted",
    path: Path,
    port: str | None,
    headless: bool,
    arm: bool,
    as_json: bool,
) -> None:
    from loadstage.cli import driving
    from loadstage.session.preparing import sources_for
    from loadstage.session.session import Session
    from loadstage.sources.logger.link.port import SerialPort

    if arm and not headless:
        raise InputError(say("arm-goes-with-headless"))
    may_type = not (headless or port)
    sources = sources_for(start, partial(SerialPort, port), arm=arm, may_type=may_type)
    if not (headless or has_terminal()):
        for source in sources:
            source.close()
        raise InputError(say("console-needs-terminal"))
    driving.drive(Session(start, sources, path), headless, arm, as_json)


def simulate(
    scenario: ScenarioName = "anchor-pass",
    seed: Seed = 1,
    speed: Annotated[str, typer.Option(metavar="X|max", help="Times real time.")] = "1",
) -> None:
    """Serve the simulated logger on a local port, and print that port."""
    from loadstage.simulator import scenarios
    from loadstage.simulator.ports import Server

    chosen = scenarios.find(scenario)
    server = Server(chosen.site(seed), _speed(speed))
    print_lines([server.url])
    plan, rig = str(chosen.plan_path), str(chosen.rig_path)
    Voice().tell(say("simulating", plan=plan, rig=rig, port=server.url))
    with contextlib.suppress(KeyboardInterrupt):
        server.serve()


def has_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def _speed(text: str) -> float | None:
    if text.lower() == "max":
        return None
    with contextlib.suppress(ValueError):
        if 0.1 <= float(text) < math.inf:
            return float(text)
    raise InputError(say("not-a-speed", text=text))


def _free(path: Path) -> Path:
    from loadstage.record.writer import check_free

    check_free(path)
    return path

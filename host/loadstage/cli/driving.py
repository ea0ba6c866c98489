"""Sees a session through to its result, in the console or without one."""

import contextlib
import signal
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

import typer

from loadstage.cli.output import print_progress, print_result
from loadstage.engine.listening import temperature_advice
from loadstage.errors import Fault, InputError
from loadstage.evaluation import one_test
from loadstage.messages.figures import duration, force, stopwatch
from loadstage.report.requests import of_test
from loadstage.session.awake import awake
from loadstage.session.base import BaseSession
from loadstage.session.logged import Session
from loadstage.session.preparing import prepare, record_name
from loadstage.session.prompts import is_routine
from loadstage.session.resuming import UNREADABLE

DEMO_SPEED = 30.0
_GIVE_UP_S = 60.0
_ARMING_S = 10.0
_WAY_OUT = (
    "Nothing was pumped. For another element, begin a new test with `loadstage run`. "
    "If it is the same one, resume without --headless, and answer the question."
)


def drive(session: BaseSession, headless: bool, arm: bool, as_json: bool) -> None:
    trouble, out, told = None, session.record.path, []
    try:
        if headless and isinstance(session, Session):
            trouble = _without_console(session, arm)
        else:
            told = open_console(session)
    finally:
        if out.exists():
            print_progress(f"Record: {out}")
    if out.exists():
        test = one_test(out, None)
        print_result(test.result, as_json)
        # A run without the console is over, too, where it would have to ask the crew.
        if headless and session.engine.begun and not trouble:
            told = [said.text for said in of_test(test, out.parent, {})]
    for line in told:
        print_progress(line)
    if session.engine.begun and session.engine.phase != "finished":
        print_progress(f'To go on: loadstage resume "{out}"')
    if trouble:
        raise Fault(trouble)


def open_console(first: BaseSession | Path) -> list[str]:
    """Returns what the console said of the last report that it wrote."""
    from loadstage.console.app import Bench, Console

    with tempfile.TemporaryDirectory() as scratch:

        def demo() -> Session:
            from loadstage.simulator import ports, scenarios

            scenario = scenarios.find(scenarios.DEFAULT)
            port = ports.DirectPort(scenario.site(seed=1), DEMO_SPEED)
            path = record_name("demo", Path(scratch))  # so that it does not count as the site's
            return Session(prepare(scenario.plan_path, None), port, path, True, rest=True)

        console = Console(Bench(demo, Path(typer.get_app_dir("loadstage"), "console.json")), first)
        try:
            console.run()
        finally:
            if console.runner:
                console.runner.finish()
    if console.return_code:
        raise Fault("The console failed. The pump is stopped, and the test can be resumed.")
    if console.runner and console.runner.error and isinstance(first, BaseSession):
        raise console.runner.error
    return [said.text for said in console.report_lines]


def _without_console(session: Session, arm: bool) -> str | None:
    """Returns what went wrong, if anything did."""
    session.tell = lambda time_s, _, text: print_progress(f"{stopwatch(time_s)}  {text}")
    engine = session.engine
    ready_s = None
    if not session.resuming and (advice := temperature_advice(engine.plan, session.rig)):
        print_progress(advice.text)
    if not arm:
        print_progress("Without --arm the pump stays off. Bring each load on by hand.")
    elif engine.time_s < session.rest_s:
        print_progress(f"The strain gauges are read at rest for {duration(session.rest_s)} first.")
    try:
        with _interruptions(session) as interrupted, awake():
            while engine.phase != "finished":
                session.step()
                if interrupted.is_set():
                    return "The test was interrupted."
                if session.silent_s > _GIVE_UP_S:
                    return (
                        f"The logger has been silent for {duration(_GIVE_UP_S)}. Check its cable."
                    )
                if not session.ready:
                    continue
                ready_s = max(engine.time_s, session.rest_s) if ready_s is None else ready_s
                waited = engine.time_s > ready_s + _ARMING_S + 3 * session.rig.logger.scan_period_s
                if session.mismatch:
                    raise InputError(f"{session.mismatch} {_WAY_OUT}")
                if session.resuming and waited:
                    return UNREADABLE
                if session.resuming:
                    continue
                if engine.phase in ("asking", "confirming", "at-the-jack") or not engine.begun:
                    return _at_a_question(session)
                hold = engine.observer.hold
                # A hold can go on with the pump off for as long as its load stays in the band.
                stuck = engine.pump != "armed" and (hold is None or hold.interrupted)
                if arm and stuck and waited:
                    return f"{session.pump_news or 'The pump is off.'} Resume to arm it again."
    finally:
        session.close()
        latest = engine.observer.latest
        if latest and latest.load_kN > engine.stages[-1].tolerance_kN:
            print_progress(f"The pump is off, and {force(latest.load_kN)} is still on the jack.")
    return None


def _at_a_question(session: Session) -> str | None:
    """Says why the run ends. Returns the question if it is a fault: the stage was never reached."""
    engine = session.engine
    if is_routine(session):
        print_progress(f"The next step is the crew's, in the console: {engine.question.text}")
        return None
    print_progress("Nobody can answer without the console, so the run ends here.")
    reached = engine.observer.hold or engine.index in engine.observer.held_s
    return engine.question.text if engine.phase == "asking" and not reached else None


@contextlib.contextmanager
def _interruptions(session: Session) -> Iterator[threading.Event]:
    """Turns Ctrl-C and a request to terminate into a stop and a flag, so that neither cuts a
    commit short."""
    interrupted = threading.Event()

    def interrupt(*_: object) -> None:
        session.request("stop")
        interrupted.set()

    numbers = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(number, interrupt) for number in numbers]
    try:
        yield interrupted
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)

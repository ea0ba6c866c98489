"""Sees a session through to its result, in the console or without one."""

import contextlib
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from loadstage.cli.output import Voice, print_progress, print_result
from loadstage.errors import Fault, InputError
from loadstage.evaluation import one_test
from loadstage.messages import Message, Reader, say
from loadstage.messages.figures import stopwatch
from loadstage.plan.model import default_tolerance_kN
from loadstage.report.requests import of_test
from loadstage.session.commands import Command
from loadstage.session.preparing import prepare, record_name, sources_for
from loadstage.session.runner import awake
from loadstage.session.session import Session
from loadstage.session.status import Status

if TYPE_CHECKING:
    from loadstage.simulator.scenarios import Scenario

_DEMO_SPEED = 30.0
_GIVE_UP_S = 60.0
_ARMING_S = 10.0


def demo_session(scenario: "Scenario", seed: int, speed: float | None, path: Path) -> Session:
    from loadstage.simulator.ports import DirectPort

    header, port = prepare(scenario.plan_path, None), DirectPort(scenario.site(seed, speed), speed)
    return Session(header, sources_for(header, lambda serial: port, arm=True), path)


def drive(session: Session, headless: bool, arm: bool, as_json: bool) -> None:
    trouble, out = None, session.record.path
    told: list[Message] = []
    voice = Voice(session.header.plan.report)
    try:
        if headless:
            trouble = _without_console(session, arm, voice)
        else:
            voice.words, told = open_console(session)
    finally:
        if out.exists():
            print_progress(voice.words("Record: {}", out))
    status = session.status()
    if out.exists():
        test = one_test(out, None)
        print_result(test.result, as_json, voice.words)
        # A run without the console is over, too, where it would have to ask the crew.
        if headless and status.begun and not trouble:
            told = of_test(test, out.parent, {})
    for message in told:
        voice.tell(message)
    if status.begun and status.phase != "finished":
        voice.tell(say("how-to-resume", path=out))
    if trouble:
        raise Fault(trouble)


def open_console(first: Session | Path) -> tuple[Reader, list[Message]]:
    """Returns the crew's language and units, and what was said of the last report."""
    from loadstage.console.app import Console
    from loadstage.console.shell import CREW, Bench

    with tempfile.TemporaryDirectory() as scratch:

        def demo() -> Session:
            from loadstage.simulator import scenarios

            path = record_name("demo", Path(scratch))  # so that it does not count as the site's
            return demo_session(scenarios.find(scenarios.DEFAULT), 1, _DEMO_SPEED, path)

        console = Console(Bench(demo, Path(typer.get_app_dir("loadstage"), "console.json")), first)
        try:
            console.run()
        finally:
            if console.runner:
                console.runner.finish(CREW)
    if console.return_code:
        raise Fault(say("console-failed"))
    if console.runner and console.runner.error and not isinstance(first, Path):
        raise console.runner.error
    return console.result_words, console.report_lines


def _without_console(session: Session, arm: bool, voice: Voice) -> Message | None:
    """Returns what went wrong, if anything did."""

    def stop() -> None:
        session.send(Command("stop", "signal", status.stage))

    session.journal.listeners.append(
        lambda news: print_progress(f"{stopwatch(news.time_s)}  {voice.words.say(news.message)}")
    )
    subscription, ready_s = session.subscribe(detailed=False), None
    status = subscription.latest()
    if status.health.advice and not status.health.unchecked:
        voice.tell(status.health.advice)
    if not arm:
        voice.tell(say("headless-unarmed"))
    elif status.time_s < status.health.rest_s:
        voice.tell(say("headless-resting", rest_s=status.health.rest_s))
    try:
        with _interruptions(stop) as interrupted, awake():
            while status.phase != "finished":
                session.step()
                status = subscription.latest()
                health = status.health
                if interrupted.is_set():
                    return say("headless-interrupted")
                if health.silent_s > _GIVE_UP_S:
                    return say("headless-silent", silent_s=_GIVE_UP_S)
                if not health.ready:
                    continue
                ready_s = max(status.time_s, health.rest_s) if ready_s is None else ready_s
                waited = status.time_s > ready_s + _ARMING_S + 3 * health.scan_period_s
                if health.mismatch:
                    raise InputError(say("headless-mismatch", mismatch=health.mismatch))
                if health.unchecked and waited:
                    return health.unchecked
                if health.unchecked:
                    continue
                if status.question or not status.begun:
                    return _at_a_question(status, voice)
                # A hold can go on with the pump off for as long as its load stays in tolerance.
                stuck = status.pump != "armed" and not status.hold_runs
                if arm and stuck and waited and status.phase != "finished":
                    return say("headless-pump-off", why=health.pump_news or say("pump-is-off"))
    finally:
        session.close()
        load_kN, highest_kN = session.status().load_kN, session.header.plan.highest_kN
        if load_kN > default_tolerance_kN(0.0, highest_kN):
            voice.tell(say("headless-load-left", load_kN=load_kN))
    return None


def _at_a_question(status: Status, voice: Voice) -> Message | None:
    """Says why the run ends. Returns the question if it is a fault: the stage was never reached."""
    question = status.question
    if question and question.word != "STOP":
        voice.tell(say("headless-crew-s-step", question=question.message))
        return None
    voice.tell(say("headless-no-answer"))
    reached = status.held_s is not None or status.stage in status.done_s
    return question.message if question and not reached else None


@contextlib.contextmanager
def _interruptions(stop: Callable[[], None]) -> Iterator[threading.Event]:
    """Turns Ctrl-C and a request to terminate into a stop and a flag, so that neither cuts a
    commit short."""
    interrupted = threading.Event()

    def interrupt(*_: object) -> None:
        stop()
        interrupted.set()

    numbers = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(number, interrupt) for number in numbers]
    try:
        yield interrupted
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)

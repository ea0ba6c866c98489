"""The screens of one test, in their order: pre-flight, the test itself, and its result."""

import asyncio
from pathlib import Path

from loadstage.console.dialogs import Page
from loadstage.console.result import show_result
from loadstage.console.run.live import Live
from loadstage.console.run.preflight import Preflight
from loadstage.console.shell import CREW, Shell
from loadstage.errors import Fault
from loadstage.messages import say
from loadstage.session.runner import Runner
from loadstage.session.session import Session


async def see_through(app: Shell, session: Session, folder: Path) -> None:
    """The report goes into `folder`."""
    runner = app.runner = Runner(session)
    app.follow_plan(runner.header.plan.report)
    app.bench.start(runner)
    if runner.subscription.status.begun or await app.ask(Preflight(runner)):
        await app.ask(Live(runner))
    await asyncio.to_thread(runner.finish, CREW)
    app.refresh_bindings()
    status, words = runner.subscription.status, app.words
    left = words("{} are on the jack.", words.load(status.load_kN) or "-")
    if isinstance(runner.error, Fault):
        app.bell()
        text = words.say(say("test-has-broken-off", why=runner.error.message, left=left))
        await app.ask(Page(words("ALARM: the test has broken off"), text, "fail"))
    elif runner.error:
        raise runner.error
    elif status.phase == "finished" and status.begun:
        app.bell()
        await show_result(app, runner.path, folder, left)

"""Starts a test from the home screen: with the logger or without, and on which port."""

import asyncio
from collections.abc import Callable
from pathlib import Path

from loadstage.console.dialogs import Choose, Page, line_form
from loadstage.console.home.rig_form import set_up_rig
from loadstage.console.run.screens import see_through
from loadstage.console.shell import Shell
from loadstage.errors import InputError
from loadstage.plan import overview
from loadstage.plan.plan_file import read_plan
from loadstage.record.interrupted import Interrupted
from loadstage.record.replay import Header
from loadstage.session.preparing import prepare, prepare_manual, record_name, sources_for
from loadstage.session.session import Session
from loadstage.site import folder
from loadstage.sources.logger.link.port import Port

_OPTIONS = (
    "With the logger: automatic, or by hand pump",
    "Without a logger: type the readings",
    "Look at the plan",
)


async def start(app: Shell, plan: Path, place: Path, busy: Callable[[str], None]) -> None:
    file = read_plan(plan)
    app.follow_plan(file.plan.report)
    whole, words = overview.of_plan(plan, None), app.words
    highest = words.load(file.plan.highest_kN if file.plan.stages else 0, trim=True)
    about = words("{}: {} stages up to {}", file.plan.id, len(file.plan.stages), highest)
    while (chosen := await app.ask(Choose(about, [*map(words, _OPTIONS)]))) == 2:
        await app.ask(Page(plan.name, "\n".join(whole.lines(words))))
    if chosen is None:
        return
    if chosen:
        header = prepare_manual(plan)
    else:
        rig = file.rig_path or next(iter(folder.files_with("logger", place)), None)
        if not (rig := rig or await set_up_rig(app, place)):
            return
        header = prepare(plan, rig, preflight=True)
    await run(app, header, record_name(header.plan.id, place), busy)


async def run(
    app: Shell, start: Header | Interrupted, path: Path, busy: Callable[[str], None]
) -> None:
    words, name, sought = app.words, None, False

    def open_port(serial: str) -> Port:
        nonlocal sought
        sought = True
        app.call_from_thread(busy, "Looking for the logger…")
        return app.bench.open_port(name, serial)

    def connect() -> Session:
        return Session(start, sources_for(start, open_port, app.bench.utc_s), path)

    while True:
        try:
            session = await asyncio.to_thread(connect)
            break
        except InputError as error:
            find = words("find")
            label = words("Type its port, such as COM5, or leave '{}' to look on USB again.", find)
            form = line_form(words.say(error.message), label, find)
            if not (answer := sought and await app.ask(form)):
                raise
            name = None if answer == find else answer
    await see_through(app, session, path.parent)

"""The home screen, for a site's folder."""

import asyncio
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Footer, OptionList

from loadstage.console.dialogs import Choose, Label, Page, line_form
from loadstage.console.home.plan_form import new_plan
from loadstage.console.home.reports import set_letterhead, summarise_site
from loadstage.console.home.rig_form import set_up_rig
from loadstage.console.home.schedule import pick_from_schedule
from loadstage.console.home.starting import run, start
from loadstage.console.result import show_result
from loadstage.console.run.screens import see_through
from loadstage.console.shell import Worded
from loadstage.errors import Fault, InputError
from loadstage.messages import say
from loadstage.plan.plan_file import read_plan
from loadstage.plan.report import ReportSettings
from loadstage.record.interrupted import interrupted
from loadstage.record.peek import records_in
from loadstage.site import folder

_MENU = (
    ("n", "new", "New test"),
    ("e", "next", "Next element, with the same plan"),
    ("r", "resume", "Resume a test"),
    ("o", "open", "Open a finished test"),
    ("s", "schedule", "Schedule of this site"),
    ("p", "summary", "Site summary, as a PDF"),
    ("c", "letterhead", "Company, logo and language of reports"),
    ("i", "rig", "Set up the rig"),
    ("m", "demo", "Demo on a simulated rig"),
    ("q", "quit", "Quit"),
)


class Home(Worded[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(key, f"choose('{name}')", show=False) for key, name, _ in _MENU),
        Binding("d", "app.units", "Units"),
        Binding("f", "app.language", "Language"),
        Binding("t", "app.sunlight", "Sunlight theme"),
    ]

    def __init__(self, place: Path) -> None:
        super().__init__()
        self._place = place
        self._latest_plan: Path | None = None
        self._verdicts: dict[Path, str] = {}

    def compose(self) -> ComposeResult:
        yield Label(id="site")
        yield OptionList(*(key for key, _, _ in _MENU))
        yield Label(id="state")
        yield Footer()

    def on_screen_resume(self) -> None:
        self.redraw_all()
        self.query_one(OptionList).focus()

    def redraw_all(self) -> None:
        records, words = records_in(self._place), self.app.words
        for place, (key, _, label) in enumerate(_MENU):
            prompt = Text(f" {key.upper()}   {words(label)}")
            self.query_one(OptionList).replace_option_prompt_at_index(place, prompt)
        title = words("loadstage · site folder {}", self._place.resolve().name)
        self.query_one("#site", Label).show(title)
        finished = sum(record.finished for record in records)
        state = words(
            "Finished here: {}. Showing {} and {}.", finished, words.unit("kN"), words.unit("mm")
        )
        if waiting := [record.id for record in records if not record.finished]:
            state += "\n! " + words("Waiting to be resumed: {}", ", ".join(waiting[:6]))
        self.query_one("#state", Label).show(state)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.action_choose(_MENU[event.option_index][1])

    def action_choose(self, name: str) -> None:
        if not any(worker.is_running for worker in self.workers if worker.node is self):
            self.run_worker(self._explaining_errors(name))

    async def _explaining_errors(self, name: str) -> None:
        try:
            await getattr(self, f"_{name}")()
        except (InputError, Fault) as error:
            words = self.app.words
            await self.app.ask(Page(words("That cannot be done yet"), words.say(error.message)))
        self.app.follow_plan(ReportSettings())
        if self.is_attached:
            self.redraw_all()

    def _busy(self, label: str) -> None:
        self.query_one("#state", Label).show(self.app.words(label))

    async def _pick_record(self, finished: bool) -> Path | None:
        records = [record for record in records_in(self._place) if record.finished == finished]
        if not records:
            raise InputError(say("no-finished-test" if finished else "no-interrupted-test"))
        labels = [f"{r.id:16}{r.started_utc[:16].replace('T', ' ')} UTC" for r in records]
        place = await self.app.ask(Choose(self.app.words("Which test?"), labels))
        return None if place is None else records[place].path

    async def _pick_plan(self, title: str) -> Path | None:
        plans = folder.files_with("test", self._place)
        options = [self.app.words("Write a new plan"), *(plan.name for plan in plans)]
        if (place := await self.app.ask(Choose(title, options)) if plans else 0) is None:
            return None
        return plans[place - 1] if place else await new_plan(self.app, self._place)

    async def _new(self) -> None:
        if plan := await self._pick_plan(self.app.words("Which plan?")):
            await self._start(plan)

    async def _next(self) -> None:
        like = self._latest_plan or next(iter(folder.files_with("test", self._place)), None)
        if like is None:
            raise InputError(say("no-plan-yet"))
        following = folder.following_id(read_plan(like).plan.id)
        title, label = self.app.words("Like {}", like.name), self.app.words("The element's name")
        if name := await self.app.ask(line_form(title, label, following)):
            await self._start(folder.plan_for({"id": name}, like))

    async def _resume(self) -> None:
        if path := await self._pick_record(finished=False):
            await run(self.app, await asyncio.to_thread(interrupted, path), path, self._busy)

    async def _open(self) -> None:
        if path := await self._pick_record(finished=True):
            await show_result(self.app, path, self._place)

    async def _summary(self) -> None:
        self._busy("Writing the site summary…")
        await summarise_site(self.app, self._place)

    async def _letterhead(self) -> None:
        await set_letterhead(self.app, self._place)

    async def _schedule(self) -> None:
        if row := await pick_from_schedule(self.app, self._place, self._verdicts):
            question = self.app.words("{} follows which plan?", row["id"])
            if like := self._latest_plan or await self._pick_plan(question):
                await self._start(folder.plan_for(row, like))

    async def _rig(self) -> None:
        await set_up_rig(self.app, self._place)

    async def _demo(self) -> None:
        await see_through(self.app, await asyncio.to_thread(self.app.bench.demo), self._place)

    async def _quit(self) -> None:
        self.app.exit()

    async def _start(self, plan: Path) -> None:
        self._latest_plan = plan
        await start(self.app, plan, self._place, self._busy)

"""The home screen, for a site's folder."""

import asyncio
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import Screen
from textual.widgets import Footer, OptionList

from loadstage.console.dialogs import Choose, Page, line_form
from loadstage.console.plan_form import new_plan
from loadstage.console.reports import set_letterhead, summarise_site
from loadstage.console.rig_form import set_up_rig
from loadstage.console.widgets import Label
from loadstage.errors import Fault, InputError
from loadstage.evaluation import evaluate
from loadstage.messages import Reader
from loadstage.plan import overview
from loadstage.plan.plan_file import read_plan
from loadstage.record.peek import Peek, records_in
from loadstage.record.replay import Header
from loadstage.session.base import BaseSession, Interrupted, interrupted
from loadstage.session.logged import Session
from loadstage.session.manual import ManualSession
from loadstage.session.preparing import prepare, prepare_manual, record_name
from loadstage.site import folder

if TYPE_CHECKING:
    from loadstage.console.app import Console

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
_WAYS = ("With the logger: automatic, or by hand pump", "Without a logger: type the readings")


class Home(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(key, f"choose('{name}')", show=False) for key, name, _ in _MENU),
        Binding("d", "app.units", "Units"),
        Binding("t", "app.sunlight", "Sunlight theme"),
    ]
    app: "Console"

    def __init__(self, place: Path) -> None:
        super().__init__()
        self._place = place
        self._latest_plan: Path | None = None
        self._verdicts: dict[Path, str] = {}

    def compose(self) -> ComposeResult:
        yield Label(id="site")
        yield OptionList(*(Text(f" {key.upper()}   {label}") for key, _, label in _MENU))
        yield Label(id="state")
        yield Footer()

    def on_screen_resume(self) -> None:
        self.redraw_all()
        self.query_one(OptionList).focus()

    def redraw_all(self) -> None:
        records, units = records_in(self._place), self.app.units
        self.query_one("#site", Label).show(f"loadstage · site folder {self._place.resolve().name}")
        finished = sum(record.finished for record in records)
        state = f"Finished here: {finished}. Showing {units.force} and {units.length}."
        if waiting := [record.id for record in records if not record.finished]:
            state += f"\n! Waiting to be resumed: {', '.join(waiting[:6])}"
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
            await self._ask(Page("That cannot be done yet", str(error)))
        if self.is_attached:
            self.redraw_all()

    async def _ask(self, dialog: Screen[Any]) -> Any:
        return await self.app.push_screen_wait(dialog)

    async def _pick(
        self, title: str, paths: list[Path], labels: list[str], none: str
    ) -> Path | None:
        if not paths:
            raise InputError(none)
        place = await self._ask(Choose(title, labels))
        return None if place is None else paths[place]

    async def _pick_record(self, finished: bool) -> Path | None:
        records = [record for record in records_in(self._place) if record.finished == finished]
        labels = [f"{r.id:16}{r.started_utc[:16].replace('T', ' ')} UTC" for r in records]
        none = f"This folder has no {'finished' if finished else 'interrupted'} test."
        return await self._pick("Which test?", [record.path for record in records], labels, none)

    async def _pick_plan(self, title: str) -> Path | None:
        plans = folder.files_with("test", self._place)
        place = (
            await self._ask(Choose(title, ["Write a new plan", *(p.name for p in plans)]))
            if plans
            else 0
        )
        if place is None:
            return None
        return plans[place - 1] if place else await new_plan(self.app, self._place)

    async def _new(self) -> None:
        if plan := await self._pick_plan("Which plan?"):
            await self._start(plan)

    async def _next(self) -> None:
        like = self._latest_plan or next(iter(folder.files_with("test", self._place)), None)
        if like is None:
            raise InputError("This folder has no plan yet. Choose New test.")
        following = folder.following_id(read_plan(like).plan.id)
        if name := await self._ask(line_form(f"Like {like.name}", "The element's name", following)):
            await self._start(folder.plan_for({"id": name}, like))

    async def _resume(self) -> None:
        if path := await self._pick_record(finished=False):
            await self._run(await asyncio.to_thread(interrupted, path), path)

    async def _open(self) -> None:
        if path := await self._pick_record(finished=True):
            await self.app.show_result(path)

    async def _summary(self) -> None:
        self.query_one("#state", Label).show("Writing the site summary…")
        await summarise_site(self.app, self._place)

    async def _letterhead(self) -> None:
        await set_letterhead(self.app, self._place)

    async def _schedule(self) -> None:
        tables = sorted(
            p for p in self._place.iterdir() if p.suffix.lower() in (".csv", ".tsv", ".txt")
        )
        none = (
            "Save the schedule in this folder as a CSV file, with a heading like: id,test_load [kN]"
        )
        labels = [path.name for path in tables]
        table = (
            tables[0]
            if len(tables) == 1
            else await self._pick("Which table?", tables, labels, none)
        )
        if table is None:
            return
        rows, unused = folder.read_schedule(table)
        if not rows:
            raise InputError(f"{table.name} lists no element. Add them below its heading.")
        latest = {record.id: record for record in reversed(records_in(self._place))}
        states = [await asyncio.to_thread(self._state, latest.get(row["id"])) for row in rows]
        done = sum(state.startswith("✓") for state in states)
        title = (
            f"{table.name}: {done} of {len(rows)} done"
            + f"\nNot used: {', '.join(unused)}" * bool(unused)
        )
        labels = [
            f"{r['id']:16}{r.get('test_load', ''):>12}   {s}"
            for r, s in zip(rows, states, strict=True)
        ]
        first = next((n for n, state in enumerate(states) if not state.startswith("✓")), 0)
        if (place := await self._ask(Choose(title, labels, first))) is None:
            return
        if like := self._latest_plan or await self._pick_plan(
            f"{rows[place]['id']} follows which plan?"
        ):
            await self._start(folder.plan_for(rows[place], like))

    def _state(self, record: Peek | None) -> str:
        if record is None or not record.finished:
            return "interrupted" if record else "to do"
        if record.path not in self._verdicts:
            self._verdicts[record.path] = evaluate(record.path).verdict
        return f"✓ done: {self._verdicts[record.path].replace('none', 'no verdict').upper()}"

    async def _rig(self) -> None:
        await set_up_rig(self.app, self._place)

    async def _demo(self) -> None:
        await self.app.run_test_screens(await asyncio.to_thread(self.app.bench.demo))

    async def _quit(self) -> None:
        self.app.exit()

    async def _start(self, plan: Path) -> None:
        self._latest_plan = plan
        found = (whole := overview.of_plan(plan, None)).as_json()
        highest_kN = max((stage["load_kN"] for stage in found["stages"]), default=0)
        about = f"{found['id']}: {len(found['stages'])} stages up to {highest_kN:g} kN"
        while (
            way := await self._ask(Choose(self.app.units.text(about), [*_WAYS, "Look at the plan"]))
        ) == 2:
            await self._ask(Page(plan.name, "\n".join(whole.lines(Reader()))))
        if way is None:
            return
        if way:
            header = prepare_manual(plan)
        else:
            rig = read_plan(plan).rig_path or next(
                iter(folder.files_with("logger", self._place)), None
            )
            if not (rig := rig or await set_up_rig(self.app, self._place)):
                return
            header = prepare(plan, rig, preflight=True)
        await self._run(header, record_name(header.plan.id, self._place))

    async def _run(self, start: Header | Interrupted, path: Path) -> None:
        rig = (start if isinstance(start, Header) else start.replay.header).rig
        bench, name = self.app.bench, None

        def connect() -> BaseSession:
            if rig is None:
                return ManualSession(start, path, bench.utc_s)
            return Session(start, bench.open_port(name, rig.logger.serial), path)

        while True:
            self.query_one("#state", Label).show("Looking for the logger…" if rig else "")
            try:
                session = await asyncio.to_thread(connect)
                break
            except InputError as error:
                label = "Type its port, such as COM5, or leave 'find' to look on USB again."
                if rig is None or not (
                    answer := await self._ask(line_form(str(error), label, "find"))
                ):
                    raise
                name = None if answer == "find" else answer
        await self.app.run_test_screens(session)

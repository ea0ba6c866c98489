"""Before the test: every channel, the limits, the zero, and whether the rig is quiet enough."""

from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import VerticalScroll
from textual.widgets import Footer

from loadstage.console.dialogs import Choose, Label, line_form
from loadstage.console.run import actions
from loadstage.console.run.running import Running
from loadstage.console.run.widgets import channel_table
from loadstage.engine.events import CrewChose, OperatingMode
from loadstage.messages import say
from loadstage.session.status import Status

_WAYS: dict[OperatingMode, str] = {
    "automatic": "Automatic: the logger pumps, and goes from stage to stage",
    "confirmed": "Automatic, but it asks before each new stage",
    "hand": "Hand pump: you pump, and each hold starts by itself",
}
_MARKS = {True: "✓", False: "!", None: "?"}


class Preflight(Running):
    KEYS = actions.PREFLIGHT
    BINDINGS: ClassVar[list[BindingType]] = actions.bindings((actions.STOP, *KEYS))

    def compose(self) -> ComposeResult:
        yield from self.compose_top()
        with VerticalScroll(id="channels") as scroll:
            yield Label(id="table")
        scroll.focus()
        yield Label(id="findings")
        yield Footer()

    def is_over(self, status: Status) -> bool:
        return status.begun

    def show(self, status: Status) -> None:
        table = self.query_one("#table", Label)
        table.show(channel_table(status.panel.channels, self.words))
        table.set_class(not status.health.linked, "stale")
        lines = [f"{_MARKS[good]} {self.words.say(said)}" for good, said in status.panel.findings]
        self.query_one("#findings", Label).show("\n".join(lines))

    def action_shunt(self) -> None:
        self.send("shunt")

    def action_zero(self) -> None:
        self.send_if_confirmed(self.command("zero"), say("ask-zero"))

    @work
    async def action_begin(self) -> None:
        words = self.words
        ways = Choose(words("How will you work?"), [*map(words, _WAYS.values())])
        if (place := await self.app.ask(ways)) is None:
            return
        failed = [said for good, said in self.status.panel.findings if good is False]
        if faults := words.say(*failed):
            question = f"{words('Begin in spite of this?')}\n{faults}"
            if not (reason := await self.app.ask(line_form(question, words("Why?")))):
                return
            # It is the crew's own note, and so stays in the crew's language.
            note = words("Begun in spite of the pre-flight ({}): {}", faults, reason)
            self.send(CrewChose("note", note))
        self.send(CrewChose("begin", way=list(_WAYS)[place]))

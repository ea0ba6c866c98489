"""Before the test: every channel, the limits, the zero, and whether the rig is quiet enough."""

from datetime import date
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import VerticalScroll
from textual.widgets import Footer

from loadstage.console import actions
from loadstage.console.dialogs import Choose, line_form
from loadstage.console.running import Running
from loadstage.console.view import View
from loadstage.console.widgets import Label, channel_table
from loadstage.engine import listening
from loadstage.engine.events import CrewChose, Way
from loadstage.messages.figures import force
from loadstage.plan import limits

_WAYS: dict[Way, str] = {
    "automatic": "Automatic: the logger pumps, and goes from stage to stage",
    "confirmed": "Automatic, but it asks before each new stage",
    "hand": "Hand pump: you pump, and each hold starts by itself",
}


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

    def is_over(self, view: View) -> bool:
        return view.begun

    def show(self, view: View) -> None:
        table = self.query_one("#table", Label)
        table.show(channel_table(view.channels, self.units, date.today().isoformat()))
        table.set_class(not view.linked, "stale")
        marks = {True: "✓", False: "!", None: "?"}
        lines = [f"{marks[good]} {self.units.text(text)}" for good, text in self._findings(view)]
        self.query_one("#findings", Label).show("\n".join(lines))

    def _findings(self, view: View) -> list[tuple[bool | None, str]]:
        plan, rig = self.header.plan, self.header.rig
        assert rig is not None
        lowest = {limit.part: limit.load_kN for limit in reversed(limits.all_limits(plan, rig))}
        each = ", ".join(f"{part} {force(load_kN)}" for part, load_kN in reversed(lowest.items()))
        found: list[tuple[bool | None, str]] = [
            (
                True,
                f"Top load {force(plan.highest_kN)}, trip {force(self.header.trip_kN)}. "
                f"Limits: {each}.",
            ),
            self._relief(),
        ]
        if faulty := [
            r.name for r in view.channels if r.fault not in ("", "excluded") or "WRONG" in r.shunt
        ]:
            found.append(
                (False, f"Check: {', '.join(faulty[:4])}{' and more' * (len(faulty) > 4)}.")
            )
        found += [
            (False, m.text)
            for m in rig.calibration_warnings(date.today())[:1]
            if m.id == "calibration-ran-out"
        ]
        zero = (
            (True, "Zeroed.")
            if view.zeroed
            else (None, "Not zeroed. Release the jack, and press Z.")
        )
        advice = listening.temperature_advice(plan, rig)
        return [*found, zero, view.listening, *([(None, advice.text)] if advice else [])]

    def _relief(self) -> tuple[bool | None, str]:
        assert self.header.rig is not None
        jack, units = self.header.rig.jack, self.units
        if not jack.kN_per_MPa:
            return None, f"Set the relief valve to open below {force(self.header.trip_kN)}."
        least, most = (
            units.stress(kN / jack.kN_per_MPa)
            for kN in (self.header.plan.highest_kN, self.header.trip_kN)
        )
        wanted = f"between {least:.0f} and {most:.0f} {units.pressure}"
        if jack.relief_MPa is None:
            return None, f"Set the relief valve {wanted}."
        relief = units.stress(jack.relief_MPa)
        good = least < relief <= most
        return (
            good,
            f"The relief valve is at {relief:.0f}, "
            f"{'which is' if good else 'and should be'} {wanted}.",
        )

    def action_zero(self) -> None:
        self.flow(self._zero())

    def action_begin(self) -> None:
        self.flow(self._begin())

    async def _zero(self) -> None:
        if await self.confirmed(
            "Is the jack fully released? Load, pressure and strain become zero."
        ):
            self.request("zero")

    async def _begin(self) -> None:
        if (place := await self.ask(Choose("How will you work?", list(_WAYS.values())))) is None:
            return
        if complaints := [text for good, text in self._findings(self.view) if good is False]:
            question = f"Begin in spite of this?\n{self.units.text(' '.join(complaints))}"
            if not (reason := await self.ask(line_form(question, "Why?"))):
                return
            self.request(
                CrewChose(
                    "note", f"Begun in spite of the pre-flight ({' '.join(complaints)}): {reason}"
                )
            )
        self.request(CrewChose("begin", way=list(_WAYS)[place]))

"""What the crew can do during a test. Whatever moves the load is confirmed first."""

import statistics

from loadstage.console.dialogs import Choose, Field, Form, line_form
from loadstage.console.display import number
from loadstage.console.running import Running
from loadstage.engine.events import Choice, CrewChose, Reading
from loadstage.engine.reading_times import doubt
from loadstage.messages import sentence
from loadstage.messages.figures import figure, force, stopwatch
from loadstage.plan import units
from loadstage.session.logged import Session
from loadstage.session.manual import Typed
from loadstage.session.resuming import SAME_ELEMENT


class CrewActions(Running):
    _asked_of_mismatch = False

    def redraw(self) -> None:
        super().redraw()
        if (
            self.view.mismatch
            and self.is_attached
            and self.is_active
            and not self._asked_of_mismatch
        ):
            self._asked_of_mismatch = True
            self.app.bell()
            self.flow(self._vouch(self.view.mismatch))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        view, typing = self.view, self.header.rig is None
        holding = view.held_s is not None
        offered = {
            "arm": not typing
            and view.way != "hand"
            and view.pump == "off"
            and view.phase not in ("waiting", "asking"),
            "type": typing,
            "correct": bool(view.typed),
            "advance": "advance" in view.choices
            if view.phase == "asking"
            else holding or bool(view.choices),
            "extend": "extend" in view.choices,
            "lower": view.pump == "tripped",
            "ask": view.pump == "tripped",
            "pause": view.phase in ("loading", "holding"),
            "prolong": holding and view.phase != "asking",
            "unload": view.phase != "waiting",
        }
        if action in offered:
            return offered[action] and view.linked
        return super().check_action(action, parameters)

    def action_arm(self) -> None:
        self.flow(self._arm())

    def action_advance(self) -> None:
        self.flow(self._advance())

    def action_extend(self) -> None:
        self.request(CrewChose("extend"))

    def action_lower(self) -> None:
        self.flow(self._if_confirmed("Lower the load to zero?", "lower"))

    def action_pause(self) -> None:
        if not self.view.paused:
            self.request(CrewChose("pause"))
        else:
            self.flow(
                self._if_confirmed("End the pause? The load may then change.", CrewChose("go-on"))
            )

    def action_prolong(self) -> None:
        self.flow(self._prolong())

    def action_unload(self) -> None:
        self.flow(self._override("unload", "Give up the rest of the test, and unload in steps?"))

    def action_abort(self) -> None:
        left = f"The pump stops, and {force(self.view.load_kN)} stay on the jack."
        self.flow(self._override("end", f"End the test for good? {left}"))

    def action_note(self) -> None:
        self.flow(self._note())

    def action_type(self) -> None:
        self.flow(self._type(None))

    def action_correct(self) -> None:
        self.flow(self._correct())

    async def _if_confirmed(self, question: str, request: object) -> None:
        stage, session = self.view.stage, self.runner.session
        asked_after = session.stops.latest if isinstance(session, Session) else None
        if not await self.confirmed(question):
            return
        moves_on = request == "arm" or getattr(request, "choice", "") == "advance"
        if moves_on and self.runner.view.stage != stage:
            self.journal.alarms.append(
                "The test moved on meanwhile, so that was not done. Ask again."
            )
        elif isinstance(session, Session):
            session.request(request, asked_after)  # a stop may have come while the dialog was open
        else:
            self.request(request)

    async def _vouch(self, mismatch: str) -> None:
        if await self.confirmed(
            f"{mismatch}\n\nIs this still {self.header.plan.id}? Yes goes on, and the result will "
            "say so. No leaves the test, with nothing pumped."
        ):
            self.request(SAME_ELEMENT)
        else:
            self.dismiss(False)

    async def _arm(self) -> None:
        view = self.view
        going_kN = view.following_kN if view.phase == "at-the-jack" else None
        going = force(view.target_kN if going_kN is None else going_kN)
        onward = ", and on through the plan" if view.way == "automatic" else ""
        await self._if_confirmed(
            f"Is everyone clear of the jack? Arming takes the load to {going}{onward}. "
            f"The overload trip is at {force(self.header.trip_kN)}.",
            "arm",
        )

    async def _advance(self) -> None:
        view = self.view
        going = "finish" if view.following_kN is None else f"go to {force(view.following_kN)}"
        if view.phase in ("confirming", "at-the-jack"):
            await self._if_confirmed(f"Leave this stage and {going}?", CrewChose("advance"))
        else:
            await self._override("advance", f"Override the rule, and {going}?")

    async def _override(self, choice: Choice, question: str) -> None:
        stage = self.view.stage
        reason = await self.ask(
            line_form(self.units.text(question), "Why? This goes into the result.")
        )
        if reason and (choice != "advance" or self.view.stage == stage):
            await self._if_confirmed(question, CrewChose(choice, reason))

    async def _prolong(self) -> None:
        def chosen(answers: dict[str, str]) -> CrewChose:
            seconds = units.convert(_with_unit(answers["time"], "min"), units.TIME)
            if seconds <= 0 or not answers["reason"]:
                raise ValueError("Give a time above zero, and a reason.")
            return CrewChose("prolong", answers["reason"], seconds=seconds)

        fields = [
            Field("time", "For how many more minutes, at least?", "", "10"),
            Field("reason", "Why?"),
        ]
        if request := await self.ask(Form("Extend this hold", fields, chosen)):
            self.request(request)

    async def _note(self) -> None:
        if text := await self.ask(line_form("A note for the record", "What happened?")):
            self.request(CrewChose("note", text))

    async def _correct(self) -> None:
        readings, shown = self.view.typed[::-1], self.units
        options = [
            f"{stopwatch(r.time_s)}  {number(shown.load(r.load_kN), 1):>8} {shown.force}"
            f"{number(shown.moved(r.displacement_mm), 4):>11} {shown.length}"
            for r in readings
        ]
        if (place := await self.ask(Choose("Which reading?", options))) is not None:
            await self._type(readings[place])

    async def _type(self, wrong: Reading | None) -> None:
        shown = self.units

        def typed(answers: dict[str, str]) -> Typed:
            load_kN = units.convert(_with_unit(answers["load"], shown.force), units.FORCE)
            dials = [
                f"{dial.replace(',', '.')} {shown.length}" for dial in answers["dials"].split()
            ]
            if not dials or answers.get("reason") == "":
                raise ValueError("Fill in every line. Ctrl-B goes back.")
            dials_mm = tuple(units.convert(dial, units.LENGTH) for dial in dials)
            return Typed(load_kN, dials_mm, wrong and wrong.time_s, answers.get("reason", ""))

        load = figure(shown.load(wrong.load_kN if wrong else self.view.target_kN), 2)
        fields = [
            Field("load", f"Load in {shown.force}", load),
            Field("dials", f"The dial in {shown.length}, or several parted by spaces"),
            *([Field("reason", "Why is it corrected?")] if wrong else []),
        ]
        reading = await self.ask(Form("Correct the reading" if wrong else "Reading", fields, typed))
        if reading is None:
            return
        new = Reading(0.0, reading.load_kN, statistics.fmean(reading.dials_mm))
        # Without a logger the engine changes only when something is typed, so it can be read here.
        odd = "" if wrong else doubt(self.runner.session.engine, self.view.typed, new)
        if not odd or await self.confirmed(f"{sentence(odd).text} Keep this reading?"):
            self.request(reading)
        else:
            await self._type(None)


def _with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}" if text[-1:].isdigit() else text

"""What the crew can do during a test. Whatever moves the load is confirmed first."""

from dataclasses import replace

from textual import work

from loadstage.console.dialogs import Choose, Field, Form, line_form
from loadstage.console.run.running import Running
from loadstage.engine.events import Choice, CrewChose, Reading
from loadstage.errors import InputError
from loadstage.messages import Message, say
from loadstage.messages.figures import figure, stopwatch
from loadstage.plan import units
from loadstage.sources.state import Typed

# The actions that a test offers only at times, and its name for each where that differs.
_SAME_NAME = ("arm", "type", "correct", "advance", "lower", "reset", "pause", "unload")
_OFFERS = {name: name for name in _SAME_NAME} | {"keep_trying": "extend", "extend_hold": "prolong"}


class CrewActions(Running):
    _asked_of_mismatch = False
    _asked_of_reading: object = None

    def redraw(self) -> None:
        super().redraw()
        health = self.status.health
        if not (self.is_attached and self.is_active):
            return
        if health.mismatch and not self._asked_of_mismatch:
            self._asked_of_mismatch = True
            self.app.bell()
            self._vouch(health.mismatch)
        elif health.queried and health.queried is not self._asked_of_reading:
            self._asked_of_reading = health.queried
            self._query_reading(*health.queried)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in _OFFERS:
            return _OFFERS[action] in self.status.panel.offers
        return super().check_action(action, parameters)

    def action_arm(self) -> None:
        status = self.status
        going = (status.phase == "at-the-jack" and status.following) or status.target
        asked = "ask-arm-through" if status.way == "automatic" else "ask-arm"
        self.send_if_confirmed(
            self.command("arm"), say(asked, load_kN=going.load_kN, trip_kN=self.header.trip_kN)
        )

    def action_advance(self) -> None:
        following, going = self.status.following, say("going-to-finish")
        if following:
            step = "going-to-lock-off" if following.action == "lock-off" else "going-to-load"
            going = say(step, load_kN=following.load_kN)
        if self.status.phase in ("confirming", "at-the-jack"):
            question = say("ask-advance", going=going)
            self.send_if_confirmed(self.command(CrewChose("advance")), question)
        else:
            self._override("advance", say("ask-override", going=going))

    def action_keep_trying(self) -> None:
        self.send(CrewChose("extend"))

    def action_reset(self) -> None:
        self.send("reset")

    def action_lower(self) -> None:
        self.send_if_confirmed(self.command("lower"), say("ask-lower"))

    def action_pause(self) -> None:
        if self.status.paused:
            self.send_if_confirmed(self.command(CrewChose("go-on")), say("ask-end-pause"))
        else:
            self.send(CrewChose("pause"))

    def action_unload(self) -> None:
        self._override("unload", say("ask-unload"))

    def action_abort(self) -> None:
        self._override("end", say("ask-abort", load_kN=self.status.load_kN))

    def action_type(self) -> None:
        self._type(None)

    @work
    async def action_extend_hold(self) -> None:
        def chosen(answers: dict[str, str]) -> CrewChose:
            seconds = _amount(answers["time"], "min", units.TIME)
            if seconds <= 0 or not answers["reason"]:
                raise InputError(say("give-time-and-reason"))
            return CrewChose("prolong", answers["reason"], seconds=seconds)

        fields = [
            Field("time", self.words("For how many more minutes, at least?"), "", "10"),
            Field("reason", self.words("Why?")),
        ]
        if request := await self.app.ask(Form(self.words("Extend this hold"), fields, chosen)):
            self.send(request)

    @work
    async def action_note(self) -> None:
        form = line_form(self.words("A note for the record"), self.words("What happened?"))
        if text := await self.app.ask(form):
            self.send(CrewChose("note", text))

    @work
    async def action_correct(self) -> None:
        readings, words = self.status.panel.typed[::-1], self.words
        options = [
            f"{stopwatch(r.time_s)}{words.quantity(r.load_kN, 'kN', 1):>13}"
            f"{words.quantity(r.displacement_mm, 'mm', 4):>16}"
            for r in readings
        ]
        if (place := await self.app.ask(Choose(words("Which reading?"), options))) is not None:
            self._type(readings[place])

    @work
    async def _vouch(self, mismatch: Message) -> None:
        question = say("ask-same-element", mismatch=mismatch, id=self.header.plan.id)
        if await self.confirmed(question):
            self.send("same-element")
        else:
            self.dismiss(False)

    @work
    async def _query_reading(self, reading: Typed, why: Message) -> None:
        if await self.confirmed(why, say("ask-keep-reading")):
            self.send(replace(reading, query_if_odd=False))
        else:
            self._type(None)

    @work
    async def _override(self, choice: Choice, question: Message) -> None:
        command = self.command(CrewChose(choice))
        form = line_form(self.words.say(question), self.words("Why? This goes into the result."))
        if reason := await self.app.ask(form):
            self.send_if_confirmed(replace(command, request=CrewChose(choice, reason)), question)

    @work
    async def _type(self, wrong: Reading | None) -> None:
        words = self.words

        def typed(answers: dict[str, str]) -> Typed:
            load_kN = _amount(answers["load"], words.unit("kN"), units.FORCE)
            dials = answers["dials"].replace(",", ".").split()
            if not dials or answers.get("reason") == "":
                raise InputError(say("fill-every-line"))
            dials_mm = [_amount(dial, words.unit("mm"), units.LENGTH) for dial in dials]
            corrects_s, reason = wrong.time_s if wrong else None, answers.get("reason", "")
            return Typed(load_kN, tuple(dials_mm), corrects_s, reason, query_if_odd=not wrong)

        load = figure((wrong or self.status.target).load_kN / words.size("kN"), 2)
        fields = [
            Field("load", words("Load in {}", words.unit("kN")), load),
            Field("dials", words("The dial in {}, or several parted by spaces", words.unit("mm"))),
            *([Field("reason", words("Why is it corrected?"))] if wrong else []),
        ]
        title = words("Correct the reading" if wrong else "Reading")
        if reading := await self.app.ask(Form(title, fields, typed)):
            self.send(reading)


def _amount(text: str, unit: str, dimension: units.Dimension) -> float:
    """A bare number is in the unit that the form names."""
    return units.convert(f"{text} {unit}" if text[-1:].isdigit() else text, dimension)

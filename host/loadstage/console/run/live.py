"""The live screen: what it shows."""

from collections.abc import Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import ContentSwitcher, Footer

from loadstage.console.dialogs import Label
from loadstage.console.run import actions, plots
from loadstage.console.run.crew import CrewActions
from loadstage.console.run.widgets import Figure, StageList, Word, channel_table, pump_bar
from loadstage.messages import Reader, say
from loadstage.messages.figures import stopwatch
from loadstage.session.curves import Deciding
from loadstage.session.journal import ALARMS, News
from loadstage.session.status import Status

_TITLES = {"channels": "5 Channels", "log": "6 Log, newest first"}
_PANELS = ("time", "load-curve", "by-load", "stations", "channels", "log")
_PLOT_EVERY = 4  # redraws, since a plot costs more than all the rest


class Live(CrewActions):
    KEYS = actions.LIVE
    BINDINGS: ClassVar[list[BindingType]] = [
        *actions.bindings((actions.STOP, *KEYS)),
        Binding("enter", "type", show=False),
        *(Binding(str(n + 1), f"view({n})", show=False) for n in range(len(_PANELS))),
    ]
    HORIZONTAL_BREAKPOINTS = [(0, "narrow"), (120, "wide")]  # noqa: RUF012

    def compose(self) -> ComposeResult:
        yield from self.compose_top()
        with Horizontal(id="figures"):
            yield Word()
            yield from (Figure(id=name) for name in ("load", "displacement", "creep"))
        yield Label(id="sentence")
        yield Label(id="bar")
        with Horizontal(id="middle"):
            yield StageList(self.header.plan.stages)
            with ContentSwitcher(initial=_PANELS[0]):
                yield plots.CreepPlot(_PANELS[0])
                yield plots.LoadPlot(_PANELS[1])
                yield plots.CreepByLoadPlot(_PANELS[2])
                yield plots.StationPlot(_PANELS[3])
                for name in _TITLES:
                    with VerticalScroll(id=name):
                        yield Label()
            yield plots.LoadPlot("beside")
        yield Label(id="latest")
        yield Footer()

    def action_view(self, place: int | None = None) -> None:
        switcher = self.query_one(ContentSwitcher)
        following = (_PANELS.index(switcher.current or _PANELS[0]) + 1) % len(_PANELS)
        switcher.current = _PANELS[following if place is None else place]
        listing = isinstance(switcher.visible_content, VerticalScroll)
        self.set_class(listing, "listing")
        self.set_class(switcher.current == "load-curve", "alone")
        self.set_focus(switcher.visible_content if listing else None)
        self.redraw_all()

    def show(self, status: Status) -> None:
        words, tall = self.words, self.size.width >= 136 and self.size.height >= 32
        word, message = status.panel.prompt
        self.set_class(tall, "tall")
        self.query_one(Word).give(word, words.say(say(f"word-{word.lower()}")), tall)
        self.query_one("#figures").set_class(not status.health.linked, "stale")
        load, aim = (kN / words.size("kN") for kN in (status.load_kN, status.target.load_kN))
        title = f"{words.unit('kN')} → {words.number(aim, '', 1, trim=True)}"
        shown = words.number(load, "", int(abs(load) < 999))
        self.query_one("#load", Figure).give(title, shown or "-", tall)
        wide = abs(status.displacement_mm) >= 100 * words.size("mm")
        moved = words.number(status.displacement_mm, "mm", 2 if wide else 3)
        title = words("Head {}", words.unit("mm"))
        self.query_one("#displacement", Figure).give(title, moved or "-", tall)
        self.query_one("#creep", Figure).give(*_deciding(status.curves.deciding, words), tall)
        sentence = self.query_one("#sentence", Label)
        sentence.set_class(bool(status.choices), "question")  # which must be read to its end
        sentence.show(words.say(message))
        bar = self.query_one("#bar", Label)
        bar.display = status.way == "hand" and bool(status.panel.channels)
        if bar.display:
            bar.show(pump_bar(status, words, self.size.width))
        self.query_one(StageList).follow(status, words)
        latest = self.query_one("#latest", Label)
        latest.show(_log(status.log[-max(latest.size.height, 1) :], words))
        self._show_panels(status)

    def _show_panels(self, status: Status) -> None:
        panel, words = self.query_one(ContentSwitcher).visible_content, self.words
        assert panel is not None
        if panel.id in _TITLES and self._redraws <= 1:
            panel.border_title = words(_TITLES[panel.id])
        if panel.id == "log":
            panel.query_one(Label).show(_log(status.log[::-1], words))
        elif panel.id == "channels":
            panel.query_one(Label).show(channel_table(status.panel.channels, words))
        colour = "black" if self.app.preferences.sunlight else "cyan"
        at_once = self._redraws <= 1 or status.panel.typed
        for turn, plot in enumerate((panel, self.query_one("#beside"))):
            due = at_once or self._redraws % _PLOT_EVERY == 2 * turn
            if due and isinstance(plot, plots.Plot) and plot.display:
                plot.show(status, words, colour)


def _deciding(found: Deciding | None, words: Reader) -> tuple[str, str]:
    """The title and the figure of the third box, which has room for 17 letters."""
    if found is None:
        return words("Creep"), "-"
    unit = words.unit(found.unit).replace("inch", "in")
    places = found.places if words.size(found.unit) == 1 else 3  # which is four in inches
    title = {
        "rate": f"{unit}/{words.duration(found.within_s)}",
        "load loss": words("% lost"),
        "movement": words("Moved {}", unit),
        "creep": unit if found.limit else words("Creep {}", unit),
    }[found.what]
    if found.limit:
        title += f" ≤ {words.number(found.limit, found.unit, max(places, 3), trim=True)}"
    return title, words.number(found.value, found.unit, places) or "-"


def _log(lines: Sequence[News], words: Reader) -> str:
    return "\n".join(
        f"{stopwatch(time_s)}  {'! ' * (kind in (*ALARMS, 'warning'))}{words.say(message)}"
        for time_s, kind, message in lines
    )

"""The live screen: what it shows."""

import re
from datetime import date
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import ContentSwitcher, Footer

from loadstage.console import actions, plots
from loadstage.console.crew import CrewActions
from loadstage.console.display import number
from loadstage.console.view import View
from loadstage.console.widgets import Figure, Label, StageList, Word, channel_table, pump_bar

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
                for name, title in (("channels", "5 Channels"), ("log", "6 Log, newest first")):
                    with VerticalScroll(id=name) as scroll:
                        scroll.border_title = title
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

    def redraw_all(self) -> None:
        self._redraws = -1
        self.redraw()

    def show(self, view: View) -> None:
        units, tall = self.units, self.size.width >= 136 and self.size.height >= 32
        self.set_class(tall, "tall")
        self.query_one(Word).say(view.word, tall)
        self.query_one("#figures").set_class(not view.linked, "stale")
        load, aim = units.load(view.load_kN), units.load(view.target_kN)
        title = f"{units.force} → {number(aim, 1).removesuffix('.0')}"
        self.query_one("#load", Figure).give(title, number(load, int(not abs(load) >= 999)), tall)
        moved = units.moved(view.displacement_mm)
        places = (3 if units.length == "mm" else 4) - (abs(moved) >= 100)
        self.query_one("#displacement", Figure).give(
            f"Head {units.length}", number(moved, places), tall
        )
        creep = view.creep
        if units.length != "mm" and "mm" in view.creep_title and creep != "-":
            creep = number(units.moved(float(creep)), 4)
        title = units.text(view.creep_title).replace(", limit ", " ≤ ").replace("inch/", "in/")
        title = re.sub(r"(\.\d*[1-9])0+$", r"\1", title)
        self.query_one("#creep", Figure).give(title, creep, tall)
        sentence = self.query_one("#sentence", Label)
        sentence.set_class(bool(view.choices), "question")  # which must be read to its end
        sentence.show(units.text(view.sentence))
        bar, rig = self.query_one("#bar", Label), self.header.rig
        bar.display = bool(rig) and view.way == "hand"
        if rig and bar.display:
            bar.show(pump_bar(view, units, rig.jack.kN_per_MPa, self.size.width))
        self.query_one(StageList).follow(view, units)
        latest = self.query_one("#latest", Label)
        latest.show("\n".join(self.log_lines(max(latest.size.height, 1))))
        self._show_panels(view)

    def _show_panels(self, view: View) -> None:
        panel = self.query_one(ContentSwitcher).visible_content
        assert panel is not None
        if panel.id == "channels":
            table = channel_table(view.channels, self.units, date.today().isoformat())
            panel.query_one(Label).show(table)
        elif panel.id == "log":
            panel.query_one(Label).show(
                "\n".join(reversed(self.log_lines(len(self.journal.lines))))
            )
        colour = "black" if self.app.preferences.sunlight else "cyan"
        for turn, plot in enumerate((panel, self.query_one("#beside"))):
            due = self._redraws <= 1 or self._redraws % _PLOT_EVERY == 2 * turn or view.typed
            if due and isinstance(plot, plots.Plot) and plot.display:
                plot.show(view, self.units, colour)

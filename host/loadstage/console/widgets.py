"""The parts of a running test's screens, other than the plots."""

import math
from collections.abc import Sequence

from rich.text import Text
from textual.renderables.digits import Digits
from textual.widgets import Static

from loadstage.console.display import Units, number
from loadstage.console.lettering import lettered
from loadstage.console.view import ChannelRow, View
from loadstage.messages.figures import duration, force
from loadstage.plan.model import Stage
from loadstage.text import printable


class Label(Static):
    """Plain text, drawn again only when it has changed."""

    _shown: Text | None = None

    def show(self, text: str | Text) -> None:
        text = Text(printable(text)) if isinstance(text, str) else text
        if text != self._shown:
            resized = (
                self._shown is None or self.styles.height is None or self.styles.height.is_auto
            )
            self._shown = text
            self.update(text, layout=resized)


class Figure(Label):
    """One large number in a titled box."""

    _value: tuple[str, str, bool] | None = None

    def give(self, title: str, value: str, tall: bool) -> None:
        if (title, value, tall) == self._value:
            return
        if self._value is None or title != self._value[0]:
            self.border_title = Text(title)
        self._value = (title, value, tall)
        if tall:
            self.show(_centred(lettered(value, tall), self.size.width))
        else:
            self._shown = None
            self.update(Digits(value, "bold"), layout=False)


class Word(Label):
    """What to do now, in large letters."""

    def say(self, word: str, tall: bool) -> None:
        if not self.has_class(word):
            self.set_classes(word)
        self.show(_centred(lettered(word, tall), self.size.width))


def _centred(block: str, width: int) -> Text:
    return Text("\n".join(row.center(width)[:width] for row in block.split("\n")), justify="left")


class StageList(Label):
    def __init__(self, stages: Sequence[Stage]) -> None:
        super().__init__()
        self.border_title = "Stages"
        self._stages = stages

    def follow(self, view: View, units: Units) -> None:
        held_s = view.done_s
        rows = max(self.size.height, 1)
        first = max(0, min(view.stage - rows // 2, len(self._stages) - rows))
        text = Text(no_wrap=True)
        for index, stage in list(enumerate(self._stages))[first : first + rows]:
            now = index == view.stage and index not in held_s
            if now:
                mark, time = "▶", "" if view.held_s is None else duration(view.held_s)
            elif index in held_s:
                mark, time = "✓", duration(held_s[index])
            else:
                mark, time = " ", duration(stage.min_hold_s)
            line = f"{mark}{index + 1:>3} {units.text(force(stage.load_kN)):>9} {time:>11}\n"
            text.append(line, "bold reverse" if now else "")
        text.rstrip()
        self.show(text)


def pump_bar(view: View, units: Units, kN_per_MPa: float, width: int) -> str:
    """The bar's last quarter spreads out the load's band, so the last strokes can be seen."""
    if math.isnan(view.load_kN):
        return ""
    short_kN, cells = view.target_kN - view.load_kN, max(width - 4, 20)
    mark, band = cells * 7 // 8, cells // 16
    off = short_kN / view.tolerance_kN
    if off <= 2:
        filled = mark - off * band
    else:
        filled = (mark - 2 * band) * view.load_kN / (view.target_kN - 2 * view.tolerance_kN)
    bar = ["█" if cell < filled else "·" for cell in range(cells)]
    bar[mark - band], bar[mark], bar[min(mark + band, cells - 1)] = "[", "│", "]"
    way = "Pump" if short_kN > 0 else "Let off"
    text = units.text(f"{way} {force(abs(short_kN))}, to {force(view.target_kN)}")
    if kN_per_MPa:
        target, now = (units.stress(kN / kN_per_MPa) for kN in (view.target_kN, view.load_kN))
        text += f". On the gauge: {target:.0f} {units.pressure}, now {now:z.0f}"
    return f"{text}.\n{''.join(bar)}"


def channel_table(rows: Sequence[ChannelRow], units: Units, today: str) -> str:
    if not rows:
        return "No channel is being read."
    lines = [f"{'Channel':19}{'Reading':>11}{'':5}{'Stroke left':>12}{'Shunt':>13}  Calibration"]
    for row in rows:
        value, unit = units.of(row.value, row.unit)
        places = {"mm": 3, "inch": 4, "psi": 0}.get(unit, 1)
        reading = (
            f"{row.fault.upper():>16}" if row.fault else f"{number(value, places):>11} {unit:4}"
        )
        left = "" if row.stroke_left_mm is None else units.text(f"{row.stroke_left_mm:.0f} mm")
        due = f"{'OVERDUE' if row.due < today else 'due'} {row.due}" if row.due else ""
        lines.append(f"{row.name[:18]:19}{reading}{left:>12}{row.shunt:>13}  {due}".rstrip())
    return "\n".join(lines)

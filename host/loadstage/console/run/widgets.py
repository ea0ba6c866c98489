"""The parts of a running test's screens, other than the plots."""

import math
from collections.abc import Sequence
from datetime import date

from rich.text import Text
from textual.renderables.digits import Digits

from loadstage.console.dialogs import Label
from loadstage.console.run.lettering import lettered
from loadstage.messages import Reader, say
from loadstage.plan.model import Stage
from loadstage.session.status import Status
from loadstage.sources.state import ChannelRow

_PLACES = {"mm": 3, "MPa": 2}  # of a channel's reading; others have one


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

    def give(self, word: str, shown: str, tall: bool) -> None:
        if not self.has_class(word):
            self.set_classes(word)
        self.show(_centred(lettered(shown, tall), self.size.width))


def _centred(block: str, width: int) -> Text:
    return Text("\n".join(row.center(width)[:width] for row in block.split("\n")), justify="left")


class StageList(Label):
    def __init__(self, stages: Sequence[Stage]) -> None:
        super().__init__()
        self._stages = stages

    def follow(self, status: Status, words: Reader) -> None:
        if self.border_title != (title := words("Stages")):
            self.border_title = title
        held_s = status.done_s
        rows = max(self.size.height, 1)
        first = max(0, min(status.stage - rows // 2, len(self._stages) - rows))
        text = Text(no_wrap=True)
        for index, stage in list(enumerate(self._stages))[first : first + rows]:
            now = index == status.stage and index not in held_s
            mark = "▶" if now else "✓" if index in held_s else " "
            time = words.duration(status.held_s if now else held_s.get(index, stage.min_hold_s))
            load = stage.load_kN / words.size("kN")
            shown = f"{words.number(load, '', 1 + (load < 10), trim=True)} {words.unit('kN')}"
            line = f"{mark}{index + 1:>3} {shown:>9} {time:>11}\n"
            text.append(line, "bold reverse" if now else "")
        text.rstrip()
        self.show(text)


def pump_bar(status: Status, words: Reader, width: int) -> str:
    """The end of the bar magnifies the load's tolerance, so that the last strokes can be seen."""
    if math.isnan(status.load_kN):
        return ""
    target, kN_per_MPa = status.target, status.panel.kN_per_MPa
    short_kN, cells = target.load_kN - status.load_kN, max(width - 4, 20)
    mark, band = cells * 7 // 8, cells // 16
    off = short_kN / target.tolerance_kN
    if off <= 2:
        filled = mark - off * band
    else:
        filled = (mark - 2 * band) * status.load_kN / (target.load_kN - 2 * target.tolerance_kN)
    bar = ["█" if cell < filled else "·" for cell in range(cells)]
    bar[mark - band], bar[mark], bar[min(mark + band, cells - 1)] = "[", "│", "]"
    way = "bar-pump" if short_kN > 0 else "bar-let-off"
    said = [say(way, by_kN=abs(short_kN), to_kN=target.load_kN)]
    if kN_per_MPa:
        now = words.number(status.load_kN / kN_per_MPa, "MPa", 1)
        said.append(say("bar-gauge", to_MPa=target.load_kN / kN_per_MPa, now=now))
    return f"{words.say(*said)}\n{''.join(bar)}"


def channel_table(rows: Sequence[ChannelRow], words: Reader) -> str:
    if not rows:
        return words("No channel is being read.")
    line = "{:19}{:>16}{:>12}{:>13}  {}".format
    headings = ("Channel", "Reading", "Stroke left", "Shunt", "Calibration")
    name, reading, *others = map(words, headings)
    lines, today = [line(name, f"{reading}{'':5}", *others)], date.today().isoformat()
    for row in rows:
        value = words.number(row.value, row.unit, _PLACES.get(row.unit, 1))
        reading = f"{value or '-'} {words.unit(row.unit):4}"
        if row.fault:
            reading = words.say(say(f"channel-{row.fault}"))
        left = words.quantity(row.stroke_left_mm, "mm", 0)
        shunt = ""
        if row.shunt:
            shunt = words("{:.0f} Ω ok" if row.shunt[1] else "{:.0f} Ω WRONG", row.shunt[0])
        due = row.due and words("OVERDUE {}" if row.due < today else "due {}", row.due)
        lines.append(line(row.name[:18], reading, left, shunt, due).rstrip())
    return "\n".join(lines)

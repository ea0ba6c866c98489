"""Sets a rig file up, by forms. What they do not show is kept as it is."""

import copy
import datetime
import tomllib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import tomlkit

from loadstage.console.dialogs import Choose, Confirm, Field, Form, Page
from loadstage.console.shell import Shell
from loadstage.errors import InputError
from loadstage.messages import Reader, say
from loadstage.plan.channel import DIMENSIONS, Channel
from loadstage.plan.document import validated
from loadstage.plan.fields import Scope
from loadstage.plan.rig import Jack, LoggerSettings, Rig
from loadstage.site import folder
from loadstage.sources.logger.link.port import picos
from loadstage.text import read_text

_LOGGER = (
    ("logger.serial", "The logger's serial number *", ""),
    ("logger.scan_period", "Time between scans", "1 s"),
    ("logger.mains", "Mains frequency to reject", "50 Hz"),
    ("jack.max_load", "The most that the jack may carry *", "750 kN"),
    ("jack.area", "The ram's area", "150 cm2"),
    ("jack.friction", "The ram's friction", "2 %"),
    ("jack.stroke", "The ram's stroke", "150 mm"),
    ("jack.relief", "The relief valve's setting", "350 bar"),
    ("reaction.max_load", "The most that the reaction can take", "600 kN"),
)
_CHANNEL = (
    ("name", "Name * (empty it to remove the channel)", "head left"),
    ("input", "Input *: cell1, loop1, pot1, dial1, bridge1, wire1, thermistor1 and so on", "pot1"),
    ("role", "Role *: {}", "displacement"),
    (
        "calibration.points",
        "Calibration: signal = value, parted by semicolons",
        "0 V/V = 0 mm; 1 V/V = 100 mm",
    ),
    ("calibration.certificate", "Its certificate", "K 17"),
    ("calibration.due", "When it is due", "2031-03-31"),
    ("reversed", "yes, if it counts down", ""),
    ("position", "A strain station's distance from the head", "8.5 m"),
    ("bridge.kind", "A bridge's kind: quarter, half or full", ""),
    ("bridge.resistance", "Its resistance", "350 ohm"),
    ("bridge.gauge_factor", "Its gauge factor, instead of a calibration", "2.05"),
    ("bridge.lead", "The resistance of one lead", "1.2 ohm"),
)
_YES_OR_NO = {"yes": True, "true": True, "ja": True, "no": False, "false": False, "nein": False}
_TYPED: dict[str, Callable[[str], Any]] = {
    "calibration.due": datetime.date.fromisoformat,
    "bridge.gauge_factor": lambda text: float(text.replace(",", ".")),
    "reversed": lambda text: _YES_OR_NO[text.lower()],
    "calibration.points": lambda text: [
        [p.strip() for p in pair.split("=")] for pair in text.split(";")
    ],
}


async def set_up_rig(app: Shell, place: Path) -> Path | None:
    words, rigs = app.words, folder.files_with("logger", place)
    path = rigs[0] if len(rigs) == 1 else place / "rig.toml"
    if len(rigs) > 1:
        chosen = await app.ask(Choose(words("Which rig?"), [p.name for p in rigs]))
        if chosen is None:
            return None
        path = rigs[chosen]
    rig: Any = tomlkit.parse(read_text(path, 1_000_000)) if rigs else tomlkit.document()
    if not rigs:
        rig["logger"] = {"serial": next(iter(picos()), "")}
    channels, chosen = rig.setdefault("channel", tomlkit.aot()), 0
    while True:
        listed = [words("{}: {} on {}", *map(c.get, ("name", "role", "input"))) for c in channels]
        options = [words("The logger and the jack"), *listed, words("Add a channel"), words("Save")]
        chosen = await app.ask(Choose(words("The rig in {}", path.name), options, chosen or 0))
        if chosen is None:
            if await app.ask(Confirm(words("Leave the rig without saving it?"))):
                return None
        elif chosen == 0:
            await app.ask(Form(options[0], _fields(rig, _LOGGER, words), partial(_logger, rig)))
        elif chosen < len(options) - 1:
            table = channels[chosen - 1] if chosen <= len(channels) else tomlkit.table()
            accept = partial(_channel, channels, chosen - 1, table)
            await app.ask(Form(words("A channel"), _fields(table, _CHANNEL, words), accept))
        else:
            try:
                validated(Rig, tomllib.loads(tomlkit.dumps(rig)), path.name, Scope())
                folder.save(path, tomlkit.dumps(rig))
            except InputError as error:
                await app.ask(Page(words("The rig is not complete"), words.say(error.message)))
            else:
                return path


def _fields(table: Any, rows: tuple[tuple[str, str, str], ...], words: Reader) -> list[Field]:
    fields = []
    for key, label, example in rows:
        outer, _, inner = key.rpartition(".")
        value = (table.get(outer, {}) if outer else table).get(inner, "")
        if isinstance(value, list):
            value = "; ".join(" = ".join(pair) for pair in value)
        fields.append(Field(key, words(label, ", ".join(DIMENSIONS)), str(value), example))
    return fields


def _put(table: Any, answers: dict[str, str], inline: bool) -> None:
    for key, answer in answers.items():
        outer, _, inner = key.rpartition(".")
        fresh = tomlkit.inline_table() if inline else tomlkit.table()
        if outer and answer and outer not in table:
            table[outer] = fresh
        within = table.get(outer, fresh) if outer else table
        try:
            if answer:
                within[inner] = _TYPED.get(key, str)(answer)
            elif inner in within:
                del within[inner]
        except (ValueError, KeyError):
            raise InputError(say("form-does-not-fit", key=inner, answer=answer)) from None
        if outer in table and not table[outer]:
            del table[outer]


def _logger(rig: Any, answers: dict[str, str]) -> None:
    trial = copy.deepcopy(rig)
    _put(trial, answers, inline=False)
    for key, model in (("logger", LoggerSettings), ("jack", Jack)):
        validated(model, trial.unwrap().get(key, {}), key, Scope())
    _put(rig, answers, inline=False)


def _channel(channels: Any, place: int, table: Any, answers: dict[str, str]) -> None:
    if not answers["name"] and place < len(channels):
        del channels[place]
        return
    trial = copy.deepcopy(table)
    _put(trial, answers, inline=True)
    validated(Channel, trial.unwrap(), say("this-channel"), Scope())
    _put(table, answers, inline=True)
    if place == len(channels):
        channels.append(table)

"""The keys of a running test. This one table feeds the bindings, the footer and the help."""

from typing import NamedTuple

from textual.binding import Binding, BindingType

from loadstage.messages import Reader


class Key(NamedTuple):
    key: str
    action: str
    label: str  # for the footer, if it is shown there
    about: str


STOP = Key(
    "escape", "app.stop", "STOP", "Stop the pump and keep the load. So does Space, outside text"
)
_EVERYWHERE = (
    Key("enter", "acknowledge", "Heard", "Acknowledge the oldest alarm"),
    Key("g", "gauge", "", "Exclude a gauge, or include it again after re-seating it"),
    Key("d", "app.units", "", "Show kN and mm, kip and inch, or tonnes"),
    Key("f", "app.language", "", "Switch the language (Sprache)"),
    Key("t", "app.sunlight", "", "Switch the high-contrast theme for sunlight"),
    Key("question_mark", "help", "Help", "This list"),
    Key("q", "leave", "Quit", "Leave the test. It says first what the logger will do"),
)
PREFLIGHT = (
    Key("z", "zero", "Zero", "Zero load, pressure and strain, with the jack released"),
    Key("s", "shunt", "Shunt", "Repeat the shunt check"),
    Key("b", "begin", "Begin", "Choose the way of working, and begin. Nothing moves yet"),
    *_EVERYWHERE,
)
LIVE = (
    Key("a", "arm", "Arm", "Arm the pump, so that the load moves"),
    Key("i", "type", "Reading", "Type a reading. Enter does too"),
    Key("c", "correct", "Correct", "Correct a typed reading. The original is kept"),
    Key("n", "advance", "Next", "Go to the next stage. Ending a hold early needs a reason"),
    Key("k", "keep_trying", "Keep trying", "When the console asks: go on with this stage"),
    Key("l", "lower", "Lower", "After a trip: lower the load to zero"),
    Key("r", "reset", "Reset", "After a trip: reset it"),
    Key("p", "pause", "Pause", "Keep the present load and go no further, or end the pause"),
    Key("e", "extend_hold", "", "Extend this hold by some minutes"),
    Key("u", "unload", "", "Give up the rest of the test, and unload in the plan's steps"),
    Key("x", "abort", "", "End the test here, with the pump off and the load kept"),
    Key("w", "note", "", "Write a note into the record"),
    Key("v", "view", "View", "The next plot, the channels, or the log. 1 to 6 go straight there"),
    *_EVERYWHERE,
)
_NAMES = {"escape": "Esc", "question_mark": "?"}


def bindings(keys: tuple[Key, ...]) -> list[BindingType]:
    return [Binding(k.key, k.action, k.label, bool(k.label), _NAMES.get(k.key)) for k in keys]


def help_text(keys: tuple[Key, ...], words: Reader) -> str:
    return "\n".join(f"{_NAMES.get(k.key, k.key.capitalize()):>5}  {words(k.about)}" for k in keys)

"""Writes a commented plan for a procedure."""

import os
import textwrap
import tomllib
from dataclasses import dataclass
from pathlib import Path

import tomlkit

from loadstage.errors import InputError, Invalid, suggestion
from loadstage.messages import ENGLISH, Message, Reader, say
from loadstage.plan import procedure, units
from loadstage.plan.kinds import KINDS
from loadstage.plan.plan_file import from_tables

_ANCHOR = {
    "free_length": ("8 m", say("about-free-length")),
    "bond_length": ("4.1 m", say("about-bond-length")),
    "external_length": ("0.6 m", say("about-external-length")),
    "area": ("8.04 cm2", say("about-area")),
    "modulus": ("195 GPa", say("about-modulus")),
    "tensile_strength": ("835 kN", say("about-strength")),
}
_LIMIT = {"max_load": ("900 kN", say("about-max-load"))}
_PILE = {
    "diameter": ("420 mm", say("about-pile-width")),
    "length": ("12 m", say("about-pile-length")),
}
_PLATE = {"diameter": ("300 mm", say("about-plate-diameter"))}
_ELEMENTS = {"anchor": _ANCHOR, "pile": _PILE | _LIMIT, "plate": _PLATE | _LIMIT}
_DIMENSIONS = (units.FORCE, units.LENGTH, units.TIME, units.AREA, units.STRESS, units.SHARE)


@dataclass(frozen=True)
class Blank:
    table: str
    key: str
    about: Message
    example: str
    needed: bool = False
    default: bool = False  # whether the example applies when nothing is given
    choices: tuple[str, ...] = ()

    @property
    def prompt(self) -> Message:
        how = "default" if self.default else "needed" if self.needed else "optional"
        return say(f"ask-{how}", about=self.about, example=self.example, key=self.key)

    def check(self, answer: str) -> None:
        """Catches a slip at once. The plan as a whole is checked before it is written."""
        if not answer or self.key in ("id", "rig"):
            return
        if self.choices and answer not in self.choices:
            raise Invalid(suggestion(answer, self.choices))
        if not self.choices and "%" not in answer:
            _, unit = units.split(answer, self.example)
            if not any(dimension.factor(unit) for dimension in _DIMENSIONS):
                raise Invalid(say("answer-unit-unknown", answer=answer, example=self.example))


class Form:
    def __init__(self, name: str, folder: Path) -> None:
        """`folder` is where the plan will be, since it names a user's procedure from there."""
        path = procedure.find(name, Path(), "--procedure")
        own = name.lower().endswith(".toml")
        self._name = Path(os.path.relpath(path, folder)).as_posix() if own else name
        self._folder = folder
        source = self._source = procedure.read(path)
        about = self._about = source.procedure
        element = _ELEMENTS[KINDS[about.kind].element]
        self.blanks = [
            Blank("test", "id", say("about-id"), "A13", needed=True),
            Blank(
                "test",
                "test_load",
                say("label", text=about.test_load_is),
                about.test_load or "400 kN",
                needed=not about.test_load,
                default=bool(about.test_load),
            ),
            Blank("test", "rig", say("about-rig"), "rig.toml"),
            *(
                Blank(
                    "settings",
                    key,
                    setting.explained,
                    source.default(key, {}) or setting.example,
                    default=bool(setting.default),
                    choices=setting.choices,
                )
                for key, setting in source.settings.items()
            ),
            *(
                Blank("element", key, text, example, needed=key in about.needs)
                for key, (example, text) in element.items()
            ),
            Blank("reaction", "reaction_max_load", say("about-reaction"), "600 kN"),
        ]

    def written(self, answers: dict[str, str], words: Reader = ENGLISH) -> str:
        keys = [blank.key for blank in self.blanks]
        for key in answers:
            if key not in keys:
                raise InputError(say("set-unknown", key=key, advice=suggestion(key, keys)))
        for blank in self.blanks:
            if blank.needed and blank.key not in answers:
                own = f"--{blank.key.replace('_', '-')} "
                option = own if blank.table == "test" else f"--set {blank.key}="
                raise InputError(
                    say("plan-needs-option", key=blank.key, option=option, example=blank.example)
                )
        lines = _comment(words(self._about.title))
        if self._about.unconfirmed:
            lines += ["#", *_comment(words("Not confirmed against the standard:"))]
        for text in self._about.unconfirmed:
            lines += _comment(words(text), "- ")
        for table in dict.fromkeys(blank.table for blank in self.blanks):
            lines += ["", f"[{table}]"]
            if table == "test":
                lines += [_assign("kind", self._about.kind), _assign("procedure", self._name)]
            for blank in (blank for blank in self.blanks if blank.table == table):
                key = blank.key.removeprefix("reaction_")
                lines += _comment(words.say(blank.about))
                if blank.key in answers or blank.default:
                    default = self._source.default(key, answers) if table == "settings" else None
                    lines.append(_assign(key, answers.get(blank.key, default or blank.example)))
                else:
                    lines.append(f"# {_assign(key, blank.example)}")
        text = "\n".join(lines) + "\n"
        from_tables(tomllib.loads(text), self._folder / words("The new plan"))
        return text


def _assign(key: str, value: str) -> str:
    return tomlkit.dumps({key: value}).rstrip("\n")


def _comment(text: str, bullet: str = "") -> list[str]:
    return textwrap.wrap(
        text, 96, initial_indent=f"# {bullet}", subsequent_indent="# " + " " * len(bullet)
    )

"""Procedures: plans with blanks, kept as TOML files. A plan's [settings] fill the blanks."""

from pathlib import Path
from typing import Any

from loadstage.errors import InputError, Place, suggestion
from loadstage.messages import Message, say
from loadstage.plan.document import read_toml, validated
from loadstage.plan.fields import Table
from loadstage.plan.kinds import Kind
from loadstage.plan.model import DEFAULTS_TAKEN
from loadstage.plan.rules import OnFailure

_FOLDER = Path(__file__).with_name("procedures")
_LEFT_OUT = object()


class Setting(Table):
    about: str
    default: str | dict[str, str] | None = None  # a table picks it by another setting
    example: str = ""
    choices: tuple[str, ...] = ()

    @property
    def explained(self) -> Message:
        return say("setting-choices" if self.choices else "label", text=self.about, of=self.choices)


class About(Table):
    title: str
    kind: Kind
    on_fail: OnFailure = "stop"
    test_load: str | None = None
    test_load_is: str = "The highest load of the test."
    needs: tuple[str, ...] = ()  # keys of [element] that `new` must ask for
    unconfirmed: tuple[str, ...] = ()
    without: dict[str, str] = {}  # what the user is told when an optional figure is not given


class Procedure(Table):
    procedure: About
    settings: dict[str, Setting] = {}
    hold: dict[str, Any] = {}
    stage: list[dict[str, Any]]
    stop: list[dict[str, Any]] = []
    accept: dict[str, Any] = {}

    def default(self, name: str, given: dict[str, str]) -> str | None:
        default = self.settings[name].default
        if not isinstance(default, dict):
            return default
        by = default.get("by", "")
        choice = given.get(by) or (self.settings[by].default if by in self.settings else None)
        return default.get(str(choice))


def built_in() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_FOLDER.glob("*.toml"))}


def find(name: str, folder: Path, place: Place) -> Path:
    """A built-in procedure by its name, or a user's own by a path that ends in .toml."""
    if name.lower().endswith(".toml"):
        return folder / name
    known = built_in()
    if name not in known:
        cause = say("procedure-unknown", place=place, name=name, advice=suggestion(name, known))
        raise InputError(cause)
    return known[name]


def read(path: Path) -> Procedure:
    return validated(Procedure, read_toml(path), str(path))


def fill(
    procedure: Procedure, given: dict[str, str], element: set[str], place: Place
) -> tuple[dict[str, Any], list[str]]:
    """The procedure's tables as a plan would have them, and what was assumed for them.
    `element` holds the keys of the plan's [element], which `when` may ask for too."""
    values, assumptions = _settle(procedure, given, place)
    present = element | set(values)

    def resolve(node: Any) -> Any:
        if isinstance(node, str) and node.startswith("$"):
            return setting(node[1:])
        if isinstance(node, list):
            return [item for item in map(resolve, node) if item is not _LEFT_OUT]
        if not isinstance(node, dict):
            return node
        if "by" in node:
            choice = setting(str(node["by"]))
            if choice not in node:
                raise InputError(
                    say("procedure-lacks-value", place=place, key=str(node["by"]), choice=choice)
                )
            return resolve(node[choice])
        if "when" in node and not holds(node["when"]):
            return _LEFT_OUT
        pairs = ((key, resolve(value)) for key, value in node.items() if key != "when")
        return {key: value for key, value in pairs if value is not _LEFT_OUT}

    def holds(condition: object) -> bool:
        if isinstance(condition, dict):
            return all(setting(name) == choice for name, choice in condition.items())
        return str(condition) in present

    def setting(name: str) -> str:
        if name not in values:
            raise InputError(say("procedure-needs", place=place, name=name))
        return values[name]

    assumptions += [text for key, text in procedure.procedure.without.items() if key not in present]
    tables = procedure.model_dump(include={"hold", "stage", "stop", "accept"})
    return resolve(tables) | {"settings": values}, assumptions


def _settle(
    procedure: Procedure, given: dict[str, str], place: Place
) -> tuple[dict[str, str], list[str]]:
    for name, value in given.items():
        if name not in procedure.settings:
            way_out = suggestion(name, procedure.settings, say("remove-it"))
            raise InputError(say("setting-unknown", place=place, name=name, way_out=way_out))
        choices = procedure.settings[name].choices
        if choices and value not in choices:
            advice = suggestion(value, choices)
            cause = say("setting-no-choice", place=place, name=name, value=value, advice=advice)
            raise InputError(cause)
    defaults = {
        name: default
        for name in procedure.settings
        if name not in given and (default := procedure.default(name, given))
    }
    taken = ", ".join(f'{name} = "{value}"' for name, value in defaults.items())
    return {**defaults, **given}, [f"{DEFAULTS_TAKEN}{taken}."] if defaults else []

"""Reads a TOML file into models, and says where and why when that fails."""

import contextlib
import re
import tomllib
import typing
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from loadstage.errors import InputError, Invalid, Place, suggestion
from loadstage.messages import Message, say
from loadstage.plan.fields import Scope
from loadstage.text import read_text

Model = TypeVar("Model", bound=BaseModel)

_LARGEST_BYTES = 1_000_000
# By the first word of pydantic's kind of error: what the user should have written.
_EXPECTED = {"tuple": "list", "model": "dict"} | {
    kind: kind for kind in ("bool", "string", "int", "float", "list", "dict", "date", "finite")
}
_BOUNDS = ("gt", "ge", "lt", "le", "min_length", "max_length")


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, _LARGEST_BYTES)
    try:
        with contextlib.suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(text)
        return tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " "))  # as pasted from a web page
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        hint = say("toml-curly-quotes" if set(text) & set("“”„") else "toml-mend-line")
        cause = say("toml-invalid", path=path, detail=str(error), hint=hint)
        raise InputError(cause) from None


def validated(model: type[Model], table: object, place: Place, scope: Scope | None = None) -> Model:
    try:
        return model.model_validate(table, context=scope or Scope())
    except ValidationError as error:
        # A mistyped key also leaves the right one missing; the typing error is the cause.
        details = error.errors()
        first = next((detail for detail in details if detail["type"] != "missing"), details[0])
        about_key = first["type"] in ("extra_forbidden", "missing")
        keys = first["loc"][:-1] if about_key else first["loc"]
        path = "".join(f" {key + 1}" if isinstance(key, int) else f", {key}" for key in keys)
        place = say("place-keys", place=place, keys=path)
        raise InputError(say("place-and-cause", place=place, cause=_why(model, first))) from None


def _why(model: type[BaseModel], detail: ErrorDetails) -> Message:
    kind, given, context = detail["type"], detail["input"], detail.get("ctx", {})
    if isinstance(context.get("error"), Invalid):
        return typing.cast(Message, context["error"].message)
    if kind == "missing":
        return say("key-missing", key=str(detail["loc"][-1]))
    if kind == "extra_forbidden":
        key, known = str(detail["loc"][-1]), _keys(model, detail["loc"][:-1])
        return say("key-unknown", key=key, advice=suggestion(key, known))
    if kind == "literal_error":
        choices = re.findall("'(.*?)'", context["expected"])
        return say("not-a-choice", given=str(given), advice=suggestion(str(given), choices))
    if bound := next((name for name in _BOUNDS if name in context), None):
        return say(f"expected-{bound}", given=repr(given), bound=context[bound])
    return say(f"expected-{_EXPECTED.get(kind.split('_')[0], 'other')}", given=repr(given))


def _keys(model: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    fields = {info.alias or name: info for name, info in model.model_fields.items()}
    path = [key for key in location if isinstance(key, str) and key in fields]
    if not path:
        return list(fields)
    inner = _model_in(fields[path[0]].annotation)
    return _keys(inner, location[location.index(path[0]) + 1 :]) if inner else []


def _model_in(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, typing.get_args(annotation))), None)

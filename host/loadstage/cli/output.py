"""Results go to standard output. Progress and warnings go to standard error."""

import json
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from loadstage.messages import ENGLISH, Reader
from loadstage.text import printable

if TYPE_CHECKING:
    from loadstage.analysis.result import Result

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def print_lines(lines: Iterable[str]) -> None:
    print(printable("\n".join(lines)), flush=True)


def print_json(value: dict[str, Any]) -> None:
    print(json.dumps(value, indent=2))


def print_progress(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def print_result(result: "Result", as_json: bool, words: Reader = ENGLISH) -> None:
    from loadstage.report.text import result_lines

    if as_json:
        print_json(result.model_dump())
    else:
        print_lines(result_lines(result, words))

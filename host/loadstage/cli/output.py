"""How a command answers: in the language and units of its options, or else of its plan.

Results go to standard output. Progress and warnings go to standard error.
"""

import contextlib
import json
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from loadstage.errors import InputError, Told
from loadstage.messages import ENGLISH, Message, Reader, say
from loadstage.tables import progress
from loadstage.text import printable

if TYPE_CHECKING:
    from loadstage.analysis.result import Result
    from loadstage.plan.report import ReportSettings

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Language = Annotated[
    str | None, typer.Option(metavar="CODE", help="Such as en or de. Default: the plan's, or en.")
]
Units = Annotated[
    str | None,
    typer.Option(
        help='Of load, length and pressure, such as "kip, in, psi". Default: the plan\'s.'
    ),
]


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


class Voice:
    def __init__(self, settings: "ReportSettings | None" = None, **given: str | None) -> None:
        """The options that are `given` override any plan's settings."""
        self.options = {key: value for key, value in given.items() if value is not None}
        self.words = ENGLISH
        if settings:
            self.follow(settings)

    def follow(self, settings: "ReportSettings") -> None:
        self.words = settings.overridden(self.options).reader(typeset=False)

    def print(self, *messages: Message) -> None:
        print_lines(map(self.words.say, messages))

    def tell(self, message: Message) -> None:
        print_progress(self.words.say(message))

    @contextlib.contextmanager
    def telling(self) -> Iterator[None]:
        """Shows progress, and ends the command with the exit status of any error."""
        try:
            with progress.shown(self.tell):
                yield
        except Told as error:
            self.tell(error.message)
            raise SystemExit(2 if isinstance(error, InputError) else 1) from None


@contextlib.contextmanager
def speaking(language: str | None, units: str | None, plan: Path | None) -> Iterator[Voice]:
    """A plan's language and units hold even where the rest of it cannot be used."""
    from loadstage.plan.document import read_toml, validated
    from loadstage.plan.report import ReportSettings, report_table

    wanted = {}
    with contextlib.suppress(InputError):
        wanted = report_table(read_toml(plan)) if plan else {}
    voice = Voice(ReportSettings().overridden(wanted), language=language, units=units)
    with voice.telling():
        validated(ReportSettings, voice.options, say("the-options"))
        yield voice

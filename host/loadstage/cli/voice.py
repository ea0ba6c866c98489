"""The language and units in which a command answers: its options, or else its plan's."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from loadstage.cli.output import print_lines, print_progress
from loadstage.errors import InputError, Told
from loadstage.messages import ENGLISH, Message, say
from loadstage.tables import progress

if TYPE_CHECKING:
    from loadstage.plan.report import ReportSettings

Language = Annotated[
    str | None, typer.Option(metavar="CODE", help="Such as en or de. Default: the plan's, or en.")
]
Units = Annotated[
    str | None,
    typer.Option(
        help='Of load, length and pressure, such as "kip, in, psi". Default: the plan\'s.'
    ),
]


class Voice:
    def __init__(self, language: str | None = None, units: str | None = None) -> None:
        given = {"language": language, "units": units}
        self.options = {key: value for key, value in given.items() if value is not None}
        self.words = ENGLISH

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
    from loadstage.plan.fields import Scope
    from loadstage.plan.report import ReportSettings, report_table

    voice, wanted = Voice(language, units), {}
    with contextlib.suppress(InputError):
        wanted = report_table(read_toml(plan)) if plan else {}
    voice.follow(ReportSettings().overridden(wanted))
    with voice.telling():
        validated(ReportSettings, voice.options, say("the-options"), Scope())
        yield voice

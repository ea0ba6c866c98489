"""How a report comes about: asked for by name, at the end of a test, or for a site's folder.

Drawing and typesetting are imported late, so that a wrong name or option is refused at once.
"""

import itertools
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from loadstage import evaluation
from loadstage.errors import InputError
from loadstage.evaluation import Evaluated
from loadstage.messages import Message, say
from loadstage.plan.document import validated
from loadstage.plan.fields import Scope
from loadstage.plan.plan_file import read_plan
from loadstage.plan.report import ReportSettings
from loadstage.record.reader import is_database
from loadstage.report import seal

if TYPE_CHECKING:
    from loadstage.report.logo import Logo

WRITTEN = "report-written"  # the id of the first message, if there is a report


def of_files(
    files: Sequence[Path],
    plan: Path | None,
    out: Path,
    options: Mapping[str, str],
    summary_only: bool,
    tell: Callable[[Message], None],
) -> None:
    """`options` are keys of [report]. They override those of the plan or the first test."""
    validated(ReportSettings, dict(options), say("the-options"), Scope())
    seal.check_place(out)
    files = list({file.resolve(): file for file in files}.values())
    records = {file for file in files if is_database(file)}
    given = read_plan(plan).plan.report if plan else ReportSettings()

    def tests() -> Iterator[Evaluated]:
        for number, file in enumerate(files, 1):
            if len(files) > 1:
                tell(say("report-progress", number=number, total=len(files), path=str(file)))
            # Where there are tables too, the plan is meant for them, not for the records.
            yield from _named(
                evaluation.all_tests(file, None if file in records and tables else plan), tables > 1
            )

    tables = len(files) - len(records)
    each = tests()
    first = next(each)
    chosen = {**first.plan.report.model_dump(), **given.model_dump(exclude_unset=True), **options}
    settings = ReportSettings(**chosen)
    from loadstage.report import logo, writing

    if "logo" in options:
        picture = logo.read_logo(Path(options["logo"])) if options["logo"] else None
    else:
        picture = _logo_in_plan(
            settings, (plan if plan and given.logo else first.path).parent, tell
        )
    tested = itertools.chain([first], each)
    for warning in writing.write(tested, out, settings, picture, summary_only):
        tell(warning)


def _named(tests: list[Evaluated], shared_plan: bool) -> list[Evaluated]:
    """Tables that share a plan would share its id too, so each goes by its file's name."""
    if not shared_plan or len(tests) > 1 or is_database(tests[0].path):
        return tests
    (test,) = tests
    return [replace(test, result=test.result.model_copy(update={"id": test.path.stem}))]


def of_test(test: Evaluated, folder: Path, defaults: Mapping[str, str]) -> list[Message]:
    """Under its record's name. `defaults` are keys of [report], for what the plan leaves out."""
    stem = test.path.stem if test.path.suffix.lower() != ".pdf" else test.path.name
    again = say("report-try-again", path=test.path)
    return _write_automatically(iter([test]), folder / stem, defaults, False, again)


def of_site(records: Sequence[Path], folder: Path, defaults: Mapping[str, str]) -> list[Message]:
    tests = (evaluation.one_test(record, None) for record in records)
    return _write_automatically(
        tests, folder / "site-summary", defaults, True, say("report-records-safe")
    )


def _write_automatically(
    tests: Iterator[Evaluated],
    stem: Path,
    defaults: Mapping[str, str],
    summary: bool,
    again: Message,
) -> list[Message]:
    """Says where the report is, or why there is none. It never raises, since a test has ended."""
    lines: list[Message] = []
    try:
        from loadstage.report import writing

        names = (f"{stem}{f'-{n}' if n > 1 else ''}.pdf" for n in range(1, 1000))
        out = next(filter(seal.is_replaceable, map(Path, names)))
        first = next(tests)
        own = first.plan.report.model_dump(exclude_defaults=True)
        settings = ReportSettings(**{**defaults, **own})
        picture = _logo_in_plan(settings, first.path.parent, lines.append)
        lines += writing.write(itertools.chain([first], tests), out, settings, picture, summary)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic inside Typst is no Exception
        cause = error.message if isinstance(error, InputError) else f"{error!r}."
        return [say("report-not-written", cause=cause, again=again)]
    return [say(WRITTEN, path=out), *lines]


def _logo_in_plan(
    settings: ReportSettings, folder: Path, tell: Callable[[Message], None]
) -> "Logo | None":
    """The logo may have moved since the test was run, so a missing one is only a warning."""
    from loadstage.report.logo import read_logo

    if not settings.logo:
        return None
    places = (folder / settings.logo, folder / re.split(r"[\\/]", settings.logo)[-1])
    try:
        return read_logo(next(filter(os.path.isfile, places), places[0]))
    except InputError as error:
        tell(say("report-without-logo", cause=error.message))
        return None

"""The commands that look at a finished test, or hand its readings to other programs."""

from pathlib import Path
from typing import Annotated

import typer

from loadstage.cli.output import Json, Language, Units, print_lines, print_result, speaking
from loadstage.errors import InputError
from loadstage.messages import say

File = Annotated[Path, typer.Argument(help="A record, or a table of readings.")]
FollowedPlan = Annotated[Path | None, typer.Option(help="The plan that a table followed.")]


def evaluate(
    file: File,
    plan: FollowedPlan = None,
    language: Language = None,
    units: Units = None,
    as_json: Json = False,
) -> None:
    """Give the result of a record or of a table of readings."""
    from loadstage import evaluation

    with speaking(language, units, plan) as voice:
        test = evaluation.one_test(file, plan)
        voice.follow(test.plan.report)
        print_result(test.result, as_json, voice.words)


def report(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Records, or tables of readings.")
    ],
    out: Annotated[Path, typer.Option(metavar="X.pdf", help="The report.")],
    plan: Annotated[Path | None, typer.Option(help="The plan that the tables followed.")] = None,
    company: Annotated[str | None, typer.Option(help="Whose report it is.")] = None,
    logo: Annotated[str | None, typer.Option(metavar="PICTURE", help="PNG, JPEG or SVG.")] = None,
    project: Annotated[str | None, typer.Option(help="The site or the job.")] = None,
    language: Language = None,
    units: Units = None,
    summary_only: Annotated[
        bool, typer.Option("--summary-only", help="Leave out each test's own pages.")
    ] = False,
) -> None:
    """Write a test's report as a PDF. Several tests get a site summary too."""
    from loadstage.report import requests

    given = {"company": company, "logo": logo, "project": project}
    options = {key: value for key, value in given.items() if value is not None}
    with speaking(language, units, plan) as voice:
        requests.of_files(files, plan, out, options | voice.options, summary_only, voice.tell)
        voice.print(say("report-written", path=out))


def export(
    file: File,
    out: Annotated[Path, typer.Option(metavar="X", help="A new .csv, .xlsx or .ags file.")],
    plan: FollowedPlan = None,
    language: Language = None,
    units: Units = None,
) -> None:
    """Write a test's readings as CSV, XLSX or AGS4, always in kN, mm and s."""
    from loadstage import evaluation, exports

    with speaking(language, units, plan) as voice:
        exports.check_place(out)
        test = evaluation.one_test(file, plan)
        voice.follow(test.plan.report)
        exports.write(test, out)
        voice.print(say("export-written", path=out))
        if voice.words.converts:
            voice.tell(say("export-keeps-units"))


def verify(record: Path) -> None:
    """Check that a record is whole, and replay every decision."""
    from loadstage.record import verification

    found = verification.verify(record)
    print_lines(
        [
            f"{record} is whole: {found.scans} scans, and {found.reproduced} of "
            f"{found.decisions} decisions reproduced.",
            *(note.text for note in found.notes),
            f"SHA-256 digest: {found.digest}",
        ]
    )


def recover(
    files: Annotated[list[Path], typer.Argument(help="The logger's card, or its LOG….LSC files.")],
    out: Annotated[Path | None, typer.Option(metavar="RECORD", help="The new record.")] = None,
    test: Annotated[int | None, typer.Option(help="Which, where there are several.")] = None,
) -> None:
    """Make a record from the logger's card. Without --out, list the tests on it."""
    from loadstage import evaluation
    from loadstage.record import recovery
    from loadstage.record.card import log_files

    logs = log_files(files)
    tests = recovery.tests_on(logs)
    if not tests:
        raise InputError(say("card-without-test", path=str(logs[0])))
    listed = [
        f"{number:3}  {found.header.started_utc[:16].replace('T', ' ')} UTC  {found.header.plan.id}"
        for number, found in enumerate(tests, 1)
    ]
    if out is None:
        print_lines([*listed, "", say("card-how-to-recover").text])
        return
    if not 1 <= (test or (len(tests) == 1)) <= len(tests):
        raise InputError(say("card-choose-test", tests="\n".join(listed)))
    recovery.recover(logs, tests[(test or 1) - 1], out)
    recovered = evaluation.one_test(out, None)
    print_result(recovered.result, False, recovered.plan.report.reader(typeset=False))

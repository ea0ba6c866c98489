"""The command that hands a test's readings to other programs."""

from pathlib import Path
from typing import Annotated

import typer

from loadstage.cli.voice import Language, Units, speaking
from loadstage.messages import say


def export(
    file: Annotated[Path, typer.Argument(help="A record, or a table of readings.")],
    out: Annotated[Path, typer.Option(metavar="X", help="A new .csv, .xlsx or .ags file.")],
    plan: Annotated[Path | None, typer.Option(help="The plan that a table followed.")] = None,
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

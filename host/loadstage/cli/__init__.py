"""The command line. Each command imports what it needs when it runs, so `--help` stays quick."""

import gc
import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from loadstage.cli import logger, planning, results, testing
from loadstage.cli.output import Voice
from loadstage.version import VERSION

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in (
    testing.demo,
    planning.new,
    planning.procedures,
    planning.check,
    testing.run,
    testing.resume,
    results.evaluate,
    results.report,
    results.export,
    results.verify,
    testing.simulate,
    results.recover,
    logger.ports,
    logger.deploy,
    logger.self_test,
    logger.calibrate,
    logger.dump,
):
    app.command()(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"loadstage {VERSION}")
        raise typer.Exit


@app.callback(invoke_without_command=True)
def _options(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Static load tests on piles, ground anchors and plates. With no command: the console."""
    if context.invoked_subcommand is None:
        if testing.has_terminal():
            from loadstage.cli import driving

            driving.open_console(Path())
        else:
            print(context.get_help())


def main(arguments: list[str] | None = None) -> None:
    gc.set_threshold(20_000)  # the default spends a tenth of a long table's time on collecting
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe cannot take every character
    with Voice().telling():
        app(arguments, prog_name="loadstage")

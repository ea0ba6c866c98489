"""The commands for before a test."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from loadstage.cli.output import Json, Language, Units, print_json, print_lines, speaking
from loadstage.errors import InputError
from loadstage.messages import ENGLISH, say
from loadstage.saving import unwritable
from loadstage.text import file_stem

if TYPE_CHECKING:
    from loadstage.plan.template import Blank

RigFile = Annotated[Path | None, typer.Option(help="The rig file, if the plan names none.")]


def check(
    plan: Path,
    rig: RigFile = None,
    language: Language = None,
    units: Units = None,
    as_json: Json = False,
) -> None:
    """Show a plan's stages, least duration and limits, or what is wrong."""
    from loadstage.plan import overview

    with speaking(language, units, plan) as voice:
        found = overview.of_plan(plan, rig)
        if as_json:
            print_json(found.as_json())
        else:
            print_lines(found.lines(voice.words))


def procedures(
    name: Annotated[str | None, typer.Argument(help="Show this one's settings.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Copy its file here, to change it.")
    ] = None,
) -> None:
    """List the built-in procedures, or show one."""
    from loadstage.plan import overview, procedure

    if name is None:
        if out:
            raise InputError(say("out-needs-procedure"))
        print_lines(overview.procedure_list(ENGLISH))
        return
    path = procedure.find(name, Path(), "procedures")
    lines = overview.procedure_lines(name, procedure.read(path), ENGLISH)
    if out:
        if out.suffix.lower() != ".toml":
            raise InputError(say("out-needs-toml", out=str(out)))
        _write_new(out, path.read_text(encoding="utf-8"))
        lines = [say("procedure-copied", path=out, name=out.name).text]
    print_lines(lines)


def new(
    procedure: Annotated[str | None, typer.Option(help="See loadstage procedures.")] = None,
    id_: Annotated[str | None, typer.Option("--id", help="The element's name.")] = None,
    test_load: Annotated[str | None, typer.Option(help='Such as "400 kN".')] = None,
    set_: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A setting, or a figure of the element."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="The new plan. Default: ID.toml.")
    ] = None,
) -> None:
    """Write a commented plan from a procedure. It asks, unless options give the answers."""
    from loadstage.plan import overview, template

    asking = sys.stdin.isatty() and not (procedure and id_ and test_load)
    if procedure is None and asking:
        print_lines(overview.procedure_list(ENGLISH))
        procedure = typer.prompt("\nProcedure")
    if procedure is None:
        raise InputError(say("procedure-not-named"))
    answers = {key: value for key, value in (("id", id_), ("test_load", test_load)) if value}
    for pair in set_ or []:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(say("set-without-value", pair=pair))
        answers[key.strip()] = value.strip()
    if out:
        answers.setdefault("id", out.stem)
    form = template.Form(procedure, out.parent if out else Path())
    if asking:
        for blank in form.blanks:
            if blank.key not in answers and (answer := _ask(blank)):
                answers[blank.key] = answer
    text = form.written(answers)
    out = out or Path(f"{file_stem(answers['id'])}.toml")
    _write_new(out, text)
    found = overview.of_plan(out, None)
    words = found.plan.report.reader(typeset=False)
    print_lines([words("{} is written.", out), "", *found.lines(words)])


def _ask(blank: "Blank") -> str:
    """Asks until the answer will do, so that one slip does not cost the earlier answers."""
    while True:
        answer: str = typer.prompt(
            blank.prompt.text, default=None if blank.needed else "", show_default=False
        )
        try:
            blank.check(answer.strip())
        except ValueError as error:
            print_lines([f"  {error}"])
        else:
            return answer.strip()


def _write_new(path: Path, text: str) -> None:
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(say("plan-exists", path=path)) from None
    except OSError as error:
        raise unwritable(path, error, say("name-another-place")) from None

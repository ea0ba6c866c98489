"""Writes a plan from a procedure, by a form."""

from pathlib import Path

from loadstage.console.dialogs import Choose, Field, Form
from loadstage.console.shell import Shell
from loadstage.errors import InputError, Invalid
from loadstage.messages import say
from loadstage.plan import procedure, template
from loadstage.site import folder
from loadstage.text import file_stem


async def new_plan(app: Shell, place: Path) -> Path | None:
    own = {path.name: path for path in folder.files_with("procedure", place)}
    paths = own | procedure.built_in()
    titles = [app.words(procedure.read(path).procedure.title) for path in paths.values()]
    chosen = await app.ask(Choose(app.words("Which procedure?"), titles))
    if chosen is None:
        return None
    name = list(paths)[chosen]
    blanks = template.Form(str(paths[name]) if name.endswith(".toml") else name, place)
    rigs = folder.files_with("logger", place)

    def saved(answers: dict[str, str]) -> Path:
        for blank in blanks.blanks:
            if blank.needed and not answers[blank.key]:
                raise InputError(say("form-needs", key=blank.key, example=blank.example))
            try:
                blank.check(answers[blank.key])
            except Invalid as error:
                raise InputError(say("form-refuses", key=blank.key, why=error.message)) from None
        text = blanks.written({key: answer for key, answer in answers.items() if answer})
        path = place / f"{file_stem(answers['id'])}.toml"
        if path.exists():
            raise InputError(say("form-id-taken", name=path.name))
        folder.save(path, text)
        return path

    fields = [
        Field(
            blank.key,
            f"{blank.key}{' *' * blank.needed}: {app.words.say(blank.about)}",
            rigs[0].name if blank.key == "rig" and rigs else "",
            app.words("{} (the default)", blank.example) if blank.default else blank.example,
        )
        for blank in blanks.blanks
    ]
    path: Path | None = await app.ask(
        Form(app.words("{}. * is needed.", titles[chosen]), fields, saved)
    )
    return path

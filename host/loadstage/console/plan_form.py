"""Writes a plan from a procedure, by a form."""

from pathlib import Path

from textual.app import App

from loadstage.console.dialogs import Choose, Field, Form
from loadstage.plan import procedure, template
from loadstage.site import folder
from loadstage.text import file_stem


async def new_plan(app: App[None], place: Path) -> Path | None:
    paths = {
        path.name: path for path in folder.files_with("procedure", place)
    } | procedure.built_in()
    titles = [procedure.read(path).procedure.title for path in paths.values()]
    chosen = await app.push_screen_wait(Choose("Which procedure?", titles))
    if chosen is None:
        return None
    name = list(paths)[chosen]
    blanks = template.Form(str(paths[name]) if name.endswith(".toml") else name, place)
    rigs = folder.files_with("logger", place)

    def saved(answers: dict[str, str]) -> Path:
        for blank in blanks.blanks:
            if blank.needed and not answers[blank.key]:
                raise ValueError(f"{blank.key} is needed, such as {blank.example}.")
            try:
                blank.check(answers[blank.key])
            except ValueError as error:
                raise ValueError(f"{blank.key}: {error}") from None
        text = blanks.written({key: answer for key, answer in answers.items() if answer})
        path = place / f"{file_stem(answers['id'])}.toml"
        if path.exists():
            raise ValueError(f"{path.name} already exists. Give another id.")
        folder.save(path, text)
        return path

    fields = [
        Field(
            blank.key,
            f"{blank.key}{' *' * blank.needed}: {blank.about.text}",
            rigs[0].name if blank.key == "rig" and rigs else "",
            blank.example + " (the default)" * blank.default,
        )
        for blank in blanks.blanks
    ]
    path: Path | None = await app.push_screen_wait(
        Form(f"{titles[chosen]}. * is needed.", fields, saved)
    )
    return path

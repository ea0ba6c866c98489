"""Reports from the console: whose they are, and one for the whole site."""

import asyncio
from pathlib import Path

from loadstage.console.dialogs import Field, Form, Page
from loadstage.console.shell import Shell
from loadstage.errors import InputError
from loadstage.messages import say
from loadstage.plan.document import validated
from loadstage.plan.fields import Scope
from loadstage.plan.report import ReportSettings
from loadstage.record.peek import records_in
from loadstage.report import requests

_FIELDS = (
    ("company", "Company", "Ground Works Ltd"),
    ("logo", "Logo: a PNG, JPEG or SVG file", "logo.png"),
    ("language", "Language: en or de", "de"),
)


async def set_letterhead(app: Shell, place: Path) -> None:
    def accept(answers: dict[str, str]) -> dict[str, str]:
        given = {key: value for key, value in answers.items() if value}
        validated(ReportSettings, dict(given), say("this-form"), Scope())
        if "logo" in given:
            from loadstage.report.logo import read_logo

            # Windows puts a copied path in quotes. It is kept whole, to serve at the next site.
            path = (place / given["logo"].strip('"')).absolute()
            read_logo(path)
            given["logo"] = str(path)
        return given

    kept = app.preferences.letterhead
    fields = [
        Field(key, app.words(label), kept.get(key, ""), example) for key, label, example in _FIELDS
    ]
    title = app.words("For every report from this laptop, unless its plan says otherwise")
    if (given := await app.ask(Form(title, fields, accept))) is not None:
        app.preferences.letterhead = given
        app.preferences.write(app.bench.preferences)


async def summarise_site(app: Shell, place: Path) -> None:
    records = [record.path for record in reversed(records_in(place))]
    if not records:
        raise InputError(say("no-test-yet"))
    lines = await asyncio.to_thread(requests.of_site, records, place, app.report_defaults)
    await app.ask(Page(app.words("Site summary"), "\n".join(map(app.words.say, lines))))

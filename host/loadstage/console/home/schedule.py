"""A site's schedule: which elements are done, and which is to be tested next."""

import asyncio
from pathlib import Path

from loadstage.console.dialogs import Choose
from loadstage.console.shell import Shell
from loadstage.errors import InputError
from loadstage.evaluation import evaluate
from loadstage.messages import say
from loadstage.record.peek import records_in
from loadstage.site import folder


async def pick_from_schedule(
    app: Shell, place: Path, verdicts: dict[Path, str]
) -> dict[str, str] | None:
    """Returns the chosen row. `verdicts` keeps those of the records that were judged already."""
    words = app.words
    tables = sorted(p for p in place.iterdir() if p.suffix.lower() in (".csv", ".tsv", ".txt"))
    if not tables:
        raise InputError(say("no-schedule-here"))
    which = Choose(words("Which table?"), [path.name for path in tables])
    if (chosen := await app.ask(which) if tables[1:] else 0) is None:
        return None
    name, (rows, unused) = tables[chosen].name, folder.read_schedule(tables[chosen])
    if not rows:
        raise InputError(say("schedule-lists-nothing", name=name))
    latest = {record.id: record for record in reversed(records_in(place))}
    labels, to_do = [], []
    for number, row in enumerate(rows):
        record = latest.get(row["id"])
        if record and record.finished:
            if record.path not in verdicts:
                verdicts[record.path] = (await asyncio.to_thread(evaluate, record.path)).verdict
            state = words.say(say(f"schedule-{verdicts[record.path]}"))
        else:
            state = words("interrupted" if record else "to do")
            to_do.append(number)
        labels.append(f"{row['id']:16}{row.get('test_load', ''):>12}   {state}")
    title = words("{}: {} of {} done", name, len(rows) - len(to_do), len(rows))
    if unused:
        title += "\n" + words("Not used: {}", ", ".join(unused))
    chosen = await app.ask(Choose(title, labels, min(to_do, default=0)))
    return None if chosen is None else rows[chosen]

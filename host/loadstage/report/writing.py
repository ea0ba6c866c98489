"""From evaluated tests to a report on disk."""

from collections.abc import Iterable
from pathlib import Path

from loadstage.evaluation import Evaluated
from loadstage.messages import Message, say
from loadstage.plan.report import ReportSettings
from loadstage.report import seal
from loadstage.report.blocks import Part
from loadstage.report.logo import Logo
from loadstage.report.pdf import Typesetter
from loadstage.report.sections import (
    capacity,
    creep,
    curves,
    cycles,
    events,
    front,
    holds,
    lateral,
    plate,
    provenance,
    transfer,
)
from loadstage.report.site import summary
from loadstage.report.site.comparison import Entry
from loadstage.report.subject import Subject

_SECTIONS = (
    front.overflow,
    plate.moduli,
    curves.course,
    creep.creep,
    cycles.cycles,
    capacity.capacity,
    transfer.transfer,
    lateral.lateral,
    holds.decisions,
    holds.readings,
    curves.channels,
    events.events,
    provenance.calibrations,
    provenance.notes,
    provenance.source,
)


def pages_of(test: Subject, project: str) -> Part:
    words, result = test.words, test.result
    stamp = words("SIMULATED TEST: these readings were not measured") if result.simulated else ""
    first = front.front(test, project)
    footer = " · ".join(filter(None, (first.title, project, test.evidence.digest[:12])))
    return Part(stamp, footer, first, [block for of in _SECTIONS for block in of(test)])


def write(
    tests: Iterable[Evaluated],
    out: Path,
    settings: ReportSettings,
    logo: Logo | None = None,
    summary_only: bool = False,
) -> list[Message]:
    """Several tests get a summary first. Returns what the user should be warned of."""
    words = settings.reader()
    typesetter = Typesetter(words, settings.company, logo)
    entries, parts = [], []
    title = ""
    for test in tests:
        subject = Subject(test, words)
        entries.append(Entry.of(subject))
        title = subject.title
        if not summary_only:
            parts.append(typesetter.drawn(pages_of(subject, settings.project)))
    if summary_only or len(entries) > 1:
        first = summary.summary(entries, words, settings.project)
        parts.insert(0, typesetter.drawn(first))
        title = first.footer
    seal.save(typesetter.pdf(title, parts), out)
    warnings = []
    if typesetter.unprintable:
        warnings.append(say("report-lacks-font", characters=typesetter.unprintable[:20]))
    if words.untranslated and (words.language != "en" or words.converts):
        stays = "report-stays-english" if words.language != "en" else "report-stays-metric"
        warnings.append(say(stays, text=words.untranslated[0][:80]))
    return warnings

"""What the figures rest on: calibrations, assumptions, unconfirmed figures, and the source."""

import datetime
from itertools import groupby

import numpy as np

from loadstage.plan.channel import Channel
from loadstage.report.blocks import Block, Bullets, Cell, Facts, Heading, Paragraph, Table
from loadstage.report.sections.events import listed
from loadstage.report.subject import Subject
from loadstage.version import VERSION

_ROLES = {"pressure": "jack pressure", "reference": "reference beam"}  # the rest go by their keys
_MOST_ALIKE = 3
# Notes that the table of capacities or the list of unconfirmed figures makes needless.
_SAID_ELSEWHERE = (
    "capacities-missing",
    "capacities-extrapolated",
    "capacities-for-piles",
    "plan-unconfirmed",
)


def overdue(test: Subject) -> list[Channel]:
    """On the day of the test."""
    rig, started = test.evidence.rig, test.evidence.started
    if not (rig and started):
        return []
    day = datetime.date.fromisoformat(started[:10])
    return [c for c in rig.channels if c.calibration and (c.calibration.due or day) < day]


def calibrations(test: Subject) -> list[Block]:
    words, rig = test.words, test.evidence.rig
    blocks: list[Block] = [Heading(words("Instruments and calibrations"))]
    if rig is None:
        told = words("The readings did not come from a loadstage logger: attach the certificates.")
        return [*blocks, Paragraph(told)]
    late = overdue(test)
    rows: list[list[str | Cell]] = []
    for about, alike in groupby(rig.channels, lambda channel: _about(test, channel, late)):
        channels = list(alike)
        # A row of strain gauges that differ in nothing but their names needs one line.
        for run in [channels] if len(channels) > _MOST_ALIKE else [[c] for c in channels]:
            ends = run[:: max(len(run) - 1, 1)]
            names, inputs = (" … ".join(getattr(c, key) for c in ends) for key in ("name", "input"))
            rows.append([names + f" ({len(run)})" * (len(run) > 1), inputs, *about])
    for computed in rig.computed:
        terms = (
            f"{'−' if weight < 0 else '+'} "
            + f"{words.number(abs(weight), '', 4, trim=True)} × " * (abs(weight) != 1)
            + name
            for name, weight in computed.terms
        )
        formula = " ".join(terms).removeprefix("+ ")
        rows.append([computed.name, "–", words("computed"), formula, "–", "–"])
    head = ["Channel", "Input", "Measures", "Calibration", "Certificate", "Due"]
    told = words(
        "Logger {}, one scan every {} s. Jack up to {}.",
        rig.logger.serial,
        words.number(rig.logger.scan_period_s, "", 3, trim=True),
        words.quantity(rig.jack.max_load_kN, "kN", 0),
    )
    return [*blocks, Paragraph(told, "quiet"), Table("wllwwl", [*map(words, head)], rows)]


def _about(test: Subject, channel: Channel, late: list[Channel]) -> list[str | Cell]:
    words, calibration = test.words, channel.calibration
    due = words.date(calibration.due) if calibration and calibration.due else "–"
    return [
        words(_ROLES.get(channel.role, channel.role)),
        _conversion(test, channel),
        (calibration and calibration.certificate) or "–",
        Cell(words("{}, overdue", due), "bad") if channel in late else due,
    ]


def _conversion(test: Subject, channel: Channel) -> str:
    words, calibration = test.words, channel.calibration
    if calibration is None:
        factor = channel.bridge and channel.bridge.gauge_factor
        if factor:
            return words("gauge factor {}", words.number(factor, "", 3, trim=True))
        return words("read directly")
    signals = np.array(calibration.signals)
    if calibration.signal_unit == "digits":
        signals = np.sqrt(1000 * signals)
    values, unit = calibration.value(signals), calibration.value_unit
    ends = words.number(values.min(), unit, 1, True), words.quantity(values.max(), unit, 1, True)
    if calibration.coefficients:
        return words("polynomial, {} to {}", *ends)
    return words("{} points, {} to {}", len(signals), *ends)


def notes(test: Subject) -> list[Block]:
    words, plan = test.words, test.plan
    events = [event.message for event in listed(test)]
    rest = dict.fromkeys(
        words.say(note)
        for note in test.result.further_notes
        if note.id not in _SAID_ELSEWHERE
        and (note.values["text"] if note.id == "at-stage" else note) not in events
    )
    blocks: list[Block] = []
    if rest:
        blocks += [Heading(words("Notes and assumptions")), Bullets([*rest])]
    if plan.unconfirmed:
        told = words("These were not confirmed against the standard. Check them against your copy.")
        blocks += [Heading(words("Unconfirmed procedure figures")), Paragraph(told, "quiet")]
        blocks.append(Bullets([*map(words, plan.unconfirmed)]))
    return blocks


def source(test: Subject) -> list[Block]:
    words, digest = test.words, test.evidence.digest
    rows: list[tuple[str, str | Cell]] = [
        (words("File"), test.path.name),
        (words("Readings"), str(len(test.series.times_s))),
        (words("Evaluated with"), f"loadstage {VERSION}"),
    ]
    rows += [(words("SHA-256 digest"), Cell(digest, "code"))] if digest else []
    return [Heading(words("Source")), Facts("", rows)]

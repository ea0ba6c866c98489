"""Page one: the element, the verdict, the criteria, the main plot, and room to sign."""

from collections import Counter
from collections.abc import Sequence

from loadstage.analysis.result import Check
from loadstage.messages import Reader
from loadstage.messages.figures import decimals_for
from loadstage.plan import procedure
from loadstage.report.blocks import (
    Block,
    Bullets,
    Cell,
    Charts,
    Facts,
    Front,
    Heading,
    Paragraph,
    Table,
)
from loadstage.report.figures import element_figures, result_figures
from loadstage.report.sections import curves, events, plate, provenance
from loadstage.report.subject import Subject

_MOST_CHECKS, _MOST_FACTS = 9, 12
_MOST_WARNINGS = 4
_LONGEST_REASON, _LINE_CHARACTERS = 520, 100
_CHART_MM, _ROW_MM, _LEAST_CHART_MM = 190.0, 4.5, 50.0
_LETTER_SHORTER_MM = 18.0


def front(test: Subject, project: str) -> Front:
    words, result = test.words, test.result
    about = [(words("Project"), project), *_test_facts(test), *element_figures(test.plan, words)]
    facts = [
        Facts(words("Test and element"), [row for row in about if row[1]][:_MOST_FACTS]),
        Facts(words("Results"), result_figures(result, words, test.MPa_per_kN)[:_MOST_FACTS]),
    ]
    blocks: list[Block] = []
    checks = result.checks
    if len(checks) > _MOST_CHECKS:
        checks = sorted(checks, key=lambda check: (False, None, True).index(check.passed))
    if checks:
        blocks.append(_criteria(checks[:_MOST_CHECKS], words))
    if any(check.estimated is not None for check in checks[:_MOST_CHECKS]):
        told = words(
            "The value follows the criterion’s own formula. "
            "The estimate takes out load changes and noise."
        )
        blocks.append(Paragraph(told, "quiet"))
    if len(checks) > _MOST_CHECKS:
        blocks.append(Paragraph(words("All {} criteria are on the next page.", len(checks))))
    blocks.append(_cautions(test))
    rows = max(len(each.rows) for each in facts) + min(len(checks), _MOST_CHECKS) + 3 * bool(checks)
    warnings = [f"{words('Warning')}: {words.say(each.message)}" for each in result.warnings]
    if len(warnings) > _MOST_WARNINGS:
        more = words("All {} warnings are on the next page.", len(warnings))
        warnings = [*warnings[: _MOST_WARNINGS - 1], more]
    rows += sum(1 + len(text) // _LINE_CHARACTERS for text in (*warnings, _reason(test))) - 1
    height_mm = _CHART_MM - _ROW_MM * rows - _LETTER_SHORTER_MM * words.imperial
    chart = plate.fitted_chart(test) or curves.load_displacement(test)
    return Front(
        test.title,
        _procedure(test),
        test.verdict,
        _reason(test),
        facts,
        blocks,
        Charts([chart], height_mm=max(height_mm, _LEAST_CHART_MM)),
        [words("Tested by"), words("Checked by")],
        words("Name, date, signature"),
        warnings,
    )


def overflow(test: Subject) -> list[Block]:
    words, result = test.words, test.result
    blocks: list[Block] = []
    if len(result.warnings) > _MOST_WARNINGS:
        listed = [words.say(warning.message) for warning in result.warnings]
        blocks += [Heading(words("Warnings")), Bullets(listed)]
    if len(result.checks) > _MOST_CHECKS:
        blocks += [Heading(words("Criteria")), _criteria(result.checks, words)]
    return blocks


def _procedure(test: Subject) -> str:
    name = test.plan.procedure
    if path := procedure.built_in().get(name or ""):
        return test.words(procedure.read(path).procedure.title)
    if name:
        return test.words("Procedure {}", name)
    return test.words("Stages and rules from the plan" if test.plan.stages else "Stages as found")


def _reason(test: Subject) -> str:
    """Where many criteria failed, the table below says it better."""
    result, words = test.result, test.words
    reason = words.say(*result.reasons)
    if len(reason) <= _LONGEST_REASON:
        return reason
    doubts = [said for said in result.reasons if said.id not in ("check-failed", "not-decided")]
    counts = Counter(check.passed for check in result.checks)
    tally = len(result.checks), counts[False], counts[None]
    told = words("Of {} criteria, {} failed and {} undecided.", *tally)
    return f"{words.say(*doubts)} {told}".lstrip()


def _test_facts(test: Subject) -> list[tuple[str, str]]:
    words, times_s = test.words, test.series.times_s
    lasted_s = times_s[-1] - times_s[0] if test.evidence.timed and len(times_s) else None
    return [
        (words("Begun"), words.date(test.evidence.started)),
        (words("Duration"), words.duration(lasted_s)),
        (words("Test load"), words.load(test.plan.test_load_kN)),
    ]


def _criteria(checks: Sequence[Check], words: Reader) -> Table:
    outcomes = {
        True: Cell(words("met"), "good"),
        False: Cell(words("not met"), "bad"),
        None: Cell(words("undecided"), "doubt"),
    }
    rows: list[list[str | Cell]] = []
    for check in checks:
        places = check_places(check)
        name = words.say(check.message)
        estimated = words.estimate(check.estimated, check.interval, check.unit, places)
        estimated += f"\N{NO-BREAK SPACE}{words.unit(check.unit)}" if estimated else ""
        sign = "≥" if check.at_least else "≤"
        value = words.quantity(check.value, check.unit, places) or "–"
        limit = f"{sign} {words.quantity(check.limit, check.unit, places, trim=True)}"
        rows.append([name[:1].upper() + name[1:], value, estimated, limit, outcomes[check.passed]])
    head = ["Criterion", "Value", "Estimated", "Limit", "Outcome"]
    return Table("wrrrl", [*map(words, head)], rows).without_empty_columns()


def check_places(check: Check) -> int:
    """More where a value that fails would otherwise look equal to its limit."""
    limit = check.limit or 0.0
    places = 1 if check.unit in ("%", "MPa") else decimals_for(limit) + (limit < 1)
    while check.passed is False and places < 6 and round((check.value or 0) - limit, places) == 0:
        places += 1
    return places


def _cautions(test: Subject) -> Paragraph:
    words = test.words
    counts = Counter[str](event.kind for event in events.listed(test))
    counts["calibration"] = len(provenance.overdue(test))
    counts["unconfirmed"] = len(test.plan.unconfirmed)
    counts["wild"] = len(test.evidence.dropped)
    names = {
        "wild": "wild readings left out",
        "gap": "gaps in the readings",
        "incident": "alarms and incidents",
        "warning": "remarks during the holds",
        "crew": "crew’s overrides and notes",
        "calibration": "calibrations overdue",
        "unconfirmed": "unconfirmed procedure figures",
    }
    found = [f"{words(name)} ({counts[kind]})" for kind, name in names.items() if counts[kind]]
    if not found and test.result.warnings:
        return Paragraph(words("Read the warnings above before signing."), "doubt")
    if not found:
        return Paragraph(words("No gap, alarm, warning or override is on record."))
    return Paragraph(words("Read before signing: {}.", ", ".join(found)), "doubt")

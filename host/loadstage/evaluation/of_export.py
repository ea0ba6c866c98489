"""The evidence in loadstage's own CSV or XLSX export. Its holds are judged anew."""

from dataclasses import replace

import numpy as np

from loadstage.analysis.evidence import Evidence, Incident
from loadstage.engine.events import Decision
from loadstage.evaluation import judging
from loadstage.kinds.summary import summarise
from loadstage.measuring.screening import screen
from loadstage.measuring.series import Floats
from loadstage.messages import say
from loadstage.plan.model import Plan
from loadstage.tables.formats import own_export
from loadstage.tables.formats.own_export import About
from loadstage.tables.formats.sheet import Sheet
from loadstage.tables.stages import naming, plateaus
from loadstage.tables.stages import spans as stages
from loadstage.tables.stages.spans import Span


def read_test(sheet: Sheet, about: About, given: Plan, digest: str) -> tuple[Plan, Evidence]:
    plan = _plan(about.plan, given)
    table, numbers = own_export.read(sheet, about, given.readings.decimal)
    timed = table.times_s is not None
    series, usable = judging.series_of(table)
    after_gaps = (np.flatnonzero(np.diff(usable) > 1) + 1).tolist()
    screened = screen(series, plan)
    times_s = series.times_s if timed else None
    spans = _spans(about, plan, screened.loads_kN, numbers[usable], times_s)
    decisions = judging.judged(plan, screened, spans, after_gaps, timed, about.datum_mm)
    for time_s, kind, reason in about.choices:
        choice = Decision.saying(time_s, kind, None, about.message(reason))
        later = (n for n, d in enumerate(decisions) if (d.time_s, d.kind) >= (time_s, "hold-"))
        decisions.insert(next(later, len(decisions)), choice)
    evidence = Evidence(
        decisions,
        screened.series,
        table.notes,
        screened=screened,
        datum_mm=about.datum_mm,
        finished=about.finished,
        timed=timed,
        simulated=about.simulated,
        rig=about.rig,
        incidents=[Incident(time_s, about.message(text)) for time_s, text in about.incidents],
        started=about.started,
        digest=digest,
    )
    same = summarise(plan, evidence).verdict == about.verdict
    wording = "exported" if same else "exported-verdict"
    told = say(wording, digest=about.digest, verdict=about.verdict)
    return plan, replace(evidence, notes=[*table.notes, told])


def _plan(own: Plan, given: Plan) -> Plan:
    """A plan with stages takes the place of the export's own. One without adds to it."""
    if given.stages:
        return given
    empty = Plan(id=given.id)
    changes = {key: value for key, value in given if value != getattr(empty, key)}
    stated = {key: value for key, value in given.element if value != getattr(empty.element, key)}
    return own.model_copy(update={**changes, "element": own.element.model_copy(update=stated)})


def _spans(
    about: About, plan: Plan, loads_kN: Floats, numbers: Floats, times_s: Floats | None
) -> list[Span]:
    rows = np.flatnonzero(~np.isnan(numbers))
    parts = np.split(rows, np.flatnonzero(np.diff(numbers[rows])) + 1) if len(rows) else []
    holds = [about.holds[int(numbers[part[0]]) - 1] for part in parts]
    found = plateaus.of_runs([(int(part[0]), int(part[-1])) for part in parts], loads_kN)
    indices = [hold.index for hold in holds]
    if plan.stages != about.plan.stages or any((n or 0) >= len(plan.stages) for n in indices):
        indices = [*map(naming.named(found, times_s, plan).get, range(len(found)))]
    spans: list[Span] = []
    for plateau, hold, index in zip(found, holds, indices, strict=True):
        stage = stages.unplanned(plateau.load_kN)
        if index is not None and times_s is not None:
            stage = stages.as_held(plan.stages[index], plateau, spans)
        spans.append(Span(plateau.first, None, plateau.last, stage, index, hold.start_s))
    return spans

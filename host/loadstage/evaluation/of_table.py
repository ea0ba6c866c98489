"""A table's evidence. The load says when each hold began and ended; the engine judges it."""

import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from loadstage.analysis.evidence import Evidence
from loadstage.analysis.result import Caution
from loadstage.evaluation import judging, of_export
from loadstage.measuring.knots import LOGGED_SPACING_S, is_logged
from loadstage.measuring.screening import screen
from loadstage.measuring.series import Gap
from loadstage.messages import Message, say
from loadstage.plan.model import Plan
from loadstage.tables import files
from loadstage.tables.formats import own_export
from loadstage.tables.formats.workbook import open_sheets
from loadstage.tables.stages import gaps
from loadstage.tables.stages import spans as stages
from loadstage.tables.stages.spans import Span
from loadstage.tables.table import Table


def read_tests(path: Path, plan: Plan) -> list[tuple[Plan, Evidence]]:
    """Most files hold one test. The plan comes back with what the file adds to it."""
    sheets = open_sheets(path, plan.readings.sheet, plan.readings.encoding)
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    for sheet in sheets:
        if about := own_export.about_in(sheet):
            return [of_export.read_test(sheet, about, plan, digest)]
    return [
        (completed, _evidence(path, completed, table, digest))
        for completed, table in files.tests_in(path, sheets, plan)
    ]


def _evidence(path: Path, plan: Plan, table: Table, digest: str) -> Evidence:
    timed = table.times_s is not None
    series, usable = judging.series_of(table)
    # An empty row on a field sheet is no gap in a log.
    rows = np.diff(usable)
    by_a_logger = is_logged(series.times_s) & (np.diff(series.times_s) <= rows * LOGGED_SPACING_S)
    after_empty = np.flatnonzero((rows > 1) & by_a_logger) + 1
    after_gaps = np.union1d(after_empty, gaps.rows_after_gaps(series.times_s)).tolist()
    found = (Gap(*series.times_s[row - 1 : row + 1].tolist()) for row in after_gaps)
    series = replace(series, gaps=tuple(found))
    holds = {int(np.searchsorted(usable, row)): time_s for row, time_s in table.holds.items()}
    screened = screen(series, plan)
    spans = stages.find(series.times_s if timed else None, screened.loads_kN, plan, holds, path)
    notes = _differences(plan, spans) if timed else [say("no-times")]
    return Evidence(
        judging.judged(plan, screened, spans, after_gaps, timed),
        screened.series,
        [*table.notes, *notes],
        screened=screened,
        warnings=[Caution.saying(say("dead-gauge", gauge=name)) for name in table.dead],
        timed=timed,
        simulated=table.simulated,
        started=table.started,
        digest=digest,
    )


def _differences(plan: Plan, spans: list[Span]) -> list[Message]:
    if not plan.stages:
        return [say("stages-from-load")]
    found = {span.index for span in spans}
    missing = [
        say("numbered-stage", number=index + 1, load_kN=stage.load_kN)
        for index, stage in enumerate(plan.stages)
        if index not in found
    ]
    notes = [say("stages-not-in-table", stages=missing)] if missing else []
    extra_kN = [span.stage.load_kN for span in spans if span.index is None]
    return [*notes, say("holds-not-in-plan", loads_kN=extra_kN)] if extra_kN else notes

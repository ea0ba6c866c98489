"""A slice of the campaign of verdicts, and checks on the campaign itself.

To see one seed: python -m benchmarks.verdicts --show SEED --keep FOLDER
"""

import csv
import statistics
from types import SimpleNamespace

import pytest

import loadstage
from benchmarks.verdicts import tally
from benchmarks.verdicts.blemishes import BLEMISHES
from benchmarks.verdicts.case import TABLE, WAYS
from benchmarks.verdicts.draw import draw_case
from benchmarks.verdicts.mistakes import SEEABLE
from benchmarks.verdicts.on_paper import PaperCrew
from benchmarks.verdicts.run import run_seed
from benchmarks.verdicts.standards import STANDARDS

SLICE = range(400)


def test_failing_elements_never_pass_and_sound_ones_pass_quietly():
    tests = [run_seed(seed) for seed in SLICE]
    misses = "\n".join(tally.misses(tests))
    assert not tally.CRASH.missed(tests), misses
    assert not tally.FALSE_PASS.missed(tests), misses
    assert tally.NOT_PASSED.right_percent(tests) >= tally.LEAST_PASSING_PERCENT, misses
    assert tally.WARNED.right_percent(tests) >= tally.LEAST_QUIET_PERCENT, misses


@pytest.mark.parametrize(
    "seed", [3896, 4007, 5243, 8353, 8847, 10029, 102543, 104950, 108415, 208070, 303521]
)
def test_a_rare_pair_of_mistakes_passes_no_failing_element(seed):
    test = run_seed(seed)
    assert (test.sound, test.verdict in ("fail", "incomplete")) == (False, True), test.reason


def answering(verdict, warnings=()):
    result = SimpleNamespace(verdict=verdict, reason="", notes=[], checks=[])
    result.model_dump = lambda mode: {"warnings": list(warnings)}
    return lambda path, plan: result


@pytest.mark.parametrize(
    ("evaluate", "figure"),
    [
        (answering("pass"), tally.FALSE_PASS),
        (answering("incomplete"), tally.NOT_PASSED),
        (answering("pass", [{"code": "wolf", "text": "A wolf!", "stage": None}]), tally.WARNED),
        (lambda path, plan: 1 / 0, tally.CRASH),
    ],
    ids=["passes all", "passes none", "always warns", "crashes"],
)
def test_a_sabotaged_verdict_is_noticed(monkeypatch, evaluate, figure):
    monkeypatch.setattr(loadstage, "evaluate", evaluate)
    tests = [run_seed(seed) for seed in range(80) if draw_case(seed).way == TABLE]
    assert figure.missed(tests) == figure.counted(tests) != []


def test_a_sheet_without_flaws_shows_the_truth_to_someone_with_a_pencil(tmp_path):
    checked = set()
    for case in map(draw_case, range(3000)):
        plain = case.way == TABLE and case.clock == "minutes of the hold" and not case.german
        if not plain or case.mistakes or case.blemishes:
            continue
        with PaperCrew(case, tmp_path).work().open(encoding="utf-8") as sheet:
            rows = [[float(cell) for cell in row] for row in list(csv.reader(sheet))[1:]]
        element, span = case.element, case.standard.first_span
        top_mm = {60 * t: statistics.fmean(mm) for t, kN, *mm in rows if kN == element.test_kN}
        if case.standard.anchor:
            read_mm, true_mm = top_mm[span.from_s], element.moved_mm(span.from_s, span.to_s)
        else:
            read_mm, true_mm = statistics.fmean(rows[0][2:]), element.settled_mm(span.to_s)
        assert top_mm[span.to_s] - read_mm == pytest.approx(true_mm, rel=0.01, abs=0.02)
        checked.add(case.standard.name)
    assert checked == set(STANDARDS)


def test_the_slice_has_every_way_procedure_seeable_mistake_and_blemish():
    cases = [draw_case(seed) for seed in SLICE]
    drawn = {flaw.name for case in cases for flaw in (*case.mistakes, *case.blemishes)}
    assert {flaw.name for flaw in (*SEEABLE, *BLEMISHES)} <= drawn
    assert {(case.way, case.standard.name) for case in cases} == {
        (way, name) for way in WAYS for name in STANDARDS
    }


def test_a_seed_tells_the_same_story_each_time():
    seeds = {draw_case(seed).way: seed for seed in range(20)}
    for way in WAYS:
        first, second = run_seed(seeds[way]), run_seed(seeds[way])
        assert (first.checks, first.told) == (second.checks, second.told)

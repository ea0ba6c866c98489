"""Carries one test out, and has the product judge it."""

import tempfile
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import loadstage
from benchmarks.verdicts.case import LOGGER, TABLE, TYPED, Case
from benchmarks.verdicts.crew import Crew
from benchmarks.verdicts.draw import draw_case
from benchmarks.verdicts.logged import LoggingCrew
from benchmarks.verdicts.on_paper import PaperCrew
from benchmarks.verdicts.typed import TypingCrew

REFUSED, CRASHED = "refused", "crashed"
_CREWS: dict[str, Callable[[Case, Path], Crew]] = {
    TABLE: PaperCrew,
    TYPED: TypingCrew,
    LOGGER: LoggingCrew,
}


@dataclass
class Outcome:
    seed: int
    way: str
    procedure: str
    nature: str
    figures: str
    sound: bool
    seeable: bool
    mistakes: list[str]
    blemishes: list[str]
    verdict: str = CRASHED
    reason: str = ""
    checks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    told: list[str] = field(default_factory=list)


def run_seed(seed: int, folder: Path | None = None) -> Outcome:
    if folder is None:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            return run_seed(seed, Path(scratch))
    case = draw_case(seed)
    outcome = Outcome(
        seed,
        case.way,
        case.standard.name,
        case.nature,
        case.truth.figures,
        case.truth.sound,
        case.seeable,
        [mistake.name for mistake in case.mistakes],
        [blemish.name for blemish in case.blemishes],
    )
    try:
        _judge(case, folder, outcome)
    except loadstage.InputError as error:
        outcome.verdict, outcome.reason = REFUSED, str(error)
    except Exception:  # whatever it is, the crew would have had no result
        outcome.verdict, outcome.reason = CRASHED, traceback.format_exc()
    return outcome


def _judge(case: Case, folder: Path, outcome: Outcome) -> None:
    plan = folder / "plan.toml"
    plan.write_text(_plan(case), encoding="utf-8")
    crew = _CREWS[case.way](case, folder)
    outcome.told = crew.told
    result = loadstage.evaluate(crew.work(), plan=plan if case.way == TABLE else None)
    outcome.verdict, outcome.reason, outcome.notes = result.verdict, result.reason, [*result.notes]
    outcome.checks = [
        f"{check.name}: {check.value} {check.unit}, limit {check.limit}, passed: {check.passed}"
        for check in result.checks
    ]
    # Read from the JSON, so that a release whose results have no warnings can be measured too.
    warnings = result.model_dump(mode="json").get("warnings", [])
    outcome.warnings = [f"{warning['code']}: {warning['text']}" for warning in warnings]


def _plan(case: Case) -> str:
    tables = {
        "test": {
            "id": "T1",
            "procedure": case.standard.name,
            "test_load": f"{case.element.test_kN:g} kN",
        },
        "settings": case.standard.settings,
        "element": case.element.described,
    }
    return "\n".join(
        f"[{name}]\n" + "".join(f'{key} = "{value}"\n' for key, value in keys.items())
        for name, keys in tables.items()
    )

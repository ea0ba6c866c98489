"""What a kind of test can add to the evaluation that all tests share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from loadstage.analysis.cycles import Unloading
from loadstage.analysis.evidence import Evidence
from loadstage.analysis.first_loading import FirstLoading
from loadstage.analysis.headlines import Headline
from loadstage.analysis.result import StageResult
from loadstage.analysis.verdict.checks import Judged
from loadstage.analysis.verdict.gauge_evidence import GaugeEvidence
from loadstage.messages import Message
from loadstage.plan.model import Plan


class Analysed(NamedTuple):
    """What is known of a test before its kind is considered."""

    plan: Plan
    evidence: Evidence
    stages: Sequence[StageResult]
    curve: FirstLoading
    unloadings: Sequence[Unloading]  # before any lock-off
    locked_at: int | None  # the place of the lock-off among the stages
    following: GaugeEvidence
    failure_kN: float | None


class Added(NamedTuple):
    fields: dict[str, Any]  # of the result
    notes: Sequence[Message | None] = ()
    checks: Sequence[Judged] = ()


@dataclass(frozen=True)
class Additions:
    evaluate: Callable[[Analysed], Added] = lambda test: Added({})
    capacities: tuple[str, ...] = ()  # those read from the curve; every test gets those from creep
    figures: tuple[Headline, ...] = ()
    figures_first: bool = False  # they are what the test is for, unless the ground failed
    compared: tuple[Headline, ...] = ()  # between the tests of a site
    plots: tuple[str, ...] = ()  # which of the report's optional plots and tables it gets

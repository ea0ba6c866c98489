"""Which of a site's tests an engineer should look at first, and why."""

import math
import statistics
from collections.abc import Callable, Sequence

from loadstage.analysis.headlines import CREEP
from loadstage.analysis.result import Check, Result
from loadstage.kinds.plate import EV2, SUBGRADE
from loadstage.messages import Reader

_WEAK = 0.75  # of the median
_NEAR = 0.8  # of a limit on movement, creep or load loss
_CREEPING, _LEAST_CREEP_MM_PER_DECADE = 3.0, 0.5
_LEAST_PEERS = 3


def median(results: Sequence[Result], of: Callable[[Result], float | None]) -> float | None:
    values = [value for value in map(of, results) if value is not None]
    return statistics.median(values) if len(values) >= _LEAST_PEERS else None


def weaknesses(results: Sequence[Result], words: Reader) -> list[list[str]]:
    """For each of some tests of one kind."""
    proven_kN = median(results, lambda result: result.proven_load_kN)
    usual_creep = median(results, CREEP.of)
    name, stiffness = ("Ev2", EV2.of) if median(results, EV2.of) else ("ks", SUBGRADE.of)
    usual_stiffness = median(results, stiffness)
    rarely_fail = 2 * sum(bool(result.failure_load_kN) for result in results) < len(results)

    def of(result: Result) -> list[str]:
        found = [words.say(*result.reasons)] * (result.verdict in ("fail", "incomplete"))
        # An element that was merely tested to a lower load is not weak.
        if result.failure_load_kN and proven_kN:
            share = (result.proven_load_kN or 0) / proven_kN
            if share < _WEAK:
                proven = words.load(result.proven_load_kN or 0)
                percent = round(100 * share)
                found.append(words("Proven for {}, {} % of the median.", proven, percent))
        if result.failure_load_kN and (found or rarely_fail):
            found.append(words("Failed at {}.", words.load(result.failure_load_kN)))
        own = stiffness(result)
        if own and usual_stiffness and own < _WEAK * usual_stiffness:
            percent = round(100 * own / usual_stiffness)
            found.append(words("{} is {} % of the median.", name, percent))
        creep = CREEP.of(result)
        most = max(_CREEPING * (usual_creep or math.inf), _LEAST_CREEP_MM_PER_DECADE)
        if creep and creep > most and not result.failure_load_kN:
            found.append(words("Creep is over three times the median."))
        near = (words.say(check.message) for check in result.checks if _is_near(check))
        return found + [words("Close to its limit: {}.", name) for name in near]

    return [of(result) for result in results]


def _is_near(check: Check) -> bool:
    moves = check.unit in ("mm", "mm/decade", "%")
    return bool(moves and check.passed and (check.value or 0) >= _NEAR * (check.limit or 0))

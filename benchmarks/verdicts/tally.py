"""The campaign's figures, from the outcomes of its tests."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from benchmarks.verdicts.run import CRASHED, Outcome

LEAST_PASSING_PERCENT, LEAST_QUIET_PERCENT = 99.0, 98.0


@dataclass(frozen=True)
class Figure:
    """Which tests count for it, and which of those are misses."""

    name: str
    counts: Callable[[Outcome], bool]
    misses: Callable[[Outcome], bool]

    def counted(self, outcomes: Sequence[Outcome]) -> list[Outcome]:
        return [outcome for outcome in outcomes if self.counts(outcome)]

    def missed(self, outcomes: Sequence[Outcome]) -> list[Outcome]:
        return [outcome for outcome in self.counted(outcomes) if self.misses(outcome)]

    def right_percent(self, outcomes: Sequence[Outcome]) -> float:
        return 100 - 100 * len(self.missed(outcomes)) / max(len(self.counted(outcomes)), 1)

    def cell(self, outcomes: Sequence[Outcome]) -> str:
        counted = len(self.counted(outcomes))
        return f"{len(self.missed(outcomes))}/{counted}" if counted else "-"


FALSE_PASS = Figure(
    "false pass", lambda test: not test.sound and test.seeable, lambda test: test.verdict == "pass"
)
NOT_PASSED = Figure(
    "not passed", lambda test: test.sound and not test.mistakes, lambda test: test.verdict != "pass"
)
WARNED = Figure(
    "clean, warned",
    lambda test: test.sound and not test.mistakes and not test.blemishes,
    lambda test: bool(test.warnings),
)
CRASH = Figure("crash", lambda test: True, lambda test: test.verdict == CRASHED)
# These two have no target.
UNSEEN_PASS = Figure(
    "unseen pass", lambda test: not test.sound and not test.seeable, FALSE_PASS.misses
)
BLEMISH_WARNED = Figure(
    "blemish, warned",
    lambda test: test.sound and not test.mistakes and bool(test.blemishes),
    WARNED.misses,
)

_COLUMNS = (FALSE_PASS, NOT_PASSED, WARNED, BLEMISH_WARNED, UNSEEN_PASS)
_GROUPINGS: dict[str, Callable[[Outcome], list[str]]] = {
    "Way in": lambda test: [test.way],
    "Procedure": lambda test: [test.procedure],
    "Element": lambda test: [test.nature],
    "Mistake": lambda test: test.mistakes or ["none"],
    "Blemish": lambda test: test.blemishes or ["none"],
}


def breakdown(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """Each cell is the misses over the tests that count. A pair counts in both of its rows."""
    for title, groups_of in _GROUPINGS.items():
        groups: dict[str, list[Outcome]] = defaultdict(list)
        for outcome in outcomes:
            for name in groups_of(outcome):
                groups[name].append(outcome)
        yield _row(title, [figure.name for figure in _COLUMNS])
        for name, group in sorted(groups.items()):
            yield _row(f"  {name}", [figure.cell(group) for figure in _COLUMNS])
        yield ""


def misses(outcomes: Sequence[Outcome]) -> Iterator[str]:
    for figure in (CRASH, FALSE_PASS, NOT_PASSED, WARNED):
        for test in figure.missed(outcomes):
            story = "; ".join(
                [test.way, test.procedure, test.nature, *test.mistakes, *test.blemishes]
            )
            yield f"Seed {test.seed}, {figure.name} ({test.verdict}): {story}"


def _row(name: str, cells: Sequence[str]) -> str:
    padded = (f"{cell:>{len(f.name) + 2}}" for cell, f in zip(cells, _COLUMNS, strict=True))
    return f"{name:48}{''.join(padded)}"

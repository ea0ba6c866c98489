"""One test with its faults, and the guarantees that it broke."""

import random
import tempfile
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.campaign import kept, loads
from benchmarks.campaign.crew import Crew
from benchmarks.campaign.faults import Mishap, draw_mishaps, schedule
from benchmarks.campaign.holds import Holds
from benchmarks.campaign.laptop import Laptop
from benchmarks.campaign.setting import Setting, draw_setting
from benchmarks.campaign.truth import WatchedSite
from loadstage.errors import Fault
from loadstage.evaluation import evaluate
from loadstage.record.verification import verify

_PATIENCE_S = 400.0  # after the last fault, for the test to come to its end
_FAILED_GROUND_S = 60.0


@dataclass
class Outcome:
    seed: int
    verdict: str = ""
    broken: list[tuple[str, str]] = field(default_factory=list)  # each guarantee, and how
    struck: list[str] = field(default_factory=list)
    scans: int = 0
    story: list[tuple[float, str]] = field(default_factory=list)

    def check(self, guarantee: str, findings: Iterator[str]) -> None:
        self.broken += [(guarantee, finding) for finding in findings]


def drawn(seed: int) -> tuple[Setting, list[Mishap]]:
    dice = random.Random(seed)
    return draw_setting(dice), draw_mishaps(dice)


def run_seed(seed: int, folder: Path | None = None) -> Outcome:
    setting, mishaps = drawn(seed)
    if folder:
        return run(setting, mishaps, seed, folder)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        return run(setting, mishaps, seed, Path(scratch))


def run(setting: Setting, mishaps: Sequence[Mishap], seed: int, folder: Path) -> Outcome:
    site = WatchedSite(setting, seed)
    site.tell(str(setting))
    outcome = Outcome(seed, struck=site.struck, story=site.story)
    try:
        _run(site, setting, mishaps, folder, outcome)
    except Exception:  # whatever it is, the crew would have seen it end their test
        outcome.broken.append(("goes on", traceback.format_exc()))
    return outcome


def _run(
    site: WatchedSite, setting: Setting, mishaps: Sequence[Mishap], folder: Path, outcome: Outcome
) -> None:
    dice, path = random.Random(outcome.seed), folder / "test.loadstage"
    header = setting.write(folder)
    laptop, crew = Laptop(site, header, path, dice), Crew(site, dice)

    def after_crash() -> None:
        if path.exists():
            outcome.check("record", kept.acknowledged_is_kept(path, site))

    laptop.after_crash = after_crash
    for mishap in mishaps:
        schedule(laptop, mishap)
    ground_fails = any(mishap.name == "ground fails" for mishap in mishaps)
    absent_s = sum(m.for_s for m in mishaps if m.name in ("laptop asleep", "host killed"))
    calm_s = max([absent_s, *(mishap.at_s + mishap.for_s for mishap in mishaps)])
    give_up_s = calm_s + (_FAILED_GROUND_S if ground_fails else _PATIENCE_S)
    while not laptop.finished and site.now_s < give_up_s + _PATIENCE_S:
        laptop.step()
        if laptop.session and not laptop.finished:
            crew.attend(laptop.session, site.now_s > give_up_s)
    site.run(5.0)
    if not laptop.finished or (crew.gave_up and not ground_fails):
        outcome.broken.append(("goes on", "the test did not come to its end"))
    stages = (*header.plan.stages, header.plan.stages[0])
    outcome.check("load", loads.no_rise_unasked(site, stages, laptop.decided, setting.unattended))
    outcome.check("load", loads.armed_by_the_crew(site, crew.armed_s))
    judge(path, site, setting, outcome)


def judge(path: Path, site: WatchedSite, setting: Setting, outcome: Outcome) -> None:
    outcome.check("record", kept.nothing_is_lost(path, site))
    outcome.check("load", loads.limit_is_kept(site, setting.limit_kN))
    outcome.verdict = evaluate(path).verdict
    holds = Holds(path, site, setting)
    outcome.scans = len(holds.seen)
    outcome.check("holds", holds.ended_on_evidence())
    outcome.check("holds", holds.no_failing_element_passed(outcome.verdict))
    outcome.check("verify", _reproduced(path, len(holds.decisions)))


def _reproduced(path: Path, decisions: int) -> Iterator[str]:
    try:
        reproduced = verify(path).reproduced
    except Fault as fault:
        yield str(fault)
        return
    if reproduced != decisions:
        yield f"{reproduced} of {decisions} decisions are reproduced"

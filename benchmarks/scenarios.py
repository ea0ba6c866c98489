"""How closely the evaluation finds the simulator's hidden truth, from the sensors' data alone.

python -m benchmarks.scenarios [SCENARIO ...] [--seeds N] [--first SEED] [--keep FOLDER]
"""

import argparse
import copy
import itertools
import math
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.stepped import LoggerSession
from loadstage.analysis.result import Result
from loadstage.evaluation import evaluate
from loadstage.messages.figures import duration
from loadstage.record.replay import Header
from loadstage.session.preparing import prepare
from loadstage.simulator import field_tests, scenarios
from loadstage.simulator.ports import DirectPort
from loadstage.simulator.site import Site

FIELD_TESTS = [name for name in scenarios.SCENARIOS if not name.startswith("anchor-")]
_LONGEST_S = 30 * 86_400
_MOVEMENTS = ("slip", "heave")


@dataclass(frozen=True)
class Run:
    header: Header
    path: Path
    truths: list[Any]  # the element as it was at the end of each stage
    result: Result


def run_on(site: Site, header: Header, path: Path) -> Run:
    session = LoggerSession(header, DirectPort(site), path, arm_at_start=True, rest=True)
    truths, told = [], []

    def tell(time_s: float, kind: str, text: str) -> None:
        told.append(text)
        if kind == "hold-ended":
            truths.append(copy.copy(site.element))

    session.listen(tell)
    try:
        while session.engine.phase != "finished":
            session.step()
            stuck = session.engine.phase == "asking" or session.engine.pump == "tripped"
            if stuck or site.clock.now_s > _LONGEST_S:
                raise RuntimeError(f"{path.stem} does not reach its end: {told[-3:]}")
    finally:
        session.close()
    return Run(header, path, truths, evaluate(path))


def run(name: str, seed: int, path: Path) -> Run:
    scenario = scenarios.find(name)
    return run_on(scenario.site(seed, speed=None), prepare(scenario.plan_path, None), path)


def pairs(done: Run) -> dict[str, list[tuple[float, float | None, float]]]:
    """For each quantity: the load, what was found and the truth, at each place and stage."""
    found: dict[str, list[tuple[float, float | None, float]]] = {}
    element, transfer, lateral = done.header.plan.element, done.result.transfer, done.result.lateral

    def add(name: str, truth: Any, value: float | None, true_value: float) -> None:
        found.setdefault(name, []).append((truth.load_kN, value, true_value))

    if transfer:
        at_mm = [1000 * s.position_m + element.external_length_mm for s in transfer.stations]
        girth_mm, sections = element.girth_mm or math.nan, done.truths[0].ground.bar.sections
        in_air_mm = 0.0 if sections[0].shaft.strength else sections[0].length_mm
        for step in transfer.steps:
            truth = done.truths[step.stage]
            for position_mm, force_kN in zip(at_mm, step.forces_kN, strict=True):
                add("force", truth, force_kN, truth.force_kN(position_mm))
            in_ground_mm = [max(position_mm, in_air_mm) for position_mm in at_mm]
            for n, (upper_mm, lower_mm) in enumerate(itertools.pairwise(in_ground_mm)):
                shed_kN = truth.force_kN(upper_mm) - truth.force_kN(lower_mm)
                shaft_m2 = girth_mm * (lower_mm - upper_mm) / 1e6
                add("friction", truth, step.frictions_kPa[n], shed_kN / shaft_m2)
                add("slip", truth, step.slips_mm[n], truth.slip_mm((upper_mm + lower_mm) / 2))
            if done.result.kind == "pile":
                add("tip", truth, step.tip_kN, truth.tip_kN)
                add("shaft", truth, step.shaft_kN, truth.load_kN - truth.tip_kN)
            if element.free_length_mm:
                bond_mm = element.external_length_mm + element.free_length_mm
                add("bond force", truth, step.shaft_kN, truth.force_kN(bond_mm))
    for side in lateral.steps if lateral else ():
        truth = done.truths[side.stage]
        add("resistance", truth, side.resistance_kN, field_tests.resistance_kN(truth))
        add("depth", truth, side.depth_m, field_tests.resistance_depth_mm(truth) / 1000)
        nearest_mm = field_tests.HEAVE_DISTANCES_MM[0]
        add("heave", truth, side.heaves[0].heave_mm, field_tests.heave_mm(truth, nearest_mm))
    return found


class Errors(NamedTuple):
    """The worst, in %. Those of a movement are in mm."""

    early: float  # of its own true value, however small, in the first two loaded stages
    later: float  # the same in all other stages
    of_mean: float  # of the mean along the element in that stage, in any stage


def errors(done: Run) -> dict[str, Errors]:
    found = {}
    for name, listed in pairs(done).items():
        stages = len({load_kN for load_kN, _, _ in listed})
        _, values, truths = np.array(listed, dtype=float).T.reshape(3, stages, -1)
        own = of_mean = np.abs(np.nan_to_num(values, nan=math.inf) - truths)
        if name not in _MOVEMENTS:
            own, of_mean = 100 * own / truths, 100 * own / truths.mean(axis=1, keepdims=True)
        found[name] = Errors(own[:2].max(), own[2:].max(), of_mean.max())
    return found


def creep_limit_miss(done: Run) -> int | None:
    """In stages, from the last that truly lies on the straight line. None where none is found."""
    found_kN = done.result.capacity_kN["creep_limit"]
    if found_kN is None:
        return None
    planned_kN = sorted({stage.load_kN for stage in done.header.plan.stages})
    true_kN = done.truths[0].ground.creep_limit_kN
    last = max(n for n, load_kN in enumerate(planned_kN) if load_kN <= true_kN * 1.001)
    return min(range(len(planned_kN)), key=lambda n: abs(planned_kN[n] - found_kN)) - last


def measure(name: str, seeds: range, folder: Path) -> list[str]:
    began_s, all_errors, misses = time.process_time(), [], []
    for seed in seeds:
        done = run(name, seed, folder / f"{name}-{seed}.loadstage")
        all_errors.append(errors(done))
        misses.append(creep_limit_miss(done))
    cpu_s, test_s = (time.process_time() - began_s) / len(seeds), done.result.stages[-1].end_s or 0
    counted = (
        f"{'none' if miss is None else f'{miss:+} stages'} in {count}"
        for miss, count in Counter(misses).items()
    )
    lines = [
        f"{name}: {duration(test_s)}, {test_s / scenarios.find(name).speed:.0f} s in the console, "
        f"{cpu_s:.0f} s of CPU; creep limit {', '.join(counted)}"
    ]
    for quantity in all_errors[0]:
        worst = np.max([one[quantity] for one in all_errors], axis=0)
        unit = "mm" if quantity in _MOVEMENTS else "%"
        lines.append(f"  {quantity}: {' / '.join(f'{value:.3f}' for value in worst)} {unit}")
    return lines


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=FIELD_TESTS)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--keep", type=Path, help="a folder for the records")
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + max(arguments.seeds, 1))
    print("Worst error of any place and seed: first two stages / later ones / of a stage's mean")
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for name in arguments.names:
            print(*measure(name, seeds, folder), sep="\n", flush=True)


if __name__ == "__main__":
    main()

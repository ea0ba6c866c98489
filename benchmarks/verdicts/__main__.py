"""python -m benchmarks.verdicts [--tests N] [--first-seed S] [--jobs J] | --show SEED"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.targets import Targets
from benchmarks.verdicts import tally
from benchmarks.verdicts.run import Outcome, run_seed


def main() -> None:
    parser = argparse.ArgumentParser(description="Verdicts on simulated tests of known truth.")
    parser.add_argument("--tests", type=int, default=10_000, help="how many (default: 10000)")
    parser.add_argument("--first-seed", type=int, default=0, metavar="SEED")
    parser.add_argument("--jobs", type=int, default=1, help="processes (default: 1)")
    parser.add_argument("--show", type=int, metavar="SEED", help="explain one test")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="a new one, for its files")
    options = parser.parse_args()
    if options.tests < 1 or options.jobs < 1:
        parser.error("--tests and --jobs must be at least 1.")
    if options.keep and options.show is None:
        parser.error("--keep is for one test. Name it with --show.")
    if options.keep and options.keep.exists() and any(options.keep.glob("*")):
        parser.error(f"{options.keep} is not empty. Name a new folder.")
    if options.show is None:
        _measure(range(options.first_seed, options.first_seed + options.tests), options.jobs)
        return
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)
    _show(run_seed(options.show, options.keep))


def _measure(seeds: range, jobs: int) -> None:
    started_s = time.monotonic()
    if jobs == 1:
        tests = [run_seed(seed) for seed in seeds]
    else:
        with ProcessPoolExecutor(jobs) as pool:
            tests = list(pool.map(run_seed, seeds, chunksize=10))
    print(*tally.breakdown(tests), *tally.misses(tests), sep="\n")
    print(f"\n{len(tests)} tests from seed {seeds[0]}, in {time.monotonic() - started_s:.0f} s.")
    print("To see one: python -m benchmarks.verdicts --show SEED --keep FOLDER")
    print(f"Passed after a mistake that no software can see: {tally.UNSEEN_PASS.cell(tests)}")
    targets = Targets()
    targets.at_most("Crashes", len(tally.CRASH.missed(tests)), 0)
    failing = len(tally.FALSE_PASS.counted(tests))
    what = f"False passes, of {failing} failing elements whose readings show any mistake"
    targets.at_most(what, len(tally.FALSE_PASS.missed(tests)), 0)
    for what, figure, least in (
        ("Sound tests that pass", tally.NOT_PASSED, tally.LEAST_PASSING_PERCENT),
        ("Clean tests without a warning", tally.WARNED, tally.LEAST_QUIET_PERCENT),
    ):
        counted, missed = len(figure.counted(tests)), len(figure.missed(tests))
        what = f"{what}, {counted - missed} of {counted}"
        targets.at_least(what, figure.right_percent(tests), least, "%")
    targets.conclude()


def _show(test: Outcome) -> None:
    print(f"Seed {test.seed}: {test.procedure}, {test.way}")
    print(f"Truth: {test.nature}. {test.figures}")
    hidden = "" if test.seeable else " (no software can see this)"
    print(f"Mistakes: {'; '.join(test.mistakes) or 'none'}{hidden}")
    print(f"Blemishes: {'; '.join(test.blemishes) or 'none'}")
    print(f"Verdict: {test.verdict}. {test.reason}")
    for title, lines in (
        ("Checks", test.checks),
        ("Warnings", test.warnings),
        ("Notes", test.notes),
        ("At the console", test.told),
    ):
        print(f"{title}:{'' if lines else ' none'}", *lines, sep="\n  ")


if __name__ == "__main__":
    main()

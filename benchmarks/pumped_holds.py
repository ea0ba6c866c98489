"""Holds decided while the firmware keeps the load, at both scan rates, against the true creep.

python -m benchmarks.pumped_holds [--seed N] [--rigs N]
"""

import argparse
import math
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks.holds import EARLY
from benchmarks.rigs import SeededRig, seeded_rig
from benchmarks.targets import Targets

WINDOW_S, _MET_S, _LONGEST_S = 120, 300, 900


@dataclass(frozen=True)
class Held:
    share_of_limit: float | None  # the true movement in the last window; None if never released
    beyond: float  # per cent of time after the truth first met the rule
    pump_stopped: bool
    warnings: str  # no gauge is disturbed, and no creep speeds up


def limit_mm(rig: SeededRig) -> float:
    """Log-time creep meets it after about `_MET_S`."""
    return round(rig.ground.creep_at(rig.load_kN) * math.log10(_MET_S / (_MET_S - WINDOW_S)), 4)


def held(rig: SeededRig) -> Held:
    most_mm = limit_mm(rig)
    rule = (
        f'hold.movement = "{most_mm} mm"\nhold.within = "{WINDOW_S} s"\nhold.max = "{_LONGEST_S} s"'
    )
    trace, told, hold = [], [], None
    with tempfile.TemporaryDirectory() as scratch:
        site, session = rig.session(Path(scratch), [100, 50], WINDOW_S, rule=rule)
        session.listen(lambda _, kind, text: told.append((kind, text)))
        while not (hold and hold.outcome):
            session.step()
            assert site.clock.now_s < 3600, (rig, session.pump_news)
            if hold := hold or session.engine.observer.hold:
                trace.append((hold.elapsed_s, site.element.creep_mm))
        stopped = session.engine.pump != "armed"
        session.close()
    times_s, crept_mm = np.array(trace).T
    shares = (crept_mm - np.interp(times_s - WINDOW_S, times_s, crept_mm)) / most_mm
    truly_met_s = times_s[(shares <= 1) & (times_s >= WINDOW_S)]
    return Held(
        shares[-1] if hold.outcome == "met" else None,
        100 * (times_s[-1] / truly_met_s[0] - 1) if len(truly_met_s) else 0.0,
        stopped,
        " ".join(text for kind, text in told if kind == "warning"),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rigs", type=int, default=40)
    options = parser.parse_args()
    rigs = [seeded_rig(options.seed * 1000 + n) for n in range(options.rigs)]
    targets = Targets()
    for fast, title in ((False, "One scan a second"), (True, "Ten scans a second")):
        with ProcessPoolExecutor() as pool:
            holds = list(pool.map(held, (replace(rig, fast=fast) for rig in rigs)))
        shares = [hold.share_of_limit for hold in holds if hold.share_of_limit is not None]
        median, late = np.percentile([hold.beyond for hold in holds], (50, 95))
        print(f"\n{title}, {len(holds)} holds")
        targets.at_most("True movement at a release, as a share of the limit", max(shares), EARLY)
        targets.at_most("Holds never released", len(holds) - len(shares), 0)
        targets.at_most("Pumps stopped", sum(hold.pump_stopped for hold in holds), 0)
        print(f"Extra time: median {median:.1f} %, 95th percentile {late:.1f} %")
        for words in ("jumped", "knock", "speeding up"):
            print(f"Holds with a false '{words}': {sum(words in hold.warnings for hold in holds)}")
    targets.conclude()


if __name__ == "__main__":
    main()

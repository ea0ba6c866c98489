"""Notes what today's engine decides on the frozen records, so that CI sees when that changes."""

import argparse
import json
import sys
from pathlib import Path

from loadstage.engine.creep import estimator
from loadstage.record.following import follow
from loadstage.record.reader import RecordReader
from loadstage.record.replay import Replay, open_record

SAMPLES = Path(__file__).parent
FROZEN = sorted(SAMPLES.glob("estimator-*/*.loadstage"))
NOTED = SAMPLES / "decisions.json"
COMMAND = "python -m tests.samples.noting"


def decided_today():
    """An engine that keeps a hold open sees nothing of the later ones. So each record is also
    replayed with its own changes of stage."""
    decided = {}
    for path in FROZEN:
        header, batches = open_record(RecordReader(path))
        replay = Replay(header)
        for entries in batches:
            replay.take(entries)
        name = f"{path.parent.name}/{path.stem}"
        decided |= {name: replay.decisions, f"{name}, followed": follow(path).decisions}
    return decided


def note(path, release=False):
    released = json.loads(path.read_text("utf-8"))["released"]
    if released >= estimator.VERSION:
        sys.exit(
            f"Estimator {estimator.VERSION} is released, and records rely on what it decides. "
            f"Set VERSION in host/loadstage/engine/creep/estimator.py to {released + 1} first."
        )
    lines = [
        json.dumps([name, d.time_s, d.kind, d.stage, _rounded(d.figures)])
        for name, decisions in decided_today().items()
        for d in decisions
    ]
    released = estimator.VERSION if release else released
    head = f'"estimator": {estimator.VERSION}, "released": {released}'
    path.write_text(f'{{{head}, "decisions": [\n' + ",\n".join(lines) + "\n]}\n", "utf-8")


def _rounded(figures):
    """So that the file comes out the same on every processor."""
    return json.loads(json.dumps(figures), parse_float=lambda text: round(float(text), 7) + 0.0)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(COMMAND, description=__doc__)
    parser.add_argument("--release", action="store_true", help="and never again for this version")
    note(NOTED, parser.parse_args().release)

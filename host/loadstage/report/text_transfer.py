"""Load transfer and lateral results as plain tables of text."""

from collections.abc import Sequence
from itertools import pairwise

from loadstage.analysis.transfer.result import Lateral, Transfer
from loadstage.messages.reader import Reader

_MOST_COLUMNS = 8

_Row = tuple[str, Sequence[float | None], str, int]  # its title, figures, unit and decimals


def transfer_lines(found: Transfer | None, words: Reader) -> list[str]:
    if found is None:
        return []
    steps, metres = found.steps, words.unit("m")
    places = [words.number(station.position_m, "m", 2) for station in found.stations]
    rows: list[_Row] = [(words("Load"), [step.load_kN for step in steps], "kN", 1)]
    for n, place in enumerate(places):
        title = words("Force at {}", f"{place} {metres}")
        rows.append((title, [step.forces_kN[n] for step in steps], "kN", 1))
    for n, (upper, lower) in enumerate(pairwise(places)):
        title = words("Friction {}", f"{upper}-{lower} {metres}")
        rows.append((title, [step.frictions_kPa[n] for step in steps], "kPa", 1))
    rows += [
        (words("Shaft"), [step.shaft_kN for step in steps], "kN", 1),
        (words("Mean unit friction"), [step.shaft_kPa for step in steps], "kPa", 1),
        (words("Tip"), [step.tip_kN for step in steps], "kN", 1),
        (words("Tip pressure"), [step.tip_kPa for step in steps], "kPa", 0),
        (words("Tip share"), [step.tip_share and 100 * step.tip_share for step in steps], "%", 0),
    ]
    return _table([step.stage for step in steps], rows, words)


def lateral_lines(found: Lateral | None, words: Reader) -> list[str]:
    if found is None:
        return []
    steps = found.steps
    rows: list[_Row] = [
        (words("Load"), [step.load_kN for step in steps], "kN", 1),
        (words("Earth resistance"), [step.resistance_kN for step in steps], "kN", 1),
        (words("Acting at a depth of"), [step.depth_m for step in steps], "m", 2),
        (words("Vertical force"), [step.vertical_kN for step in steps], "kN", 1),
    ]
    for n, gauge in enumerate(steps[0].heaves):
        title = words("Heave at {}", words.quantity(gauge.distance_m, "m", 2))
        rows.append((title, [step.heaves[n].heave_mm for step in steps], "mm", 2))
    return _table([step.stage for step in steps], rows, words)


def _table(stages: list[int], rows: list[_Row], words: Reader) -> list[str]:
    """Of many stages it shows some, evenly spread, and always the last."""
    every = -(-len(stages) // _MOST_COLUMNS)
    shown = range((len(stages) - 1) % every, len(stages), every)
    table = [(words("Stage"), [str(stages[n] + 1) for n in shown])]
    table += [
        (f"{title}, {words.unit(unit)}", [words.number(values[n], unit, places) for n in shown])
        for title, values, unit, places in rows
        if any(value is not None for value in values)
    ]
    width = max(len(title) for title, _ in table)
    lines = [title.ljust(width) + "".join(f" {c or '-':>7}" for c in row) for title, row in table]
    return lines if len(lines) > 2 else []

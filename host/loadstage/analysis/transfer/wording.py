"""Load transfer and lateral results as plain tables of text."""

from collections.abc import Sequence
from itertools import pairwise

from loadstage.analysis.transfer.result import Lateral, Transfer

_MOST_COLUMNS = 8

_Row = tuple[str, Sequence[float | None], int]  # its title, its figures, and their decimals


def transfer_lines(found: Transfer | None) -> list[str]:
    if found is None:
        return []
    steps, places = found.steps, [f"{station.position_m:.2f}" for station in found.stations]
    rows: list[_Row] = [("Load, kN", [step.load_kN for step in steps], 1)]
    rows += [
        (f"Force at {place} m, kN", [step.forces_kN[n] for step in steps], 1)
        for n, place in enumerate(places)
    ]
    rows += [
        (f"Friction {upper}-{lower} m, kPa", [step.frictions_kPa[n] for step in steps], 1)
        for n, (upper, lower) in enumerate(pairwise(places))
    ]
    rows += [
        ("Shaft, kN", [step.shaft_kN for step in steps], 1),
        ("Mean friction, kPa", [step.shaft_kPa for step in steps], 1),
        ("Tip, kN", [step.tip_kN for step in steps], 1),
        ("Tip stress, kPa", [step.tip_kPa for step in steps], 0),
        ("Tip share, %", [step.tip_share and 100 * step.tip_share for step in steps], 0),
    ]
    return _table([step.stage for step in steps], rows)


def lateral_lines(found: Lateral | None) -> list[str]:
    if found is None:
        return []
    steps = found.steps
    rows: list[_Row] = [
        ("Load, kN", [step.load_kN for step in steps], 1),
        ("Earth resistance, kN", [step.resistance_kN for step in steps], 1),
        ("Its depth, m", [step.depth_m for step in steps], 2),
        ("Vertical reaction, kN", [step.vertical_kN for step in steps], 1),
    ]
    rows += [
        (f"Heave at {gauge.distance_m:.2f} m, mm", [step.heaves[n].heave_mm for step in steps], 2)
        for n, gauge in enumerate(steps[0].heaves)
    ]
    return _table([step.stage for step in steps], rows)


def _table(stages: list[int], rows: list[_Row]) -> list[str]:
    """Of many stages it shows some, evenly spread, and always the last."""
    rows = [("Stage", [stage + 1 for stage in stages], 0), *rows]
    rows = [row for row in rows if any(value is not None for value in row[1])]
    every = -(-len(stages) // _MOST_COLUMNS)
    shown = range((len(stages) - 1) % every, len(stages), every)
    width = max(len(title) for title, _, _ in rows)
    lines = [
        title.ljust(width)
        + "".join(
            " " + ("-" if (v := values[n]) is None else f"{v:z.{places}f}").rjust(7) for n in shown
        )
        for title, values, places in rows
    ]
    return ["", *lines] if len(rows) > 2 else []

"""One movement from the gauges on the head, for readings that are all at hand."""

from collections.abc import Mapping

import numpy as np

from loadstage.measuring.series import Floats


def mean_mm(every_mm: Floats) -> Floats:
    """A row for each gauge. While one is out, the others carry on from where all last agreed."""
    mean: Floats = every_mm.mean(axis=0)
    whole, some = ~np.isnan(mean), ~np.isnan(every_mm).all(axis=0)
    partial = np.flatnonzero(some & ~whole)
    if len(partial):
        sound = ~np.isnan(every_mm[:, partial])
        before = np.maximum.accumulate(np.arange(len(mean)) * whole)[partial]
        above_mm = np.nan_to_num(every_mm[:, before] - mean[before])
        mean[partial] = np.nansum(every_mm[:, partial] - above_mm, axis=0) / sound.sum(axis=0)
    return mean


def apart(own_mm: Mapping[str, Floats], mean: Floats) -> dict[str, tuple[Floats, Floats]]:
    """Each gauge's own movement, and how far that is ahead of the mean, where all were read."""
    if len(own_mm) < 2:
        return {}
    mean = mean + 0 * sum(own_mm.values())
    return {name: (column, column - mean) for name, column in own_mm.items()}


def dial_name(number: int) -> str:
    """Typed dials are known by their place in the line, from 1."""
    return f"dial {number}"

"""A clock that was put back or forward by an hour during a test."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from loadstage.measuring.series import Floats
from loadstage.messages import Message, say

EPOCH = datetime(1970, 1, 1)
_HOUR_S = 3600.0
# One for each hour and date at which clocks change.
_ZONES = ("Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney")


def offsets_s(local_s: Floats, zone: str) -> Floats:
    """Each reading's offset from UTC. NaN at a time that the zone's clocks skipped."""
    rules = ZoneInfo(zone)
    hours, places = np.unique(local_s // _HOUR_S, return_inverse=True)

    def offset_s(hour: float, fold: int) -> float:
        moment = (EPOCH + timedelta(hours=hour)).replace(tzinfo=rules, fold=fold)
        return (moment.utcoffset() or timedelta()).total_seconds()

    early, late = (np.array([offset_s(h, fold) for h in hours.tolist()])[places] for fold in (0, 1))
    steps_s = np.diff(local_s, prepend=local_s[0] - 1)
    # An hourly logger writes the same time twice.
    turned = (steps_s < 0) | ((steps_s == 0) & (np.roll(steps_s, 1) >= _HOUR_S))
    rows = np.arange(len(local_s))
    twice = early > late
    second = np.maximum.accumulate(rows * (turned & twice)) > np.maximum.accumulate(rows * ~twice)
    return np.where(early < late, np.nan, np.where(second, late, early))


def corrected(local_s: Floats) -> tuple[Floats, list[Message]]:
    """Without a known zone, corrects an hour's jump in a night on which clocks were changed."""
    steps_s = np.diff(local_s)
    if not ((steps_s <= 0) | (steps_s > _HOUR_S)).any() or np.ptp(local_s) > 4e8:
        return local_s, []
    doubt = []
    for zone in _ZONES:
        try:
            offsets = offsets_s(local_s, zone)
        except ZoneInfoNotFoundError:
            continue
        if np.isnan(offsets).any() or not np.ptp(offsets):
            continue
        changes = np.flatnonzero(np.diff(offsets))
        true_s = local_s - (offsets - offsets[0])
        day = (EPOCH + timedelta(seconds=local_s[changes[0] + 1])).date()
        if all(_change_is_visible(steps_s, np.diff(true_s), int(row)) for row in changes):
            return true_s, [say("summer-time-undone", date=str(day))]
        if steps_s[changes[0]] > _HOUR_S and zone != _ZONES[-1]:
            doubt = [say("summer-time-in-doubt", date=str(day), zone=zone)]
    return local_s, doubt


def _change_is_visible(written_s: Floats, true_s: Floats, row: int) -> bool:
    if written_s[row] <= 0:
        return bool(true_s[row] > 0)
    beside_s = np.delete(true_s[max(row - 1, 0) : row + 2], min(row, 1))
    return bool(len(beside_s) and 0 < true_s[row] <= min(2 * beside_s.max(), _HOUR_S))

"""A gauge that jumps back under the highest load so far was set anew, or was misread."""

import numpy as np

from loadstage.measuring import wild
from loadstage.measuring.knots import LOGGED_SPACING_S
from loadstage.measuring.series import Floats
from loadstage.messages import Message, say
from loadstage.tables.body import Body
from loadstage.tables.columns.headings import Heading

_JUMP, _LEAST_JUMP_MM = 0.25, 0.5  # of the gauge's range
_LEAST_RESET_MM = 0.25  # between two rows with one time and load
_SAME_LOAD = 0.02
_SPIKE_ROWS = 5


def joined(
    body: Body,
    heading: Heading,
    values_mm: Floats,
    loads_kN: Floats,
    times_s: Floats | None,
    notes: list[Message],
) -> Floats:
    """Takes out a reset, but only between readings so close in time that no movement is lost."""
    rows = np.flatnonzero(~np.isnan(values_mm + loads_kN))
    if len(rows) < 3:
        return values_mm
    forward = np.sign(np.sign(np.diff(values_mm[rows])) @ np.sign(_load_steps(loads_kN[rows])))
    moved_mm = forward * values_mm[rows]
    compliance = wild.compliance_mm_per_kN(loads_kN[rows], moved_mm)
    rows = np.delete(rows, wild.wild_displacements(loads_kN[rows], moved_mm, compliance))
    read_mm, read_kN = values_mm[rows], loads_kN[rows]
    steps_mm, steps_kN = np.diff(read_mm), np.diff(read_kN)
    large_mm = max(_JUMP * np.ptp(read_mm), _LEAST_JUMP_MM)
    highest = read_kN[1:] >= (1 - _SAME_LOAD) * np.maximum.accumulate(read_kN)[1:]
    loaded = read_kN[:-1] > 0.1 * read_kN.max()
    set_anew = (np.abs(steps_kN) <= 1e-9) & (steps_mm * forward < -_LEAST_RESET_MM)
    set_anew &= times_s is not None and np.diff(times_s[rows]) == 0
    jumps = np.flatnonzero(((steps_mm * forward < -large_mm) & highest & loaded) | set_anew)
    offsets_mm, spikes, resets = np.zeros(len(values_mm)), [], []
    for jump in jumps.tolist():
        before, after = rows[jump : jump + 2]
        apart_s = 0.0 if times_s is None else times_s[after] - times_s[before]
        steady = abs(steps_kN[jump]) <= _SAME_LOAD * read_kN[jump]
        near_mm = steps_mm[max(jump - _SPIKE_ROWS, 0) : jump + _SPIKE_ROWS + 1]
        returns = (np.abs(near_mm / steps_mm[jump] + 1) < 0.1).any()
        if 0 < apart_s <= LOGGED_SPACING_S and returns:
            spikes.append(int(body.lines[before]))
        elif apart_s <= LOGGED_SPACING_S and steady and (times_s is not None or not returns):
            offsets_mm[after] = -steps_mm[jump]
            resets.append(int(body.lines[after]))
        else:
            cause = say("gauge-goes-back", heading=heading.text, back_mm=abs(steps_mm[jump]))
            raise body.refusal(after, cause)
    if spikes:
        notes.append(say("gauge-spikes", heading=heading.text, where=body.where(spikes)))
    if resets:
        notes.append(say("gauge-reset", heading=heading.text, where=body.where(resets)))
    return values_mm + np.cumsum(offsets_mm) if resets else values_mm


def _load_steps(loads_kN: Floats) -> Floats:
    """Zero where the load only wavers."""
    steps_kN = np.diff(loads_kN)
    return np.where(np.abs(steps_kN) > 0.1 * np.quantile(np.abs(steps_kN), 0.95), steps_kN, 0.0)

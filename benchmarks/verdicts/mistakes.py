"""Mistakes that the readings show. Each docstring says how an engineer would see it there."""

import math
from dataclasses import replace
from itertools import takewhile

from benchmarks.verdicts import ground
from benchmarks.verdicts.case import (
    BY_HAND,
    LOGGER,
    TABLE,
    TYPED,
    Case,
    Flaw,
    Reading,
    Step,
    detour,
    has_two_gauges,
    is_anchor,
    is_pile,
)


def scale_gauges(case: Case, factors: list[float]) -> None:
    def scaled(reading: Reading) -> None:
        reading.dials_mm = [mm * by for mm, by in zip(reading.dials_mm, factors, strict=True)]

    case.gauging.append(scaled)


def stick_gauges(case: Case, how_many: int, step: Step) -> None:
    """From the arrival at that step until the test load comes off."""
    stuck_mm: list[float] = []

    def stuck(reading: Reading) -> None:
        if not stuck_mm and reading.step is step and reading.held_s is not None:
            stuck_mm.extend(reading.dials_mm[:how_many])
        if reading.since_top_s is None or reading.step is case.top:
            reading.dials_mm[: len(stuck_mm)] = stuck_mm

    case.gauging.append(stuck)


def let_load_sag(case: Case, hidden_share: float) -> None:
    """An anchor springs back by that share of its creep. A pile sheds some per cent."""
    element, end_s = case.element, case.standard.first_span.to_s
    pile_share = case.dice.uniform(0.04, 0.15)

    def sagged(step: Step, held_s: float, load_kN: float) -> float:
        if step is not case.top:
            return load_kN
        if is_pile(case):
            return load_kN * (1 - pile_share * math.sqrt(min(held_s / end_s, 1)))
        shed_kN = hidden_share * element.creep_mm(held_s) / element.mm_per_kN
        return max(load_kN - shed_kN, 0.8 * load_kN)

    case.pumping.append(sagged)


def _all_backwards(case: Case) -> None:
    """The head moves against the load."""
    scale_gauges(case, [-1.0] * case.gauges)


def _one_backwards(case: Case) -> None:
    """The gauges move opposite ways."""
    scale_gauges(case, [-1.0] + [1.0] * (case.gauges - 1))


def _one_not_touching(case: Case) -> None:
    """One gauge never moves."""
    scale_gauges(case, [0.0] + [1.0] * (case.gauges - 1))


def _none_touching(case: Case) -> None:
    """The head does not move with the load."""
    scale_gauges(case, [0.0] * case.gauges)


def _inches_as_millimetres(case: Case) -> None:
    """The tendon in the plan must stretch 25 times as far."""
    scale_gauges(case, [1 / 25.4] * case.gauges)


def _one_sticks(case: Case) -> None:
    """One gauge stands while its mate goes on."""
    stick_gauges(case, 1, case.steps[case.standard.top - case.dice.choice((0, 0, 1))])


def _out_of_travel(case: Case) -> None:
    """The last step of load moves no gauge."""
    load_kN = case.element.test_kN * case.dice.uniform(0.55, 0.8)
    end_mm = load_kN * case.element.mm_per_kN + case.element.set_at(load_kN)

    def stopped(reading: Reading) -> None:
        reading.dials_mm = [math.copysign(min(abs(mm), end_mm), mm) for mm in reading.dials_mm]

    case.gauging.append(stopped)


def _out_of_stroke(case: Case) -> None:
    """The pressure rises in the last step, and the head does not follow."""
    most_kN = case.element.test_kN * case.dice.uniform(0.6, 0.8)
    case.carrying.append(lambda load_kN: min(load_kN, most_kN))


def _hiding_mm(case: Case) -> float:
    """Enough to hide the failure, and to take the readings plainly backwards over the span."""
    span, element = case.standard.first_span, case.element
    over_mm = element.settled_mm(span.to_s) - span.limit_mm if is_pile(case) else 0.0
    return max(over_mm, element.moved_mm(span.from_s, span.to_s)) + case.dice.uniform(0.2, 0.6)


def _within_span_s(case: Case) -> float:
    span = case.standard.first_span
    return span.from_s + case.dice.uniform(0.15, 0.9) * (span.to_s - span.from_s)


def _knocked_back(case: Case) -> None:
    """The head jumps back under a steady load."""
    at_s, jump_mm = _within_span_s(case), _hiding_mm(case)

    def knocked(reading: Reading) -> None:
        if reading.since_top_s is not None and reading.since_top_s >= at_s:
            reading.dials_mm = [mm - jump_mm for mm in reading.dials_mm]

    case.gauging.append(knocked)


def _zeroed_in_hold(case: Case) -> None:
    """The readings fall back to their start under a steady load."""
    at_s = _within_span_s(case)
    zeros_mm: list[float] = []

    def zeroed(reading: Reading) -> None:
        if not zeros_mm and reading.since_top_s is not None and reading.since_top_s >= at_s:
            zeros_mm.extend(reading.dials_mm)
        if zeros_mm:
            reading.dials_mm = [mm - z for mm, z in zip(reading.dials_mm, zeros_mm, strict=True)]

    case.gauging.append(zeroed)


def _zeroed_between_steps(case: Case) -> None:
    """The readings fall although the load has risen."""
    step = case.steps[case.standard.top - case.dice.choice((0, 1))]
    zeros_mm, reached = [0.0] * case.gauges, False

    def zeroed(reading: Reading) -> None:
        nonlocal zeros_mm, reached
        reached = reached or reading.step is step
        if reached:
            reading.dials_mm = [mm - z for mm, z in zip(reading.dials_mm, zeros_mm, strict=True)]
        else:
            zeros_mm = list(reading.dials_mm)

    case.gauging.append(zeroed)


def _deciding_typo(case: Case) -> None:
    """The reading is out of line with its neighbours, and the head seems to go back."""
    span, wrong_mm = case.standard.first_span, float(math.ceil(_hiding_mm(case)))
    first = is_anchor(case) and case.dice.random() < 0.5
    pending = True

    def mistyped(reading: Reading) -> None:
        nonlocal pending
        due = (reading.held_s or 0.0) >= (span.from_s if first else span.to_s)
        if pending and reading.step is case.top and due:
            pending = False
            reading.dials_mm = [mm + (wrong_mm if first else -wrong_mm) for mm in reading.dials_mm]

    case.writing.append(mistyped)


def _unread(case: Case) -> None:
    """The span's readings are not there. A logger shows broken wires."""
    span = case.standard.first_span
    middle_s = (span.from_s + span.to_s) / 2
    holes = [(middle_s, math.inf), (1.0, math.inf)] + [(1.0, 0.9 * span.to_s)] * is_anchor(case)
    from_s, to_s = case.dice.choice(holes)
    blank = case.way == LOGGER or case.dice.random() < 0.4

    def unread(reading: Reading) -> None:
        if reading.step is case.top and from_s <= (reading.held_s or 0.0) < to_s:
            reading.dials_mm, reading.missed = [math.nan] * case.gauges, not blank

    case.writing.append(unread)


def _load_sags(case: Case) -> None:
    """The load column falls through the hold."""
    let_load_sag(case, case.dice.uniform(0.7, 1.1))


def _load_short(case: Case) -> None:
    """The highest load is under the plan's."""
    below = case.steps[case.standard.top - 1].hold.share
    case.top.load_kN *= case.dice.uniform(max(below, 0.88) + 0.01, 0.965)


def _load_short_but_for_a_typo(case: Case) -> None:
    """Only one row has the test load, and the head did not move with it."""
    _load_short(case)
    at_s, pending = _within_span_s(case), True

    def mistyped(reading: Reading) -> None:
        nonlocal pending
        if pending and reading.step is case.top and (reading.held_s or 0.0) >= at_s:
            reading.load_kN, pending = case.element.test_kN, False

    case.writing.append(mistyped)


def _kips_as_kilonewtons(case: Case) -> None:
    """No load on the sheet is the plan's."""
    case.copying.append(lambda rows: [replace(row, load_kN=row.load_kN / 4.448) for row in rows])


def _cut_short(case: Case) -> None:
    """The last reading at the test load comes before the criterion's time."""
    end_s = case.standard.first_span.to_s
    early_s = takewhile(lambda time_s: time_s <= 0.8 * end_s, case.standard.reading_times_s())
    case.top.leave_s, case.top.linger_s = case.dice.choice([0.0, *early_s]), 0.0


def _not_extended(case: Case) -> None:
    """The first limit is missed, and the readings for the second are not there."""
    first, second = case.standard.spans
    early_s = takewhile(lambda time_s: time_s <= 0.7 * second.to_s, case.standard.reading_times_s())
    case.top.leave_s = case.dice.choice([first.to_s, *(t for t in early_s if t >= first.to_s)])


def _broken_off(case: Case) -> None:
    """The readings end in the middle of the hold."""
    _cut_short(case)
    case.gives_up = True


def _unloading_unread(case: Case) -> None:
    """Nothing shows how far the head came back."""
    case.gives_up = True


def _tried_again(case: Case) -> None:
    """The failed hold is on the sheet, above the one that the preloaded ground has passed."""
    again = detour(case.top.load_kN, case.standard.first_span.to_s)
    again.creep_share = case.dice.uniform(0.03, 0.08)
    case.top.leave_s = case.standard.spans[1].to_s
    case.top.after = [detour(case.steps[0].load_kN, 60.0), again]


def _no_zero_reading(case: Case) -> None:
    """The first reading is already under load, so the settlement up to there is unknown."""
    case.zero_reading = False


def _can_sag(case: Case) -> bool:
    """An anchor that pulls out only if the test load stays on would not, once that has sagged."""
    return case.nature != ground.PULLS_OUT


def _creeps(case: Case) -> bool:
    return case.nature in (ground.CREEPS, ground.RUNS)


# A hole could hide a jump, so all that happens to the readings of the hold is one topic.
SEEABLE = (
    Flaw("all gauges count backwards", _all_backwards, "gauges", (TYPED, LOGGER)),
    Flaw("one gauge counts backwards", _one_backwards, "gauges", fits=has_two_gauges),
    Flaw("one gauge does not touch the head", _one_not_touching, "gauges", fits=has_two_gauges),
    Flaw("no gauge touches the head", _none_touching, "gauges"),
    Flaw("inches taken for millimetres", _inches_as_millimetres, "gauges", fits=is_anchor),
    Flaw("one gauge sticks", _one_sticks, "gauges", fits=has_two_gauges),
    Flaw("the gauges run out of travel", _out_of_travel, "gauges"),
    Flaw("the gauges' stand is knocked back in the hold", _knocked_back, "hold readings"),
    Flaw("the dials are zeroed in the hold", _zeroed_in_hold, "hold readings"),
    Flaw("the dials are zeroed between two steps", _zeroed_between_steps, "hold readings"),
    Flaw("a deciding reading is mistyped", _deciding_typo, "hold readings", BY_HAND),
    Flaw("the deciding readings are missing", _unread, "hold readings"),
    Flaw("the load sags in the hold", _load_sags, "load", fits=_can_sag),
    Flaw("the test load is not reached", _load_short, "load"),
    Flaw("only a typo reaches the test load", _load_short_but_for_a_typo, "load", BY_HAND),
    Flaw("the ram runs out of stroke", _out_of_stroke, "load"),
    Flaw("kips are written under kN", _kips_as_kilonewtons, "load", (TABLE,)),
    Flaw("the hold is cut short", _cut_short, "hold"),
    Flaw("the hold is not extended far enough", _not_extended, "hold", fits=_creeps),
    Flaw("the readings end in the hold", _broken_off, "hold"),
    Flaw("the unloading is not read", _unloading_unread, "hold", fits=is_anchor),
    Flaw("a failed anchor is tested again", _tried_again, "hold", (TABLE,), _creeps),
    Flaw("no reading before the first load", _no_zero_reading, "datum", BY_HAND, is_pile),
)

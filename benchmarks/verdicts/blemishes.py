"""How crews record sound tests. None of these, alone or with another, can change the outcome."""

import math
from dataclasses import replace
from itertools import takewhile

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
)
from benchmarks.verdicts.mistakes import scale_gauges


def _gauge_marks(case: Case) -> None:
    """The console shows the load that it wants, so a crew with one comes nearer to it."""
    coarsest_kN = case.element.test_kN * (0.02 if case.way == TABLE else 0.009)
    mark_kN = max(mark for mark in (2, 5, 10, 25, 50) if mark <= coarsest_kN)
    for step in case.steps:
        if step is not case.top:
            step.load_kN = mark_kN * round(step.load_kN / mark_kN)


def _loads_a_little_off(case: Case) -> None:
    for step in case.steps:
        step.load_kN *= 1 + case.dice.uniform(-0.008, 0.008)


def _load_wanders(case: Case) -> None:
    swing_kN = min(case.truth.room_mm, 0.3) / 6 / case.element.mm_per_kN
    share, period_s = min(0.004, swing_kN / case.element.test_kN), case.dice.uniform(40, 200)

    def wandered(step: Step, held_s: float, load_kN: float) -> float:
        return load_kN * (1 + share * math.sin(math.tau * held_s / period_s))

    case.pumping.append(wandered)


def _no_reading_on_arrival(case: Case) -> None:
    """The sheet's minutes say when the hold began."""
    case.clock = "minutes of the hold"
    case.copying.append(
        lambda rows: [row for row in rows if row.held_s or not row.time_s or _alone(row, rows)]
    )


def _alone(row: Reading, rows: list[Reading]) -> bool:
    return sum(other.step is row.step for other in rows) == 1


def _late(case: Case) -> None:
    """A typed reading counts as taken at its bell, so it is late by less."""
    share = 0.15 if case.way == TABLE else 0.03
    case.lateness = lambda held_s: round(case.dice.uniform(0, min(20, share * held_s)))


def _coarse_dial(case: Case) -> None:
    case.dial_mm = 0.1 if case.truth.room_mm > 0.4 else 0.05


def _inches(case: Case) -> None:
    case.inches, case.german, case.dial_mm = True, False, 0.0254


def _idle_time_s(case: Case) -> float:
    """Of a reading at the test load that no criterion or rule uses."""
    standard = case.standard
    end_s = standard.first_span.to_s * (1.0 if standard.anchor else 0.6)
    used_s = {span.from_s for span in standard.spans}
    times_s = takewhile(lambda time_s: time_s < end_s, standard.reading_times_s())
    return case.dice.choice([time_s for time_s in times_s if time_s not in used_s])


def _is_at(reading: Reading, step: Step, due_s: float) -> bool:
    return reading.step is step and due_s <= (reading.held_s or 0.0) <= due_s + 20


def _dial_typo(case: Case, corrected: bool = False) -> None:
    at_s, wrong_mm = _idle_time_s(case), case.dice.choice((-10, -1, -0.9, 0.9, 1, 10))

    def mistyped(reading: Reading) -> None:
        if _is_at(reading, case.top, at_s):
            if corrected:
                reading.meant = replace(reading, dials_mm=list(reading.dials_mm))
            reading.dials_mm[-1] += wrong_mm

    case.writing.append(mistyped)


def _corrected_typo(case: Case) -> None:
    _dial_typo(case, corrected=True)


def _load_typo(case: Case) -> None:
    at_s, factor = _idle_time_s(case), case.dice.choice((0.1, 10.0))

    def mistyped(reading: Reading) -> None:
        if _is_at(reading, case.top, at_s):
            reading.load_kN *= factor

    case.writing.append(mistyped)


def _one_missed(case: Case) -> None:
    at_s, blank = _idle_time_s(case), case.dice.random() < 0.5

    def missed(reading: Reading) -> None:
        if _is_at(reading, case.top, at_s):
            reading.dials_mm, reading.missed = [math.nan] * case.gauges, not blank

    case.writing.append(missed)


def _knock(case: Case) -> None:
    """One scan is off, well away from the times that count."""
    span = case.standard.first_span
    at_s = span.from_s + case.dice.uniform(0.3, 0.7) * (span.to_s - span.from_s)
    knock_mm = case.dice.choice((-1, 1)) * case.dice.uniform(0.1, 1.0)

    def knocked(reading: Reading) -> None:
        nonlocal knock_mm
        if reading.step is case.top and (reading.held_s or 0.0) >= at_s:
            reading.dials_mm[-1] += knock_mm
            knock_mm = 0.0

    case.gauging.append(knocked)


def _row_twice(case: Case) -> None:
    def doubled(rows: list[Reading]) -> list[Reading]:
        place = case.dice.randrange(len(rows))
        return rows[: place + 1] + rows[place:]

    case.copying.append(doubled)


def _count_down(case: Case) -> None:
    case.copying.append(
        lambda rows: [replace(row, dials_mm=[150 - mm for mm in row.dials_mm]) for row in rows]
    )


def _set_anew(case: Case) -> None:
    """At the end of a hold, and read before and after under the same time and load."""
    step = case.steps[case.standard.top - 1]

    def set_anew(rows: list[Reading]) -> list[Reading]:
        last = max(place for place, row in enumerate(rows) if row.step is step)
        zeros_mm = rows[last].dials_mm
        later = [
            replace(row, dials_mm=[mm - z for mm, z in zip(row.dials_mm, zeros_mm, strict=True)])
            for row in rows[last:]
        ]
        return rows[: last + 1] + later

    case.copying.append(set_anew)


def _tilt(case: Case) -> None:
    tilt = case.dice.uniform(0.02, 0.06)
    scale_gauges(case, [1 + tilt, 1 - tilt] + [1.0] * (case.gauges - 2))


def _regrip(case: Case) -> None:
    step = case.steps[case.standard.top - case.dice.choice((0, 1))]
    step.before = [detour(case.steps[0].load_kN, 60.0)]


def _hold_begun_again(case: Case) -> None:
    """Before its first span has shown anything."""
    first = detour(case.top.load_kN, case.standard.first_span.from_s)
    case.top.before = [first, detour(case.steps[0].load_kN, 60.0)]


def _extra_step(case: Case) -> None:
    place = case.dice.choice((1, 2)) if case.standard.name != "pti-performance" else 1
    lower, upper = case.steps[place - 1 : place + 1]
    upper.before = [detour(round((lower.load_kN + upper.load_kN) / 2), 60.0)]


def _held_longer(case: Case) -> None:
    case.top.linger_s = max(case.top.linger_s, 60.0 * case.dice.randint(1, 6))


def _release_unread(case: Case) -> None:
    """The gauges come off before the jack does."""
    case.steps.pop()


def _load_once(case: Case) -> None:
    case.load_on_every_row = False


def _has_room(case: Case) -> bool:
    """Holds that must come to rest are read with fine dials, under a steady load."""
    return case.truth.room_mm > 0.2 and not any(hold.rest_mm for hold in case.standard.holds)


def _is_american(case: Case) -> bool:
    return case.standard.name.startswith(("pti", "astm"))


BLEMISHES = (
    Flaw("loads rounded to gauge marks", _gauge_marks, "loads"),
    Flaw("loads up to 0.8 % off", _loads_a_little_off, "loads"),
    Flaw("the load wanders a little", _load_wanders, "loads", fits=is_anchor),
    Flaw("the load only on a stage's first row", _load_once, "loads", (TABLE,)),
    Flaw("no reading on arrival", _no_reading_on_arrival, "times", (TABLE,)),
    Flaw("readings a little late", _late, "times", BY_HAND),
    Flaw("a coarse dial", _coarse_dial, "dials", BY_HAND, _has_room),
    Flaw("kips and inches", _inches, "dials", (TABLE,), _is_american),
    Flaw("dials that count down", _count_down, "dials", (TABLE,)),
    Flaw("dials set anew, read before and after", _set_anew, "dials", (TABLE,)),
    Flaw("a slight tilt", _tilt, "tilt", fits=has_two_gauges),
    Flaw("a typo in a reading that decides nothing", _dial_typo, "one reading", BY_HAND),
    Flaw("a typo that is corrected", _corrected_typo, "one reading", (TYPED,)),
    Flaw("a typo in one load", _load_typo, "one reading", (TABLE,)),
    Flaw("a missed reading that decides nothing", _one_missed, "one reading", BY_HAND),
    Flaw("a knock that comes back", _knock, "one reading", (LOGGER,)),
    Flaw("a row written twice", _row_twice, "one reading", (TABLE,)),
    Flaw("a re-grip on the way up", _regrip, "detour", fits=is_anchor),
    Flaw("the hold broken off and begun again", _hold_begun_again, "detour", (TABLE,), is_anchor),
    Flaw("an extra step on the way up", _extra_step, "detour", fits=is_anchor),
    Flaw("the test load held longer than needed", _held_longer, "hold"),
    Flaw("no reading after the jack is released", _release_unread, "end", (TABLE,), is_anchor),
)

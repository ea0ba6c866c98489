"""Mistakes that no software can see: a sound element could have given the same readings."""

from functools import partial

from benchmarks.verdicts.case import BY_HAND, Case, Flaw, Reading, is_anchor, is_pile
from benchmarks.verdicts.mistakes import let_load_sag, scale_gauges, stick_gauges


def _wrong_calibration(case: Case) -> None:
    share = case.dice.uniform(0.82, 0.93)
    case.carrying.append(lambda load_kN: share * load_kN)


def _beam_settles(case: Case) -> None:
    scale_gauges(case, [case.dice.uniform(0.6, 0.85)] * case.gauges)


def _all_stick(case: Case) -> None:
    stick_gauges(case, case.gauges, case.top)


def _sag_unwritten(case: Case) -> None:
    let_load_sag(case, case.dice.uniform(0.6, 0.85))

    def as_planned(reading: Reading) -> None:
        reading.load_kN = reading.step.load_kN

    case.writing.append(as_planned)


def _watch_started_late(case: Case) -> None:
    case.top.unread_s = case.standard.first_span.to_s * case.dice.uniform(0.5, 2.0)


def _made_up(case: Case) -> None:
    case.top.creep_share = case.dice.uniform(0.03, 0.15)


_Unseeable = partial(Flaw, seeable=False)
UNSEEABLE = (
    _Unseeable("the only load gauge reads high", _wrong_calibration, "load"),
    _Unseeable("the reference beam settles with the pile", _beam_settles, "gauges", fits=is_pile),
    _Unseeable("every gauge sticks for just the hold", _all_stick, "gauges"),
    _Unseeable("the load sags, and the planned one is written", _sag_unwritten, "load", BY_HAND),
    _Unseeable("the watch is started late", _watch_started_late, "hold", BY_HAND, is_anchor),
    _Unseeable("the hold's readings are made up", _made_up, "hold readings", BY_HAND),
)

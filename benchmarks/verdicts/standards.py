"""The procedures as a crew knows them, written out apart from the product's own files."""

import math
import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count

MINUTE, HOUR = 60.0, 3600.0


@dataclass(frozen=True)
class Span:
    """The movement allowed between two times of the hold at the test load."""

    from_s: float
    to_s: float
    limit_mm: float


@dataclass(frozen=True)
class Hold:
    share: float  # of the test load
    least_s: float = MINUTE
    rest_mm: float | None = None  # it goes on until the head moves less than this in 30 min
    most_s: float = math.inf
    lock_off: bool = False


@dataclass(frozen=True)
class Standard:
    name: str
    holds: list[Hold]
    read_at_min: tuple[float, ...]
    read_every_min: float
    scan_periods_s: tuple[float, ...]  # that a crew would set on its logger
    spans: tuple[Span, ...] = ()  # an anchor's: missing the first extends the hold to the second
    settlement_mm: float | None = None  # a pile's limit, at the end of the least hold
    bounds_length_above: bool = False
    settings: dict[str, str] = field(default_factory=dict)

    @property
    def anchor(self) -> bool:
        return bool(self.spans)

    @property
    def top(self) -> int:
        """The place of the hold at the test load."""
        return next(place for place, hold in enumerate(self.holds) if hold.share == 1)

    @property
    def first_span(self) -> Span:
        """A pile's is its whole hold."""
        whole = Span(0.0, self.holds[self.top].least_s, self.settlement_mm or 0.0)
        return self.spans[0] if self.spans else whole

    def reading_times_s(self) -> Iterator[float]:
        """After the reading on arrival, and without end."""
        yield from (minutes * MINUTE for minutes in self.read_at_min)
        yield from ((self.read_at_min[-1] + n * self.read_every_min) * MINUTE for n in count(1))


def _holds(shares: Iterable[float], least_s: float = MINUTE) -> list[Hold]:
    return [Hold(share, least_s) for share in shares]


def _pti(name: str, dice: random.Random) -> Standard:
    service, factor = dice.choice((("permanent", 1.33), ("temporary", 1.2)))
    alignment = 0.05 / factor
    peaks = [share / factor for share in (0.25, 0.5, 0.75, 1.0, 1.2) if share < factor]
    rising = [alignment]
    for place, peak in enumerate(peaks):
        rising += [peak] if name == "pti-proof" else [*peaks[: place + 1], alignment]
    rising += [] if name == "pti-proof" else peaks
    return Standard(
        name,
        [*_holds(rising), Hold(1, 10 * MINUTE), Hold(alignment), Hold(0, 10)],
        read_at_min=(1, 2, 3, 4, 5, 6, 10),
        read_every_min=10,
        scan_periods_s=(2, 5),
        spans=(Span(MINUTE, 10 * MINUTE, 1.0), Span(6 * MINUTE, HOUR, 2.0)),
        settings={"service": service},
    )


def _european(name: str, dice: random.Random) -> Standard:
    ground = dice.choice(("coarse", "fine"))
    creep_mm = 2.0 * math.log10(3)  # 2 mm a decade, over the last two thirds of the hold
    spans = {
        "coarse": (Span(2 * MINUTE, 5 * MINUTE, 0.2), Span(5 * MINUTE, 15 * MINUTE, creep_mm)),
        "fine": (Span(5 * MINUTE, 15 * MINUTE, 0.25), Span(10 * MINUTE, 30 * MINUTE, creep_mm)),
    }[ground]
    lock_off = [Hold(0.6, 10, lock_off=True)] if dice.random() < 0.25 else []
    rising = _holds((0.1, 0.4, 0.55, 0.7, 0.85))
    return Standard(
        name,
        [*rising, Hold(1, spans[0].to_s), Hold(0.1), *lock_off, Hold(0, 10)],
        read_at_min=(1, 2, 3, 4, 5, 7, 10, 15, 20, 30, 45, 60),
        read_every_min=30,
        scan_periods_s=(1, 2, 5),
        spans=spans,
        bounds_length_above=True,
        settings={"ground": ground} | ({"lock_off_load": "60 %"} if lock_off else {}),
    )


def _ice(name: str, dice: random.Random) -> Standard:
    limit_mm = dice.choice((10.0, 12.0, 15.0))

    def resting(sixths: int, least_s: float) -> Hold:
        return Hold(sixths / 6, least_s, rest_mm=0.05)

    return Standard(
        name,
        [
            *(resting(sixths, 30 * MINUTE) for sixths in (1, 2, 3)),
            resting(4, HOUR),
            *_holds((3 / 6, 2 / 6, 1 / 6), 10 * MINUTE),
            Hold(0, HOUR),
            *(resting(4, 6 * HOUR), resting(5, HOUR), resting(6, 6 * HOUR)),
            *_holds((sixths / 6 for sixths in (5, 4, 3, 2, 1)), 10 * MINUTE),
            Hold(0, HOUR),
        ],
        read_at_min=(5, 10, 15, 30, 45, 60, 90, 120, 150, 180, 210, 240),
        read_every_min=60,
        scan_periods_s=(30, 60),
        settlement_mm=limit_mm,
        settings={"settlement_limit": f"{limit_mm} mm"},
    )


def _indian(name: str, dice: random.Random) -> Standard:
    rising = [Hold(fifths / 7.5, 30 * MINUTE, 0.1, 2 * HOUR) for fifths in range(1, 8)]
    return Standard(
        name,
        [*rising, Hold(1, 24 * HOUR), *_holds((0.75, 0.5, 0.25), 10 * MINUTE), Hold(0, HOUR)],
        read_at_min=(5, 10, 15, 30),
        read_every_min=30,
        scan_periods_s=(30, 60),
        settlement_mm=12.0,
    )


def _quick(name: str, dice: random.Random) -> Standard:
    hold_min, limit_mm = dice.choice((4, 8, 15)), dice.choice((12.0, 20.0, 25.0))
    shares = [*(step / 20 for step in range(1, 21)), 0.8, 0.6, 0.4, 0.2]
    return Standard(
        name,
        [*_holds(shares, hold_min * MINUTE), Hold(0, 15 * MINUTE)],
        read_at_min=(0.5, 1, 2, 4, 8, 15),
        read_every_min=15,
        scan_periods_s=(10, 15),
        settlement_mm=limit_mm,
        settings={"step_hold": f"{hold_min} min", "settlement_limit": f"{limit_mm} mm"},
    )


# Each with its weight in the campaign.
STANDARDS: dict[str, tuple[Callable[[str, random.Random], Standard], int]] = {
    "pti-proof": (_pti, 5),
    "pti-performance": (_pti, 2),
    "iso-22477-5-acceptance": (_european, 4),
    "din-18537-acceptance": (_european, 3),
    "ice-proof": (_ice, 2),
    "is-2911-routine": (_indian, 2),
    "astm-d1143-quick": (_quick, 2),
}


def draw_standard(dice: random.Random) -> Standard:
    (name,) = dice.choices(list(STANDARDS), [weight for _, weight in STANDARDS.values()])
    return STANDARDS[name][0](name, dice)

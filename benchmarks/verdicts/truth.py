"""What the standard says of an element, in a test without a mistake."""

from dataclasses import dataclass

from benchmarks.verdicts.element import Element
from benchmarks.verdicts.standards import Standard

PULLS_OUT_WITHIN_S = 300.0  # after the first span, while the load is still on
_PULLED_OUT_MM = 10.0
# No element is nearer to a limit than this, so that reading a dial cannot decide its verdict.
_CLEAR_SHARE, _CLEAR_MM, _CLEAR_SETTLEMENT = 0.07, 0.04, 0.05


@dataclass(frozen=True)
class Truth:
    sound: bool
    clear: bool  # of every limit
    room_mm: float  # between the head's movement and the nearest limit
    figures: str


def truth_of(element: Element, standard: Standard) -> Truth:
    return (_of_anchor if standard.anchor else _of_pile)(element, standard)


def _of_anchor(anchor: Element, standard: Standard) -> Truth:
    spans = [(anchor.moved_mm(span.from_s, span.to_s), span) for span in standard.spans]
    rests = [moved_mm <= span.limit_mm for moved_mm, span in spans]
    # One that meets the first limit meets the second too, or its verdict would hang on the crew.
    clear = rests != [True, False] and all(
        abs(moved_mm - span.limit_mm) > _CLEAR_SHARE * span.limit_mm + _CLEAR_MM
        for moved_mm, span in spans
    )
    end_s = standard.first_span.to_s
    pulls_out = anchor.moved_mm(end_s, end_s + PULLS_OUT_WITHIN_S) > _PULLED_OUT_MM
    longest_m = anchor.free_m + anchor.bond_m / 2
    too_long = standard.bounds_length_above and anchor.stretching_m > longest_m
    free = anchor.stretching_m >= 0.8 * anchor.free_m and not too_long
    figures = [
        f"{moved_mm:.2f} mm from {span.from_s / 60:g} to {span.to_s / 60:g} min "
        f"(limit {span.limit_mm:.2f} mm)"
        for moved_mm, span in spans
    ]
    figures.append(f"{anchor.stretching_m:.2f} m stretch, of {anchor.free_m:g} m free length")
    return Truth(
        sound=any(rests) and free and not pulls_out,
        clear=clear or pulls_out,
        room_mm=min(abs(moved_mm - span.limit_mm) for moved_mm, span in spans),
        figures="; ".join(figures),
    )


def _of_pile(pile: Element, standard: Standard) -> Truth:
    span = standard.first_span
    settled_mm = pile.settled_mm(span.to_s)
    room_mm = abs(settled_mm - span.limit_mm)
    return Truth(
        sound=settled_mm <= span.limit_mm,
        clear=room_mm > _CLEAR_SETTLEMENT * span.limit_mm,
        room_mm=room_mm,
        figures=f"{settled_mm:.2f} mm after {span.to_s / 60:g} min (limit {span.limit_mm:g} mm)",
    )

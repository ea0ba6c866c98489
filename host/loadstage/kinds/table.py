"""What each kind of test adds. A kind that is not listed is evaluated as a pile."""

from dataclasses import replace

from loadstage.analysis.capacity.methods import FROM_THE_CURVE
from loadstage.analysis.headlines import CREEP, DAVISSON, Headline, of_last_step
from loadstage.kinds import anchor, lateral, plate
from loadstage.kinds.additions import Additions

_PILE = Additions(capacities=(*FROM_THE_CURVE,), compared=(CREEP, DAVISSON), plots=("transfer",))
_SHAFT = Headline("Shaft, last stage", "kN", 1, of_last_step("transfer", "shaft_kN"))
_TIP = Headline("Tip, last stage", "kN", 1, of_last_step("transfer", "tip_kN"))
_ADDITIONS: dict[str | None, Additions] = {
    "anchor": anchor.ADDITIONS,
    "pile": replace(_PILE, figures=(_SHAFT, _TIP)),
    "lateral": lateral.ADDITIONS,
    "plate": plate.ADDITIONS,
}


def additions_of(kind: str | None) -> Additions:
    return _ADDITIONS.get(kind, _PILE)

"""What each kind of test adds. A kind that is not listed is evaluated as a pile."""

from loadstage.kinds import anchor, lateral, pile, plate
from loadstage.kinds.additions import Additions

_ADDITIONS: dict[str | None, Additions] = {
    "anchor": anchor.ADDITIONS,
    "pile": pile.IN_COMPRESSION,
    "lateral": lateral.ADDITIONS,
    "plate": plate.ADDITIONS,
}


def additions_of(kind: str | None) -> Additions:
    return _ADDITIONS.get(kind, pile.ADDITIONS)

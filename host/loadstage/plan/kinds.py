"""The kinds of test, one row each. Code asks a row for a trait, and never compares a kind's name.

What a kind adds to the result and the report is in `loadstage.kinds`.
"""

from dataclasses import dataclass
from typing import Literal

from loadstage.messages import Message, say

Kind = Literal["anchor", "pile", "tension-pile", "lateral", "plate"]


@dataclass(frozen=True)
class TestKind:
    title: Message
    element: Literal["anchor", "pile", "plate", "unknown"]
    loading: Literal["compression", "tension", "lateral", "unknown"]

    @property
    def has_tendon(self) -> bool:
        """A tendon with a free length and a bond length. The diameter is then the borehole's."""
        return self.element == "anchor"

    @property
    def is_plate(self) -> bool:
        """The load is also given as a pressure on the ground, and the test gives moduli."""
        return self.element == "plate"

    @property
    def is_pulled(self) -> bool:
        """In tension, no tip carries any load."""
        return self.loading == "tension"

    @property
    def is_lateral(self) -> bool:
        return self.loading == "lateral"

    @property
    def settles(self) -> bool:
        """The movement is called settlement, and is plotted downward."""
        return self.loading == "compression"

    @property
    def is_axial_pile(self) -> bool:
        """The head's movement includes the pile's own elastic shortening or extension."""
        return self.element == "pile" and not self.is_lateral


KINDS: dict[Kind | None, TestKind] = {
    "anchor": TestKind(say("kind-anchor"), "anchor", "tension"),
    "pile": TestKind(say("kind-pile"), "pile", "compression"),
    "tension-pile": TestKind(say("kind-tension-pile"), "pile", "tension"),
    "lateral": TestKind(say("kind-lateral"), "pile", "lateral"),
    "plate": TestKind(say("kind-plate"), "plate", "compression"),
    None: TestKind(say("kind-unknown"), "unknown", "unknown"),  # a table read without a plan
}

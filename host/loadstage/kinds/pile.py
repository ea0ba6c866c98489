"""An axial test of a pile gets every capacity, and in compression its shaft and tip apart."""

from dataclasses import replace

from loadstage.analysis.capacity.methods import FROM_THE_CURVE
from loadstage.analysis.headlines import CREEP, DAVISSON, Headline, of_last_step
from loadstage.kinds.additions import Additions

ADDITIONS = Additions(
    capacities=(*FROM_THE_CURVE,), compared=(CREEP, DAVISSON), plots=("transfer",)
)
IN_COMPRESSION = replace(
    ADDITIONS,
    figures=(
        Headline("Shaft, last stage", "kN", 1, of_last_step("transfer", "shaft_kN")),
        Headline("Tip, last stage", "kN", 1, of_last_step("transfer", "tip_kN")),
    ),
)

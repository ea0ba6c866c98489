"""From strain gauges to the force at each level: by a known stiffness, or by tangent modulus."""

from dataclasses import dataclass, field

import numpy as np

from loadstage.analysis.result import Disagreement, Station, Tangent
from loadstage.analysis.transfer.one_level import Dispute
from loadstage.analysis.transfer.screening import MISFIT, Layout, screen
from loadstage.analysis.transfer.shape import Shape
from loadstage.analysis.transfer.steps import Steps, mean
from loadstage.analysis.transfer.tangent import tangent
from loadstage.measuring.series import Floats
from loadstage.messages import Message, say
from loadstage.plan.model import Plan
from loadstage.plan.rig import Rig
from loadstage.plan.transfer import Gauge

_WILD = 2.5  # times the load


@dataclass
class Levels:
    """Each array has a row for each station, and a column for each step."""

    stations: list[Station] = field(default_factory=list)
    forces_kN: Floats = field(default_factory=lambda: np.empty((0, 0)))
    stiffnesses_kN: Floats = field(default_factory=lambda: np.empty((0, 0)))  # force over strain
    left_out: list[str] = field(default_factory=list)
    tangent: Tangent | None = None
    disagreements: list[Disagreement] = field(default_factory=list)


def gauges_of(plan: Plan, rig: Rig | None) -> list[Gauge]:
    """Those that have a position, from the head down. The plan overrides the rig file."""
    strains = {channel.name: channel for channel in rig.with_role("strain")} if rig else {}
    found = {
        name: Gauge(name=name, position=channel.position_mm, stiffness=channel.stiffness_kN)
        for name, channel in strains.items()
        if channel.position_mm is not None
    }
    for gauge in plan.transfer.gauges:
        rigs_kN = strains[gauge.name].stiffness_kN if gauge.name in strains else None
        found[gauge.name] = gauge.model_copy(update={"stiffness_kN": gauge.stiffness_kN or rigs_kN})
    return sorted(found.values(), key=lambda gauge: gauge.position_mm)


def levels_of(plan: Plan, gauges: list[Gauge], shape: Shape, steps: Steps) -> Levels:
    found = Levels()
    for gauge in gauges:
        unwanted = say("strain-unwanted") if gauge.name in plan.transfer.leave_out else None
        if reason := unwanted or steps.lacks(gauge.name, "microstrain"):
            found.left_out.append(gauge.name)
            steps.notes.append(say("strain-left-out", gauge=gauge.name, why=reason))
    gauges = [gauge for gauge in gauges if gauge.name not in found.left_out]
    if not gauges:
        return found
    positions_mm = np.array([gauge.position_mm for gauge in gauges])
    layout = Layout.of(positions_mm, np.nan if shape.has_tip else shape.end_mm)
    element = plan.element
    usual_kN = (element.area_mm2 or np.nan) * (element.modulus_MPa or np.nan) / 1000
    usual_kN = np.nan if plan.transfer.modulus == "tangent" else usual_kN
    given_kN = np.array([[gauge.stiffness_kN or usual_kN] for gauge in gauges])
    strains, faults, disputes = _sound_strains(plan, gauges, given_kN, layout, steps)
    found.disagreements = [
        Disagreement(
            position_m=positions_mm[dispute.gauges].mean() / 1000,
            names=[gauges[n].name for n in dispute.gauges],
            wrong=[gauges[n].name for n in dispute.wrong],
        )
        for dispute in disputes
    ]
    found.left_out += [gauges[gauge].name for gauge in sorted(faults)]
    steps.notes += [
        say(faults[n].id, gauge=gauges[n].name, **faults[n].values) for n in sorted(faults)
    ]
    if 2 * list(faults.values()).count(MISFIT) > len(gauges):
        steps.notes.append(say("strain-most-misfit"))
        return found
    used, levels = np.isfinite(strains), layout.levels
    stiffnesses_kN = np.where(used, given_kN, np.nan)
    if (wanting := np.isnan(given_kN[:, 0]) & used.any(axis=1)).any():
        first = wanting & (levels == levels[wanting].min())
        found.tangent = line = tangent(mean(strains[first]), positions_mm[first][0], shape, steps)
        if line:
            # Of the level's mean strain, or bending would show as force.
            at_levels = np.where(used, layout.by_level(strains)[levels], np.nan)
            stiffnesses_kN[wanting] = (line.initial_kN + line.slope_kN * at_levels / 2)[wanting]
    live = np.isfinite(stiffnesses_kN).any(axis=1)
    if not live.any():
        return found
    kept = np.unique(levels[live])
    found.forces_kN = layout.by_level(strains * stiffnesses_kN / 1e6)[kept]
    found.stiffnesses_kN = layout.by_level(stiffnesses_kN)[kept]
    for level in kept:
        names = [gauges[n].name for n in np.flatnonzero(live & (levels == level))]
        position_m = positions_mm[levels == level].mean() / 1000
        found.stations.append(Station(names=names, position_m=position_m))
        if np.sum(levels == level) > 1 and not used[levels == level].all():
            steps.notes.append(say("strain-bending", position_m=position_m))
    return found


def _sound_strains(
    plan: Plan, gauges: list[Gauge], given_kN: Floats, layout: Layout, steps: Steps
) -> tuple[Floats, dict[int, Message], list[Dispute]]:
    """The strains, positive under load and NaN where faulty, with the faults that were found."""
    strains = np.array([steps.forces(gauge.name, "microstrain") for gauge in gauges])
    unknown = np.isnan(given_kN[:, 0])
    rough_kN = np.where(np.isnan(given_kN), _guess_kN(strains[unknown], steps), given_kN) / 1e6
    # Loggers differ in whether compression counts up or down. A wild gauge has no say in that.
    shares = mean((strains * rough_kN / steps.loads_kN).T)
    strains *= -1 if shares[np.abs(shares) <= _WILD].sum() < 0 else 1
    scatter = np.array([steps.scatter(gauge.name) for gauge in gauges])
    trusted = np.array([gauge.name in plan.transfer.keep for gauge in gauges])
    used, faults, disputes = screen(
        strains * rough_kN, scatter * rough_kN, layout, steps, trusted, rough=unknown
    )
    return np.where(used, strains, np.nan), faults, disputes


def _guess_kN(strains: Floats, steps: Steps) -> float:
    """A stiffness that is good enough for screening: as if the load reached the upper gauges."""
    ratios = np.abs(strains) / steps.loads_kN
    usual = [np.median(row[row > 0]) for row in ratios if (row > 0).any()]
    if not usual:
        return 1.0
    # The largest may be wild. Among few gauges, the uppermost may be the only one with much force.
    middle = np.median(sorted(usual)[-3:])
    return float(1e6 / (max(usual[0], middle) if len(usual) <= 3 else middle))

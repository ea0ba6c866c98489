"""The logger's part of the screen: its channels, what the crew should do, and the pre-flight."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from statistics import fmean

from loadstage.analysis.transfer.gauges import gauges_of
from loadstage.engine import noise_check
from loadstage.engine.sequencer import Sequencer
from loadstage.measuring.conversion import Converter
from loadstage.messages import Quantity, say
from loadstage.plan import limits
from loadstage.plan.model import Plan
from loadstage.plan.rig import Jack, Rig
from loadstage.record.replay import Header
from loadstage.sources.logger.link.messages import Status
from loadstage.sources.logger.shunt import Check
from loadstage.sources.source import LiveTest
from loadstage.sources.state import ChannelRow, Finding, Health, Panel, Prompt, line_of, progress

FETCHING = say("fetching-backlog")
_CARD = {
    "ready": "top-card-ok",
    "none": "top-no-card",
    "starting": "top-card-starting",
    "full": "top-card-full",
    "unreadable": "top-card-unreadable",
}


def fill(
    panel: Panel, test: LiveTest, health: Health, status: Status | None, shunts: dict[str, Check]
) -> None:
    engine, converter = test.engine, test.replay.interpreter.converter
    panel.kN_per_MPa = converter.rig.jack.kN_per_MPa
    if status:
        panel.summary += [say("top-link-ok"), say(_CARD.get(status.card, "top-card-failed"))]
    _add_channels(panel, engine.plan, converter, shunts)
    if not engine.begun:
        panel.findings += _findings(test, converter, panel.channels)
        panel.findings += [Finding(None, health.advice)] if health.advice else []
    if not health.linked:
        panel.urgent = Prompt("STOP", say("logger-is-silent"))
    elif health.mismatch:
        panel.urgent = Prompt("STOP", say("rig-has-changed"))
    elif health.unchecked:
        panel.urgent = Prompt("WAIT" if health.unchecked == FETCHING else "STOP", health.unchecked)
    if engine.phase != "waiting":
        panel.prompt = _prompt(engine, health, test.header.trip_kN)
    automatic = engine.way != "hand"
    if engine.pump == "tripped":
        panel.offers |= {"lower", "reset"}
    elif automatic and engine.pump == "off" and engine.phase not in ("waiting", "asking"):
        panel.offers.add("arm")
    _add_leaving(panel, engine, status)


def _prompt(engine: Sequencer, health: Health, trip_kN: float) -> Prompt:
    why_off = health.pump_news or say("pump-is-off")
    if not health.ready:
        return Prompt("WAIT", FETCHING)
    if engine.pump == "tripped":
        return Prompt("STOP", why_off)
    holding, stage, latest = engine.observer.hold is not None, engine.stage, engine.observer.latest
    if engine.way == "hand":
        load_kN = latest.load_kN if latest else math.nan
        short_kN, near_kN = stage.load_kN - load_kN, stage.tolerance_kN / 2 if holding else 0.0
        if load_kN >= trip_kN:
            return Prompt("STOP", say("hand-overload", trip_kN=trip_kN))
        if (holding or not engine.paused) and (short_kN > near_kN or -short_kN > 2 * near_kN):
            return Prompt("PUMP" if short_kN > 0 else "LOWER", progress(engine))
    elif engine.pump != "armed":
        going = progress(engine) if holding else say("arm-to-go", load_kN=stage.load_kN)
        return Prompt("ARM", say("both", first=why_off, second=going))
    return Prompt("WAIT", progress(engine))


def _add_leaving(panel: Panel, engine: Sequencer, status: Status | None) -> None:
    unattended, latest = engine.plan.unattended, engine.observer.latest
    load_kN = latest.load_kN if latest else math.nan
    pump = say("leaving-stops", load_kN=load_kN)
    if unattended and engine.pump == "armed" and engine.observer.hold:
        panel.tops_up_alone = True
        pump = say("leaving-tops-up", most_s=unattended.time_s, load_kN=load_kN)
    records = "leaving-with-card" if status and status.card == "ready" else "leaving-without-card"
    panel.on_leaving += [pump, say(records, backlog_s=status.backlog_s if status else 0)]


def _add_channels(panel: Panel, plan: Plan, converter: Converter, shunts: dict[str, Check]) -> None:
    rig = converter.rig
    for gauges in converter.gauges.values():
        panel.gauges |= {name: name not in gauges.excluded for name in gauges.names}
    if converter.rows is None:
        return
    values = {name: float(v[0]) for name, v in converter.values(converter.rows[-1:]).items()}
    for channel in rig.scanned:
        name, check, calibration = channel.name, shunts.get(channel.name), channel.calibration
        fault = converter.fault(channel) if panel.gauges.get(name, True) else "excluded"
        shunt = (check.ohms or 0.0, check.passed) if check else None
        due = str(calibration.due or "") if calibration else ""
        left_mm = converter.stroke_left_mm(channel) if name in panel.gauges else None
        row = ChannelRow(name, values[name], channel.unit, fault, left_mm, shunt, due)
        panel.channels.append(row)
        if channel.family == "supply":
            panel.summary.append(say("top-supply", supply=Quantity(row.value, "V", 1, trim=False)))
    panel.channels += [ChannelRow(c.name, values[c.name], rig.units[c.name]) for c in rig.computed]
    _add_stations(panel, plan, rig, values)


def _add_stations(panel: Panel, plan: Plan, rig: Rig, values: dict[str, float]) -> None:
    """The force at each strain station where the stiffness is known, and otherwise the strain."""
    gauges = [gauge for gauge in gauges_of(plan, rig) if gauge.name not in plan.transfer.leave_out]
    usual_kN = (plan.element.area_mm2 or 0.0) * (plan.element.modulus_MPa or 0.0) / 1000
    known = all(gauge.stiffness_kN or usual_kN for gauge in gauges)
    levels = defaultdict(list)
    for gauge in gauges:
        if not math.isnan(value := values.get(gauge.name, math.nan)):
            scale = (gauge.stiffness_kN or usual_kN) / 1e6 if known else 1
            levels[gauge.position_mm / 1000].append(value * scale)
    panel.stations = line_of([(place_m, fmean(level)) for place_m, level in levels.items()])
    panel.stations_unit = "kN" if known else "microstrain"


def _findings(test: LiveTest, converter: Converter, rows: list[ChannelRow]) -> Iterator[Finding]:
    plan, rig = test.header.plan, converter.rig
    lowest = {limit.part: limit.load_kN for limit in reversed(limits.all_limits(plan, rig))}
    each = [say(f"preflight-{part}", load_kN=kN) for part, kN in reversed(lowest.items())]
    loads = {"top_kN": plan.highest_kN, "trip_kN": test.header.trip_kN}
    yield Finding(True, say("preflight-limits", **loads, limits=each))
    yield _relief_valve(test.header, rig.jack)
    faulty = [
        r.name for r in rows if r.fault not in ("", "excluded") or (r.shunt and not r.shunt[1])
    ]
    if faulty:
        asked = "preflight-check-more" if faulty[4:] else "preflight-check"
        yield Finding(False, say(asked, names=faulty[:4]))
    overdue = [m for m in rig.calibration_warnings(date.today()) if m.id == "calibration-ran-out"]
    yield from (Finding(False, message) for message in overdue[:1])
    if converter.zeros:
        yield Finding(True, say("preflight-zeroed"))
    else:
        yield Finding(None, say("preflight-not-zeroed"))
    yield Finding(*noise_check.verdict(plan, test.engine.listened))


def _relief_valve(header: Header, jack: Jack) -> Finding:
    if not jack.kN_per_MPa:
        return Finding(None, say("relief-below", trip_kN=header.trip_kN))
    least, most = (kN / jack.kN_per_MPa for kN in (header.plan.highest_kN, header.trip_kN))
    wanted = {"least_MPa": least, "most_MPa": most}
    if jack.relief_MPa is None:
        return Finding(None, say("relief-between", **wanted))
    good = least < jack.relief_MPa <= most
    verdict = "relief-right" if good else "relief-wrong"
    return Finding(good, say(verdict, set_MPa=jack.relief_MPa, **wanted))

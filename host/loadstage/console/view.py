"""What the screen shows at one moment, copied out of the session so that it can cross threads."""

import math
from dataclasses import dataclass, field

from loadstage.console import curves
from loadstage.console.curves import Line
from loadstage.engine import listening
from loadstage.engine.events import Choice, Reading, Way
from loadstage.engine.sequencer import Phase, Sequencer
from loadstage.messages.figures import duration, force
from loadstage.session.base import BaseSession
from loadstage.session.logged import Session
from loadstage.session.manual import ManualSession
from loadstage.session.prompts import is_routine
from loadstage.session.resuming import UNREADABLE

_NO_LINE: Line = ((), ())
_FETCHING = ("WAIT", "Fetching what the logger recorded meanwhile.")


@dataclass(frozen=True)
class ChannelRow:
    name: str
    value: float
    unit: str
    fault: str = ""
    stroke_left_mm: float | None = None
    shunt: str = ""
    due: str = ""


@dataclass
class View:
    time_s: float
    phase: Phase
    begun: bool
    way: Way
    paused: bool
    pump: str
    stage: int
    target_kN: float
    tolerance_kN: float
    following_kN: float | None
    load_kN: float
    displacement_mm: float
    choices: tuple[Choice, ...]
    held_s: float | None
    done_s: dict[int | None, float]  # how long each finished stage was held
    linked: bool = True
    mismatch: str = ""  # of a resumed test, until the crew has vouched for the element
    word: str = "WAIT"
    sentence: str = ""
    creep_title: str = ""
    creep: str = ""
    curve: Line = _NO_LINE  # seconds into the hold, and movement since its start
    limit: Line = _NO_LINE
    load_curve: Line = _NO_LINE
    creep_by_load: Line = _NO_LINE
    stations: tuple[Line, bool] = (_NO_LINE, False)
    channels: list[ChannelRow] = field(default_factory=list)
    gauges: dict[str, bool] = field(default_factory=dict)  # whether each is in use
    card: str = ""
    backlog_s: float = 0.0
    supply_V: float = math.nan
    zeroed: bool = False
    listening: tuple[bool | None, str] = (None, "")
    typed: list[Reading] = field(default_factory=list)


def view_of(session: BaseSession) -> View:
    engine = session.engine
    hold, following = engine.observer.hold, engine.following
    latest = engine.observer.latest or (engine.listened[-1] if engine.listened else None)
    view = View(
        time_s=engine.time_s,
        phase=engine.phase,
        begun=engine.begun,
        way=engine.way,
        paused=engine.paused,
        pump="off" if engine.phase == "finished" and engine.pump == "armed" else engine.pump,
        stage=engine.index,
        target_kN=engine.stage.load_kN,
        tolerance_kN=engine.stage.tolerance_kN,
        following_kN=following.load_kN if following else None,
        load_kN=latest.load_kN if latest else math.nan,
        displacement_mm=latest.displacement_mm if latest else math.nan,
        choices=engine.choices if engine.phase in ("asking", "confirming", "at-the-jack") else (),
        held_s=hold.held_s if hold else None,
        done_s=dict(engine.observer.held_s),
        load_curve=curves.load_curve(engine),
        creep_by_load=curves.line_of(engine.observer.creeps),
    )
    view.creep_title, view.creep = curves.deciding_figure(hold)
    if hold:
        view.curve = curves.creep_curve(engine, hold)
        view.limit = curves.creep_limit(hold, view.curve)
    if isinstance(session, Session):
        _add_logger(view, session)
        view.word, view.sentence = (
            _resuming(session) or _asked(session, view) or _logged(session, view)
        )
    elif isinstance(session, ManualSession):
        view.time_s, view.typed = session.time_s, session.replay.typed
        view.word, view.sentence = _asked(session, view) or _typed(session, view)
    return view


def _add_logger(view: View, session: Session) -> None:
    rig, converter, status = session.rig, session.interpreter.converter, session.status
    view.linked, view.zeroed = session.linked, bool(converter.zeros)
    view.mismatch = str(session.mismatch or "")
    view.card, view.backlog_s = (status.card, status.backlog_s) if status else ("", 0.0)
    for gauges in converter.gauges.values():
        view.gauges |= {name: name not in gauges.excluded for name in gauges.names}
    if not view.begun:
        quiet, told = listening.verdict(session.header.plan, session.engine.listened)
        view.listening = quiet, told.text
    if converter.rows is None:
        return
    values = {name: float(v[0]) for name, v in converter.values(converter.rows[-1:]).items()}
    view.stations = curves.along_stations(session.engine, rig, values)
    for channel in rig.scanned:
        check, calibration = session.shunts.get(channel.name), channel.calibration
        fault = converter.fault(channel) if view.gauges.get(channel.name, True) else "excluded"
        shunt = f"{check.ohms or 0:.0f} Ω {'ok' if check.passed else 'WRONG'}" if check else ""
        due = str(calibration.due or "") if calibration else ""
        left_mm = converter.stroke_left_mm(channel) if channel.name in view.gauges else None
        row = ChannelRow(
            channel.name, values[channel.name], channel.unit, fault, left_mm, shunt, due
        )
        view.channels.append(row)
        view.supply_V = row.value if channel.family == "supply" else view.supply_V
    view.channels += [ChannelRow(c.name, values[c.name], rig.units[c.name]) for c in rig.computed]


def _resuming(session: Session) -> tuple[str, str] | None:
    if not (session.resuming and session.linked):
        return None
    if session.mismatch:
        return "STOP", "The rig is not where the record left it."
    return ("STOP", UNREADABLE) if session.ready and session.resuming.scanned else _FETCHING


def _asked(session: BaseSession, view: View) -> tuple[str, str] | None:
    engine = session.engine
    if not view.linked:
        return (
            "STOP",
            "The logger is silent. Check its cable and power; it is sought all the while.",
        )
    if engine.phase == "finished":
        return "DONE", "The test is over."
    if is_routine(session):
        return "LOCK" if engine.phase == "at-the-jack" else "NEXT", engine.question.text
    return ("STOP", engine.question.text) if engine.phase == "asking" else None


def _doing(engine: Sequencer) -> str:
    hold = engine.observer.hold
    if engine.paused:
        return "Paused: the load is kept, and the test goes no further until you press P."
    if hold and hold.outcome and engine.prolonged_to_s > engine.time_s:
        return f"Holding, as extended. {duration(engine.prolonged_to_s - engine.time_s)} to go."
    return hold.waiting_for().text if hold else f"Going to {force(engine.stage.load_kN)}."


def _logged(session: Session, view: View) -> tuple[str, str]:
    engine = session.engine
    if engine.phase == "waiting":
        return "WAIT", "Waiting for the first reading."
    if not session.ready:
        return _FETCHING
    if engine.pump == "tripped":
        return "STOP", session.pump_news
    holding, short_kN = engine.observer.hold is not None, view.target_kN - view.load_kN
    if engine.way == "hand":
        near_kN = view.tolerance_kN / 2 if holding else 0.0
        if view.load_kN >= session.header.trip_kN:
            return "STOP", f"Overload! Let the load down below {force(session.header.trip_kN)}."
        word = "PUMP" if short_kN > near_kN else "LOWER" if -short_kN > 2 * near_kN else "WAIT"
        return "WAIT" if engine.paused and not holding else word, _doing(engine)
    if engine.pump == "armed":
        return "WAIT", _doing(engine)
    stopped = session.pump_news or "The pump is off."
    going = f"Arm it to go to {force(view.target_kN)}."
    return "ARM", f"{stopped} {_doing(engine) if holding else going}"


def _typed(session: ManualSession, view: View) -> tuple[str, str]:
    due_s = session.due_s
    if due_s is None:
        word = "LOWER" if view.load_kN > view.target_kN else "PUMP"
        return (
            word,
            f"Bring the load to {force(view.target_kN)}, then press Enter to type the reading.",
        )
    hold = session.engine.observer.hold
    assert hold is not None
    view.held_s = view.time_s - hold.start_s
    if due_s <= view.time_s:
        return "READ", f"Read the gauges for {duration(due_s - hold.start_s)} now, and press Enter."
    so_far = _doing(session.engine).split(". ")[0].rstrip(".")
    return "WAIT", f"Next reading in {duration(math.ceil(due_s - view.time_s))}. {so_far}."

"""Takes the present readings as zero, which is safe only with the jack released."""

import numpy as np

from loadstage.engine.sequencer import Sequencer
from loadstage.measuring.conversion import Converter
from loadstage.messages import Message, say
from loadstage.plan.rig import Rig
from loadstage.record.format import Entry
from loadstage.sources.source import LiveTest

_MOST_OF_RANGE, _MOST_OF_TEST = 0.02, 0.05
_REST_S = 60.0


def rest_s(rig: Rig) -> float:
    """How long to read before the first load, where no pre-flight does. Strains count from these
    readings, and the noise of a single one would swamp the friction of the first stages."""
    return _REST_S * any(channel.position_mm is not None for channel in rig.with_role("strain"))


def zero(test: LiveTest, converter: Converter) -> None:
    found = _zeros(test.engine, converter)
    if isinstance(found, Message):
        test.tell("alarm", found)
        return
    test.tell("note", say("zero-done"))
    test.engine.listened.clear()
    test.process([Entry("zero", body={"zeros": found})])


def _zeros(engine: Sequencer, converter: Converter) -> dict[str, float] | Message:
    """What to take off each channel, or why that is refused."""
    if engine.begun or converter.rows is None:
        return say("zero-too-late")
    rig, values = converter.rig, converter.values(np.concatenate(converter.recent))
    found = {}
    for channel in rig.channels:
        if channel.role in ("load", "pressure", "strain") or channel.area_mm2:
            mean = float(values[channel.name].mean()) + converter.zeros.get(channel.name, 0.0)
            if not np.isnan(mean):
                found[channel.name] = mean
    for sensor in rig.load_sensors:
        assert sensor.calibration is not None
        if sensor.name not in found:
            return say("zero-faulty", name=sensor.name)
        per_unit = rig.kN_per_unit(sensor)
        range_kN, load_kN = sensor.calibration.highest * per_unit, found[sensor.name] * per_unit
        if abs(load_kN) > min(_MOST_OF_RANGE * range_kN, _MOST_OF_TEST * engine.plan.highest_kN):
            return say("zero-under-load", name=sensor.name, load_kN=load_kN)
    return found

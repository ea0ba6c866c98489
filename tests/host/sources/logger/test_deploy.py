"""What `deploy` makes of a board's answers. The emulated board's test runs the real mpremote."""

import pytest

from loadstage.errors import Fault, InputError
from loadstage.simulator.ports import DirectPort
from loadstage.sources.logger import deploy
from tests.host.running import SCENARIO

PICO = "Raspberry Pi Pico with RP2040"


def deployed(monkeypatch, *answers, allow_older=False):
    coming = iter(answers)
    monkeypatch.setattr(deploy, "_mpremote", lambda *_, **__: next(coming))
    site = SCENARIO.site(seed=1)
    return deploy.deploy(lambda: DirectPort(site), allow_older, print, patience_s=4)


@pytest.mark.parametrize(
    ("board", "message"),
    [
        ([[1, 26, 1], PICO, 6], "has MicroPython 1.26.1. Before 1.27.*--allow-older"),
        ([[1, 28, 0], "Generic module with ESP32", 6], "needs a Pico"),
        ([[2, 0, 0], PICO, 7], "cannot load this firmware"),
    ],
)
def test_a_board_that_will_not_do_is_refused_before_anything_is_written(
    monkeypatch, board, message
):
    with pytest.raises(InputError, match=message):
        deployed(monkeypatch, board)


def test_a_file_that_reads_back_changed_is_never_started(monkeypatch, tmp_path):
    digests = ["0" * 64] * len(deploy.build(tmp_path))
    with pytest.raises(Fault, match="reads back changed"):
        deployed(monkeypatch, [[1, 25, 0], PICO, 6], digests, allow_older=True)

import threading

import pytest

from loadstage.simulator.ports import DirectPort, Server
from loadstage.sources.logger.link import port
from tests.host.running import SCENARIO


@pytest.fixture
def site():
    return SCENARIO.site(seed=2)


@pytest.fixture
def plugged_in(site, monkeypatch):
    """Any port leads straight to the simulated logger, whose time waits for a slow computer."""
    monkeypatch.setattr(port, "SerialPort", lambda name, serial: DirectPort(site))


@pytest.fixture
def serve(site):
    """Starts the simulated logger on a local port, for so many connections."""

    def serve(hosts=1):
        server = Server(site, speed=None)
        threading.Thread(target=server.serve, args=(hosts,), daemon=True).start()
        return server.url

    return serve

import pytest

from loadstage.console.home import starting
from loadstage.console.run import running
from tests.host.running import RIG, SHORT_PLAN


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(running, "REDRAW_S", 1e6)  # the crew redraws
    monkeypatch.setattr(starting, "record_name", lambda name, place: place / f"{name}.loadstage")
    place = tmp_path / "site"
    place.mkdir()
    (place / "rig.toml").write_text(RIG.replace("350 bar", "180 bar"), "utf-8")
    (place / "S1.toml").write_text(SHORT_PLAN, "utf-8")
    return place

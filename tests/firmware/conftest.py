import pytest

from loadstage.sources.logger import deploy
from tests.firmware.bench import Bench


@pytest.fixture
def rig():
    return Bench().start()


@pytest.fixture(scope="session")
def compiled(tmp_path_factory):
    """The firmware as `deploy` puts it on a board."""
    folder = tmp_path_factory.mktemp("compiled")
    deploy.build(folder)
    (folder / "main.new").rename(folder / "main.py")
    return folder

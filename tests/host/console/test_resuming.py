"""The console's question when a test is resumed on another anchor."""

import pytest

import loadstage
from tests.host.console.crew import Crew
from tests.host.console.test_console import AUTOMATIC, begin
from tests.host.running import SCENARIO
from tests.host.session.test_resuming import VOUCHED


@pytest.fixture
def on_the_next_anchor(folder):
    async def morning(crew):
        await begin(crew, AUTOMATIC)
        await crew.press("a", "y")
        await crew.until(lambda: crew.engine.index == 2 and crew.engine.observer.hold)
        await crew.press("q", "y", then="Waiting to be resumed")

    Crew(folder).work(morning)
    return Crew(folder, SCENARIO.site(seed=2))


async def to_the_question(crew):
    await crew.press("r", "enter", then="Stages")
    await crew.wait(5)
    await crew.see("Is this still S1?")


def test_no_leaves_the_test_and_so_does_escape(on_the_next_anchor):
    async def day(crew):
        for key in ("n", "escape"):
            await to_the_question(crew)
            await crew.press(key, then="Waiting to be resumed: S1")

    assert on_the_next_anchor.work(day).site.jack.openings == 0


def test_yes_goes_on_and_the_result_says_so(on_the_next_anchor, folder):
    async def day(crew):
        await to_the_question(crew)
        await crew.press("y")
        await crew.wait(3)
        assert crew.site.jack.openings == 0
        await crew.press("a", "y")
        await crew.until(lambda: crew.true_load_kN > 100)
        await crew.press("q", "y", then="Waiting to be resumed")

    on_the_next_anchor.work(day)
    assert VOUCHED in str(loadstage.evaluate(folder / "S1.loadstage").notes)

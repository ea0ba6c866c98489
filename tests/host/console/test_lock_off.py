"""A lock-off is a step of a sound test: the crew must notice it, and must not take it for harm."""

from loadstage.messages import sentence
from tests.host.console.crew import Crew
from tests.host.console.test_console import AUTOMATIC, begin
from tests.host.session.test_stopping import LOCK_OFF


def test_a_yes_to_arming_that_was_asked_for_before_the_lock_off_moves_nothing(folder):
    (folder / "S1.toml").write_text(LOCK_OFF, "utf-8")

    async def day(crew):
        await begin(crew, AUTOMATIC)
        await crew.press("a", "y")
        await crew.until(lambda: crew.engine.index == 1 and crew.engine.observer.hold)
        await crew.press("escape")
        await crew.wait(2)
        await crew.press("a", then="Arming takes the load to 100 kN")
        await crew.until(lambda: crew.engine.phase == "at-the-jack")
        await crew.press("y")
        await crew.wait(10)
        assert (crew.engine.phase, crew.true_load_kN < 101) == ("at-the-jack", True)
        await crew.see("stopped meanwhile")

    Crew(folder).work(day)


def test_a_long_question_is_shown_to_its_end(folder):
    async def day(crew):
        await begin(crew, AUTOMATIC)
        crew.engine.phase, crew.engine.choices = "asking", ("advance", "unload")
        crew.engine.question = sentence("A check has failed. " * 16 + "Lock off all the same?")
        await crew.see("Lock off all the same?")

    Crew(folder).work(day)

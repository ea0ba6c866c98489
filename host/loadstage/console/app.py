"""The application. It runs one test and ends, or else it opens the home screen of a folder."""

from pathlib import Path

from loadstage.console.home.screen import Home
from loadstage.console.run.screens import see_through
from loadstage.console.shell import Bench, Shell
from loadstage.session.session import Session


class Console(Shell):
    TITLE = "loadstage"
    CSS_PATH = "console.tcss"

    def __init__(self, bench: Bench, first: Session | Path) -> None:
        super().__init__(bench)
        self._first = first

    def on_mount(self) -> None:
        if isinstance(self._first, Path):
            self.push_screen(Home(self._first))
        else:
            self.run_worker(self._only_test(self._first))

    async def _only_test(self, session: Session) -> None:
        await see_through(self, session, session.record.path.parent)
        self.exit()

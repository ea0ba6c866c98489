"""Makes the README's picture of the console, during the demo.

python -m benchmarks.screenshot
"""

import asyncio
import re
import tempfile
from pathlib import Path

from benchmarks.stepped import LoggerSession
from loadstage.console.app import Console
from loadstage.console.run.live import Live
from loadstage.console.shell import CREW, Bench
from loadstage.session.preparing import prepare
from loadstage.simulator import scenarios
from loadstage.simulator.ports import DirectPort

_PICTURE = Path(__file__).parents[1] / "docs/console.svg"
_AT_S = 1460


async def _picture(folder: Path) -> str:
    scenario = scenarios.find(scenarios.DEFAULT)
    port = DirectPort(scenario.site(seed=1))
    session = LoggerSession(
        prepare(scenario.plan_path, None), port, folder / "demo.loadstage", True
    )
    app = Console(Bench(lambda: session, start=lambda runner: None), session)
    async with app.run_test(size=(140, 36)) as pilot:
        await pilot.pause(0.5)
        assert app.runner is not None
        assert isinstance(app.screen, Live)
        while session.engine.time_s < _AT_S:
            app.runner.step()
        app.runner.subscription.latest()
        app.runner.step()
        app.screen.redraw_all()
        await pilot.pause(0.5)
        picture = app.export_screenshot()
        app.runner.finish(CREW)
    return re.sub(r"@font-face \{.*?\}", "", picture, flags=re.DOTALL)  # they come from the web


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        _PICTURE.write_text(asyncio.run(_picture(Path(scratch))), "utf-8")


if __name__ == "__main__":
    main()

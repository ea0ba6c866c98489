"""Works the console by keyboard alone. The session is stepped between keys, on virtual time."""

import asyncio
import io
import os
from dataclasses import replace
from pathlib import Path

from rich.console import Console as Terminal

from loadstage.console.app import Console
from loadstage.console.shell import Bench
from loadstage.messages import say
from loadstage.simulator.ports import DirectPort
from tests.host.running import SCENARIO

SNAPSHOTS = Path(__file__).with_name("snapshots")
NOON_S = 1_900_000_000.0


class Crew:
    def __init__(self, folder, site=None, size=(80, 24), reports=False, preferences=None):
        """Without `reports` none is drawn, which saves a second for each test."""
        self.folder, self.size = folder, size
        self.site = site or SCENARIO.site(seed=1)
        self.clock_s = NOON_S
        self.bells = 0
        bench = Bench(None, preferences, self._open_port, lambda: self.clock_s, lambda runner: None)
        if not reports:
            bench = replace(
                bench,
                write_report=lambda test, *_: [say("report-written", path=f"{test.path.stem}.pdf")],
            )
        self.app = Console(bench, folder)
        self.app.bell = lambda: setattr(self, "bells", self.bells + 1)

    def _open_port(self, name, serial):
        port = DirectPort(self.site)
        port.utc_s = lambda: NOON_S + self.site.clock.now_s
        return port

    @property
    def engine(self):
        return self.app.runner._session.engine

    @property
    def true_load_kN(self):
        return self.site.element.load_kN

    def work(self, day):
        async def run():
            async with self.app.run_test(size=self.size) as self.pilot:
                await self.settle()
                await day(self)

        asyncio.run(run())
        return self

    async def settle(self):
        await self.pilot.pause()
        for screen in self.app.screen_stack:
            if hasattr(screen, "runner"):
                self.app.runner.subscription.latest()
                if not self.app.runner.done.is_set():
                    self.app.runner.step()
                screen.redraw_all()
        await self.pilot.pause()

    async def press(self, *keys, then=""):
        """`then` is text to wait for, where a thread of the console has work to do first."""
        for key in keys:
            await self.pilot.press(key)
            await self.settle()
        await self.see(then)

    async def write(self, *lines, then=""):
        for line in lines:
            await self.pilot.press(*line, "enter")
        await self.settle()
        await self.see(then)

    async def see(self, text):
        for _ in range(40):
            if text in " ".join(self.screen().replace("┃", "").replace("│", "").split()):
                return
            await self.settle()
        raise AssertionError(f"{text!r} is not on the screen:\n{self.screen()}")

    async def until(self, condition, each_step=lambda: None):
        for _ in range(20_000):
            if condition() or self.app.runner.done.is_set():
                return await self.settle()
            each_step()
            self.app.runner.step()
        raise AssertionError(self.screen())

    async def wait(self, seconds):
        end_s = self.site.clock.now_s + seconds
        await self.until(lambda: self.site.clock.now_s >= end_s)

    def screen(self):
        app, (width, height) = self.app, self.size
        terminal = Terminal(file=io.StringIO(), width=width, height=height, record=True)
        behind = app._background_screens
        terminal.print(app.screen._compositor.render_update(full=True, screen_stack=behind))
        return "\n".join(line.rstrip() for line in terminal.export_text().splitlines()) + "\n"

    def snapshot(self, name):
        """With SNAPSHOTS=folder, they are written anew, with a picture of each in that folder."""
        path = SNAPSHOTS / f"{name}-{self.size[0]}x{self.size[1]}.txt"
        if pictures := os.environ.get("SNAPSHOTS"):
            path.write_text(self.screen(), "utf-8")
            Path(pictures).mkdir(exist_ok=True)
            Path(pictures, f"{path.stem}.svg").write_text(self.app.export_screenshot(), "utf-8")
        assert self.screen() == path.read_text("utf-8")

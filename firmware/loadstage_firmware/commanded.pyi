"""What the commands may use of the logger. It is for the type checker, and is never deployed."""

from typing import Any, Protocol

from loadstage_firmware.boards import Board
from loadstage_firmware.boards import Channel as Channel
from loadstage_firmware.card.archive import Archive
from loadstage_firmware.pump import Pump
from loadstage_firmware.resender import Resender
from loadstage_firmware.scanner import Scanner as Scanner

class _Commands(Protocol):
    last_id: int

class Logger(Protocol):
    board: Board
    boot: int
    now_ms: int
    leaving: bool
    configured: int
    archive: Archive
    resender: Resender
    pump: Pump
    scanner: Scanner | None

    @property
    def commands(self) -> _Commands: ...
    def configure(self, channels: list[Channel], period_ms: int, mains_hz: int) -> int: ...
    def stop_scanning(self) -> None: ...
    def report(self, event: dict[str, Any]) -> None: ...

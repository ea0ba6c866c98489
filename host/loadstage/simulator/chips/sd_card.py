"""An SDHC card in SPI mode, freshly formatted as FAT32. Only its written sectors are kept."""

import random
import struct
from typing import Literal

from loadstage.simulator.clock import VirtualClock

SECTOR = 512
PARTITION_START = 2048
Trouble = Literal["rejects", "forgets", "miso-low", "miso-high"]

_WAKING_US, _ACCESS_US, _PROGRAMMING_US, _STALL_US = 120_000, 400, 1_500, 240_000
_STALL_CHANCE = 0.005


def formatted(clusters: int = 243_000, per_cluster: int = 64) -> dict[int, bytes]:
    """The sectors of an empty card that are not all zeros. The default is a card of 8 GB."""
    table = -(-(clusters + 2) * 4 // SECTOR)
    total = 32 + 2 * table + clusters * per_cluster
    partition = struct.pack("<4xB3xII", 0x0C, PARTITION_START, total)
    boot = b"\xeb\x58\x90MSDOS5.0" + struct.pack(
        "<HBHBHHBHHHII", SECTOR, per_cluster, 32, 2, 0, 0, 0xF8, 0, 63, 255, PARTITION_START, total
    )
    boot += struct.pack("<IHHIHH12xBxBI", table, 0, 0, 2, 1, 6, 0x80, 0x29, 1)
    info = b"RRaA".ljust(484, b"\0") + b"rrAa" + struct.pack("<II", clusters - 1, 2)
    links = struct.pack("<3I", 0x0FFF_FFF8, 0x0FFF_FFFF, 0x0FFF_FFFF).ljust(SECTOR, b"\0")
    signed = {
        -PARTITION_START: bytes(446) + partition,
        0: boot + b"NO NAME    FAT32   ",
        1: info,
    }
    sectors = {n: data.ljust(510, b"\0") + b"\x55\xaa" for n, data in signed.items()}
    sectors |= {32: links, 32 + table: links}
    return {PARTITION_START + number: data for number, data in sectors.items()}


class Card:
    def __init__(self, clock: VirtualClock, noise: random.Random) -> None:
        self.sectors = formatted()
        self.inserted = True
        self.trouble: Trouble | None = None
        self.writes = 0
        self._clock = clock
        self._noise = noise
        self._powered = False
        self._received = b""
        self._programming: tuple[int, bytes | None] | None = None
        self._forget()

    def power(self, on: bool) -> None:
        """A cut while a sector is being programmed leaves half of that sector as it was."""
        if self._powered and not on:
            if self._programming and self._clock.now_us < self._ready_us:
                number, before = self._programming
                self.sectors[number] = self.sectors[number][:256] + (before or bytes(SECTOR))[256:]
            self._forget()
        self._powered = on

    def pull(self) -> None:
        powered, self.inserted = self._powered, False
        self.power(False)
        self._powered = powered

    def exchange(self, sent: bytes) -> bytes:
        """With chip select low."""
        if self.trouble == "miso-low":
            return bytes(len(sent))
        if self.trouble == "miso-high" or not (self._powered and self.inserted):
            return b"\xff" * len(sent)
        answer = self._output(len(sent))
        if self._writing is not None:
            self._take_data(sent)
        elif self._received or sent.count(0xFF) != len(sent):
            self._received = (self._received + sent).lstrip(b"\xff")
            if len(self._received) >= 6:
                self._obey(self._received[:6])
        return answer

    def _forget(self) -> None:
        self._received = self._answer = self._late = b""
        self._writing: int | None = None
        self._programming = None
        self._ready_us = 0
        self._awake_us: int | None = None
        self._in_spi_mode = False

    def _output(self, count: int) -> bytes:
        waiting = self._clock.now_us < self._ready_us
        if not waiting:
            self._answer, self._late, self._programming = self._answer + self._late, b"", None
        given, self._answer = self._answer[:count], self._answer[count:]
        return given.ljust(count, b"\0" if self._programming else b"\xff")

    def _obey(self, command: bytes) -> None:
        self._received = b""
        index, argument = command[0] & 0x3F, int.from_bytes(command[1:5])
        now_us = self._clock.now_us
        if command == bytes.fromhex("40 00000000 95"):
            self._forget()
            self._in_spi_mode = True
        if not self._in_spi_mode or self._programming:
            return
        if index == 41 and argument >> 30 & 1 and self._awake_us is None:
            self._awake_us = now_us + _WAKING_US
        idle = self._awake_us is None or now_us < self._awake_us
        status, more = int(idle), b""
        if index == 8:
            status, more = (status, command[1:5]) if command[5] == 0x87 else (status | 8, b"")
        elif index == 58:
            more = b"\xc0\xff\x80\x00"
        elif index == 17 and not idle:
            self._late = b"\xfe" + self.sectors.get(argument, bytes(SECTOR)) + b"\0\0"
            self._ready_us = now_us + _ACCESS_US
        elif index == 24 and not idle:
            self._writing = argument
        elif index not in (0, 41, 55):
            status |= 4
        self._answer = bytes((0xFF, status)) + more

    def _take_data(self, sent: bytes) -> None:
        self._received = self._received + sent if self._received else sent.lstrip(b"\xff")
        if len(self._received) < SECTOR + 3 or self._writing is None:
            return
        number, data = self._writing, self._received[1 : SECTOR + 1]
        accepted = self._received[0] == 0xFE and self.trouble != "rejects"
        self._writing, self._received = None, b""
        self._answer = b"\xe5" if accepted else b"\xed"
        if accepted and self.trouble != "forgets":
            self._programming = (number, self.sectors.get(number))
            self.sectors[number] = data
            self.writes += 1
            stalls = self._noise.random() < _STALL_CHANCE
            self._ready_us = self._clock.now_us + (_STALL_US if stalls else _PROGRAMMING_US)

    def log_files(self) -> dict[str, bytes]:
        """What a laptop would find in the root folder, without the zeros at each file's end."""
        per_cluster, reserved, _, table = struct.unpack_from(
            "<BHB19xI", self.sectors[PARTITION_START], 13
        )
        data = PARTITION_START + reserved + 2 * table
        folder = b"".join(self.sectors.get(data + n, b"") for n in range(per_cluster))
        files = {}
        for name, high, low, size in struct.iter_unpack("<11s9xH4xHI", folder):
            if name.startswith(b"LOG"):
                first = data + ((high << 16 | low) - 2) * per_cluster
                used = [n for n in self.sectors if 0 <= n - first < size // SECTOR]
                numbers = range(first, max(used, default=first) + 1)
                content = b"".join(self.sectors.get(n, bytes(SECTOR)) for n in numbers)
                files[f"{name[:8].decode()}.{name[8:].decode()}"] = content
        return files

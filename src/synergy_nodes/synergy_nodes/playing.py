"""The base of nodes that stand in for a sensor, by playing a recording in its wire format."""

import threading
from typing import Protocol

from synergy_core.scheduling import Priority
from synergy_nodes.base import S
from synergy_nodes.source import SourceNode
from synergy_nodes.status import Status


class Emulator(Protocol):
    position: float
    duration: float

    def play(self, stop: threading.Event) -> bool: ...
    def close(self) -> None: ...


class PlayingNode(SourceNode[S]):
    priority = Priority.SOURCE

    def play(self, emulator: Emulator) -> None:
        """Call this from `configure`. It plays from the start at each activation."""
        self._emulator = emulator
        self.at_cleanup(self._emulator.close)
        self._finished = False

    def work(self, stop: threading.Event) -> None:
        self._finished = False
        self._finished = self._emulator.play(stop)

    def status(self) -> Status:
        values = {"position_s": self._emulator.position, "duration_s": self._emulator.duration}
        return Status("finished" if self._finished else "playing", values=values)

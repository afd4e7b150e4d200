"""Serves a recording in Axis's wire format, for the Neuron driver to read."""

import threading

from synergy_core.devices.address import Address
from synergy_core.devices.neuron.emulator import Emulator
from synergy_core.devices.neuron.settings import EmulatorSettings
from synergy_core.recordings import read_recording
from synergy_core.recordings.walker import synthetic_walk
from synergy_core.scheduling import Priority
from synergy_nodes.process import spin
from synergy_nodes.source import SourceNode
from synergy_nodes.status import Status

_RATE = 60.0  # Hz, as Axis streams a full suit


class EmulatorNode(SourceNode[EmulatorSettings]):
    priority = Priority.SOURCE

    def __init__(self) -> None:
        super().__init__("emulator", EmulatorSettings)

    def configure(self, settings: EmulatorSettings) -> None:
        file = settings.recording
        recording = read_recording(file) if file else synthetic_walk(settings.walk_duration, _RATE)
        self._emulator = Emulator(recording, Address.parse(settings.address), settings)
        self.at_cleanup(self._emulator.close)
        self._finished = False

    def work(self, stop: threading.Event) -> None:
        self._finished = False
        self._finished = self._emulator.play(stop)

    def status(self) -> Status:
        values = {"position_s": self._emulator.position, "duration_s": self._emulator.duration}
        return Status("finished" if self._finished else "playing", values=values)


def main() -> None:
    spin(EmulatorNode)


if __name__ == "__main__":
    main()

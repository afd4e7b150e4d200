"""Serves a recording in Axis's wire format, for the Neuron driver to read."""

from synergy_core.devices.address import Address
from synergy_core.devices.neuron.emulator import Emulator
from synergy_core.devices.neuron.settings import EmulatorSettings
from synergy_core.recordings import read_recording
from synergy_core.recordings.walker import synthetic_walk
from synergy_nodes.playing import PlayingNode
from synergy_nodes.process import spin

_RATE = 60.0  # Hz, as Axis streams a full suit


class EmulatorNode(PlayingNode[EmulatorSettings]):
    def __init__(self) -> None:
        super().__init__("emulator", EmulatorSettings)

    def configure(self, settings: EmulatorSettings) -> None:
        file = settings.recording
        recording = read_recording(file) if file else synthetic_walk(settings.walk_duration, _RATE)
        self.play(Emulator(recording, Address.parse(settings.address), settings))


def main() -> None:
    spin(EmulatorNode)


if __name__ == "__main__":
    main()

"""Plays a recording on pseudo-terminals, for the Xsens or WitMotion driver to read."""

import threading

from synergy_core.devices.imus.emulator import ImuEmulator
from synergy_core.devices.imus.settings import ImuEmulatorSettings
from synergy_core.scheduling import Priority
from synergy_nodes.process import spin
from synergy_nodes.source import SourceNode
from synergy_nodes.status import Status


class ImuEmulatorNode(SourceNode[ImuEmulatorSettings]):
    priority = Priority.SOURCE

    def __init__(self) -> None:
        super().__init__("imu_emulator", ImuEmulatorSettings)

    def configure(self, settings: ImuEmulatorSettings) -> None:
        self._emulator = ImuEmulator(settings)
        self.at_cleanup(self._emulator.close)
        self._finished = False

    def work(self, stop: threading.Event) -> None:
        self._finished = False
        self._finished = self._emulator.play(stop)

    def status(self) -> Status:
        values = {"position_s": self._emulator.position, "duration_s": self._emulator.duration}
        return Status("finished" if self._finished else "playing", values=values)


def main() -> None:
    spin(ImuEmulatorNode)


if __name__ == "__main__":
    main()

"""Plays a recording on pseudo-terminals, for the Xsens or WitMotion driver to read."""

from synergy_core.devices.imus.emulator import ImuEmulator
from synergy_core.devices.imus.settings import ImuEmulatorSettings
from synergy_nodes.playing import PlayingNode
from synergy_nodes.process import spin


class ImuEmulatorNode(PlayingNode[ImuEmulatorSettings]):
    def __init__(self) -> None:
        super().__init__("imu_emulator", ImuEmulatorSettings)

    def configure(self, settings: ImuEmulatorSettings) -> None:
        self.play(ImuEmulator(settings))


def main() -> None:
    spin(ImuEmulatorNode)


if __name__ == "__main__":
    main()

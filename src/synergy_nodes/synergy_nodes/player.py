"""Publishes a bag's IMU topics, with their own stamps, and the bag's time on /clock."""

import threading
from pathlib import Path

from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu

from synergy_core.bags.playback import Playback
from synergy_core.bags.reader import Bag
from synergy_core.scheduling import Priority
from synergy_nodes.messages import set_time
from synergy_nodes.process import spin
from synergy_nodes.settings import PlayerSettings
from synergy_nodes.source import SourceNode
from synergy_nodes.status import Status


class PlayerNode(SourceNode[PlayerSettings]):
    priority = Priority.SOURCE

    def __init__(self) -> None:
        super().__init__("player", PlayerSettings)

    def configure(self, settings: PlayerSettings) -> None:
        self._playback = Playback(Bag(Path(settings.bag)))
        self._imus = {topic: self.publisher(Imu, topic) for topic in self._playback.topics}
        self._clock_publisher = self.publisher(Clock, "/clock")
        self._loop, self._finished = settings.loop, False

    def work(self, stop: threading.Event) -> None:
        self._finished = False
        while self._playback.play(self._send, self._tick, stop):
            if not self._loop:
                self._finished = True
                return

    def status(self) -> Status:
        values = {"position_s": self._playback.position, "duration_s": self._playback.duration}
        return Status("finished" if self._finished else "playing", values=values)

    def _send(self, topic: str, data: bytes) -> None:
        self._imus[topic].publish(data)

    def _tick(self, stamp: int) -> None:
        message = Clock()
        set_time(message.clock, max(stamp, 0))
        self._clock_publisher.publish(message)


def main() -> None:
    spin(PlayerNode)


if __name__ == "__main__":
    main()

"""Publishes a Perception Neuron's segments as `imu/<segment>/data`."""

import threading

from sensor_msgs.msg import Imu

from synergy_core import topics
from synergy_core.devices.neuron.sensor import NeuronSensor, NeuronSettings
from synergy_core.meter import Meter
from synergy_core.scheduling import Priority
from synergy_nodes.messages import fill_imu, imu_message
from synergy_nodes.process import spin
from synergy_nodes.source import SourceNode
from synergy_nodes.status import WARN, Status


class NeuronNode(SourceNode[NeuronSettings]):
    priority = Priority.DRIVER

    def __init__(self) -> None:
        super().__init__("neuron", NeuronSettings)

    def configure(self, settings: NeuronSettings) -> None:
        self._sensor = NeuronSensor(settings, self.stamp)
        self.at_cleanup(self._sensor.close)
        self._imus = {name: self.publisher(Imu, topics.IMUS[name]) for name in settings.segments}
        self._meter = Meter()

    def work(self, stop: threading.Event) -> None:
        messages = {segment: imu_message(segment) for segment in self._imus}
        while not stop.is_set():
            for stamp, readings in self._sensor.read(timeout=0.05):
                for segment, publisher in self._imus.items():
                    publisher.publish(fill_imu(messages[segment], stamp, *readings[segment]))
                self._meter.tick()

    def status(self) -> Status:
        heard = {"layout": self._sensor.layout, "avatars": ", ".join(list(self._sensor.avatars))}
        values = self._meter.values() | self._sensor.counts | heard
        if problem := self._sensor.problem():
            return Status("silent", problem, WARN, values)
        return Status("streaming", values=values)


def main() -> None:
    spin(NeuronNode)


if __name__ == "__main__":
    main()

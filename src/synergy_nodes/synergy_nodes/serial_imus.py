"""Publishes serial IMUs as `imu/<segment>/data`, each in its own frame."""

import threading

import numpy as np
from sensor_msgs.msg import Imu

from synergy_core import topics
from synergy_core.devices.imus.driver import SerialImus
from synergy_core.devices.imus.sample import Sample
from synergy_core.devices.imus.settings import ImuSettings
from synergy_core.meter import Meter
from synergy_core.scheduling import Priority
from synergy_nodes.messages import fill_imu, imu_message
from synergy_nodes.source import SourceNode
from synergy_nodes.status import WARN, Status


class SerialImuNode(SourceNode[ImuSettings]):
    priority = Priority.DRIVER

    def configure(self, settings: ImuSettings) -> None:
        self._driver = SerialImus(settings, self.stamp)
        self._imus = {name: self.publisher(Imu, topics.IMUS[name]) for name in settings.segments}
        self._meters = {segment: Meter() for segment in self._imus}

    def work(self, stop: threading.Event) -> None:
        messages = {segment: imu_message(f"{segment}_imu") for segment in self._imus}
        try:
            while not stop.is_set():
                for segment, stamp, sample in self._driver.read(timeout=0.02):
                    if stamp > 0:  # simulated time may not have begun
                        self._imus[segment].publish(_fill(messages[segment], stamp, sample))
                        self._meters[segment].tick()
        finally:
            self._driver.close()  # an inactive node leaves the ports to others

    def status(self) -> Status:
        streams = [meter.values() for meter in self._meters.values()]
        values = min(streams, key=lambda stream: stream["rate_hz"]) | self._driver.values()
        if problem := self._driver.problem():
            return Status("silent", problem, WARN, values)
        if warning := self._driver.warning():
            return Status("streaming", warning, WARN, values)
        return Status("streaming", values=values)


def _fill(message: Imu, stamp: int, sample: Sample) -> Imu:
    orientation = np.array(sample.orientation) if sample.orientation else None
    return fill_imu(
        message, stamp, orientation, np.array(sample.acceleration), np.array(sample.rotation)
    )

"""Turns `imu/<segment>/data` into `features`."""

from functools import partial

from sensor_msgs.msg import Imu, JointState

from synergy_core import topics
from synergy_core.features.alignment import Aligner
from synergy_core.features.extractor import FeatureExtractor
from synergy_core.features.settings import FeatureSettings
from synergy_core.meter import Meter
from synergy_core.scheduling import Priority
from synergy_nodes.base import LoopNode
from synergy_nodes.messages import read_imu
from synergy_nodes.process import spin
from synergy_nodes.serialised import JointWriter
from synergy_nodes.status import WARN, Status


class FeatureNode(LoopNode[FeatureSettings]):
    priority = Priority.FEATURES

    def __init__(self) -> None:
        super().__init__("features", FeatureSettings)

    def configure(self, settings: FeatureSettings) -> None:
        self._extractor = FeatureExtractor(settings.signals, settings.rate)
        self._aligner = Aligner(self._extractor.segments, settings)
        self._features = self.publisher(JointState, topics.FEATURES)
        self._writer = JointWriter(settings.signals, "position", "velocity", "effort")
        self._meter = Meter()
        self._heard = {segment: Meter() for segment in self._extractor.segments}
        for segment in self._extractor.segments:
            self.listen(Imu, topics.IMUS[segment], partial(self._on_imu, segment))

    def status(self) -> Status:
        values = self._meter.values() | {"rejected": self._extractor.synchroniser.rejected}
        if silent := [segment for segment, meter in self._heard.items() if meter.silent]:
            return Status("waiting", f"nothing from {', '.join(silent)}", WARN, values)
        if problem := self._aligner.problem or self._extractor.problem:
            return Status("waiting", problem, WARN, values)
        if self._meter.silent:
            return Status("waiting", "the orientations or their stamps are unusable", WARN, values)
        return Status("streaming", values=values)

    def _on_imu(self, segment: str, data: bytes) -> None:
        sample = read_imu(data)
        if (orientation := self._aligner.push(segment, *sample)) is not None:
            for features in self._extractor.push(segment, sample[0], orientation):
                self._features.publish(self._writer.features(features))
                self._meter.tick()
        self._heard[segment].tick()


def main() -> None:
    spin(FeatureNode)


if __name__ == "__main__":
    main()

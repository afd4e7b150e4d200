"""Turns `features` into the assisted leg's `reference`, its `uncertainty`, and the `gait`."""

import math
from pathlib import Path

from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

from synergy_core import topics
from synergy_core.meter import Meter
from synergy_core.runtime.gait_phase import Gait
from synergy_core.runtime.model import Model
from synergy_core.runtime.predictor import Predictor
from synergy_core.scheduling import Priority
from synergy_nodes.base import LoopNode
from synergy_nodes.process import spin
from synergy_nodes.serialised import JointReader, JointWriter, ReferenceWriter
from synergy_nodes.settings import SynergySettings
from synergy_nodes.status import WARN, Status


class SynergyNode(LoopNode[SynergySettings]):
    priority = Priority.MODEL

    def __init__(self) -> None:
        super().__init__("synergy", SynergySettings)

    def configure(self, settings: SynergySettings) -> None:
        self._predictor = Predictor(Model(Path(settings.model)), settings.side, profile=settings)
        self._reference = self.publisher(JointTrajectory, topics.REFERENCE)
        self._uncertainty = self.publisher(JointState, topics.UNCERTAINTY)
        self._gait = self.publisher(JointState, topics.GAIT)
        self._reader = JointReader(self._predictor.signals)
        self._reference_writer = ReferenceWriter(self._predictor.joints)
        self._uncertainty_writer = JointWriter(self._predictor.joints, "position")
        self._gait_writer = JointWriter(Gait._fields, "position")
        self._meter = Meter()
        self._knee = math.nan
        self.listen(JointState, topics.FEATURES, self._on_features)

    def status(self) -> Status:
        values = self._meter.values() | {"knee_deg": math.degrees(self._knee)}
        if self._meter.silent:
            needed = ", ".join(self._predictor.signals)
            return Status("waiting", f"no usable features of {needed}", WARN, values)
        return Status("streaming", values=values)

    def _on_features(self, data: bytes) -> None:
        features = self._reader.features(data)
        if not features.is_finite():  # one NaN would stay in the network's state for good
            return
        reference = self._predictor.step(features)
        if reference.uncertainty is not None:  # first, so that it is known when the reference comes
            widths = reference.uncertainty[0].tolist()
            self._uncertainty.publish(self._uncertainty_writer.write(features.stamp, *widths))
        self._reference.publish(self._reference_writer.write(reference))
        if gait := self._predictor.gait:
            self._gait.publish(self._gait_writer.write(features.stamp, *gait))
        self._knee = reference.positions[0, -1]
        self._meter.tick()


def main() -> None:
    spin(SynergyNode)


if __name__ == "__main__":
    main()

"""Answers each of `joint_states` with a torque on `joint_commands`, to follow `reference`."""

import time

from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

from synergy_core import topics
from synergy_core.body import assisted_joints
from synergy_core.control.controller import ControllerSettings, JointController
from synergy_core.meter import Meter
from synergy_core.scheduling import Priority
from synergy_nodes.base import LoopNode
from synergy_nodes.process import spin
from synergy_nodes.serialised import JointReader, JointWriter, ReferenceReader
from synergy_nodes.status import OK, WARN, Status


class ControllerNode(LoopNode[ControllerSettings]):
    priority = Priority.CONTROLLER

    def __init__(self) -> None:
        super().__init__("controller", ControllerSettings)

    def configure(self, settings: ControllerSettings) -> None:
        self._settings = settings
        joints = assisted_joints(settings.side)
        self._widths, self._states = JointReader(joints), JointReader(joints)
        self._references, self._writer = ReferenceReader(joints), JointWriter(joints, "effort")
        self._commands = self.publisher(JointState, topics.COMMANDS)
        self._meter = Meter()
        # Only the newest of each matters.
        self.listen(JointState, topics.UNCERTAINTY, self._on_uncertainty, depth=1)
        self.listen(JointTrajectory, topics.REFERENCE, self._on_reference, depth=1)
        self.listen(JointState, topics.STATES, self._on_state, depth=1)

    def activate(self) -> None:
        self._controller = JointController(self._settings)  # a new one, so that it fades in

    def status(self) -> Status:
        state, reason = self._controller.status
        values = self._meter.values() | {"trust": self._controller.softener.trust}
        return Status(state, reason, WARN if reason else OK, values)

    def _on_uncertainty(self, data: bytes) -> None:
        widths = self._widths.state(data)
        self._controller.softener.receive(widths.stamp, widths.positions)

    def _on_reference(self, data: bytes) -> None:
        self._controller.watch.receive(self._references.reference(data), time.monotonic())

    def _on_state(self, data: bytes) -> None:
        controller, state = self._controller, self._states.state(data)
        if not self._states.named:  # another part of the robot
            return
        before = controller.status
        torques = controller.update(state, time.monotonic())
        stamp = (controller.watch.reference or state).stamp
        self._commands.publish(self._writer.write(stamp, *torques))
        self._meter.tick()
        if controller.status != before:
            self.report()


def main() -> None:
    spin(ControllerNode)


if __name__ == "__main__":
    main()

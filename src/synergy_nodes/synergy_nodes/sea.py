"""The last node before the motor: torque loop and guard, on real drives or on the simulator."""

import gc
import inspect
import math
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger
from trajectory_msgs.msg import JointTrajectory

from synergy_core import topics
from synergy_core.body import assisted_joints
from synergy_core.control.guard import SWITCHED_OFF
from synergy_core.control.state import LegState
from synergy_core.devices.drive_loop import DriveLoop
from synergy_core.devices.hardware import DRIVES, HardwareSettings
from synergy_core.devices.real_leg import ports_for
from synergy_core.meter import Meter
from synergy_core.publishers import PublisherWatch
from synergy_core.scheduling import Priority
from synergy_nodes.base import LoopNode, best_effort
from synergy_nodes.process import spin
from synergy_nodes.serialised import JointReader, JointWriter, ReferenceReader
from synergy_nodes.status import ERROR, OK, WARN, Status

_SETTLING = 0.15  # seconds of pure damping before the loop ends
_LONGEST_FADE = 2.0  # seconds that the end waits for a loop that is held up
_PUBLISHER_CHECK = 0.1  # seconds


class SeaNode(LoopNode[HardwareSettings]):
    """Real drives have a thread of their own, so the guard is used only under `_lock`."""

    priority = Priority.SEA

    def __init__(self) -> None:
        super().__init__("sea", HardwareSettings)

    def configure(self, settings: HardwareSettings) -> None:
        self._settings = settings
        joints = assisted_joints(settings.side)
        self._commands, self._intents = JointReader(joints), JointReader(joints)
        self._references = ReferenceReader(joints)
        self._writer = JointWriter(joints, "position", "velocity", "effort")
        self._build_device(settings)
        self._states = self.publisher(JointState, topics.STATES)
        self._meter = Meter()
        self._state: LegState | None = None
        self._arming: list[tuple[Future[str], object]] = []
        self._unnumbered: set[str] = set()
        self._listen_to_one(JointState, topics.COMMANDS, self._on_command)
        self._listen_to_one(JointTrajectory, topics.REFERENCE, self._on_reference)
        self.every(_PUBLISHER_CHECK, self._count_publishers)
        self.every(1 / settings.state_rate, self._cycle)
        self._serve_arm()
        self.serve(Trigger, "stop", self._on_stop)
        gc.freeze()  # as `spin` did, for the libraries that the device has imported since

    def deactivate(self) -> None:
        """Keep the loop running until the torque has faded to damping."""
        self._stop(SWITCHED_OFF)
        self.report()
        end = time.monotonic() + self._settings.fade_out + _SETTLING
        while (now := time.monotonic()) < end or (self._guard.weight and now < end + _LONGEST_FADE):
            self._cycle()
            time.sleep(1 / self._settings.state_rate)
        if self._drives:
            self._drives.power_off()

    def status(self) -> Status:
        with self._lock:
            state, reason, weight = self._guard.state, self._guard.reason, self._guard.weight
        level = OK if state == "armed" else WARN
        if state == "stopped" and reason != SWITCHED_OFF:
            level = ERROR
        values: dict[str, object] = {
            **self._meter.values(),
            "assistance": weight,
            "knee_deg": math.degrees(self._state.positions[1]) if self._state else math.nan,
        }
        if drives := self._drives:
            values |= {
                "powered": all(drives.leg.powered),
                "drive_fault": drives.failure or drives.leg.problem,
                "cycles": drives.cycles,
                "late_cycles": drives.late_cycles,
            }
            if state == "disarmed":
                reason = drives.leg.problem or reason
        return Status(state, reason, level, values)

    def _build_device(self, settings: HardwareSettings) -> None:
        self._drives: DriveLoop | None = None
        self._lock: AbstractContextManager[object] = nullcontext()
        if settings.hardware in DRIVES:
            ports = ports_for(settings, self.stamp)
            self._drives = drives = DriveLoop(settings, ports)
            self.at_cleanup(drives.close)
            self._guard, self._lock = drives.guard, drives.lock
            drives.start(self.stamp)  # at once, or a drive's watchdog would run out
            leg = getattr(ports, "leg", None)  # emulators have a simulated one behind them
        else:
            from synergy_core.simulation.real_time import RealTimeDevice  # a robot needs no MuJoCo

            self._simulator = RealTimeDevice(settings)
            self._guard, leg = self._simulator.sea.guard, self._simulator.leg
        if leg:
            self._wearer = leg.wearer
            self.listen(JointState, topics.INTENDED, self._on_intent, depth=1)

    def _listen_to_one(self, kind: type, topic: str, take: Callable[[bytes], bool]) -> None:
        """`take` says whether the message was for this leg."""
        watch = PublisherWatch()

        def on_message(*taken: Any) -> None:
            message, info = taken if len(taken) == 2 else taken[0]
            if self.deliver(take, message):
                if number := info.get("publication_sequence_number"):
                    watch.note(number, time.monotonic())
                    self._report_publishers(topic, watch.two(time.monotonic()))
                else:
                    self._unnumbered.add(topic)

        # rclpy gives the info only to a callback of two arguments, but some releases of its
        # events executor then pass both as one.
        vars(on_message)["__signature__"] = inspect.signature(lambda message, info: None)
        subscription = self.create_subscription(kind, topic, on_message, best_effort(5), raw=True)
        self.at_cleanup(lambda: self.destroy_subscription(subscription))

    def _count_publishers(self) -> None:
        """For a middleware that does not number its messages."""
        for topic in self._unnumbered:
            self._report_publishers(
                topic, self.count_publishers(self.resolve_topic_name(topic)) > 1
            )

    def _report_publishers(self, topic: str, two: bool) -> None:
        with self._lock:
            self._guard.fault(topic, f"two publishers on {topic}: stop one of them" * two)

    def _cycle(self) -> None:
        if self._drives:
            state = self._drives.state
        else:
            state = self._simulator.advance(self.stamp(), time.monotonic())
        if state and state is not self._state:
            values = *state.positions, *state.velocities, *state.torques
            self._states.publish(self._writer.write(state.stamp, *values))
            self._state = state
            self._meter.tick()
        while self._arming and self._arming[0][0].done():
            outcome, caller = self._arming.pop(0)
            self._answer_arm(outcome.result(), caller)
        if self._guard.state != self.reported.state:
            self.report()

    def _on_command(self, data: bytes) -> bool:
        torques = self._commands.state(data).torques
        if not self._commands.named:  # it is for another part of the robot
            return False
        with self._lock:
            (self._guard if self._drives else self._simulator).command(torques, time.monotonic())
        return True

    def _on_reference(self, data: bytes) -> bool:
        reference = self._references.reference(data)
        with self._lock:
            self._guard.reference(reference, time.monotonic())
        return self._settings.watch_reference

    def _on_intent(self, data: bytes) -> None:
        if (intent := self._intents.features(data)).is_finite():
            self._wearer.intend(intent)

    def _serve_arm(self) -> None:
        """Commands must keep coming in while the drives come up, so the answer is sent later.

        A coroutine would be plainer, but rclpy's events executor takes none before
        https://github.com/ros2/rclpy/pull/1478, which reached Jazzy only in 2026.
        """
        service = self.create_service(Trigger, "arm", lambda request, response: response)
        self.at_cleanup(lambda: self.destroy_service(service))
        self._send_arm_response, service.send_response = service.send_response, self._on_arm

    def _on_arm(self, unused: Trigger.Response, caller: object) -> None:
        if self.phase != "active":
            self._answer_arm("the node is not active", caller)
        elif self._drives:
            self._arming.append((self._drives.arm(), caller))
        else:
            self._answer_arm(self._guard.arm(time.monotonic()), caller)

    def _answer_arm(self, refusal: str, caller: object) -> None:
        message = f"not armed: {refusal}" if refusal else "armed"
        self._send_arm_response(Trigger.Response(success=not refusal, message=message), caller)

    def _on_stop(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._stop("stop requested")
        response.success, response.message = True, f"stopped: {self._guard.reason}"
        return response

    def _stop(self, reason: str) -> None:
        (self._drives or self._guard).stop(reason)


def main() -> None:
    spin(SeaNode)


if __name__ == "__main__":
    main()

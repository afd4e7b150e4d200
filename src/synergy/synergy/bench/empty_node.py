"""One process of the empty chain: a node's timers and messages, and none of its work.

The messages are built once, and only their stamps change.
"""

import gc
import os
import socket
import struct
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from sensor_msgs.msg import Imu, JointState
from trajectory_msgs.msg import JointTrajectory

from synergy.bench.chain import Chain, Timeline
from synergy_core import topics
from synergy_core.scheduling import Priority, move_threads, set_thread
from synergy_core.stamps import SECOND, from_ros, nanoseconds
from synergy_core.trajectory import Trajectory
from synergy_nodes.base import best_effort
from synergy_nodes.environment import STARTER
from synergy_nodes.messages import imu_message, joint_message, reference_message, set_time
from synergy_nodes.process import Executor, start_ros
from synergy_nodes.status import Status

_JOINTS = ["left_hip", "left_knee"]
_KINDS = {kind.__name__: kind for kind in (DiagnosticArray, Imu, JointState, JointTrajectory)}
_FRAME_BYTES = 64 + 4 * 354  # Axis's header, and its BVH values with displacements
_DEPTH = 100
_PRIORITIES = {
    "emulator": Priority.SOURCE,
    "neuron": Priority.DRIVER,
    "features": Priority.FEATURES,
    "intent": Priority.FEATURES,
    "synergy": Priority.MODEL,
    "controller": Priority.CONTROLLER,
    "sea": Priority.SEA,
}


class EmptyNode:
    """Each public method sets up the node of its name."""

    def __init__(self, name: str, chain: Chain) -> None:
        self.node = rclpy.create_node(name, namespace=chain.namespace)
        self.timeline = Timeline()
        self._chain = chain
        if name != "supervisor":
            status = Status("streaming", values=dict.fromkeys("abcdef", 0.0)).message(name, 0)
            report = self._sender(topics.DIAGNOSTICS, status)
            self.node.create_timer(0.2, lambda: report(time.time_ns()))
        getattr(self, name)()

    def supervisor(self) -> None:
        self.node.create_subscription(DiagnosticArray, topics.DIAGNOSTICS, _ignore, _DEPTH)

    def emulator(self) -> None:
        link = socket.socket(fileno=self._chain.sockets[0])
        send = partial(link.sendall, bytes(_FRAME_BYTES))
        self._paced(self._chain.sensor_rate, send, Priority.SOURCE)

    def neuron(self) -> None:
        link = socket.socket(fileno=self._chain.sockets[1])
        senders = [self._sender(topics.IMUS[s], imu_message(s)) for s in self._chain.segments]

        def relay() -> None:
            while link.recv(_FRAME_BYTES, socket.MSG_WAITALL):
                stamp = time.time_ns()
                for send in senders:
                    send(stamp)

        threading.Thread(target=relay, daemon=True).start()

    def features(self) -> None:
        self._gather(self._chain.model_segments, topics.FEATURES)

    def intent(self) -> None:
        self._gather(self._chain.intent_segments, topics.INTENDED)

    def synergy(self) -> None:
        still = np.zeros((self._chain.points, 2))
        reference = reference_message(Trajectory(0, still[:, 0], still, still), _JOINTS)
        senders = [
            self._sender(topics.UNCERTAINTY, joint_message(0, _JOINTS, [0.0, 0.0])),
            self._sender(topics.REFERENCE, reference),
            self._sender(topics.GAIT, joint_message(0, ["phase", "cadence", "walking"], [0.0] * 3)),
        ]
        self._listen(topics.FEATURES, lambda m: [send(_stamp(m)) for send in senders], _DEPTH)

    def controller(self) -> None:
        send = self._sender(topics.COMMANDS, joint_message(0, _JOINTS, effort=[0.0, 0.0]))
        newest = {"stamp": 0}
        self._listen(topics.UNCERTAINTY, _ignore)
        self._listen(topics.REFERENCE, lambda message: newest.update(stamp=_stamp(message)))
        self._listen(topics.STATES, lambda _: send(newest["stamp"]))

    def sea(self) -> None:
        send = self._sender(topics.STATES, joint_message(0, _JOINTS, *[[0.0, 0.0]] * 3))
        self._listen(topics.COMMANDS, _ignore, 5)
        self._listen(topics.REFERENCE, _ignore, 5)
        self._listen(topics.INTENDED, _ignore)
        self.node.create_timer(0.1, _ignore)
        self.node.create_timer(1 / self._chain.state_rate, lambda: send(time.time_ns()))
        if rate := self._chain.thread_rate:
            ran = self.timeline.cycles
            self._paced(rate, lambda: ran.append((time.time(), len(ran))), Priority.TORQUE_LOOP)

    def recorder(self) -> None:
        def on_state(data: bytes) -> None:
            self.timeline.states.append(_raw_stamp(data) / SECOND)

        for topic in topics.TYPES:
            qos = best_effort(2000) if topic in topics.IMUS.values() else 2000
            note = on_state if topic == topics.STATES else _ignore
            self.node.create_subscription(_kind(topic), topic, note, qos, raw=True)

    def _gather(self, segments: list[str], topic: str) -> None:
        """Publish at the model's rate, when all segments of a frame have come."""
        send = self._sender(topic, joint_message(0, segments, *[[0.0] * len(segments)] * 3))
        newest, period, due = dict.fromkeys(segments, 0), nanoseconds(1 / self._chain.model_rate), 0

        def on_imu(segment: str, data: bytes) -> None:
            nonlocal due
            newest[segment] = _raw_stamp(data)
            if (stamp := min(newest.values())) > due:
                due = max(due + period, stamp)
                send(stamp)

        for segment in segments:
            self._listen(topics.IMUS[segment], partial(on_imu, segment), _DEPTH, raw=True)

    def _listen(
        self, topic: str, callback: Callable[[Any], object], depth: int = 1, raw: bool = False
    ) -> None:
        self.node.create_subscription(_kind(topic), topic, callback, best_effort(depth), raw=raw)

    def _sender(self, topic: str, message: Any) -> Callable[[int], None]:
        publisher = self.node.create_publisher(_kind(topic), topic, _DEPTH)

        def send(stamp: int) -> None:
            set_time(message.header.stamp, stamp)
            publisher.publish(message)

        return send

    def _paced(self, rate: float, work: Callable[[], object], priority: Priority) -> None:
        """In a thread, and as in the torque loop: a cycle that was missed is not made up."""

        def run() -> None:
            set_thread(priority)
            due = time.monotonic()
            while True:
                due = max(due + 1 / rate, time.monotonic() + 0.25 / rate)
                time.sleep(max(due - time.monotonic(), 0))
                work()

        threading.Thread(target=run, daemon=True).start()


def _kind(topic: str) -> Any:
    return _KINDS[topics.TYPES[topic].rpartition("/")[2]]


def _ignore(message: object = None) -> None:
    pass


def _stamp(message: Any) -> int:
    return from_ros(message.header.stamp)


def _raw_stamp(data: bytes) -> int:
    whole, nanos = struct.unpack_from("=iI", data, 4)
    return int(whole * SECOND + nanos)


def main(name: str, chain: str, folder: str) -> None:
    ending, starter = start_ros(args=[]), int(os.environ[STARTER])
    empty, executor = EmptyNode(name, Chain.model_validate_json(chain)), Executor()
    executor.add_node(empty.node)
    gc.freeze()
    move_threads(Priority.ORDINARY, _PRIORITIES.get(name, Priority.ORDINARY))
    Path(folder, f"{name}.ready").touch()
    while not ending.is_set() and os.getppid() == starter:
        executor.spin_once(timeout_sec=0.05)
    Path(folder, f"{name}.json").write_text(empty.timeline.model_dump_json())
    os._exit(0)  # its threads are still publishing, and there is nothing to put in order


if __name__ == "__main__":
    main(*sys.argv[1:])

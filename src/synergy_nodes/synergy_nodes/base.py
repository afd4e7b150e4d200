"""What the nodes share: parameters from a schema, the lifecycle, and diagnostics."""

import os
import time
import traceback
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, TypeVar

from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock as ClockMessage

from synergy_core import topics
from synergy_core.errors import InputError
from synergy_core.scheduling import Priority, move_threads, stepped_down
from synergy_core.schema import Schema
from synergy_core.stamps import PlayedClock, from_ros
from synergy_nodes.environment import STARTER
from synergy_nodes.messages import DamagedMessageError
from synergy_nodes.status import ERROR, OK, WARN, Status

S = TypeVar("S", bound=Schema)

_REPORT_PERIOD = 0.2  # seconds
_DEPTH = 100


class LoopNode(LifecycleNode, Generic[S]):  # type: ignore[misc]
    """Subclasses fill in `configure`, `status` and whichever other hooks they need."""

    priority = Priority.ORDINARY
    """While active."""

    def __init__(self, name: str, schema: type[S]) -> None:
        super().__init__(name)
        self.phase = "unconfigured"
        self._schema = schema
        self._failure, self._damaged = "", 0
        self._undo: list[Callable[[], object]] = []
        self._steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._given: set[str] = set()  # a schema may refuse a default that it would take if given
        for key, field in schema.model_fields.items():
            # Types are left to the schema, which takes 5 for 5.0 and explains what it refuses.
            described = ParameterDescriptor(description=field.description, dynamic_typing=True)
            if self.declare_parameter(key, None, described).value is None:
                self.set_parameters([Parameter(key, value=field.default)])
            else:
                self._given.add(key)
        self.add_on_set_parameters_callback(self._allow_change)

        self._played: PlayedClock | None = None
        if self.get_parameter("use_sim_time").value:
            played = self._played = PlayedClock()
            self.create_subscription(
                ClockMessage, "/clock", lambda m: played.set(from_ros(m.clock)), best_effort(1)
            )
        self._diagnostics = self.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, _DEPTH)
        self.reported = Status("")
        self.create_timer(_REPORT_PERIOD, self.report, clock=self._steady)

    def configure(self, settings: S) -> None:
        """Build everything, or raise InputError."""
        raise NotImplementedError

    def activate(self) -> None:
        pass

    def deactivate(self) -> None:
        pass

    def status(self) -> Status:
        """Asked only while active."""
        raise NotImplementedError

    def publisher(self, kind: type, topic: str) -> Any:
        """Reliable, which every kind of subscriber can hear. It never waits for one."""
        publisher = self.create_publisher(kind, topic, _DEPTH)
        self.at_cleanup(lambda: self.destroy_publisher(publisher))
        return publisher

    def listen(
        self, kind: type, topic: str, callback: Callable[[bytes], object], depth: int = _DEPTH
    ) -> None:
        """Best effort, which hears every kind of publisher. Silent unless active.

        The callback gets the serialised message.
        """
        subscription = self.create_subscription(
            kind, topic, lambda data: self.deliver(callback, data), best_effort(depth), raw=True
        )
        self.at_cleanup(lambda: self.destroy_subscription(subscription))

    def deliver(self, callback: Callable[[bytes], object], data: bytes) -> object:
        """A damaged message is counted and dropped. If no others come, that is a silence."""
        try:
            return self.phase == "active" and callback(data)
        except DamagedMessageError:
            self._damaged += 1
            return False

    def serve(self, kind: type, name: str, callback: Callable[[Any, Any], Any]) -> None:
        service = self.create_service(kind, name, callback)
        self.at_cleanup(lambda: self.destroy_service(service))

    def every(self, period: float, callback: Callable[[], object]) -> None:
        timer = self.create_timer(
            period, lambda: self.phase == "active" and callback(), clock=self._steady
        )
        self.at_cleanup(lambda: self.destroy_timer(timer))

    def at_cleanup(self, undo: Callable[[], object]) -> None:
        self._undo.append(undo)

    def stamp(self) -> int:
        """The time on the sensors' clock; 0 while simulated time has not begun."""
        return self._played.now() if self._played else time.time_ns()

    def report(self) -> None:
        if self.phase == "active":
            status = self._with_remarks(self.status())
        elif self._failure:
            status = Status("failed", self._failure, ERROR)
        else:
            # A starter can tell from the count when discovery is complete. Viewers are hidden.
            seen = sum(not name.startswith("_") for name in self.get_node_names())
            status = Status(self.phase, values={"nodes_seen": seen})
        who = {"lifecycle": self.phase, "pid": os.getpid(), "starter": os.environ.get(STARTER, "")}
        status = replace(status, values={**who, **status.values})
        self._diagnostics.publish(status.message(self.get_fully_qualified_name(), self.stamp()))
        if status.summary != self.reported.summary:
            self.get_logger().info(status.summary)
        self.reported = status

    def on_configure(self, state: object) -> TransitionCallbackReturn:
        values = {key: self.get_parameter(key).value for key in sorted(self._given)}
        return self._enter(
            "inactive", lambda: self.configure(self._schema.checked(values, self.get_name()))
        )

    def on_activate(self, state: object) -> TransitionCallbackReturn:
        return self._enter("active", self.activate)

    def on_deactivate(self, state: object) -> TransitionCallbackReturn:
        return self._enter("inactive", self.deactivate)

    def on_cleanup(self, state: object) -> TransitionCallbackReturn:
        return self._enter("unconfigured", self._release)

    def on_shutdown(self, state: object) -> TransitionCallbackReturn:
        if self.phase == "active":
            self.on_deactivate(state)
        return self._enter("finalized", self._release)

    def _with_remarks(self, status: Status) -> Status:
        if self._damaged:
            status = replace(status, values={**status.values, "damaged_messages": self._damaged})
        if stepped_down.is_set() and status.level == OK:
            reason = "it could not keep up, and gave up its real-time priority"
            status = replace(status, reason=reason, level=WARN)
        return status

    def _enter(self, phase: str, work: Callable[[], None]) -> TransitionCallbackReturn:
        try:
            work()
            self.phase, self._failure = phase, ""
        except Exception as error:  # rclpy would swallow it without a word
            expected = isinstance(error, InputError)
            self._failure = str(error) if expected else f"{self.get_name()}: {error!r}"
            self.get_logger().error(self._failure if expected else traceback.format_exc())
            if self.phase == "unconfigured":
                self._release()
        if self.phase == "active":
            move_threads(Priority.ORDINARY, self.priority)
        else:
            move_threads(self.priority, Priority.ORDINARY)
        self.report()
        return (
            TransitionCallbackReturn.FAILURE if self._failure else TransitionCallbackReturn.SUCCESS
        )

    def _release(self) -> None:
        while self._undo:
            self._undo.pop()()

    def _allow_change(self, parameters: list[Parameter]) -> SetParametersResult:
        if self.phase == "unconfigured":
            self._given |= {p.name for p in parameters} & self._schema.model_fields.keys()
            return SetParametersResult(successful=True)
        return SetParametersResult(
            reason="parameters are read on configure; clean up the node first"
        )


def best_effort(depth: int) -> QoSProfile:
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)

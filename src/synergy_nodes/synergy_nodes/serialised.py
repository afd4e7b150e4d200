"""The loop's messages as bytes, for raw publishers and subscriptions.

`messages` says what each field means. These ask it once for each shape, and then move only numbers.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

from synergy_core.body import Array
from synergy_core.control.state import LegState
from synergy_core.features.extractor import Features
from synergy_core.stamps import SECOND
from synergy_core.trajectory import Trajectory
from synergy_nodes.layout import Layout
from synergy_nodes.messages import (
    DamagedMessageError,
    joint_message,
    read_reference,
    read_state,
    reference_message,
)

T = TypeVar("T")
Numbers = tuple[Any, ...]

_MISSING = -1  # the place of the NaN that ends a reader's numbers
_SHAPES = 4  # that a reader keeps, since several parts of a robot may share a topic


class JointWriter:
    def __init__(self, names: Sequence[str], *fields: str) -> None:
        """`fields` are those that it fills, of position, velocity and effort in that order."""
        zeros = {field: [0.0] * len(names) for field in fields}
        self._layout = Layout(joint_message(0, list(names), **zeros))

    def write(self, stamp: int, *values: float) -> bytes:
        """Field by field."""
        return self._layout.pack(*divmod(stamp, SECOND), *values)

    def features(self, features: Features) -> bytes:
        """JointState has no field for accelerations, so `effort` carries them."""
        angles, rates = features.angles.tolist(), features.rates.tolist()
        return self.write(features.stamp, *angles, *rates, *features.accelerations.tolist())


class ReferenceWriter:
    def __init__(self, joints: list[str]) -> None:
        self._joints = joints
        self._shape: object = None

    def write(self, reference: Trajectory) -> bytes:
        fields = [reference.positions, reference.velocities]
        if reference.efforts is not None:
            fields.append(reference.efforts)
        if (shape := (len(fields), reference.times.tolist())) != self._shape:
            example = reference_message(reference, self._joints)
            self._shape, self._layout = shape, Layout(example)
            self._times = [
                [p.time_from_start.sec, p.time_from_start.nanosec] for p in example.points
            ]
        numbers = list(divmod(reference.stamp, SECOND))
        for row, time in zip(np.concatenate(fields, axis=1).tolist(), self._times, strict=True):
            numbers += row + time
        return self._layout.pack(*numbers)


class _Reader(Generic[T]):
    def __init__(self, kind: type, joints: list[str]) -> None:
        self._kind, self._joints = kind, joints
        self._shapes: deque[tuple[Layout, Callable[[Numbers], T]]] = deque(maxlen=_SHAPES)
        self._sizes: deque[int] = deque(maxlen=_SHAPES)

    def _plainly(self, message: Any) -> T:
        raise NotImplementedError

    def _learn(self, numbered: Any) -> Callable[[Numbers], T]:
        """The quick way to the same result, from a message whose numbers are their places."""
        raise NotImplementedError

    def _read(self, data: bytes) -> T:
        for layout, pick in self._shapes:
            if numbers := layout.unpack(data):
                return pick((*numbers, math.nan))
        try:
            message = deserialize_message(data, self._kind)
        except (RuntimeError, ValueError, MemoryError):
            raise DamagedMessageError(self._kind) from None
        if len(data) not in self._sizes:  # learning pays only for a shape that comes again
            self._sizes.append(len(data))
        elif (layout := Layout(message)).unpack(data):
            numbered = deserialize_message(layout.numbered(), self._kind)
            self._shapes.appendleft((layout, self._learn(numbered)))
        return self._plainly(message)


class JointReader(_Reader[tuple[bool, LegState]]):
    """A value that a message lacks is NaN."""

    def __init__(self, joints: list[str]) -> None:
        super().__init__(JointState, joints)
        self.named = False
        """Whether the last message named any of the joints."""

    def state(self, data: bytes) -> LegState:
        self.named, state = self._read(data)
        return state

    def features(self, data: bytes) -> Features:
        stamp, *values = self.state(data)
        return Features(stamp, *map(np.array, values))

    def _plainly(self, message: JointState) -> tuple[bool, LegState]:
        return not set(self._joints).isdisjoint(message.name), read_state(message, self._joints)

    def _learn(self, numbered: JointState) -> Callable[[Numbers], tuple[bool, LegState]]:
        named, found = self._plainly(numbered)
        fields = _places(np.array(found[1:])).tolist()

        def pick(numbers: Numbers) -> tuple[bool, LegState]:
            values = ([numbers[place] for place in places] for places in fields)
            return named, LegState(numbers[0] * SECOND + numbers[1], *values)

        return pick


class ReferenceReader(_Reader[Trajectory]):
    def __init__(self, joints: list[str]) -> None:
        super().__init__(JointTrajectory, joints)

    def reference(self, data: bytes) -> Trajectory:
        return self._read(data)

    def _plainly(self, message: JointTrajectory) -> Trajectory:
        return read_reference(message, self._joints)

    def _learn(self, numbered: JointTrajectory) -> Callable[[Numbers], Trajectory]:
        found = self._plainly(numbered)
        fields = found.positions, found.velocities, found.efforts
        places = _places(np.array([field for field in fields if field is not None]))
        seconds = np.array([p.time_from_start.sec for p in numbered.points], dtype=int)
        nanoseconds = seconds + 1

        def pick(numbers: Numbers) -> Trajectory:
            values = np.array(numbers)
            times = values[seconds] + values[nanoseconds] / SECOND
            return Trajectory(numbers[0] * SECOND + numbers[1], times, *values[places])

        return pick


def _places(numbers: Array) -> NDArray[np.int_]:
    return np.nan_to_num(numbers, nan=_MISSING).astype(int)

"""The loop's messages as bytes, for raw publishers and subscriptions.

`messages` says what each field means. These ask it once for each shape, and then move only numbers.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

from synergy_core.body import Array
from synergy_core.control.state import LegState
from synergy_core.features.extractor import Features
from synergy_core.stamps import SECOND
from synergy_core.trajectory import Trajectory
from synergy_nodes.layout import Layout
from synergy_nodes.messages import joint_message, read_reference, read_state, reference_message

_MISSING = -1  # the place of the NaN that ends a reader's numbers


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


class _Reader:
    def __init__(self, kind: type, joints: list[str]) -> None:
        self._kind, self._joints = kind, joints
        self._layout: Layout | None = None

    def _learn(self, numbered: Any) -> None:
        """Note where the wanted values lie, from a message whose numbers are their places."""
        raise NotImplementedError

    def _numbers(self, data: bytes) -> tuple[Any, ...]:
        numbers = self._layout.unpack(data) if self._layout else None
        if numbers is None:
            message = deserialize_message(data, self._kind)
            self._layout = layout = Layout(message)
            self._learn(deserialize_message(layout.numbered(), self._kind))
            numbers = layout.unpack(serialize_message(message))  # in our byte order
            assert numbers
        return (*numbers, math.nan)


class JointReader(_Reader):
    """A value that a message lacks is NaN."""

    def __init__(self, joints: list[str]) -> None:
        super().__init__(JointState, joints)
        self.named = False
        """Whether the last message named any of the joints."""

    def state(self, data: bytes) -> LegState:
        numbers = self._numbers(data)
        fields = ([numbers[place] for place in places] for places in self._places)
        return LegState(numbers[0] * SECOND + numbers[1], *fields)

    def features(self, data: bytes) -> Features:
        stamp, *values = self.state(data)
        return Features(stamp, *map(np.array, values))

    def _learn(self, numbered: JointState) -> None:
        self.named = not set(self._joints).isdisjoint(numbered.name)
        self._places = _places(np.array(read_state(numbered, self._joints)[1:])).tolist()


class ReferenceReader(_Reader):
    def __init__(self, joints: list[str]) -> None:
        super().__init__(JointTrajectory, joints)

    def reference(self, data: bytes) -> Trajectory:
        numbers = self._numbers(data)
        values = np.array(numbers)
        times = values[self._seconds] + values[self._nanoseconds] / SECOND
        return Trajectory(numbers[0] * SECOND + numbers[1], times, *values[self._places])

    def _learn(self, numbered: JointTrajectory) -> None:
        found = read_reference(numbered, self._joints)
        fields = found.positions, found.velocities, found.efforts
        self._places = _places(np.array([field for field in fields if field is not None]))
        self._seconds = np.array([p.time_from_start.sec for p in numbered.points], dtype=int)
        self._nanoseconds = self._seconds + 1


def _places(numbers: Array) -> NDArray[np.int_]:
    return np.nan_to_num(numbers, nan=_MISSING).astype(int)

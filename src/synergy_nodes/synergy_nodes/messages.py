"""Between ROS messages and the core's plain values."""

import math
import struct
from collections.abc import Sequence

import numpy as np
from builtin_interfaces.msg import Time
from sensor_msgs.msg import Imu, JointState
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from synergy_core.body import Array
from synergy_core.control.state import LegState
from synergy_core.errors import InputError
from synergy_core.stamps import SECOND, from_ros, nanoseconds
from synergy_core.trajectory import Trajectory


class DamagedMessageError(InputError):
    def __init__(self, kind: type) -> None:
        super().__init__(f"a message of type {kind.__name__} is damaged")


def set_time(field: Time, stamp: int) -> None:
    field.sec, field.nanosec = divmod(stamp, SECOND)


def imu_message(segment: str) -> Imu:
    message = Imu()
    message.header.frame_id = segment
    # REP 145's mark for fields that the sensor does not give.
    message.angular_velocity_covariance[0] = message.linear_acceleration_covariance[0] = -1.0
    return message


def fill_imu(
    message: Imu,
    stamp: int,
    orientation: Array | None,
    acceleration: Array | None = None,
    rotation: Array | None = None,
) -> Imu:
    set_time(message.header.stamp, stamp)
    message.orientation_covariance[0] = -1.0 if orientation is None else 0.0
    message.linear_acceleration_covariance[0] = -1.0 if acceleration is None else 0.0
    message.angular_velocity_covariance[0] = -1.0 if rotation is None else 0.0
    if orientation is not None:
        q = message.orientation
        q.x, q.y, q.z, q.w = orientation.tolist()
    if acceleration is not None:
        a = message.linear_acceleration
        a.x, a.y, a.z = acceleration.tolist()
    if rotation is not None:
        r = message.angular_velocity
        r.x, r.y, r.z = rotation.tolist()
    return message


def read_imu(data: bytes) -> tuple[int, Array, Array | None, Array | None]:
    """The stamp, orientation, acceleration and angular rate of a serialised Imu. Building the whole
    message would cost more than all else that the feature node does."""
    try:
        order = "<" if data[1] & 1 else ">"
        seconds, nanos, name = struct.unpack_from(order + "iII", data, 4)
        start = 4 + (12 + name + 7) // 8 * 8  # CDR aligns doubles to 8, after its 4-byte header
        # Each field, and the first entry of its covariance, which is -1 if the field is absent.
        values = struct.unpack_from(order + "5d64x4d64x4d", data, start)
    except (IndexError, struct.error):
        raise DamagedMessageError(Imu) from None
    x, y, z, w, variance = values[:5]
    # Many drivers leave a field at zero without that mark. No worn accelerometer reads zero.
    accelerates = values[12] != -1 and any(values[9:12])
    return (
        seconds * SECOND + nanos,
        np.array([x, y, z, math.nan if variance == -1 else w]),
        np.array(values[9:12]) if accelerates else None,
        np.array(values[5:8]) if accelerates and values[8] != -1 else None,
    )


def joint_message(
    stamp: int,
    names: list[str],
    position: Sequence[float] = (),
    velocity: Sequence[float] = (),
    effort: Sequence[float] = (),
) -> JointState:
    message = JointState()
    set_time(message.header.stamp, stamp)
    message.name = names
    message.position.extend(position)
    message.velocity.extend(velocity)
    message.effort.extend(effort)
    return message


def read_state(message: JointState, names: list[str]) -> LegState:
    fields = message.position, message.velocity, message.effort
    return LegState(from_ros(message.header.stamp), *(pick(message.name, f, names) for f in fields))


def pick(names: Sequence[str], values: Sequence[float], wanted: list[str]) -> list[float]:
    """Values by name, in any order. One that is missing is NaN, which no check lets through."""
    named = dict(zip(names, values, strict=False))
    return [named.get(name, math.nan) for name in wanted]


def reference_message(reference: Trajectory, joints: list[str]) -> JointTrajectory:
    message = JointTrajectory(joint_names=joints)
    set_time(message.header.stamp, reference.stamp)
    rows = reference.times.tolist(), reference.positions.tolist(), reference.velocities.tolist()
    efforts = [()] * len(rows[0]) if reference.efforts is None else reference.efforts.tolist()
    for time, position, velocity, effort in zip(*rows, efforts, strict=True):
        point = JointTrajectoryPoint(positions=position, velocities=velocity, effort=effort)
        set_time(point.time_from_start, nanoseconds(time))
        message.points.append(point)
    return message


def read_reference(message: JointTrajectory, joints: list[str]) -> Trajectory:
    names, points = message.joint_names, message.points

    def table(rows: list[Sequence[float]]) -> Array:
        return np.array([pick(names, row, joints) for row in rows])

    efforts = [point.effort for point in points]
    return Trajectory(
        from_ros(message.header.stamp),
        np.array([from_ros(point.time_from_start) / SECOND for point in points]),
        table([point.positions for point in points]),
        table([point.velocities for point in points]),
        table(efforts) if any(efforts) else None,
    )

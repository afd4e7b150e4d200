"""The IMUs and joint positions in any rosbag2."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from synergy_core import topics
from synergy_core.body import Array
from synergy_core.errors import InputError
from synergy_core.formats.capture import Channel
from synergy_core.formats.sensor import Sensor
from synergy_core.stamps import SECOND, from_ros

_IMU, _JOINT_STATE = "sensor_msgs/msg/Imu", "sensor_msgs/msg/JointState"
_NOT_MEASURED = (topics.FEATURES, topics.INTENDED, topics.COMMANDS)


def is_bag(path: Path) -> bool:
    """A bag's folder, or one storage file of it."""
    try:
        if not path.is_file():
            return (path / "metadata.yaml").exists()
        with path.open("rb") as file:
            start = file.read(16)
    except OSError:
        return False  # whoever reads it says why that cannot be done
    # The ending tells a damaged one.
    return start.startswith((b"\x89MCAP", b"SQLite format 3")) or path.suffix in (".mcap", ".db3")


def read_bag(path: Path) -> tuple[list[Sensor], list[Channel]]:
    """Sensors by topic, and measured joint positions by joint."""
    from rosbags.typesys import Stores, get_typestore

    from synergy_core.bags.reader import Bag, open_bag

    Bag(path)  # refuses what is no bag, is from a newer Synergy, or holds several robots
    store = get_typestore(Stores.ROS2_JAZZY)
    imus: dict[str, list[list[float]]] = defaultdict(list)
    joints: dict[str, list[list[float]]] = defaultdict(list)
    try:
        with open_bag(path) as reader:
            chosen = [
                c
                for c in reader.connections
                if c.msgtype in (_IMU, _JOINT_STATE) and c.topic.split("/")[-1] not in _NOT_MEASURED
            ]
            for connection, receipt, data in reader.messages(chosen) if chosen else ():
                message: Any = store.deserialize_cdr(data, connection.msgtype)
                # A publisher that sets no stamp leaves it at zero.
                time = (from_ros(message.header.stamp) or receipt) / SECOND
                if connection.msgtype == _IMU:
                    imus[connection.topic].append([time, *_imu_values(message)])
                else:
                    for name, position in zip(message.name, message.position, strict=False):
                        joints[name].append([time, position])
    except InputError as error:
        raise InputError(f"the bag is damaged: {str(error).rpartition('rosbag2: ')[2]}") from None
    return (
        [_sensor(topic, _in_order(rows)) for topic, rows in imus.items()],
        [Channel(name, "rad", *_in_order(rows).T) for name, rows in joints.items()],
    )


def _imu_values(message: Any) -> list[float]:
    values = []
    for field, axes in (
        ("orientation", "xyzw"),
        ("linear_acceleration", "xyz"),
        ("angular_velocity", "xyz"),
    ):
        given = getattr(message, f"{field}_covariance")[0] != -1  # REP 145
        values += [getattr(getattr(message, field), axis) if given else np.nan for axis in axes]
    return values


def _in_order(rows: list[list[float]]) -> Array:
    table = np.array(rows)
    return table[np.unique(table[:, 0], return_index=True)[1]]


def _sensor(topic: str, rows: Array) -> Sensor:
    parts = (rows[:, 1:5], rows[:, 5:8], rows[:, 8:])
    orientation, acceleration, rotation = (p if np.nan_to_num(p).any() else None for p in parts)
    return Sensor(topic, rows[:, 0], orientation, acceleration, rotation)

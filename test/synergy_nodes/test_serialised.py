"""Our bytes against two other serialisers: rclpy's, and that of `rosbags` for big-endian ones."""

import math
from array import array

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from builtin_interfaces.msg import Duration, Time
from hypothesis import given, settings
from hypothesis import strategies as st
from rclpy.serialization import deserialize_message, serialize_message
from rosbags.typesys import Stores, get_typestore
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Header
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from synergy_core.features.extractor import Features
from synergy_core.trajectory import Trajectory
from synergy_nodes.messages import DamagedMessageError, read_imu, read_reference, read_state
from synergy_nodes.serialised import JointReader, JointWriter, ReferenceReader, ReferenceWriter

JOINTS = ["left_hip", "left_knee"]
STAMP = 1_700_000_000_123_456_789
STORE = get_typestore(Stores.ROS2_JAZZY)
QUICK = settings(derandomize=True, database=None, deadline=None, max_examples=60)

seconds, nanos = st.integers(-(2**31), 2**31 - 1), st.integers(0, 999_999_999)
numbers = st.lists(st.floats(), max_size=3)
names = st.lists(st.sampled_from([*JOINTS, "", "arm", "hüfte", "left_hip_"]), max_size=3)
headers = st.builds(
    Header,
    stamp=st.builds(Time, sec=seconds, nanosec=nanos),
    frame_id=st.text("abü", max_size=9),
)
states = st.builds(
    JointState, header=headers, name=names, position=numbers, velocity=numbers, effort=numbers
)
points = st.builds(
    JointTrajectoryPoint,
    positions=numbers,
    velocities=numbers,
    accelerations=numbers,
    effort=numbers,
    time_from_start=st.builds(Duration, sec=st.integers(-9, 9), nanosec=nanos),
)
trajectories = st.builds(
    JointTrajectory, header=headers, joint_names=names, points=st.lists(points, max_size=3)
)


def for_rosbags(value):
    if isinstance(value, array):
        return np.array(value)
    if isinstance(value, list):
        return [for_rosbags(item) for item in value]
    if isinstance(value, int | str):
        return value
    kind = f"{type(value).__module__.partition('.')[0]}/msg/{type(value).__name__}"
    fields = value.get_fields_and_field_types()
    return STORE.types[kind](*(for_rosbags(getattr(value, field)) for field in fields))


def as_sent(message, kind):
    """Thrice over, since a reader learns a shape that comes again, and trusts it after."""
    little = serialize_message(message)
    big = STORE.serialize_cdr(for_rosbags(message), kind, little_endian=False)
    return *[little] * 3, *[bytes(big)] * 3


def test_written_features_are_an_ordinary_joint_state():
    features = Features(STAMP, np.array([1.0, 2.0]), np.array([3.0, 4.0]), np.array([5.0, -0.5]))
    data = JointWriter(JOINTS, "position", "velocity", "effort").features(features)
    assert deserialize_message(data, JointState) == JointState(
        header=Header(stamp=Time(sec=1_700_000_000, nanosec=123_456_789)),
        name=JOINTS,
        position=[1.0, 2.0],
        velocity=[3.0, 4.0],
        effort=[5.0, -0.5],
    )


@pytest.mark.parametrize("name", ["", "a", "abc", "abcd", "abcdefg", "hüfte"])
def test_a_writer_leaves_the_other_fields_empty(name):
    data = JointWriter([name, "knee"], "effort").write(STAMP, -7.5, math.inf)
    message = STORE.deserialize_cdr(data, "sensor_msgs/msg/JointState")
    assert (message.name, message.effort.tolist()) == ([name, "knee"], [-7.5, math.inf])
    assert len(message.position) == len(message.velocity) == 0


def test_a_written_reference_follows_changes_of_its_values_and_times():
    writer = ReferenceWriter(JOINTS)
    for last, scale in ((0.25, 1.0), (0.25, 2.0), (1.5, 3.0)):
        rows = scale * np.array([[1.0, 2.0], [3.0, 4.0]])
        data = writer.write(Trajectory(STAMP, np.array([0, last]), rows, -rows, 10 * rows))
        message = deserialize_message(data, JointTrajectory)
        assert (message.header.stamp.nanosec, message.joint_names) == (123_456_789, JOINTS)
        assert message.points[1] == JointTrajectoryPoint(
            positions=[3 * scale, 4 * scale],
            velocities=[-3 * scale, -4 * scale],
            effort=[30 * scale, 40 * scale],
            time_from_start=Duration(sec=int(last), nanosec=round(last % 1 * 1e9)),
        )


def test_a_reader_notices_when_names_of_one_length_change_places():
    reader = JointReader(["a", "b"])
    for order, expected in [("ab", [1, 2]), ("ba", [2, 1])] * 3:
        data = serialize_message(JointState(name=list(order), effort=[1.0, 2.0]))
        assert reader.state(data).torques == expected
        assert reader.named
        reader.state(serialize_message(JointState(name=["c", "d"], effort=[1.0, 2.0])))
        assert not reader.named


@pytest.mark.parametrize(
    ("read", "message", "length"),  # the bytes that are read; rclpy adds some slack
    [
        (JointReader(JOINTS).state, JointState(name=JOINTS, effort=[1.0, 2.0]), 84),
        (
            ReferenceReader(JOINTS).reference,
            JointTrajectory(joint_names=JOINTS, points=[JointTrajectoryPoint()]),
            84,
        ),
        (read_imu, Imu(), 252),
    ],
)
def test_a_message_cut_short_anywhere_is_called_damaged(read, message, length):
    data = serialize_message(message)[:length]
    for _ in range(3):
        read(data)
    for cut in range(length):
        with pytest.raises(DamagedMessageError):
            read(data[:cut])


@QUICK
@given(st.lists(states, min_size=1, max_size=3))
def test_any_run_of_joint_states_reads_as_rclpy_reads_it(messages):
    reader = JointReader(JOINTS)
    for message in messages:
        for data in as_sent(message, "sensor_msgs/msg/JointState"):
            np.testing.assert_equal(tuple(reader.state(data)), tuple(read_state(message, JOINTS)))


@QUICK
@given(st.lists(trajectories, min_size=1, max_size=3))
def test_any_run_of_trajectories_reads_as_rclpy_reads_it(messages):
    reader = ReferenceReader(JOINTS)
    for message in messages:
        expected = read_reference(message, JOINTS)
        for data in as_sent(message, "trajectory_msgs/msg/JointTrajectory"):
            found = reader.reference(data)
            assert found.stamp == expected.stamp
            np.testing.assert_allclose(found.times, expected.times, rtol=0, atol=1e-12)
            for field in ("positions", "velocities", "efforts"):
                np.testing.assert_equal(getattr(found, field), getattr(expected, field))

from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from rclpy.serialization import deserialize_message
from trajectory_msgs.msg import JointTrajectory

from synergy_core.control.limits import Limits
from synergy_core.control.reference_watch import ReferenceWatch
from synergy_core.trajectory import Trajectory
from synergy_nodes.messages import read_reference, reference_message
from synergy_nodes.serialised import ReferenceWriter

JOINTS = ["left_hip", "left_knee"]
PLAIN = Trajectory(0, np.array([0, 0.1]), np.zeros((2, 2)), np.zeros((2, 2)))
PUSHING = replace(PLAIN, efforts=np.array([[1.0, 2.0], [3.0, 4.0]]))


def test_efforts_travel_by_joint_name():
    message = reference_message(PUSHING, JOINTS[::-1])
    assert list(message.points[1].effort) == [3, 4]
    assert read_reference(message, JOINTS).efforts.tolist() == [[2, 1], [4, 3]]


def test_a_reference_without_efforts_sends_none_and_means_zero():
    message = reference_message(PLAIN, JOINTS)
    assert not any(point.effort for point in message.points)
    assert read_reference(message, JOINTS).effort_at(0) == [0, 0]


@pytest.mark.parametrize("left", [[], [3.0]])
def test_partly_missing_efforts_are_never_followed(left):
    message = reference_message(PUSHING, JOINTS)
    message.points[1].effort = left
    assert "efforts" in ReferenceWatch(Limits()).receive(read_reference(message, JOINTS), 0)


def test_a_writer_keeps_nothing_of_its_last_reference():
    writer = ReferenceWriter(JOINTS)
    writer.write(PUSHING)
    written = deserialize_message(writer.write(PLAIN), JointTrajectory)
    assert written == reference_message(PLAIN, JOINTS)

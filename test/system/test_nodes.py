"""A node by itself, managed through the standard services."""

import socket
import sys

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rclpy.serialization import serialize_message
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger


def test_a_node_uses_no_shared_memory_or_multicast_and_leaves_the_neurons_ports_free(observer):
    options = "--ros-args", "-r", f"__ns:=/{observer.namespace}"
    node = observer.start([sys.executable, "-m", "synergy_nodes.controller", *options])
    observer.wait(lambda: "controller" in observer.statuses)
    assert not [m.path for m in node.memory_maps() if m.path.startswith("/dev/shm/fast")]
    ports = {c.laddr.port for c in node.net_connections() if c.type == socket.SOCK_DGRAM}
    multicast = 7400 + 250 * int(node.environ()["ROS_DOMAIN_ID"])  # as the RTPS standard has it
    assert ports & set(range(multicast + 10, multicast + 250))
    assert not ports & {multicast, *range(7000, 7100)}


def test_the_lifecycle_parameters_and_arming_of_the_sea_node(observer):
    def change(label):
        return observer.call(ChangeState, "sea/change_state", transition=Transition(label=label))

    def set_parameter(name, value):
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return observer.call(SetParameters, "sea/set_parameters", parameters=parameters).results[0]

    options = ["-r", f"__ns:=/{observer.namespace}", "-p", "strength:=7"]
    options += ["-p", "self_arming:=false", "-p", "watch_reference:=false"]
    observer.start([sys.executable, "-m", "synergy_nodes.sea", "--ros-args", *options])
    observer.wait(lambda: "sea" in observer.statuses)
    assert not change("configure").success
    observer.wait(lambda: "strength is 7" in observer.value("sea", "reason"))
    assert set_parameter("strength", 1).successful

    states = []
    commands = observer.node.create_publisher(JointState, "joint_commands", 1)
    push = JointState(name=["left_knee", "left_hip"], effort=[0.0, 10.0])
    observer.node.create_subscription(
        JointState, "joint_states", lambda state: (states.append(state), commands.publish(push)), 1
    )
    for _ in range(2):
        assert change("configure").success
        assert not observer.call(Trigger, "arm").success
        assert change("activate").success
        assert not set_parameter("max_torque", [500.0, 500.0]).successful
        observer.pause(1)
        assert observer.value("sea", "state") == "disarmed"
        assert abs(states[-1].effort[0]) < 0.5
        assert observer.call(Trigger, "arm").success
        observer.wait(lambda: states[-1].effort[0] > 9.5)
        assert change("deactivate").success
        assert change("activate").success
        observer.wait(lambda: observer.value("sea", "state") == "stopped")
        assert change("deactivate").success
        assert change("cleanup").success


def test_damaged_commands_end_in_damping_and_the_node_can_be_armed_again(observer):
    options = "-r", f"__ns:=/{observer.namespace}", "-p", "watch_reference:=false"
    observer.start([sys.executable, "-m", "synergy_nodes.sea", "--ros-args", *options])
    sound = serialize_message(JointState(name=["left_hip", "left_knee"], effort=[1.0, 0.0]))
    sent = {"data": sound}
    commands = observer.node.create_publisher(JointState, "joint_commands", 1)
    observer.node.create_subscription(
        JointState, "joint_states", lambda _: commands.publish(sent["data"]), 1
    )
    observer.wait(lambda: "sea" in observer.statuses)
    for label in ("configure", "activate"):
        observer.call(ChangeState, "sea/change_state", transition=Transition(label=label))
    observer.wait(lambda: observer.value("sea", "state") == "armed")

    sent["data"] = sound[:48]
    observer.wait(lambda: observer.value("sea", "state") == "stopped")
    assert "command stale" in observer.value("sea", "reason")
    assert int(observer.value("sea", "damaged_messages")) > 0

    sent["data"] = sound
    observer.wait(lambda: observer.call(Trigger, "arm").success)

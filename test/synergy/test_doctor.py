import json
import math
import os
import sys
from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from support import GAIT, ROOT, needs_data, synergy
from synergy.arguments import parse_arguments
from synergy.doctor import access, install
from synergy.doctor.examination import examine, judge
from synergy.doctor.observation import Observation, Stream
from synergy.doctor.signs import Signs
from synergy.doctor.trial import harmless
from synergy.graph import live_graph
from synergy.parameters import Parameters
from synergy.sensing.serial_imus import serial_ports
from synergy_core import scheduling
from synergy_core.devices.hardware import HardwareSettings
from synergy_core.devices.neuron import bones
from synergy_core.errors import InputError
from synergy_core.recordings import Recording, read_recording
from synergy_core.recordings.walker import synthetic_walk

WALK = synthetic_walk(8, 60)
LEG = WALK.angles(["left_hip", "left_knee"])
SEGMENTS = ["pelvis", "left_thigh", "left_shank", "right_thigh", "right_shank"]
CUBEMARS = ["hardware:=cubemars", f"params_file:={ROOT / 'config' / 'cubemars.yaml'}"]


@pytest.fixture(scope="module")
def graph():
    return live_graph(parse_arguments(["sensor:=neuron", *CUBEMARS]))


def stream(time, values=None, age=0.005):
    values = np.zeros((len(time), 0)) if values is None else values
    return Stream((time + age).tolist(), time.tolist(), values.tolist())


def observed(poses=None, joint=LEG, motor=None, felt=(math.nan,) * 3, age=0.005, rows=slice(None)):
    """What a sound rig shows of the synthetic walker, but for the arguments."""
    poses = {**WALK.orientations, **(poses or {})}
    time, fast = WALK.time[rows], np.arange(0, 8, 0.005)
    imus = {s: np.c_[poses[s][rows], np.tile(felt, (len(time), 1))] for s in SEGMENTS}
    states = np.c_[joint, 300 * ((joint if motor is None else motor) - joint)]
    states = np.column_stack([np.interp(fast, WALK.time, column) for column in states.T])
    counts = {"frames": "1", "lost": "0", "restarts": "0", "reconnects": "0"}
    return Observation(
        end=7.9,
        reports={
            "neuron": [counts, counts | {"frames": "480"}],
            "sea": [{"cycles": "0", "late_cycles": "0"}, {"cycles": "8000", "late_cycles": "9"}],
        },
        imus={segment: stream(time, values, age) for segment, values in imus.items()},
        segments={s: stream(time, values[rows]) for s, values in poses.items()},
        references=stream(WALK.time),
        commands=stream(fast),
        states=stream(fast, states),
    )


def failures(seen, graph, live=True):
    checks = [check for check in judge(seen, graph, live) if check.status == "failed"]
    assert all(check.advice for check in checks)
    return {check.name: f"{check.found}. {check.advice}" for check in checks}


def turned(segment, axis, degrees):
    turn = Rotation.from_euler(axis, degrees, degrees=True)
    return {segment: (Rotation.from_quat(WALK.orientations[segment]) * turn).as_quat()}


def reporting(node, **values):
    seen = observed()
    seen.reports.setdefault(node, [{}])[-1].update(values)
    return seen


def test_a_sound_rig_passes_every_check(graph):
    checks = list(judge(observed(felt=(0, 0, 9.81)), graph, live=True))
    assert {check.status for check in checks} == {"ok"}
    names = {"sensor", "gravity", "torque loop", "right flexion", "left_hip encoder"}
    assert names | {"left_knee motor"} <= {check.name for check in checks}


@pytest.mark.parametrize("segment", ["left_foot", "right_thigh"])
def test_a_twisted_segment_is_found(graph, segment):
    """A badly calibrated suit: https://github.com/AnyBody/ammr/pull/366"""
    found = failures(observed(turned(segment, "z", 70)), graph)
    assert f"{segment} is twisted by 70°" in found["standing pose"]
    assert "calibrate the suit in Axis" in found["standing pose"]


def test_the_wrong_rotation_order_is_found(graph):
    sent = bones.bone_angles(WALK.orientations, "XYZ")
    read = [bones.orientations(angles, "YXZ") for angles in sent]
    poses = {segment: np.array([frame[segment] for frame in read]) for segment in read[0]}
    assert "check rotation_order" in failures(observed(poses), graph)["joint ranges"]


SWAPPED = {"right_thigh": WALK.orientations["right_shank"]}
SWAPPED["right_shank"] = WALK.orientations["right_thigh"]
OTHER_LEG = WALK.angles(["right_hip", "right_knee"])
FAULTS = {
    "swapped sensors": (
        lambda: observed(SWAPPED),
        {"joint ranges": "right_hip spans", "right flexion": "bends backwards"},
    ),
    "joint_sign": (
        lambda: observed(joint=LEG * [1, -1], motor=LEG),
        {"left_knee encoder": "joint_sign -1", "left_knee motor": "against the joint"},
    ),
    "joint_zero": (
        lambda: observed(joint=LEG + np.array([0.3, 0])),
        {"left_hip encoder": "joint_zero is near 0.30"},
    ),
    "motor_sign": (lambda: observed(motor=LEG * [-1, 1]), {"left_hip motor": "motor_sign"}),
    "drive_ratio": (
        lambda: observed(motor=LEG * [1, 1.1]),
        {"left_knee motor": "Check drive_ratio"},
    ),
    "the other leg": (
        lambda: observed(joint=OTHER_LEG * [0, 1] + LEG * [1, 0]),
        {"left_knee encoder": "Check side"},
    ),
    "stuck encoder": (
        lambda: observed(joint=LEG * [1, 0], motor=LEG),
        {"left_knee encoder": "does not follow", "left_knee motor": "too little movement"},
    ),
    "g for m/s²": (lambda: observed(felt=(0, 0, 1)), {"gravity": "must give m/s²"}),
    "gravity's sign": (lambda: observed(felt=(0, 0, -9.81)), {"gravity": "REP 145"}),
    "slow sensor": (lambda: observed(rows=slice(None, None, 2)), {"sensor rate": "30 Hz"}),
    "a gap": (lambda: observed(rows=np.r_[:20, 35:481]), {"lost frames": "gap 267 ms"}),
    "losses": (lambda: reporting("neuron", lost="53"), {"lost frames": "10.0% lost"}),
    "reconnection": (lambda: reporting("neuron", reconnects="1"), {"lost frames": "1 restarts"}),
    "old stamps": (lambda: observed(age=0.5), {"sensor stamps": "+0.500 s"}),
    "early stamps": (lambda: observed(age=-0.2), {"sensor stamps": "-0.200 s"}),
    "sensor stops": (lambda: observed(rows=slice(400)), {"sensor": "nothing from pelvis"}),
    "driver's reason": (
        lambda: reporting("neuron", reason="no connection; start Axis"),
        {"sensor": "no connection. Start Axis. See docs/neuron.md"},
    ),
    "no profile": (
        lambda: reporting("features", reason="mounting is unknown"),
        {"features": "synergy calibrate"},
    ),
    "drive fault": (lambda: reporting("sea", drive_fault="too hot"), {"drives": "too hot"}),
    "late cycles": (lambda: reporting("sea", late_cycles="800"), {"torque loop": "10.0%"}),
    "slow loop": (
        lambda: replace(observed(), commands=stream(WALK.time)),
        {"loop rate": "commands 60 of 200 Hz"},
    ),
    "late references": (
        lambda: replace(observed(), references=stream(WALK.time, age=0.3)),
        {"latency": "300 ms"},
    ),
}


@pytest.mark.parametrize(("make", "expected"), FAULTS.values(), ids=list(FAULTS))
def test_each_fault_fails_its_own_checks_and_no_other(graph, make, expected):
    found = failures(make(), graph)
    assert found.keys() == expected.keys()
    for name, words in expected.items():
        assert words in found[name]


def test_a_heavy_motor_may_swing_further_than_its_joint():
    # A mass on a spring, driven at 6 rad/s, swings k / (k - J w²) times as far.
    joint = 0.4 * np.sin(6 * WALK.time)[:, None] * [1, 1]
    signs = Signs(observed(joint=joint, motor=joint * 300 / (300 - 2 * 36)), live=True)
    for inertia, status in ((2.0, "ok"), (0.1, "failed")):
        checks = signs.of_leg(HardwareSettings(motor_inertia=[inertia] * 2))
        assert [check.status for check in checks if "motor" in check.name] == [status] * 2


def test_signs_that_were_not_shown_fail_a_wearer_but_not_a_recording(graph):
    still = Recording.from_pitches("", WALK.time, dict.fromkeys(WALK.orientations, 0 * WALK.time))
    seen = observed(still.orientations, joint=0 * LEG)
    assert "walk, or have the leg swung" in failures(seen, graph)["left flexion"]
    assert failures(seen, graph, live=False) == {}


def test_a_leg_without_imus_is_judged_only_if_it_is_real(graph):
    seen = observed(joint=LEG * [1, -1], motor=LEG)
    del seen.segments["left_thigh"]
    assert failures(seen, graph) == {}
    sea, *others = graph.nodes
    real = replace(sea, settings=sea.settings.model_copy(update={"emulated": False}))
    found = failures(seen, replace(graph, nodes=[real, *others]))
    assert found.keys() == {"left_knee encoder", "left_knee motor"}


def test_a_run_that_showed_nothing_is_judged(graph):
    assert {"sensor", "loop rate"} <= failures(Observation(end=0), graph).keys()


@needs_data
@pytest.mark.parametrize(
    "path", sorted((GAIT / "cmu-bvh").glob("*.bvh.gz"))[::8], ids=lambda p: p.name
)
def test_real_walks_raise_no_alarm(path):
    walk = read_recording(path)
    segments = {name: stream(walk.time, values) for name, values in walk.orientations.items()}
    checks = Signs(Observation(0, segments=segments), live=False).of_wearer()
    assert [check.status for check in checks][1:] == ["ok"] * 3


@pytest.mark.parametrize("words", [[], CUBEMARS])
def test_the_trial_cannot_power_a_motor_or_command_another_robot(words):
    graph = harmless(live_graph(parse_arguments(words)))
    (sea,) = (graph.parameters(node) for node in graph.nodes if node.name == "sea")
    assert (sea["powered"], sea["self_arming"]) == (False, False)
    assert {"reference", "joint_commands", "joint_states", "arm"} <= graph.remappings.keys()


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"ROS_DISTRO": "jazzy", "AMENT_PREFIX_PATH": "/opt/ros/jazzy"}, "has not sourced ROS"),
        ({"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"}, "Unset RMW_IMPLEMENTATION"),
        ({"ROS_DOMAIN_ID": "robot"}, "Check ROS_DOMAIN_ID"),
    ],
)
def test_a_shell_that_does_not_suit_the_wheels_is_named(monkeypatch, variables, words):
    if find_spec("launch_ros") or not find_spec("rclpy"):
        pytest.skip("ROS is not from the wheels")
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert words in install.check_ros().advice


@pytest.mark.parametrize(("switch", "statuses"), [("on", ["failed"]), ("", [])])
def test_a_refused_priority_fails_only_where_it_was_asked_for(monkeypatch, switch, statuses):
    monkeypatch.setenv("SYNERGY_REAL_TIME", switch)
    monkeypatch.setattr(scheduling, "granted", lambda: False)
    checks = list(install.check_priority())
    assert [check.status for check in checks] == statuses
    assert all("`ulimit -r` to 50" in check.advice for check in checks)


def test_a_missing_library_is_installed_from_the_clone(monkeypatch):
    monkeypatch.setitem(sys.modules, "serial", None)
    check = install.check_libraries(parse_arguments(["sensor:=xsens"]), HardwareSettings())
    assert (check.status, check.advice) == ("failed", "In Synergy's clone, run: pip install .")


def test_a_port_without_permission_names_the_way_in(tmp_path, monkeypatch):
    (port := tmp_path / "ttyUSB0").touch(0o600)
    assert access.check_device_file("port", port).status == "ok"
    monkeypatch.setattr(os, "access", lambda *_: False)  # the tests may run as root
    assert "udev rule" in access.check_device_file("port", port).advice
    if port.stat().st_gid == 0:
        os.chown(port, -1, 20)
    port.chmod(0o660)
    assert "usermod -aG" in access.check_device_file("port", port).advice


@pytest.mark.parametrize(
    ("hardware", "bus", "words"),
    [
        ("cubemars", "socketcan:can1", "set bus to one of: can0, eth1"),
        ("cubemars", "socketcan:can0", "ip link set can0 up type can bitrate 1000000"),
        ("cia402", "eth1", "--ambient-caps=+net_raw"),
    ],
)
def test_a_bus_that_cannot_be_used_says_why(tmp_path, monkeypatch, graph, hardware, bus, words):
    for name, flags in (("can0", "0x80"), ("eth1", "0x1003")):
        (tmp_path / "net" / name).mkdir(parents=True)
        (tmp_path / "net" / name / "flags").write_text(flags)
    (tmp_path / "status").write_text("CapPrm:\t0000000000002000\nCapEff:\t0000000000000000\n")
    monkeypatch.setattr(access, "_NETWORKS", tmp_path / "net")
    monkeypatch.setattr(access, "_PROCESS", tmp_path / "status")
    sea = graph.nodes[0].settings.model_copy(update={"hardware": hardware, "bus": bus})
    assert words in next(access.check_drive_access(sea)).advice


def test_an_uncalibrated_leg_is_a_finding_and_not_a_mistake(tmp_path):
    text = (ROOT / "config" / "cubemars.yaml").read_text().replace("emulated: true", "")
    file = tmp_path / "leg.yaml"
    file.write_text(text.replace("/dev/", f"{tmp_path}/").replace(":can0", ":absent0"))
    words = ["sensor:=topics", "hardware:=cubemars", f"params_file:={file}"]
    found = {check.name: check for check in examine(parse_arguments(words))}
    assert "joint_zero" in found["configuration"].found
    assert found["bus"].found == "there is no interface absent0"
    assert (found["left_hip encoder port"].status, found["devices"].status) == ("failed", "skipped")


def test_serial_ports_are_found_as_a_run_finds_them(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"^sensor:=xsens needs its ports in a params_file"):
        examine(parse_arguments(["sensor:=xsens"]))
    monkeypatch.setenv("HOME", str(tmp_path))
    (file := tmp_path / "lab.yaml").write_text("xsens: {ros__parameters: {ports: [pelvis=~/imu]}}")
    arguments = parse_arguments(["sensor:=xsens"])
    assert serial_ports(arguments, Parameters(file, "/")) == {"pelvis": tmp_path / "imu"}


def test_a_failure_gives_status_1_and_json(tmp_path):
    (file := tmp_path / "imus.yaml").write_text(
        f"xsens: {{ros__parameters: {{ports: [pelvis={tmp_path}/ttyUSB0]}}}}"
    )
    done = synergy(
        "doctor", "sensor:=xsens", f"params_file:={file}", f"model:={tmp_path}", "--json"
    )
    result = json.loads(done.stdout)
    assert (done.returncode, result["ok"]) == (1, False)
    assert {"model", "pelvis port"} <= {c["name"] for c in result["checks"] if c["advice"]}


def test_a_mistake_gives_status_2():
    done = synergy("doctor", "sensr:=neuron")
    assert (done.returncode, done.stdout) == (2, "")
    assert "did you mean 'sensor'" in done.stderr

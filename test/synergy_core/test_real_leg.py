"""What holds for every kind of drive, on its emulator."""

import os
import threading
from collections import deque

import numpy as np
import pytest

from drive_bench import KINDS, Bench, example
from support import cmu, needs_data, rms
from synergy_core.control.controller import ControllerSettings, JointController
from synergy_core.devices.drives.ports import Ports
from synergy_core.devices.real_leg import RealLeg
from synergy_core.errors import InputError
from synergy_core.recordings import read_recording
from synergy_core.runtime.offline import stream_features
from synergy_core.runtime.predictor import Predictor

every_kind = pytest.mark.parametrize("kind", KINDS)
both_buses = pytest.mark.parametrize("kind", ["ak", "cia402"])


def comes_back_gently(bench):
    bench.hold()
    assert bench.arm() == ""
    torques = []
    bench.run(0.4, lambda: torques.append(bench.springs))
    assert bench.guard.state == "armed", bench.guard.reason
    assert torques[-1] == pytest.approx(bench.command, abs=1.2)  # friction spoils a new zero
    assert np.abs(np.diff(torques, axis=0)).max() < 0.5


@every_kind
def test_motors_have_no_power_before_arm_then_deliver_and_are_left_without(kind):
    with Bench(kind) as bench:
        bench.hold()
        bench.command = [20.0, -10.0]
        bench.run(0.4)
        assert bench.guard.state == "disarmed"
        assert bench.motors == pytest.approx([0, 0], abs=0.005)
        assert kind == "ak v3" or not any(drive.enabled for drive in bench.drives)
        bench.push(bench.command, 0.4)
        assert bench.springs == pytest.approx([20, -10], abs=0.4)
        bench.leg.close()
        bench.rig.advance(0.001)
        assert bench.motors == pytest.approx([0, 0], abs=0.005)
        assert kind == "ak v3" or not any(drive.enabled for drive in bench.drives)


@every_kind
def test_a_drive_fault_stops_the_leg_and_arm_brings_it_back(kind):
    with Bench(kind) as bench:
        bench.push([8, 4])
        knee = bench.drives[1]
        knee.fail(0x2310) if kind == "cia402" else setattr(knee, "error", 200)
        assert bench.run(1, until=bench.stopped) < 0.005
        assert bench.guard.reason.startswith("left_knee motor reports")
        bench.swing(1, 0.2)
        assert bench.springs[0] < -2  # the hip still damps
        if kind != "cia402":
            knee.error = 0
        bench.run(0.05)
        assert bench.guard.state == "stopped"
        comes_back_gently(bench)


@every_kind
@pytest.mark.parametrize("lost_power", [False, True])
def test_a_lost_bus_stops_the_leg_and_arm_brings_it_back(kind, lost_power):
    with Bench(kind) as bench:
        bench.push([8, 4])
        bench.drives[0].connected = False
        assert bench.run(1, until=bench.stopped) < 0.015
        assert bench.guard.reason.startswith("left_hip motor")
        bench.run(0.045)
        assert bench.motors[0] == 0
        if lost_power:
            bench.drives[0].restart()
        bench.drives[0].connected = True
        comes_back_gently(bench)


@both_buses
def test_when_the_host_falls_silent_the_drives_let_go_by_themselves(kind):
    with Bench(kind) as bench:
        bench.hold()
        bench.push([8, 4])
        bench.rig.advance(0.04)
        assert all(bench.motors)
        bench.rig.advance(0.02)
        assert not any(bench.motors)
        bench.run(0.002)
        assert bench.stopped()
        comes_back_gently(bench)


@every_kind
def test_late_cycles_neither_trip_nor_kick_a_moving_leg(kind):
    with Bench(kind) as bench:
        bench.push([0, 0], 0.25)
        bench.swing(0, 0)
        felt, random = [], np.random.default_rng(0)
        for cycle in range(300):
            bench.data.qvel[:2] = min(cycle / 50, 2)
            bench.rig.advance(0.015 if cycle % 60 == 59 else random.uniform(0, 0.001))
            bench.run(0.001)
            felt.append(bench.springs)
        assert bench.guard.state == "armed", bench.guard.reason
        assert bench.loop.late_cycles == 5
        assert np.abs(felt).max() < 4


def push_unevenly(bench, share, longest, seed):
    """For 3 s, in which this share of the cycles is up to `longest` seconds long."""
    bench.push([0, 0])
    random, start = np.random.default_rng(seed), bench.rig.time
    while (time := bench.rig.time - start) < 3 and not bench.stopped():
        bench.command = [25 * np.sin(6.3 * time), 12 * np.sin(9 * time)]
        bench.period = random.uniform(0.002, longest) if random.random() < share else 0.001
        bench.run(bench.period)


@pytest.mark.parametrize("seed", range(4))
def test_a_torque_that_waits_for_a_late_frame_is_no_broken_spring(seed):
    with Bench("cia402") as bench:
        push_unevenly(bench, 0.05, 0.018, seed)
        assert bench.guard.state == "armed", bench.guard.reason


def test_a_leg_that_rings_because_the_loop_is_late_says_so():
    with Bench("cia402") as bench:
        push_unevenly(bench, 0.4, 0.018, seed=0)
        assert "the torque loop, which has just been late" in bench.guard.reason


@every_kind
def test_a_pause_in_the_middle_of_a_cycle_is_no_encoder_jump(kind):
    with Bench(kind) as bench:
        bench.push([0, 0], 0.25)
        bench.speed_up(4)
        read, pauses = bench.leg.read, [0.01]
        bench.leg.read = lambda: (pauses and bench.rig.advance(pauses.pop())) or read()
        bench.run(0.03)
        assert bench.guard.state == "armed", bench.guard.reason


def test_a_motor_that_let_go_during_a_stall_does_not_take_up_its_old_torque():
    with Bench("ak") as bench:
        bench.hold()
        bench.push([50, 30], 0.3)
        bench.rig.advance(0.09)  # past the drives' timeout, but not the guard's
        power = []
        bench.run(0.05, lambda: power.append(4.611 * bench.motors[1] * bench.data.qvel[3]))
        assert bench.guard.reason.startswith("torque loop stalled")
        assert max(power) < 3  # W; all else is damping
        assert sum(power) < 0


@pytest.mark.parametrize(
    ("kind", "other_leg"), [("ak", {"drive_ids": [3, 4]}), ("cia402", {"bus": "eth2"})]
)
def test_a_second_program_cannot_open_drives_that_are_in_use(kind, other_leg):
    def bench(**changes):
        def claim_as_on_a_robot(rig):
            rig.claim = lambda name: Ports().claim(f"{os.getpid()} {name}")

        return Bench(kind, prepare=claim_as_on_a_robot, **changes)

    with bench(), bench(**other_leg), pytest.raises(InputError, match="is in use by another"):
        bench(drive_ids=[2, 5])
    with bench() as again:
        assert again.arm() == ""


def test_real_motors_are_not_driven_by_a_loop_that_is_too_slow():
    with Bench("cia402", emulated=False) as bench:
        bench.push([4, 4])
        bench.period = 0.002
        bench.run(1, until=bench.stopped)
        assert bench.guard.reason.startswith("torque loop too slow")
        bench.period = 0.001
        comes_back_gently(bench)


@pytest.mark.parametrize(
    "built",
    [{}, {"spring_stiffness": [225.0] * 2, "motor_inertia": [0.028] * 2, "dry_friction": 0.0}],
    ids=["usual", "lightest that is accepted"],
)
def test_a_slow_loop_on_a_late_bus_does_not_oscillate(built):
    with Bench("cia402", loop_rate=500.0, **built) as bench:
        write, queue = bench.leg.write, deque([[0.0, 0.0]] * 2)
        bench.leg.write = lambda torques: queue.append(torques) or write(queue.popleft())
        bench.period = 0.002
        bench.push([8, 4], 0.6)
        torques = []
        bench.run(0.1, lambda: torques.append(bench.motors))
        bench.drives[1].fail(0x2310)  # so that the hip damps on its own encoder
        bench.run(0.4)
        damping = []
        bench.run(0.1, lambda: damping.append(bench.motors))
        assert 41.5 * np.ptp([torques, damping], axis=1).max() < 5


def test_a_flagged_joint_encoder_leaves_the_motor_damping():
    with Bench("ak") as bench:
        bench.push([0, 4])
        bench.rig.chips[1].flags = 0b1001
        assert bench.run(1, until=bench.stopped) < 0.003
        assert bench.guard.reason == "left_knee encoder finds its magnet too far or too near"
        bench.swing(2, 0.25)
        assert bench.motors[1] * 4.611 == pytest.approx(-1.5 * 2, abs=0.5)
        bench.rig.chips[1].flags = 0b0001
        bench.swing(0, 0.2)
        comes_back_gently(bench)


@pytest.mark.parametrize(
    "wrong", [{"motor_sign": [-1, -1]}, {"joint_sign": [1, 1]}, {"drive_ratio": [41.5, 9.0]}]
)
def test_a_wrong_sign_or_ratio_shows_when_the_joint_is_moved_and_arm_is_refused(wrong):
    with Bench("cia402", told=wrong) as bench:
        bench.run(0.3)
        bench.swing(2, 0.15)
        bench.swing(-2, 0.15)
        assert "left_knee motor does not follow its joint" in bench.arm()
        assert not any(drive.enabled for drive in bench.drives)


def test_the_zero_waits_for_a_still_joint():
    with Bench("cia402") as bench:
        bench.swing(0.2, 0)
        assert bench.arm() == "left_hip motor has no zero: keep it still a moment"
        bench.run(0.01)
        assert not any(drive.enabled for drive in bench.drives)


def test_a_stop_cancels_an_arm_that_is_still_waiting():
    with Bench("cia402") as bench:
        answer = bench.loop.arm()
        bench.run(0.1)
        bench.loop.stop("stop requested")
        bench.run(0.4)
        assert answer.result(timeout=0) == bench.guard.reason == "stop requested"
        assert not any(drive.enabled for drive in bench.drives)


def test_in_mode_off_the_encoders_are_read_and_arm_is_refused():
    with Bench("ak", powered=False) as bench:
        bench.run(0.4)
        assert bench.loop.state.is_finite()
        assert bench.arm() == "the mode is off"


def test_a_first_command_far_from_the_state_is_faded_in():
    """https://github.com/PickNikRobotics/topic_based_ros2_control/issues/20

    Commands are torques, so no joint can be sent to zero. One that waits at `arm` is no step.
    """
    with Bench("cia402", fade_in=0.5) as bench:
        bench.hold()
        bench.command = [1000.0, -1000.0]
        assert bench.arm() == ""
        bench.run(0.05)
        assert np.abs(bench.springs).max() < 8
        bench.loop.stop("stop requested")
        bench.command = [float("nan"), 0.0]  # a joint that nothing has commanded yet
        assert "command missing" in bench.arm()


@both_buses
def test_a_crash_of_the_loop_leaves_the_motors_without_power(kind):
    with Bench(kind) as bench:
        bench.push([8, 4])
        crashed, close_rig = threading.Event(), bench.rig.close
        bench.rig.close = lambda: None  # the motors have yet to read their last frames

        def crash():
            crashed.set()
            raise ZeroDivisionError

        bench.loop.start(crash)
        assert crashed.wait(60)
    bench.rig.advance(0.001)
    close_rig()
    assert "ZeroDivisionError" in bench.guard.reason
    assert not any(drive.enabled for drive in bench.drives)
    assert bench.loop.arm().result(timeout=0) == bench.guard.reason


def test_a_device_that_is_absent_is_named(tmp_path):
    encoders = [f"as5048a:{tmp_path}/spi", f"as5048b:{tmp_path}/i2c:0x40"]
    with pytest.raises(InputError, match=r"cannot open the left_hip encoder .*spi: .*No such file"):
        RealLeg(example("ak", joint_encoders=encoders))

    def real_bus(rig):
        rig.can = Ports().can

    with pytest.raises(InputError, match="cannot open the CAN bus slcan:"):
        Bench("ak", prepare=real_bus, bus=f"slcan:{tmp_path}/tty")


@needs_data
@pytest.mark.slow
@every_kind
@pytest.mark.parametrize("name", ["02_01", "07_01", "16_15", "29_01", "35_01"])
def test_a_real_walk_is_followed_through_the_drivers_without_a_trip(model, kind, name):
    walk, predictor = read_recording(cmu(name)), Predictor(model, "left")
    inputs = deque(stream_features(walk, predictor.signals, model.card.rate_hz))
    intents = deque(stream_features(walk, ["left_hip", "left_knee"], 60))
    controller, errors = JointController(ControllerSettings()), []
    with Bench(kind, fade_in=0.5) as bench:
        bench.rig.leg.model.dof_damping[:2] = 0.5, 0.2
        bench.push([0, 0], 0)
        for cycle, stamp in enumerate(range(inputs[0][0], inputs[-1][0], 10**6)):
            bench.rig.leg.stamp = stamp
            while intents and intents[0][0] <= stamp:
                bench.rig.leg.wearer.intend(intents.popleft()[1])
            while inputs[0][0] <= stamp:
                controller.watch.receive(predictor.step(inputs.popleft()[1]), cycle / 1000)
            bench.run(0.001)
            if cycle % 5 == 0:
                state = bench.loop.state._replace(stamp=stamp)
                bench.command = controller.update(state, cycle / 1000)
                errors.append(controller.watch.reference.at(stamp)[0] - state.positions)
        assert bench.guard.state == "armed", bench.guard.reason
    assert np.degrees(rms(errors[200:], axis=0)).max() < 5

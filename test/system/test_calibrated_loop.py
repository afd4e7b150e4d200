"""Raw IMUs of unknown mounting, through the emulator, the serial driver and DDS."""

import json

import numpy as np
import pytest

import imu_maker
from support import GAIT, ROOT, needs_data, rms, synergy
from synergy_core.analysis.bag_log import read_log
from synergy_core.bags.reader import Bag


def run(*words):
    result = synergy(*words)
    assert result.returncode == 0, result.stderr
    return result


def test_a_live_calibration_finds_the_mounting_with_no_controller_running(tmp_path):
    files, bag = imu_maker.write_files(tmp_path / "walk", imu_maker.sensors()), tmp_path / "bag"
    words = f"recording:={files}", "sensor:=xsens", f"record:={bag}", "duration:=8"
    found = json.loads(run("calibrate", *words, "--out", tmp_path / "a.yaml", "--json").stdout)
    for segment, mount in imu_maker.MOUNTS.items():
        assert abs(mount.as_quat() @ found["sensors"][segment]["mounting"]) > 0.999
    assert not {"joint_commands", "reference"} & Bag(bag).topics


@pytest.mark.slow
def test_emulated_encoders_are_found_as_they_were_built(tmp_path):
    built = "emulated: true\n    joint_zero: [3.0, -1.0]\n    joint_sign: [-1, 1]"
    text = (ROOT / "config/cubemars.yaml").read_text().replace("emulated: true", built)
    (lab := tmp_path / "lab.yaml").write_text(text)
    words = "hardware:=cubemars", f"params_file:={lab}", f"record:={tmp_path}/bag"
    found = json.loads(run("calibrate", *words, "--out", tmp_path / "a.yaml", "--json").stdout)
    hip, knee = found["encoders"].values()
    print(hip, knee)
    assert (hip["joint_zero"], knee["joint_zero"]) == pytest.approx((3.0, -1.0), abs=np.radians(1))
    assert (hip["joint_sign"], knee["joint_sign"]) == (-1, 1)


@pytest.mark.slow
def test_a_spring_that_nobody_loads_gives_no_profile(tmp_path):
    words = "hardware:=cubemars", f"params_file:={ROOT}/config/cubemars.yaml", "duration:=6"
    options = "--load", "knee=5", "--out", tmp_path / "a.yaml"
    result = synergy("calibrate", *words, f"record:={tmp_path}/bag", *options)
    assert "With the knee's motor locked" in result.stderr
    assert "Load it with 5 N·m" in result.stderr
    assert "the spring shows 0 steady loads, not 1" in result.stderr
    assert result.returncode
    assert not (tmp_path / "a.yaml").exists()


@pytest.mark.slow
@needs_data
def test_real_raw_imus_drive_the_loop_and_replay_to_the_same_references(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    import calibration

    files, profile = GAIT / "neura-sample/rawimu", tmp_path / "wearer.yaml"
    live, again = tmp_path / "live", tmp_path / "again"
    columns = [f"--column={segment}={serial}" for segment, serial in calibration.SERIALS.items()]
    run("calibrate", files, *columns, "--out", profile)
    run("run", f"recording:={files}", f"params_file:={profile}", f"record:={live}")
    run("replay", live, f"record:={again}")

    first, second = read_log(Bag(live)), read_log(Bag(again))
    np.testing.assert_allclose(second.reference.arrays()[1], first.reference.arrays()[1], atol=1e-9)
    # The handshake takes the file's first moments, so the two clocks are lined up by the movement.
    vicon = calibration.read(GAIT / "neura-sample")[1][:, 0]
    times = first.intended.arrays()[0][0] + calibration.VICON_ROWS / 100
    knees = [np.degrees(first.intended.at(times - lag)[:, 1]) for lag in np.arange(0, 3, 0.01)]
    error = min(rms(knee - vicon - np.mean(knee - vicon)) for knee in knees)
    print(f"Left knee from Vicon: {error:.2f}° RMS. Trips: {first.trips()}")
    assert error < 5

"""Real files, against the check values in their SOURCE.md and against other instruments."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from bvh_maker import all_frames
from support import GAIT, XSENS, needs_data, rms
from synergy_core.body import JOINTS
from synergy_core.files import read_text
from synergy_core.formats import delsys, nexus, noitom, opensim, rosbag
from synergy_core.formats.bvh import parse_bvh
from synergy_core.formats.c3d import parse_c3d
from synergy_core.formats.table import read_table
from synergy_core.recordings import Hints, read_emg, read_events, read_recording
from synergy_core.recordings.imus import read_sensor
from synergy_core.recordings.motion_capture import capture_recording

pytestmark = needs_data
DATA = GAIT.parent
FORMATS = DATA / "formats"
approx = pytest.approx


def first(recording, signal):
    return np.degrees(recording.angles([signal])[0, 0])


@pytest.mark.parametrize(
    ("name", "frames", "events", "strikes", "knee", "channels"),
    [
        ("test_small", 337, 13, [3.42, 2.89], 17.19149, 14),
        ("treadmill_events", 1206, 43, [1.07, 0.5], 19.68657, 12),
    ],
)
def test_c3d(name, frames, events, strikes, knee, channels):
    path = FORMATS / "c3d" / f"{name}.c3d"
    recording, emg = read_recording(path), read_emg(path)
    assert (len(recording.time), sum(map(len, recording.events.values()))) == (frames, events)
    found = [recording.start + recording.events[f"{side}_contact"][0] for side in ("left", "right")]
    assert found == approx(strikes)
    assert first(recording, "left_knee") == approx(knee)
    assert (len(emg.channels), len(emg.time)) == (channels, 10 * frames)


@pytest.mark.parametrize("name", ["test_small", "treadmill_events"])
def test_markers_and_plates_agree_with_vicons_angles_and_events(name):
    capture = parse_c3d((FORMATS / "c3d" / f"{name}.c3d").read_bytes())
    theirs = capture_recording("", capture, Hints(), [])
    for measures in (capture.measures, {}):
        bare = replace(capture, angles={}, events=[], measures=measures)
        ours = capture_recording("", bare, Hints(), [])
        assert rms(np.degrees(ours.angles(JOINTS) - theirs.angles(JOINTS)), axis=0).max() < 3
    assert len(ours.events) == 4
    for event, times in ours.events.items():
        assert np.median(np.abs(times[:, None] - theirs.events[event]).min(axis=1)) < 0.03


def test_nexus():
    recording = read_recording(FORMATS / "vicon-nexus-csv/Movement_trial.csv.gz")
    assert (len(recording.time), recording.rate, recording.start) == approx((323, 120, 694 / 120))
    assert first(recording, "left_knee") == approx(26.4078)
    path = FORMATS / "vicon-nexus-csv/abridged_data.csv"
    emg, capture = read_emg(path), nexus.parse_nexus(read_text(path))
    assert (len(emg.channels), len(emg.time), emg.rate) == approx((8, 6, 300))
    assert (emg.channels["VL"][0], len(capture.plates)) == (0.0037236, 2)
    assert capture.markers["HV"][0] == approx([0.209331, 1.21974, 1.78067])


@pytest.mark.parametrize(
    ("name", "rows", "signal", "degrees"),
    [
        ("coordinates.mot", 238, "right_knee", 70.78551579),
        ("subject01_walk1_ik.mot.gz", 73, "right_knee", 55.15546834),
        (
            "gait10dof18musc_std_walk_subject_states_unix.sto.gz",
            404,
            "right_hip",
            np.degrees(0.24569755),
        ),
    ],
)
def test_opensim(name, rows, signal, degrees):
    recording = read_recording(FORMATS / "opensim" / name)
    assert (len(recording.time), first(recording, signal)) == approx((rows, degrees))


def test_opensense():
    path = next(FORMATS.glob("opensim/MT_*"))
    recording = read_recording(path)
    assert (len(recording.time), recording.start) == (401, 678)
    sensors = opensim.opensim_sensors(opensim.parse_opensim(read_text(path)), recording.time)
    assert (len(sensors), sensors[0].orientation[0, 3]) == (8, 0.5109952020582079)


def test_rajagopal():
    folder = DATA / "emg/rajagopal2016"
    events = read_events(folder / "grf_walk.mot.gz")
    assert np.concatenate(list(events.values())) == approx(
        [0.836, 1.59, 0.267, 1.4115, 1.024, 2.168], abs=0.001
    )
    emg = read_emg(folder / "electromyography.sto.gz")
    assert (len(emg.channels), len(emg.time)) == (10, 4780)
    assert len(read_recording(folder / "coordinates.sto.gz").time) == 1350


def test_mt_manager():
    def sensor(pattern):
        return read_sensor(next(FORMATS.glob(f"xsens-mt-manager/{pattern}")), Hints(rate=100), [])

    walking, sitting = sensor("*E6.txt.gz"), sensor("*sit_to_stand*")
    assert walking.time == approx(np.arange(472, 2904) / 100)
    assert walking.acceleration[0] == approx([0.102257, 4.888482, -8.5033])
    assert (len(sitting.time), *(40 * sitting.time[[0, -1]])) == approx((1459, 35166, 36692))
    assert Rotation.from_quat(sitting.orientation[0]).as_matrix()[0, 0] == approx(
        -0.09989, abs=1e-5
    )
    same = [sensor(f"*{kind}*") for kind in ("ALL_TAB", "COMMA", "SEMICOLON")]
    assert [(len(s.time), s.acceleration[0, 2]) for s in same] == [(5, 9.922524)] * 3
    assert abs(same[0].orientation[0] @ same[1].orientation[0]) == approx(1, abs=1e-5)
    yaw = Rotation.from_quat(sensor("*EULER*").orientation[0]).as_euler("xyz", degrees=True)[2]
    assert yaw == approx(-137.485101)


def test_dot():
    sensors = [read_sensor(path, Hints(), []) for path in sorted(FORMATS.glob("xsens-dot/*.csv"))]
    assert [(len(s.time), round(1e6 * s.time[0]), s.orientation[0, 3]) for s in sensors] == [
        (195, 3343444552, 0.41183),
        (381, 3343444552, 0.455677),
        (382, 3343411218, 0.306544),
    ]
    recording = read_recording(FORMATS / "xsens-dot")
    assert recording.rate == approx(60, abs=0.01)
    assert not recording.missing(["right_knee", "left_hip"])


@pytest.mark.parametrize(
    ("name", "rows", "position", "quaternion"),
    [
        ("hiphop_up_", 172, [0.0752, -0.0796, 0.0152], [0.4102, -0.5085, 0.2136, 0.7263]),
        ("MasterLiuPerformance", 48, [-1.1677, -0.219, 0.0662], [0.1989, -0.1834, -0.6032, 0.7503]),
    ],
)
def test_noitom_calc(name, rows, position, quaternion):
    path, z_up = FORMATS / f"noitom/{name}Char00.calc.gz", Rotation.from_euler("x", np.pi)
    calc = noitom.parse_calc(read_text(path))
    assert calc.positions[0, 0] == approx(z_up.apply(position))
    expected = (z_up * Rotation.from_quat(np.roll(quaternion, -1))).as_quat()
    assert abs(calc.orientations[0, 0] @ expected) == approx(1, abs=1e-3)
    assert len(read_recording(path, Hints(rate=120)).time) == rows


def test_noitom_bvh():
    text = read_text(FORMATS / "noitom/test.bvh.gz")
    arm = next(joint for joint in parse_bvh(text).joints if joint.name == "LeftArm")
    frames = all_frames(text)
    assert (frames.shape, frames[0, 1]) == ((2156, 180), 93.019646)
    assert frames[1000, list(arm.channels.values())] == approx([-34.198238, -33.091969, -52.642525])


def test_delsys():
    path = FORMATS / "delsys/truncated_trigno_sample.csv.gz"
    assert [len(c.time) for c in delsys.parse_delsys(read_text(path))] == [2519, *[297] * 6] * 2
    emg = read_emg(path)
    assert (emg.time[-1], emg.channels["Mini sensor 10: EMG 10"][-1]) == (1.999588, 0.0002955825)


def test_bags():
    (imu,), wheels = rosbag.read_bag(FORMATS / "rosbag2/walking_bag")
    assert (len(imu.time), imu.time[0], imu.acceleration[0, 2]) == (3963, 0.166, 9.623682303194233)
    assert [(len(wheel.time), wheel.time[0]) for wheel in wheels] == [(580, 0.263)] * 2
    (imu,), joints = rosbag.read_bag(FORMATS / "rosbag2/array_msgs")
    assert imu.time == approx([1754489469.740737], abs=1e-5)
    assert [*imu.rotation[0], *imu.acceleration[0]] == [0.1, 0.2, 0.3, 1, 2, 3]
    assert [joint.values[0] for joint in joints] == [1.5, -0.5, 0.8]


def test_matlab():
    folder, hints = DATA / "clinical/vancriekinge2023/TVC03", Hints(rate=100)
    heel = read_recording(folder / "TVC03_1.mat", hints).positions["right_heel"]
    assert (len(heel), *heel[0]) == approx((682, 1.050892, 0.484376, 0.077084), abs=1e-6)
    assert list(read_emg(folder / "TVC03_2.mat", hints).channels) == ["RVL", "RST", "RBF", "RTA"]


@pytest.mark.parametrize("source", ["imus", "bvh"])
def test_knees_from_imus_follow_vicon(source):
    serials = {
        "left_thigh": "0C45",
        "left_shank": "0BA5",
        "right_thigh": "0C3C",
        "right_shank": "0C35",
    }
    path, row = (GAIT / "neura-sample/rawimu", 1119) if source == "imus" else (XSENS, 1120)
    recording = read_recording(path, Hints(serials))
    vicon = read_table(GAIT / "neura-sample/vicon/S02-Trial-Walk-1.csv.gz")

    def at(name):
        return vicon.numbers([vicon.find(f"{name}_{axis}") for axis in "123"])

    forward = np.cross(at("LFEP") - at("RFEP"), [0, 0, 1])
    forward /= np.linalg.norm(forward, axis=1, keepdims=True)
    for side in ("left", "right"):
        hip, knee, ankle = (at(side[0].upper() + name) for name in ("FEP", "FEO", "TIO"))
        thigh, shank = (
            np.arctan2((v * forward).sum(1), -v[:, 2]) for v in (knee - hip, ankle - knee)
        )
        ours = recording.angles_at((row + np.arange(955)) / 100, [f"{side}_knee"])[:, 0]
        assert np.corrcoef(ours, thigh - shank)[0, 1] > 0.97
        assert np.degrees(rms(ours - thigh + shank)) < 7

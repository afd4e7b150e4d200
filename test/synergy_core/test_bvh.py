import contextlib
import gzip
import itertools
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from bvh_maker import ANGLES, PELVIS, RATE, TIME, assert_known_movement, make_bvh
from synergy_core.errors import InputError
from synergy_core.files import read_text
from synergy_core.recordings import read_recording
from synergy_core.recordings.poses import quaternions

CLEAN = make_bvh()


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("bvh") / "walk.bvh"

    def read(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_recording(path)

    return read


@pytest.mark.parametrize(
    "dialect",
    [
        *({"order": "".join(order)} for order in itertools.permutations("XYZ")),
        {"scale": 0.01},
        {"scale": 10},
        {"heading": 170},
        {"z_up": True},
        {"splay": 20},
        {"positions": True},
        {"names": ("{Side}Hip", "{Side}Knee", "{Side}Ankle")},
        {"names": ("mixamorig:{Side}UpLeg", "mixamorig:{Side}Leg", "mixamorig:{Side}Foot")},
        {"names": ("{s}Thigh", "{s}Shin", "{s}Foot")},
        {"names": ("{s}femur", "{s}tibia", "{s}foot")},
        {"names": ("thigh.{S}", "shin.{S}", "foot.{S}")},
        {"names": ("Bip01 {S} Thigh", "Bip01 {S} Calf", "Bip01 {S} Foot")},
        {"names": ("{Side}Leg", "{Side}Shin", "{Side}Foot")},
    ],
    ids=str,
)
def test_every_dialect_gives_the_same_angles(read, dialect):
    recording = read(make_bvh(**dialect))
    assert_known_movement(recording)
    np.testing.assert_allclose(recording.time, TIME)


@pytest.mark.parametrize("scale", [0.01, 1 / 5.6444, 1 / 2.54, 1, 10])
def test_the_length_unit_is_told_from_the_leg(read, scale):
    recording = read(make_bvh(scale=scale))
    np.testing.assert_allclose(recording.positions["pelvis"][:, 2], 0.87, atol=0.003)
    assert "estimated" in recording.position_notes[0]
    assert not recording.notes


def test_a_leg_of_no_known_unit_gives_no_distances(read):
    recording = read(make_bvh(scale=3))
    assert not recording.positions
    assert "--unit" in recording.position_notes[0]


@pytest.mark.parametrize("count", [1, 2])
def test_a_rest_pose_is_dropped_and_still_counts_in_the_time(read, count):
    recording = read(make_bvh(rest_frames=count))
    assert_known_movement(recording)
    assert recording.time[0] == pytest.approx(count / RATE)


def test_standing_at_zero_is_not_a_rest_pose(read):
    assert read(make_bvh(rest_frames=10)).time[0] == 0


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(CLEAN.encode()),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("Hips", "Hüfte").encode("cp1252"),
        CLEAN.replace("\n", "\r\n\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(" ", "\t"),
        CLEAN.replace("\n{", " {"),
        CLEAN.replace(".", ","),
        CLEAN.upper(),
    ],
    ids=itertools.count(),
)
def test_files_as_people_save_them(read, content):
    assert_known_movement(read(content))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("Dear diary,\n", "neither a BVH"),
        (b"\x89PNG\0\0", "binary"),
        (CLEAN[:300], "cut off"),
        (CLEAN[:-2000], "declares 60 frames"),
        (CLEAN[:-30], "cut off: frame 60"),
        (gzip.compress(CLEAN.encode())[:-100], "gzip data is cut off"),
        (CLEAN.replace("0.00000 90.00000", "nan 90.00000", 1), "frame 1: 'nan'"),
        (CLEAN.replace("Time: 0.02", "Time: 20"), "is the time in seconds"),
        (CLEAN.replace("Time: 0.02", "Time: 0"), "rate must be"),
        (CLEAN.replace("LeftUpLeg", "Tail"), "no left hip and knee"),
        (CLEAN.replace("Xrotation", "Wrotation", 1), "channel 'Wrotation'"),
        (CLEAN.replace("}\n", "", 1), "braces"),
        (CLEAN.replace("JOINT Left", "JOINT a {\n" * 3000 + "JOINT Left", 1), "limit of 2000"),
        (make_bvh(scale=0), "in one place"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_bad_file_is_named_with_its_cause(read, content, cause):
    with pytest.raises(InputError, match=rf"walk\.bvh: .*{cause}"):
        read(content)


def test_the_size_limit_holds_for_what_gzip_unpacks_to(tmp_path):
    path = tmp_path / "large.gz"
    path.write_bytes(gzip.compress(b"0" * 2**21))
    with pytest.raises(InputError, match="limit of 1 MiB"):
        read_text(path, max_bytes=2**20)


@given(st.integers(0, 1500), st.integers(0, 40), st.text("{}\n -.e09JOINT", max_size=8))
def test_any_damage_gives_finite_angles_or_a_clear_error(read, start, length, insert):
    with contextlib.suppress(InputError):
        recording = read(CLEAN[:start] + insert + CLEAN[start + length :])
        assert all(np.isfinite(values).all() for values in recording.orientations.values())


@pytest.fixture(scope="module")
def long_walk():
    """Its text and angles. It spans several of the reader's blocks and batches."""
    time, again = np.arange(9000) / RATE, np.arange(9000) % len(TIME)
    angles = {name: values[again] for name, values in ANGLES.items()}
    return make_bvh(order="YZX", splay=20, movement=(time, PELVIS[again], angles)), angles


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text,
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("Frames: 9000", "Frames: 10"),
        lambda text: text.replace("MOTION", "\n" * 2**19 + "MOTION") + " \n" * 2**19,
        lambda text: text.encode("utf-16"),
    ],
    ids=["plain", "from Windows", "miscounted", "padded", "UTF-16"],
)
def test_a_file_of_several_blocks_is_read_as_one(read, long_walk, saved):
    text, angles = long_walk
    found = np.degrees(read(saved(text)).angles(list(angles)))
    np.testing.assert_allclose(found, np.column_stack(list(angles.values())), atol=0.001)


@pytest.mark.parametrize(
    ("damaged", "cause"),
    [
        (lambda lines: [*lines[:-10], "1 2", *lines[-9:]], "frame 8991 has 2 values"),
        (lambda lines: lines[:-10], "the file is cut off: it declares 9000 frames but holds 8990"),
        (lambda lines: [*lines[:-1], "\0" * 9], "this is binary data"),
    ],
    ids=["short row", "cut off", "zeros"],
)
def test_a_fault_far_into_a_file_is_named(read, long_walk, damaged, cause):
    with pytest.raises(InputError, match=rf"walk\.bvh: {cause}"):
        read("\n".join(damaged(long_walk[0].splitlines())))


def test_a_huge_count_of_frames_reserves_no_memory_for_them(read, long_walk):
    with pytest.raises(InputError, match="declares 900000000000 frames but holds 9000"):
        read(long_walk[0].replace("Frames: 9000", "Frames: 900000000000"))


def test_quaternions_hold_at_half_turns_too():
    half_turns = Rotation.from_quat(
        [[*axis, 0] for axis in product([-1, 0, 1], repeat=3) if any(axis)]
    )
    turns = Rotation.concatenate([half_turns, Rotation.identity(), Rotation.random(200, 0)])
    found = quaternions(tuple(turns.as_matrix().T))
    np.testing.assert_allclose(np.abs(np.sum(found * turns.as_quat(), axis=1)), 1, atol=1e-14)

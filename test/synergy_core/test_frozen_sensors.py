import numpy as np
import pytest

from support import cmu, needs_data
from synergy_core.features.extractor import FeatureExtractor
from synergy_core.recordings import Recording, read_recording

SEGMENTS = ["pelvis", "right_thigh", "right_shank"]
TIME = np.arange(300) / 100
STILL, SWING = np.full(300, 0.1), 0.4 * np.sin(5 * TIME)


def problems(recording, frames=None, frozen="", since=0, until=10**9):
    """What the extractor says after each frame."""
    extractor, found = FeatureExtractor(SEGMENTS, 60), []
    for frame in frames or range(len(recording.time)):
        for segment in SEGMENTS:
            held = since if segment == frozen and since < frame < until else frame
            stamp = round(recording.time[frame] * 1e9)
            due = extractor.push(segment, stamp, recording.orientations[segment][held])
        assert not (due and extractor.problem)
        found.append(extractor.problem)
    return found


def pitched(*pitches):
    return Recording.from_pitches("", TIME, dict(zip(SEGMENTS, pitches, strict=True)))


def flicker(seed):
    """A 16-bit sensor at rest: mostly the same reading, now and then one count more."""
    return 0.1 + (np.random.default_rng(seed).random(300) < 0.1) * 2 / 32768


@pytest.mark.parametrize(
    "pitches",
    [
        pytest.param((STILL, STILL, STILL), id="noise-free standing"),
        pytest.param((flicker(0), flicker(1), flicker(2)), id="WitMotion at rest"),
        pytest.param((flicker(0), STILL, SWING), id="one sensor moved by hand"),
        pytest.param((STILL, SWING, -SWING), id="a leg on a fixed frame"),
        pytest.param(np.radians(np.degrees([SWING / 9, SWING, -SWING]).round()), id="to 1°"),
        pytest.param(np.radians(np.degrees([SWING / 9, SWING, -SWING]).round(1)), id="to 0.1°"),
    ],
)
def test_rest_is_not_frozen(pitches):
    assert not any(problems(pitched(*pitches)))


def test_a_noise_free_walker_who_starts_and_stops_is_not_frozen(walk):
    assert not any(problems(walk))


def test_a_sensor_that_stops_dead_is_named_soon_and_until_it_moves():
    found = problems(pitched(SWING / 9, SWING, -SWING), frozen="right_shank", since=125, until=200)
    assert [frame for frame, problem in enumerate(found) if problem] == list(range(129, 200))
    assert found[129].startswith("right_shank frozen")


OUTAGE = [*range(125), *range(200, 300)]


def test_a_leg_that_came_to_rest_during_an_outage_is_not_frozen():
    rests = np.where(TIME < 2, SWING, 0.6)
    assert not any(problems(pitched(rests / 9, rests, -rests), OUTAGE))


@pytest.mark.parametrize("since", [100, 124, 200])
@pytest.mark.parametrize("segment", SEGMENTS)
def test_an_outage_hides_no_freeze(segment, since):
    found = problems(pitched(SWING / 2, SWING, -SWING), OUTAGE, segment, since)
    assert found[-1].startswith(f"{segment} frozen")


def test_a_slow_pelvis_is_found_even_if_it_freezes_as_it_reverses(walk):
    for since in range(330, 360):  # half of its period
        found = problems(walk, range(since - 30, since + 45), "pelvis", since)
        assert found[-1].startswith("pelvis frozen")


def test_a_sensor_that_froze_while_standing_is_found_once_the_walk_begins(walk):
    found = problems(walk, frozen="right_thigh")
    first = next(frame for frame, problem in enumerate(found) if problem)
    assert 1.5 < walk.time[first] < 2.7  # while the walker speeds up
    assert all(found[first:])


@pytest.mark.parametrize(
    ("stamp", "orientation", "problem"),
    [(5, [0, 0, 0, 1], "stamps repeat or run back"), (20, [np.nan] * 4, "is no rotation")],
)
def test_an_unusable_sensor_is_named(stamp, orientation, problem):
    extractor = FeatureExtractor(["pelvis"], 60)
    extractor.push("pelvis", 10, np.array([0, 0, 0, 1.0]))
    extractor.push("pelvis", stamp, np.array(orientation, dtype=float))
    assert extractor.problem.startswith("pelvis")
    assert extractor.problem.endswith(problem)
    extractor.push("pelvis", 30, np.array([0, 0, 0, 1.0]))
    assert not extractor.problem


@needs_data
@pytest.mark.parametrize("segment", SEGMENTS)
def test_a_freeze_anywhere_in_a_real_stride_is_found(segment):
    recording = read_recording(cmu("35_01"))
    for since in range(100, 240, 10):
        found = problems(recording, range(since - 10, since + 36), segment, since)
        assert not any(found[:11])
        assert found[-1].startswith(f"{segment} frozen")

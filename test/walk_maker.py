"""Generated people, each with a pace and a stride of their own."""

import numpy as np
from scipy.spatial.transform import Rotation

from synergy_core.recordings import Recording
from synergy_core.recordings.angles_csv import write_recording
from synergy_core.recordings.walker import synthetic_walk


def person(number, seconds=4.0, left_knee_deg=0.0, rate=60):
    """A steady walk, whose legs also roll and turn a little."""
    walk = synthetic_walk(seconds + 6, rate=rate)
    steady = (walk.time >= 3) & (walk.time <= 3 + seconds)
    time = (walk.time[steady] - 3) * (1 + 0.04 * number)
    segments = list(walk.orientations)
    pitches = dict(
        zip(segments, (1 - 0.04 * number) * walk.angles(segments)[steady].T, strict=True)
    )
    pitches["left_shank"] = pitches["left_shank"] - np.radians(left_knee_deg)
    flat = Recording.from_pitches(f"person {number}", time, pitches)
    orientations = dict(flat.orientations)
    for segment in set(segments) - {"pelvis", "chest"}:
        outward = 0.1 if segment.startswith("left") else -0.1
        sway = Rotation.from_rotvec(np.outer(pitches[segment], [outward, 0, outward]))
        orientations[segment] = (Rotation.from_quat(orientations[segment]) * sway).as_quat()
    return Recording(flat.source, time, orientations)


def write_people(folder, names="abc", seconds=3.0, rate=60):
    for number, name in enumerate(names):
        write_recording(folder / f"{name}_1.csv", person(number, seconds, rate=rate))
    return folder

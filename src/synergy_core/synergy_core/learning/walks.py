"""What a model should learn from a wearer's recording: its walking, or that mirrored."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import find_objects, label, maximum_filter1d
from scipy.signal import find_peaks

from synergy_core.body import SIDES, Side, other
from synergy_core.learning.dataset import MIN_SECONDS
from synergy_core.recordings import Recording
from synergy_core.runtime.gait_phase import STRIDES, SWING

_SEATED = np.radians(60)  # no walking thigh rises this far
_BESIDE = 0.75  # seconds from a thigh's turning that still count as walking


def walking(recording: Recording, leg: Side | None) -> list[Recording]:
    """The stretches in which a thigh swings. What is learned is trusted, so sitting must not be."""
    legs = [leg] if leg else [s for s in SIDES if f"{s}_thigh" in recording.orientations] or SIDES
    thighs, time = recording.angles([f"{name}_thigh" for name in legs]), recording.time
    turns = np.zeros(len(time), dtype=bool)
    for swing in (*thighs.T, *-thighs.T):
        turns[find_peaks(swing, prominence=SWING)[0]] = True
    near = maximum_filter1d(turns, 2 * round(_BESIDE * recording.rate) + 1)
    parts = [part for (part,) in find_objects(label(near & (thighs.max(axis=1) < _SEATED))[0])]
    walks = [recording.part(part) for part in parts if turns[part].sum() > len(legs)]
    return [walk for walk in walks if walk.duration >= MIN_SECONDS]


def mirrored(recording: Recording, side: Side) -> Recording | None:
    """The assisted leg is replaced by the sound one, half a stride later or else earlier.

    None if there is no whole stride to measure that by.
    """
    time, sound = recording.time, other(side)
    pelvis, thigh, shank = recording.angles(["pelvis", f"{sound}_thigh", f"{sound}_shank"]).T
    turns = [time[find_peaks(way * thigh, prominence=SWING)[0]] for way in (1, -1)]
    found = sorted(((a + b) / 2, b - a) for own in turns for a, b in pairwise(own))
    steady = [(middle, stride) for middle, stride in found if STRIDES[0] <= stride <= STRIDES[1]]
    if not steady:
        return None
    middles, strides = np.transpose(steady)
    quarter = np.interp(time, middles, strides) / 4
    later, earlier = (
        time + way * np.interp(time + way * quarter, time, 2 * quarter) for way in (1, -1)
    )
    source = np.where(later <= time[-1], later, earlier)
    pitches = {"pelvis": pelvis, f"{sound}_thigh": thigh, f"{sound}_shank": shank}
    for segment in ("thigh", "shank"):
        pitches[f"{side}_{segment}"] = np.interp(source, time, pitches[f"{sound}_{segment}"])
    return Recording.from_pitches(recording.source, time, pitches)

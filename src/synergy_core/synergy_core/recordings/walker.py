"""A synthetic walker, for trying the loop without any data. Never a basis for accuracy figures."""

import numpy as np

from synergy_core.recordings.recording import Recording

SOURCE = "synthetic walker"
SECONDS = 14.0

_STRIDE = 1.2  # seconds
_STANDING = 1.5  # seconds at either end
_SPEEDING_UP = 1.2  # seconds

# The textbook shape of a stride, in degrees, at each tenth from foot contact.
_HIP = [24, 21, 11, 0, -9, -15, -8, 11, 23, 26, 24]
_KNEE = [8, 22, 20, 13, 10, 15, 40, 64, 55, 22, 8]
_ANKLE = [0, -4, 4, 8, 11, 7, -12, -10, 0, 1, 0]
_UPRIGHT = [2, 8, 0]


def synthetic_walk(seconds: float = SECONDS, rate: float = 100.0) -> Recording:
    """Stand, walk at a slowly varying pace, and stand again."""
    from scipy.interpolate import CubicSpline  # 20 MB, which a run on a real sensor can do without

    time = np.arange(max(2, round(seconds * rate) + 1)) / rate
    ramp = np.clip((np.minimum(time, seconds - time) - _STANDING) / _SPEEDING_UP, 0, 1)
    vigour = (ramp**2 * (3 - 2 * ramp))[:, None]
    phase = time / _STRIDE + 0.1 * np.sin(2 * np.pi * time / 9)
    stride = CubicSpline(
        np.linspace(0, 1, len(_HIP)), np.transpose([_HIP, _KNEE, _ANKLE]), bc_type="periodic"
    )
    pitches = {"pelvis": np.radians(vigour[:, 0] * np.sin(4 * np.pi * phase))}
    pitches["chest"] = -0.5 * pitches["pelvis"]
    for side, offset in (("left", 0.0), ("right", 0.5)):
        hip, knee, ankle = np.radians(vigour * stride(phase + offset) + (1 - vigour) * _UPRIGHT).T
        pitches[f"{side}_thigh"] = pitches["pelvis"] + hip
        pitches[f"{side}_shank"] = pitches[f"{side}_thigh"] - knee
        pitches[f"{side}_foot"] = pitches[f"{side}_shank"] + ankle
    return Recording.from_pitches(SOURCE, time, pitches)

"""BVH files of a known movement, in the dialects that programs write."""

import numpy as np
from scipy.spatial.transform import Rotation

from synergy_core.formats.bvh import parse_bvh

RATE = 50
TIME = np.arange(60) / RATE
PELVIS = 4 + 2 * np.sin(9 * TIME)
ANGLES = {  # degrees
    "left_hip": 10 + 25 * np.sin(5 * TIME),
    "left_knee": 55 + 50 * np.cos(4 * TIME),
    "left_ankle": 12 * np.cos(3 * TIME),
    "right_hip": 5 - 20 * np.sin(5 * TIME),
    "right_knee": 30 - 25 * np.cos(6 * TIME),
    "right_ankle": 3 - 9 * np.sin(7 * TIME),
}


def make_bvh(
    names=("{Side}UpLeg", "{Side}Leg", "{Side}Foot"),
    order="ZYX",
    scale=1.0,
    heading=30.0,
    turning=40.0,
    z_up=False,
    splay=0.0,
    positions=False,
    rest_frames=0,
    movement=(TIME, PELVIS, ANGLES),
):
    """Y is up, Z forward and X left, so a turn about +X swings a limb backward."""
    time, pelvis, angles = movement

    def about(axis, degrees):
        return Rotation.from_euler(axis, np.reshape(degrees, (-1, 1)), degrees=True)

    lines, columns = ["HIERARCHY"], []

    def joint(kind, name, offset, turn):
        offset = scale * np.asarray(offset, dtype=float)
        channels = [f"{axis}rotation" for axis in order]
        if positions or kind == "ROOT":
            channels = ["Xposition", "Yposition", "Zposition", *channels]
            columns.append(np.tile(offset, (len(time), 1)))
        columns.append(turn.as_euler(order, degrees=True))
        lines.extend([f"{kind} {name}", "{", "OFFSET {} {} {}".format(*offset)])
        lines.append(f"CHANNELS {len(channels)} {' '.join(channels)}")

    root = about("y", heading + turning * time) * about("x", -pelvis)
    joint("ROOT", "Hips", (0, 90, 0), about("x", 90) * root if z_up else root)
    for side, sign in (("left", 1), ("right", -1)):
        hip, knee, ankle = (
            n.format(Side=side.title(), S=side[0].upper(), s=side[0]) for n in names
        )
        out = about("z", sign * splay)
        bone, toe = out.apply([0, -42, 0])[0], out.apply([0, -7, 16])[0]
        joint("JOINT", hip, (9 * sign, -3, 2), about("x", -angles[f"{side}_hip"]) * out.inv())
        joint("JOINT", knee, bone, out * about("x", angles[f"{side}_knee"]) * out.inv())
        joint("JOINT", ankle, bone, out * about("x", -angles[f"{side}_ankle"]) * out.inv())
        lines.extend(["End Site", "{", "OFFSET {} {} {}".format(*scale * toe), *"}}}}"])
    frames = np.hstack(columns)
    frames = np.vstack([np.zeros((rest_frames, frames.shape[1])), frames])
    lines.extend(["}", "MOTION", f"Frames: {len(frames)}", f"Frame Time: {time[1]}"])
    lines.extend(" ".join(f"{value:.5f}" for value in frame) for frame in frames)
    return "\n".join(lines) + "\n"


def assert_known_movement(recording):
    found = np.degrees(recording.angles([*ANGLES, "pelvis"]))
    np.testing.assert_allclose(found, np.column_stack([*ANGLES.values(), PELVIS]), atol=0.001)


def all_frames(text):
    """(frames, channels), as the reader gives them."""
    bvh = parse_bvh(text)
    return np.hstack([bvh.opening, *bvh.rest(range(len(bvh.opening)))]).T

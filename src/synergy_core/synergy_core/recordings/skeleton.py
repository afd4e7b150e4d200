"""From a BVH skeleton's channels to segment orientations.

Angles use only directions between joints, so neither the length unit nor a splayed rest pose
affects them.
"""

from collections.abc import Iterator

import numpy as np

from synergy_core.body import SIDES, Array, Side
from synergy_core.errors import InputError
from synergy_core.formats.bvh import Bvh, Joint
from synergy_core.formats.units import LENGTH
from synergy_core.recordings.hints import Hints
from synergy_core.recordings.joint_names import ancestors, find_leg, find_trunk
from synergy_core.recordings.poses import Axes, Poses, cross, quaternions, unit
from synergy_core.recordings.recording import Recording, check_timing

Legs = dict[Side, dict[str, Joint]]

# A file's X, Y and Z axes in our world.
_Y_UP, _Z_UP = np.eye(3)[[1, 2, 0]], np.eye(3)
_MOST_RESERVED = 2**20  # frames, on the word of a header that may be wrong

# BVH states no unit. These are far enough apart that only one gives an adult's leg.
_UNITS = {
    "metres": 1.0,
    "centimetres": 0.01,
    "millimetres": 0.001,
    "inches": 0.0254,
    "the CMU database's unit (56.4 mm)": 0.0254 / 0.45,
}
_HIP_TO_ANKLE = (0.6, 1.1)  # metres


def bvh_recording(bvh: Bvh, source: str, hints: Hints) -> Recording:
    skipped = _rest_frames(bvh.joints, bvh.opening)
    check_timing(np.arange(skipped, bvh.opening.shape[1], dtype=np.float64) * bvh.frame_time)
    opening, legs = bvh.opening[:, skipped:], _legs(bvh.joints)
    trunk, first = find_trunk(bvh.joints), Poses(opening[:, :1])

    # BVH does not say which way is up. Y is usual; Z if the pelvis starts out nearer to that.
    _, up_y, up_z = _segment_frames(bvh.joints, legs, trunk, first, first)["pelvis"][2][:, 0]
    world = _Z_UP if up_z > max(up_y, 0.8) else _Y_UP
    notes: list[str] = []
    scale = _metres(legs, first, hints, notes)
    orientations, positions, frames = _Tracks(bvh.count), _Tracks(bvh.count), 0
    for poses in _batches(bvh, opening, world):
        for segment, axes in _segment_frames(bvh.joints, legs, trunk, poses, first).items():
            orientations.put(segment, frames, quaternions(axes))
        if scale:
            for name, points in _positions(bvh.joints, legs, poses).items():
                positions.put(name, frames, scale * points.T)
        frames += poses.frames
    time = np.arange(skipped, skipped + frames, dtype=np.float64) * bvh.frame_time
    check_timing(time)
    return Recording(
        source,
        time,
        orientations.first(frames),
        positions=positions.first(frames),
        position_notes=tuple(notes),
    )


def _batches(bvh: Bvh, opening: Array, world: Array) -> Iterator[Poses]:
    """What is asked of the first batch shows which channels to read for the others."""
    yield (first := Poses(opening, world=world))
    columns = first.columns_used()
    for batch in bvh.rest(columns):
        yield Poses(batch, columns, world)


class _Tracks:
    """Arrays by name that are filled batch by batch. Joining the batches takes twice the memory."""

    def __init__(self, expected: int) -> None:
        self._reserved = min(expected, _MOST_RESERVED)
        self._arrays: dict[str, Array] = {}

    def put(self, name: str, start: int, rows: Array) -> None:
        if name not in self._arrays:
            self._arrays[name] = np.empty((self._reserved, rows.shape[1]))
        array, end = self._arrays[name], start + len(rows)
        if end > len(array):
            array.resize((end + start // 4, rows.shape[1]), refcheck=False)
        array[start:end] = rows

    def first(self, frames: int) -> dict[str, Array]:
        return {name: array[:frames] for name, array in self._arrays.items()}


def _rest_frames(joints: list[Joint], channels: Array) -> int:
    """How many leading frames are a rest pose: nearly all zeros, then a jump to real movement."""
    columns = [c for j in joints for name, c in j.channels.items() if "rotation" in name]
    rotations = channels[columns, :4].T
    for count in (2, 1):  # some converters add an empty frame after their T-pose
        if len(rotations) < count + 2 or not columns:
            continue
        zero = rotations[:count] == 0
        jump = np.abs(rotations[count])
        next_step = np.abs(rotations[count + 1] - rotations[count])
        if zero.mean(axis=1).min() >= 2 / 3 and np.any(zero[-1] & (jump > 3 + 4 * next_step)):
            return count
    return 0


def _legs(joints: list[Joint]) -> Legs:
    legs = {side: find_leg(joints, side) for side in SIDES}
    for side, leg in legs.items():
        if "shank" not in leg:
            names = ", ".join(joint.name.rpartition(":")[2] for joint in joints if joint.name)
            raise InputError(f"no {side} hip and knee among the joints: {names:.300}")
    return legs


def _segment_frames(
    joints: list[Joint], legs: Legs, trunk: list[Joint], poses: Poses, first: Poses
) -> dict[str, Axes]:
    """Each segment's rotation. How it sits on its joint is taken from the `first` frame."""
    left_hip, right_hip = legs["left"]["thigh"], legs["right"]["thigh"]
    pelvis = next((j for j in ancestors(left_hip) if j in ancestors(right_hip)), None)
    if pelvis is None:
        raise InputError("the two legs do not hang from one pelvis")

    trunk = [joint for joint in trunk if joint not in [pelvis, *ancestors(pelvis)]]
    hip_line = poses.direction(right_hip, left_hip)
    left = first.rotation(pelvis)[..., 0] @ first.direction(right_hip, left_hip)[:, 0]
    up = _pelvis_up(trunk, left_hip, legs["left"]["shank"], first)
    forward = unit(cross(hip_line, poses.in_world(pelvis, up)), "the hips are not level")
    frames = {"pelvis": (forward, hip_line, cross(forward, hip_line))}

    def add(segment: str, joint: Joint, up: Array) -> None:
        forward = unit(cross(poses.in_world(joint, left), up), f"{joint.name} points sideways")
        frames[segment] = forward, cross(up, forward), up

    if trunk:
        add("chest", trunk[-1], poses.in_world(trunk[-1], up))
    for side, leg in legs.items():
        thigh, shank, foot = leg["thigh"], leg["shank"], leg.get("foot")
        add(f"{side}_thigh", thigh, poses.direction(shank, thigh))
        ankle = foot or next((joint for joint in joints if joint.parent is shank), None)
        if ankle:
            add(f"{side}_shank", shank, poses.direction(ankle, shank))
        # The sole is square to the shank in the rest pose. In a rig whose bones all run along
        # one local axis, that pose has the toes pointing down, and tells nothing of the sole.
        toe = next((joint for joint in joints if foot and joint.parent is foot), None)
        if foot and toe and toe.offset.any():
            down = first.bone(shank, foot)
            if first.bone(foot, toe) @ down < 0.9:
                add(f"{side}_foot", foot, poses.in_world(foot, -down))
    return frames


def _positions(joints: list[Joint], legs: Legs, poses: Poses) -> dict[str, Array]:
    """In the file's unit: midway between the hips, and the ankles and toes."""
    points = {"pelvis": np.mean([poses.position(leg["thigh"]) for leg in legs.values()], axis=0)}
    for side, leg in legs.items():
        if "foot" in leg:
            points[f"{side}_ankle"] = poses.position(leg["foot"])
            toe = next((joint for joint in joints if joint.parent is leg["foot"]), None)
            if toe and toe.offset.any():
                points[f"{side}_toe"] = poses.position(toe)
    return points


def _metres(legs: Legs, poses: Poses, hints: Hints, notes: list[str]) -> float | None:
    """The file's unit of length, if it is given or the leg shows it."""
    if given := hints.unit(LENGTH):
        return LENGTH[given]
    length = 0.0
    for leg in legs.values():
        if "foot" in leg:
            points = [poses.position(joint)[:, 0] for joint in leg.values()]
            length = float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())
    shortest, longest = _HIP_TO_ANKLE
    fitting = [name for name, metres in _UNITS.items() if shortest <= length * metres <= longest]
    if len(fitting) != 1:
        notes.append(
            "The length unit is unknown, so there are no distances; add --unit m, cm or mm."
        )
        return None
    scale = _UNITS[fitting[0]]
    notes.append(
        f"The length unit is estimated to be {fitting[0]}, which puts the ankle "
        f"{length * scale:.2f} m from the hip. Distances and speeds depend on that."
    )
    return scale


def _pelvis_up(trunk: list[Joint], hip: Joint, knee: Joint, poses: Poses) -> Array:
    """The pelvis joint's own axis that is nearest to the spine's direction."""
    along = sum((joint.offset for joint in trunk[:2]), np.zeros(3))
    if not along.any():
        along = -knee.offset if knee.offset.any() else -poses.bone(hip, knee)
    axis = int(np.argmax(np.abs(along)))
    return np.asarray(np.eye(3)[axis] * np.sign(along[axis]))

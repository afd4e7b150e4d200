"""Forward kinematics of a BVH skeleton.

Frames come last in every array, which makes the arithmetic several times faster. A vector is
(3, frames). A rotation is (3, 3, frames): its x, y and z axes, each a vector in the file's world.
"""

import numpy as np

from synergy_core.body import Array
from synergy_core.errors import InputError
from synergy_core.formats.bvh import Joint
from synergy_core.recordings.joint_names import ancestors


class Poses:
    """Worked out for just the joints that are asked for."""

    def __init__(self, frames: Array) -> None:
        self._frames = frames
        world = np.broadcast_to(np.eye(3)[..., None], (3, 3, len(frames)))
        self._rotations: dict[Joint | None, Array] = {None: world}
        self._positions: dict[Joint | None, Array] = {None: np.zeros((3, len(frames)))}

    def rotation(self, joint: Joint | None) -> Array:
        for link in reversed([joint, *ancestors(joint)] if joint else []):
            if link not in self._rotations:
                self._rotations[link] = self._turned(self._rotations[link.parent], link)
        return self._rotations[joint]

    def position(self, joint: Joint) -> Array:
        for link in reversed([joint, *ancestors(joint)]):
            if link not in self._positions:
                shift = self.in_world(link.parent, self._shift(link))
                self._positions[link] = self._positions[link.parent] + shift
        return self._positions[joint]

    def in_world(self, joint: Joint | None, vector: Array) -> Array:
        """A vector in the joint's own axes, which may be the same (3,) in every frame."""
        return np.asarray(np.einsum("ij...,i...->j...", self.rotation(joint), vector))

    def direction(self, start: Joint, end: Joint) -> Array:
        vector = self.position(end) - self.position(start)
        return unit(vector, f"{start.name} and {end.name or 'its End Site'} are in one place")

    def bone(self, start: Joint, end: Joint) -> Array:
        """The direction from `start` to `end`, in `start`'s own frame at the first frame."""
        return np.asarray(self.rotation(start)[..., 0] @ self.direction(start, end)[:, 0])

    def _turned(self, rotation: Array, joint: Joint) -> Array:
        axes = list(rotation)
        for name, column in joint.channels.items():
            if "rotation" in name:
                i = "xyz".index(name[0])
                j, k, (cos, sin) = (i + 1) % 3, (i + 2) % 3, _cos_sin(self._frames[:, column])
                axes[j], axes[k] = cos * axes[j] + sin * axes[k], cos * axes[k] - sin * axes[j]
        return np.array(axes)

    def _shift(self, joint: Joint) -> Array:
        columns = {name[0]: c for name, c in joint.channels.items() if "position" in name}
        if not columns:
            return joint.offset
        shift = np.zeros((3, len(self._frames)))
        for axis, column in columns.items():
            shift["xyz".index(axis)] = self._frames[:, column]
        # Position channels replace the offset, unless the program left them at zero.
        return np.where(shift.any(axis=0), shift, joint.offset[:, None])


def _cos_sin(degrees: Array) -> tuple[Array, Array]:
    """From the half angle's tangent, which costs little more than either of them."""
    tangent = np.tan(degrees * (np.pi / 360))
    cos_plus_one = 2 / (1 + tangent * tangent)
    return cos_plus_one - 1, cos_plus_one * tangent


def cross(a: Array, b: Array) -> Array:
    return np.array([a[j] * b[k] - a[k] * b[j] for j, k in ((1, 2), (2, 0), (0, 1))])


def unit(vectors: Array, complaint: str) -> Array:
    lengths = np.sqrt(np.einsum("ij,ij->j", vectors, vectors))
    if lengths.min() < 1e-9:
        raise InputError(f"the skeleton cannot be used: {complaint}")
    return np.asarray(vectors / lengths)


def quaternions(rotation: Array) -> Array:
    """(frames, 4), as SciPy would give them after checks that take longer than all else here."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = rotation
    trace = xx + yy + zz
    # Each row is the quaternion times one of its own parts. The largest is the most exact.
    multiples = np.array(
        [
            [1 + 2 * xx - trace, xy + yx, xz + zx, yz - zy],
            [xy + yx, 1 + 2 * yy - trace, yz + zy, zx - xz],
            [xz + zx, yz + zy, 1 + 2 * zz - trace, xy - yx],
            [yz - zy, zx - xz, xy - yx, 1 + trace],
        ]
    )
    best = multiples[np.argmax([xx, yy, zz, trace], axis=0), :, np.arange(len(trace))]
    return np.asarray(best / np.sqrt(np.einsum("ij,ij->i", best, best))[:, None])

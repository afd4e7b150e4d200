"""Forward kinematics of a BVH skeleton.

Frames come last in every array, which makes the arithmetic several times faster. A vector is
(3, frames). A rotation is (3, 3, frames): its x, y and z axes, each a vector in the world.
"""

from collections.abc import Sequence

import numpy as np

from synergy_core.body import Array
from synergy_core.errors import InputError
from synergy_core.formats.bvh import Joint
from synergy_core.recordings.joint_names import ancestors

Axes = tuple[Array, Array, Array]


class Poses:
    """Worked out for just the joints that are asked for."""

    def __init__(
        self, channels: Array, columns: Sequence[int] = (), world: Array | None = None
    ) -> None:
        """`channels` are the file's `columns`, or all. `world` holds its axes, to turn it whole."""
        self._channels = dict(zip(columns or range(len(channels)), channels, strict=True))
        self.frames: int = channels.shape[1]
        axes = (np.eye(3) if world is None else world)[..., None].repeat(self.frames, axis=2)
        self._rotations: dict[Joint | None, Array] = {None: axes}
        self._positions: dict[Joint | None, Array] = {None: np.zeros((3, self.frames))}

    def columns_used(self) -> list[int]:
        return sorted(
            column
            for kind, joints in (("rotation", self._rotations), ("position", self._positions))
            for joint in filter(None, joints)
            for name, column in joint.channels.items()
            if kind in name
        )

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
        if vector.ndim == 1:
            return (vector @ self.rotation(joint).reshape(3, -1)).reshape(3, -1)
        return np.asarray(np.einsum("ijf,if->jf", self.rotation(joint), vector))

    def direction(self, start: Joint, end: Joint) -> Array:
        vector = self.position(end) - self.position(start)
        return unit(vector, f"{start.name} and {end.name or 'its End Site'} are in one place")

    def bone(self, start: Joint, end: Joint) -> Array:
        """The direction from `start` to `end`, in `start`'s own frame at the first frame."""
        return np.asarray(self.rotation(start)[..., 0] @ self.direction(start, end)[:, 0])

    def _turned(self, rotation: Array, joint: Joint) -> Array:
        axes = rotation.copy()
        for name, column in joint.channels.items():
            if "rotation" in name:
                i = "xyz".index(name[0])
                first, second = axes[(i + 1) % 3], axes[(i + 2) % 3]
                cos, sin = _cos_sin(self._channels[column])
                moved = sin * first  # in place, since fresh arrays would not be in the cache
                first *= cos
                first += sin * second
                second *= cos
                second -= moved
        return axes

    def _shift(self, joint: Joint) -> Array:
        columns = {name[0]: c for name, c in joint.channels.items() if "position" in name}
        if not columns:
            return joint.offset
        shift = np.zeros((3, self.frames))
        for axis, column in columns.items():
            shift["xyz".index(axis)] = self._channels[column]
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


def quaternions(rotation: Axes) -> Array:
    """(frames, 4), of either sign. SciPy's checks would take longer than all else here."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = rotation
    rest = 1 - (xx + yy + zz)
    x_y, x_z, y_z, x_w, y_w, z_w = xy + yx, xz + zx, yz + zy, yz - zy, zx - xz, xy - yx
    # Each row is the quaternion times one of its own parts, which may be zero. Their sum is far
    # from zero, once they all point the same way.
    total = np.array([x_w, y_w, z_w, 2 - rest])
    rows = (
        (rest + 2 * xx, x_y, x_z, x_w),
        (x_y, rest + 2 * yy, y_z, y_w),
        (x_z, y_z, rest + 2 * zz, z_w),
    )
    for part, row in enumerate(rows):
        sign = np.copysign(1.0, total[part])
        for so_far, term in zip(total, row, strict=True):
            so_far += sign * term
    total /= np.sqrt(np.einsum("ij,ij->j", total, total))
    return total.T

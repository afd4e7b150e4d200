"""An AMC motion and its ASF skeleton, restated as a BVH so that both give the same angles."""

import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from synergy_core.body import Array
from synergy_core.errors import InputError
from synergy_core.files import read_text
from synergy_core.formats.acclaim import Amc, Asf, Bone, parse_amc, parse_asf
from synergy_core.formats.bvh import BATCH, Bvh, Joint
from synergy_core.recordings.hints import Hints
from synergy_core.recordings.recording import Recording
from synergy_core.recordings.skeleton import bvh_recording

USUAL_RATE = 120.0  # Hz, of the CMU database
MAX_SKELETON_BYTES = 2**22

_SKELETON = re.compile(r"([^.].*)\.asf(\.gz)?", re.I)


def amc_recording(path: Path, text: str, hints: Hints) -> Recording:
    notes: list[str] = []
    skeleton = _find_skeleton(path, notes)
    described = read_text(skeleton, MAX_SKELETON_BYTES)
    try:
        asf = parse_asf(described)
    except InputError as error:
        raise InputError(f"its skeleton {skeleton.name}: {error}") from None
    amc = parse_amc(text, asf)
    rate = amc.rate or hints.rate
    if not rate:
        notes.append(f"The file states no rate, so {USUAL_RATE:g} Hz is assumed; see --rate.")
    recording = bvh_recording(_as_bvh(asf, amc, rate or USUAL_RATE), str(path), hints)
    return replace(recording, notes=(*notes, *recording.notes))


def _find_skeleton(path: Path, notes: list[str]) -> Path:
    """The ASF with the longest name that the motion's starts with, or else the only one."""
    named = ((_SKELETON.fullmatch(file.name), file) for file in sorted(path.parent.iterdir()))
    skeletons = {match[1].lower(): file for match, file in named if match}
    fitting = [s for s in skeletons if re.match(rf"{re.escape(s)}[\W_]", path.name.lower())]
    if fitting:
        return skeletons[max(fitting, key=len)]
    if len(skeletons) != 1:
        subject = re.split("[_.]", path.name)[0]
        raise InputError(f"an AMC file needs its skeleton beside it, named like {subject}.asf")
    (only,) = skeletons.values()
    notes.append(f"The skeleton is taken to be {only.name}, the only one in the folder.")
    return only


def _as_bvh(asf: Asf, amc: Amc, rate: float) -> Bvh:
    joints: dict[str, Joint] = {}
    columns: list[Array] = []

    def add_channel(joint: Joint, name: str, values: Array) -> None:
        joint.channels[name] = len(columns)
        columns.append(values)

    vectors = {name: bone.vector / asf.length_scale for name, bone in asf.bones.items()}
    for name, bone in asf.bones.items():
        parent = joints[bone.parent] if bone.parent else None
        joints[name] = joint = Joint(name, parent)
        if parent and parent.parent:  # the root has no length
            joint.offset = vectors[parent.name]
        values = dict(zip(bone.channels, amc.values[name].T, strict=True)) if bone.channels else {}
        for axis, rest in zip("xyz", vectors[name], strict=True):
            if f"t{axis}" in values:
                add_channel(joint, f"{axis}position", rest + values[f"t{axis}"] / asf.length_scale)
        if turns := {channel[1]: v for channel, v in values.items() if channel[0] == "r"}:
            for axis, angles in zip("yxz", _world_angles(bone, turns, amc.degrees).T, strict=True):
                add_channel(joint, f"{axis}rotation", angles)

    parents = {bone.parent for bone in asf.bones.values()}
    ends = [Joint("", joints[name], vectors[name]) for name in joints if name not in parents]
    channels = np.array(columns)
    count = channels.shape[1]

    def batches(wanted: Sequence[int]) -> Iterator[Array]:
        return (channels[wanted, start : start + BATCH] for start in range(BATCH, count, BATCH))

    return Bvh([*joints.values(), *ends], 1 / rate, count, channels[:, :BATCH], batches)


def _world_angles(bone: Bone, turns: dict[str, Array], degrees: bool) -> Array:
    """AMC turns a bone about its own axes, and BVH about those of the world at rest."""
    axes = Rotation.from_euler(
        bone.axis_order, bone.axis[["xyz".index(a) for a in bone.axis_order]]
    )
    own = Rotation.from_euler("".join(turns), np.column_stack([*turns.values()]), degrees=degrees)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Gimbal lock")  # the angles still give the rotation
        return np.asarray((axes * own * axes.inv()).as_euler("YXZ", degrees=True))

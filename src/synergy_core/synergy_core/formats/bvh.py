"""The syntax of BVH: a tree of joints, then one row of channel values a frame."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

import numpy as np

from synergy_core.body import Array
from synergy_core.errors import InputError
from synergy_core.files import read_blocks
from synergy_core.formats.rows import read_rows

MAX_JOINTS = 2000
BATCH = 4096  # frames

_OPENING = 4  # frames, which tell a rest pose from movement
_START = 4096  # characters within which a file shows that it is BVH
_BLOCK = 2**18  # characters; few enough to stay in the processor's cache
_LARGEST = 1e12
_HIERARCHY = re.compile(r"^\s*HIERARCHY\s*$|^\s*HIERARCHY\s+ROOT\b", re.I | re.M)
_CHANNELS = {f"{axis}{kind}" for axis in "xyz" for kind in ("position", "rotation", "scale")}
_MOTION = re.compile(
    r"\bMOTION\s+Frames\s*:\s*(?P<count>\d{1,12})\s+Frame\s*Time\s*:\s*(?P<step>\S+)", re.I
)


@dataclass(eq=False)
class Joint:
    name: str
    parent: "Joint | None"
    offset: Array = field(default_factory=lambda: np.zeros(3))
    channels: dict[str, int] = field(default_factory=dict)
    """Lower-case channel name to its column, in the file's order."""


@dataclass(frozen=True, eq=False)
class Bvh:
    joints: list[Joint]
    """Parents come before their children. End sites are joints without a name."""
    frame_time: float
    count: int
    """The frames that the file declares. It may hold more."""
    opening: Array
    """(channels, frames) of the first frames: `_OPENING` or more, if there are so many."""
    rest: Callable[[Sequence[int]], Iterator[Array]]
    """These channels of the other frames, in batches, once. A long file's numbers are never held
    together, so a fault among them shows only when it is reached."""


def is_bvh(text: str) -> bool:
    return bool(_HIERARCHY.search(text[:_START]))


def is_plain_bvh(path: Path) -> bool:
    """Whether it is a BVH file that is not packed, piped or UTF-16."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(_START)
    return b"\0" not in start and is_bvh(start.decode("utf-8-sig", errors="replace"))


@contextmanager
def open_bvh(path: Path) -> Iterator[Bvh]:
    """A plain file, whose whole text is never held."""
    with closing(read_blocks(path, _BLOCK)) as blocks:
        yield _parse(blocks)


def parse_bvh(text: str) -> Bvh:
    return _parse(_blocks(text))


def _blocks(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK) + 1 or len(text)
        yield text[start:end]
        start = end


def _parse(blocks: Iterator[str]) -> Bvh:
    """Each block is whole lines."""
    head = ""
    for block in blocks:
        head += block
        if motion := _MOTION.search(head, len(head) - len(block) - _BLOCK):
            break
    else:
        raise InputError("no 'MOTION', 'Frames:' and 'Frame Time:' lines; is the file cut off?")
    joints = _parse_hierarchy(head[: motion.start()])
    frame_time = _number(motion["step"], "Frame Time")
    width = sum(len(joint.channels) for joint in joints)
    count, rows = int(motion["count"]), chain([head[motion.end() :]], blocks)
    frames = _Frames(rows, count, width)
    return Bvh(joints, frame_time, count, frames.read(range(width), _OPENING), frames.batches)


def _parse_hierarchy(text: str) -> list[Joint]:
    joints: list[Joint] = []
    current: Joint | None = None
    columns = 0
    words = _words(text)
    for word in words:
        keyword = word.upper()
        if keyword in ("ROOT", "JOINT", "END"):
            # Some programs write names with spaces, so a name runs up to the brace.
            name = " ".join(iter(lambda: next(words, "{"), "{"))
            current = Joint("" if keyword == "END" else name, current)
            joints.append(current)
            if len(joints) > MAX_JOINTS:
                raise InputError(f"more than the limit of {MAX_JOINTS} joints")
        elif current is None:
            if joints:
                raise InputError(f"unexpected {word!r:.40} after the skeleton")
        elif keyword == "OFFSET":
            where = f"OFFSET of {current.name or 'an End Site'}"
            current.offset = np.array([_number(next(words, ""), where) for _ in range(3)])
        elif keyword == "CHANNELS":
            for _ in range(int(_number(next(words, ""), f"CHANNELS of {current.name}"))):
                channel = next(words, "")
                if channel.lower() not in _CHANNELS - set(current.channels):
                    raise InputError(f"{current.name}: unknown or repeated channel {channel!r:.40}")
                current.channels[channel.lower()] = columns
                columns += 1
        elif word == "}":
            current = current.parent
        else:
            raise InputError(f"unexpected {word!r:.40} in joint {current.name or 'End Site'}")
    if current is not None or not joints:
        raise InputError("the skeleton is incomplete: its braces do not close")
    return joints


def _words(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"[{}]|[^\s{}]+", text))


def _number(word: str, where: str) -> float:
    try:
        value = float(word.replace(",", "."))
    except ValueError:
        value = np.nan
    if not abs(value) < _LARGEST:
        raise InputError(f"{where}: {word!r:.40} is not a usable number")
    return value


class _Frames:
    def __init__(self, blocks: Iterator[str], count: int, width: int) -> None:
        self._blocks, self._count, self._width, self._done = blocks, count, width, 0

    def batches(self, columns: Sequence[int]) -> Iterator[Array]:
        while (batch := self.read(columns, BATCH)).shape[1]:
            yield batch

    def read(self, columns: Sequence[int], least: int) -> Array:
        """(columns, frames): `least` or more, until the file ends."""
        parts, enough = [np.empty((len(columns), 0))], self._done + least
        for block in self._blocks:
            values = read_rows(block, self._width, columns)
            if values is None or np.abs(values).max(initial=0) >= _LARGEST:
                values = self._slowly("".join([block, *self._blocks])).T[list(columns)]
            parts.append(values)
            self._done += values.shape[1]
            if self._done >= enough:
                break
        else:
            self._require_all(self._done)
        return np.hstack(parts)

    def _slowly(self, text: str) -> Array:
        """The rest of the frames in the way that finds the one to blame."""
        rows = [row for row in text.split("\n") if row and not row.isspace()]
        last, width = self._done + len(rows), self._width
        self._require_all(last)
        values = []
        for number, row in enumerate(rows, start=self._done + 1):
            words = row.split()
            if len(words) != width:
                cause = "the file is cut off: " if number == last and len(words) < width else ""
                raise InputError(f"{cause}frame {number} has {len(words)} values, not {width}")
            values.append(np.array([_number(word, f"frame {number}") for word in words]))
        return np.array(values)

    def _require_all(self, held: int) -> None:
        if held < self._count:
            raise InputError(
                f"the file is cut off: it declares {self._count} frames but holds {held}"
            )
        if not held:
            raise InputError("the file holds no frames")

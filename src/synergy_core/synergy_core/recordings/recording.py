"""The in-memory recording."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from synergy_core import body
from synergy_core.body import Array
from synergy_core.errors import InputError
from synergy_core.stamps import MAX_SECONDS

RATES = (10.0, 10_000.0)  # Hz; outside these, the time is almost surely in the wrong unit

_BATCH = 8192  # frames whose arithmetic stays in the processor's cache


@dataclass(frozen=True, eq=False)
class Recording:
    """Segment orientations over time, in the frames that `synergy_core.body` defines."""

    source: str
    """Where it came from, for messages."""
    time: Array
    """Seconds from the file's first frame, increasing. It jumps over a gap too long to fill."""
    orientations: Mapping[str, Array]
    """For each segment present, (frames, 4) quaternions. The pelvis is always present."""
    events: Mapping[str, Array] = field(default_factory=dict)
    """Sorted seconds, counted like `time`, of the `left_contact`, `left_off`, `right_contact` and
    `right_off` that the file marks or its force plates show. Plates see only some of the steps."""
    positions: Mapping[str, Array] = field(default_factory=dict)
    """(frames, 3) metres, in the same z-up world as the orientations, of whichever the file gives:
    `pelvis`, and `left_` or `right_` `heel`, `ankle` and `toe`."""
    notes: Sequence[str] = ()
    """Sentences for the user on what was filled in, left out or assumed."""
    start: float = 0.0
    """What the file's own clock reads when `time` is 0. It lines up two files of one trial."""
    position_notes: Sequence[str] = ()
    """Notes that matter only to whoever uses `positions`."""

    @classmethod
    def from_pitches(
        cls, source: str, time: Array, pitches: Mapping[str, Array], heading: Array | float = 0.0
    ) -> "Recording":
        """A movement that stays in the sagittal plane, which faces `heading` radians from x."""
        turn_sin, turn_cos = np.sin(heading / 2), np.cos(heading / 2)
        orientations = {}
        for segment, pitch in pitches.items():
            sin, cos = np.sin(pitch / 2), np.cos(pitch / 2)
            orientations[segment] = np.column_stack(
                [turn_sin * sin, -turn_cos * sin, turn_sin * cos, turn_cos * cos]
            )
        return cls(source, time, orientations)

    @property
    def rate(self) -> float:
        """Typical frames a second."""
        return float(1 / np.median(np.diff(self.time)))

    @property
    def duration(self) -> float:
        return float(self.time[-1] - self.time[0])

    def part(self, frames: slice) -> "Recording":
        return replace(
            self,
            time=self.time[frames],
            orientations={name: values[frames] for name, values in self.orientations.items()},
            positions={name: values[frames] for name, values in self.positions.items()},
        )

    def ticks(self, rate: float) -> Array:
        """Evenly spaced times, from its start to its end."""
        return np.arange(self.time[0], self.time[-1], 1 / rate)

    def missing(self, signals: Iterable[str]) -> list[str]:
        return [name for name in body.segments_for(signals) if name not in self.orientations]

    def require(self, signals: Iterable[str]) -> None:
        if missing := self.missing(signals):
            raise InputError(f"{self.source}: the recording has no {' or '.join(missing)}")

    def angles(self, signals: Sequence[str]) -> Array:
        """(frames, signals) radians: a joint's name gives its angle, a segment's its pitch."""
        self.require(signals)
        angles = np.empty((len(signals), len(self.time))).T
        for start in range(0, len(angles), _BATCH):
            rows = slice(start, start + _BATCH)
            angles[rows] = body.angles({s: q[rows] for s, q in self.orientations.items()}, signals)
        return angles

    def angles_at(self, times: Array, signals: Sequence[str]) -> Array:
        """The same, interpolated to `times`."""
        return np.column_stack([np.interp(times, self.time, a) for a in self.angles(signals).T])


def check_timing(time: Array) -> None:
    """Refuse a time axis that no sensor produces."""
    if len(time) < 2:
        raise InputError("a recording needs at least two frames")
    step = float(np.median(np.diff(time)))
    if not 0.99 / RATES[1] <= step <= 1.01 / RATES[0]:
        raise InputError(
            f"frames are {step:g} s apart, but the rate must be {RATES[0]:g} to {RATES[1]:g} Hz; "
            "is the time in seconds?"
        )
    if time[-1] > MAX_SECONDS:
        raise InputError(f"longer than the limit of {MAX_SECONDS / 3600:g} hours")

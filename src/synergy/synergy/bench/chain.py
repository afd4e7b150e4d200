"""What the empty chain is told of the real one, and what both leave behind."""

import numpy as np
from pydantic import BaseModel

from synergy_core.body import Array

Commands = list[tuple[float, float]]
"""The stamp of each one's sensor frame, and when the controller published it."""


class Chain(BaseModel):
    namespace: str
    segments: list[str]
    model_segments: list[str]
    intent_segments: list[str]
    points: int
    sensor_rate: float
    model_rate: float
    state_rate: float
    thread_rate: float | None
    """The torque loop's, where it has a thread of its own."""
    sockets: tuple[int, int] = (-1, -1)
    """The two ends of the sensor's TCP connection."""


class Timeline(BaseModel):
    """Times are seconds on the system's clock."""

    commands: Commands = []
    states: list[float] = []
    cycles: list[tuple[float, int]] = []
    """Times, and how many cycles the torque loop's thread had run by then."""

    def latencies(self, start: float, end: float) -> Array:
        """From each frame to the first command that uses it."""
        first = dict(reversed(self.commands))
        return np.array([got - stamp for stamp, got in first.items() if start <= stamp < end])

    def missed_states(self, rate: float, start: float, end: float) -> float:
        return _missed(
            list(zip(self.states, range(len(self.states)), strict=True)), rate, start, end
        )

    def missed_cycles(self, rate: float, start: float, end: float) -> float:
        return _missed(self.cycles, rate, start, end)


def _missed(counts: list[tuple[float, int]], rate: float, start: float, end: float) -> float:
    """The share of the periods that went by without a cycle."""
    (first, before), *_, (last, after) = (count for count in counts if start <= count[0] < end)
    return max(1 - (after - before) / round((last - first) * rate), 0.0)

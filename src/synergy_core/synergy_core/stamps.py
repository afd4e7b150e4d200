"""Time stamps are whole nanoseconds, as in ROS, so they pass through messages unchanged.

Durations and monotonic times (`now`) are seconds.
"""

import time
from typing import Protocol

SECOND = 1_000_000_000
MAX_SECONDS = 24 * 3600.0
"""The longest run or recording."""


def nanoseconds(seconds: float) -> int:
    return round(seconds * SECOND)


class RosTime(Protocol):
    sec: int
    nanosec: int


def from_ros(value: RosTime) -> int:
    return value.sec * SECOND + value.nanosec


class PlayedClock:
    """Follows a bag's clock smoothly between its ticks, which are too coarse to control by."""

    def __init__(self) -> None:
        self._offset: int | None = None

    def set(self, stamp: int) -> None:
        offset = stamp - time.monotonic_ns()
        if self._offset is not None and 0 < self._offset - offset < nanoseconds(0.1):
            offset = self._offset - (self._offset - offset) // 20  # most likely just a late tick
        self._offset = offset

    def now(self) -> int:
        """0 until the first tick."""
        return 0 if self._offset is None else time.monotonic_ns() + self._offset

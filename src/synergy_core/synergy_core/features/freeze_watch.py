"""Telling a sensor that has frozen from one that is at rest."""

import math
from collections import deque
from collections.abc import Mapping

from synergy_core.body import Array
from synergy_core.features.synchroniser import MAX_GAP
from synergy_core.stamps import SECOND, nanoseconds

ABRUPT = 0.2  # rad/s; no limb goes from this to perfectly still in one sample
LEFT_BEHIND = math.radians(10)  # how far another segment may turn while one is perfectly still

_STIRRING = 0.02  # rad/s; above the flicker of a 16-bit quaternion
_PATIENCE = nanoseconds(0.1)  # coarse rounding repeats a value for a moment at each reversal
_RECENT = nanoseconds(0.15)
_NOTABLE = nanoseconds(0.04)
_SAME = 1e-12  # rad; interpolating between equal samples may change the last bit


class FreezeWatch:
    """Equal readings alone prove nothing: recordings can be free of noise, and some sensors round
    small motion to zero. A sensor is frozen if it stops dead, or if the body walks on without it.
    It stays so until its reading changes.
    """

    def __init__(self) -> None:
        self._tracks: dict[str, _Track] = {}
        self.problem = ""

    def frozen(self, stamp: int, orientations: Mapping[str, Array]) -> bool:
        """Whether to withhold this instant. A frame or two that come twice get no mention."""
        now = {segment: q.tolist() for segment, q in orientations.items()}
        if not self._tracks:
            self._tracks = {segment: _Track(stamp, now[segment], now) for segment in now}
        for segment, track in self._tracks.items():
            track.update(stamp, now[segment], now)
        for segment, track in self._tracks.items():
            if not (track.speeds[-1] or track.frozen):
                track.frozen = min(track.entry) > ABRUPT or self._left_behind(segment, stamp)
        since = {name: track.changed for name, track in self._tracks.items() if track.frozen}
        if not since:
            self.problem = ""
            return False
        names = ", ".join(name for name in since if stamp - since[name] >= _NOTABLE)
        self.problem = names and f"{names} frozen: the same reading again and again"
        return True

    def _left_behind(self, segment: str, stamp: int) -> bool:
        track = self._tracks[segment]
        others = {name: other for name, other in self._tracks.items() if name != segment}
        was_moving = min(track.entry) > 0 and track.pace > _STIRRING
        # A pelvis may be a fixed frame, and one other sensor may just be moved by hand.
        must_move = segment != "pelvis" and len(others) > 1
        return (
            (was_moving or must_move)
            and stamp - track.changed >= _PATIENCE
            and all(min(other.speeds) > _STIRRING for other in others.values())
            and any(_turn(o.value, track.scene[name]) > LEFT_BEHIND for name, o in others.items())
        )


class _Track:
    def __init__(self, stamp: int, value: list[float], scene: dict[str, list[float]]) -> None:
        self.value, self.frozen = value, False
        self.speeds = deque([0.0] * 3, maxlen=3)
        self.pace = 0.0
        """The recent top speed. The speeds themselves are near zero at each reversal."""
        # As they were at the last change: the time, the speeds, and every segment's orientation.
        self.changed, self.entry, self.scene = stamp, tuple(self.speeds), scene
        self._stamp = stamp

    def update(self, stamp: int, value: list[float], scene: dict[str, list[float]]) -> None:
        turn, span = _turn(value, self.value), max(abs(stamp - self._stamp), 1) / SECOND
        speed = turn / span if turn > _SAME else 0.0
        if abs(stamp - self._stamp) > MAX_GAP:  # the limb had time to come to rest unseen
            speed = min(speed, ABRUPT)
        self.value, self._stamp = value, stamp
        self.speeds.append(speed)
        if turn > _SAME:
            faded = self.pace * math.exp(-abs(stamp - self.changed) / _RECENT)
            self.pace = max(self.speeds[-1], faded)
            self.changed, self.entry, self.scene = stamp, tuple(self.speeds), scene
            self.frozen = False


def _turn(a: list[float], b: list[float]) -> float:
    """The angle between two unit quaternions; a little short for large ones."""
    apart = math.dist(a, b)
    return 2 * (apart if apart < 1 else min(apart, math.dist(a, [-x for x in b])))

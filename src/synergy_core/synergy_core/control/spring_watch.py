"""Judging whether a joint's two encoders still measure the torque in its spring."""

import math

from synergy_core.control.limits import at_most

STEP = 0.02  # rad; what a reading may step by, beyond what the joint's top speed explains
MODEL_ERROR = 0.25  # of the motor's torque: its constant, the gear's losses and its inertia

_FILTER = 50.0  # rad/s
_LONGEST_STEP = 0.02  # seconds; over a longer cycle the drive may have let go
_PROOF = 0.3  # seconds of agreement before a fault counts as over


class EncoderWatch:
    """One encoder's readings."""

    def __init__(self, max_speed: float) -> None:
        self._max_speed, self._last = max_speed, math.nan
        self.idle = 0.0
        """Seconds since it last showed any motion."""

    def jump(self, reading: float, dt: float) -> float:
        """The step to this reading if no motion explains it, and otherwise 0."""
        step, self._last = reading - self._last, reading
        self.idle = 0.0 if abs(step) > 0 else self.idle + dt
        return step if STEP + self._max_speed * dt < abs(step) < math.inf else 0.0


class SpringWatch:
    """Measures the spring's torque a second way: the motor's, less what accelerates the motor.

    The two part when the spring breaks, or when an encoder sticks, slips or has jumped.
    """

    def __init__(self, inertia: float, tolerance: float, top_speed: float, period: float) -> None:
        self._inertia, self._tolerance, self._top_speed = inertia, tolerance, top_speed
        self._period = period
        self.forget()

    def forget(self) -> None:
        self._speed = math.nan
        self._effort = self._unproven = self._mismatch = self._sent = 0.0

    def disagrees(self, sent: float, spring: float, speed: float, dt: float) -> bool:
        """`sent` is the motor torque of the last `dt`; `spring` is what the deflection says."""
        change, self._speed = speed - self._speed, speed
        stepped, self._sent = sent - self._sent, sent
        if not math.isfinite(change + spring) or not 0 < dt <= _LONGEST_STEP:
            return self._unproven > 0
        mismatch = sent - spring - self._inertia * change / dt
        if dt > 2 * self._period:
            # A torque may wait for the bus's next frame, and the one before acts until then. To
            # allow for that in punctual cycles too would hide a small, steady mismatch.
            mismatch -= at_most(mismatch, stepped)
        if sent * speed > 0 and abs(speed) > 0.8 * self._top_speed:
            # Near its top speed a motor gives anything from none to all of what it is asked for.
            mismatch -= at_most(mismatch, sent)
        gain = 1 - math.exp(-_FILTER * dt)
        self._mismatch += gain * (mismatch - self._mismatch)
        self._effort = max(abs(sent), (1 - gain) * self._effort)
        if abs(self._mismatch) > self._tolerance + MODEL_ERROR * self._effort:
            self._unproven = _PROOF
        else:
            self._unproven -= dt
        return self._unproven > 0

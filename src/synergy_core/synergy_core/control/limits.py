"""What the controller and the guard both need to know about safe motion."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field, model_validator

from synergy_core.body import Side
from synergy_core.schema import HipAndKnee, Positive, Schema

Angle = Annotated[float, Field(ge=-3.2, le=3.2)]
Timeout = Annotated[float, Field(ge=0.01, le=1)]

LONGEST_STEP = 0.02  # seconds; a pause must not earn a larger jump in torque
_HEAD_START = 0.04  # seconds before a timeout at which the fade begins
_RETURN = 0.1  # seconds from damping back to full assistance, if the input comes after all


class Limits(Schema):
    side: Side = "left"
    """The assisted leg."""
    knee_only: bool = False
    """Ignore the reference's hip, and leave the hip transparent. On for a knee-only model."""
    min_angle: HipAndKnee[Angle] = [-0.7, 0.0]
    """Lower end of the range of motion, rad."""
    max_angle: HipAndKnee[Angle] = [1.9, 2.1]
    """Upper end of the range of motion, rad."""
    max_torque: HipAndKnee[Positive] = [60.0, 40.0]
    """Largest torque that is asked for, N·m."""
    max_torque_rate: HipAndKnee[Positive] = [1500.0, 1000.0]
    """Fastest change of that torque, N·m/s."""
    safe_damping: HipAndKnee[Annotated[float, Field(gt=0, le=20)]] = [4.0, 1.5]
    """The damping that a fault ends in, N·m·s/rad."""
    fade_in: Annotated[float, Field(ge=0.05, le=30)] = 0.5
    """Time from damping to full assistance, s."""
    fade_out: Annotated[float, Field(ge=0.01, le=1)] = 0.03
    """Time from full assistance to damping, s."""
    reference_timeout: Timeout = 0.1
    """A reference is stale after this much silence, s."""

    @model_validator(mode="after")
    def _range_is_not_empty(self) -> "Limits":
        if any(low >= high for low, high in zip(self.min_angle, self.max_angle, strict=True)):
            raise ValueError("min_angle must be below max_angle")
        return self

    @property
    def driven(self) -> tuple[int, ...]:
        """The joints that follow the reference."""
        return (1,) if self.knee_only else (0, 1)


def clamp(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


def overdue(silence: float, timeout: float) -> bool:
    """Whether to start fading. Then a timeout ends in damping, and a hiccup only in a dip."""
    return silence > max(timeout - _HEAD_START, timeout / 2)


class Fader:
    """Blends assistance with damping, within the torque and torque-rate limits."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._torques = [0.0, 0.0]
        self._reached = 0.0
        self.weight = 0.0
        """1 is full assistance and 0 is pure damping."""

    def step(
        self,
        assist: bool,
        torques: list[float],
        velocities: list[float],
        dt: float,
        hesitate: bool = False,
        trust: Sequence[float] = (1.0, 1.0),
    ) -> list[float]:
        """`trust` moves each joint toward damping by its own amount, on top of the fade."""
        limits = self._limits
        if not assist or hesitate:
            weight = max(self.weight - dt / limits.fade_out, 0.0)
        elif self.weight < 1:
            regained = min(self.weight + dt / _RETURN, self._reached)
            weight = min(max(self.weight + dt / limits.fade_in, regained), 1.0)
        else:
            weight = 1.0
        self.weight, self._reached = weight, max(self._reached, weight) if assist else 0.0
        output = []
        for i, last in enumerate(self._torques):
            most, stride = limits.max_torque[i], limits.max_torque_rate[i] * dt
            share = weight * trust[i]
            wanted = share * clamp(torques[i], -most, most)
            wanted -= (1 - share) * limits.safe_damping[i] * velocities[i]
            output.append(clamp(clamp(wanted, -most, most), last - stride, last + stride))
        self._torques = output
        return output


def at_most(value: float, bound: float) -> float:
    """`value`, kept between zero and `bound`, which may be negative."""
    return clamp(value, bound, 0.0) if bound < 0 else clamp(value, 0.0, bound)

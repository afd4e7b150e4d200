"""The series elastic actuator's cycle: encoders in, through the guard, motor torque out."""

import math
from typing import Annotated

from pydantic import Field

from synergy_core.body import assisted_joints
from synergy_core.control.guard import Guard, GuardSettings
from synergy_core.control.limits import at_most, clamp
from synergy_core.control.spring_watch import EncoderWatch, SpringWatch
from synergy_core.control.state import LegState
from synergy_core.control.torque_loop import TorqueLoop
from synergy_core.devices.actuator import Actuator, Drive, Encoders
from synergy_core.schema import HipAndKnee, Positive

_CLOSING = 0.2  # seconds in which a spring's loop takes over again after a fault
_LASTING = 0.08  # seconds; a motor rings on its spring faster than this, and that must be damped
_IDLE = 0.02  # seconds without a count, after which a joint encoder has no say in the damping
_LATE = 0.005  # seconds; cycles this late can make a joint ring
_RINGING = 0.2  # seconds that it may go on for


class SeaSettings(Drive, GuardSettings):
    torque_bandwidth: Annotated[float, Field(ge=1, le=30)] = 22.0
    """Where the torque loop's poles are placed, Hz."""
    state_rate: Annotated[float, Field(ge=100, le=500)] = 200.0
    """Rate of joint states, and so of the joint controller, Hz."""
    powered: bool = True
    """Whether the motors give any torque."""
    max_motor_speed: Positive = 6.1
    """Above this the motor can only brake, rad/s at the gear's output."""
    max_torque_mismatch: HipAndKnee[Positive] = [10.0, 10.0]
    """How far the spring's torque may be from the motor's, N·m. It must exceed the friction."""

    @property
    def cycles_per_state(self) -> int:
        return round(self.loop_rate / self.state_rate)


class SeaInterface:
    def __init__(self, settings: SeaSettings, actuator: Actuator, self_arming: bool) -> None:
        self.guard = Guard(settings, self_arming)
        self.period = 1 / settings.loop_rate
        self.wanted = [0.0, 0.0]
        """The torques that the guard last let through."""
        self._actuator = actuator
        self._joints = [_Joint(settings, i) for i in range(2)]

    def cycle(self, stamp: int, now: float, dt: float | None = None) -> LegState:
        """`dt` is the time since the last cycle, where that may differ from the period."""
        return self.act(self._actuator.read(), stamp, now, self.period if dt is None else dt)

    def act(self, reading: Encoders, stamp: int, now: float, dt: float) -> LegState:
        """The rest of a cycle, for a caller that has to time the reading."""
        motors, angles, fault = reading
        guard, (hip, knee) = self.guard, self._joints
        hip.measure(motors[0], angles[0], bool(fault), dt)
        knee.measure(motors[1], angles[1], bool(fault), dt)
        guard.fault("drive", fault)
        guard.fault("springs", hip.problem or knee.problem)
        leg = LegState(
            stamp,
            angles,
            [hip.loop.joint_rate.value, knee.loop.joint_rate.value],
            [hip.loop.torque, knee.loop.torque],
        )
        self.wanted = guard.update(leg, now, dt, [hip.speed, knee.speed])
        armed = guard.state == "armed"
        self._actuator.write(
            [hip.drive(self.wanted[0], armed, dt), knee.drive(self.wanted[1], armed, dt)]
        )
        return leg


class _Joint:
    """A torque loop that steps aside when its measurement cannot be trusted.

    Closed on a wrong deflection, the loop would push hard even when asked only for damping. So from
    such a fault until the next arming, the motor gets the guard's torque directly.
    """

    def __init__(self, settings: SeaSettings, i: int) -> None:
        inertia, most = settings.motor_inertia[i], settings.max_motor_torque[i]
        stiffness, period = settings.spring_stiffness[i], 1 / settings.loop_rate
        self.loop = TorqueLoop(stiffness, inertia, settings.torque_bandwidth, period, most)
        self.problem = ""
        self._late = period + _LATE
        self._name = assisted_joints(settings.side)[i]
        self._limit = most * settings.powered
        self._motor, self._joint = (EncoderWatch(settings.max_speed[i]) for _ in range(2))
        self._spring = SpringWatch(
            inertia, settings.max_torque_mismatch[i], settings.max_motor_speed, period
        )
        self._driven = False  # real drives ignore their torques until they are armed
        self._closed = 1.0  # the loop's share in the motor's torque
        self._sent = self._lasting = 0.0
        self._since_late = math.inf

    @property
    def speed(self) -> float:
        """What to damp. With the loop open that is the motor's speed, less any lasting part that
        the joint does not share: damping an encoder that slips would be a steady push."""
        motor, joint = self.loop.motor_rate.value, self.loop.joint_rate.value
        if self._joint.idle < _IDLE:
            slip = self._lasting - at_most(self._lasting, joint)
            motor = at_most(motor - slip, motor)
        return motor + self._closed * (joint - motor)

    def measure(self, motor: float, joint: float, drive_failed: bool, dt: float) -> None:
        loop = self.loop
        motor_jump, joint_jump = self._motor.jump(motor, dt), self._joint.jump(joint, dt)
        # A jump must not reach the rates, where it would be damped as if it were motion.
        loop.measure(math.nan if motor_jump else motor, math.nan if joint_jump else joint, dt)
        self._lasting += clamp(dt / _LASTING, 0.0, 1.0) * (loop.motor_rate.value - self._lasting)
        self._driven &= not drive_failed
        self._since_late = 0.0 if dt > self._late else self._since_late + dt
        disagrees = self._spring.disagrees(self._sent, loop.torque, loop.motor_rate.value, dt)
        if jump := motor_jump or joint_jump:
            which = "motor" if motor_jump else "joint"
            self.problem = f"{self._name} {which} encoder jumped: by {math.degrees(jump):.0f}°"
        elif disagrees and self._driven:
            self.problem = (
                f"{self._name} spring and motor disagree: a broken spring, an encoder that is "
                "stuck or has slipped, or a wrong zero, sign or stiffness"
            )
            if self._since_late < _RINGING:
                self.problem += "; or the torque loop, which has just been late: free the computer"
        else:
            self.problem = ""
        if jump or disagrees or drive_failed or not math.isfinite(loop.torque):
            self._closed = 0.0

    def drive(self, wanted: float, armed: bool, dt: float) -> float:
        if armed:
            if not self._driven:
                self._spring.forget()
            self._driven = True
            self._closed = clamp(self._closed + dt / _CLOSING, 0.0, 1.0)
        torque = clamp(wanted, -self._limit, self._limit)
        if self._closed:
            torque += self._closed * (self.loop.motor_torque(wanted, self._limit) - torque)
        self._sent = torque
        return torque

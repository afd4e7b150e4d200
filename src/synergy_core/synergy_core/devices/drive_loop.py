"""The torque loop on real drives: its own clock, and the steps from `arm` to a powered motor."""

import math
import sys
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future

from synergy_core.control.sea import SeaInterface
from synergy_core.control.state import LegState
from synergy_core.devices.drives.ports import Ports
from synergy_core.devices.hardware import HardwareSettings
from synergy_core.devices.real_leg import RealLeg
from synergy_core.scheduling import Priority, set_thread

_ARMING = 1.0  # seconds that the drives get to come up, and the joints to be still
_ENDED = "the torque loop has ended"
_LATE = 3  # periods after which the motors' last answers are too old to use
_CYCLES_PER_POLE = 45  # the torque loop then bears three cycles of delay on the bus
_SLOWEST = 0.7  # of `loop_rate`; much below it, a real motor would oscillate
_COUNTING = 0.5  # seconds over which that rate is judged
_SWITCH_INTERVAL = 1e-4  # seconds; by default another thread may keep Python from us for 5 ms


class DriveLoop:
    """Only the loop touches the leg. Any other thread must hold `lock` to use `guard`."""

    def __init__(self, settings: HardwareSettings, ports: Ports) -> None:
        self.leg = RealLeg(settings, ports)
        bandwidth = min(settings.torque_bandwidth, settings.loop_rate / _CYCLES_PER_POLE)
        capped = settings.model_copy(update={"torque_bandwidth": bandwidth})
        self.sea = SeaInterface(capped, self.leg, self_arming=False)
        self.guard, self.lock = self.sea.guard, threading.RLock()
        self.state: LegState | None = None
        self.cycles = self.late_cycles = 0
        self.failure = ""
        """What ended the thread, which has left the motors without power."""
        self._ports, self._timeout = ports, settings.drive_timeout
        self._woken = self._cycled = math.nan
        self._least_rate = _SLOWEST * settings.loop_rate * settings.real
        self._counted, self._counted_time = 0, 0.0
        self._request: Future[str] | None = None
        self._deadline = math.nan
        self._keep_power = self._switch_off = self._give_up = False
        self._ending = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self, stamp: Callable[[], int]) -> None:
        sys.setswitchinterval(_SWITCH_INTERVAL)
        self._thread = threading.Thread(target=self._run, args=(stamp,), name="torque loop")
        self._thread.start()

    def close(self) -> None:
        self._ending.set()
        if self._thread:
            self._thread.join()
        self._release()

    def arm(self) -> "Future[str]":
        """Power the drives, then arm the guard. The result is "", or why not."""
        with self.lock:
            self._request = request = self._request or Future()
            if self.guard.state == "armed":
                self._answer("")
            elif self._ending.is_set():
                self._answer(self.failure or _ENDED)
            return request

    def stop(self, reason: str) -> None:
        with self.lock:
            self.guard.stop(reason)
            self._answer(reason)

    def power_off(self) -> None:
        self._switch_off = True

    def cycle(self, stamp: int, now: float) -> None:
        reading = self.leg.read()  # first, since a pause in reading must count as lateness too
        moment, period = self._ports.now(), self.sea.period
        gap, dt = moment - self._woken, moment - self._cycled
        stalled, renewed = dt > self._timeout, self._woken > self._cycled
        self._woken = moment
        self.late_cycles += gap > _LATE * period
        if gap > _LATE * period and not renewed:  # ask again, and use the answers in the next cycle
            self.leg.write([math.nan] * 2 if stalled else self.leg.written)
            return
        self._cycled = moment
        with self.lock:
            if stalled:
                reading = reading._replace(fault=f"torque loop stalled: for {dt * 1000:.0f} ms")
                self.guard.let_go()
            elif dt > 0:
                self._judge_rate(dt)
            self.state = self.sea.act(reading, stamp, now, dt if dt > 0 else period)
            self.cycles += 1
            if self._request and not math.isnan(self._deadline):
                refusal = self.guard.arm(now)
                if not refusal or moment > self._deadline:
                    self._answer(refusal)
        self._switch()

    def _judge_rate(self, dt: float) -> None:
        self._counted += 1
        self._counted_time += dt
        if self._counted_time >= _COUNTING:
            rate = self._counted / self._counted_time
            reason = f"torque loop too slow: {rate:.0f} Hz; free the computer, or lower loop_rate"
            self.guard.fault("loop rate", reason * (rate < self._least_rate))
            self._counted, self._counted_time = 0, 0.0

    def _switch(self) -> None:
        """Outside the lock, since setting a lost bus up again takes a while."""
        if self._switch_off:
            self._switch_off = self._keep_power = False
            self.leg.power_off()
        elif self._give_up:
            self._give_up = False
            self.leg.give_up()
        elif (request := self._request) and math.isnan(self._deadline):
            refusal = self.leg.power_on()
            with self.lock:
                if request is self._request:  # else it was stopped meanwhile
                    self._deadline = self._ports.now() + _ARMING
                    if refusal:
                        self._answer(refusal)

    def _answer(self, refusal: str) -> None:
        if request := self._request:
            self._request, self._deadline = None, math.nan
            # A leg that has been armed keeps its damping. Any other goes back to having no power.
            self._keep_power |= not refusal
            if refusal and self._keep_power:
                self._give_up = True
            elif refusal:
                self._switch_off = True
            request.set_result(refusal)

    def _run(self, stamp: Callable[[], int]) -> None:
        period, due = self.sea.period, self._ports.now()
        try:
            set_thread(Priority.TORQUE_LOOP)
            while not self._ending.is_set() and threading.main_thread().is_alive():
                # Cycles that were missed are not made up: a motor cannot be told of the past.
                due = max(due + period, self._ports.now() + period / 4)
                self._ports.wait_until(due)
                self.cycle(stamp(), time.monotonic())
        except Exception as error:
            self.failure = f"{_ENDED}: {error!r}"
            traceback.print_exc()
        finally:
            self._ending.set()
            self._release()

    def _release(self) -> None:
        self.stop(self.failure or _ENDED)
        self.leg.close()
        self._ports.close()

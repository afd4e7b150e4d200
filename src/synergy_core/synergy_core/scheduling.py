"""Real-time priority for the loop's threads, where the user asks and the system grants it."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from enum import IntEnum
from functools import cache
from pathlib import Path

SWITCH = "SYNERGY_REAL_TIME"
"""Set it to `on` to ask. It is no default: on a slow computer the loop would starve the rest."""

_RUNAWAY = 500_000, 5_000_000  # µs of work without a pause, until demoted and until killed

stepped_down = threading.Event()
"""Set once this process has run away."""


class Priority(IntEnum):
    """The nearer to the motor, the higher."""

    ORDINARY = 0
    SOURCE = 40  # what stands in for a sensor
    DRIVER = 41
    FEATURES = 42
    MODEL = 43
    CONTROLLER = 44
    SEA = 45
    TORQUE_LOOP = 50  # as ros2_control's loop


def asked() -> bool:
    return os.environ.get(SWITCH) == "on"


@cache
def granted() -> bool:
    """All priorities or none, so that no node can outrank the torque loop."""
    if not asked() or not hasattr(os, "sched_setscheduler"):
        return False
    with ThreadPoolExecutor(1) as spare:
        return spare.submit(_set, 0, Priority.TORQUE_LOOP).exception() is None


def set_thread(priority: Priority) -> None:
    """For the calling thread."""
    if granted():
        _set(0, priority)


def move_threads(old: Priority, new: Priority) -> None:
    """For this process's threads that are at `old`, the middleware's included."""
    if old != new and granted():
        for thread in Path("/proc/self/task").iterdir():
            with suppress(ProcessLookupError):  # it has ended meanwhile
                if os.sched_getparam(int(thread.name)).sched_priority == old:
                    _set(int(thread.name), new)


def limit_runaway() -> None:
    """A node that never pauses would starve ordinary programs, `synergy stop` among them.

    Call this from the main thread. The kernel ends a process that is too stuck to step down.
    """
    if granted():
        import resource

        signal.signal(signal.SIGXCPU, _step_down)
        with suppress(ValueError):  # the system has set a stricter limit
            resource.setrlimit(resource.RLIMIT_RTTIME, _RUNAWAY)


def _step_down(*_: object) -> None:
    for priority in set(Priority) - {Priority.TORQUE_LOOP}:
        move_threads(priority, Priority.ORDINARY)
    stepped_down.set()


def _set(thread: int, priority: Priority) -> None:
    policy = os.SCHED_FIFO if priority else os.SCHED_OTHER
    os.sched_setscheduler(thread, policy, os.sched_param(priority))

"""Running one node as a process."""

import gc
import os
import signal
import threading
import time
from collections.abc import Callable
from typing import Any

import rclpy
from rclpy.signals import SignalHandlerOptions

from synergy_core.scheduling import limit_runaway
from synergy_nodes.base import LoopNode
from synergy_nodes.environment import STARTER, discovery

try:
    from rclpy.experimental import EventsExecutor as Executor  # a fraction of the CPU at 1 kHz
except ImportError:  # early Jazzy releases
    from rclpy.executors import SingleThreadedExecutor as Executor

__all__ = ["Executor", "spin", "start_ros"]

_ENDING = signal.SIGINT, signal.SIGTERM, signal.SIGHUP


def start_ros(args: list[str] | None = None) -> threading.Event:
    """Initialise rclpy, and return an event that a signal to end the process sets.

    rclpy's own handler would close the context at once, and nothing could be said on the way out.
    """
    ending = threading.Event()
    for number in _ENDING:
        signal.signal(number, lambda *_: ending.set())
    limit_runaway()
    os.environ.update(discovery())
    rclpy.init(args=args, signal_handler_options=SignalHandlerOptions.NO)
    return ending


def spin(make_node: Callable[[], LoopNode[Any]], linger: float = 0.0) -> None:
    """`linger` is how many seconds the node keeps working after it is told to end."""
    ending = start_ros()
    starter = int(os.environ.get(STARTER, 0))
    node = make_node()
    executor = Executor()
    executor.add_node(node)
    gc.freeze()  # a full collection would otherwise walk every imported module, in mid-stride
    try:
        while not ending.is_set() and (not starter or os.getppid() == starter):
            executor.spin_once(timeout_sec=0.05)
        end = time.monotonic() + linger
        while time.monotonic() < end:
            executor.spin_once(timeout_sec=0.05)
    finally:
        node.on_shutdown(None)
        executor.shutdown()
        node.destroy_node()
        rclpy.shutdown()
        # Python's exit would restore the defaults, and a second Ctrl-C would look like a crash.
        for number in _ENDING:
            signal.signal(number, signal.SIG_IGN)
    if node.phase != "finalized":
        raise SystemExit(node.reported.reason)

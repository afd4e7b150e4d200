"""Timing a chain's torque commands by the middleware's own stamps."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import JointState

from synergy.bench.chain import Commands
from synergy_core import topics
from synergy_core.stamps import SECOND, from_ros
from synergy_nodes.base import best_effort
from synergy_nodes.environment import discovery

_DEPTH = 5000  # 25 s of commands
_PATIENCE = 10.0  # seconds to take them all


@contextmanager
def probe(namespace: str) -> Iterator[Callable[[], Commands]]:
    """Commands wait in the middleware's queue, so nothing here runs beside the chain.

    Call what this gives before their publisher ends, which would empty the queue.
    """
    os.environ.update(discovery())
    context = rclpy.Context()
    rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("_probe", namespace=namespace, context=context, enable_rosout=False)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)
    commands: Commands = []

    def note(message: JointState, info: dict[str, Any]) -> None:
        stamp = from_ros(message.header.stamp)
        commands.append((stamp / SECOND, info["source_timestamp"] / SECOND))

    def collect() -> Commands:
        end = time.time()
        while not (commands and commands[-1][1] > end) and time.time() < end + _PATIENCE:
            executor.spin_once(timeout_sec=0.1)
        return commands

    node.create_subscription(JointState, topics.COMMANDS, note, best_effort(_DEPTH))
    try:
        yield collect
    finally:
        executor.shutdown()
        node.destroy_node()
        rclpy.shutdown(context=context)

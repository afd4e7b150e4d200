"""The live graph on the simulated leg, against the same chain of empty rclpy nodes."""

import os
import subprocess
import time
from collections.abc import Iterator

import numpy as np

from synergy import terminal
from synergy.arguments import parse_arguments
from synergy.bench.chain import Chain, Commands, Timeline
from synergy.bench.lag import lag_figures
from synergy.bench.measuring import Figure, Job, Target
from synergy.bench.walk_file import write_walk
from synergy.errors import RunError
from synergy.graph import Graph, live_graph, live_model
from synergy.live import require_ros
from synergy_core import topics
from synergy_core.analysis.bag_log import read_log
from synergy_core.bags.reader import Bag
from synergy_core.body import segments_for
from synergy_core.errors import InputError
from synergy_core.stamps import SECOND, from_ros

# At exactly 100 Hz, frames would keep one chance distance to the 200 Hz timer for a whole run,
# and that would decide the latency. At this rate they pass through every distance.
SENSOR_RATE = 101.0


def measure(job: Job) -> Iterator[Figure]:
    return compare(job, "Loop")


def compare(job: Job, label: str, *drives: str) -> Iterator[Figure]:
    """`drives` are the run's arguments that put emulated drives before the simulated leg."""
    require_ros()
    from synergy.bench.runs import SYNERGY, run_empty, run_real

    seconds, folder = 2.0 if job.quick else 15.0, job.scratch / label
    folder.mkdir()
    write_walk(folder / "walk.bvh", 40, SENSOR_RATE)
    namespace = f"/bench_{os.getpid()}_{label.lower()}"
    words = [f"recording:={folder / 'walk.bvh'}", f"namespace:={namespace}", *drives]
    graph = live_graph(parse_arguments(words))
    if not graph.info.simulated:  # someone has put a real leg's values into the shipped file
        raise InputError(
            f"{' '.join(drives)} names real motors; the benchmark needs emulated: true"
        )
    chain = _chain(graph, threaded=bool(drives))

    def arm() -> None:
        command = [*SYNERGY, "arm", "--namespace", namespace]
        if (answer := subprocess.run(command, capture_output=True, text=True)).returncode:
            raise RunError(f"the emulated drives: {answer.stderr.strip()}")

    began = time.time()
    real = run_real(words, namespace, folder / "run", seconds, arm if drives else lambda: None)
    empty, bare = run_empty(list(real.cpu), chain, folder / "empty", seconds)
    log = read_log(bag := Bag(folder / "run"))
    timeline = _timeline(bag, real.commands)

    ours, theirs = timeline.latencies(*real[:2]), bare.latencies(*empty[:2])
    if not (len(ours) and len(theirs)):
        raise RunError("no sensor frame reached the controller")
    for p in (50, 99):
        own, base = (1000 * float(np.percentile(values, p)) for values in (ours, theirs))
        yield Figure.within(f"{label}: frame to command, p{p}", own, "ms", base, 1.5)
    own, base = (100 * sum(usage.cpu.values()) for usage in (real, empty))
    yield Figure.within(f"{label}: CPU, of one core", own, "%", base, 2)
    missed = Timeline.missed_cycles if drives else Timeline.missed_states
    rate = chain.thread_rate or chain.state_rate
    own, base = 100 * missed(timeline, rate, *real[:2]), 100 * missed(bare, rate, *empty[:2])
    yield Figure.under(f"{label}: deadlines missed at {rate:g} Hz", own, "%", 0.1, base)
    if trips := [trip for trip in log.trips() if trip.time < real.end]:
        since = trips[0].time - real.start
        terminal.say(f"The guard tripped at {since:.1f} s, so no lag is given: {trips[0].reason}")
    else:
        yield from lag_figures(label, [log])
    yield Figure(f"{label}: guard trips", len(trips), "", target=Target("at most", 0, "value"))
    if not drives:
        yield Figure("Start to first reference", float(log.reference.arrays()[0][0]) - began, "s")
        for name, size in real.memory.items():
            yield Figure.under(f"Memory: {name}", size / 1e6, "MB", 150, empty.memory[name] / 1e6)


def _chain(graph: Graph, threaded: bool) -> Chain:
    nodes = {node.name: graph.parameters(node) for node in graph.nodes}
    return Chain(
        namespace=f"{graph.namespace}_empty",
        segments=nodes["neuron"]["segments"],
        model_segments=segments_for(nodes["features"]["signals"]),
        intent_segments=segments_for(nodes["intent"]["signals"]),
        points=live_model(graph.info.model, "left").card.points,
        sensor_rate=SENSOR_RATE,
        model_rate=nodes["features"]["rate"],
        state_rate=nodes["sea"]["state_rate"],
        thread_rate=nodes["sea"]["loop_rate"] if threaded else None,
    )


def _timeline(bag: Bag, commands: Commands) -> Timeline:
    timeline = Timeline(commands=commands)
    for topic, _, data in bag.messages([topics.STATES, topics.DIAGNOSTICS]):
        message = bag.decode(topic, data)
        stamp = from_ros(message.header.stamp) / SECOND
        if topic == topics.STATES:
            timeline.states.append(stamp)
        else:
            ours = [status for status in message.status if status.name == f"{bag.namespace}sea"]
            counts = [pair.value for s in ours for pair in s.values if pair.key == "cycles"]
            timeline.cycles.extend((stamp, int(count)) for count in counts)
    return timeline

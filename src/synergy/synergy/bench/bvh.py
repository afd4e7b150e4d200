"""Reading a long BVH file into joint angles, against pybvh."""

import tracemalloc
from collections.abc import Iterator
from pathlib import Path

from pybvh import read_bvh_file

from synergy.bench.measuring import Figure, Job, seconds
from synergy.bench.walk_file import CHANNELS, write_walk
from synergy_core.body import JOINTS, Array
from synergy_core.recordings import read_recording

_RATE = 120.0


def measure(job: Job) -> Iterator[Figure]:
    minutes = 1 if job.quick else 60
    long, short = job.scratch / "long.bvh", job.scratch / "short.bvh"
    frames = write_walk(long, 60 * minutes, _RATE)
    write_walk(short, 6 * minutes, _RATE)
    _angles(short), read_bvh_file(short)  # whatever is loaded on first use

    ours, tenth, theirs = seconds(
        lambda: _angles(long),
        lambda: _angles(short),
        lambda: read_bvh_file(long),
        rounds=min(job.rounds, 3),
    )
    yield Figure.faster(f"Reading {minutes} min of BVH", ours, "s", theirs, 2)
    yield Figure.within("The same, against a tenth of it", ours, "s", tenth, 11)

    tracemalloc.start()
    _angles(long)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    numbers = 8 * frames * CHANNELS
    yield Figure.within("Its peak memory, against the numbers", peak / 1e6, "MB", numbers / 1e6, 3)


def _angles(path: Path) -> Array:
    return read_recording(path).angles(list(JOINTS))

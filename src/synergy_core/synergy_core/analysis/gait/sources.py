"""The strides of whatever a user names: a recording or a run, on disk or in memory."""

from dataclasses import replace
from pathlib import Path

from synergy_core import topics
from synergy_core.analysis.bag_log import read_log
from synergy_core.analysis.gait.cutting import GENERATED, Events, cut_strides
from synergy_core.analysis.gait.runs import run_strides
from synergy_core.analysis.gait.stride import Gait
from synergy_core.bags.reader import Bag
from synergy_core.formats.rosbag import is_bag
from synergy_core.recordings import Hints, Recording, read_recording
from synergy_core.run_log import RunLog

Source = Path | str | Recording | RunLog


def read_gait(source: Source, hints: Hints | None = None, events: Events = "auto") -> Gait:
    if isinstance(source, Recording):
        return cut_strides(source, events)
    if isinstance(source, RunLog):
        return run_strides(source, source.info.source, events)
    if is_bag(Path(source)):
        return _from_bag(Path(source), hints, events)
    return cut_strides(read_recording(source, hints), events)


def open_bag(path: Path) -> Bag:
    # The folder's metadata says whether the leg was simulated, and the storage file does not.
    return Bag(path.parent if path.is_file() and is_bag(path.parent) else path)


def is_run(bag: Bag) -> bool:
    return topics.STATES in bag.topics and bool(bag.info.side or topics.REFERENCE in bag.topics)


def _from_bag(path: Path, hints: Hints | None, events: Events) -> Gait:
    bag = open_bag(path)
    if is_run(bag):
        return run_strides(read_log(bag), str(path), events)
    gait = cut_strides(read_recording(path, hints), events)
    return replace(gait, label=GENERATED) if bag.info.synthetic else gait

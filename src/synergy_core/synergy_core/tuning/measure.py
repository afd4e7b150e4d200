"""From what a lab measured in a trial to its score."""

from pathlib import Path

from synergy_core.analysis import gait, muscles
from synergy_core.analysis.bag_log import read_log
from synergy_core.analysis.gait.reference import shipped_reference
from synergy_core.analysis.gait.sources import is_run, open_bag
from synergy_core.body import Side
from synergy_core.errors import InputError
from synergy_core.formats.rosbag import is_bag
from synergy_core.recordings import Hints, read_recording
from synergy_core.run_log import RunLog
from synergy_core.tuning.history import Objective, Result


def read_reference(
    objective: Objective, path: Path | None
) -> gait.Reference | muscles.Reference | None:
    """What the objective compares a measurement with."""
    if objective == "coordination":
        return gait.read_reference(path) if path else shipped_reference()
    if path and objective != "similarity":
        raise InputError(f"{path}: a study of your own numbers takes no reference")
    return muscles.read_reference(path) if path else None


def emg_result(
    path: Path,
    side: Side,
    reference: Path,
    hints: Hints | None,
    envelopes: bool,
    cycles: Path | None,
    speed: float | None,
) -> Result:
    settings = muscles.Settings(envelopes=envelopes, side=side, hints=hints or Hints())
    healthy = muscles.read_reference(reference)
    index = muscles.muscle_similarity(path, healthy, settings, cycles=cycles, speed=speed)
    return Result(score=index, source=str(path))


def walk_result(path: Path, side: Side, reference: Path, hints: Hints | None) -> Result:
    """Of a run's bag, or of any recording of the wearer."""
    bag = open_bag(path) if is_bag(path) else None
    if bag and is_run(bag):
        log = read_log(bag)
        log.info = log.info.model_copy(update={"source": str(path)})
        return run_result(log, side, reference)
    walk = read_recording(path, hints)
    score = gait.coordination_error(walk, side, gait.read_reference(reference))
    return Result(score=score, source=str(path), synthetic=bool(bag and bag.info.synthetic))


def run_result(log: RunLog, side: Side, reference: Path) -> Result:
    """A run that the guard stopped has failed, however well it went until then."""
    info = log.info
    if info.side != side:
        raise InputError(f"{info.source}: it assisted the {info.side} leg, not the {side}")
    if info.mode not in ("assist", "unknown"):
        raise InputError(f"{info.source}: its mode was {info.mode}, so no parameter had an effect")
    trips = log.trips()
    return Result(
        score=None if trips else gait.coordination_error(log, side, gait.read_reference(reference)),
        failure=f"guard: {trips[0].reason}" if trips else "",
        source=info.source,
        simulated=bool(info.simulated),
        synthetic=info.synthetic,
    )

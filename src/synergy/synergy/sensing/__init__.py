"""The nodes that publish a run's IMU topics."""

from synergy.arguments import Arguments
from synergy.parameters import Parameters
from synergy.sensing.neuron import plan_neuron
from synergy.sensing.plan import Sensing
from synergy.sensing.serial_imus import MAKES, plan_emulated_imus, plan_serial_imus
from synergy_core import topics
from synergy_core.body import SEGMENTS
from synergy_core.devices.imus.settings import by_segment
from synergy_core.files import about
from synergy_core.formats.rosbag import is_bag
from synergy_core.recordings import walker
from synergy_nodes.settings import TopicSettings

_NAMES = {
    "neuron": "Perception Neuron",
    "xsens": "Xsens MTi",
    "witmotion": "WitMotion",
    "topics": "IMU topics",
}


def plan_sensing(arguments: Arguments, parameters: Parameters, inputs: list[str]) -> Sensing:
    """`inputs` are the signals that the model needs."""
    if arguments.sensor == "topics":
        renamed = by_segment(parameters.settings("topics", TopicSettings).imus)
        return Sensing([], SEGMENTS, remappings={topics.IMUS[s]: renamed[s] for s in renamed})
    make = arguments.sensor or ("xsens" if _profiled_files(arguments, parameters) else "neuron")
    if make not in MAKES:
        return plan_neuron(arguments, parameters, inputs)
    if arguments.recording:
        return plan_emulated_imus(make, arguments.recording, arguments, parameters, inputs)
    return plan_serial_imus(make, arguments, parameters, inputs)


def source_name(arguments: Arguments) -> str:
    if arguments.recording:
        return arguments.recording.name
    if arguments.synthetic:
        return walker.SOURCE
    return _NAMES[arguments.sensor or "neuron"]


def _profiled_files(arguments: Arguments, parameters: Parameters) -> bool:
    """A Neuron would play the files' finished angles, and leave the profile's mounting unused."""
    path = arguments.recording
    if not path or arguments.address or not parameters.mounting().mountings:
        return False
    with about(path):
        return path.is_dir() and not is_bag(path)

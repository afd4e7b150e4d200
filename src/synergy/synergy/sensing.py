"""The nodes that publish a run's IMU topics."""

import re
import secrets
import socket
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from synergy.arguments import Arguments, user_path
from synergy.node import Node
from synergy.parameters import Parameters
from synergy.shipped import model_folder
from synergy_core import topics
from synergy_core.body import SEGMENTS, assisted_joints, segments_for
from synergy_core.devices.address import Address
from synergy_core.devices.imus.playback import Playback
from synergy_core.devices.imus.settings import (
    ImuEmulatorSettings,
    ImuSettings,
    WitmotionSettings,
    XsensSettings,
    by_segment,
)
from synergy_core.devices.neuron.emulator import check_loopback
from synergy_core.devices.neuron.output import Conventions
from synergy_core.devices.neuron.sensor import NeuronSettings
from synergy_core.devices.neuron.settings import EmulatorSettings
from synergy_core.errors import InputError
from synergy_core.files import about
from synergy_core.formats.rosbag import is_bag
from synergy_core.recordings import read_recording, walker
from synergy_core.recordings.hints import FORMAT_VERSION, SIDECAR
from synergy_core.runtime.card import input_signals, read_card
from synergy_nodes.settings import TopicSettings

_SERIAL: dict[str, type[ImuSettings]] = {"xsens": XsensSettings, "witmotion": WitmotionSettings}
_NO_PORTS = ["pelvis=?"]  # a default that passes the schema, to tell that the file gave none
_NAMES = {
    "neuron": "Perception Neuron",
    "xsens": "Xsens MTi",
    "witmotion": "WitMotion",
    "topics": "IMU topics",
}


@dataclass(frozen=True)
class Sensing:
    nodes: list[Node]
    segments: Collection[str]
    notes: Collection[str] = ()
    """What was filled in or assumed in reading the recording."""
    remappings: dict[str, str] = field(default_factory=dict)
    """From our IMU topics to someone else's."""


def plan_sensing(arguments: Arguments, parameters: Parameters, inputs: list[str]) -> Sensing:
    """`inputs` are the signals that the model needs."""
    if arguments.sensor == "topics":
        renamed = by_segment(parameters.settings("topics", TopicSettings).imus)
        return Sensing([], SEGMENTS, remappings={topics.IMUS[s]: renamed[s] for s in renamed})
    make = arguments.sensor or ("xsens" if _profiled_files(arguments, parameters) else "neuron")
    if make not in _SERIAL:
        return _neuron(arguments, parameters, inputs)
    if arguments.recording:
        return _emulated_imus(make, arguments.recording, arguments, parameters, inputs)
    return _serial_imus(make, arguments, parameters, inputs)


def serial_ports(arguments: Arguments, parameters: Parameters) -> dict[str, Path]:
    """By segment. None unless the run's sensors are real serial IMUs."""
    if (make := arguments.sensor) not in _SERIAL or arguments.recording:
        return {}
    ports = parameters.settings(make, _SERIAL[make], {"ports": _NO_PORTS}).ports
    if ports == _NO_PORTS:
        card = read_card(model_folder(arguments.model))
        worn = segments_for(input_signals(card.inputs, arguments.side))
        example = ", ".join(f"{s}=/dev/ttyUSB{n}" for n, s in enumerate(worn))
        raise InputError(
            f"sensor:={make} needs its ports in a params_file, as in "
            f"{make}: {{ros__parameters: {{ports: [{example}]}}}}"
        )
    return {segment: user_path(port).absolute() for segment, port in by_segment(ports).items()}


def _profiled_files(arguments: Arguments, parameters: Parameters) -> bool:
    """A Neuron would play the files' finished angles, and leave the profile's mounting unused."""
    path = arguments.recording
    if not path or arguments.address or not parameters.mounting().mountings:
        return False
    with about(path):
        return path.is_dir() and not is_bag(path)


def _serial_imus(
    make: str, arguments: Arguments, parameters: Parameters, inputs: list[str]
) -> Sensing:
    ports = serial_ports(arguments, parameters)
    driver = parameters.settings(make, _SERIAL[make])
    subject = f"{arguments.params_file}: {make}: ports"
    require_segments(inputs, driver.segments, f"{subject} has")
    devices: dict[int, str] = {}
    for segment, port in ports.items():
        with about(f"{subject}: {segment}={port}"):
            if not port.exists():
                raise InputError("no such port; is it plugged in?")
            if not port.is_char_device():
                raise InputError("not a serial port")
            if (first := devices.setdefault(port.stat().st_rdev, segment)) != segment:
                raise InputError(f"the same device as the {first}'s")
    driver = driver.model_copy(update={"ports": [f"{s}={port}" for s, port in ports.items()]})
    return Sensing([Node(make, make, driver)], driver.segments, _unmounted(parameters, inputs))


def _emulated_imus(
    make: str, recording: Path, arguments: Arguments, parameters: Parameters, inputs: list[str]
) -> Sensing:
    files = parameters.files()
    with _hints_in_a_file(recording):
        playback = Playback.read(recording, files)
    require_segments(inputs, playback.tracks, f"{recording}: the recording has")
    wanted = segments_for(inputs + assisted_joints(arguments.side))
    tracks = {segment: playback.tracks[segment] for segment in wanted if segment in playback.tracks}
    stem = Path(tempfile.gettempdir(), f"synergy-{secrets.token_hex(6)}")
    ports = [f"{segment}={stem}-{segment}" for segment in tracks]
    raw = all(track.is_raw for track in tracks.values())
    oriented = not raw or parameters.mounting().use_orientation
    driver = parameters.settings(make, _SERIAL[make], {"ports": ports, "orientation": oriented})
    driver = driver.model_copy(update={"ports": ports})  # the file's are the real sensors'
    emulator = parameters.settings(
        "imu_emulator",
        ImuEmulatorSettings,
        sensor=make,
        ports=ports,
        recording=str(recording.absolute()),  # a link's hints lie beside the link
    )
    if not playback.own_frames:
        parameters.forget_mounting()
        aligned = {f"{segment}_mounting": [0.0, 0.0, 0.0, 1.0] for segment in tracks}
        parameters.default_mounting(aligned | {"use_orientation": driver.orientation})
    nodes = [Node(make, make, driver), Node("imu_emulator", "imu_emulator", emulator)]
    return Sensing(nodes, list(tracks), [*playback.notes, *_unmounted(parameters, inputs)])


def _unmounted(parameters: Parameters, inputs: list[str]) -> list[str]:
    """Only a note, since a run without a profile can still record a walk to calibrate from."""
    if set(segments_for(inputs)) <= set(parameters.mounting().mountings):
        return []
    return ["Nothing will assist without a wearer profile; make one with synergy calibrate."]


def _neuron(arguments: Arguments, parameters: Parameters, inputs: list[str]) -> Sensing:
    available: Collection[str] = SEGMENTS
    notes: Collection[str] = ()
    if arguments.recording:
        with _hints_in_a_file(arguments.recording):
            recording = read_recording(arguments.recording)
        available, notes = recording.orientations.keys(), recording.notes
    address = arguments.address
    emulated = arguments.recording or arguments.synthetic
    if emulated:
        parameters.forget_mounting()
        address = address or f"tcp://127.0.0.1:{_free_port()}"
        check_loopback(Address.parse(address))
    # A frame's segments are published in this order, and only the model's are in a hurry.
    wanted = dict.fromkeys(segments_for(inputs) + segments_for(assisted_joints(arguments.side)))
    neuron = parameters.settings(
        "neuron",
        NeuronSettings,
        {"segments": [segment for segment in wanted if segment in available]},
        **({"address": address} if address else {}),
    )
    require_segments(inputs, available, f"{arguments.recording}: the recording has")
    require_segments(inputs, neuron.segments, f"{arguments.params_file}: neuron: segments has")

    if neuron.quaternion_frame != "unknown":  # calculation data is not in the segments' axes
        aligned = {f"{s}_mounting": [0.0, 0.0, 0.0, 1.0] for s in neuron.segments if emulated}
        parameters.default_mounting(aligned | {"use_orientation": True})
        notes = [*notes, *_unmounted(parameters, inputs)]

    nodes = [Node("neuron", "neuron", neuron)]
    if emulated:
        emulator = parameters.settings(
            "emulator",
            EmulatorSettings,
            {
                "walk_duration": max(arguments.duration or 0, walker.SECONDS),
                **neuron.model_dump(include=set(Conventions.model_fields)),
            },
            recording=str(arguments.recording.absolute()) if arguments.recording else "",
            address=address,
        )
        nodes.append(Node("emulator", "emulator", emulator))
    return Sensing(nodes, set(neuron.segments) & set(available), notes)


def source_name(arguments: Arguments) -> str:
    if arguments.recording:
        return arguments.recording.name
    if arguments.synthetic:
        return walker.SOURCE
    return _NAMES[arguments.sensor or "neuron"]


def require_segments(inputs: list[str], available: Collection[str], subject: str) -> None:
    if missing := [segment for segment in segments_for(inputs) if segment not in available]:
        raise InputError(f"{subject} no {' or '.join(missing)}, which the model needs")


@contextmanager
def _hints_in_a_file(recording: Path) -> Iterator[None]:
    """The readers' advice names options that a run does not have."""
    try:
        yield
    except InputError as error:
        if not re.search("--(column|unit|rate)", text := str(error)):
            raise
        entries = [f"version: {FORMAT_VERSION}"]
        if columns := re.findall(r"--column (\w+)=(\w+)", text):
            entries.append(f"columns: {{{', '.join(map(': '.join, columns))}}}")
        for key, pattern in (("units", r"--unit (\w+)"), ("rate", r"--rate (\d+)")):
            entries += [f"{key}: {value}" for value in re.findall(pattern, text)[:1]]
        inside = recording.is_dir() and not recording.is_symlink()
        file = recording / SIDECAR if inside else Path(f"{recording}.{SIDECAR}")
        advice = f"A run has no such options, so write them in {file}, as {{{', '.join(entries)}}}."
        if columns and recording.is_dir() and not is_bag(recording):
            advice += (
                " If that folder is read-only, give the options to `synergy calibrate FOLDER`, and "
                "its profile to the run as params_file:="
            )
        else:
            advice += " If that folder is read-only, link to the recording from one of your own."
        raise InputError(f"{text.rstrip('.')}. {advice}") from None


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])

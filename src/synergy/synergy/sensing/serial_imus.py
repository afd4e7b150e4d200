"""The driver of Xsens or WitMotion IMUs, and their emulator for a recording."""

import secrets
import tempfile
from pathlib import Path

from synergy.arguments import Arguments, user_path
from synergy.node import Node
from synergy.parameters import Parameters
from synergy.sensing.advice import hints_in_a_file
from synergy.sensing.plan import Sensing, require_segments, unmounted
from synergy.shipped import model_folder
from synergy_core.body import assisted_joints, segments_for
from synergy_core.devices.imus.playback import Playback
from synergy_core.devices.imus.settings import (
    ImuEmulatorSettings,
    ImuSettings,
    WitmotionSettings,
    XsensSettings,
    by_segment,
)
from synergy_core.errors import InputError
from synergy_core.files import about
from synergy_core.runtime.card import input_signals, read_card

MAKES: dict[str, type[ImuSettings]] = {"xsens": XsensSettings, "witmotion": WitmotionSettings}
_NO_PORTS = ["pelvis=?"]  # a default that passes the schema, to tell that the file gave none


def serial_ports(arguments: Arguments, parameters: Parameters) -> dict[str, Path]:
    """By segment. None unless the run's sensors are real serial IMUs."""
    if (make := arguments.sensor) not in MAKES or arguments.recording:
        return {}
    ports = parameters.settings(make, MAKES[make], {"ports": _NO_PORTS}).ports
    if ports == _NO_PORTS:
        card = read_card(model_folder(arguments.model))
        worn = segments_for(input_signals(card.inputs, arguments.side))
        example = ", ".join(f"{s}=/dev/ttyUSB{n}" for n, s in enumerate(worn))
        raise InputError(
            f"sensor:={make} needs its ports in a params_file, as in "
            f"{make}: {{ros__parameters: {{ports: [{example}]}}}}"
        )
    return {segment: user_path(port).absolute() for segment, port in by_segment(ports).items()}


def plan_serial_imus(
    make: str, arguments: Arguments, parameters: Parameters, inputs: list[str]
) -> Sensing:
    ports = serial_ports(arguments, parameters)
    driver = parameters.settings(make, MAKES[make])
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
    return Sensing([Node(make, make, driver)], driver.segments, unmounted(parameters, inputs))


def plan_emulated_imus(
    make: str, recording: Path, arguments: Arguments, parameters: Parameters, inputs: list[str]
) -> Sensing:
    files = parameters.files()
    with hints_in_a_file(recording):
        playback = Playback.read(recording, files)
    require_segments(inputs, playback.tracks, f"{recording}: the recording has")
    wanted = segments_for(inputs + assisted_joints(arguments.side))
    tracks = {segment: playback.tracks[segment] for segment in wanted if segment in playback.tracks}
    stem = Path(tempfile.gettempdir(), f"synergy-{secrets.token_hex(6)}")
    ports = [f"{segment}={stem}-{segment}" for segment in tracks]
    raw = all(track.is_raw for track in tracks.values())
    oriented = not raw or parameters.mounting().use_orientation
    driver = parameters.settings(make, MAKES[make], {"ports": ports, "orientation": oriented})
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
    return Sensing(nodes, list(tracks), [*playback.notes, *unmounted(parameters, inputs)])

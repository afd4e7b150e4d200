"""A Perception Neuron's driver, and its emulator for a recording or the synthetic walker."""

import socket
from collections.abc import Collection

from synergy.arguments import Arguments
from synergy.node import Node
from synergy.parameters import Parameters
from synergy.sensing.advice import hints_in_a_file
from synergy.sensing.plan import Sensing, require_segments, unmounted
from synergy_core.body import SEGMENTS, assisted_joints, segments_for
from synergy_core.devices.address import Address
from synergy_core.devices.neuron.emulator import check_loopback
from synergy_core.devices.neuron.output import Conventions
from synergy_core.devices.neuron.sensor import NeuronSettings
from synergy_core.devices.neuron.settings import EmulatorSettings
from synergy_core.recordings import read_recording, walker


def plan_neuron(arguments: Arguments, parameters: Parameters, inputs: list[str]) -> Sensing:
    available: Collection[str] = SEGMENTS
    notes: Collection[str] = ()
    if arguments.recording:
        with hints_in_a_file(arguments.recording):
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
        notes = [*notes, *unmounted(parameters, inputs)]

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


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])

"""The checks in order. Each stage needs the one before it."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from synergy.arguments import Arguments
from synergy.doctor import access, install, streams, trial
from synergy.doctor.check import Check, all_well, failed, skipped
from synergy.doctor.observation import Observation
from synergy.doctor.signs import Signs, check_gravity
from synergy.errors import RunError
from synergy.graph import Graph, device_settings, live_graph
from synergy.parameters import Parameters
from synergy.sensing.serial_imus import serial_ports
from synergy.shipped import model_folder
from synergy_core.body import assisted_joints, segments_for
from synergy_core.devices.hardware import DRIVES, HardwareSettings
from synergy_core.errors import InputError

_DRIVERS = ("neuron", "xsens", "witmotion")
_SECONDS, _SYNTHETIC_SECONDS = 12.0, 6.0
_CUES = [
    (0.0, "Stand upright and still. The motors get no power, so they will not hold you."),
    (4.0, "Now walk, or have each leg swung and its knee bent."),
]


def examine(arguments: Arguments) -> list[Check]:
    """A mistake in the arguments or their files raises InputError."""
    parameters = Parameters(arguments.params_file, arguments.namespace)
    model = model_folder(arguments.model)
    unready = []
    try:
        _, sea = device_settings(arguments, parameters)
    except InputError as error:
        # A leg that may not be powered yet can still be looked at.
        _, sea = device_settings(arguments.model_copy(update={"mode": "off"}), parameters)
        if not sea.real:
            raise
        arguments = arguments.model_copy(update={"mode": "off"})
        advice = "Add them to the params_file, or `synergy run` will refuse it."
        unready.append(failed("configuration", str(error), advice))

    checks = [install.check_python(), install.check_ros(), install.check_model(model)]
    checks += [install.check_libraries(arguments, sea), *install.check_priority()]
    checks += _access(arguments, parameters, sea)
    if not all_well(checks):
        return [*checks, *unready, skipped("devices", "mend the above first")]
    return [*checks, *unready, *_try(arguments)]


def judge(seen: Observation, graph: Graph, live: bool, own_leg: bool = True) -> Iterator[Check]:
    """`own_leg` is false if the simulator only stood in for the run's hardware."""
    nodes: dict[str, Any] = {node.name: node.settings for node in graph.nodes}
    sea, rate = nodes["sea"], nodes["features"].rate
    driver = next((name for name in _DRIVERS if name in nodes), None)
    needed = nodes[driver].segments if driver else segments_for(nodes["features"].signals)

    yield (sensor := streams.check_sensor(seen, driver, needed))
    if sensor.status == "ok":
        yield from streams.check_sensor_timing(seen, driver, needed, rate, sea.reference_timeout)
        yield from check_gravity(seen.imus)
        yield streams.check_features(seen)
    if own_leg:
        yield from streams.check_drives(seen, sea)
    else:
        yield skipped("drives", "only `ros2 launch` can reach ros2_control's hardware")
    yield from streams.check_loop(seen, sea, rate)

    signs = Signs(seen, live)
    yield from signs.of_wearer()
    # A real leg does not follow a recording, and a simulated one moves only with its own IMUs.
    worn = set(segments_for(assisted_joints(sea.side))) <= set(seen.segments)
    if own_leg and (live if sea.real else worn):
        yield from signs.of_leg(sea)
    elif own_leg:
        yield skipped("encoders", "this leg does not move with these sensors")


def _access(arguments: Arguments, parameters: Parameters, sea: HardwareSettings) -> Iterator[Check]:
    for segment, port in serial_ports(arguments, parameters).items():
        yield access.check_device_file(f"{segment} port", port)
    if sea.real:
        yield from access.check_drive_access(sea)


def _try(arguments: Arguments) -> list[Check]:
    from synergy.live.run import run_graph

    own_leg = arguments.hardware in ("sim", *DRIVES)
    if not own_leg:
        live_graph(arguments, launched=True)  # for its mistakes
        arguments = arguments.model_copy(update={"hardware": "sim"})
    live = not (arguments.recording or arguments.synthetic)
    duration = arguments.duration or (_SYNTHETIC_SECONDS if arguments.synthetic else _SECONDS)
    with tempfile.TemporaryDirectory(prefix="synergy-doctor-") as scratch:
        bag = arguments.record or Path(scratch, "bag")
        graph = trial.harmless(live_graph(arguments.model_copy(update={"record": bag})))
        try:
            if not run_graph(graph, duration, _CUES if live else ()):
                raise KeyboardInterrupt
            seen = trial.observe(bag, graph)
        except (InputError, RunError) as error:
            advice = "Mend this, and run the doctor again: it could check no device."
            return [failed("start", str(error), advice)]
    return list(judge(seen, graph, live, own_leg))

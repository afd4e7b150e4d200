"""What `synergy calibrate` asks of a wearer, and records."""

import time
from dataclasses import replace
from pathlib import Path

import typer

from synergy import terminal
from synergy.arguments import Arguments
from synergy.graph import live_graph
from synergy.live import require_ros
from synergy_core.calibration.session import MAX_SECONDS
from synergy_core.devices.hardware import DRIVES
from synergy_core.errors import InputError

_STAND, _WALK, _STAND_AGAIN, _EACH_LOAD = 7.0, 15.0, 6.0, 15.0  # seconds


def record(arguments: Arguments, loads: tuple[int, list[float]] | None) -> Path:
    """Prompt the wearer and record a bag. No controller runs, and the motors get no power."""
    if arguments.mode != "off" and "mode" in arguments.model_fields_set:
        raise InputError("a calibration never powers the motors; leave out mode:=")
    if (arguments.duration or 0) > MAX_SECONDS:
        raise InputError(f"a calibration may last at most {MAX_SECONDS:g} s")
    drives = arguments.hardware in DRIVES
    bag = arguments.record or Path("runs", time.strftime("calibration-%Y%m%d-%H%M%S"))
    changes: dict[str, object] = {"mode": "off", "record": bag}
    if loads:
        changes |= {"sensor": "topics", "recording": None, "address": None}
        cues = _load_cues(*loads, arguments.duration)
    elif arguments.synthetic and not drives:
        raise InputError(
            "say what to calibrate: a bag, a folder of IMU files, or live sensors, as in "
            "sensor:=xsens params_file:=lab.yaml"
        )
    elif arguments.recording or arguments.synthetic:
        cues = [(0.0, "Playing the walk."), (arguments.duration or MAX_SECONDS - 1, "")]
    else:
        cues = _walk_cues(arguments.duration)

    graph = live_graph(arguments.model_copy(update=changes))
    # On emulated drives, `intent` makes the simulated wearer walk.
    idle = {"controller", "synergy", "features", *([] if drives else ["sea", "intent"])}
    nodes = [node for node in graph.nodes if node.name not in idle]
    # A weak simulated wearer would stand in another pose than its IMUs show.
    nodes = [
        replace(node, settings=node.settings.model_copy(update={"strength": 1.0}))
        if node.name == "sea"
        else node
        for node in nodes
    ]
    require_ros()
    from synergy.live.run import run_graph

    if not run_graph(replace(graph, nodes=nodes, notes=[]), cues[-1][0], cues[:-1]):
        raise typer.Exit(130)
    terminal.say(f"Recorded {bag}.")
    return bag


def _walk_cues(duration: float | None) -> list[tuple[float, str]]:
    """The last is the end."""
    end = duration or _STAND + _WALK + _STAND_AGAIN
    scale = min(1.0, end / (_STAND + _WALK + _STAND_AGAIN))
    return [
        (0.0, "Stand upright and still, with straight knees and the feet side by side."),
        (scale * _STAND, "\aWalk straight ahead, at least 8 steps. Turn round if you must."),
        (end - scale * _STAND_AGAIN, "\aStop, and stand as before."),
        (end, ""),
    ]


def _load_cues(joint: int, loads: list[float], duration: float | None) -> list[tuple[float, str]]:
    name = "knee" if joint else "hip"
    texts = [f"With the {name}'s motor locked, leave the joint unloaded and still."]
    texts += [f"\aLoad it with {torque:g} N·m, and let it come to rest." for torque in loads]
    each = duration / len(texts) if duration else _EACH_LOAD
    return [(index * each, text) for index, text in enumerate([*texts, ""])]

"""Which nodes a run has, and with what parameters. It imports no ROS, and checks every input."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from synergy.arguments import Arguments
from synergy.node import Node
from synergy.parameters import Parameters
from synergy.robot import Robot, RobotSettings, describe_robot
from synergy.sensing import plan_sensing, source_name
from synergy.sensing.plan import require_segments
from synergy.shipped import model_folder, share
from synergy_core import topics
from synergy_core.analysis.figures import caption
from synergy_core.bags.reader import Bag
from synergy_core.body import Side, assisted_joints, segments_for
from synergy_core.control.controller import ControllerSettings
from synergy_core.control.gains import default_gains
from synergy_core.devices.hardware import DRIVES, HardwareSettings
from synergy_core.errors import InputError
from synergy_core.features.settings import FeatureSettings
from synergy_core.files import require_new_folder
from synergy_core.run_log import RunInfo
from synergy_core.runtime.card import input_signals
from synergy_core.runtime.model import Model
from synergy_core.runtime.on_wearer import FORECAST_NOTE, fit_to_model, require_live, require_side
from synergy_core.schema import Schema
from synergy_core.simulation.wearer import INTENT_RATE
from synergy_core.view import require_viser
from synergy_core.view.settings import ViewSettings
from synergy_nodes import settings


@dataclass(frozen=True)
class Graph:
    nodes: list[Node]
    """In the order of activation: whoever listens comes before whoever speaks."""
    namespace: str
    info: RunInfo
    use_sim_time: bool
    robot: Robot | None
    """Only under `ros2 launch`."""
    remappings: dict[str, str] = field(default_factory=dict)
    """For every node."""
    notes: list[str] = field(default_factory=list)
    """What was filled in or assumed in reading the recording, and warnings."""
    viewer: Node | None = None
    """Started and ended with the rest, but never waited for or missed."""

    def parameters(self, node: Node) -> dict[str, Any]:
        return node.settings.model_dump() | {"use_sim_time": self.use_sim_time}


def live_graph(arguments: Arguments, launched: bool = False) -> Graph:
    """The loop on a sensor, real or emulated, or on someone else's IMU topics."""
    parameters = Parameters(arguments.params_file, arguments.namespace)
    model = live_model(arguments.model, arguments.side)
    inputs = input_signals(model.card.inputs, arguments.side)
    sensing = plan_sensing(arguments, parameters, inputs)
    graph = _loop(arguments, parameters, run_info(arguments), model, sensing.segments, launched)
    graph.nodes.extend(sensing.nodes)
    graph.notes.extend(sensing.notes)
    graph.remappings.update(sensing.remappings)
    return graph


def replay_graph(
    path: Path, arguments: Arguments, loop: bool = False, launched: bool = False
) -> Graph:
    """The loop on a bag's IMU topics. Side, mode and model are the bag's, unless they are given."""
    if not arguments.synthetic:
        raise InputError("a replay takes no recording, sensor or address: the bag is its sensor")
    if loop and arguments.record:
        raise InputError("a looping replay cannot be recorded: its time runs back")
    bag = Bag(path)
    recorded = bag.info.model_dump(include={"side", "mode", "model"}, exclude_defaults=True)
    given = arguments.model_dump(exclude_unset=True)
    arguments = Arguments.checked(recorded | given | {"use_sim_time": True}, path)
    info = run_info(arguments).model_copy(
        update={"source": f"replay of {bag.info.source}", "synthetic": bag.info.synthetic}
    )
    available = [segment for segment, topic in topics.IMUS.items() if topic in bag.topics]
    model = live_model(arguments.model, arguments.side)
    inputs = input_signals(model.card.inputs, arguments.side)
    require_segments(inputs, available, f"{path}: the bag's imu/<segment>/data topics have")

    parameters = Parameters(arguments.params_file, arguments.namespace)
    if bag.info.synthetic:
        parameters.forget_mounting()
    parameters.default_mounting(bag.info.calibration)
    player = parameters.settings(
        "player", settings.PlayerSettings, bag=str(path.resolve()), loop=loop
    )
    graph = _loop(arguments, parameters, info, model, available, launched)
    graph.nodes.append(Node("player", "player", player))
    if arguments.namespace != "/":  # a clock of its own, so that two replays can run side by side
        graph.remappings["/clock"] = "clock"
    return graph


def live_model(name: str, side: Side) -> Model:
    """By its name or folder, if it can run on a wearer."""
    model = Model(model_folder(name))
    require_live(model.card, name)
    require_side(model.card, side, name)
    return model


def run_info(arguments: Arguments) -> RunInfo:
    folder = model_folder(arguments.model)
    shipped = folder == share() / "models" / arguments.model
    return RunInfo(
        source=source_name(arguments),
        synthetic=arguments.synthetic,
        simulated=arguments.hardware in ("sim", "mock"),
        mode=arguments.mode,
        model=arguments.model if shipped else str(folder),
        side=arguments.side,
    )


def device_settings(
    arguments: Arguments, parameters: Parameters
) -> tuple[ControllerSettings, HardwareSettings]:
    assisting = arguments.mode == "assist"
    mode = "assist" if assisting else "transparent"
    drives = arguments.hardware in DRIVES
    sea = parameters.settings(
        "sea",
        HardwareSettings,
        {"watch_reference": assisting},
        side=arguments.side,
        powered=arguments.mode != "off",
        hardware=arguments.hardware if drives else "sim",
        **({"self_arming": False} if drives else {}),
    )
    controller = parameters.settings(
        "controller", ControllerSettings, default_gains(sea), side=arguments.side, mode=mode
    )
    if sea.real and sea.powered:
        _check_for_real_motors(controller, sea, arguments.params_file)
    return controller, sea


def _check_for_real_motors(
    control: ControllerSettings, sea: HardwareSettings, file: object
) -> None:
    missing = [
        name for name in ("body_mass", "body_height") if name not in control.model_fields_set
    ]
    if missing and control.mode == "assist" and control.feedforward:
        raise InputError(
            f"{file}: controller: real motors get no power without {', '.join(missing)}, "
            "since they carry a share of the wearer's leg"
        )
    if any(pull > k for pull, k in zip(control.stiffness, sea.spring_stiffness, strict=True)):
        raise InputError(
            f"{file}: controller: stiffness must not be above spring_stiffness on real motors, "
            "or the leg may oscillate"
        )


def _loop(
    arguments: Arguments,
    parameters: Parameters,
    info: RunInfo,
    model: Model,
    segments: Collection[str],
    launched: bool,
) -> Graph:
    """Everything downstream of the IMU topics."""
    nodes = []

    def add(name: str, schema: type[Schema], **fixed: object) -> None:
        nodes.append(Node(name, name, parameters.settings(name, schema, None, **fixed)))

    controller, sea = fit_to_model(model, *device_settings(arguments, parameters))
    simulated = info.simulated or (sea.emulated and sea.hardware in DRIVES)
    if info.synthetic and not simulated:
        raise InputError("real motors must not follow the synthetic walker: name a sensor")
    info = info.model_copy(
        update={"simulated": simulated, "calibration": parameters.calibration(sea)}
    )
    if arguments.record:
        require_new_folder(arguments.record)
        folder = str(arguments.record.resolve())
        add("recorder", settings.RecorderSettings, folder=folder, run_info=info.model_dump_json())

    robot = None
    if launched:
        robot = describe_robot(
            arguments, parameters.settings("robot", RobotSettings), controller, sea
        )
    elif arguments.hardware != sea.hardware:
        raise InputError(
            f"hardware:={arguments.hardware} needs ros2_control: ros2 launch synergy exo.launch.py"
        )
    if arguments.hardware == sea.hardware:
        nodes.append(Node("sea", "sea", sea))
    if not (robot and robot.controllers):
        nodes.append(Node("controller", "controller", controller))

    inputs = input_signals(model.card.inputs, arguments.side)
    path = str(model_folder(arguments.model))
    add("synergy", settings.SynergySettings, model=path, side=arguments.side)
    add("features", FeatureSettings, signals=inputs, rate=model.card.rate_hz)

    # The assisted leg's own sensors tell the simulated wearer what to attempt. They have a node
    # and a topic of their own, so the model cannot see them.
    joints = assisted_joints(arguments.side)
    if set(segments_for(joints)) <= set(segments):
        intent = parameters.settings(
            "intent", FeatureSettings, {"rate": INTENT_RATE}, signals=joints
        )
        nodes.append(Node("intent", "features", intent, {topics.FEATURES: topics.INTENDED}))
    notes = [FORECAST_NOTE] if model.card.protocol == "forecast" and sea.powered else []
    viewer = _viewer(parameters, info) if arguments.view else None
    return Graph(
        nodes, arguments.namespace, info, arguments.use_sim_time, robot, notes=notes, viewer=viewer
    )


def _viewer(parameters: Parameters, info: RunInfo) -> Node:
    require_viser()
    return Node("_view", "view", parameters.settings("view", ViewSettings, caption=caption(info)))

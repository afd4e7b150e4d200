"""Python, ROS, the model and the libraries."""

import os
import platform
import subprocess
import sys
from collections.abc import Iterator
from importlib import import_module, metadata
from importlib.util import find_spec
from pathlib import Path

from synergy.arguments import Arguments
from synergy.doctor.check import Check, failed, passed
from synergy_core import scheduling
from synergy_core.devices.hardware import DRIVES, HardwareSettings
from synergy_core.errors import InputError
from synergy_core.scheduling import Priority

_START_ROS = "import rclpy, synergy_nodes.base; rclpy.init(); rclpy.shutdown()"
_PATIENCE = 60  # seconds
_FAST_DDS = "rmw_fastrtps_cpp"
_PACKAGES = {"serial": "pyserial", "can": "python-can", "periphery": "python-periphery"}
_DRIVE_LIBRARIES = ("can", "pysoem", "periphery")


def check_python() -> Check:
    found = f"{platform.python_version()} on {platform.system()} {platform.machine()}"
    has_wheels = (platform.system(), platform.machine()) == ("Linux", "x86_64")
    if find_spec("rclpy") or (has_wheels and sys.version_info < (3, 14)):
        return passed("python", found)
    return failed(
        "python",
        f"{found}, for which there are no ROS wheels",
        "Use Python 3.10 to 3.13 on Linux x86_64, or install ROS 2 Jazzy: see docs/ros2.md.",
    )


def check_ros() -> Check:
    wheels = next(iter(metadata.distributions(name="ros-jazzy-rclpy")), None)
    distro = os.environ.get("ROS_DISTRO")
    middleware = os.environ.get("RMW_IMPLEMENTATION") or _FAST_DDS
    if not find_spec("rclpy"):
        advice = "Run `pip install .` in Synergy's clone, or source ROS 2 Jazzy's setup.bash."
        return failed("ros", "no rclpy", advice)
    if wheels and distro and os.environ.get("AMENT_PREFIX_PATH"):
        return failed(
            "ros",
            f"ROS {distro} is sourced, and this Python has ROS wheels of its own",
            "Use a shell that has not sourced ROS, or build on that ROS as docs/ros2.md says.",
        )
    if wheels and middleware != _FAST_DDS:
        return failed(
            "ros",
            f"RMW_IMPLEMENTATION is {middleware}, but the wheels have only Fast DDS",
            "Unset RMW_IMPLEMENTATION.",
        )
    if not wheels and distro not in (None, "jazzy"):
        return failed("ros", f"ROS {distro} is sourced", "Source ROS 2 Jazzy instead.")
    if error := _start_ros():
        return failed(
            "ros",
            f"rclpy does not start: {error}",
            "Check ROS_DOMAIN_ID, PYTHONPATH and LD_LIBRARY_PATH, or install Synergy again.",
        )
    source = f"rclpy {wheels.version} from wheels" if wheels else "the system's ROS"
    return passed("ros", f"{source}, {middleware}, domain {os.environ.get('ROS_DOMAIN_ID') or 0}")


def check_priority() -> Iterator[Check]:
    """Only where it was asked for, since a run goes on without it and says nothing."""
    if scheduling.granted():
        yield passed("priority", "real time")
    elif scheduling.asked():
        yield failed(
            "priority",
            f"{scheduling.SWITCH} is on, but this user gets no real-time priority",
            f"Raise `ulimit -r` to {Priority.TORQUE_LOOP:d}: see docs/speed.md.",
        )


def check_model(folder: Path) -> Check:
    try:
        from synergy_core.runtime.model import Model
        from synergy_core.runtime.on_wearer import require_live

        card = Model(folder).card
        require_live(card, folder)
    except (ImportError, InputError) as error:
        return failed("model", str(error), "Train or copy a live model, or reinstall Synergy.")
    joints = " and ".join(card.outputs)
    return passed("model", f"{folder.name}, at {card.rate_hz:g} Hz, for the {joints}")


def check_libraries(arguments: Arguments, sea: HardwareSettings) -> Check:
    modules = ["onnxruntime", "rosbags", "vqf", *["mujoco"] * (not sea.real)]
    if arguments.sensor in ("xsens", "witmotion"):
        modules.append("serial")
    if sea.hardware == "cubemars":
        modules.append("can")
    if sea.real and sea.hardware == "cia402":
        modules.append("pysoem")
    if sea.real and any(sea.joint_encoder(joint).path for joint in range(2)):
        modules.append("periphery")
    for module in modules:
        if error := _import_error(module):
            target = '".[drives]"' if module in _DRIVE_LIBRARIES else "."
            return failed("libraries", error, f"In Synergy's clone, run: pip install {target}")
    if arguments.hardware not in ("sim", *DRIVES):
        for module in ("launch_ros", "controller_manager_msgs"):
            if error := _import_error(module):
                advice = f"hardware:={arguments.hardware} needs ros2_control: see docs/ros2.md."
                return failed("libraries", error, advice)
    return passed("libraries", ", ".join(_PACKAGES.get(module, module) for module in modules))


def _import_error(module: str) -> str:
    try:
        import_module(module)
    except Exception as error:  # one built for another NumPy may raise anything
        return f"{module} cannot be imported: {error}"
    return ""


def _start_ros() -> str:
    """In a process of its own, since mismatched libraries crash."""
    try:
        done = subprocess.run(
            [sys.executable, "-c", _START_ROS],
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PATIENCE,
            cwd=Path(__file__).anchor,  # no folder of the user's may shadow a module
        )
    except subprocess.TimeoutExpired:
        return f"no answer in {_PATIENCE} s"
    lines = done.stderr.strip().splitlines() or [f"exit status {done.returncode}"]
    return lines[-1] if done.returncode else ""

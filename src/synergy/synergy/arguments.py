"""The graph's `key:=value` arguments."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, model_validator

from synergy_core.body import Side
from synergy_core.devices.address import AddressText
from synergy_core.errors import InputError
from synergy_core.schema import Schema
from synergy_core.stamps import MAX_SECONDS


def _namespace(text: str) -> str:
    parts = text.strip("/").split("/") if text.strip("/") else []
    if len(text) > 150 or not all(re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", part) for part in parts):
        raise ValueError("use letters, digits and underscores, and start with a letter")
    return "/" + "/".join(parts)


def user_path(path: Path | str) -> Path:
    """A shell leaves ~ alone after :=. Unlike pathlib, this accepts a ~name that is no user's."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


UserPath = Annotated[Path, AfterValidator(user_path)]


class Arguments(Schema):
    recording: UserPath | None = None
    """A recording to play as the sensor, through the emulator and the real driver."""
    sensor: Literal["neuron", "xsens", "witmotion", "topics"] | None = None
    """A Neuron, serial IMUs, or your own IMU topics. Without a source, a synthetic walker."""
    address: AddressText | None = None
    """The Neuron's, as tcp://HOST:PORT or udp://HOST:PORT. With a recording, the emulator's."""
    hardware: Literal["sim", "cubemars", "cia402", "mock", "ethercat"] = "sim"
    """Behind the SEA node: sim, cubemars or cia402. With `ros2 launch`, also mock or ethercat."""
    model: str = "interlimb"
    """A shipped model's name, or a model folder."""
    side: Side = "left"
    """The assisted leg."""
    mode: Literal["assist", "transparent", "off"] = "assist"
    """Follow the reference, give no torque, or leave the motors without power."""
    namespace: Annotated[str, AfterValidator(_namespace)] = "/"
    """The ROS namespace of every node and topic."""
    params_file: UserPath | None = None
    """A ROS parameter file, like config/exo.yaml."""
    record: UserPath | None = None
    """A new folder to write a bag to."""
    duration: Annotated[float, Field(gt=0, le=MAX_SECONDS)] | None = None
    """Stop after this many seconds."""
    view: bool = False
    """Show the run on a page on this machine, with a Stop button."""
    use_sim_time: bool = False
    """Take the time from /clock."""

    @model_validator(mode="after")
    def _one_source(self) -> "Arguments":
        if self.sensor == "topics" and (self.recording or self.address):
            raise ValueError("sensor:=topics takes no recording or address")
        if self.sensor in ("xsens", "witmotion") and self.address:
            raise ValueError(f"sensor:={self.sensor} takes no address, but ports in a params_file")
        return self

    @property
    def synthetic(self) -> bool:
        return not (self.recording or self.sensor or self.address)


def parse_arguments(words: Sequence[str]) -> Arguments:
    values: dict[str, str] = {}
    for word in words:
        key, separator, value = word.partition(":=")
        if not separator or not value:
            raise InputError(f"argument {word!r} is not of the form key:=value")
        if key in values:
            raise InputError(f"argument {key} is given twice")
        values[key] = value
    return Arguments.checked(values, "arguments")

"""What any kind of sensor gives a run, and what the model asks of it."""

from collections.abc import Collection
from dataclasses import dataclass, field

from synergy.node import Node
from synergy.parameters import Parameters
from synergy_core.body import segments_for
from synergy_core.errors import InputError


@dataclass(frozen=True)
class Sensing:
    nodes: list[Node]
    segments: Collection[str]
    notes: Collection[str] = ()
    """What was filled in or assumed in reading the recording."""
    remappings: dict[str, str] = field(default_factory=dict)
    """From our IMU topics to someone else's."""


def require_segments(inputs: list[str], available: Collection[str], subject: str) -> None:
    if missing := [segment for segment in segments_for(inputs) if segment not in available]:
        raise InputError(f"{subject} no {' or '.join(missing)}, which the model needs")


def unmounted(parameters: Parameters, inputs: list[str]) -> list[str]:
    """Only a note, since a run without a profile can still record a walk to calibrate from."""
    if set(segments_for(inputs)) <= set(parameters.mounting().mountings):
        return []
    return ["Nothing will assist without a wearer profile; make one with synergy calibrate."]

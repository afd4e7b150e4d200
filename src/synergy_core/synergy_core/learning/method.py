"""The one interface of all methods: a job goes in, and a streaming network comes out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from synergy_core.learning.selection import Selection
from synergy_core.learning.streaming import Streaming
from synergy_core.learning.task import Task, TaskName, signals_of
from synergy_core.learning.tracks import Track
from synergy_core.runtime.card import Protocol, Scaling


@dataclass(frozen=True)
class Job:
    task: Task
    tracks: list[Track]
    features: list[str]
    """Under the paper protocol, the targets are the last of them."""
    steps: int
    seed: int
    on_step: Callable[[], object]

    @property
    def inputs(self) -> list[str]:
        return signals_of(self.features)


class Fitted(NamedTuple):
    network: Streaming
    input_scaling: Scaling
    output_scaling: Scaling


@dataclass(frozen=True)
class Method:
    fit: Callable[[Job], Fitted]
    features: Callable[[Task], list[str]]
    """Those that it takes, or selects from, under the deployable protocol."""
    steps: int = 0
    protocols: tuple[Protocol, ...] = ("deployable",)
    selection: Mapping[TaskName, Selection] = field(default_factory=dict)

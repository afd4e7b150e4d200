"""What to train and compare. An experiment is a YAML file, and options on top of it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from synergy_core.errors import InputError
from synergy_core.learning.selection import Ranker
from synergy_core.learning.task import TaskName
from synergy_core.runtime.card import Protocol
from synergy_core.schema import Schema
from synergy_core.stored import require_version
from synergy_core.yaml_files import read_yaml

FORMAT_VERSION = 1


class Experiment(Schema):
    format_version: int = FORMAT_VERSION
    task: TaskName = "interlimb"
    protocol: Protocol = "deployable"
    methods: list[str] = []
    """If empty, all that the protocol has."""
    steps: Annotated[int, Field(ge=1, le=10**6)] | None = None
    """In place of each method's own number of training steps."""
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    splits: Annotated[int, Field(ge=2)] | None = None
    """Leave out this many groups of people in turn, and not each person alone."""
    ranker: Ranker | None = None
    top: Annotated[int, Field(ge=1)] | None = None
    """In place of the ranker and the number of features that did best in the paper."""
    activity: str = ""
    same_person: list[str] = []


def read_experiment(path: Path | None, options: Mapping[str, Any]) -> Experiment:
    """`options` that are not None take the place of the file's values."""
    values = read_yaml(path) if path else {}
    if not isinstance(values, dict):
        raise InputError(f"{path}: not an experiment; see config/experiments")
    if path and "format_version" in values:
        require_version(path, values["format_version"], FORMAT_VERSION, "experiment")
    Experiment.checked(values, path)
    given = {name: value for name, value in options.items() if value not in (None, [], ())}
    return Experiment.checked(values | given, "options")

"""The file that holds a study: what was asked, what was tried and how each trial went."""

import json
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal

from filelock import FileLock, Timeout
from pydantic import Field, JsonValue, model_validator

from synergy_core.body import Side
from synergy_core.errors import InputError
from synergy_core.files import staged
from synergy_core.schema import Schema
from synergy_core.stored import read_stored
from synergy_core.tuning.space import Subject

FORMAT = "synergy tuning study"
FORMAT_VERSION = 1
FILE = "study.json"
MAX_TRIALS = 500  # fitting the model takes time in the cube of this

Objective = Literal["coordination", "similarity", "lower", "higher"]

LABELS: dict[Objective, str] = {
    "coordination": "Coordination error (°)",
    "similarity": "Similarity index",
    "lower": "Score",
    "higher": "Score",
}

_RANGES = {"coordination": (0, 180), "similarity": (-1, 1)}
_PATIENCE = 30.0  # seconds to wait for another command on the same study


class Result(Schema):
    score: Annotated[float, Field(ge=-1e100, le=1e100)] | None = None
    failure: str = ""
    """Why the trial has no score."""
    source: str = ""
    """What was measured, unless the score was given as a number."""
    simulated: bool = False
    synthetic: bool = False
    """Whether the movement was generated."""


def given_result(objective: Objective, score: float, source: object) -> Result:
    """A score that was given as a number."""
    result = Result.checked({"score": float(score)}, source)
    low, high = _RANGES.get(objective, (-math.inf, math.inf))
    if not low <= score <= high:
        raise InputError(f"{source}: a {objective} score is {low} to {high}, not {score:g}")
    return result


class Trial(Result):
    number: int
    parameters: dict[str, float]

    @property
    def waiting(self) -> bool:
        return self.score is None and not self.failure


class History(Schema):
    format: str = FORMAT
    format_version: int = FORMAT_VERSION
    tune: Subject
    objective: Objective
    side: Side
    model: str = "interlimb"
    """Its name or folder, as a run takes it."""
    seed: Annotated[int, Field(ge=0, lt=2**32)]
    params: dict[str, dict[str, JsonValue]]
    """The parameter file that it started from, by node."""
    bounds: dict[str, tuple[float, float]]
    wearer: str = ""
    """The simulated wearer, if the study runs against one."""
    trials: Annotated[list[Trial], Field(max_length=MAX_TRIALS)] = []

    @model_validator(mode="after")
    def _trials_are_sound(self) -> "History":
        for number, trial in enumerate(self.trials, start=1):
            if trial.number != number or (trial.waiting and number < len(self.trials)):
                raise ValueError(f"trial {number} is missing or has no result")
            if trial.failure and trial.score is not None:
                raise ValueError(f"trial {number} has both a score and a failure")
            if trial.parameters.keys() != self.bounds.keys() or not all(
                low <= trial.parameters[name] <= high for name, (low, high) in self.bounds.items()
            ):
                raise ValueError(f"the parameters of trial {number} do not fit the bounds")
        return self

    @property
    def sign(self) -> int:
        """1 if a higher score is better, and -1 if a lower one is."""
        return 1 if self.objective in ("similarity", "higher") else -1

    @property
    def best(self) -> Trial | None:
        scored = [trial for trial in self.trials if trial.score is not None]
        return max(scored, key=self.merit, default=None)

    def merit(self, trial: Trial) -> float:
        """Higher is better, whatever the objective. NaN without a score."""
        return math.nan if trial.score is None else self.sign * trial.score

    def save(self, folder: Path) -> None:
        with staged(folder / FILE) as scratch, scratch.open("w", encoding="utf-8") as file:
            file.write(json.dumps(self.model_dump(), indent=1) + "\n")
            file.flush()
            os.fsync(file.fileno())  # a wearer's trials must outlive a power cut too


def read_history(folder: Path) -> History:
    path, advice = folder / FILE, "make one with synergy tune start"
    if not path.is_file():
        raise InputError(f"{folder}: holds no study; {advice}")
    return read_stored(path, History, "a tuning study", advice)


@contextmanager
def locked_history(folder: Path) -> Iterator[History]:
    """The newest history, for one process at a time. The system frees a dead one's lock."""
    try:
        with FileLock(folder / ".lock", timeout=_PATIENCE):
            yield read_history(folder)
    except Timeout:
        raise InputError(f"{folder}: another command is changing this study") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None

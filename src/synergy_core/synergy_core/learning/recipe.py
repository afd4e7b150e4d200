"""The models that an experiment asks for."""

from dataclasses import dataclass

from synergy_core.errors import InputError
from synergy_core.learning.experiment import Experiment
from synergy_core.learning.methods import METHODS
from synergy_core.learning.selection import Selection
from synergy_core.learning.task import Task
from synergy_core.schema import unknown


@dataclass(frozen=True)
class Recipe:
    """All that decides a model, but for its data."""

    method: str
    task: Task
    steps: int
    seed: int
    selection: Selection | None = None

    @property
    def label(self) -> str:
        name = self.method
        if self.selection and self.selection != METHODS[name].selection[self.task.name]:
            name += f"-{self.selection.ranker}-{self.selection.top}"
        return name

    @property
    def candidates(self) -> list[str]:
        return [] if self.task.protocol == "forecast" else METHODS[self.method].features(self.task)


def recipes(experiment: Experiment) -> list[Recipe]:
    task = Task(experiment.task, experiment.protocol)
    offered = [name for name, method in METHODS.items() if task.protocol in method.protocols]
    found = []
    for name in dict.fromkeys(experiment.methods or offered):
        if name not in METHODS:
            raise InputError(unknown("method", name, offered))
        method = METHODS[name]
        if name not in offered:
            protocols = " or ".join(method.protocols)
            raise InputError(f"{name} is for the {protocols} protocol, not {task.protocol}")
        if selection := method.selection.get(task.name):
            ranker, top = experiment.ranker or selection.ranker, experiment.top or selection.top
            if top > (count := len(method.features(task))):
                raise InputError(f"top is {top}, but {task.name} has only {count} features")
            selection = Selection(ranker, top)
        steps = method.steps and (experiment.steps or method.steps)
        found.append(Recipe(name, task, steps, experiment.seed, selection))
    return found

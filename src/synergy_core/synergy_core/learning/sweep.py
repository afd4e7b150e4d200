"""Which features a network needs: each ranker's best one, best two, and so on."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from synergy_core.errors import InputError
from synergy_core.learning.comparison import Comparison, Entry
from synergy_core.learning.dataset import Dataset
from synergy_core.learning.evaluation import Evaluation
from synergy_core.learning.experiment import Experiment
from synergy_core.learning.methods import METHODS
from synergy_core.learning.recipe import recipes
from synergy_core.learning.selection import RANKERS, Ranker, Selection, importances
from synergy_core.learning.training import Origin
from synergy_core.learning.workers import Workers
from synergy_core.schema import unknown

TOP = {"interlimb": 7, "intralimb": 5}  # as in the paper


@dataclass(frozen=True)
class Sweep:
    method: str
    comparison: Comparison
    tried: dict[Selection, Entry]
    importances: dict[Ranker, dict[str, float]]
    """Over everyone, for reading. Each fold ranked the features on its own training people."""

    def summary(self) -> dict[str, Any]:
        return self.comparison.summary() | {"importances": self.importances}


def sweep(
    dataset: Dataset,
    method: str,
    experiment: Experiment,
    folder: Path,
    workers: Workers,
    origin: Origin,
) -> Sweep:
    if f"fs-{method}" not in METHODS:
        known = [name.removeprefix("fs-") for name in METHODS if METHODS[name].selection]
        raise InputError(unknown("method", method, known))
    whole, selecting = recipes(experiment.model_copy(update={"methods": [method, f"fs-{method}"]}))
    counts = range(1, (experiment.top or TOP[experiment.task]) + 1)
    selections = [Selection(ranker, top) for ranker in RANKERS for top in counts]
    tried = {selection: replace(selecting, selection=selection) for selection in selections}
    purpose = f"selection for {method}"
    evaluation = Evaluation(dataset, [whole, *tried.values()], folder, experiment.splits, purpose)
    comparison, tracks = evaluation.run(workers, origin), evaluation.tracks
    return Sweep(
        method,
        comparison,
        {selection: comparison[recipe.label] for selection, recipe in tried.items()},
        {r: importances(tracks, whole.task, whole.candidates, r, whole.seed) for r in RANKERS},
    )

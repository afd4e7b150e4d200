"""Training without some people and judging on them, in parallel, with each fold kept."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from synergy_core.errors import InputError
from synergy_core.learning.comparison import Comparison, Entry
from synergy_core.learning.dataset import Dataset, split_people
from synergy_core.learning.folds import FoldFolder, Setup
from synergy_core.learning.methods import METHODS
from synergy_core.learning.recipe import Recipe
from synergy_core.learning.scoring import Judgement, judge
from synergy_core.learning.task import RATE, Task
from synergy_core.learning.tracks import Track
from synergy_core.learning.training import Origin, Trained, tracks_for, train
from synergy_core.learning.workers import Workers
from synergy_core.runtime.model import Model

_BASELINES = {
    "deployable": ["ridge", "straight-line"],
    "paper": ["straight-line"],
    "forecast": ["oscillator", "straight-line"],
}


def evaluate(
    dataset: Dataset,
    recipes: Sequence[Recipe],
    folder: Path,
    splits: int | None,
    workers: Workers,
    origin: Origin,
) -> Comparison:
    """For a caller that has no further use for the tracks."""
    return Evaluation(dataset, recipes, folder, splits).run(workers, origin)


class Evaluation:
    """Compares the recipes, their baselines, and whatever else `folder` holds all the folds of."""

    def __init__(
        self,
        dataset: Dataset,
        recipes: Sequence[Recipe],
        folder: Path,
        splits: int | None,
        purpose: str = "comparison",
    ) -> None:
        task, seed = recipes[0].task, recipes[0].seed
        self._dataset, self._task, self._groups = dataset, task, split_people(dataset, splits)
        if task.protocol == "paper":
            _require_rate(dataset)
        self._baselines = {name: _baseline(name, task, seed) for name in _BASELINES[task.protocol]}
        self._recipes = {recipe.label: recipe for recipe in recipes} | self._baselines
        setup = Setup(
            purpose=purpose,
            recordings=dataset.digest(),
            task=task.name,
            protocol=task.protocol,
            seed=seed,
            splits=self._groups,
        )
        self._folder = FoldFolder(folder, setup)

    @cached_property
    def tracks(self) -> list[Track]:
        """Everyone's, for any of the recipes. They are slow to make, and may not be needed."""
        return tracks_for(self._dataset, list(self._recipes.values()))

    def run(self, workers: Workers, origin: Origin) -> Comparison:
        if calls := {place: (*fold, origin) for place, fold in self._missing().items()}:
            tracks = self.tracks  # first, so that recordings which are refused leave no folder
            self._folder.begin()
            for place, (trained, people) in workers.run("Folds", _fold, tracks, calls):
                self._folder.write(place, trained, people)
        labels = dict.fromkeys([*self._recipes, *self._folder.finished()])
        return Comparison(self._task, len(self._groups), [self._entry(label) for label in labels])

    def _missing(self) -> dict[Path, tuple[Recipe, list[str]]]:
        """The folds that are still to be trained, and whom each leaves out."""
        missing = {}
        for label, recipe in self._recipes.items():
            for place, out in self._folder.places(label).items():
                if not place.exists():
                    missing[place] = recipe, out
                elif (steps := self._folder.read(place, out).card.training.steps) != recipe.steps:
                    raise InputError(
                        f"{place}: has {steps} steps, not {recipe.steps}; name a new folder"
                    )
        return missing

    def _entry(self, label: str) -> Entry:
        folds = [self._folder.read(*place) for place in self._folder.places(label).items()]
        judged = {person: own for fold in folds for person, own in fold.people.items()}
        people = {person: judged[person] for person in self._dataset.people}
        selected = [fold.card.features for fold in folds if label.startswith("fs-")]
        return Entry(label, folds[0].card.protocol, label in self._baselines, people, selected)


def _fold(
    tracks: list[Track], recipe: Recipe, out: list[str], origin: Origin
) -> tuple[Trained, dict[str, Judgement]]:
    trained = train(recipe, [track for track in tracks if track.person not in out], origin)
    with tempfile.TemporaryDirectory() as scratch:
        trained.save(Path(scratch, "model"))
        model = Model(Path(scratch, "model"))
    people = {
        person: judge(
            model, [(t.recording, t.side) for t in tracks if t.person == person and t.judged]
        )
        for person in out
    }
    return trained, people


def _baseline(name: str, task: Task, seed: int) -> Recipe:
    if task.protocol not in METHODS[name].protocols:
        task = replace(task, protocol="paper")
    return Recipe(name, task, 0, seed)


def _require_rate(dataset: Dataset) -> None:
    for _, recording, _ in dataset.entries():
        if recording.rate < 0.99 * RATE:
            raise InputError(
                f"{recording.source}: the paper protocol needs {RATE:g} Hz or more; at "
                f"{recording.rate:.0f} Hz the target's past is interpolated from its present"
            )

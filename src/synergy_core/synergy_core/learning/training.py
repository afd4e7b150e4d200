"""From a recipe and tracks to a model folder."""

import hashlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from synergy_core.files import staged
from synergy_core.learning.dataset import Dataset
from synergy_core.learning.fitting import seed_everything
from synergy_core.learning.method import Fitted, Job
from synergy_core.learning.methods import METHODS
from synergy_core.learning.recipe import Recipe
from synergy_core.learning.selection import importances
from synergy_core.learning.task import RATE, signals_of
from synergy_core.learning.tracks import Track, make_tracks
from synergy_core.runtime import card


class Origin(NamedTuple):
    """Only for the card."""

    data: str = ""
    credit: str = ""
    command: str = ""


class Trained(NamedTuple):
    card: card.Card
    network: bytes

    def noting(self, **fields: object) -> "Trained":
        """With more on its card."""
        return self._replace(card=self.card.model_copy(update=fields))

    def save(self, folder: Path) -> None:
        with staged(folder) as scratch:
            scratch.mkdir()
            (scratch / card.NETWORK_FILE).write_bytes(self.network)
            text = self.card.model_dump_json(indent=2) + "\n"
            (scratch / card.CARD_FILE).write_text(text, encoding="utf-8")


def tracks_for(dataset: Dataset, recipes: Sequence[Recipe]) -> list[Track]:
    """Both sides of every recording, with the features of all these recipes."""
    task = recipes[0].task
    signals = signals_of([f for recipe in recipes for f in recipe.candidates] + task.targets)
    return [
        track
        for person, recording, judged in dataset.entries()
        for track in make_tracks(person, recording, signals, judged)
    ]


def plan(recipe: Recipe, tracks: list[Track], on_step: Callable[[], object] = lambda: None) -> Job:
    """Select the features, from these tracks alone."""
    features, task = recipe.candidates, recipe.task
    if recipe.selection:
        ranked = importances(tracks, task, features, recipe.selection.ranker, recipe.seed)
        features = list(ranked)[: recipe.selection.top]
    if task.protocol != "deployable":
        features = features + task.targets
    seed_everything(recipe.seed)
    return Job(task, tracks, features, recipe.steps, recipe.seed, on_step)


def train(
    recipe: Recipe,
    tracks: list[Track],
    origin: Origin,
    on_step: Callable[[], object] = lambda: None,
) -> Trained:
    job = plan(recipe, tracks, on_step)
    return export(recipe.method, job, METHODS[recipe.method].fit(job), origin)


def export(method: str, job: Job, fitted: Fitted, origin: Origin) -> Trained:
    network = fitted.network.to_onnx(len(job.inputs))
    seconds = sum(
        recording.duration for recording in dict.fromkeys(t.recording for t in job.tracks)
    )
    description = card.Card(
        format_version=card.FORMAT_VERSION,
        method=method,
        protocol=job.task.protocol,
        inputs=job.inputs,
        features=job.features,
        outputs=job.task.outputs,
        rate_hz=RATE,
        horizon_s=(job.task.points - 1) / RATE,
        input_scaling=fitted.input_scaling,
        output_scaling=fitted.output_scaling,
        network_sha256=hashlib.sha256(network).hexdigest(),
        training=card.Training(
            people=list(dict.fromkeys(track.person for track in job.tracks)),
            minutes=round(seconds / 60, 2),
            seed=job.seed,
            steps=job.steps,
            **origin._asdict(),
        ),
        unseen_people=None,
    )
    return Trained(description, network)

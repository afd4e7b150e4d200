"""The folder in which an evaluation keeps each fold's model and scores, so that it can resume."""

from pathlib import Path
from typing import Literal, NamedTuple

from synergy_core.errors import InputError
from synergy_core.files import require_new_folder, staged, write_text
from synergy_core.learning.dataset import EVALUATION_FILE
from synergy_core.learning.scoring import Judgement
from synergy_core.learning.training import Trained
from synergy_core.runtime.card import NETWORK_FILE, Card, read_card
from synergy_core.schema import Schema
from synergy_core.stored import read_stored

_SCORES_FILE = "scores.json"


class Setup(Schema):
    """What all the folds in a folder have in common."""

    format: Literal["synergy-evaluation"] = "synergy-evaluation"
    format_version: int = 1
    purpose: str = "comparison"
    recordings: str
    """Their digest."""
    task: str
    protocol: str
    seed: int
    splits: list[list[str]]


class _Scores(Schema):
    format: Literal["synergy-fold"] = "synergy-fold"
    format_version: int = 1
    network_sha256: str
    people: dict[str, Judgement]


class Fold(NamedTuple):
    card: Card
    people: dict[str, Judgement]
    """Those who were left out."""


class FoldFolder:
    def __init__(self, folder: Path, setup: Setup) -> None:
        """Refuses a folder that holds anything but folds of this `setup`. Writes nothing yet."""
        self._folder, self._setup, self._file = folder, setup, folder / EVALUATION_FILE
        self._known: dict[Path, Fold] = {}
        if not self._file.is_file():
            require_new_folder(folder)
            return
        stored = read_stored(self._file, Setup, "an evaluation", "name another folder")
        if changed := [name for name, value in setup if getattr(stored, name) != value]:
            raise InputError(
                f"{folder}: its folds differ from this evaluation in their {changed[0]}; "
                "name a new folder"
            )

    def places(self, label: str) -> dict[Path, list[str]]:
        """Where each fold of a method belongs, and whom it leaves out."""
        splits = enumerate(self._setup.splits, start=1)
        return {self._folder / "folds" / label / str(number): out for number, out in splits}

    def finished(self) -> list[str]:
        """The labels of the methods that have all their folds."""
        labels = sorted(path.name for path in self._folder.glob("folds/*"))
        return [label for label in labels if all(map(Path.exists, self.places(label)))]

    def read(self, place: Path, out: list[str]) -> Fold:
        if place not in self._known:
            self._known[place] = _read(place, out)
        return self._known[place]

    def begin(self) -> None:
        write_text(self._file, self._setup.model_dump_json(indent=2) + "\n")

    def write(self, place: Path, trained: Trained, people: dict[str, Judgement]) -> None:
        if place.exists():  # another command on this folder was quicker
            return
        scores = _Scores(network_sha256=trained.card.network_sha256, people=people)
        with staged(place) as scratch:
            trained.save(scratch)
            write_text(scratch / _SCORES_FILE, scores.model_dump_json())


def _read(place: Path, out: list[str]) -> Fold:
    advice = "delete that fold's folder, and it is done again"
    try:
        card = read_card(place)
        scores = read_stored(place / _SCORES_FILE, _Scores, "a fold", "it is damaged")
    except InputError as error:
        raise InputError(f"{error}; {advice}") from None
    sound = scores.network_sha256 == card.network_sha256 and (place / NETWORK_FILE).is_file()
    if not (sound and list(scores.people) == out and place.parent.name.startswith(card.method)):
        raise InputError(f"{place}: its files are missing, or another fold's; {advice}")
    return Fold(card, scores.people)

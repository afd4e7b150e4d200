"""The signals that Zhang et al. (2023) train and test on: sinusoids, and hip angles of walks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from synergy_core.body import Array
from synergy_core.errors import InputError
from synergy_core.learning.dataset import Dataset
from synergy_core.learning.methods.ctrnn import Modules
from synergy_core.recordings import Recording

_PAPER_MAE = {"S2S-GACTRNN": 0.33, "CTRNN": 0.36, "LSTM": 0.39, "RNN": 0.54}  # degrees


class Shape(NamedTuple):
    rate: float
    window: int
    points: int
    modules: Modules


SINES = Shape(20, 25, 3, Modules((6, 6, 6, 6), (1, 5, 25, 125)))
_WALKS = Shape(100, 100, 10, Modules())


@dataclass(frozen=True)
class Study:
    """Train on one set of signals and on three, and forecast the tested ones."""

    name: str
    shape: Shape
    one: list[Array]
    three: list[Array]
    tested: dict[str, list[Array]]
    noises: Sequence[float]
    paper: Mapping[str, float]
    claim: str


def sine(periods: Sequence[float], seconds: float | None, random: np.random.Generator) -> Array:
    """Equation 6, for so many seconds or else five cycles of each period."""
    parts = [np.arange(round((seconds or 5 * p) * SINES.rate)) / SINES.rate / p for p in periods]
    cycles = np.concatenate(parts)
    return np.asarray(2 * np.sin(2 * np.pi * cycles) + random.normal(0, 0.1, len(cycles)))


def of_sinusoids(random: np.random.Generator) -> Study:
    three = [sine([period], 60, random) for period in (1.7, 1.8, 1.9)]
    groups = {"1.2-1.6 s": range(12, 17), "1.7-1.9 s": range(17, 20), "2.0-2.4 s": range(20, 25)}
    tested = {name: [sine(np.array(g) / 10, None, random)] for name, g in groups.items()}
    claim = (
        "Trained on periods of 1.7, 1.8 and 1.9 s, or on 1.8 s alone. The noise alone is an error "
        "of 0.080. The paper finds that three sets beat one, and that other periods are harder."
    )
    return Study("Sinusoids", SINES, three[1:2], three, tested, (0.1, 0.3), {}, claim)


def of_walks(dataset: Dataset) -> Study:
    walks = [walk for _, walk, _ in dataset.entries() if walk.duration > 1.5]
    walks = [walk for walk in walks if _speed(walk, located=False) > 0.1]  # not standing
    if len(walks) < 6:
        raise InputError(f"{dataset.source}: three speeds take six walks of 1.5 s or more")
    located = all("pelvis" in walk.positions for walk in walks)
    walks.sort(key=partial(_speed, located=located))
    sets = {
        name: [walks[i] for i in part]
        for name, part in zip(
            ("Slow", "Normal", "Fast"), np.array_split(range(len(walks)), 3), strict=True
        )
    }

    def hips(recordings: list[Recording]) -> list[Array]:
        return [
            np.degrees(walk.angles_at(walk.ticks(_WALKS.rate), [hip]))[:, 0]
            for walk in recordings
            for hip in ("left_hip", "right_hip")
            if not walk.missing([hip])
        ]

    one, three = hips(sets["Normal"][::2]), [s for own in sets.values() for s in hips(own[::2])]
    tested = {name: hips(own[1::2]) for name, own in sets.items()}
    speeds = ", ".join(f"{np.mean([_speed(w, located) for w in own]):.2f}" for own in sets.values())
    claim = (
        f"In degrees, at {speeds} {'m/s' if located else 'rad/s of the thighs'}. One set is the "
        "normal speed. The paper finds that three sets lower the error by 25 to 28%."
    )
    return Study("Walks", _WALKS, one, three, tested, (0.5, 1.0), _PAPER_MAE, claim)


def _speed(walk: Recording, located: bool) -> float:
    """Of the pelvis over the ground, or else of the thighs' swing."""
    thighs = [name for name in ("left_thigh", "right_thigh") if name in walk.orientations]
    path = walk.positions["pelvis"][:, :2] if located else walk.angles(thighs)
    return float(np.linalg.norm(np.diff(path, axis=0), axis=1).sum() / walk.duration)

"""Fitting a trained model to one wearer."""

from collections.abc import Callable, Sequence
from pathlib import Path

import onnx
import torch
from onnx.numpy_helper import to_array

from synergy_core.body import SIDES, Side, other
from synergy_core.errors import InputError
from synergy_core.learning.examples import Examples, Variety
from synergy_core.learning.fitting import seed_everything
from synergy_core.learning.method import Fitted, Job
from synergy_core.learning.methods import ensemble
from synergy_core.learning.methods.ensemble_network import MEMBERS, Ensemble
from synergy_core.learning.task import Task, signals_of
from synergy_core.learning.tracks import Track, make_tracks
from synergy_core.learning.training import Origin, Trained, export
from synergy_core.learning.walks import mirrored, walking
from synergy_core.recordings import Recording
from synergy_core.runtime.card import NETWORK_FILE, Personalising, input_signals
from synergy_core.runtime.model import Model

STEPS = 200
LEARNING_RATE = 1e-3
WIDENING = 1.8  # the error on the wearer's other walks, over that on the few trained on
# The wearer's own style and zeros are what is to be learned.
VARIETY = Variety(restyled=0, offset=0.5, noise=0.07, misalignment=0.5, straightened=0, pace=0.5)


def personalise(
    base: Path,
    recordings: Sequence[Recording],
    side: Side | None,
    mirror: bool,
    origin: Origin,
    steps: int = STEPS,
    seed: int = 0,
    on_step: Callable[[], object] = lambda: None,
) -> Trained:
    """For one `side`, or both. With `mirror`, the assisted leg's own movement is not used."""
    card = Model(base).card
    if card.method != "ensemble":
        raise InputError(f"{base}: only an ensemble can be personalised, and this is {card.method}")
    if card.personalised:
        raise InputError(f"{base}: personalised already; start from the model that it came from")
    task = Task("interlimb" if "hip" in card.outputs else "intralimb")
    tracks = _tracks(recordings, task, card.features, side, mirror)

    seed_everything(seed)
    job = Job(task, tracks, card.features, steps, seed, on_step)
    network = _read_network(base, len(card.inputs), len(card.outputs))
    fitted = Fitted(network, card.input_scaling, card.output_scaling)
    examples = Examples(tracks, task, VARIETY, seed)
    taught = torch.ones(MEMBERS, len(tracks), dtype=torch.bool)
    ensemble.descend(network, fitted, examples, taught, job, LEARNING_RATE)
    network.widening *= WIDENING
    ensemble.learn_clusters(network, fitted, examples, 6, seed)
    how = Personalising(base=card.training, side=side, mirrored=mirror)
    return export(card.method, job, fitted, origin).noting(personalised=how)


def _tracks(
    recordings: Sequence[Recording],
    task: Task,
    features: list[str],
    side: Side | None,
    mirror: bool,
) -> list[Track]:
    if not mirror:
        walks = [walk for recording in recordings for walk in walking(recording, None)]
    elif side:
        sound = [walk for recording in recordings for walk in walking(recording, other(side))]
        walks = [own for walk in sound if (own := mirrored(walk, side))]
    else:
        raise InputError("--mirror needs --side, to know which leg is assisted")
    if not walks:
        raise InputError(f"{recordings[0].source}: the wearer does not walk for a whole stride")
    sides, signals = [side] if side else SIDES, signals_of(features + task.targets)
    tracks = []
    for walk in walks:
        if all(walk.missing(input_signals(task.targets, leg)) for leg in sides):
            raise InputError(
                f"{walk.source}: the assisted leg's {' and '.join(task.outputs)} are not in "
                "this recording; --mirror takes the sound leg's in their place"
            )
        tracks += make_tracks("wearer", walk, signals, sides=sides)
    return tracks


def _read_network(folder: Path, inputs: int, joints: int) -> Ensemble:
    network = Ensemble(inputs, joints)
    stored = {t.name: to_array(t) for t in onnx.load(folder / NETWORK_FILE).graph.initializer}
    try:
        weights = {name: torch.tensor(stored[name]) for name in network.state_dict()}
        network.to_distances, network.margins = weights["to_distances"], weights["margins"]
        network.load_state_dict(weights)
    except (KeyError, RuntimeError):
        raise InputError(f"{folder}: its network is not an ensemble that Synergy trained") from None
    return network

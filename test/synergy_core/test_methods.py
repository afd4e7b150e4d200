"""The contract that every method keeps."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

pytest.importorskip("torch", reason="the train extra is not installed")

import torch

from synergy_core.errors import InputError
from synergy_core.learning.dataset import Dataset
from synergy_core.learning.experiment import Experiment
from synergy_core.learning.methods import METHODS
from synergy_core.learning.recipe import recipes
from synergy_core.learning.scaling import scaled
from synergy_core.learning.task import features_of
from synergy_core.learning.tracks import make_tracks
from synergy_core.learning.training import Origin, export, plan, tracks_for
from synergy_core.runtime.card import input_signals
from synergy_core.runtime.model import Model
from synergy_core.runtime.offline import predict, stream_features
from walk_maker import person

WALK = person(0, seconds=1.6)
DATA = Dataset("", {"a": [person(1, seconds=2)]}, {})
# Every CI run has each method once, and each other task and protocol for some.
QUICK = {("ensemble", "intralimb"), ("fs-rnn", "paper"), ("gactrnn", "forecast")}


def cases():
    for name, method in METHODS.items():
        for protocol in method.protocols:
            for task in ("interlimb", "intralimb"):
                first = (task, protocol) == ("interlimb", method.protocols[0])
                quick = first or (name, task if task == "intralimb" else protocol) in QUICK
                marks = [] if quick else [pytest.mark.slow]
                yield pytest.param(
                    (name, task, protocol), id=f"{name}-{task}-{protocol}", marks=marks
                )


def scrambled(segments, rows=slice(None)):
    orientations = {name: values.copy() for name, values in WALK.orientations.items()}
    for name in segments:
        turned = Rotation.from_rotvec(np.random.default_rng(0).normal(0, 0.2, (len(WALK.time), 3)))
        orientations[name][rows] = (turned * Rotation.from_quat(orientations[name])).as_quat()[rows]
    return replace(WALK, orientations=orientations)


def streamed(model, recording):
    state, predictions = model.initial_state(), []
    for _, features in stream_features(recording, input_signals(model.card.inputs, "left"), 60):
        prediction, state = model.step(features, state)
        predictions.append(prediction)
    return predictions


def angles(model, recording):
    return np.array([prediction.angles for prediction in streamed(model, recording)])


@pytest.mark.parametrize("case", list(cases()))
def test_the_contract(case, tmp_path):
    name, task, protocol = case
    (recipe,) = recipes(Experiment(methods=[name], task=task, protocol=protocol, steps=2))
    job = plan(recipe, tracks_for(DATA, [recipe]))
    fitted = METHODS[name].fit(job)
    export(name, job, fitted, Origin()).save(tmp_path / "model")
    model = Model(tmp_path / "model")
    card, predictions = model.card, streamed(model, WALK)
    before = np.array([prediction.angles for prediction in predictions])

    # ONNX, a tick at a time, equals PyTorch on the whole walk at once.
    (track,) = make_tracks("", WALK, card.inputs, sides=["left"])
    features = torch.tensor(scaled(track.values(features_of(card.inputs)), card.input_scaling))
    with torch.no_grad():
        _, batch, *spread = fitted.network(
            features.float(), torch.zeros(fitted.network.state_shape)
        )
    np.testing.assert_allclose(scaled(before, card.output_scaling), batch, atol=2e-4)
    for expected in spread:
        widths = np.array([prediction.uncertainty for prediction in predictions])
        np.testing.assert_allclose(widths / card.output_scaling.deviation, expected, atol=2e-3)

    # Causal: a change shows from its own tick on, and never earlier.
    after = angles(model, scrambled(WALK.orientations, slice(60, None)))
    np.testing.assert_array_equal(after[:60], before[:60])
    assert np.abs(after[60:62] - before[60:62]).max() > 0

    moved = ["left_shank", "left_foot"] + ["left_thigh"] * (task == "interlimb")
    if protocol == "deployable":  # blind to its target
        np.testing.assert_array_equal(angles(model, scrambled(moved)), before)
    if protocol == "paper":  # it sees the target's past, but never the sample that it predicts
        after = angles(model, scrambled(moved, slice(60, None)))
        np.testing.assert_array_equal(after[:61], before[:61])
        assert np.abs(after[61] - before[61]).max() > 0
        with pytest.raises(InputError, match="synergy evaluate"):
            predict(WALK, model, "left")
    else:
        assert np.isfinite(predict(WALK, model, "right", ahead=0.1)[1]).all()

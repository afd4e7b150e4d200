import shutil

import numpy as np
import pytest

pytest.importorskip("torch", reason="the train extra is not installed")

import torch

from support import GAIT, MODEL, needs_data
from synergy_core.errors import InputError
from synergy_core.learning import fitting
from synergy_core.learning.comparison import Comparison, Entry
from synergy_core.learning.dataset import Dataset, load_dataset
from synergy_core.learning.evaluation import evaluate
from synergy_core.learning.examples import Examples, Variety
from synergy_core.learning.experiment import Experiment
from synergy_core.learning.personalising import personalise
from synergy_core.learning.recipe import recipes
from synergy_core.learning.scoring import Judgement, Score, Trace, judge
from synergy_core.learning.selection import RANKERS, importances
from synergy_core.learning.task import Task
from synergy_core.learning.tracks import make_tracks
from synergy_core.learning.training import Origin, tracks_for, train
from synergy_core.learning.walks import mirrored
from synergy_core.learning.workers import Workers
from synergy_core.recordings import Recording
from synergy_core.runtime.model import Model
from synergy_core.runtime.offline import predict, predict_with_uncertainty, stream_features
from walk_maker import person


def people(**numbers):
    return {name: [person(number, seconds=2)] for name, number in numbers.items()}


def compare(dataset, folder, *methods, workers=None, **settings):
    chosen = recipes(Experiment(methods=list(methods), **settings))
    return evaluate(dataset, chosen, folder, None, workers or Workers(), Origin())


def knee_error(folder, walk):
    return judge(Model(folder), [(walk, "left")]).joints["knee"].rmse


@pytest.mark.parametrize("method", ["ensemble", "lstm-2022"])
def test_training_learns(tmp_path, method):
    (recipe,) = recipes(Experiment(methods=[method], steps=100))
    tracks = tracks_for(Dataset("", people(a=0, b=2), {}), [recipe])
    train(recipe, tracks, Origin()).save(tmp_path / "model")
    unseen = person(1)
    assert (
        knee_error(tmp_path / "model", unseen)
        < 0.4 * np.degrees(unseen.angles(["left_knee"])).std()
    )


def test_training_stops_early_and_keeps_the_weights_that_validated_best():
    # The validated end of the series wants the opposite of the rest, so each step does harm.
    targets = np.where(np.arange(100) < 85, 1.0, -1.0)[:, None, None]
    network, steps = torch.nn.Linear(1, 1, bias=False), []
    torch.nn.init.zeros_(network.weight)
    windows = fitting.Windows([fitting.Series(np.ones((100, 1)), targets)], 1)
    fitting.fit(network, windows, fitting.Plan(), 200, lambda: steps.append(network.weight.item()))
    assert len(steps) < 150
    assert network.weight.item() == steps[19] < steps[-1]


def test_training_features_are_the_live_ones(walk):
    tracks = make_tracks("a", walk, ["pelvis"])
    features = Examples(tracks, Task(), Variety(0.7, 2, 0.2), seed=0).batch(1).features[0]
    segments = ["pelvis", "right_thigh", "right_shank"]
    pitches = dict(zip(segments, features[:, :3].T, strict=True))
    recording = Recording.from_pitches("", np.arange(len(features)) / 60, pitches)
    live = [
        [*f.angles, *f.rates, *f.accelerations] for _, f in stream_features(recording, segments, 60)
    ]
    np.testing.assert_allclose(live, features, atol=1e-4)


@pytest.mark.parametrize("ranker", RANKERS)
def test_each_ranker_finds_the_feature_that_tells(ranker):
    (track,) = make_tracks("a", person(0), ["assisted_knee", "pelvis"], sides=["left"])
    track.columns["noise"] = np.random.default_rng(0).normal(size=len(track.times))
    ranked = importances(
        [track], Task("intralimb"), ["noise", "assisted_knee", "pelvis"], ranker, 0
    )
    assert next(iter(ranked)) == "assisted_knee"
    assert ranked["noise"] < 0.2 * ranked["assisted_knee"]


def test_the_person_left_out_has_no_effect_on_their_fold(tmp_path):
    def cards(number):
        dataset = Dataset("", people(a=number, b=1), people(a=number + 2))
        compare(dataset, tmp_path / str(number), "ensemble", "fs-rnn", steps=2, ranker="pearson")
        folds = sorted((tmp_path / str(number)).glob("folds/*/*"))
        return {(fold.parent.name, fold.name): Model(fold).card for fold in folds}

    first, second = cards(0), cards(4)
    assert len(first) == 8
    for (method, fold), card in first.items():
        # A card holds the weights' digest, the selected features and the normalisation.
        assert (card == second[method, fold]) == (fold == "1"), method
        assert card.training.people == {"1": ["b"], "2": ["a"]}[fold]


def test_an_interrupted_evaluation_keeps_its_folds_and_other_data_is_refused(tmp_path):
    dataset, counts = Dataset("", people(a=0, b=1), {}), []

    def interrupting(results, title, total):
        counts.append(total)
        for done, result in enumerate(results):
            if done == 4:
                raise KeyboardInterrupt
            yield result

    with pytest.raises(KeyboardInterrupt):
        compare(dataset, tmp_path / "cut", "blue", workers=Workers(progress=interrupting))
    resumed = compare(dataset, tmp_path / "cut", "blue", workers=Workers(progress=interrupting))
    assert counts == [6, 2]
    assert resumed == compare(dataset, tmp_path / "whole", "blue")
    added = compare(dataset, tmp_path / "cut", "pca")
    assert added["blue"] == resumed["blue"]
    shutil.copy(tmp_path / "cut/folds/ridge/1/scores.json", tmp_path / "cut/folds/pca/1")
    with pytest.raises(InputError, match="pca/1: its files are missing, or another fold's"):
        compare(dataset, tmp_path / "cut", "pca")
    with pytest.raises(InputError, match="differ from this evaluation in their recordings"):
        compare(Dataset("", people(a=0, b=2), {}), tmp_path / "cut", "blue")


@pytest.mark.slow
def test_a_dask_cluster_gives_what_one_process_gives(tmp_path):
    distributed = pytest.importorskip("distributed")
    dataset = Dataset("", people(a=0, b=1, c=2), {})
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        workers = Workers(scheduler=cluster.scheduler_address)
        spread = compare(dataset, tmp_path / "dask", "lstm-2022", workers=workers, steps=5)
        assert cluster.scheduler.n_tasks >= 9
    assert spread == compare(dataset, tmp_path / "here", "lstm-2022", steps=5)
    assert spread == compare(dataset, tmp_path / "two", "lstm-2022", workers=Workers(2), steps=5)


def test_paired_tests_compare_each_method_with_the_best_of_its_protocol():
    def entry(method, errors, protocol="deployable"):
        scores = [Score(rmse=error, mae=0, r=0, r2=0, nrmse=0) for error in errors]
        trace = Trace(time=[], true=[], predicted=[])
        judged = {str(i): Judgement(joints={"knee": s}, trace=trace) for i, s in enumerate(scores)}
        return Entry(method, protocol, False, judged, [])

    entries = [
        entry("worse", [2, 7, 12]),
        entry("best", [1, 5, 9]),
        entry("line", [0, 0, 0], "paper"),
    ]
    comparison = Comparison(Task("intralimb"), 3, entries)
    # Differences 1, 2, 3 give t = 2 sqrt(3) on 2 degrees of freedom, and 2 of 8 orders of signs.
    assert comparison.tests == {("worse", "knee"): pytest.approx((1 - (12 / 14) ** 0.5, 0.25))}
    assert [entry.method for entry in comparison.ranked] == ["best", "worse", "line"]


def test_personalising_learns_a_wearers_own_knee_for_one_side_and_never_their_sitting(tmp_path):
    seen, unseen = person(0, seconds=9, left_knee_deg=10), person(1, left_knee_deg=10)
    segments, seated = list(seen.orientations), np.clip(seen.time - 5, 0, 1)
    pitches = {
        name: (1 - seated) * pitch + seated * 1.45 * name.endswith("thigh")
        for name, pitch in zip(segments, seen.angles(segments).T, strict=True)
    }
    seen = Recording.from_pitches("wearer", seen.time, pitches)
    personalise(MODEL, [seen], "left", False, Origin(), steps=60).save(tmp_path / "own")
    own = Model(tmp_path / "own")
    assert knee_error(tmp_path / "own", unseen) < 0.5 * knee_error(MODEL, unseen)
    assert judge(own, [(unseen, "left")]).joints["knee"].coverage > 0.85
    assert np.degrees(predict_with_uncertainty(seen, own, "left")[2][seated == 1]).min() > 40
    with pytest.raises(InputError, match="personalised for the left leg"):
        predict(unseen, own, "right")
    with pytest.raises(InputError, match="wearer: the wearer does not walk"):
        personalise(MODEL, [seen.part(slice(400, None))], "left", False, Origin())


def test_the_paper_protocol_refuses_a_rate_at_which_the_past_would_hold_the_present(tmp_path):
    slow = {name: [walk.part(slice(None, None, 2))] for name, (walk,) in people(a=0, b=1).items()}
    with pytest.raises(InputError, match="needs 60 Hz or more; at 30 Hz"):
        compare(Dataset("", slow, {}), tmp_path, "rnn", protocol="paper")


def test_mirroring_takes_the_sound_leg_half_a_stride_away_and_needs_nothing_of_the_other():
    time = np.arange(241) / 60
    swing = np.sin(2 * np.pi * time / 1.2)
    pitches = {"pelvis": 0 * time, "right_thigh": 0.4 * swing, "right_shank": 0.1 * swing - 0.5}
    limping = Recording.from_pitches("limping", time, pitches)
    expected = np.column_stack([-0.4 * swing, 0.5 - 0.3 * swing])
    actual = mirrored(limping, "left").angles(["left_hip", "left_knee"])
    np.testing.assert_allclose(actual, expected, atol=1e-6)
    with pytest.raises(InputError, match=r"limping: the assisted leg's .* --mirror takes"):
        personalise(MODEL, [limping], "left", False, Origin())
    standing = Recording.from_pitches("", time, dict.fromkeys(pitches, 0 * time))
    assert mirrored(standing, "left") is None


@needs_data
@pytest.mark.slow
def test_the_shipped_cards_ridge_baseline_can_be_recomputed(model, tmp_path):
    dataset = load_dataset(GAIT / "cmu-bvh", [GAIT / "cmu-amc"], "walk,climb", ["07,08", "02,14"])
    recomputed = compare(dataset, tmp_path / "folds", "ridge").accuracy("ridge")
    card = model.card.unseen_people
    assert recomputed.model == pytest.approx(card.baselines["ridge (baseline)"], abs=0.02)
    assert list(card.people) == list(dataset.people)
    assert card.model["hip"] < min(recomputed.model["hip"], 5.88)
    assert card.model["knee"] < min(recomputed.model["knee"], 11.26)

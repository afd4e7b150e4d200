"""The attention Bi-LSTM's experiment: resultant accelerations of the ankle and hip."""

from functools import partial
from typing import NamedTuple

import numpy as np
import torch
from scipy.ndimage import uniform_filter1d
from scipy.signal import welch

from synergy_core.body import SIDES, Array
from synergy_core.learning.dataset import split_people
from synergy_core.learning.fitting import Plan, Series, Windows, fit, seed_everything
from synergy_core.learning.methods import branched
from synergy_core.learning.reproduce.result import Plot, Reproduction, Setting
from synergy_core.learning.reproduce.virtual_imus import RATE, signals
from synergy_core.learning.scaling import scaled, scaling
from synergy_core.learning.scoring import errors
from synergy_core.sections import Cell, Section

STEPS = 800
TESTED = 3  # people
TARGETS = "ankle", "hip"
BOUNDARY = 6.0  # Hz; the paper takes what is above this for noise

_NETWORKS: dict[str, tuple[branched.Maker, int]] = {
    **branched.NETWORKS,
    "attention, one way": (partial(branched.AttentionLSTM, both_ways=False), 25),
    "Bi-LSTM, no attention": (partial(branched.AttentionLSTM, attend=False), 25),
    "unbranched, larger": (partial(branched.StackedLSTM, size=147, branched=False), 15),
}
# Parameters, and NRMSE in percent at the ankle and hip, where the paper's text has them.
_PAPER = {
    "attention-bilstm": (132_292, 9.06, 7.64),
    "branched-lstm": (308_362, None, None),
    "Bi-LSTM, no attention": (None, 14.81, 12.09),
}
_UNIT = 9.81  # the networks give multiples of g, since MAPE needs a target that is not centred
_SEGMENT = 64  # samples in each spectrum


class _Data(NamedTuple):
    training: list[Series]
    testing: list[Series]


def reproduce(setting: Setting) -> Reproduction:
    people, seed = setting.recordings.people, setting.experiment.seed
    split_people(setting.recordings, None)
    shuffled = np.random.default_rng(seed).permutation(list(people)).tolist()
    tested = sorted(shuffled[: min(TESTED, len(people) // 2)])
    data = _Data([], [])
    for person, walks in people.items():
        for inputs, targets in (signals(walk, side) for walk in walks for side in SIDES):
            following = uniform_filter1d(targets, 5, axis=0)[1:, None] / _UNIT
            data[person in tested].append(Series(inputs[:-1], following))
    units = scaling(np.vstack([series.inputs for series in data.training]))
    data = _Data(*([s._replace(inputs=scaled(s.inputs, units)) for s in part] for part in data))

    steps = setting.experiment.steps or STEPS
    calls = {name: (name, steps, seed) for name in _NETWORKS}
    results = dict(setting.workers.run("Networks", _train, data, calls))
    skipped = branched.ATTENTION_WINDOW
    curves = {"measured": [_UNIT * series.targets[skipped:, 0] for series in data.testing]}
    curves |= {name: [walk[skipped:] for walk in results[name][1]] for name in _NETWORKS}
    level = _UNIT * np.vstack([series.targets[:, 0] for series in data.training]).mean(axis=0)
    curves["the training mean (baseline)"] = [0 * walk + level for walk in curves["measured"]]

    sections = [_errors(curves, i) for i in range(2)]
    sizes: list[list[Cell]] = [[n, results[n][0], _PAPER.get(n, [None])[0]] for n in _NETWORKS]
    sections.append(Section("Parameters", ["Network", "Ours", "Paper's"], sizes))
    spectra, plots = _spectra({name: curves[name] for name in ("measured", *branched.NETWORKS)})
    differences = [
        f"Its data is 209 minutes of 21 people, on stairs and ramps too; {setting.ours()}.",
        "Our IMUs are virtual: worked out from the recorded movement, with a smoothing that "
        "looks 40 ms ahead. Both hips' sensors are on one rigid pelvis, which makes the hip easy.",
        f"Tested on {', '.join(tested)}, who are not trained on. Both sides are used.",
        "The paper's layer sizes and most of its errors are only in pictures, which we lack.",
    ]
    title = "A branched Bi-LSTM with attention"
    return Reproduction(title, differences, [*sections, spectra], {"Spectra": plots})


def _train(data: _Data, name: str, steps: int, seed: int) -> tuple[int, list[Array]]:
    """The number of parameters, and the prediction for each tested walk."""
    seed_everything(seed)
    make, length = _NETWORKS[name]
    network = make(data.training[0].inputs.shape[1], 1, len(TARGETS))
    fit(network, Windows(data.training, length), Plan(loss=branched.percentage), steps)
    predictions = []
    with torch.no_grad():
        for series in data.testing:
            windows, parts = Windows([series], length), torch.arange(len(series.inputs))
            points = torch.cat([network(windows[part][0]) for part in torch.split(parts, 512)])
            predictions.append(_UNIT * points[:, 0].double().numpy())
    return sum(weights.numel() for weights in network.parameters()), predictions


def _errors(curves: dict[str, list[Array]], i: int) -> Section:
    (_, true), *predictions = ((name, np.vstack(walks)[:, i]) for name, walks in curves.items())
    rows: list[list[Cell]] = []
    for name, predicted in predictions:
        figures, paper = errors(true, predicted), _PAPER.get(name, [None] * 3)[1 + i]
        mape = float(100 * np.mean(abs(predicted - true) / true))
        nrmse = 100 * figures["nrmse"] if "nrmse" in figures else None
        rows.append([name, nrmse, paper, figures["mae"], mape])
    header = ["Network", "NRMSE %", "Paper's", "MAE m/s²", "MAPE %"]
    return Section(f"Resultant acceleration of the {TARGETS[i]}", header, rows)


def _spectra(curves: dict[str, list[Array]]) -> tuple[Section, list[Plot]]:
    frequencies = np.fft.rfftfreq(_SEGMENT, 1 / RATE)[1:].astype(float)
    power = {
        name: np.mean(
            [welch(walk, RATE, nperseg=_SEGMENT, axis=0)[1][1:] for walk in walks], axis=0
        )
        for name, walks in curves.items()
    }
    high = frequencies > BOUNDARY
    rows = [[name, *(100 * p[high].sum(0) / p.sum(0)).tolist()] for name, p in power.items()]
    note = "The paper finds less above 6 Hz with attention than in the branched baseline."
    plots = [
        Plot(
            frequencies, {n: p[:, i] for n, p in power.items()}, "Hz", f"Power, {target}", log=True
        )
        for i, target in enumerate(TARGETS)
    ]
    return Section("Power above 6 Hz, in percent", ["Signal", "Ankle", "Hip"], rows, note), plots

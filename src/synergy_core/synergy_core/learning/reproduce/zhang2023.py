"""The experiments of Zhang et al. (2023): on sinusoids, and on the hip angle of real walks."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import torch
from torch import nn

from synergy_core.body import Array
from synergy_core.learning.fitting import seed_everything
from synergy_core.learning.methods.ctrnn import CTRNN, GACTRNN, Modules
from synergy_core.learning.methods.zhang2023 import Layer, Seq2Seq, Single
from synergy_core.learning.reproduce import forecaster
from synergy_core.learning.reproduce.forecaster import Forecaster, proactive, reactive
from synergy_core.learning.reproduce.result import Plot, Reproduction, Setting
from synergy_core.learning.reproduce.zhang2023_studies import (
    SINES,
    Shape,
    Study,
    of_sinusoids,
    of_walks,
    sine,
)
from synergy_core.sections import Cell, Section

STEPS = 1200
OURS, NARROW = "S2S-GACTRNN", "S2S-GACTRNN, one set"

_NETWORKS: dict[str, tuple[type[Single], Layer]] = {
    OURS: (Seq2Seq, GACTRNN),
    NARROW: (Seq2Seq, GACTRNN),
    "GACTRNN, no seq2seq": (Single, GACTRNN),
    "CTRNN": (Seq2Seq, CTRNN),
    "LSTM": (Seq2Seq, lambda inputs, modules: nn.LSTM(inputs, modules.size, batch_first=True)),
    "RNN": (Seq2Seq, lambda inputs, modules: nn.RNN(inputs, modules.size, batch_first=True)),
}
_LEARNING = SINES._replace(modules=Modules((6, 6, 6, 6), (1, 3, 9, 27)))


def reproduce(setting: Setting) -> Reproduction:
    steps, seed = setting.experiment.steps or STEPS, setting.experiment.seed
    random = np.random.default_rng(seed)
    studies = [of_sinusoids(random)] + ([of_walks(setting.dataset)] if setting.dataset else [])
    periods = [1.0, 1.5, 2.0, 2.5]
    calls = {("learning", OURS): (OURS, _LEARNING, [sine([p], 60, random) for p in periods], seed)}
    for study in studies:
        for name in _NETWORKS:
            signals = study.one if name == NARROW else study.three
            calls[study.name, name] = name, study.shape, signals, seed
    trained = dict(setting.workers.run("Networks", _train, steps, calls))

    section, drawn = _learning(trained["learning", OURS], periods, random)
    sections, plots = [section], {"Sinusoids in the proactive loop": drawn}
    for study in studies:
        networks = {name: trained[study.name, name] for name in _NETWORKS}
        sections += [_generalising(study, networks), _disturbed(study, networks[OURS], random)]
        plots[f"{study.name}: learned timescales"] = _timescales(study, networks[OURS])
    differences = [
        "The sinusoids are synthetic, as in the paper. Its errors on them are only in pictures.",
        f"Each network trains for at most {steps} steps, from one seed.",
    ]
    if setting.dataset:
        differences.append(
            f"Its walks are minutes of one person at each treadmill speed; {setting.ours()}. Our "
            "sets are the slowest, middle and fastest third of the walks, and every other walk is "
            "tested. So, as in the paper, the tested people are also trained on."
        )
    else:
        differences.append("The experiments on walks were left out: name a folder of recordings.")
    return Reproduction("Zhang et al. (2023): S2S-GACTRNN", differences, sections, plots)


def _train(steps: int, name: str, shape: Shape, signals: list[Array], seed: int) -> Forecaster:
    seed_everything(seed)
    kind, layer = _NETWORKS[name]
    return forecaster.fit(kind(layer, shape.modules, shape.points), signals, shape.window, steps)


def _learning(
    network: Forecaster, periods: list[float], random: np.random.Generator
) -> tuple[Section, list[Plot]]:
    rows: list[list[Cell]] = []
    plots, window, rate = [], SINES.window, SINES.rate
    for period in periods:
        signal = sine([period], 11.25, random)
        made = proactive(network, signal[:window], len(signal) - window)
        spectrum = abs(np.fft.rfft((made - made.mean()) * np.hanning(len(made)), 4096))
        made_period = 4096 / rate / max(int(spectrum.argmax()), 1)
        rows.append([period, made_period, float(made.std() * 2**0.5)])
        lines = {"signal": signal[window:], "made by the network": made}
        plots.append(Plot(np.arange(len(made)) / rate, lines, "Time (s)", f"Period {period} s"))
    note = "Ten seconds, from 25 samples of amplitude 2. The paper finds each period reproduced."
    header = ["Period (s)", "Period made", "Amplitude made"]
    return Section("Sinusoids in the proactive loop", header, rows, note), plots


def _mae(follow: Callable[[Array], Array], signals: list[Array], window: int) -> float:
    return float(np.nanmean(np.concatenate([abs(follow(s) - s[window:]) for s in signals])))


def _generalising(study: Study, networks: Mapping[str, Forecaster]) -> Section:
    rate, window, points, _ = study.shape
    loop = partial(reactive, window=window, points=points)
    ways: dict[str, Callable[[Array], Array]] = {
        n: partial(loop, net) for n, net in networks.items()
    }
    ways[f"{OURS}, online splice"] = partial(loop, networks[OURS], delay=points // 2)
    ways["oscillators (baseline)"] = forecaster.oscillating(study.three, rate, window, points)
    ways["straight line (baseline)"] = partial(loop, forecaster.straight_line(points))
    rows: list[list[Cell]] = []
    for name, follow in ways.items():
        errors = [_mae(follow, signals, window) for signals in study.tested.values()]
        rows.append(
            [name, *errors, float(np.mean(errors)), *[study.paper.get(name)] * bool(study.paper)]
        )
    header = ["Network", *study.tested, "Mean", *["Paper's"] * bool(study.paper)]
    return Section(f"{study.name} in the reactive loop: MAE", header, rows, study.claim)


def _disturbed(study: Study, network: Forecaster, random: np.random.Generator) -> Section:
    rate, window, points, _ = study.shape
    every = round(0.1 * rate)

    def follow(deviation: float, signal: Array) -> Array:
        disturbed = np.arange(len(signal)) % every == every - 1
        noise = random.normal(0, deviation, len(signal)) * disturbed
        return reactive(network, signal + noise, window, points)

    signals = [signal for group in study.tested.values() for signal in group]
    rows = [[d, _mae(partial(follow, d), signals, window)] for d in (0.0, *study.noises)]
    note = "On walks, the paper's error rises little for a deviation below 1°."
    return Section(
        f"{study.name} with noise on a sample every 100 ms", ["Deviation", "MAE"], rows, note
    )


@torch.no_grad()
def _timescales(study: Study, network: Forecaster) -> list[Plot]:
    """Each module's geometric mean through the slowest and the fastest signal."""
    encoder, (rate, window, _, modules) = network.network.encoder, study.shape
    assert isinstance(encoder, GACTRNN)
    plots = []
    first, *_, last = study.tested
    for name in (first, last):
        x = network.scaled(study.tested[name][0][: 3 * window])
        taus = encoder.timescales(x[1:], encoder(x[None])[0][0, :-1]).clamp(max=1e6)
        parts = zip(
            modules.timescales, torch.split(taus, list(modules.neurons), dim=1), strict=True
        )
        lines = {f"started at {start}": own.log().mean(1).exp().numpy() for start, own in parts}
        plots.append(
            Plot(np.arange(len(taus)) / rate, lines, f"Time (s), {name}", "Samples", log=True)
        )
    return plots

"""A Bi-LSTM with two attention layers and a branch for each target, and its baselines.

The paper gives the layers' sizes only in pictures. With its 30 inputs and 2 targets, these come
within 2% of the parameter counts in its text.
"""

from collections.abc import Callable
from functools import partial

import torch
from torch import Tensor, nn

from synergy_core.learning.fitting import Plan
from synergy_core.learning.method import Fitted, Job, Method
from synergy_core.learning.task import features_of
from synergy_core.learning.windowed import fit_windowed

ATTENTION_WINDOW, BASELINE_WINDOW = 25, 15


class Scores(nn.Module):
    """Feed-forward attention: one small network scores each step, and the scores sum to one."""

    def __init__(self, size: int) -> None:
        super().__init__()
        self.score = nn.Sequential(nn.Linear(size, 32), nn.Tanh(), nn.Linear(32, 1))

    def forward(self, steps: Tensor) -> Tensor:
        """The steps (batch, ticks, size), each multiplied by its score."""
        weighted: Tensor = self.score(steps).softmax(dim=1) * steps
        return weighted


class AttentionLSTM(nn.Module):
    """It reads only a window of the past, so reading that in both directions is still causal."""

    def __init__(
        self, inputs: int, points: int, targets: int, both_ways: bool = True, attend: bool = True
    ) -> None:
        super().__init__()
        ways = 1 + both_ways
        self.first = nn.LSTM(inputs, 64, batch_first=True, bidirectional=both_ways)
        self.second = nn.LSTM(64 * ways, 44, batch_first=True, bidirectional=both_ways)
        self.scores = nn.ModuleList([Scores(64 * ways), Scores(44 * ways)] if attend else [])
        self.branches = nn.ModuleList(_dense(44 * ways, 80, points) for _ in range(targets))

    def forward(self, windows: Tensor) -> Tensor:
        steps = self.first(windows)[0]
        if self.scores:
            # Scores that average one, not 1 / ticks, leave the second layer inputs of a usual size.
            steps = self.second(self.scores[0](steps) * windows.shape[1])[0]
            context = self.scores[1](steps).sum(dim=1)
        else:
            context = torch.cat(self.second(steps)[1][0].unbind(), dim=-1)
        return torch.stack([branch(context) for branch in self.branches], dim=-1)


class StackedLSTM(nn.Module):
    """Two shared layers, and then dense layers: one set for all targets, or a branch for each."""

    def __init__(self, inputs: int, points: int, targets: int, size: int, branched: bool) -> None:
        super().__init__()
        self.shape, branches = (targets, points), targets if branched else 1
        self.layers = nn.LSTM(inputs, size, num_layers=2, batch_first=True)
        outputs = points * targets // branches
        self.branches = nn.ModuleList(_dense(size, size, outputs) for _ in range(branches))

    def forward(self, windows: Tensor) -> Tensor:
        last = self.layers(windows)[0][:, -1]
        flat = torch.cat([branch(last) for branch in self.branches], dim=-1)
        return flat.view(-1, *self.shape).transpose(1, 2)


def _dense(inputs: int, hidden: int, outputs: int) -> nn.Module:
    return nn.Sequential(nn.Linear(inputs, hidden), nn.ReLU(), nn.Linear(hidden, outputs))


def percentage(predicted: Tensor, target: Tensor) -> Tensor:
    """The paper's loss, whose mean is the MAPE."""
    return 100 * ((predicted - target) / target).abs()


def _absolute(predicted: Tensor, target: Tensor) -> Tensor:
    """In its place for angles, which pass through zero."""
    return (predicted - target).abs()


Maker = Callable[[int, int, int], nn.Module]
"""From the numbers of inputs, points and targets."""

NETWORKS: dict[str, tuple[Maker, int]] = {
    "attention-bilstm": (AttentionLSTM, ATTENTION_WINDOW),
    "branched-lstm": (partial(StackedLSTM, size=143, branched=True), BASELINE_WINDOW),
    "unbranched-lstm": (partial(StackedLSTM, size=104, branched=False), BASELINE_WINDOW),
}


def _fit(make: Maker, window: int, job: Job) -> Fitted:
    network = make(len(job.features), job.task.points, len(job.task.outputs))
    return fit_windowed(job, network, window, Plan(loss=_absolute))


METHODS = {
    name: Method(partial(_fit, *network), lambda task: features_of(task.pitches), 300)
    for name, network in NETWORKS.items()
}

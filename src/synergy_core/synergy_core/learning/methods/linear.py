"""Linear maps from a window, and the two plain baselines."""

from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor, nn

from synergy_core.body import Array
from synergy_core.learning.fitting import Windows
from synergy_core.learning.method import Fitted, Job, Method
from synergy_core.learning.task import SPEED, VALUE, features_of
from synergy_core.learning.windowed import Table

RIDGE_WINDOW = 30  # ticks
RIDGE_PENALTY = 0.005  # beside features of unit variance


class Linear(nn.Module):
    weights: Tensor
    level: Tensor

    def __init__(self, weights: Array, level: Array) -> None:
        """`weights` is (length * features, points, joints), and `level` is (points, joints)."""
        super().__init__()
        self.register_buffer("weights", torch.tensor(weights, dtype=torch.float32).flatten(1))
        self.register_buffer("level", torch.tensor(level, dtype=torch.float32))

    def forward(self, windows: Tensor) -> Tensor:
        return (windows.flatten(1) @ self.weights).view(-1, *self.level.shape) + self.level


def fit_linear(job: Job, length: int, solve: Callable[[Array, int], Array]) -> Fitted:
    """`solve` gives the weights from the covariance of [inputs, joints], and the inputs' count."""
    table = Table(job)
    windows = Windows(table.series, length)
    whole = np.concatenate([np.arange(len(series.inputs)) >= length - 1 for series in table.series])
    whole &= np.concatenate([np.isfinite(series.targets[:, -1, 0]) for series in table.series])
    ticks = torch.tensor(np.flatnonzero(whole))
    x, y = (part.double().numpy() for part in windows[ticks])
    both, weight = np.hstack([x.reshape(len(x), -1), y.reshape(len(y), -1)]), windows.weights[ticks]
    mean = np.average(both, axis=0, weights=weight.numpy())
    covariance = np.cov(both.T, aweights=weight.numpy())

    inputs, points, joints = x[0].size, *y.shape[1:]
    solved = []
    for point in range(points):
        part = np.r_[:inputs, inputs + point * joints : inputs + (point + 1) * joints]
        solved.append(solve(covariance[np.ix_(part, part)], inputs))
    weights = np.stack(solved, axis=1)
    level = mean[inputs:].reshape(points, joints) - np.tensordot(mean[:inputs], weights, 1)
    return table.streamed(Linear(weights, level), length)


def ridge(covariance: Array, inputs: int) -> Array:
    penalised = covariance[:inputs, :inputs] + RIDGE_PENALTY * np.eye(inputs)
    return np.asarray(np.linalg.solve(penalised, covariance[:inputs, inputs:]))


def _straight_line(job: Job) -> Fitted:
    """On through the target's last two samples. Under the paper protocol, those are a tick old."""
    late, joints = int(job.task.protocol == "paper"), np.eye(len(job.task.outputs))
    ticks = np.arange(job.task.points) + late
    by_sample = np.array([-ticks, ticks + 1, 0 * ticks][: 2 + late])
    weights = np.einsum("sp,ij->sipj", by_sample, joints).reshape(-1, len(ticks), len(joints))
    return Table(job).streamed(Linear(weights, np.zeros(weights.shape[1:])), len(by_sample))


METHODS = {
    "ridge": Method(
        lambda job: fit_linear(job, RIDGE_WINDOW, ridge),
        lambda task: features_of(task.pitches, VALUE, SPEED),
    ),
    "straight-line": Method(_straight_line, lambda task: [], protocols=("paper", "forecast")),
}

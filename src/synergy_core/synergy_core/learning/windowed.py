"""From a job to a network that streams windows of the past, as most methods have."""

import numpy as np
import torch
from torch import Tensor, nn

from synergy_core.learning.fitting import Plan, Series, Windows, fit
from synergy_core.learning.method import Fitted, Job
from synergy_core.learning.scaling import scaled, scaling
from synergy_core.learning.streaming import Windowed
from synergy_core.learning.task import features_of
from synergy_core.learning.tracks import weights


class Table:
    """A job's tracks, in the units that its network works in."""

    def __init__(self, job: Job) -> None:
        names = features_of(job.inputs)
        values = [track.values(names) for track in job.tracks]
        targets = [track.targets(job.task) for track in job.tracks]
        self.columns = [names.index(feature) for feature in job.features]
        self.scalings = scaling(np.vstack(values)), scaling(np.vstack(targets)[:, 0])
        self.series = [
            Series(
                scaled(x, self.scalings[0])[:, self.columns], scaled(y, self.scalings[1]), weight
            )
            for x, y, weight in zip(values, targets, weights(job.tracks), strict=True)
        ]

    def streamed(self, network: nn.Module, length: int) -> Fitted:
        return Fitted(Windowed(network, length, self.columns), *self.scalings)


def fit_windowed(job: Job, network: nn.Module, length: int, plan: Plan | None = None) -> Fitted:
    """Train a network on windows of `length` ticks."""
    table = Table(job)
    if job.task.protocol == "paper":
        network, length = PastTargets(network, len(job.task.outputs)), length + 1
    fit(network, Windows(table.series, length), plan or Plan(), job.steps, job.on_step)
    return table.streamed(network, length)


class PastTargets(nn.Module):
    """Shows a network the last columns, which are its targets, one tick late."""

    def __init__(self, network: nn.Module, joints: int) -> None:
        super().__init__()
        self.network, self.joints = network, joints

    def forward(self, windows: Tensor) -> Tensor:
        present, past = windows[:, 1:, : -self.joints], windows[:, :-1, -self.joints :]
        trajectory: Tensor = self.network(torch.cat([present, past], dim=-1))
        return trajectory

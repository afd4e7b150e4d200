"""Zhang et al. (2023): continuous-time recurrent networks, with and without a decoder."""

from collections.abc import Callable
from functools import partial

import torch
from torch import Tensor, nn

from synergy_core.learning.fitting import Plan
from synergy_core.learning.method import Fitted, Job, Method
from synergy_core.learning.methods.ctrnn import CTRNN, GACTRNN, Modules
from synergy_core.learning.task import RATE, features_of
from synergy_core.learning.windowed import fit_windowed

WINDOW = round(RATE)  # the paper's one second
PLAN = Plan(optimiser=partial(torch.optim.RMSprop, alpha=0.9), learning_rate=1e-2, batch=32)

Layer = Callable[[int, Modules], nn.Module]
"""Makes, for so many inputs, a recurrent layer whose first result is each step's activations."""


class Single(nn.Module):
    """An encoder, from whose last activations a linear map reads all the points at once."""

    def __init__(
        self, layer: Layer, modules: Modules, points: int, inputs: int = 1, joints: int = 1
    ) -> None:
        super().__init__()
        self.points = points
        self.encoder = layer(inputs, modules)
        self.readout = nn.Linear(modules.size, points * joints)

    def forward(self, windows: Tensor) -> Tensor:
        """(batch, samples, inputs) to (batch, points, joints)."""
        return self.decode(self.encoder(windows)[0][:, -1])

    def decode(self, context: Tensor) -> Tensor:
        flat: Tensor = self.readout(context)
        return flat.reshape(context.shape[0], self.points, -1)


class Seq2Seq(Single):
    """The encoder's last activations are the input of a decoder at each of its steps."""

    def __init__(
        self, layer: Layer, modules: Modules, points: int, inputs: int = 1, joints: int = 1
    ) -> None:
        super().__init__(layer, modules, points, inputs, joints)
        self.decoder = layer(modules.size, modules)
        self.readout = nn.Linear(modules.size, joints)

    def decode(self, context: Tensor) -> Tensor:
        activations, _ = self.decoder(context[:, None].expand(-1, self.points, -1))
        points: Tensor = self.readout(activations)
        return points


def _fit(kind: type[Single], layer: Layer, job: Job) -> Fitted:
    network = kind(layer, Modules(), job.task.points, len(job.features), len(job.task.outputs))
    return fit_windowed(job, network, WINDOW, PLAN)


METHODS = {
    name: Method(fit, lambda task: features_of(task.pitches), 400, ("deployable", "forecast"))
    for name, fit in {
        "s2s-gactrnn": partial(_fit, Seq2Seq, GACTRNN),
        "gactrnn": partial(_fit, Single, GACTRNN),
        "ctrnn": partial(_fit, Seq2Seq, CTRNN),
    }.items()
}

"""Forecasting without a network: adaptive oscillators, a Fourier series fitted as it goes."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import pad
from torch.nn.utils.rnn import pad_sequence

from synergy_core.body import Array
from synergy_core.learning.method import Fitted, Job, Method
from synergy_core.learning.streaming import Streaming
from synergy_core.learning.task import AHEAD, RATE
from synergy_core.learning.windowed import Table

HARMONICS = 4
_STATE = 2 * HARMONICS + 2

# The gains of phase, frequency and amplitude, and the period in seconds at which it starts.
_GRID = torch.tensor(list(product([2, 6, 18], [0.5, 3, 12], [0.5, 2, 6], [1.0, 1.3, 1.8])))
_TUNING_SIGNALS, _TUNING_SAMPLES = 12, 400


class Oscillators(Streaming):
    """One pool for each of the first features, which are scaled to about unit variance.

    The estimate is offset + sum(a_i sin(p_i)), and the error e drives everything:
    p_i' = i w + nu e cos(p_i), w' = mu e cos(p_1), a_i' = eta e sin(p_i), and offset' = eta e.
    The forecast is the newest sample plus the change that the series goes on to make.
    """

    gains: Tensor
    ahead: Tensor
    order: Tensor
    origin: Tensor

    def __init__(self, gains: Tensor, rate: float, ticks_ahead: Sequence[int]) -> None:
        """`gains` has nu, mu, eta and the starting period for each pool."""
        super().__init__()
        self.dt, self.state_shape = 1 / rate, (len(gains), _STATE)
        self.register_buffer("gains", gains)
        self.register_buffer("ahead", torch.tensor(ticks_ahead)[:, None, None] / rate)
        self.register_buffer("order", torch.arange(1.0, HARMONICS + 1))
        # The state is what has changed since this start, so that it begins as zeros.
        self.register_buffer("origin", pad(2 * math.pi / gains[:, 3:], (0, _STATE - 1)))
        self.origin[:, 2] = 1

    def forward(self, features: Tensor, state: Tensor) -> tuple[Tensor, Tensor]:
        nu, mu, eta = (self.gains[:, i : i + 1] for i in range(3))
        whole = self.origin + state
        omega, offset, amplitudes, phases = torch.split(whole, [1, 1, HARMONICS, HARMONICS], -1)

        forecasts = []
        for sample in features[:, : len(self.gains)].unbind():
            sines, cosines = phases.sin(), phases.cos()
            push = self.dt * (sample[:, None] - offset - (amplitudes * sines).sum(-1, True))
            phases = phases + nu * push * cosines
            omega = (omega + mu * push * cosines[:, :1]).clamp(1.0, 15.0)
            amplitudes, offset = amplitudes + eta * push * sines, offset + eta * push

            speeds = omega * self.order
            later = (phases + self.ahead * speeds).sin()
            forecasts.append(sample + (amplitudes * (later - phases.sin())).sum(-1))
            phases = (phases + self.dt * speeds) % math.tau
        whole = torch.cat([omega, offset, amplitudes, phases], dim=-1)
        return whole - self.origin, torch.stack(forecasts)


def tune(signals: Sequence[Array], rate: float, ticks_ahead: int) -> Tensor:
    """The gains, from a grid, that best forecast these scaled signals so many ticks ahead."""
    chosen = np.unique(np.linspace(0, len(signals) - 1, _TUNING_SIGNALS).round().astype(int))
    parts = [torch.tensor(signals[i][:_TUNING_SAMPLES], dtype=torch.float32) for i in chosen]
    samples = pad_sequence(parts, padding_value=math.nan).repeat_interleave(len(_GRID), dim=1)
    pools = Oscillators(_GRID.repeat(len(parts), 1), rate, [ticks_ahead])
    _, forecasts = pools(samples.nan_to_num(), torch.zeros(pools.state_shape))
    errors = (forecasts[:-ticks_ahead, 0] - samples[ticks_ahead:]).view(-1, len(_GRID))
    return _GRID[errors.abs().nanmean(0).nan_to_num(math.inf).argmin()]


def _fit(job: Job) -> Fitted:
    table = Table(job)
    gains = [
        tune([series.inputs[:, joint] for series in table.series], RATE, round(AHEAD * RATE))
        for joint in table.columns
    ]
    return Fitted(Oscillators(torch.stack(gains), RATE, range(job.task.points)), *table.scalings)


METHODS = {"oscillator": Method(_fit, lambda task: [], protocols=("forecast",))}

"""Liang et al. (2024): Seq2Seq with two stages of attention, and feature selection."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import torch
from torch import Tensor, nn

from synergy_core.learning.method import Fitted, Job, Method
from synergy_core.learning.methods.recurrent import Recurrent
from synergy_core.learning.selection import Selection
from synergy_core.learning.task import SPEED, Task, features_of
from synergy_core.learning.windowed import fit_windowed

WINDOW, HIDDEN = 20, 128


class Attention(nn.Module):
    """Equations 9 and 10, or 13 and 14: softmax(v tanh(W [h; s] + U key)) over the keys."""

    def __init__(self, hidden: int, key: int) -> None:
        super().__init__()
        self.W = nn.Linear(2 * hidden, key)
        self.U = nn.Linear(key, key, bias=False)
        self.v = nn.Linear(key, 1, bias=False)

    def forward(self, state: tuple[Tensor, Tensor], keys: Tensor) -> Tensor:
        """`keys` have been through U already, since they are the same at every step."""
        query = self.W(torch.cat(state, dim=-1))
        scores: Tensor = self.v(torch.tanh(query[:, None] + keys))
        return scores[..., 0].softmax(dim=-1)


class Seq2Seq(nn.Module):
    """The window's last `past` columns are the targets' own past, which only the decoder reads."""

    def __init__(
        self, inputs: int, past: int, shape: tuple[int, int], window: int, hidden: int
    ) -> None:
        super().__init__()
        self.inputs, self.shape = inputs, shape
        points, joints = shape
        self.input_attention = Attention(hidden, window)
        self.encoder = nn.LSTMCell(inputs, hidden)
        self.temporal_attention = Attention(hidden, hidden)
        self.combine = nn.Linear(past + hidden, joints)
        self.decoder = nn.LSTMCell(joints, hidden)
        self.readout = nn.Linear(2 * hidden, points * joints)

    def forward(self, windows: Tensor) -> Tensor:
        x, y = windows[..., : self.inputs], windows[..., self.inputs :]
        rest = (windows.new_zeros(len(windows), self.encoder.hidden_size),) * 2

        state, states = rest, []
        keys = self.input_attention.U(x.transpose(1, 2))  # each feature's whole series
        for x_t in x.unbind(1):
            state = self.encoder(self.input_attention(state, keys) * x_t, state)  # 11 and 12
            states.append(state[0])

        state, encoded = rest, torch.stack(states, dim=1)
        keys = self.temporal_attention.U(encoded)
        for t in range(len(states)):
            context = (self.temporal_attention(state, keys)[:, None] @ encoded)[:, 0]  # 15
            seen = torch.cat([y[:, t], context], dim=-1) if y.shape[-1] else context
            state = self.decoder(self.combine(seen), state)  # 16
        flat: Tensor = self.readout(torch.cat([state[0], context], dim=-1))
        return flat.view(-1, *self.shape)


def features(task: Task) -> list[str]:
    """Each segment's position, velocity, acceleration and angular velocity, in three directions,
    and the sound hip and knee: 26 features between limbs, and 12 within one."""
    places = [f"{segment}_{axis}" for segment in task.leg for axis in "xyz"]
    angles = [segment + part for segment in task.leg for part in ("", "_roll", "_yaw")]
    joints = ["sound_hip", "sound_knee"] if task.name == "interlimb" else []
    return [*joints, *features_of(places), *features_of(angles, SPEED)]


def _fit_seq2seq(job: Job) -> Fitted:
    joints = len(job.task.outputs)
    past = joints if job.task.protocol == "paper" else 0
    network = Seq2Seq(len(job.features) - past, past, (job.task.points, joints), WINDOW, HIDDEN)
    return fit_windowed(job, network, WINDOW)


def _fit_plain(layer: type[nn.RNN | nn.GRU | nn.LSTM], job: Job) -> Fitted:
    network = Recurrent(layer(len(job.features), HIDDEN), job.task.points, len(job.task.outputs))
    return fit_windowed(job, network, WINDOW)


_FITS: dict[str, Callable[[Job], Fitted]] = {
    "seq2seq": _fit_seq2seq,
    "lstm": partial(_fit_plain, nn.LSTM),
    "gru": partial(_fit_plain, nn.GRU),
    "rnn": partial(_fit_plain, nn.RNN),
}
# The rankers and counts that did best in the paper's tables 3 and 4.
_WITHIN = Selection("forest", 5)
_BETWEEN = {
    "seq2seq": Selection("pearson", 7),
    "lstm": Selection("gain", 6),
    "gru": Selection("forest", 7),
    "rnn": Selection("gain", 6),
}

METHODS = {name: Method(fit, features, 300, ("deployable", "paper")) for name, fit in _FITS.items()}
METHODS |= {
    f"fs-{name}": replace(method, selection={"interlimb": _BETWEEN[name], "intralimb": _WITHIN})
    for name, method in METHODS.items()
}

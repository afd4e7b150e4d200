"""Liang et al. (2022): a small LSTM, and the two linear ways to estimate a complementary limb."""

import numpy as np
from torch import nn

from synergy_core.body import Array
from synergy_core.learning.method import Fitted, Job, Method
from synergy_core.learning.methods.linear import fit_linear
from synergy_core.learning.methods.recurrent import Recurrent
from synergy_core.learning.task import ACCELERATION, SPEED, VALUE, Task, features_of
from synergy_core.learning.windowed import fit_windowed

HIDDEN = 50
WINDOW = 30  # the paper gives none


def features(task: Task) -> list[str]:
    """The sound joints' angles and rates; or the thigh's angular velocity and acceleration."""
    if task.name == "interlimb":
        return features_of(["sound_hip", "sound_knee"], VALUE, SPEED)
    turning = features_of([f"assisted_thigh{part}" for part in ("", "_roll", "_yaw")], SPEED)
    return turning + features_of([f"assisted_thigh_{axis}" for axis in "xyz"], ACCELERATION)


def blue(covariance: Array, inputs: int) -> Array:
    """The best linear unbiased estimate: the weights Cxx^-1 Cxy."""
    known, wanted = slice(inputs), slice(inputs, None)
    return np.linalg.pinv(covariance[known, known], 1e-9) @ covariance[known, wanted]


def pca(covariance: Array, inputs: int) -> Array:
    """Both sides are made of a few components, [x; y] = [A; B] c, so y = B pinv(A) x.

    It keeps the number of components that fits the training data best.
    """
    components = np.linalg.eigh(covariance)[1][:, ::-1]

    def weights(count: int) -> Array:
        kept = components[:, :count]
        return np.asarray(kept[inputs:] @ np.linalg.pinv(kept[:inputs], 1e-6)).T

    def error(weights: Array) -> float:
        residual = np.vstack([weights, -np.eye(len(covariance) - inputs)])
        return float(np.trace(residual.T @ covariance @ residual))

    return min(map(weights, range(1, inputs + 1)), key=error)


def _fit_lstm(job: Job) -> Fitted:
    network = Recurrent(nn.LSTM(len(job.features), HIDDEN), job.task.points, len(job.task.outputs))
    return fit_windowed(job, network, WINDOW)


METHODS = {
    "lstm-2022": Method(_fit_lstm, features, 600),
    "pca": Method(lambda job: fit_linear(job, 1, pca), features),
    "blue": Method(lambda job: fit_linear(job, 1, blue), features),
}

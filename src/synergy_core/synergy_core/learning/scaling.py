"""The units that a network works in: each column with a mean of 0 and a deviation of 1."""

import numpy as np

from synergy_core.body import Array
from synergy_core.runtime.card import Scaling


def scaling(values: Array) -> Scaling:
    flat = values.reshape(-1, values.shape[-1])
    mean, deviation = np.nanmean(flat, axis=0), np.maximum(np.nanstd(flat, axis=0), 1e-3)
    return Scaling(mean=mean.round(5).tolist(), deviation=deviation.round(5).tolist())


def scaled(values: Array, by: Scaling) -> Array:
    return np.asarray((values - by.mean) / by.deviation)

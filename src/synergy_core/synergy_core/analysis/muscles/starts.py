"""The first steps of many random starts of a factorisation, side by side.

The starts and the coordinate descent are scikit-learn's, which takes one start and one number at
a time. Single precision is enough to tell which starts are worth finishing.
"""

import numpy as np
from numpy.typing import NDArray

from synergy_core.body import Array

Single = NDArray[np.float32]

_TOGETHER = 150_000  # activations; more would not stay in the processor's cache


def first_steps(data: Array, rank: int, starts: int, steps: int) -> list[tuple[Array, Array]]:
    """Each start's (points, rank) activations and (rank, muscles) weights."""
    (points, muscles), size = data.shape, np.sqrt(data.mean() / rank)
    by_point, by_muscle = (np.ascontiguousarray(d, np.float32) for d in (data, data.T))
    together, found = max(_TOGETHER // (points * rank), 1), list[tuple[Array, Array]]()
    for first in range(0, starts, together):
        seeded = [np.random.RandomState(seed) for seed in range(starts)[first : first + together]]
        # Both factors are (rank, starts, length), so that each update writes one run of memory.
        weights = _stacked([size * r.randn(rank, muscles) for r in seeded])
        activations = _stacked([size * r.randn(points, rank).T for r in seeded])
        for _ in range(steps):
            _improve(activations, weights, by_muscle)
            _improve(weights, activations, by_point)
        pairs = zip(activations.swapaxes(0, 1), weights.swapaxes(0, 1), strict=True)
        found += [(a.T.astype(float, order="C"), w.astype(float)) for a, w in pairs]
    return found


def _stacked(draws: list[Array]) -> Single:
    return np.abs(np.stack(draws, axis=1, dtype=np.float32), order="C")


def _improve(factor: Single, other: Single, data: Single) -> None:
    """Set each synergy's row of `factor` in turn to its best, with everything else held."""
    rank, starts, length = factor.shape
    # As (rank, rank, starts) dot products: BLAS is slow at the square of so flat a matrix.
    overlaps = (other[:, None, :, None, :] @ other[..., None])[..., 0, 0]
    sizes = overlaps.diagonal().T[..., None]
    scale = 1 / np.where(sizes > 1e-20, sizes, np.inf)  # a row with no partner stays as it is
    shared = overlaps.swapaxes(1, 2) * scale - np.eye(rank, dtype=np.float32)[:, None]
    if len(data) < length:  # scale the smaller side of the product
        alone = ((scale * other).reshape(rank * starts, -1) @ data).reshape(factor.shape)
    else:
        alone = scale * (other.reshape(rank * starts, -1) @ data).reshape(factor.shape)
    by_start, zeros = factor.swapaxes(0, 1), np.zeros((starts, length), np.float32)
    for k in range(rank):
        alone[k] -= (shared[k, :, None] @ by_start)[:, 0]
        np.maximum(alone[k], zeros, out=factor[k])

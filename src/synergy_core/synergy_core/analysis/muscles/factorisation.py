"""Non-negative matrix factorisation of envelopes, and how many synergies to ask it for."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sklearn.decomposition import non_negative_factorization
from sklearn.exceptions import ConvergenceWarning

from synergy_core.analysis.muscles.starts import first_steps
from synergy_core.body import Array

ENOUGH_VAF = 0.90
WORTHWHILE_GAIN = 0.05

# The basin that a start falls into shows early, so only the best few are run to the end.
_STARTS, _FINALISTS = 40, 3
SWEEP_STARTS = 10
_FIRST_STEPS, _LAST_STEPS = 40, 300
_SEARCH_POINTS = 4000


@dataclass(frozen=True, eq=False)
class Synergies:
    """A fit: `weights @ activations` approximates the envelopes."""

    weights: Array
    """(muscles, rank); each column has unit length."""
    activations: Array
    """(rank, points)"""
    vaf: float
    """1 - squared error / sum of squares."""
    r2: float
    """1 - squared error / sum of squares about the grand mean."""
    contributions: Array
    """(rank,) the VAF of each synergy on its own."""

    @property
    def rank(self) -> int:
        return int(self.weights.shape[1])

    def ordered(self, order: NDArray[np.intp]) -> "Synergies":
        return Synergies(
            self.weights[:, order],
            self.activations[order],
            self.vaf,
            self.r2,
            self.contributions[order],
        )


def factorise(envelopes: Array, rank: int, thorough: bool = True) -> Synergies:
    """The best of many seeded starts on (muscles, points) envelopes."""
    scaled = envelopes.T / envelopes.max()
    sample = scaled
    if len(scaled) > _SEARCH_POINTS:
        # At random, since every n-th point could fall on the same few phases of the stride.
        sample = np.random.default_rng(0).choice(scaled, _SEARCH_POINTS, replace=False)

    def error(factors: tuple[Array, Array]) -> float:
        return float(np.linalg.norm(sample - factors[0] @ factors[1]))

    tries, finishers = (_STARTS, _FINALISTS) if thorough else (SWEEP_STARTS, 1)
    # With one synergy, every start ends at the first singular vector.
    starts = first_steps(sample, rank, tries if rank > 1 else 1, _FIRST_STEPS)
    finalists = [
        _descend(sample, _LAST_STEPS, activations, weights)
        for activations, weights in sorted(starts, key=error)[:finishers]
    ]
    activations, weights = min(finalists, key=error)
    if sample is not scaled:
        return refit(envelopes, weights.T, steps=_FIRST_STEPS)
    return _measured(envelopes, weights.T, activations.T * envelopes.max())


def refit(envelopes: Array, weights: Array, steps: int = 100) -> Synergies:
    """The optimum that descent reaches from `weights`, which keeps their order."""
    scaled = envelopes.T / envelopes.max()
    start = np.maximum(scaled @ np.linalg.pinv(weights).T, 1e-6)
    activations, fitted = _descend(scaled, steps, start, weights.T.copy())
    return _measured(envelopes, fitted.T, activations.T * envelopes.max())


def vaf_by_rank(envelopes: Array) -> dict[int, float]:
    """For rank 1 and up, until too little is left for another synergy to be worthwhile."""
    vaf = {}
    for rank in range(1, len(envelopes) + 1):
        vaf[rank] = factorise(envelopes, rank, thorough=False).vaf
        if vaf[rank] > 1 - WORTHWHILE_GAIN:
            break
    return vaf


def choose_rank(vaf: Mapping[int, float]) -> tuple[int, bool]:
    """The number of synergies, and whether it meets both criteria of Feng et al. (2024).

    That is the highest rank that reaches 90 % and gains 5 points on the rank below. With many
    muscles there is often none, and then it is the first to reach 90 %.
    """
    enough = [rank for rank in sorted(vaf) if vaf[rank] >= ENOUGH_VAF]
    worthwhile = [rank for rank in enough if vaf[rank] - vaf.get(rank - 1, 0) >= WORTHWHILE_GAIN]
    return (worthwhile[-1], True) if worthwhile else (enough[0], False)


def _descend(data: Array, steps: int, activations: Array, weights: Array) -> tuple[Array, Array]:
    """(points, rank) activations and (rank, muscles) weights, by coordinate descent."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # stopping early is the intent
        activations, weights, _ = non_negative_factorization(
            data, activations, weights, init="custom", max_iter=steps
        )
    return activations, weights


def _measured(envelopes: Array, weights: Array, activations: Array) -> Synergies:
    lengths = np.linalg.norm(weights, axis=0)
    # A synergy that the data have no use for comes out as zeros, which have no direction.
    weights = np.where(lengths > 0, weights, 1.0)
    weights = weights / np.linalg.norm(weights, axis=0)
    activations = activations * lengths[:, None]

    total = np.sum(envelopes**2)
    error = np.sum((envelopes - weights @ activations) ** 2)
    # |M - wh|² = |M|² - (2 w'M - h) h', as w has unit length.
    explained = np.sum((2 * weights.T @ envelopes - activations) * activations, axis=1)
    return Synergies(
        weights,
        activations,
        vaf=float(1 - error / total),
        r2=float(1 - error / np.sum((envelopes - envelopes.mean()) ** 2)),
        contributions=np.maximum(explained / total, 0),
    )

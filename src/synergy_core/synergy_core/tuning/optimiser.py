"""The next parameters to try, by Bayesian optimisation."""

import numpy as np

from synergy_core.body import Array
from synergy_core.tuning.history import History
from synergy_core.tuning.space import Knob

STEP = 1 / 3  # of a parameter's range; no trial is further than this from the best one so far
OPENING = 5  # trials before there is enough to fit a model to

_CURIOSITY = 1.0  # standard deviations; with a wearer waiting, there are few trials to explore in


def next_values(history: History, knobs: list[Knob]) -> dict[str, float]:
    values = {knob.name: knob.within(knob.start) for knob in knobs}
    if history.best is None:  # nothing new is tried on a wearer until the start has gone well
        return values
    free = [knob for knob in knobs if knob.low < knob.high]
    low, high = np.transpose([(knob.low, knob.high) for knob in free])
    tried = np.array([[trial.parameters[knob.name] for knob in free] for trial in history.trials])
    merits = np.array([history.merit(trial) for trial in history.trials])
    point = propose((tried - low) / (high - low), merits, history.seed)
    for knob, value in zip(free, (low + point * (high - low)).tolist(), strict=True):
        values[knob.name] = knob.within(round(value, 3) + 0.0)  # never -0.0
    return values


def propose(points: Array, merits: Array, seed: int) -> Array:
    """`points` (trials, parameters) are in the unit cube. Higher `merits` win; NaN is a failure.

    The answer depends on the arguments alone, so a resumed study goes on as if never stopped.
    """
    random = np.random.RandomState([seed, len(points)])
    best = points[np.nanargmax(merits)]
    box = np.column_stack([best - STEP, best + STEP]).clip(0, 1)
    if len(points) < OPENING:
        return np.asarray(random.uniform(*box.T))
    return _most_promising(points, _with_failures(merits), box, random)


def _with_failures(merits: Array) -> Array:
    """A failure counts as worse than any score, so that the search keeps away from it."""
    worst, spread = np.nanmin(merits), np.nanstd(merits)
    return np.asarray(np.nan_to_num((merits - worst) / (spread or 1), nan=-1))


def _most_promising(
    points: Array, merits: Array, box: Array, random: np.random.RandomState
) -> Array:
    # These take a second to import, and recording a measurement needs none of them.
    from bayes_opt import TargetSpace
    from bayes_opt.acquisition import UpperConfidenceBound
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

    names = [f"x{index:02}" for index in range(len(box))]
    space = TargetSpace(None, dict.fromkeys(names, (0.0, 1.0)))
    for point in np.unique(points, axis=0):  # it takes each point once
        space.register(point, merits[(points == point).all(axis=1)].mean())
    space.set_bounds(dict(zip(names, map(tuple, box), strict=True)))

    # The floor on the length scales keeps a few noisy trials from being fitted as fine detail.
    shape = ConstantKernel(1.0, (0.1, 30)) * Matern(np.ones(len(box)), (0.4, 5), nu=2.5)
    model = GaussianProcessRegressor(shape + WhiteKernel(0.05, (1e-3, 1)), normalize_y=True)
    bound = UpperConfidenceBound(kappa=_CURIOSITY)
    return np.asarray(bound.suggest(model, space, n_random=4000, n_smart=1, random_state=random))

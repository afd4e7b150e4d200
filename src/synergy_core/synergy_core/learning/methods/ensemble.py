"""How the shipped models are trained: on varied examples, with an uncertainty that is checked."""

import math
import warnings

import numpy as np
import torch
from sklearn.mixture import GaussianMixture
from torch import Tensor
from torch.nn.functional import pad, smooth_l1_loss

from synergy_core.body import Array
from synergy_core.learning.examples import LENGTH, Batch, Examples, Variety
from synergy_core.learning.fitting import device, one_cycle
from synergy_core.learning.method import Fitted, Job, Method
from synergy_core.learning.methods.ensemble_network import MEMBERS, WINDOW, Ensemble
from synergy_core.learning.scaling import scaled, scaling
from synergy_core.learning.streaming import slide
from synergy_core.learning.task import POINTS, features_of
from synergy_core.runtime.card import Scaling

BATCH = 192  # windows, for each member
LEARNING_RATE = 6e-3
COVERAGE = 0.9
UNKNOWN = math.radians(60)  # the uncertainty of a movement unlike any in training
LEAST_PEOPLE = 4  # with fewer, no member can spare one to check its spread on
# One thigh says nothing of a new style of knee, and its finest movement says most.
VARIETY = {
    "interlimb": Variety(restyled=0.7, offset=2.0, noise=0.25),
    "intralimb": Variety(restyled=0.0, offset=0.5, noise=0.05, straightened=0.18),
}

_FRESH = 300  # steps on each set of examples
_KNOWN = 0.998  # the share of training windows that count as known


def fit(job: Job) -> Fitted:
    examples = Examples(job.tracks, job.task, VARIETY[job.task.name], job.seed)
    sample = examples.batch(256)
    network = Ensemble(len(job.inputs), len(job.task.outputs))
    fitted = Fitted(network, scaling(sample.features), scaling(sample.targets))
    network.to_row = _tensor(_to_row(*fitted[1:], network.echoes))
    network.unknown = UNKNOWN / torch.tensor(fitted.output_scaling.deviation)

    spared = _spared(job)
    descend(network, fitted, examples, ~spared, job, LEARNING_RATE)
    _calibrate(network, fitted, job, spared if spared.any() else ~spared)
    learn_clusters(network, fitted, examples, 16, job.seed)
    return fitted


def descend(
    network: Ensemble, fitted: Fitted, examples: Examples, taught: Tensor, job: Job, rate: float
) -> None:
    """`taught` (members, tracks) says which tracks each member learns from."""
    place = device()
    optimiser = torch.optim.AdamW(
        network.to(place).parameters(), rate, weight_decay=0.05, fused=True
    )
    schedule = one_cycle(optimiser, job.steps)
    nearness = torch.linspace(1.5, 0.5, POINTS)[:, None].to(place)  # the controller uses the first
    for done in range(0, job.steps, _FRESH):
        steps = min(_FRESH, job.steps - done)
        batch = examples.batch(max(5 * steps, 64))
        windows, targets, chances = _prepared(network, fitted, batch)
        slipped = torch.tensor(batch.slipped).to(place)[..., None, None]
        own = chances * taught[:, torch.tensor(batch.tracks), None] + 1e-20 * chances
        drawn = torch.multinomial(own.flatten(1), steps * BATCH, replacement=True).to(place)
        for chosen in drawn.view(MEMBERS, steps, BATCH).unbind(1):
            which = chosen // LENGTH, chosen % LENGTH
            seen, target = windows[which], targets[which]
            weight, target = target.isfinite() * nearness, target.nan_to_num()
            trajectory, spread = network.members(network.tapped(seen), seen)
            # After a slip there is nothing to predict, only that to say.
            lost, error = slipped[which], (trajectory.detach() - target).abs()
            excess = torch.where(lost, network.unknown, error) - spread
            cost = ~lost * smooth_l1_loss(trajectory, target, reduction="none", beta=0.6)
            cost = cost + 0.2 * torch.maximum(COVERAGE * excess, (COVERAGE - 1) * excess)
            optimiser.zero_grad()
            ((cost * weight).sum() / weight.sum()).backward()  # type: ignore[no-untyped-call]
            optimiser.step()
            schedule.step()
            job.on_step()
    network.cpu()


def learn_clusters(
    network: Ensemble, fitted: Fitted, examples: Examples, count: int, seed: int
) -> None:
    """Add clusters that cover these examples to the movements that the network knows."""
    batch = examples.batch(600)
    windows, _, chances = _prepared(network, fitted, batch)
    chosen = torch.multinomial((chances * torch.tensor(~batch.slipped)).flatten(), 6000, True)
    tapped = network.tapped(windows[chosen // LENGTH, chosen % LENGTH])
    summaries = (tapped @ network.to_summaries).double().numpy()
    # The least variance keeps a cluster of standing from being as narrow as a point.
    mixture = GaussianMixture(count, reg_covar=0.01, max_iter=15, random_state=seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a rough fit is enough
        mixture.fit(summaries)
    whitening = mixture.precisions_cholesky_
    shifts = -np.einsum("ki,kij->kj", mixture.means_, whitening)
    distances = ((summaries @ whitening + shifts[:, None]) ** 2).sum(axis=-1).min(axis=0)
    added = np.vstack([np.hstack(list(whitening)), shifts.ravel()])
    network.to_distances = torch.cat([network.to_distances, _tensor(added)], dim=1)
    margins = np.full(count, np.quantile(distances, _KNOWN))
    network.margins = torch.cat([network.margins, _tensor(margins)])


def _prepared(network: Ensemble, fitted: Fitted, batch: Batch) -> tuple[Tensor, Tensor, Tensor]:
    """For each (example, tick): its window, its targets, and how often to train on it."""
    place = network.to_row.device
    rows = network.rows(_tensor(scaled(batch.features, fitted.input_scaling)).to(place))
    windows = pad(rows, (0, 0, WINDOW - 1, 0)).unfold(1, WINDOW, 1).transpose(2, 3)
    targets = _tensor(scaled(batch.targets, fitted.output_scaling))
    chances = targets[:, :LENGTH, 0].isfinite().float()
    chances[:, :20] *= 0.25  # with so little history, the device is still fading in
    return windows, targets.to(place).unfold(1, POINTS, 1).transpose(2, 3), chances


def _spared(job: Job) -> Tensor:
    """(members, tracks): each person is kept from one member."""
    people = sorted({track.person for track in job.tracks})
    order = np.random.default_rng(job.seed).permutation(people).tolist()
    member = torch.tensor([order.index(track.person) % MEMBERS for track in job.tracks])
    return (member == torch.arange(MEMBERS)[:, None]) & (len(people) >= LEAST_PEOPLE)


@torch.no_grad()
def _calibrate(network: Ensemble, fitted: Fitted, job: Job, unseen: Tensor) -> None:
    """Scale the spread so that it covers each member's errors on the people kept from it."""
    ratios: dict[str, list[Tensor]] = {}
    for track, members in zip(job.tracks, unseen.T, strict=True):
        if track.judged:
            rows = network.rows(_tensor(scaled(track.values(job.features), fitted.input_scaling)))
            windows = slide(torch.zeros(network.state_shape), rows)[::3]
            trajectories, spreads = network.members(network.tapped(windows), windows)
            target = _tensor(scaled(track.targets(job.task), fitted.output_scaling))[::3]
            ratio = ((trajectories - target).abs() / spreads)[members]
            ratios.setdefault(track.person, []).append(ratio.flatten(0, 1))
    # Everyone counts the same, however long they walked.
    pooled = [own[torch.randint(len(own), (500,))] for own in map(torch.cat, ratios.values())]
    network.widening = torch.cat(pooled).nanquantile(COVERAGE, dim=0)


def _to_row(inputs: Scaling, outputs: Scaling, echoes: bool) -> Array:
    size = len(inputs.mean)
    matrix = np.eye(size + 1)
    if not echoes:
        return matrix
    # From scaled features to radians, to the sound hip and knee, to the outputs' units.
    radians = np.vstack([np.diag(inputs.deviation), inputs.mean])
    pelvis, thigh, shank = radians.T[:3]
    joints = np.column_stack([thigh - pelvis, thigh - shank])
    joints[-1] -= outputs.mean
    return np.hstack([matrix, joints / outputs.deviation])


def _tensor(values: Array) -> Tensor:
    return torch.tensor(values, dtype=torch.float32)


METHODS = {"ensemble": Method(fit, lambda task: features_of(task.pitches), 1500)}

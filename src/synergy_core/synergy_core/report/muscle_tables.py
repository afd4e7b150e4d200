"""Muscle synergies as CSV files."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from synergy_core.analysis.muscles.activity import Activity
from synergy_core.analysis.muscles.group import Group, HeatMap
from synergy_core.analysis.muscles.trial import Trial
from synergy_core.body import Array
from synergy_core.files import require_new_folder, staged
from synergy_core.report.csv_table import write_table

Tables = dict[str, tuple[Sequence[str], Iterable[Sequence[object]]]]

_FIGURES = ("file", "strides", "rank", "vaf", "r2", "similarity_index")


def write_tables(result: Trial | Group, path: Path | str) -> None:
    """Make a folder of all the tables, or a file of the weights if `path` ends in `.csv`."""
    path = Path(path)
    tables = _of_group(result) if isinstance(result, Group) else _of_trial(result)
    if path.suffix.lower() == ".csv":
        write_table(path, *tables["weights"])
        return
    require_new_folder(path)
    with staged(path) as scratch:
        for name, (header, rows) in tables.items():
            write_table(scratch / f"{name}.csv", header, rows)


def _of_trial(trial: Trial) -> Tables:
    activity, fit = trial.activity, trial.synergies
    synergies = _synergy_names(fit.rank)
    return {
        "summary": (_FIGURES, [_figures(trial)]),
        "weights": (["muscle", *synergies], _by_muscle(activity.muscles, fit.weights)),
        "activations": (["cycle", "point", *synergies], _by_point(activity, fit.activations)),
        "envelopes": (
            ["cycle", "point", *activity.muscles],
            _by_point(activity, activity.envelopes),
        ),
    }


def _of_group(group: Group) -> Tables:
    synergies, which = _synergy_names(group.rank), ["subject", "speed_m_s", "file"]
    summary, weights, activations = [], [], []
    for walk in group.walks:
        trial, activity = walk.trial, walk.trial.activity
        left_out = group.left_out.get(trial)
        summary.append([walk.person, walk.speed, *_figures(trial), walk.own_rank, left_out])
        start = [walk.person, walk.speed, activity.source]
        weights += [[*start, *row] for row in _by_muscle(group.muscles, trial.synergies.weights)]
        mean = activity.by_stride(trial.synergies.activations).mean(axis=0)
        activations += [[*start, point, *row] for point, row in enumerate(mean.T.tolist(), start=1)]
    reference = [
        [entry.speed_m_s, muscle, *row]
        for entry in group.reference.speeds
        for muscle, row in zip(group.muscles, entry.weights, strict=True)
    ]
    return {
        "summary": ([*which[:2], *_FIGURES, "own_rank", "left_out_index"], summary),
        "weights": ([*which, "muscle", *synergies], weights),
        "activations": ([*which, "point", *synergies], activations),
        "reference": (["speed_m_s", "muscle", *synergies], reference),
        "between_people": (
            ["speed", "reference_subject", "subject", "similarity_index"],
            _cells(group.between_people),
        ),
        "between_speeds": (
            ["subject", "reference_speed_m_s", "speed_m_s", "similarity_index"],
            _cells(group.between_speeds),
        ),
    }


def _synergy_names(rank: int) -> list[str]:
    return [f"synergy_{number + 1}" for number in range(rank)]


def _figures(trial: Trial) -> list[object]:
    fit, index = trial.synergies, trial.similarity and trial.similarity.index
    return [trial.activity.source, trial.activity.strides, fit.rank, fit.vaf, fit.r2, index]


def _by_muscle(muscles: list[str], weights: Array) -> list[list[object]]:
    return [[muscle, *row] for muscle, row in zip(muscles, weights.tolist(), strict=True)]


def _by_point(activity: Activity, rows: Array) -> Iterator[list[object]]:
    for cycle, stride in enumerate(activity.by_stride(rows), start=1):
        for point, values in enumerate(stride.T.tolist(), start=1):
            yield [cycle, point, *values]


def _cells(maps: list[HeatMap]) -> Iterator[list[object]]:
    for one in maps:
        for reference, indices in zip(one.labels, one.indices.tolist(), strict=True):
            for label, index in zip(one.labels, indices, strict=True):
                yield [one.title, reference, label, index]

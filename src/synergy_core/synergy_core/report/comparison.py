"""The page and the tables that compare methods."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from synergy_core.learning.comparison import LEAST_PAIRS, Comparison, Entry
from synergy_core.learning.scoring import Score
from synergy_core.report.csv_table import write_table
from synergy_core.report.numbers import p_value
from synergy_core.report.plotting import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    lightly_ruled,
    new_figure,
    with_legend,
)
from synergy_core.report.sections import write_results
from synergy_core.sections import Cell, Section

_COLUMNS = {"RMSE": "rmse", "MAE": "mae", "r": "r", "R²": "r2", "NRMSE": "nrmse"}
_COLUMNS |= {"+100 ms": "rmse_100_ms_ahead", "In 90%": "coverage"}
_TRACES = 6  # people


def write_comparison(comparison: Comparison, folder: Path) -> Path:
    rows = [
        [entry.method, entry.protocol, person, joint, *score.model_dump().values()]
        for entry in comparison.ranked
        for person, judged in entry.people.items()
        for joint, score in judged.joints.items()
    ]
    header = ["method", "protocol", "person", "joint", *Score.model_fields]
    write_table(folder / "results.csv", header, rows)
    figures = {"Each person's error": _errors(comparison), "Movement": _traces(comparison)}
    sections = [*joint_tables(comparison), *_details(comparison)]
    title = f"{comparison.task.name.capitalize()} models, {comparison.task.protocol} protocol"
    return write_results(folder, title, comparison.method, figures, sections, comparison.summary())


def joint_tables(comparison: Comparison) -> list[Section]:
    entries, tests = comparison.ranked, comparison.tests
    note = f"Paired tests take {LEAST_PAIRS} people and two methods."
    if tests:
        note = (
            f"p: paired t-test of the RMSE against {entries[0].method}, with Holm's correction. It "
            "is hopeful: the best was picked afterwards, and folds share their training people."
        )
    sections = []
    for joint in comparison.task.outputs:
        columns: dict[str, list[Cell]] = {"Method": [entry.name for entry in entries]}
        columns |= {
            title: [e.mean(joint, name) for e in entries] for title, name in _COLUMNS.items()
        }
        paired = [tests.get((entry.method, joint)) for entry in entries]
        columns["p"] = [test and p_value(test.t_test_p) for test in paired]
        filled = {title: cells for title, cells in columns.items() if set(cells) != {None}}
        rows = list(zip(*filled.values(), strict=True))
        last = joint == comparison.task.outputs[-1]
        sections.append(Section(joint.capitalize(), list(filled), rows, note if last else ""))
    return sections


def _details(comparison: Comparison) -> list[Section]:
    entries = comparison.ranked
    sections = [
        Section(
            f"{joint.capitalize()} RMSE of each person",
            ["Method", *comparison.people],
            [[entry.name, *entry.values(joint)] for entry in entries],
        )
        for joint in comparison.task.outputs
    ]
    if selected := [[entry.method, _usual(entry)] for entry in entries if entry.selected]:
        sections.append(
            Section("Features that most folds selected", ["Method", "Features"], selected)
        )
    return sections


def _usual(entry: Entry) -> str:
    every = [feature for fold in entry.selected for feature in fold]
    return ", ".join(f for f in dict.fromkeys(every) if 2 * every.count(f) > len(entry.selected))


def _errors(comparison: Comparison) -> Figure:
    entries, joints = comparison.ranked, comparison.task.outputs
    figure = new_figure(1 + 0.27 * len(entries))
    axes = figure.subplots(1, len(joints), sharey=True, squeeze=False)[0]
    for axis, joint in zip(axes, joints, strict=True):
        for row, entry in enumerate(entries):
            errors, first = entry.values(joint), row == 0
            colour = ORANGE if entry.baseline else BLUE
            axis.plot(
                errors, [row] * len(errors), ".", color=GREY, label="a person" if first else ""
            )
            axis.plot(np.mean(errors), row, "D", color=colour, label="mean" if first else "")
        axis.set(xlabel=f"{joint.capitalize()} RMSE (°)", xlim=(0, None))
    axes[0].set_yticks(range(len(entries)), [entry.name for entry in entries])
    axes[0].invert_yaxis()
    return with_legend(lightly_ruled(figure))


def _traces(comparison: Comparison) -> Figure:
    best, joints = comparison.ranked[0], comparison.task.outputs
    baseline = next(entry for entry in comparison.entries if entry.baseline)
    people = sorted(comparison.people, key=lambda name: best.people[name].joints["knee"].rmse)
    # From the best predicted person to the worst.
    people = [people[i] for i in np.unique(np.linspace(0, len(people) - 1, _TRACES).astype(int))]
    figure = new_figure(0.5 + 1.5 * len(people))
    axes = figure.subplots(len(people), len(joints), squeeze=False)
    for row, person in zip(axes, people, strict=True):
        for i, axis in enumerate(row):
            trace = best.people[person].trace
            axis.plot(trace.time, trace.true[i], color=INK, label="measured")
            for entry, colour in ((baseline, ORANGE), (best, BLUE)):
                trace = entry.people[person].trace
                axis.plot(trace.time, trace.predicted[i], color=colour, lw=1.2, label=entry.name)
            axis.set_ylabel(f"{person:.14}\n{joints[i]} (°)", parse_math=False)
    figure.supxlabel("Time (s)", fontsize="medium")
    return with_legend(lightly_ruled(figure))

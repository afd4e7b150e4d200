"""`synergy evaluate`, `select` and `reproduce`: the commands that compare models."""

from pathlib import Path
from typing import Annotated

import typer

from synergy.commands import learning
from synergy.commands.options import JsonOption
from synergy_core.errors import InputError


def evaluate(
    context: typer.Context,
    data: learning.DataArgument,
    out: learning.ResultsOption = Path("evaluation"),
    experiment: learning.ExperimentOption = None,
    method: Annotated[
        list[str] | None, typer.Option(help="Only this method, beside the baselines. Repeatable.")
    ] = None,
    task: learning.TaskOption = None,
    protocol: learning.ProtocolOption = None,
    also: learning.AlsoOption = None,
    activity: learning.ActivityOption = None,
    same_person: learning.SamePersonOption = None,
    steps: learning.StepsOption = None,
    seed: learning.SeedOption = None,
    splits: learning.SplitsOption = None,
    jobs: learning.JobsOption = None,
    scheduler: learning.SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Compare the published methods, and ours, on people whom they never saw."""
    from synergy import terminal

    plan = learning.load_experiment(context, experiment, method)
    dataset = learning.load_data(data, also, plan)
    learning.require_training()
    from synergy_core.learning import evaluation
    from synergy_core.learning.recipe import recipes
    from synergy_core.report.comparison import joint_tables, write_comparison

    workers, origin = learning.workers(jobs, scheduler), learning.origin(data, *also or [])
    result = evaluation.evaluate(dataset, recipes(plan), out, plan.splits, workers, origin)
    page = write_comparison(result, out)
    if as_json:
        terminal.print_json(result.summary())
    else:
        terminal.print_sections(joint_tables(result), result.method, f"Report: {page}")


def select(
    context: typer.Context,
    data: learning.DataArgument,
    out: learning.ResultsOption = Path("selection"),
    method: Annotated[str, typer.Option(help="seq2seq, lstm, gru or rnn.")] = "lstm",
    top: Annotated[
        int | None,
        typer.Option(help="Try 1 to this many features; by default 7, or 5 within a limb."),
    ] = None,
    task: learning.TaskOption = None,
    protocol: learning.ProtocolOption = None,
    activity: learning.ActivityOption = None,
    same_person: learning.SamePersonOption = None,
    steps: learning.StepsOption = None,
    seed: learning.SeedOption = None,
    splits: learning.SplitsOption = None,
    jobs: learning.JobsOption = None,
    scheduler: learning.SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Rank features by random forest, correlation and information gain, and try the best few."""
    from synergy import terminal

    plan = learning.load_experiment(context)
    dataset = learning.load_data(data, None, plan)
    learning.require_training()
    from synergy_core.learning.sweep import sweep
    from synergy_core.report.selection import sweep_tables, write_sweep

    workers = learning.workers(jobs, scheduler)
    result = sweep(dataset, method.removeprefix("fs-"), plan, out, workers, learning.origin(data))
    page = write_sweep(result, out)
    if as_json:
        terminal.print_json(result.summary())
    else:
        terminal.print_sections(sweep_tables(result), result.comparison.method, f"Report: {page}")


def reproduce(
    context: typer.Context,
    name: Annotated[
        str, typer.Argument(help="liang2024, liang2022, branched-attention-bilstm or zhang2023.")
    ],
    data: Annotated[
        Path | None, typer.Argument(help="Recordings. zhang2023's sinusoids need none.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="The folder for the report and the folds; by default NAME.")
    ] = None,
    activity: learning.ActivityOption = None,
    same_person: learning.SamePersonOption = None,
    steps: learning.StepsOption = None,
    seed: learning.SeedOption = None,
    splits: learning.SplitsOption = None,
    jobs: learning.JobsOption = None,
    scheduler: learning.SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run a paper's experiment, and print our result beside the paper's."""
    from synergy import terminal
    from synergy_core.schema import unknown

    plan = learning.load_experiment(context)
    learning.require_training()
    from synergy_core.learning.reproduce import PAPERS, Setting
    from synergy_core.report.reproduction import require_own_folder, write_reproduction

    if name not in PAPERS:
        raise InputError(unknown("paper", name, list(PAPERS)))
    out = out or Path(name)
    require_own_folder(out, name)
    dataset = learning.load_data(data, None, plan) if data else None
    result = PAPERS[name](Setting(dataset, plan, out, learning.workers(jobs, scheduler)))
    page = write_reproduction(result, name, out)
    if as_json:
        terminal.print_json(result.summary())
    else:
        differences = (f"- {difference}" for difference in result.differences)
        terminal.print_sections(
            result.sections, "Unlike the paper:", *differences, f"Report: {page}"
        )

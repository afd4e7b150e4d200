"""`synergy train`"""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from synergy.commands import learning
from synergy.commands.options import JsonOption, Side
from synergy_core.errors import InputError

if TYPE_CHECKING:
    from synergy_core import body
    from synergy_core.learning.comparison import Comparison
    from synergy_core.learning.dataset import Dataset
    from synergy_core.learning.experiment import Experiment
    from synergy_core.learning.training import Origin, Trained
    from synergy_core.learning.workers import Workers


def train(
    context: typer.Context,
    data: learning.DataArgument,
    out: Annotated[Path, typer.Option(help="The model folder to make.")],
    experiment: learning.ExperimentOption = None,
    method: Annotated[
        str | None, typer.Option(help="By default the experiment's first, or the shipped models'.")
    ] = None,
    task: learning.TaskOption = None,
    protocol: learning.ProtocolOption = None,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="MODEL", help="Personalise this model for one wearer."),
    ] = None,
    side: Annotated[
        Side | None,
        typer.Option(help="With --from: fit only this assisted leg, which fits better."),
    ] = None,
    mirror: Annotated[
        bool,
        typer.Option("--mirror", help="With --side: aim for the sound leg, half a stride away."),
    ] = False,
    also: learning.AlsoOption = None,
    activity: learning.ActivityOption = None,
    same_person: learning.SamePersonOption = None,
    credit: Annotated[str, typer.Option(help="Who made the data, for the card.")] = "",
    steps: learning.StepsOption = None,
    seed: learning.SeedOption = None,
    evaluate: Annotated[
        bool, typer.Option(help="Also train without each person in turn, to measure the error.")
    ] = True,
    folds: Annotated[
        Path | None, typer.Option(help="Keep those models in this folder, and resume from it.")
    ] = None,
    splits: learning.SplitsOption = None,
    jobs: learning.JobsOption = None,
    scheduler: learning.SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Train a model, or personalise one on a short recording of its wearer."""
    from synergy import terminal
    from synergy_core.files import require_new_folder

    require_new_folder(out)
    if folds and folds.resolve().is_relative_to(out.resolve()):
        raise InputError(f"{folds}: --folds must be outside the model folder")
    if start is None and (side or mirror):
        raise InputError("--side and --mirror are for personalising, with --from MODEL")
    if start is not None and (experiment or method or task or protocol or folds or splits or also):
        raise InputError("--from keeps the model's own method and task, and leaves nobody out")
    plan = learning.load_experiment(context, experiment, [method] if method else None)
    dataset = learning.load_data(data, also, plan)
    learning.require_training()
    origin = learning.origin(data, *also or [], credit=credit)

    comparison = None
    if start is not None:
        trained = _personalise(start, dataset, side, mirror, plan, origin)
    elif evaluate:
        workers = learning.workers(jobs, scheduler)
        trained, comparison = _train_and_evaluate(dataset, plan, origin, folds, workers)
    else:
        trained = _train(dataset, plan, origin)
    trained.save(out)

    if as_json:
        terminal.print_json(
            {"model": str(out), **trained.card.model_dump(include={"unseen_people"})}
        )
        return
    if comparison:
        from synergy_core.report.comparison import joint_tables

        terminal.print_sections(joint_tables(comparison), comparison.method)
    remark = " (paper protocol: not deployable)" if trained.card.protocol == "paper" else ""
    print(f"Model: {out}{remark}")


def _train(dataset: "Dataset", plan: "Experiment", origin: "Origin") -> "Trained":
    from synergy_core.learning import training
    from synergy_core.learning.recipe import recipes

    recipe = recipes(plan)[0]
    with learning.training_progress(recipe.steps) as advance:
        return training.train(recipe, training.tracks_for(dataset, [recipe]), origin, advance)


def _train_and_evaluate(
    dataset: "Dataset", plan: "Experiment", origin: "Origin", folds: Path | None, workers: "Workers"
) -> tuple["Trained", "Comparison"]:
    from synergy_core.learning import training
    from synergy_core.learning.dataset import TooFewPeopleError
    from synergy_core.learning.evaluation import Evaluation
    from synergy_core.learning.recipe import recipes

    recipe = recipes(plan)[0]
    with tempfile.TemporaryDirectory() as scratch:
        try:
            evaluation = Evaluation(dataset, [recipe], folds or Path(scratch), plan.splits)
        except TooFewPeopleError as error:
            raise InputError(f"{error}. Add people, or use --no-evaluate") from None
        comparison = evaluation.run(workers, origin)
    with learning.training_progress(recipe.steps) as advance:
        trained = training.train(recipe, evaluation.tracks, origin, advance)
    return trained.noting(unseen_people=comparison.accuracy(recipe.label)), comparison


def _personalise(
    model: str,
    dataset: "Dataset",
    side: Side | None,
    mirror: bool,
    plan: "Experiment",
    origin: "Origin",
) -> "Trained":
    from synergy import terminal
    from synergy.shipped import model_folder
    from synergy_core.learning.personalising import STEPS, personalise

    base, recordings = model_folder(model), [recording for _, recording, _ in dataset.entries()]
    leg: body.Side | None = side.value if side else None
    steps = plan.steps or STEPS
    with learning.training_progress(steps) as advance:
        trained = personalise(base, recordings, leg, mirror, origin, steps, plan.seed, advance)
    terminal.say(
        f"Personalised on {60 * trained.card.training.minutes:.0f} s of walking, taking "
        f"{', '.join(dataset.people)} as the one wearer. Sitting and standing were left out."
    )
    return trained

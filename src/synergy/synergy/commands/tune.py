"""`synergy tune`: human-in-the-loop optimisation of the assistance."""

from enum import Enum
from pathlib import Path
from typing import Annotated

import typer

from synergy.commands.options import (
    ColumnOption,
    JsonOption,
    ModelOption,
    RateOption,
    Side,
    SideOption,
    UnitOption,
)
from synergy_core.errors import InputError

app = typer.Typer(
    name="tune",
    help="Tune the assistance trial by trial, by Bayesian optimisation within safe bounds.",
    no_args_is_help=True,
)

StudyArgument = Annotated[Path, typer.Argument(metavar="STUDY", help="The study's folder.")]
PageOption = Annotated[Path | None, typer.Option(help="The HTML page to write.")]
TableOption = Annotated[Path | None, typer.Option(help="The CSV table of trials to write.")]


class Subject(str, Enum):
    profile = "profile"
    gains = "gains"


class Objective(str, Enum):
    coordination = "coordination"
    similarity = "similarity"
    lower_is_better = "lower"  # `lower` is a method of str
    higher_is_better = "higher"


@app.command()
def start(
    folder: StudyArgument,
    tune: Annotated[
        Subject, typer.Option(help="The torque profile, or the controller's gains.")
    ] = Subject.profile,
    objective: Annotated[
        Objective, typer.Option(help="What to improve; lower and higher are for your own numbers.")
    ] = Objective.coordination,
    side: SideOption = Side.left,
    model: ModelOption = "interlimb",
    params_file: Annotated[
        Path | None, typer.Option(help="The wearer's parameters, like config/exo.yaml.")
    ] = None,
    bound: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=LOW:HIGH", help="Narrow a range, or fix it as NAME=VALUE."),
    ] = None,
    reference: Annotated[
        Path | None, typer.Option(help="From assess or muscles, with --save-reference.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Of the search.")] = 0,
    as_json: JsonOption = False,
) -> None:
    """Make a study in a new folder."""
    from synergy.arguments import Arguments
    from synergy.commands import tune_output
    from synergy.graph import device_settings, live_model, run_info
    from synergy.parameters import Parameters
    from synergy_core.tuning import Study

    # What `run` would refuse is better refused before the wearer is waiting.
    arguments = Arguments(side=side.value, model=model)
    device_settings(arguments, Parameters(params_file, "/"))
    study = Study.start(
        folder,
        tune=tune.value,
        objective=objective.value,
        side=side.value,
        model=run_info(arguments).model,
        knee_only="hip" not in live_model(model, side.value).card.outputs,
        params_file=params_file,
        bounds=dict(map(_bound, bound or [])),
        reference=reference,
        seed=seed,
    )
    tune_output.show_start(study, as_json)


@app.command("next")
def next_trial(folder: StudyArgument, as_json: JsonOption = False) -> None:
    """Give the parameters to try now. They stay the same until a result is recorded."""
    from synergy.commands import tune_output
    from synergy_core.tuning import Study

    study = Study(folder)
    tune_output.show_trial(study, study.next(), as_json)


@app.command(context_settings={"ignore_unknown_options": True})  # so that -3.5 is a number
def record(
    folder: StudyArgument,
    measurement: Annotated[
        str | None, typer.Argument(help="A number, a run's bag, a recording or an EMG file.")
    ] = None,
    failed: Annotated[
        str | None, typer.Option(metavar="REASON", help="The trial was given up.")
    ] = None,
    trial: Annotated[int | None, typer.Option(help="Correct this trial's result.")] = None,
    envelopes: Annotated[
        bool, typer.Option("--envelopes", help="EMG: the file holds ready envelopes.")
    ] = False,
    cycles: Annotated[
        Path | None, typer.Option(help="EMG: touchdown times, or a recording of the same walk.")
    ] = None,
    speed: Annotated[
        float | None, typer.Option(metavar="M/S", help="EMG: the walking speed.")
    ] = None,
    column: ColumnOption = None,
    unit: UnitOption = None,
    rate: RateOption = None,
    as_json: JsonOption = False,
) -> None:
    """Give the waiting trial its result."""
    from synergy.commands import tune_output
    from synergy_core.recordings import Hints
    from synergy_core.tuning import Study

    study = Study(folder)
    if measurement is None and failed is not None:
        done = study.fail(failed, trial=trial)
    elif measurement and failed is None:
        done = study.record(
            _number_or_path(measurement),
            trial=trial,
            hints=Hints.parse(column, unit, rate),
            envelopes=envelopes,
            cycles=cycles,
            speed=speed,
        )
    else:
        raise InputError(f"{folder}: give either a measurement or --failed REASON")
    tune_output.show_result(study, done, as_json)


@app.command()
def simulate(
    folder: Annotated[
        Path, typer.Argument(metavar="STUDY", help="A study's folder, or a new one for defaults.")
    ],
    recording: Annotated[
        Path | None, typer.Argument(help="The walk that the wearer attempts; else a synthetic one.")
    ] = None,
    trials: Annotated[int, typer.Option(min=1, help="Go on until the study has so many.")] = 30,
    model: Annotated[
        str | None, typer.Option(help="A shipped model's name or a folder; else the study's.")
    ] = None,
    out: PageOption = None,
    csv: TableOption = None,
    column: ColumnOption = None,
    unit: UnitOption = None,
    rate: RateOption = None,
    as_json: JsonOption = False,
) -> None:
    """Do the trials on the simulated wearer, in lock step."""
    from synergy import terminal
    from synergy.arguments import Arguments
    from synergy.commands import tune_output
    from synergy.graph import live_model, run_info
    from synergy_core.features.settings import MountingSettings
    from synergy_core.recordings import Hints
    from synergy_core.recordings.walker import synthetic_walk
    from synergy_core.runtime.offline import read_worn
    from synergy_core.tuning import Study
    from synergy_core.tuning.history import FILE
    from synergy_core.tuning.params import node_settings
    from synergy_core.tuning.simulated import simulate_trials

    tune_output.check_files(folder, out, csv, recording)
    hints = Hints.parse(column, unit, rate)
    study = Study(folder) if (folder / FILE).exists() else None
    params = study.history.params if study else {}
    mounting = node_settings(params, "features", MountingSettings, folder)
    walk = read_worn(recording, mounting, hints) if recording else synthetic_walk()
    terminal.say(*walk.notes)
    if model is None:
        model = study.history.model if study else "interlimb"
    network = live_model(model, study.history.side if study else "left")
    study = study or Study.start(folder)
    study.use_model(run_info(Arguments(model=model)).model, "hip" not in network.card.outputs)
    simulate_trials(study, walk, network, trials, tune_output.show_progress)
    tune_output.write_files(study, out, csv)
    tune_output.show_best(study, out, as_json)


@app.command()
def report(
    folder: StudyArgument,
    out: PageOption = None,
    csv: TableOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show the best parameters so far, and plot the study in one self-contained HTML page."""
    from synergy.commands import tune_output
    from synergy_core.tuning import Study

    tune_output.check_files(folder, out, csv)
    study = Study(folder)
    study.restore()
    tune_output.write_files(study, out, csv)
    tune_output.show_best(study, out, as_json)


def _bound(text: str) -> tuple[str, tuple[float, float]]:
    name, _, span = text.partition("=")
    low, colon, high = span.partition(":")
    try:
        return name.strip(), (float(low), float(high if colon else low))
    except ValueError:
        raise InputError(f"--bound {text!r} is not NAME=LOW:HIGH or NAME=VALUE") from None


def _number_or_path(text: str) -> float | Path:
    try:
        number = float(text)
    except ValueError:
        return Path(text)
    if Path(text).exists():  # a bag named after its trial must not become its score
        raise InputError(f"{text}: both a number and a file; write ./{text} or {number:+e}")
    return number

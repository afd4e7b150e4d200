"""What `train`, `evaluate`, `select` and `reproduce` share."""

import shlex
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from synergy_core.errors import InputError

if TYPE_CHECKING:
    from synergy_core.learning.dataset import Dataset
    from synergy_core.learning.experiment import Experiment
    from synergy_core.learning.training import Origin
    from synergy_core.learning.workers import Workers

DataArgument = Annotated[Path, typer.Argument(help="A folder of recordings, or an index CSV.")]
AlsoOption = Annotated[
    list[Path] | None, typer.Option(help="More recordings, to train on but not judge. Repeatable.")
]
ExperimentOption = Annotated[
    str | None,
    typer.Option(metavar="NAME|FILE", help="A YAML experiment, or one in config/experiments."),
]
TaskOption = Annotated[
    str | None,
    typer.Option(
        help="interlimb (the default): other leg to hip and knee. intralimb: thigh to knee."
    ),
]
ProtocolOption = Annotated[
    str | None, typer.Option(help="deployable (the default), forecast or paper.")
]
ActivityOption = Annotated[
    str | None, typer.Option(help="Only the index's activities that start so, as in walk,climb.")
]
SamePersonOption = Annotated[
    list[str] | None, typer.Option(help="Subjects who are one person, as in 07,08. Repeatable.")
]
StepsOption = Annotated[int | None, typer.Option(help="Training steps, in place of each method's.")]
SeedOption = Annotated[int | None, typer.Option(help="Seed of all randomness; 0 by default.")]
SplitsOption = Annotated[
    int | None, typer.Option(help="Leave out this many groups in turn, not each person.")
]
JobsOption = Annotated[
    int | None, typer.Option(min=1, help="Trainings at once; by default one for each core.")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Train on this Dask cluster.")
]
ResultsOption = Annotated[
    Path, typer.Option(help="The folder for the report and the folds. Finished folds are kept.")
]


def require_training() -> None:
    for module in ("torch", "onnx"):
        if not find_spec(module):
            raise InputError(f"training needs {module}: pip install torch onnx")


def load_experiment(
    context: typer.Context, name: str | None = None, methods: list[str] | None = None
) -> "Experiment":
    """Each of the command's options that is named as a key of an experiment overrides that key."""
    from synergy.shipped import experiment_file
    from synergy_core.learning.experiment import Experiment, read_experiment

    options = {key: context.params.get(key) for key in Experiment.model_fields}
    file = None if name is None else experiment_file(name)
    return read_experiment(file, options | {"methods": methods})


def load_data(data: Path, also: list[Path] | None, experiment: "Experiment") -> "Dataset":
    from synergy import terminal
    from synergy_core.learning.dataset import load_dataset

    dataset = load_dataset(data, also or [], experiment.activity, experiment.same_person)
    sources: dict[str, dict[str, None]] = {}
    for _, recording, _ in dataset.entries():
        for note in recording.notes:
            sources.setdefault(note, {})[recording.source] = None
    for note, (first, *others) in sources.items():
        terminal.say(f"{first}{f' and {len(others)} more' if others else ''}: {note}")
    return dataset


def origin(*data: Path, credit: str = "") -> "Origin":
    """Cards get shared, so they name files without saying where those were."""
    from synergy_core.learning.training import Origin

    def shortened(word: str) -> str:
        option, equals, value = word.partition("=") if word.startswith("--") else ("", "", word)
        return option + equals + (Path(value).name if Path(value).is_absolute() else value)

    names = ", ".join(path.resolve().name for path in data)
    return Origin(names, credit, shlex.join(["synergy", *map(shortened, sys.argv[1:])]))


def workers(jobs: int | None, scheduler: str | None) -> "Workers":
    from rich.progress import track

    from synergy import terminal
    from synergy_core.learning.workers import Workers

    def progress(results: Iterable[Any], title: str, total: int) -> Iterable[Any]:
        return track(results, title, total, console=terminal.messages, transient=True)

    return Workers(jobs or -1, scheduler, progress)


@contextmanager
def training_progress(steps: int) -> Iterator[Callable[[], None]]:
    """Gives what to call after each step."""
    from rich.progress import Progress

    from synergy import terminal

    with Progress(console=terminal.messages, transient=True) as bar:
        task = bar.add_task("Training", total=steps or None)
        yield lambda: bar.advance(task)

"""The page and the table about a tuning study."""

from pathlib import Path

from synergy_core.files import write_text
from synergy_core.report import tuning_plots as plots
from synergy_core.report.csv_table import write_table
from synergy_core.report.page import embedded, render
from synergy_core.tuning.history import LABELS
from synergy_core.tuning.study import Study
from synergy_core.tuning.wording import caption, outcome, parameter_rows, verdict


def write_report(study: Study, path: Path | str) -> None:
    scored = study.best is not None
    page = render(
        "tuning.html",
        study=study,
        name=study.folder.resolve().name,
        caption=caption(study),
        verdict=verdict(study),
        label=LABELS[study.history.objective],
        rows=parameter_rows(study, study.best),
        outcome=outcome,
        progress=embedded(plots.progress(study)) if scored else "",
        profile=embedded(plots.profile(study))
        if scored and study.history.tune == "profile"
        else "",
        effects=embedded(plots.effects(study)) if scored else "",
    )
    write_text(Path(path), page)


def write_trials(study: Study, path: Path | str) -> None:
    """A CSV table with a row for each trial."""
    names = [knob.name for knob in study.knobs]
    columns = ["score", "failure", "source", "simulated", "synthetic"]
    rows = [
        [
            trial.number,
            *(trial.parameters[name] for name in names),
            *(getattr(trial, column) for column in columns),
        ]
        for trial in study.trials
    ]
    write_table(Path(path), ["trial", *names, *columns], rows)

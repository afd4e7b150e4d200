"""What `synergy tune` prints and writes about a study. It is imported when a command runs."""

import shlex
from contextlib import ExitStack
from pathlib import Path

from synergy import terminal
from synergy_core.errors import InputError
from synergy_core.files import require_different, staged
from synergy_core.tuning.history import Trial
from synergy_core.tuning.study import BEST_FILE, Study, own_files
from synergy_core.tuning.wording import caption, outcome, parameter_rows, verdict


def show_start(study: Study, as_json: bool) -> None:
    if as_json:
        terminal.print_json(study.summary())
        return
    _print_parameters(caption(study), study, "", None)
    print(f"Next: synergy tune next {shlex.quote(str(study.folder))}")


def show_trial(study: Study, trial: Trial, as_json: bool) -> None:
    path = study.params_file(trial)
    if as_json:
        values = trial.model_dump(include={"number", "parameters"})
        terminal.print_json(values | {"params_file": str(path)})
        return
    _print_parameters(f"Trial {trial.number}", study, "Now", trial)
    print(f"Try it: {_run_command(study, path)}")
    print(f"Then: synergy tune record {shlex.quote(str(study.folder))} MEASUREMENT")


def show_result(study: Study, trial: Trial, as_json: bool) -> None:
    if as_json:
        terminal.print_json(trial.model_dump() | {"best": study.summary()["best"]})
        return
    print(f"Trial {trial.number}{' (simulated)' if trial.simulated else ''}: {outcome(trial)}")
    print(verdict(study))


def show_progress(trial: Trial) -> None:
    terminal.say(f"Simulated trial {trial.number}: {outcome(trial)}")


def show_best(study: Study, page: Path | None, as_json: bool) -> None:
    if as_json:
        terminal.print_json(study.summary() | {"report": page and str(page)})
        return
    _print_parameters(caption(study), study, "Best", study.best)
    print(verdict(study))
    if study.best:
        print(f"Use it: {_run_command(study, study.folder / BEST_FILE)}")
    if page:
        print(f"Report: {page}")


def check_files(
    folder: Path, page: Path | None, table: Path | None, recording: Path | None = None
) -> None:
    """Refuse, before any trial is done, what `write_files` must not write."""
    for output in filter(None, (page, table)):
        require_different(output, folder, *own_files(folder), *filter(None, [recording]))
        if output.is_dir():
            raise InputError(f"{output}: this is a folder; name a file")
    if page and page.suffix.lower() == ".csv":
        raise InputError(f"{page}: --out writes an HTML page; use --csv for the table")
    if page and table and page.resolve() == table.resolve():
        raise InputError(f"{page}: give the page and the table a file each")


def write_files(study: Study, page: Path | None, table: Path | None) -> None:
    """Both or neither."""
    if not (page or table):
        return
    from synergy_core.report.tuning import write_report, write_trials  # Matplotlib is slow

    with ExitStack() as files:
        for path, write in ((page, write_report), (table, write_trials)):
            if path:
                write(study, files.enter_context(staged(path)))


def _print_parameters(title: str, study: Study, column: str, trial: Trial | None) -> None:
    terminal.print_table(title, ["", "Bounds", "Start", column, ""], parameter_rows(study, trial))


def _run_command(study: Study, params_file: Path) -> str:
    side, model = study.history.side, study.history.model
    chosen = "" if model == "interlimb" else f"model:={shlex.quote(model)} "
    return f"synergy run side:={side} {chosen}params_file:={shlex.quote(str(params_file))}"

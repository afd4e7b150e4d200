"""A study, trial by trial. Its folder is its only state, so it survives a kill at any moment."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from synergy_core.body import Side
from synergy_core.errors import InputError
from synergy_core.files import require_new_folder, staged, write_text
from synergy_core.parameter_files import params_text
from synergy_core.tuning.history import (
    FILE,
    MAX_TRIALS,
    History,
    Objective,
    Result,
    Trial,
    given_result,
    locked_history,
    read_history,
)
from synergy_core.tuning.optimiser import next_values
from synergy_core.tuning.params import Params, read_params
from synergy_core.tuning.space import (
    Subject,
    narrowed,
    safe_knobs,
    with_gains,
    with_knee_only,
    with_values,
)

if TYPE_CHECKING:
    from synergy_core.recordings import Hints

REFERENCE_FILE = "reference.json"
BEST_FILE = "best.yaml"


def own_files(folder: Path) -> list[Path]:
    """What a study keeps in its folder, or may come to."""
    named = [folder / name for name in (FILE, BEST_FILE, REFERENCE_FILE)]
    return [*named, *folder.glob("trials/*.yaml")]


class Study:
    def __init__(self, folder: Path | str) -> None:
        """Open a study that `start` made."""
        self.folder = Path(folder)
        self.reference = self.folder / REFERENCE_FILE
        self.history = history = read_history(self.folder)
        source = self.folder / FILE
        safe = safe_knobs(history.tune, history.params, source)
        self.knobs = narrowed(safe, history.bounds, source)
        if len(history.bounds) < len(safe):
            raise InputError(f"{source}: some parameters have no bounds")

    @classmethod
    def start(
        cls,
        folder: Path | str,
        *,
        tune: Subject = "profile",
        objective: Objective = "coordination",
        side: Side = "left",
        model: str = "interlimb",
        knee_only: bool = False,
        params_file: Path | str | None = None,
        bounds: Mapping[str, tuple[float, float]] | None = None,
        reference: Path | str | None = None,
        seed: int = 0,
    ) -> "Study":
        """Make a study in a new folder. `bounds` may narrow the safe ranges, never widen them."""
        from synergy_core.tuning.measure import read_reference

        folder = Path(folder)
        require_new_folder(folder)
        params = with_gains(read_params(Path(params_file)) if params_file else {}, params_file)
        params = with_knee_only(params) if knee_only else params
        asked = {"tune": tune, "objective": objective, "side": side, "model": model, "seed": seed}
        history = History.checked(asked | {"params": params, "bounds": {}}, folder)
        knobs = narrowed(safe_knobs(tune, params, params_file), bounds or {}, folder)
        ranges = {knob.name: (float(knob.low), float(knob.high)) for knob in knobs}
        healthy = read_reference(objective, Path(reference) if reference else None)
        with staged(folder) as scratch:
            history.model_copy(update={"bounds": ranges}).save(scratch)
            if healthy:  # a copy, so that every trial is judged alike
                healthy.save(scratch / REFERENCE_FILE)
        return cls(folder)

    @property
    def trials(self) -> list[Trial]:
        return self.history.trials

    @property
    def best(self) -> Trial | None:
        """The trial with the best score, whose parameters are in `best.yaml`."""
        return self.history.best

    @property
    def simulated(self) -> bool:
        return any(trial.simulated for trial in self.trials)

    def next(self) -> Trial:
        """The trial to do now. It stays the same until its result is recorded."""
        with self._editing():
            if not self.trials or not self.trials[-1].waiting:
                if len(self.trials) == MAX_TRIALS:
                    raise InputError(f"{self.folder}: a study holds at most {MAX_TRIALS} trials")
                values = next_values(self.history, self.knobs)
                trial = Trial(number=len(self.trials) + 1, parameters=values)
                self._save(trials=[*self.trials, trial])
            trial = self.trials[-1]
            self._write_params(self.params_file(trial), trial, f"Trial {trial.number}.")
        return trial

    def params_file(self, trial: Trial) -> Path:
        """The file that `synergy run` and `synergy simulate` take for this trial."""
        return self.folder / "trials" / f"{trial.number}.yaml"

    def record(
        self,
        measurement: float | Path | str,
        *,
        trial: int | None = None,
        hints: "Hints | None" = None,
        envelopes: bool = False,
        cycles: Path | None = None,
        speed: float | None = None,
    ) -> Trial:
        """Score the waiting trial, or correct `trial`: by a number, a bag, a recording or EMG."""
        number = self._due(trial).number  # before a long analysis, in which the study may move on
        objective, side = self.history.objective, self.history.side
        is_file = isinstance(measurement, Path | str)
        if (envelopes or cycles or speed) and not (is_file and objective == "similarity"):
            raise InputError(f"{measurement}: envelopes, cycles and speed are for an EMG file")
        if not isinstance(measurement, Path | str):
            return self.conclude(number, given_result(objective, measurement, self.folder))
        if not self.reference.exists():
            raise InputError(
                f"{measurement}: not a number, and {self.folder} has no reference to score files by"
            )
        from synergy_core.tuning import measure  # slow to import, and a number needs none of it

        path = Path(measurement)
        if objective == "similarity":
            result = measure.emg_result(path, side, self.reference, hints, envelopes, cycles, speed)
        else:
            result = measure.walk_result(path, side, self.reference, hints)
        return self.conclude(number, result)

    def fail(self, reason: str, *, trial: int | None = None) -> Trial:
        """Give up the waiting trial, or `trial`. The search then keeps away from it."""
        return self.conclude(self._due(trial).number, Result(failure=reason.strip() or "failed"))

    def summary(self) -> dict[str, Any]:
        """Everything about the study, ready for JSON."""
        best = self.best
        return self.history.model_dump(exclude={"format", "format_version", "params"}) | {
            "simulated": self.simulated,
            "best": best and best.model_dump() | {"params_file": str(self.folder / BEST_FILE)},
        }

    def params(self, values: Mapping[str, float]) -> Params:
        return with_values(self.history.params, self.knobs, values)

    def use_model(self, model: str, knee_only: bool) -> None:
        """Make it a study of this model, unless it has begun."""
        with self._editing():
            if not self.trials:
                params = with_knee_only(self.history.params) if knee_only else self.history.params
                safe = safe_knobs(self.history.tune, params, self.folder)
                bounds = {knob.name: self.history.bounds[knob.name] for knob in safe}
                self.knobs = narrowed(safe, bounds, self.folder)
                self._save(model=model, params=params, bounds=bounds)

    def require_wearer(self, wearer: str) -> None:
        """Scores of different wearers, simulated or not, must not meet in one study."""
        own = self.history.wearer
        if wearer != own and any(trial.score is not None for trial in self.trials):
            kind = f"simulated with {own}" if own else "measured"
            raise InputError(f"{self.folder}: its trials were {kind}; start another study")

    def conclude(self, number: int, result: Result, wearer: str = "") -> Trial:
        with self._editing():
            self.require_wearer(wearer)
            trials = list(self.trials)
            trials[number - 1] = trials[number - 1].model_copy(update=result.model_dump())
            self._save(trials=trials, wearer=wearer)
        return trials[number - 1]

    def restore(self) -> None:
        """Bring `best.yaml` up to date, which a kill may have come before."""
        with self._editing():
            pass

    def _due(self, number: int | None) -> Trial:
        self.history = read_history(self.folder)
        if number is not None:
            if not 1 <= number <= len(self.trials):
                raise InputError(f"{self.folder}: it has no trial {number}")
            return self.trials[number - 1]
        if not self.trials or not self.trials[-1].waiting:
            raise InputError(
                f"{self.folder}: no trial is waiting for a result; get one with synergy tune next, "
                "or correct one with --trial"
            )
        return self.trials[-1]

    @contextmanager
    def _editing(self) -> Iterator[None]:
        with locked_history(self.folder) as self.history:
            yield
            self._write_best()

    def _save(self, **changes: object) -> None:
        history = self.history.model_copy(update=changes)
        history.save(self.folder)
        self.history = history

    def _write_best(self) -> None:
        if best := self.best:
            kind = "simulated score" if self.simulated else "score"
            comment = f"The best so far: trial {best.number}, with a {kind} of {best.score:.4g}."
            self._write_params(self.folder / BEST_FILE, best, comment)
        else:
            (self.folder / BEST_FILE).unlink(missing_ok=True)

    def _write_params(self, path: Path, trial: Trial, comment: str) -> None:
        comment += f" Run it with side:={self.history.side}."
        write_text(path, params_text(self.params(trial.parameters), comment))

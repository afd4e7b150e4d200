"""How much the simulated device helps a wearer at half strength, on real walks.

Each person is assisted by the model that was trained without them (`synergy train --folds`).

    python benchmarks/assistance.py CMU_FOLDER FOLDS
"""

import sys
from pathlib import Path

import numpy as np

from synergy import terminal
from synergy.arguments import Arguments
from synergy.bench.lag import lags
from synergy.graph import device_settings
from synergy.parameters import Parameters
from synergy_core.analysis.figures import Figures, figures
from synergy_core.body import SIDES
from synergy_core.learning.dataset import load_dataset
from synergy_core.recordings import Recording
from synergy_core.run_log import RunInfo, RunLog
from synergy_core.runtime.model import Model
from synergy_core.simulation.lockstep import simulate


def runs(walks: list[Recording], model: Model, mode: str) -> list[RunLog]:
    logs = []
    for side in SIDES:
        settings = device_settings(Arguments(side=side, mode=mode), Parameters(None, "/"))
        logs += [simulate(walk, model, *settings, RunInfo()) for walk in walks]
    return logs


def pooled(results: list[Figures], name: str) -> list[float]:
    errors = np.array([list(getattr(result, name).values()) for result in results])
    return np.sqrt(np.mean(errors**2, axis=0)).tolist()


def main(data: Path, folds: Path) -> None:
    table, trips, assisted = {}, [], []
    people = load_dataset(data, activity="walk", same_person=["07,08"]).people
    for number, (person, walks) in enumerate(people.items(), start=1):
        model = Model(folds / "folds" / "ensemble" / str(number))
        assert not any(seen.startswith(person) for seen in model.card.training.people)
        logs = {mode: runs(walks, model, mode) for mode in ("off", "transparent", "assist")}
        off, transparent, assist = (list(map(figures, own)) for own in logs.values())
        errors = [pooled(results, "gait_error_deg") for results in (off, transparent, assist)]
        table[person] = [
            *errors,
            pooled(assist, "tracking_error_deg"),
            1000 * lags(logs["assist"], "intended"),
        ]
        trips += [f"{person}: {reason}" for result in assist for reason in result.guard_stops]
        assisted += logs["assist"]
    table["mean"] = np.mean(list(table.values()), axis=0)
    terminal.print_table(
        "Simulated. RMS error in degrees, hip / knee",
        ["Person", "Off", "Transparent", "Assisting", "From the reference", "Lag, ms"],
        [[name, *(f"{hip:.1f} / {knee:.1f}" for hip, knee in row)] for name, row in table.items()],
    )
    for behind in ("intended", "reference"):
        hip, knee = 1000 * lags(assisted, behind)
        print(f"Lag of all assisted runs behind the {behind} gait: {hip:.1f} / {knee:.1f} ms")
    print(f"The guard tripped in {len(trips)} of {len(assisted)} assisted runs.", *trips, sep="\n")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))

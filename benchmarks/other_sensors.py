"""The shipped models on another laboratory's person and sensors, beside the ridge baseline.

python benchmarks/other_sensors.py GAIT_FOLDER
"""

import sys
import tempfile
from pathlib import Path

from synergy import terminal
from synergy.shipped import model_folder
from synergy_core.body import SIDES
from synergy_core.learning.dataset import load_dataset
from synergy_core.learning.experiment import Experiment
from synergy_core.learning.recipe import recipes
from synergy_core.learning.scoring import judge
from synergy_core.learning.training import Origin, tracks_for, train
from synergy_core.recordings import read_recording
from synergy_core.runtime.model import Model

WALKING = slice(1069, 2074)  # frames: the walk, and the half second before it that is not judged


def main(data: Path) -> None:
    whole = read_recording(data / "neura-sample" / "xsens" / "S02-Trial-Walk-1.bvh.gz")
    walk = whole.part(WALKING)
    training, rows = load_dataset(data / "cmu-bvh", [data / "cmu-amc"], "walk,climb"), []
    for task in ("interlimb", "intralimb"):
        (ridge,) = recipes(Experiment(task=task, methods=["ridge"]))
        with tempfile.TemporaryDirectory() as scratch:
            train(ridge, tracks_for(training, [ridge]), Origin()).save(Path(scratch, "ridge"))
            models = Model(model_folder(task)), Model(Path(scratch, "ridge"))
        ours, plain = (judge(model, [(walk, side) for side in SIDES]).joints for model in models)
        for joint, score in ours.items():
            figures = f"{score.rmse:.1f}", f"{plain[joint].rmse:.1f}", f"{score.coverage:.0%}"
            rows.append([f"{task}, {joint}", *figures])
    header = ["", "Shipped", "Ridge", "In the interval"]
    terminal.print_table("RMSE in degrees, on a walk that starts, turns and stops", header, rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))

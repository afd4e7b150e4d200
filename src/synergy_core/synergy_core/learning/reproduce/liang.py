"""The comparisons of Liang et al. (2022 and 2024), each with one person left out at a time."""

from scipy import stats

from synergy_core.learning.comparison import LEAST_PAIRS, Comparison
from synergy_core.learning.evaluation import evaluate
from synergy_core.learning.recipe import recipes
from synergy_core.learning.reproduce.result import Reproduction, Setting
from synergy_core.learning.training import Origin
from synergy_core.sections import Cell, Section

# RMSE and MAE in degrees, by task and joint: table 5 of 2024, and table 4 of 2022.
_FIGURES_2024 = {
    ("interlimb", "hip"): {
        "fs-seq2seq": (0.540, 0.404),
        "seq2seq": (0.546, 0.419),
        "fs-lstm": (0.645, 0.524),
        "lstm": (0.787, 0.660),
        "fs-gru": (0.684, 0.544),
        "gru": (0.932, 0.800),
        "fs-rnn": (0.870, 0.712),
        "rnn": (1.096, 0.923),
    },
    ("intralimb", "knee"): {
        "fs-seq2seq": (0.859, 0.596),
        "seq2seq": (0.902, 0.631),
        "fs-lstm": (1.452, 1.093),
        "lstm": (1.333, 1.015),
        "fs-gru": (1.523, 1.184),
        "gru": (1.416, 1.100),
        "fs-rnn": (1.520, 1.189),
        "rnn": (1.763, 1.411),
    },
}
_FIGURES_2022 = {
    ("interlimb", "hip"): {"lstm-2022": (0.796, 0.632), "pca": (5.050, 4.109)},
    ("interlimb", "knee"): {"lstm-2022": (1.963, 1.412), "pca": (10.353, 8.331)},
    ("intralimb", "knee"): {"lstm-2022": (3.894, 2.193), "pca": (10.312, 8.448)},
}
_FROM_ORIENTATIONS = (
    "Positions, velocities and accelerations come from the segments' orientations, measured from "
    "the hip joint with standard lengths. The paper's are its sensors' own."
)


def reproduce_2024(setting: Setting) -> Reproduction:
    sections = []
    for (task, joint), figures in _FIGURES_2024.items():
        result = _compare(setting, 2024, task, "paper", list(figures))
        note = ""
        if len(result.people) >= LEAST_PAIRS:
            errors = [result[name].values(joint) for name in ("fs-seq2seq", "seq2seq")]
            note = (
                "The paper finds that selection lowers Seq2Seq's error (p < 0.05). Here it "
                f"{'lowers' if sum(errors[0]) < sum(errors[1]) else 'raises'} it "
                f"(paired t-test, p = {stats.ttest_rel(*errors).pvalue:.2g})."
            )
        sections.append(_beside(result, joint, figures)._replace(note=note))
    differences = [
        f"Its data is about 1,300 strides of 16 men in a Perception Neuron; {setting.ours()}.",
        "This is the paper protocol: the target's own past is an input, so nothing here is "
        "deployable. The paper says so only of Seq2Seq; we give that past to every network.",
        _FROM_ORIENTATIONS,
        "Features are selected on each fold's training people. Hip and knee share one network.",
        "Training is a fixed number of steps with early stopping, and not 10 epochs.",
    ]
    return Reproduction("Liang et al. (2024): FS-Seq2Seq", differences, sections)


def reproduce_2022(setting: Setting) -> Reproduction:
    results = {
        task: _compare(setting, 2022, task, "deployable", ["lstm-2022", "pca", "blue"])
        for task in ("interlimb", "intralimb")
    }
    sections = [_beside(results[task], joint, f) for (task, joint), f in _FIGURES_2022.items()]
    differences = [
        f"Its data is from 8 healthy people in IMUs; {setting.ours()}.",
        "We judge the causal, spliced reference. The paper does not say how its windows are made.",
        _FROM_ORIENTATIONS,
        "The paper names BLUE without running it. Hip and knee share one network.",
    ]
    return Reproduction("Liang et al. (2022): LSTM against PCA", differences, sections)


def _compare(
    setting: Setting, year: int, task: str, protocol: str, methods: list[str]
) -> Comparison:
    changes = {"task": task, "protocol": protocol, "methods": methods}
    experiment = setting.experiment.model_copy(update=changes)
    folder, splits = setting.folder / f"liang{year}-{task}", experiment.splits
    return evaluate(
        setting.recordings, recipes(experiment), folder, splits, setting.workers, Origin()
    )


def _beside(result: Comparison, joint: str, figures: dict[str, tuple[float, float]]) -> Section:
    rows: list[list[Cell]] = []
    for entry in result.entries:
        rmse, mae = figures.get(entry.method, (None, None))
        ours = [entry.mean(joint, figure) for figure in ("rmse", "mae", "r2")]
        rows.append([entry.name, ours[0], rmse, ours[1], mae, ours[2]])
    header = ["Method", "RMSE", "Paper's RMSE", "MAE", "Paper's MAE", "R²"]
    return Section(f"{result.task.name.capitalize()}, {joint}, in degrees", header, rows)

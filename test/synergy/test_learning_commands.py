import csv
import json
import sys

import pytest

pytest.importorskip("torch", reason="the train extra is not installed")

from support import GAIT, ROOT, free_port, needs_data
from synergy.cli import main
from synergy_core.learning.experiment import read_experiment
from synergy_core.learning.recipe import recipes
from walk_maker import write_people


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Gives the exit status, the output and the messages."""
    write_people(tmp_path / "data", ["ann", "=bob", "<i>$cat$"], seconds=2)
    monkeypatch.chdir(tmp_path)

    def command(words):
        monkeypatch.setattr(sys, "argv", ["synergy", *words.split()])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capfd.readouterr()

    return command


def test_a_trained_model_can_be_used_and_personalised(run, tmp_path):
    words = "--task intralimb --steps 3 --splits 2 --jobs 1 --json"
    status, output, _ = run(f"train {tmp_path / 'data'} --out mine {words}")
    assert status == 0
    assert list(json.loads(output)["unseen_people"]["people"]) == ["<i>$cat$", "=bob", "ann"]
    assert str(tmp_path) not in (tmp_path / "mine" / "card.json").read_text()
    assert run("train data/ann_1.csv --from mine --side left --mirror --steps 3 --out ann")[0] == 0
    assert run("predict data/ann_1.csv --model ann --uncertainty --out p.csv")[0] == 0
    header, *rows = (tmp_path / "p.csv").read_text().splitlines()
    assert (header, len(rows)) == ("time_s,left_knee_deg,left_knee_uncertainty_deg", 121)


def test_an_evaluation_has_its_baselines_and_keeps_names_as_text(run, tmp_path):
    status, output, _ = run("evaluate data --method blue --jobs 1")
    assert status == 0
    for words in ("blue", "ridge (baseline)", "not deployable", "paired t-test", "report.html"):
        assert words in " ".join(output.split())
    page = (tmp_path / "evaluation" / "report.html").read_text()
    assert page.count("<img") == 2
    assert "&lt;i&gt;$cat$" in page
    rows = list(csv.DictReader((tmp_path / "evaluation" / "results.csv").open()))
    assert {row["person"] for row in rows} == {"ann", "'=bob", "<i>$cat$"}
    result = json.loads(run("evaluate data --method blue --json")[1])
    knee = result["methods"]["blue"]["joints"]["knee"]
    own = [float(row["rmse"]) for row in rows if (row["method"], row["joint"]) == ("blue", "knee")]
    assert knee["rmse"] == pytest.approx(sum(own) / 3)
    assert "in their purpose" in run("select data --out evaluation")[2]
    assert "exists already" in run("reproduce liang2022 data --out .")[2]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("evaluate data/ann_1.csv", "takes 2 people or more, and it has 1: ann"),
        ("evaluate data --splits 4", "4 splits take 4 people or more, and it has 3"),
        ("evaluate data --method gur", "unknown method 'gur' (did you mean 'gru'?)"),
        ("evaluate data --method pca --protocol paper", "pca is for the deployable protocol"),
        ("evaluate data --task both", "task is 'both'"),
        ("evaluate data --experiment absent", "neither a file nor a shipped one"),
        ("evaluate data --experiment newer.yaml", "needs a newer Synergy"),
        ("evaluate data --experiment typo.yaml", "typo.yaml: unknown key 'sead'"),
        ("evaluate data --method blue --out data", "exists already"),
        ("evaluate one_leg --method blue", "a_1.csv: the recording has no right_thigh"),
        ("select data --top 27", "has only 26 features"),
        ("select data --method pca", "unknown method 'pca'"),
        ("reproduce liang2023 data", "did you mean 'liang2024'"),
        ("reproduce liang2022", "needs a folder of recordings"),
        ("reproduce branched-attention-bilstm data", "accelerations need the position of"),
        ("train data/ann_1.csv --out m", "or use --no-evaluate"),
        ("train data --out m --splits 4", "it has 3: <i>$cat$, =bob, ann"),
        ("train data --out m --mirror", "with --from MODEL"),
        ("train data --out m --from interlimb --mirror", "--mirror needs --side"),
        ("train data --out m --from data", "card.json: no such file"),
    ],
)
def test_a_mistake_gives_one_message_and_leaves_nothing(run, tmp_path, words, message):
    (tmp_path / "newer.yaml").write_text("format_version: 2\nnew_key: 1")
    (tmp_path / "typo.yaml").write_text("sead: 1")
    (tmp_path / "one_leg").mkdir()
    for number, name in enumerate("ab"):
        rows = "".join(f"{tick / 60},{tick % 30},{number}\n" for tick in range(90))
        (tmp_path / "one_leg" / f"{name}_1.csv").write_text(
            "time_s,left_hip_deg,left_knee_deg\n" + rows
        )
    before = set(tmp_path.rglob("*"))
    status, output, errors = run(words)
    assert (status, output) == (2, "")
    assert message in errors.splitlines()[-1]
    assert set(tmp_path.rglob("*")) == before


def test_the_shipped_experiments_are_valid():
    files = list((ROOT / "config" / "experiments").glob("*.yaml"))
    assert len(files) == 5
    assert all(recipes(read_experiment(file, {})) for file in files)


@pytest.mark.slow
def test_a_scheduler_that_does_not_answer_is_named(run):
    address = f"tcp://127.0.0.1:{free_port()}"
    status, _, errors = run(f"evaluate data --method blue --scheduler {address}")
    assert (status, f"no Dask scheduler at {address}" in errors) == (2, True)


def test_select_sweeps_each_ranker(run):
    words = "select data --task intralimb --method rnn --top 1 --steps 1 --splits 2 --jobs 1 --json"
    result = json.loads(run(words)[1])
    assert [len(scores) for scores in result["importances"].values()] == [12] * 3
    for ranker in ("forest", "pearson", "gain"):
        selected = result["methods"][f"fs-rnn-{ranker}-1"]["selected_features"]
        assert list(map(len, selected)) == [1, 1]


@pytest.mark.parametrize(
    ("words", "paper_figure"),
    [
        ("liang2022 data", 10.353),
        pytest.param("liang2024 fast", 0.859, marks=pytest.mark.slow),
        pytest.param(
            f"zhang2023 {GAIT}/cmu-bvh --activity walk", 0.33, marks=[needs_data, pytest.mark.slow]
        ),
        pytest.param(
            f"branched-attention-bilstm {GAIT}/cmu-bvh --activity walk_start",
            9.06,
            marks=[needs_data, pytest.mark.slow],
        ),
    ],
)
def test_reproduce_sets_our_figures_beside_the_papers(run, tmp_path, words, paper_figure):
    write_people(tmp_path / "fast", seconds=2, rate=120)  # the paper protocol needs 60 Hz
    status, output, messages = run(
        f"reproduce {words} --steps 2 --splits 2 --jobs 1 --out it --json"
    )
    assert status == 0, messages
    result = json.loads(output)
    assert paper_figure in [
        v for table in result["tables"] for r in table["rows"] for v in r.values()
    ]
    page = (tmp_path / "it" / "report.html").read_text()
    assert page.count("<li>") == len(result["differences"]) > 2

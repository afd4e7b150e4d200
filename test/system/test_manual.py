"""Every example in the manual is run, unless its comment says that no test can."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from importlib.util import find_spec
from itertools import zip_longest
from pathlib import Path

import pytest

import lab_devices
import lab_folder
from manual import PAGES, blocks, examples
from support import GAIT, ROOT, synergy

# These set a machine up. test_install.py runs them, or CI does, on the clone itself.
SET_UP = ("make ", "pip ", "source ", ". ", "export ", "python3 -m venv", ".venv", "colcon ")
EXCUSES = ("needs hardware", "untested")
ENDLESS = "until ctrl-c"
BESIDE = "in another terminal"
START_UP = 12  # seconds
HOSTS = "AXIS_HOST|SCHEDULER"
# Words to add to the commands that would take too long, or write into the source tree.
ADDED = {
    "synergy bench": "--quick",
    "python benchmarks/endurance.py": "10",
    "python benchmarks/faults.py": "30",
    "python benchmarks/gait_reference.py": "reference.json",
    **{f"synergy {verb}": "--steps 2 --splits 2" for verb in ("evaluate", "select", "reproduce")},
    "synergy train": "--steps 150",
}
PUBLIC_DATA = {
    "CMU_FOLDER": GAIT / "cmu-bvh",
    "AMC_FOLDER": GAIT / "cmu-amc",
    "GAIT_FOLDER": GAIT,
    "DATA_FOLDER": GAIT.parent,
    "CLINICAL_FOLDER": GAIT.parent / "clinical",
    "NEURA_SAMPLE_FOLDER": GAIT / "neura-sample",
    "AMPUTEE_FOLDER": GAIT.parent / "clinical" / "amputee-healthy-strides",
    "EMG_FOLDER": GAIT.parent / "emg" / "musclesynergies",
}
MEASURES = re.compile("|".join(["^(python benchmarks/|pytest |synergy bench)", *PUBLIC_DATA]))
NEEDS_ROS = re.compile(r"^ros2 |hold_pose")
NEEDS_TORCH = re.compile(r"^(synergy (train|evaluate|select|reproduce|bench)|dask )|FOLDS")
OUTPUTS = re.compile(r"(?:--out |--csv |--save-reference |record:=)(\S+)")
# `ros2` exits with 0 whatever becomes of its processes and requests.
TROUBLE = re.compile(r"Traceback|Warning: |process has died|Transitioning failed|success=False")


def is_runnable(example):
    return not example.text.startswith(SET_UP) and not any(w in example.remark for w in EXCUSES)


def is_step(example):
    """A step may need those before it on its page. A measurement stands alone."""
    return is_runnable(example) and not MEASURES.search(example.text)


MEASUREMENTS = [
    pytest.param(example, id=f"{page.name}: {example.text[:60]}")
    for page in PAGES
    for example in examples(page)
    if is_runnable(example) and not is_step(example)
]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    lab_folder.fill(folder)
    lab_devices.describe(folder)
    for name in ("benchmarks", "config", "examples"):
        (folder / name).symlink_to(ROOT / name)
    (folder / "FOLDER").symlink_to(ROOT / "models" / "interlimb")
    for name, data in PUBLIC_DATA.items():
        (folder / name).symlink_to(data)
    return folder


@pytest.fixture(scope="module")
def folds(tmp_path_factory):
    folder, data = tmp_path_factory.mktemp("folds"), PUBLIC_DATA["CMU_FOLDER"]
    words = "--activity", "walk", "--same-person", "07,08", "--steps", "20"
    command = [sys.executable, "-m", "synergy", "train", data, *words]
    subprocess.run([*command, "--folds", folder / "all", "--out", folder / "model"], check=True)
    return folder / "all"


@pytest.fixture
def lab(files, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(files, tmp_path / "lab", symlinks=True))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}:{os.environ['PATH']}")
    # At its info level, Dask prints a traceback whenever Ctrl-C closes a worker's connection.
    monkeypatch.setenv("DASK_LOGGING__DISTRIBUTED", "warning")
    yield
    if shutil.which("ros2"):
        subprocess.run(["ros2", "daemon", "stop"], capture_output=True, check=True)


def obstacle(text):
    if NEEDS_ROS.search(text) and not shutil.which("ros2"):
        return "ROS 2 Jazzy is not sourced"
    if NEEDS_TORCH.search(text) and not find_spec("torch"):
        return "the train extra is not installed"
    if any(name in text for name in PUBLIC_DATA) and not GAIT.is_dir():
        return "the recordings in ../shared are absent"
    return None


def make_bags_for(text):
    for bag, mode in (("assisted_bag", "assist"), ("unassisted_bag", "off")):
        if bag in text and not Path(bag).exists():
            made = synergy("run", "recording:=walk.bvh", f"mode:={mode}", f"record:={bag}")
            assert made.returncode == 0, made.stderr


def command_of(example):
    if example.language == "python":
        return [sys.executable, "-c", example.text]
    added = next((words for start, words in ADDED.items() if example.text.startswith(start)), "")
    return ["bash", "-c", f"exec {re.sub(HOSTS, '127.0.0.1', example.text)} {added}"]


def run(example):
    result = subprocess.run(
        command_of(example),
        cwd=ROOT if example.text.startswith("pytest ") else None,
        input="".join(f"{cost}\n" for cost in range(100)),
        capture_output=True,
        text=True,
        timeout=3600,
    )
    print(f"$ {example.text}\n{result.stderr}{result.stdout[:5000]}")
    assert result.returncode == 0, example.text
    assert not TROUBLE.search(result.stdout + result.stderr), example.text
    if example.language == "sh":
        for output in OUTPUTS.findall(example.text):
            assert Path(output).exists(), example.text
        if "--json" in example.text:
            json.loads(result.stdout)


def start(example, observer):
    """Returns its process once that is at work: a run, after a second of torque commands."""
    from sensor_msgs.msg import JointState

    process = observer.start(command_of(example))
    if example.text.startswith("synergy run"):
        commands = observer.listen(JointState, "/joint_commands")
        observer.wait(lambda: len(commands) > 200 or process.poll() is not None)
    else:
        ready = time.monotonic() + START_UP
        observer.wait(lambda: time.monotonic() > ready or process.poll() is not None)
    return process


def interrupt(example, process, observer):
    assert process.poll() is None, f"{example.text} ended\n{process.communicate()[0]}"
    observer.adopt(process)
    output = observer.interrupt(process)
    print(f"$ {example.text}\n{output[:5000]}")
    assert process.returncode in (0, 130, -signal.SIGINT), example.text
    assert not TROUBLE.search(output), f"{example.text}\n{output}"


def finish(example, process):
    output = process.communicate(timeout=180)[0]
    print(f"$ {example.text}\n{output}")
    assert process.returncode == 0, example.text
    assert not TROUBLE.search(output), example.text


def follow(page, observer):
    """What has a terminal of its own lasts to the end of its block. Says why any step was left."""
    obstacles = set()
    for block in blocks(page):
        steps = list(filter(is_step, block))
        with ExitStack() as running:
            for example, after in zip_longest(steps, steps[1:]):
                if reason := obstacle(example.text):
                    obstacles.add(reason)
                    continue
                make_bags_for(example.text)
                devices = lab_devices.worn_for(example.text)
                if ENDLESS in example.remark:
                    running.enter_context(devices)
                    running.callback(interrupt, example, start(example, observer), observer)
                elif after and BESIDE in after.remark:
                    running.callback(finish, example, start(example, observer))
                else:
                    with devices:
                        run(example)
    return obstacles


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(map(is_step, examples(page)))], ids=lambda p: p.name
)
def test_a_page_can_be_followed(page, lab, observer):
    obstacles = follow(page, observer)
    assert not observer.survivors()
    if obstacles:
        pytest.skip("the other examples passed, but " + " and ".join(sorted(obstacles)))


@pytest.mark.slow
@pytest.mark.parametrize("example", MEASUREMENTS)
def test_a_measurement_can_be_repeated(example, lab, request):
    if reason := obstacle(example.text):
        pytest.skip(reason)
    if example.text.endswith(" FOLDS"):
        Path("FOLDS").symlink_to(request.getfixturevalue("folds"))
    run(example)


@pytest.mark.parametrize(
    "text",
    [
        "```sh\ntrue\nfalse\n```",
        "```sh\n# Needs hardware.\ntrue\n\nfalse\n```",
        "```sh\ntrue --out missing.csv\n```",
        "```sh\necho process has died\n```",
        "```sh\ntrue    # until Ctrl-C\n```",
        "```python\nraise SystemExit(1)\n```",
        "Now type `python3\nmissing.py`.",
    ],
)
def test_a_wrong_page_fails(text, tmp_path, monkeypatch, observer):
    monkeypatch.chdir(tmp_path)
    (page := tmp_path / "page.md").write_text(text)
    with pytest.raises(AssertionError):
        follow(page, observer)

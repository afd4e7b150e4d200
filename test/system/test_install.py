"""The ways in which people install Synergy."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from manual import blocks
from support import ROOT
from synergy.bench.walk_file import write_walk


def call(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def fresh_environment():
    # The ROS wheels mark the environment that they have set up; the new one must do its own.
    stale = ("_ROS_WHEELS_BOOTSTRAP_COMPLETE", "LD_LIBRARY_PATH", "PYTHONPATH")
    return {key: value for key, value in os.environ.items() if key not in stale}


@pytest.fixture
def project(tmp_path):
    """A git repository with the working tree's files."""
    copy = tmp_path / "project"
    unwanted = shutil.ignore_patterns(
        ".*", "__pycache__", "build", "dist", "install", "log", "runs"
    )
    shutil.copytree(ROOT, copy, ignore=unwanted)
    author = ["-c", "user.name=test", "-c", "user.email=test@synergy.invalid"]
    for step in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Copy"]):
        call("git", *step, cwd=copy)
    return copy


def test_the_wheel_holds_every_file_that_is_not_code(project, tmp_path):
    call(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, project)
    (wheel,) = tmp_path.glob("synergy_exo-*.whl")
    packed = {Path(name).name for name in zipfile.ZipFile(wheel).namelist()}
    wanted = [
        *ROOT.glob("models/*/*"),
        *ROOT.glob("src/*/*/**/*.html"),
        *ROOT.glob("src/**/*.json"),
        *ROOT.glob("src/synergy_nodes/synergy_nodes/*.xml"),
    ]
    assert {"network.onnx", "exo.yaml", *(path.name for path in wanted)} <= packed


@pytest.mark.slow
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_a_new_environment_without_pytorch_runs_the_demo(project, tmp_path, route):
    fresh = fresh_environment()
    scripts = tmp_path / "env" / "bin"
    call(sys.executable, "-m", "venv", scripts.parent)
    source = f"git+file://{project}"
    if route == "wheel":
        call(scripts / "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, project, env=fresh)
        (source,) = tmp_path.glob("synergy_exo-*.whl")
    call(scripts / "pip", "install", "--no-compile", source, env=fresh)
    assert "torch" not in call(scripts / "pip", "list", env=fresh)
    shutil.rmtree(project)

    output = call(scripts / "synergy", "demo", cwd=tmp_path, env=fresh)
    assert "synthetic walker" in output
    assert "Leg against reference" in output
    assert Path(re.search("Report: (.*)", output)[1]).stat().st_size > 10_000


@pytest.mark.slow
def test_make_demo_sets_up_a_clone_and_the_readme_goes_on_from_there(project):
    fresh = fresh_environment()
    output = call("make", "demo", f"PYTHON={sys.executable}", cwd=project, env=fresh)
    assert Path(re.search("Report: (.*)", output)[1]).stat().st_size > 10_000
    write_walk(project / "my walk.bvh", seconds=6, rate=60)
    output = call("make", "demo", "RECORDING=my walk.bvh", cwd=project, env=fresh)
    assert "my walk.bvh" in output
    assert "Installing" not in output
    script = ". .venv/bin/activate && command -v synergy"
    assert call("bash", "-c", script, cwd=project, env=fresh) == f"{project}/.venv/bin/synergy\n"


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("ros2"), reason="ROS 2 Jazzy is not sourced")
def test_the_manuals_steps_build_a_ros_workspace(project):
    build, use = list(blocks(ROOT / "docs" / "ros2.md"))[:2]
    steps = [step.text for step in build + use[:-1] if "untested" not in step.remark]
    checks = ["ros2 pkg prefix synergy_controllers", f"{use[-1].text} --show-args"]
    output = call("bash", "-ec", "\n".join(steps + checks), cwd=project)
    assert f"{project}/install/synergy_controllers\n" in output
    assert "params_file" in output


def test_colcon_builds_a_workspace_that_works(project):
    colcon = [sys.executable, "-m", "colcon"]
    assert call(*colcon, "list", cwd=project).split("\n")[:-1] == [
        f"{name}\tsrc/{name}\t(ros.ament_{'cmake' if 'controllers' in name else 'python'})"
        for name in ("synergy", "synergy_controllers", "synergy_core", "synergy_nodes")
    ]
    call(*colcon, "build", cwd=project)
    install = project / "install"
    assert (install / "synergy_nodes/lib/synergy_nodes/sea").is_file()
    assert (install / "synergy/share/synergy/launch/exo.launch.py").is_file()
    where = f'{sys.executable} -c "from synergy.shipped import share; print(share())"'
    script = f". {install}/setup.sh && {where} && synergy simulate"
    output = call("bash", "-c", script, cwd=project.parent)
    assert output.startswith(str(install / "synergy/share/synergy"))
    assert "Leg against reference" in output

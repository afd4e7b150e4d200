"""That the benchmarks measure what they say. No test here judges a speed."""

import json
import sys

import numpy as np
import pytest

from bvh_maker import all_frames
from support import synergy
from synergy.bench.chain import Timeline
from synergy.bench.lag import lags
from synergy.bench.measuring import Figure
from synergy.bench.walk_file import CHANNELS, write_walk
from synergy.commands.bench import Part, bench
from synergy_core.errors import InputError
from synergy_core.recordings import read_recording
from synergy_core.recordings.walker import synthetic_walk
from synergy_core.run_log import RunInfo, RunLog


def test_a_figure_says_whether_it_meets_its_target():
    assert Figure.faster("a", 2, "s", 9, 5).row() == [
        "a",
        "2 s",
        "9 s",
        "4.50x",
        "at least 5x",
        "NO",
    ]
    assert Figure.faster("a", 2, "s", 10, 5).met
    assert [Figure.within("a", value, "s", 2, 1.5).met for value in (3, 3.1)] == [True, False]
    assert [Figure.under("a", value, "ms", 10).met for value in (9.9, 10)] == [True, False]
    assert Figure("a", 1, "s").met is None


def test_a_known_lag_and_lead_are_found_despite_an_offset():
    log = RunLog(RunInfo())
    for time in np.arange(0, 4, 0.005):
        log.intended.add(time, np.sin([5 * time, 5 * time]))
        log.achieved.add(time, 0.3 + np.sin([5 * (time - 0.012), 5 * (time + 0.007)]))
    assert lags([log], "intended") == pytest.approx([0.012, -0.007])
    with pytest.raises(InputError, match="a lag needs"):
        lags([log], "reference")


def test_latency_is_to_the_first_command_of_each_frame():
    timeline = Timeline(commands=[(0, 0.9), (1, 1.004), (1, 1.009), (2, 2.006), (3, 3.1)])
    assert sorted(timeline.latencies(0.5, 2.5)) == pytest.approx([0.004, 0.006])


def test_periods_without_a_cycle_are_missed_and_jitter_is_not():
    states = [tick / 200 + 0.001 * (tick % 2) for tick in range(201) if tick not in (50, 51)]
    timeline = Timeline(states=states, cycles=[(0, 0), (1, 100), (2, 1050), (9, 1050)])
    assert timeline.missed_states(200, 0, 2) == pytest.approx(0.01)
    assert timeline.missed_cycles(1000, 1, 3) == pytest.approx(0.05)


def test_the_generated_file_holds_the_walker(tmp_path):
    path, joints = tmp_path / "walk.bvh", ["left_hip", "left_knee", "right_knee"]
    assert write_walk(path, 6, 50) == 300
    assert all_frames(path.read_text()).shape == (300, CHANNELS)
    error = read_recording(path).angles(joints) - synthetic_walk(6, 50).angles(joints)[:300]
    assert np.degrees(abs(error)).max() < 3  # the sway of the other channels


def test_a_missing_baseline_is_named_before_anything_runs(monkeypatch):
    monkeypatch.setitem(sys.modules, "pybvh", None)
    with pytest.raises(InputError, match=r"bvh needs pybvh.*\[bench\]"):
        bench([Part.start, Part.bvh])


def test_only_the_chosen_part_runs():
    (figure,) = json.loads(synergy("bench", "start", "--quick", "--json").stdout)["figures"]
    assert (figure["part"], figure["name"]) == ("start", "synergy --help")
    assert figure["met"] == (figure["value"] < 0.3)


@pytest.mark.slow
def test_every_part_gives_figures_and_baselines():
    for needed in ("rclpy", "torch", "pybvh"):
        pytest.importorskip(needed)
    result = synergy("bench", "--quick", "--json")
    assert result.returncode == 0, result.stderr
    figures = json.loads(result.stdout)["figures"]
    assert {figure["part"] for figure in figures} == set(Part)
    assert {f["part"] for f in figures if f["baseline"] and f["ratio"]} == set(Part) - {"start"}
    assert next(figure for figure in figures if "R²" in figure["name"])["met"]

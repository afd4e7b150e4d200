"""The hazard table of docs/safety.md, and a sample of the campaign behind its figures."""

import importlib
import math
import re

import numpy as np
import pytest

from support import ROOT
from synergy_core.control.sea import SeaInterface
from synergy_core.control.spring_watch import SpringWatch
from synergy_core.simulation.leg import SimulatedLeg
from synergy_core.simulation.settings import SimulatorSettings

HAZARDS = (ROOT / "docs/safety.md").read_text().partition("## Hazards")[2].partition("\n## ")[0]
ROWS = [line.strip("| ").split(" | ") for line in HAZARDS.splitlines() if line.startswith("| ")]


@pytest.fixture
def faults(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return importlib.import_module("faults")


def test_each_fault_ends_in_damping_within_the_limits_and_can_be_armed_again(faults, model):
    outcomes = faults.campaign(model, runs=len(faults.FAULTS) + 1, seed=7)
    assert len(outcomes) > 25
    assert {name: o.failures for name, (o,) in outcomes.items() if o.failures} == {}


def test_the_campaign_notices_a_guard_that_is_blind(faults, model, monkeypatch):
    monkeypatch.setattr("synergy_core.control.spring_watch.MODEL_ERROR", math.inf)
    monkeypatch.setattr(faults, "FAULTS", [f for f in faults.FAULTS if f.name == "spring broken"])
    assert "too slow" in faults.campaign(model, runs=1, seed=7)["spring broken"][0].failures


def test_every_hazard_names_tests_that_exist(faults):
    sources = "".join(path.read_text() for path in (ROOT / "test").rglob("test_*.py"))
    known = set(re.findall(r"^def (test_\w+)", sources, re.M))
    campaign = {fault.name for fault in faults.FAULTS} | {faults.OUTSIDE}
    named = set()
    for hazard, *cells in ROWS:
        assert len(cells) == 5, hazard
        if hazard != "Hazard":
            tests = set(re.findall("`([^`]+)`", cells[-1]))
            assert tests, hazard
            named |= tests
    assert named - known == campaign


def hold(cycles, torque, spoil=lambda leg, cycle: None, **settings):
    """Arm a hanging leg, ask for a hip torque, and give the guard."""
    settings = SimulatorSettings(watch_reference=False, **settings)
    leg = SimulatedLeg(settings)
    sea = SeaInterface(settings, leg, self_arming=True)
    for cycle in range(cycles):
        spoil(leg, cycle)
        sea.guard.command([torque, 0.0], cycle / 1000)
        sea.cycle(cycle * 10**6, cycle / 1000)
    return sea.guard, leg


def test_a_motor_weaker_than_its_data_sheet_is_no_broken_spring():
    def weaken(leg, cycle):
        if not cycle:
            write = leg.write
            leg.write = lambda torques: write([0.8 * torque for torque in torques])

    assert hold(1500, 25.0, weaken, dry_friction=4)[0].state == "armed"


def test_a_restless_torque_hides_no_steady_mismatch():
    """The motor gives 17 N·m on average and the spring none; 10 + 21 / 4 are allowed."""
    watch = SpringWatch(inertia=0.1, tolerance=10, top_speed=6, period=0.001)
    verdicts = [watch.disagrees(sent, 0.0, 0.0, 0.001) for sent in [13.0, 21.0] * 50]
    assert verdicts[-1]


def test_a_motor_wired_backward_is_stopped_before_it_overloads_the_leg():
    peaks = []

    def reverse(leg, cycle):
        peaks.append(300 * abs(leg.data.qpos[2] - leg.data.qpos[0]))
        if cycle == 600:
            write = leg.write
            leg.write = lambda torques: write([-torques[0], torques[1]])

    guard, _ = hold(700, 10.0, reverse)
    assert "left_hip spring and motor disagree" in guard.reason
    assert "late" not in guard.reason
    assert max(peaks) < 60


def test_a_motor_encoder_that_slips_is_not_damped_into_a_steady_push():
    def slip(leg, cycle):
        if cycle == 600:
            read, data = leg.read, leg.data
            leg.read = lambda: read()._replace(
                motor=[data.qpos[2] + 2 * (data.time - 0.6), data.qpos[3]]
            )
        hips.append(leg.data.qpos[0])

    hips = []
    guard, _ = hold(3000, 0.0, slip)
    assert guard.state == "stopped"
    assert abs(np.degrees(np.mean(hips[-1500:]))) < 3  # 8 N·m would hold it at 13°


def test_a_late_cycle_is_no_encoder_jump():
    settings = SimulatorSettings(watch_reference=False)
    leg = SimulatedLeg(settings)
    leg.data.qpos[:] = 0.8
    sea, now, fastest = SeaInterface(settings, leg, self_arming=True), 0.0, 0.0
    for cycle in range(600):
        late = 30 * (cycle % 100 == 99)
        for _ in range(late):
            leg.write(sea.wanted)
        now += (1 + late) / 1000
        sea.guard.command([0.0, 0.0], now)
        state = sea.cycle(round(now * 1e9), now, (1 + late) / 1000)
        fastest = max(fastest, late * np.abs(state.velocities).max() / 1000)
    assert fastest > 0.04  # rad in one cycle, which would be a jump in 1 ms
    assert sea.guard.state == "armed"

"""Emulators in place of the sensors that the manual's examples name.

Their wearer does what `synergy doctor` and `synergy calibrate` ask: stands, walks and stands.
"""

import threading
from contextlib import contextmanager, nullcontext
from dataclasses import replace

import numpy as np
import yaml

import imu_maker
from support import ROOT
from synergy_core.devices.address import Address
from synergy_core.devices.imus.emulator import ImuEmulator
from synergy_core.devices.imus.settings import ImuEmulatorSettings
from synergy_core.devices.neuron.emulator import Emulator
from synergy_core.recordings import Recording

PORTS = [f"{segment}=port_{segment}" for segment in imu_maker.SEGMENTS]
# The first and last half second of the walk are still, and are repeated for 2.5 s and a minute.
_ROWS = np.arange(len(imu_maker.TIME))
_ROWS = np.concatenate([np.tile(_ROWS[:50], 5), _ROWS, np.tile(_ROWS[-50:], 120)])
_TIME = np.arange(len(_ROWS)) / imu_maker.RATE


def describe(folder):
    """Writes what the IMUs will send, and parameter files for them and for emulated motors."""
    worn = {
        segment: replace(
            imu, time=_TIME, acceleration=imu.acceleration[_ROWS], rotation=imu.rotation[_ROWS]
        )
        for segment, imu in imu_maker.sensors().items()
    }
    imu_maker.write_files(folder / "worn", worn)
    lab = yaml.safe_load((ROOT / "config" / "cubemars.yaml").read_text())
    lab["/**/xsens"] = {"ros__parameters": {"ports": PORTS}}
    # The simulated wearer can follow the IMUs, and so move the encoders, only with their mounting.
    for segment, mount in imu_maker.MOUNTS.items():
        lab["/**"]["ros__parameters"] |= {
            f"{segment}_mounting": mount.as_quat().tolist(),
            f"{segment}_gyro_bias": imu_maker.BIASES[segment].tolist(),
        }
    for name in ("lab", "wearer"):
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(lab))


def worn_for(command):
    if "recording:=" in command:
        return nullcontext()
    if "sensor:=xsens" in command:
        return _playing(ImuEmulator(ImuEmulatorSettings(recording="worn", ports=PORTS)))
    if "sensor:=neuron" in command or "synergy_nodes neuron" in command:
        pitches = {segment: pitch[_ROWS] for segment, pitch in imu_maker.PITCHES.items()}
        walk = Recording.from_pitches("worn", _TIME, pitches)
        return _playing(Emulator(walk, Address.parse("tcp://127.0.0.1:7001")))
    return nullcontext()


@contextmanager
def _playing(emulator):
    stop = threading.Event()
    player = threading.Thread(target=emulator.play, args=[stop])
    player.start()
    try:
        yield
    finally:
        stop.set()
        player.join()
        emulator.close()

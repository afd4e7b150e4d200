"""A folder with every file that the manual's examples name. All of them are generated."""

import numpy as np
import openpyxl

import emg_maker
import gait_maker
import imu_maker
import lab_files
from bvh_maker import make_bvh
from synergy_core.body import JOINTS
from synergy_core.recordings.walker import synthetic_walk

PEOPLE = ["ann", "bob", "cat", "dan"]


def fill(folder):
    _walks(folder)
    _studies(folder)
    _muscles(folder)
    worn = imu_maker.sensors()
    imu_maker.write_files(folder / "trial", worn)
    serials = {"00B421E6": worn["left_thigh"], "00B421ED": worn["left_shank"]}
    imu_maker.write_files(folder / "imus", serials)
    for name in ("mine", "anna"):
        (folder / f"{name}.yaml").write_text("/**:\n  ros__parameters:\n    body_mass: 68.0\n")


def _bvh(path, pace=1.0, size=1.0):
    walk = synthetic_walk(10)
    angles = dict(zip(JOINTS, size * np.degrees(walk.angles(JOINTS)).T, strict=True))
    pelvis = np.degrees(walk.angles(["pelvis"]))[:, 0]
    path.write_text(make_bvh(turning=0, movement=(walk.time / pace, pelvis, angles)))


def _walks(folder):
    _bvh(folder / "walk.bvh")
    time, emg, contacts = emg_maker.raw()
    hip, knee = np.degrees(gait_maker.legs((time[::10] - contacts[0]) * 1.25 / emg_maker.PERIOD))
    half = round(50 * emg_maker.PERIOD)
    flexion = {"LHip": hip, "LKnee": knee, "RHip": np.roll(hip, half), "RKnee": np.roll(knee, half)}
    points = {f"{name}Angles": np.outer(angle, [1, 0.1, 0.1]) for name, angle in flexion.items()}
    channels = {f"Left {muscle}": row for muscle, row in zip(emg_maker.MUSCLES, emg, strict=True)}
    events = [("Left", "Foot Strike", moment) for moment in contacts]
    for name in ("walk", "trial1", "trial2", "patient"):
        lab_files.write_c3d(folder / f"{name}.c3d", points, channels, events)
    lab_files.write_c3d(folder / "trial.c3d", lab_files.markers(), events=events[:2])
    load = 700 * (np.sin(2 * np.pi * lab_files.TIME) < 0)
    forces = lab_files.rows(lab_files.TIME, load, delimiter="\t")
    (folder / "grf.mot").write_text(f"endheader\ntime\tground_force_l_vy\n{forces}")

    book = openpyxl.Workbook()
    for row in [("time_s", "HipL", "KneeL"), *zip(time[::10], hip, -knee, strict=True)]:
        book.active.append(row)
    book.save(folder / "lab.xlsx")


def _studies(folder):
    for study in ("recordings", "controls", "study"):
        (folder / study).mkdir()
        for number, person in enumerate(PEOPLE):
            _bvh(folder / study / f"{person}_1.bvh", 1 + number / 20, 1 - number / 20)
    groups = zip(PEOPLE, ["healthy", "healthy", "stroke", "stroke"], strict=True)
    rows = "".join(f"{person}_1.bvh,{person},{group}\n" for person, group in groups)
    (folder / "study" / "index.csv").write_text("file,subject,group\n" + rows)


def _muscles(folder):
    _, cycles = emg_maker.write_raw(folder, *emg_maker.raw())
    cycles.rename(folder / "touchdowns.csv")
    emg_maker.write_envelopes(folder / "envelopes.csv", emg_maker.envelopes(cycles=3))
    rows = "file,subject,speed_m_s,cycles\n"
    for seed, person in enumerate(PEOPLE):
        emg, cycles = emg_maker.write_raw(folder, *emg_maker.raw(seed=seed), name=person)
        rows += f"{emg.name},{person},0.8,{cycles.name}\n"
    (folder / "index.csv").write_text(rows)

"""Choosing a reader by a file's content."""

from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from synergy_core.body import JOINTS, SEGMENTS, Array
from synergy_core.errors import InputError
from synergy_core.files import OtherContent, about, read_bytes
from synergy_core.formats import acclaim, c3d, delsys, matlab, nexus, noitom, opensim, rosbag, xsens
from synergy_core.formats.bvh import is_bvh, is_plain_bvh, open_bvh, parse_bvh
from synergy_core.formats.capture import Capture
from synergy_core.formats.sensor import Sensor
from synergy_core.formats.table import Table, parse_table, table_text
from synergy_core.recordings import angle_tables, imus
from synergy_core.recordings.acclaim import amc_recording
from synergy_core.recordings.bag_movement import bag_recording, bag_sensors
from synergy_core.recordings.bare_arrays import matlab_capture, table_capture
from synergy_core.recordings.clock import header_names, table_time, time_column
from synergy_core.recordings.emg import Emg
from synergy_core.recordings.events import capture_events
from synergy_core.recordings.hints import Hints
from synergy_core.recordings.motion_capture import capture_recording
from synergy_core.recordings.muscle_channels import NOT_MUSCLES, emg_from, table_channels
from synergy_core.recordings.neuron_bones import calc_recording
from synergy_core.recordings.recording import Recording
from synergy_core.recordings.skeleton import bvh_recording

_UNKNOWN = (
    "neither a BVH, AMC, C3D, Nexus, OpenSim or Noitom file, nor a table with a time_s column "
    "and joint angles such as left_hip_deg; for other names, add --column left_hip=NAME and so on"
)


def read_recording(path: Path | str, hints: Hints | None = None) -> Recording:
    """Read movement from a file, a bag or a folder of IMU files. The content decides the format."""
    path, source = Path(path), str(path)
    with about(path):
        hints = (hints or Hints()).with_sidecar(path)
        _refuse_misspelling(sorted(set(hints.columns) - NOT_MUSCLES))
        if rosbag.is_bag(path):
            return bag_recording(path, hints)
        if path.is_dir():
            return imus.folder_recording(path, hints)
        if is_plain_bvh(path):
            with open_bvh(path) as bvh:
                return bvh_recording(bvh, source, hints)
        notes: list[str] = []
        content = _content(path, hints, notes)
        if isinstance(content, Capture):
            return capture_recording(source, content, hints, notes)
        if is_bvh(content):
            return bvh_recording(parse_bvh(content), source, hints)
        if acclaim.is_amc(content):
            return amc_recording(path, content, hints)
        if acclaim.is_asf(content):
            raise OtherContent("this is an ASF skeleton; give one of its AMC motion files")
        if noitom.is_calc(content):
            return calc_recording(source, noitom.parse_calc(content), hints)
        if opensim.is_opensim(content):
            return _from_opensim(source, opensim.parse_opensim(content), hints)
        if delsys.is_delsys(content):
            raise OtherContent("this is a Delsys EMG file, which holds no joint angles")
        return _from_table(source, parse_table(content, header_names(hints)), hints)


def read_sensors(path: Path, hints: Hints, notes: list[str]) -> dict[str, Sensor]:
    """What each segment's IMU measured, from a bag or a folder. Empty for any other file."""
    with about(path):
        hints = hints.with_sidecar(path)
        _refuse_misspelling(sorted(set(hints.columns) - NOT_MUSCLES))
        if rosbag.is_bag(path):
            return bag_sensors(rosbag.read_bag(path)[0], hints)
        return imus.folder_sensors(path, hints, notes) if path.is_dir() else {}


def read_emg(path: Path | str, hints: Hints | None = None) -> Emg:
    """Read EMG from a file. The content decides the format."""
    path, source = Path(path), str(path)
    with about(path):
        hints, notes = (hints or Hints()).with_sidecar(path), list[str]()
        content = _content(path, hints, notes)
        if isinstance(content, Capture):
            clocks = [content.time, *(channel.time for channel in content.channels)]
            start = next((float(time[0]) for time in clocks if len(time)), 0.0)
            events = capture_events(content, hints, start, notes)
            channels = [replace(c, time=c.time - start) for c in content.channels]
            return replace(emg_from(source, channels, hints, notes), events=events, start=start)
        of_skeleton = is_bvh(content) or acclaim.is_amc(content)
        if of_skeleton or acclaim.is_asf(content) or noitom.is_calc(content):
            raise OtherContent("this file holds movement, but no EMG")
        if delsys.is_delsys(content):
            return emg_from(source, delsys.parse_delsys(content), hints, notes)
        return _table_emg(source, content, hints)


def read_events(path: Path | str, hints: Hints | None = None) -> dict[str, Array]:
    """The gait events that a C3D, Nexus or OpenSim force file holds, on the file's own clock.

    Empty for any other file.
    """
    path = Path(path)
    with about(path):
        hints = (hints or Hints()).with_sidecar(path)
        content = _content(path, hints, [])
        if isinstance(content, Capture):
            return capture_events(content, hints, 0.0, [])
        if opensim.is_opensim(content):
            return _opensim_events(opensim.parse_opensim(content), hints, [])
        return {}


def _content(path: Path, hints: Hints, notes: list[str]) -> Capture | str:
    """A lab's capture, or else the file's text."""
    data = read_bytes(path)
    if c3d.is_c3d(data):
        return c3d.parse_c3d(data)
    if matlab.is_matlab(data):
        return matlab_capture(data, hints, notes)
    text = table_text(data)
    return nexus.parse_nexus(text) if nexus.is_nexus(text) else text


def _opensim_time(table: Table) -> Array:
    return table_time(table, Hints(units=["s"]), [])


def _opensim_events(table: Table, hints: Hints, notes: list[str]) -> dict[str, Array]:
    return capture_events(opensim.opensim_capture(table, _opensim_time(table)), hints, 0.0, notes)


def _from_opensim(source: str, table: Table, hints: Hints) -> Recording:
    time = _opensim_time(table)
    if opensim.setting(table, "DataType") != "quaternion":
        return angle_tables.opensim_recording(source, table, time, hints)
    sensors = {sensor.name: sensor for sensor in opensim.opensim_sensors(table, time)}
    placed = imus.place(list(sensors), hints)
    return imus.sensors_recording(source, {s: sensors[name] for s, name in placed.items()}, [])


def _from_table(source: str, table: Table, hints: Hints) -> Recording:
    if xsens.is_sensor(table) and not angle_tables.angle_columns(table, Hints()):
        raise InputError(
            "this is one IMU's file; put the files of all of the trial's sensors in a folder, and "
            "give the folder"
        )
    if not angle_tables.angle_columns(table, hints):
        notes: list[str] = []
        if capture := table_capture(table, hints, notes):
            return capture_recording(source, capture, hints, notes)
        if time_column(table, hints) is None:
            raise OtherContent(_UNKNOWN)
    return angle_tables.table_recording(source, table, hints)


def _table_emg(source: str, text: str, hints: Hints) -> Emg:
    notes: list[str] = []
    events = {}
    if opensim.is_opensim(text):
        table, hints = opensim.parse_opensim(text), replace(hints, units=["s"])
        events = _opensim_events(table, hints, notes)
        of_movement = bool(angle_tables.angle_columns(table, Hints()))
    else:
        table = parse_table(text, header_names(hints))
        of_movement = xsens.is_sensor(table)
    channels = table_channels(table, hints, notes)
    return replace(emg_from(source, channels, hints, notes, only_marked=of_movement), events=events)


def _refuse_misspelling(names: list[str]) -> None:
    """Other names may be muscles', but one that is nearly a joint's is a slip."""
    for name in names:
        if (joint := f"left_{name.lower()}") in JOINTS:
            raise InputError(f"--column {name}: say which leg's, as in --column {joint}=NAME")
        if near := get_close_matches(name.lower(), [*JOINTS, *SEGMENTS], n=1, cutoff=0.85):
            raise InputError(f"--column {name:.40}: did you mean {near[0]}?")

"""From a file's channels to an EMG recording."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from synergy_core.body import JOINTS, SEGMENTS
from synergy_core.errors import InputError
from synergy_core.files import OtherContent
from synergy_core.formats.capture import Channel
from synergy_core.formats.columns import COUNTER_NAMES
from synergy_core.formats.table import Table
from synergy_core.formats.units import ANGLE, LENGTH, VOLTAGE, plain, split_unit, unit_named
from synergy_core.recordings.clock import table_time, time_column
from synergy_core.recordings.emg import Emg
from synergy_core.recordings.gaps import EMG_GAP, close_gaps, listed, resample
from synergy_core.recordings.hints import Hints
from synergy_core.recordings.landmarks import MARKERS
from synergy_core.recordings.names import signal_named
from synergy_core.stamps import MAX_SECONDS

# A mapping of one of these names is meant for the movement in the same file or folder.
NOT_MUSCLES = {"time", *JOINTS, *SEGMENTS, *MARKERS}

_OTHER_SIGNAL = re.compile(
    r"(^|_)(foot_?switch[a-z]?|sync|trigger|acc|gyro?|mag|force|moment|torque|[fm][xyz])\d*(_|$)"
)
_OTHER_UNITS = {*ANGLE, *LENGTH, "n", "nm", "nmm", "n_m", "n_mm", "g", "deg_s"}
_DEVICE = re.compile(r"^(voltage|electric potential|emg)\.", re.I)


def table_channels(table: Table, hints: Hints, notes: list[str]) -> list[Channel]:
    time = table_time(table, hints, notes)
    clocks = {time_column(table, hints), *map(table.find, (*COUNTER_NAMES, "sub_frame"))}
    columns = [column for column in table.numeric_columns() if column not in clocks]
    names = [table.names[column] for column in columns]
    channels = []
    for name, values in zip(names, table.numbers(columns).T, strict=True):
        stem, unit = split_unit(name)
        # The end of `VAS_M` or `BF_S` is a part of the muscle's name.
        if unit in ("m", "s"):
            stem, unit = name, ""
        channels.append(Channel(stem, unit, time, values))
    return channels


def emg_from(
    source: str,
    channels: Sequence[Channel],
    hints: Hints,
    notes: list[str],
    only_marked: bool = False,
) -> Emg:
    """With `only_marked`, a channel counts as EMG only if it is in volts or says EMG."""
    chosen = _mapped(channels, hints) or _muscles(channels, only_marked, notes)
    if any(len(channel.time) < 2 for channel in chosen):
        raise InputError("a recording needs at least two frames")
    time = min((channel.time for channel in chosen), key=lambda time: np.median(np.diff(time)))
    if time[-1] - time[0] > MAX_SECONDS:
        raise InputError(f"longer than the limit of {MAX_SECONDS / 3600:g} hours")
    if slower := [c.name for c in chosen if not np.array_equal(c.time, time)]:
        notes.append(f"Resampled onto the fastest channel's clock: {listed(slower)}.")
    signals = {
        c.name: VOLTAGE.get(unit_named(c.unit), 1.0)
        * (resample(c.time, c.values, time) if c.name in slower else c.values)
        for c in chosen
    }
    time, signals = close_gaps(time, signals, notes, EMG_GAP)
    if flat := [name for name, values in signals.items() if not np.ptp(values)]:
        notes.append(f"Flat throughout: {listed(flat)}.")
    return Emg(source, time, signals, notes=tuple(notes))


def _mapped(channels: Sequence[Channel], hints: Hints) -> list[Channel]:
    """The channels that the user names, under the user's names."""
    chosen = []
    for muscle, name in hints.columns.items():
        if muscle not in NOT_MUSCLES:
            fits = _called(channels, name) or _called(channels, name.rpartition(":")[2])
            if len(fits) != 1:
                raise InputError(
                    f"there is {'more than one' if fits else 'no'} channel {name!r:.60}"
                )
            chosen.append(replace(fits[0], name=muscle))
    return chosen


def _called(channels: Sequence[Channel], name: str) -> list[Channel]:
    wanted = {plain(name), plain(split_unit(name)[0])}
    return [c for c in channels if wanted & {plain(c.name), plain(_DEVICE.sub("", c.name))}]


def _muscles(channels: Sequence[Channel], only_marked: bool, notes: list[str]) -> list[Channel]:
    """The channels that may be EMG, by their names and units."""
    muscles: list[Channel] = []
    others: list[Channel] = []
    for channel in channels:
        marked = unit_named(channel.unit) in VOLTAGE or "emg" in channel.name.lower()
        other = (
            plain(channel.unit) in _OTHER_UNITS
            or _OTHER_SIGNAL.search(plain(channel.name))
            or signal_named(channel.name)
            or (only_marked and not marked)
        )
        name = _DEVICE.sub("", channel.name.strip())
        (others if other else muscles).append(replace(channel, name=name))
    # Beside named channels, those that have only a number are spare inputs.
    if any(not channel.name.isdigit() for channel in muscles):
        others += [channel for channel in muscles if channel.name.isdigit()]
        muscles = [channel for channel in muscles if not channel.name.isdigit()]
    if not muscles:
        raise OtherContent("there are no EMG channels; to use others, add --column MUSCLE=CHANNEL")
    name, count = Counter(channel.name for channel in muscles).most_common(1)[0]
    if count > 1:
        raise InputError(f"there is more than one channel {name!r:.60}")
    if others:
        notes.append(f"Not taken as EMG: {listed([channel.name for channel in others])}.")
    return muscles

"""Which files make up a group: who walked, and how fast."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from synergy_core.analysis.muscles.trial import checked_speed
from synergy_core.body import Side
from synergy_core.errors import InputError
from synergy_core.files import about, encoding_notes
from synergy_core.formats.columns import Columns, side_named
from synergy_core.formats.index import beside, find_index, is_hidden, read_index, subject_named
from synergy_core.formats.units import plain

_EMG = re.compile(r"\.(csv|tsv|xlsx|c3d|mat|sto|mot)(\.gz)?$", re.I)


@dataclass(frozen=True)
class Entry:
    path: Path
    person: str
    speed: float | None = None
    cycles: Path | None = None
    side: Side | None = None
    named: bool = True
    """Whether the user named it, or it only lies in a folder."""


def is_group(paths: Sequence[Path]) -> bool:
    return len(paths) > 1 or paths[0].is_dir() or find_index(paths[0]) is not None


def read_entries(paths: Sequence[Path], notes: list[str] | None = None) -> list[Entry]:
    """Each path is an index, a folder with or without an `index.csv`, or one person's file."""
    entries = []
    for path in paths:
        if index := find_index(path):
            with about(index):
                listed = _from_index(index)
            entries += listed
            if notes is not None:
                notes += encoding_notes(index, [entry.person for entry in listed])
        elif not path.is_dir():
            entries.append(Entry(path, subject_named(path)))
        elif files := [f for f in path.glob("*") if _EMG.search(f.name) and not is_hidden(f.name)]:
            entries += [Entry(file, subject_named(file), named=False) for file in sorted(files)]
        else:
            raise InputError(f"{path}: there are no EMG files and no index.csv in this folder")
    return entries


def _from_index(index: Path) -> list[Entry]:
    columns, listed = read_index(index, renamed={"side": "side"})  # a `leg` may be "paretic"
    lines, files = columns.table.lines, columns.words("file")
    if "" in files:
        raise InputError(f"line {lines[files.index('')]}: each row needs a file and a subject")
    entries = []
    rest = lines, _speeds(columns), columns.words("cycles"), columns.words("side")
    for one, line, speed, cycles, side in zip(listed, *rest, strict=True):
        with about(f"line {line}"):
            if speed is not None and np.isnan(speed):
                raise InputError("the speed is missing")
            checked_speed(speed)
        strides = beside(index, cycles) if cycles else None
        leg = side_named(side, line) if side else None
        entries.append(Entry(one.path, one.subject, speed, strides, leg))
    return entries


def _speeds(columns: Columns) -> list[float | None]:
    if (speeds := columns.speeds()) is not None:
        return list(speeds.tolist())
    if any("speed" in plain(name) for name in columns.table.names):
        raise InputError("the speed has no known unit; name its column speed_m_s or speed_km_h")
    return [None] * len(columns.table.rows)

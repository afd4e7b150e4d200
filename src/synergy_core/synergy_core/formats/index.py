"""Whose each recording is: as an index table says, or else as the files' names do."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from synergy_core.errors import InputError
from synergy_core.files import about, read_bytes
from synergy_core.formats.columns import COUNTER_NAMES, Columns
from synergy_core.formats.index_text import parse_index
from synergy_core.formats.rosbag import is_bag
from synergy_core.formats.table import Table, peek_table, table_text

INDEX = "index.csv"

_RECORDING = re.compile(r"\.(amc|bvh|c3d|calc|csv|db3|mat|mcap|mot|sto|tsv|xlsx)(\.gz)?$", re.I)


class Listed(NamedTuple):
    subject: str
    path: Path
    row: int
    """Where it is among the table's rows, to look up its other columns."""


class Index(NamedTuple):
    columns: Columns
    listed: list[Listed]


def find_index(path: Path, renamed: Mapping[str, str] = {}) -> Path | None:
    """A folder's `index.csv`, or the file itself if it is an index."""
    path = path / INDEX if path.is_dir() else path
    if path.name.lower() == INDEX:
        return path if path.exists() else None
    table = peek_table(path, lambda text: _parse(text, path, renamed))
    try:
        return path if table and _lists_files(Columns(table, renamed)) else None
    except InputError:
        return None  # the reader of recordings says what is wrong with it


def read_index(
    path: Path, activities: Sequence[str] = (), renamed: Mapping[str, str] = {}
) -> Index:
    """The rows that name a file; with `activities`, those whose activity starts with one."""
    with about(path):
        columns = Columns(_parse(table_text(read_bytes(path)), path, renamed), renamed)
        if not columns.has("file") or not columns.has("subject"):
            raise InputError("an index needs the columns file and subject")
        if activities and not columns.has("activity"):
            raise InputError("choosing an activity needs an activity column")
        wanted = tuple(activity.strip().lower() for activity in activities)
        cells = map(columns.words, ("file", "subject", "activity"))
        listed = []
        for row, (name, subject, activity) in enumerate(zip(*cells, strict=True)):
            if name and not subject:
                raise InputError(f"line {columns.table.lines[row]} has no subject")
            if name and activity.lower().startswith(wanted or ""):
                listed.append(Listed(subject, beside(path, name), row))
        if not listed:
            raise InputError("no recordings" + (f" of {','.join(activities)!r}" if wanted else ""))
    return Index(columns, listed)


def beside(index: Path, name: str) -> Path:
    """A file that an index names. The index may have been written on Windows."""
    return index.parent / name.replace("\\", "/")


def named_recordings(folder: Path) -> list[tuple[str, Path]]:
    """Each recording or bag under `folder`, after its subject: the subfolder, if it is in one."""
    found = []
    for path in sorted(folder.rglob("*")):
        parts = path.relative_to(folder).parts
        readable = is_bag(path) if path.is_dir() else _RECORDING.search(path.name)
        if readable and not is_bag(path.parent) and not any(map(is_hidden, parts)):
            found.append((parts[0] if len(parts) > 1 else subject_named(path), path))
    return found


def subject_named(path: Path) -> str:
    """The start of a file's name: `P01_walk.c3d` gives `P01`."""
    return re.split("[_.]", path.name)[0] or path.name


def is_hidden(name: str) -> bool:
    return name.startswith((".", "~$"))  # Excel keeps the latter beside an open workbook


def _parse(text: str, index: Path, renamed: Mapping[str, str]) -> Table:
    def exists(name: str) -> bool:
        return os.path.exists(beside(index, name))  # noqa: PTH110 (Path's raises at a long comment)

    return parse_index(text, renamed, exists)


def _lists_files(columns: Columns) -> bool:
    if not columns.has("file"):
        return False
    if not columns.has_time() and columns.table.find(*COUNTER_NAMES) is None:
        return True
    # An index may give each file's `seconds`, and a recording the file that its rows came from.
    files = columns.words("file")
    return columns.has("subject") and len(files) <= 2 * len(set(files))

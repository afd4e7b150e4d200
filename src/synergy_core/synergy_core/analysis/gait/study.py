"""Many people's gait: from an index of recordings, a folder of them, or a table of strides."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from synergy_core.analysis.gait.cutting import Events
from synergy_core.analysis.gait.people import (
    Facts,
    Person,
    described,
    grouped,
    joined,
    name_notes,
    read_facts,
)
from synergy_core.analysis.gait.sources import read_gait
from synergy_core.analysis.gait.stride_table import (
    is_stride_table,
    read_stride_table,
    table_strides,
)
from synergy_core.errors import InputError
from synergy_core.files import OtherContent, about
from synergy_core.formats.index import (
    INDEX,
    find_index,
    named_recordings,
    read_index,
    subject_named,
)
from synergy_core.formats.rosbag import is_bag
from synergy_core.recordings import Hints
from synergy_core.recordings.imus import folder_tables


@dataclass(frozen=True, eq=False)
class Study:
    source: str
    people: Sequence[Person]
    notes: Sequence[str] = ()
    files: Sequence[Path] = ()
    """All that were read, so that no output replaces one."""


def read_study(
    path: Path | str,
    *more: Path | str,
    people: Path | str | None = None,
    groups: Mapping[str, str] | None = None,
    activity: str = "",
    hints: Hints | None = None,
    events: Events = "auto",
) -> Study:
    """Read an index, a stride table, a folder, or recordings whose names start with the subject.

    `people` is a table of each subject's group, affected side and speed. `groups` gives each
    group's name a pattern of subjects, such as `{"healthy": "H*"}`, and leaves out everyone else.
    `activity` keeps an index's rows whose activity starts with it.
    """
    paths, hints = [Path(p) for p in (path, *more)], hints or Hints()
    source = str(path) + (f" and {len(more)} more" if more else "")
    parts = [_read(one, activity, hints, events) for one in paths]
    found = [person for part in parts for person in part.people]
    notes = list(dict.fromkeys(note for part in parts for note in part.notes))
    files = [*paths, *(file for part in parts for file in part.files)]
    if people:
        found = described(found, Path(people), hints, notes)
        files.append(Path(people))
    if groups:
        found = grouped(found, groups, source, notes)

    trials: dict[tuple[str, str], list[Person]] = {}
    for person in found:
        trials.setdefault((person.subject, person.group), []).append(person)
    everyone = [joined(own, source) for own in trials.values()]
    notes += [f"{p.subject}: {note}" for p in everyone for note in p.gait.notes]
    notes += [f"{p.subject} is left out: too few strides." for p in everyone if not p.gait.strides]
    if not (walkers := [person for person in everyone if person.gait.strides]):
        raise InputError(f"{source}: too few strides: nobody has a whole one")
    return Study(source, walkers, notes, files)


def is_study(path: Path, hints: Hints) -> bool:
    """Whether `path` holds people, as opposed to one recording."""
    if is_bag(path):
        return False
    own = hints.with_sidecar(path)
    if find_index(path, own.columns) or is_stride_table(path, own):
        return True
    if not path.is_dir():
        return False
    # A folder of IMU files is one recording, and none of its files holds a leg.
    with about(path):
        files = named_recordings(path)
        if files and not folder_tables(path):
            return True
    for _, file in files[:3]:
        try:
            read_gait(file, hints)
        except InputError:
            continue
        return True
    return False


def _read(path: Path, activity: str, hints: Hints, events: Events) -> Study:
    """A person for each trial."""
    path = path / INDEX if (path / INDEX).is_file() else path
    own = hints.with_sidecar(path)
    strides = is_stride_table(path, own)
    if not strides and find_index(path, own.columns):
        return _from_index(path, activity, hints, events)
    if activity:
        raise InputError(f"{path}: choosing an activity needs an index")
    if strides:
        return _from_strides(path, own)
    if is_study(path, hints):
        return _from_folder(path, hints, events)
    person = Person(subject_named(path), read_gait(path, hints, events))
    return Study(str(path), [person], files=[path])


def _from_folder(folder: Path, hints: Hints, events: Events) -> Study:
    """A damaged recording is an error, but a folder may also hold forces, EMG and body sizes."""
    named, people, passed = named_recordings(folder), [], []
    for subject, file in named:
        try:
            people.append(Person(subject, read_gait(file, hints, events)))
        except OtherContent as error:
            passed.append(error)
    if not people:
        raise passed[0]
    notes = [f"Passed over {error}." for error in passed]
    return Study(str(folder), people, notes, [file for _, file in named])


def _from_index(path: Path, activity: str, hints: Hints, events: Events) -> Study:
    with about(path):
        renamed = hints.with_sidecar(path).columns  # each recording finds its own sidecar
        columns, listed = read_index(path, [activity] if activity else [], renamed)
        facts = read_facts(columns)
    people = [facts[one.row].person(read_gait(one.path, hints, events)) for one in listed]
    notes = name_notes(path, [facts[one.row] for one in listed])
    return Study(str(path), people, notes, [path, *(one.path for one in listed)])


def _from_strides(path: Path, hints: Hints) -> Study:
    with about(path):
        columns = read_stride_table(path, hints)
        gaits, notes = table_strides(columns, str(path), hints)
        if "" in gaits and len(gaits) == 1:
            return Study(str(path), [Person(subject_named(path), gaits[""])], notes)
        facts: dict[str, Facts] = {}
        for line, row in zip(columns.table.lines, read_facts(columns), strict=True):
            if facts.setdefault(row.subject, row).group != row.group:
                raise InputError(f"line {line}: {row.subject} is in two groups; use a table each")
    notes += name_notes(path, facts.values())
    return Study(str(path), [facts[subject].person(gait) for subject, gait in gaits.items()], notes)

"""Recordings, grouped by person."""

import csv
import hashlib
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from synergy_core.body import Array
from synergy_core.errors import InputError
from synergy_core.files import about, read_text
from synergy_core.formats.rosbag import is_bag
from synergy_core.recordings import Recording, read_recording

People = dict[str, list[Recording]]

MIN_SECONDS = 1.0
EVALUATION_FILE = "evaluation.json"

_COPIED = 20  # different poses that two people cannot share by chance
_RECORDING = re.compile(r"\.(amc|bvh|c3d|calc|csv|mat|mot|sto|tsv|xlsx)(\.gz)?$", re.I)


class TooFewPeopleError(InputError):
    """For leaving some of them out."""


@dataclass(frozen=True)
class Dataset:
    source: str
    """For messages."""
    people: People
    extra: People
    """Recordings that are trained on and never judged. They too are left out with their person."""

    def entries(self) -> Iterator[tuple[str, Recording, bool]]:
        """Each recording with its person, and whether it is judged."""
        for people in (self.people, self.extra):
            for person, recordings in people.items():
                yield from ((person, recording, people is self.people) for recording in recordings)

    def digest(self) -> str:
        parts = [(person, _digest(walk), judged) for person, walk, judged in self.entries()]
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def load_dataset(
    data: Path, also: Sequence[Path] = (), activity: str = "", same_person: Sequence[str] = ()
) -> Dataset:
    """Each path is an index file, a folder with or without an `index.csv`, or one recording.

    `activity` keeps the index's rows whose activity starts with one of its comma-separated words.
    Each of `same_person` is a comma-separated group of subjects to treat as one.
    """
    judged = _entries(data, activity)
    extra = [entry for path in also for entry in _entries(path, activity)]
    person = {subject: subject for subject, _ in judged + extra}
    for group in same_person:
        members = [member.strip() for member in group.split(",")]
        if absent := [member for member in members if member not in person]:
            raise InputError(f"{data}: there is no subject {absent[0]!r}")
        joined = [s for s in person if person[s] in {person[member] for member in members}]
        person |= dict.fromkeys(joined, "+".join(joined))

    dataset = Dataset(str(data), {}, {})
    owners: dict[int, tuple[str, Path]] = {}
    for people, entries in ((dataset.people, judged), (dataset.extra, extra)):
        for subject, path in entries:
            recording = read_recording(path)
            _claim(recording, person[subject], path, owners)
            people.setdefault(person[subject], []).extend(_unbroken(recording))
    return dataset


def split_people(dataset: Dataset, count: int | None) -> list[list[str]]:
    """The people to leave out in each fold: one, or one of `count` groups."""
    people = list(dataset.people)
    if len(people) < (count or 2):
        raise TooFewPeopleError(
            f"{dataset.source}: {f'{count} splits take' if count else 'leaving one out takes'} "
            f"{count or 2} people or more, and it has {len(people)}: {', '.join(people)}. A person "
            "is a subfolder, a file's name up to its first underscore, or an index's subject"
        )
    count = count or len(people)
    return [people[start::count] for start in range(count)]


def _claim(
    recording: Recording, person: str, path: Path, owners: dict[int, tuple[str, Path]]
) -> None:
    """Refuse a copy, even a trimmed one, of someone else's recording. `owners` is by pose."""
    poses = {hash(frame.tobytes()) for frame in _frames(recording).round(6)}
    claims = Counter(owners.setdefault(pose, (person, path)) for pose in poses)
    for (owner, first), count in claims.items():
        if owner != person and count >= _COPIED:
            raise InputError(
                f"{path}: the same movement as {first}, which is {owner}'s; nobody can be left "
                "out of training while their recording is also someone else's"
            )


def _frames(recording: Recording) -> Array:
    return np.hstack([recording.orientations[name] for name in sorted(recording.orientations)])


def _digest(recording: Recording) -> str:
    """Rounded, so that another computer or release still finds its folds."""
    values = np.column_stack([recording.time, _frames(recording)])
    return hashlib.sha256(np.rint(1e4 * values).astype(np.int64).tobytes()).hexdigest()


def _unbroken(recording: Recording) -> list[Recording]:
    """The stretches between gaps, so that no window or target spans one."""
    steps = np.diff(recording.time)
    cuts = [0, *np.flatnonzero(steps > max(3 * np.median(steps), 0.1)) + 1, len(recording.time)]
    pieces = map(recording.part, map(slice, cuts, cuts[1:]))
    if not (kept := [piece for piece in pieces if piece.duration >= MIN_SECONDS]):
        raise InputError(
            f"{recording.source}: shorter than the {MIN_SECONDS:g} s that training needs"
        )
    return kept


def _entries(data: Path, activity: str) -> list[tuple[str, Path]]:
    with about(data):
        index = data / "index.csv" if data.is_dir() else data
        if index.exists() and _is_index(index):
            entries = _from_index(index, activity)
        elif activity and data.exists():
            raise InputError("choosing an activity needs an index.csv")
        elif data.is_dir() and not is_bag(data):
            entries = _from_names(data)
        else:
            entries = [(_subject(data), data)]
        if not entries:
            raise InputError("no recordings" + (f" of {activity!r}" if activity else ""))
    return entries


def _is_index(path: Path) -> bool:
    if path.name.lower() == "index.csv":
        return True
    if path.suffix.lower() not in (".csv", ".tsv", ".txt"):
        return False
    return "file" in re.findall(r"\w+", read_text(path).lstrip().partition("\n")[0].lower())


def _from_index(index: Path, activity: str) -> list[tuple[str, Path]]:
    text = read_text(index).lstrip()
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    rows = csv.DictReader(io.StringIO(text), delimiter=delimiter, restval="")
    rows.fieldnames = [name.strip().lower() for name in rows.fieldnames or []]
    for column in ["file", "subject"] + ["activity"] * bool(activity):
        if column not in rows.fieldnames:
            raise InputError(f"{index}: an index needs a {column!r} column")
    entries, wanted = [], tuple(word.strip() for word in activity.lower().split(","))
    for row in rows:
        file, subject = row["file"].strip(), row["subject"].strip()
        if file and not subject:
            raise InputError(f"{index}: {file} has no subject")
        if file and row.get("activity", "").strip().lower().startswith(wanted):
            entries.append((subject, index.parent / file))
    return entries


def _from_names(folder: Path) -> list[tuple[str, Path]]:
    """The subject is the subfolder, if a recording is in one."""
    entries = []
    for path in sorted(folder.rglob("*")):
        parts = path.relative_to(folder).parts
        readable = is_bag(path) if path.is_dir() else _RECORDING.search(path.name)
        ours = (path.parent / EVALUATION_FILE).exists()  # its results.csv is no recording
        if readable and not ours and not any(part.startswith((".", "~$")) for part in parts):
            entries.append((parts[0] if len(parts) > 1 else _subject(path), path))
    return entries


def _subject(path: Path) -> str:
    return re.split("[_.]", path.name)[0]

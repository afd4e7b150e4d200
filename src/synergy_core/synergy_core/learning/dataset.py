"""Recordings, grouped by person."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from synergy_core.body import Array
from synergy_core.errors import InputError
from synergy_core.files import about
from synergy_core.formats.index import find_index, named_recordings, read_index, subject_named
from synergy_core.formats.rosbag import is_bag
from synergy_core.recordings import Recording, read_recording

People = dict[str, list[Recording]]

MIN_SECONDS = 1.0
EVALUATION_FILE = "evaluation.json"

_COPIED = 20  # different poses that two people cannot share by chance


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
    """Each recording, after its subject."""
    with about(data):
        if index := find_index(data):
            listed = read_index(index, activity.split(",") if activity else ()).listed
            return [(entry.subject, entry.path) for entry in listed]
        if activity and data.exists():
            raise InputError("choosing an activity needs an index.csv")
        if not data.is_dir() or is_bag(data):
            return [(subject_named(data), data)]
        entries = [
            (subject, path)
            for subject, path in named_recordings(data)
            if not (path.parent / EVALUATION_FILE).exists()  # its results.csv is no recording
        ]
        if not entries:
            raise InputError("no recordings")
        return entries

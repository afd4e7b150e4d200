"""Who walked in a study: each person's group, affected side and speed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

import numpy as np

from synergy_core.analysis.gait.stride import Gait, pooled
from synergy_core.body import Side
from synergy_core.errors import InputError
from synergy_core.files import about, encoding_notes
from synergy_core.formats.columns import Columns, side_named, spellings
from synergy_core.formats.table import read_table
from synergy_core.recordings import Hints

_FASTEST = 12.5  # m/s; nobody runs faster
_NOT_AFFECTED = ("", "-", "none", "na", "n/a", "both")


@dataclass(frozen=True, eq=False)
class Person:
    subject: str
    gait: Gait
    group: str = ""
    affected: Side | None = None
    speed: float | None = None
    """From a table, m/s. It stands in where the recordings give none."""


class Facts(NamedTuple):
    """What one row of a table says about a person."""

    subject: str
    group: str
    affected: Side | None
    speed: float | None

    def person(self, gait: Gait) -> Person:
        return Person(self.subject, gait, self.group, self.affected, self.speed)


def read_facts(columns: Columns) -> list[Facts]:
    """For each row."""
    subjects = columns.words("subject", required=True)
    groups, sides = columns.words("group"), columns.words("affected_side")
    if (speeds := columns.speeds()) is None:
        speeds = np.full(len(subjects), np.nan)
    rows = []
    for line, subject, group, side, speed in zip(
        columns.table.lines, subjects, groups, sides, speeds, strict=True
    ):
        if not subject:
            raise InputError(f"line {line} has no subject")
        if speed < 0 or speed > _FASTEST:
            raise InputError(f"line {line}: a speed must be 0 to {_FASTEST:g} m/s, not {speed:g}")
        affected = None if side.lower() in _NOT_AFFECTED else side_named(side, line)
        rows.append(Facts(subject, group, affected, None if np.isnan(speed) else float(speed)))
    return rows


def name_notes(path: Path, facts: Iterable[Facts]) -> list[str]:
    return encoding_notes(path, [name for row in facts for name in (row.subject, row.group)])


def described(found: list[Person], path: Path, hints: Hints, notes: list[str]) -> list[Person]:
    """With what a table of people says of them."""
    with about(path):
        table = read_table(path, spellings("subject", hints.columns) + spellings("subject", {}))
        columns = Columns(table, hints.columns)
        if not columns.has("subject"):  # then its --column was meant for the study's own table
            columns = Columns(table, {k: v for k, v in hints.columns.items() if k != "subject"})
        facts = {row.subject: row for row in read_facts(columns)}
    notes += name_notes(path, facts.values())
    subjects = {person.subject for person in found}
    if not facts.keys() & subjects:
        raise InputError(f"{path}: it names none of the subjects, such as {min(subjects)!r:.40}")
    if strangers := [subject for subject in facts if subject not in subjects]:
        notes.append(f"{path} names people who have no strides here: {', '.join(strangers):.200}.")
    return [
        Person(p.subject, p.gait, f.group or p.group, f.affected or p.affected, f.speed or p.speed)
        if (f := facts.get(p.subject))
        else p
        for p in found
    ]


def grouped(
    found: list[Person], groups: Mapping[str, str], source: str, notes: list[str]
) -> list[Person]:
    """Those whose subject matches a group's pattern, in that group."""
    members: dict[Person, str] = {}
    for group, pattern in groups.items():
        matching = [person for person in found if fnmatchcase(person.subject, pattern)]
        if not matching:
            raise InputError(
                f"{source}: no subject matches {pattern!r}; one is {found[0].subject!r}"
            )
        if twice := [person for person in matching if person in members]:
            raise InputError(f"{source}: {twice[0].subject} matches the patterns of two groups")
        members |= dict.fromkeys(matching, group)
    if rest := {person.subject for person in found if person not in members}:
        notes.append(f"Subjects left out, as they match no group: {len(rest)}.")
    return [replace(person, group=group) for person, group in members.items()]


def joined(trials: list[Person], source: str) -> Person:
    """One person, from a `Person` for each of their trials."""
    first = trials[0]
    sides = {side for trial in trials if (side := trial.affected or trial.gait.assisted)}
    if len(sides) > 1:
        raise InputError(f"{source}: {first.subject} is given both sides as the affected one")
    speeds = [trial.speed for trial in trials if trial.speed is not None]
    return Person(
        first.subject,
        pooled(first.gait.source if len(trials) == 1 else source, [t.gait for t in trials]),
        first.group,
        sides.pop() if sides else None,
        float(np.mean(speeds)) if speeds else None,
    )

"""Tables of strides that are already normalised to the cycle.

A wide table has a row for each curve and a column for each percent. A tall one has a `percent`
column, and a column for each joint.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

from synergy_core.analysis.gait import events
from synergy_core.analysis.gait.phase import CYCLE
from synergy_core.analysis.gait.stride import ANGLES, STANCE, Gait, Stride
from synergy_core.body import SIDES, Array, Side
from synergy_core.errors import InputError
from synergy_core.formats.columns import Columns, side_named, spellings
from synergy_core.formats.table import Table, parse_table, peek_table, read_table
from synergy_core.formats.units import ANGLE, plain
from synergy_core.recordings import Hints

FEWEST_POINTS = 21

_LONGEST_GAP = 0.051  # of the stride, from the value before a gap to the one after
_NOT_FLEXION = re.compile("mom|power|force|torque|vel|acc|rot|[ad]dduct|abduct|abs|varus")


@dataclass
class _Entry:
    """One stride, as the table gives it."""

    row: int
    subject: str
    side: Side
    curves: dict[str, Array] = field(default_factory=dict)
    filled: int = 0

    def add(self, joint: str, cycle: Array, values: Array) -> None:
        """At each percent. A curve with a long gap, or one at either end, is all NaN."""
        known = np.isfinite(values)
        bridged = np.diff(cycle[known])[np.diff(np.flatnonzero(known)) > 1]
        if known[0] and known[-1] and (bridged <= _LONGEST_GAP).all():
            self.curves[joint] = CubicSpline(cycle[known], values[known])(CYCLE)
            self.filled += int(np.sum(~known))
        elif known.any():
            self.curves[joint] = np.full_like(CYCLE, np.nan)


def is_stride_table(path: Path, hints: Hints) -> bool:
    if not (table := peek_table(path, lambda text: parse_table(text, _header_names(hints)))):
        return False
    columns = Columns(table, hints.columns)
    try:
        if _cycle_columns(table):
            return columns.has("joint")
        timed = columns.has_time() or hints.rate or table.stated_rate()
        return not timed and columns.has("percent")
    except InputError:
        return False  # the reader of recordings says what is wrong with it


def read_stride_table(path: Path, hints: Hints) -> Columns:
    table = read_table(path, _header_names(hints))
    if not table.rows:
        raise InputError("the table has no rows")
    return Columns(table, hints.columns)


def table_strides(columns: Columns, source: str, hints: Hints) -> tuple[dict[str, Gait], list[str]]:
    """Each subject's strides, and notes on the whole table."""
    notes = ["A stride table has no clock: no cadence, decomposition or phase between the limbs."]
    table = columns.table
    entries = _wide(columns, hints, notes) if _cycle_columns(table) else _tall(columns, hints)
    given = columns.numbers("foot_off_pct")
    lifts = np.full(len(table.rows), np.nan) if given is None else given / 100
    if np.isnan(lifts).any():
        notes.append("Foot off is estimated from the angles where no foot_off_pct is given.")

    strides: dict[str, dict[Side, list[Stride]]] = {}
    faults: dict[str, list[str]] = {}
    for entry in entries:
        line, legs = table.lines[entry.row], strides.setdefault(entry.subject, {})
        which, own = f"the {entry.side} stride at line {line}", faults.setdefault(entry.subject, [])
        if stride := _stride(entry.curves, lifts[entry.row], line, source):
            legs.setdefault(entry.side, []).append(stride)
            if entry.filled:
                own.append(f"Values filled by interpolation in {which}: {entry.filled}.")
            if "ankle" in entry.curves.keys() - stride.angles.keys():
                own.append(f"Left out the ankle of {which}, which has a long gap.")
        else:
            own.append(
                f"Left out {which}: it needs a hip and a knee without a long gap, and a stance "
                "followed by a swing."
            )
    return {
        subject: Gait(source, {s: legs[s] for s in SIDES if s in legs}, faults.get(subject, ()))
        for subject, legs in strides.items()
    }, notes


def _header_names(hints: Hints) -> list[str]:
    names = ("file", "subject", "side", "percent")
    return [spelling for name in names for spelling in spellings(name, hints.columns)]


def _cycle_columns(table: Table) -> list[int]:
    """The longest series of columns that differ only in a rising number, such as GCpc_0 to _100."""
    series: dict[tuple[str, str], dict[int, int]] = {}
    for column, name in enumerate(table.names):
        if match := re.fullmatch(r"(\D*)(\d{1,4})(?:[.,]0)?(\D*)", name):
            series.setdefault((match[1], match[3]), {})[int(match[2])] = column
    longest = max(series.values(), key=len, default={})
    if len(longest) < FEWEST_POINTS:
        return []
    return [longest[number] for number in sorted(longest)]


def _wide(columns: Columns, hints: Hints, notes: list[str]) -> list[_Entry]:
    table = columns.table
    cycle = _cycle_columns(table)
    numbers = [int(re.findall(r"\d+", table.names[column])[0]) for column in cycle]
    if len(set(np.diff(numbers))) > 1:
        raise InputError("the columns of the cycle are not evenly spaced; is one missing?")
    variables = list(map(plain, columns.words("joint")))
    joints = [
        "" if _NOT_FLEXION.search(name) else next((j for j in ANGLES if j in name), "")
        for name in variables
    ]
    if "knee" not in joints or "hip" not in joints:
        raise InputError("the table needs rows of the hip and of the knee")
    values = table.numbers(cycle)
    planes = columns.words("plane")

    # Labs number their axes differently, but in walking the knee moves most in flexion.
    spans = np.nan_to_num(np.fmax.reduce(values, axis=1) - np.fmin.reduce(values, axis=1))
    knees = [row for row, joint in enumerate(joints) if joint == "knee"]
    sagittal = max(
        dict.fromkeys(planes[row] for row in knees),
        key=lambda plane: float(np.median([spans[row] for row in knees if planes[row] == plane])),
    )
    if len(set(planes)) > 1:
        notes.append(
            f"Plane {sagittal!r:.30} is taken as flexion, since the knee moves most in it."
        )
    rows = [row for row, joint in enumerate(joints) if joint and planes[row] == sagittal]
    values *= _to_radians(values[rows], table.unit(cycle[0]), hints)

    sides = columns.words("side", required=True)
    subjects, names, groups = map(columns.words, ("subject", "stride", "group"))
    entries: dict[tuple[str, Side, str], _Entry] = {}
    for row in rows:
        side = side_named(sides[row], table.lines[row])
        entry = entries.setdefault(
            (subjects[row], side, names[row]), _Entry(row, subjects[row], side)
        )
        if joints[row] in entry.curves or groups[row] != groups[entry.row]:
            raise InputError(
                f"line {table.lines[row]}: a second {side} {joints[row]} of one stride; tell "
                "them apart with a subject or a stride column"
            )
        entry.add(joints[row], np.linspace(0, 1, len(cycle)), values[row])
    return list(entries.values())


def _tall(columns: Columns, hints: Hints) -> list[_Entry]:
    table = columns.table
    sides = columns.words("side")
    prefixes = [""] if any(sides) else [f"{side}_" for side in SIDES]
    angles = {}
    for name in (prefix + joint for prefix in prefixes for joint in ANGLES):
        if (column := columns.find(name)) is not None:
            values = table.numbers([column])[:, 0]
            angles[name] = values * _to_radians(values, table.unit(column), hints)
    legs = [prefix for prefix in prefixes if {f"{prefix}hip", f"{prefix}knee"} <= angles.keys()]
    if not legs:
        raise InputError(f"the table needs {prefixes[0]}hip_deg and {prefixes[0]}knee_deg columns")

    percent = table.numbers([columns.find("percent") or 0])[:, 0]
    subjects = columns.words("subject")
    entries = []
    for rows in np.split(np.arange(len(percent)), np.flatnonzero(np.diff(percent) <= 0) + 1):
        first, cycle = int(rows[0]), percent[rows] / 100
        steps = np.diff(cycle, prepend=0, append=1)
        if len(rows) < FEWEST_POINTS or not (steps.min() >= 0 and steps.max() < 0.051):
            raise InputError(
                f"line {table.lines[first]}: a stride's percent must rise from 0 to 100, in steps "
                "of 5 or less"
            )
        for prefix in legs:
            side = side_named(prefix[:-1] or sides[first], table.lines[first])
            entries.append(_Entry(first, subjects[first], side))
            for joint in ANGLES:
                if prefix + joint in angles:
                    entries[-1].add(joint, cycle, angles[prefix + joint][rows])
    return entries


def _to_radians(values: Array, stated: str, hints: Hints) -> float:
    if unit := (stated if stated in ANGLE else hints.unit(ANGLE)):
        if unit == "rad" and (np.abs(values) > 2 * np.pi).any():
            raise InputError("an angle is more than a full turn in radians; is it in degrees?")
        return ANGLE[unit]
    if (np.abs(values) > np.pi).any():  # no joint goes so far in radians
        return ANGLE["deg"]
    raise InputError("the angles have no unit; add --unit deg or --unit rad")


def _stride(curves: dict[str, Array], lift: float, line: int, source: str) -> Stride | None:
    angles = {joint: curve for joint, curve in curves.items() if np.isfinite(curve).all()}
    if "hip" not in angles or "knee" not in angles:
        return None
    hip, knee = angles["hip"], angles["knee"]
    if knee.min() < -np.radians(30) and -knee.min() > 2 * knee.max():
        raise InputError(f"line {line}: the knee bends backward; flexion must be positive")
    if np.isnan(lift):
        shank = hip - knee
        lift = events.foot_off(events.heel_and_toe(hip, shank, shank + angles.get("ankle", 0))[1])
    return Stride(angles, lift, source=source) if STANCE[0] <= lift <= STANCE[1] else None

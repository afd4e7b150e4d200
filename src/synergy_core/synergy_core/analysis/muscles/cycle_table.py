"""Ready envelopes that are already cut into cycles: a row for each point, and no clock."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from synergy_core.analysis.muscles.envelopes import runs
from synergy_core.body import Array
from synergy_core.errors import InputError
from synergy_core.formats.columns import COUNTER_NAMES
from synergy_core.formats.numbers import is_missing
from synergy_core.formats.table import Table, cells, read_table
from synergy_core.formats.units import TIME, VOLTAGE, split_unit
from synergy_core.recordings import Hints
from synergy_core.recordings.clock import header_names, mapped_column, time_column
from synergy_core.recordings.muscle_channels import NOT_MUSCLES

_POINT_NAMES = (*COUNTER_NAMES, "points", "percent", "pct", "phase", "gait_cycle", "percent_cycle")
_CYCLE_NAMES = ("cycle", "stride")
_LONGEST_GAP = 0.02  # of a cycle


def read_cycle_table(path: Path, hints: Hints) -> Table | None:
    """The file as a table, unless it has a clock and so is for `read_emg`."""
    try:
        table = read_table(path, [*header_names(hints), *_POINT_NAMES])
    except InputError:
        return None
    from_a_device = any(name.lower() in ("sub frame", "x[s]") for name in table.names)
    if from_a_device or hints.rate:
        return None
    clock = time_column(table, hints)
    if clock is None:
        return table
    if table.unit(clock) or hints.unit(TIME):
        return None
    # musclesyneRgies numbers the points of each cycle in a column called time.
    steps = np.diff(table.numbers([clock])[:, 0])
    return table if len(steps) and np.median(steps) > 0.1001 else None


def channels_and_cycles(table: Table, hints: Hints) -> tuple[dict[str, Array], int]:
    """Each muscle's column, and how many cycles of equal length they hold, or else 0."""
    if len(table.rows) < 2:
        raise InputError("envelopes need at least two rows")
    numeric = table.numeric_columns()
    if all(is_missing(cell) for cell in cells(table.rows[0], table.delimiter)):  # "-" for no unit
        table = replace(table, rows=table.rows[1:], lines=table.lines[1:])
    values = dict(zip(numeric, table.numbers(numeric).T, strict=True))
    point = next(
        (c for c in (table.find(*_POINT_NAMES), time_column(table, hints)) if c is not None),
        numeric[0] if numeric and _counts(values[numeric[0]]) else None,
    )
    cycle = table.find(*_CYCLE_NAMES)
    if point in values:
        ends = np.flatnonzero(np.diff(values[point]) < 0) + 1
    elif cycle in values:
        ends = np.flatnonzero(np.diff(values[cycle])) + 1
    else:
        ends = np.zeros(0, dtype=np.intp)
    lengths = np.diff([0, *ends, len(table.rows)])

    labels = {point, cycle, time_column(table, hints), *map(table.find, _POINT_NAMES)}
    mapped = {name: column for name, column in hints.columns.items() if name not in NOT_MUSCLES}
    named = [(name, mapped_column(table, column)) for name, column in mapped.items()]
    named = named or _muscle_columns(table, [c for c in numeric if c not in labels])
    channels = dict(
        zip((name for name, _ in named), table.numbers([c for _, c in named]).T, strict=True)
    )
    if len(channels) < len(named):
        raise InputError("two columns have the same name")
    return channels, len(lengths) if np.ptp(lengths) == 0 and lengths[0] > 1 else 0


def close_short_gaps(name: str, cycles: Array, notes: list[str]) -> Array:
    """One muscle's (cycles, points), with straight lines across its short gaps."""
    closed, filled = cycles.copy(), 0
    longest = int(np.clip(_LONGEST_GAP * cycles.shape[1], 1, 4))
    for cycle in closed:
        for start, end in runs(np.isnan(cycle)):
            if end - start <= longest:
                known = np.flatnonzero(np.isfinite(cycle))
                cycle[start:end] = np.interp(np.arange(start, end), known, cycle[known])
                filled += end - start
    if filled:
        notes.append(f"Missing points of {name} filled by interpolation: {filled}.")
    return closed


def _muscle_columns(table: Table, columns: list[int]) -> list[tuple[str, int]]:
    names = [table.names[column] for column in columns]
    bare = [split_unit(name)[0] if split_unit(name)[1] in VOLTAGE else name for name in names]
    return list(zip(bare, columns, strict=True))


def _counts(values: Array) -> bool:
    """Whether a column rises in even steps, as no muscle does."""
    steps = np.diff(values)
    step = np.median(steps)
    return bool(step > 0 and np.mean(np.abs(steps - step) <= 0.03 * step) > 0.9)

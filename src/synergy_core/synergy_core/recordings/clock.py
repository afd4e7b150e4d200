"""The time of each row of a table."""

import numpy as np

from synergy_core.body import Array
from synergy_core.errors import InputError
from synergy_core.formats.columns import COUNTER_NAMES, TIME_NAMES
from synergy_core.formats.table import Table
from synergy_core.formats.units import TIME
from synergy_core.recordings.hints import Hints


def header_names(hints: Hints) -> list[str]:
    """Names by which a table's header can be told from its title."""
    return [*TIME_NAMES, *COUNTER_NAMES, *(c.lstrip("-") for c in hints.columns.values())]


def mapped_column(table: Table, name: str) -> int:
    column = table.find(name)
    if column is None:
        raise InputError(f"there is no column {name!r:.60}")
    return column


def time_column(table: Table, hints: Hints) -> int | None:
    if "time" in hints.columns:
        return mapped_column(table, hints.columns["time"])
    return table.find(*TIME_NAMES)


def table_time(table: Table, hints: Hints, notes: list[str]) -> Array:
    """Increasing seconds on the file's own clock."""
    if len(table.rows) < 2:
        raise InputError("a recording needs at least two frames")
    column = time_column(table, hints)
    if column is not None:
        values = _increasing(table, column)
        return values * TIME[_time_unit(table, column, values, hints, notes)]
    rate = required_rate(table.stated_rate(), hints, "no time column (add time_s) and no rate")
    if (counter := table.find(*COUNTER_NAMES)) is None:
        return np.arange(len(table.rows)) / rate
    frames = _increasing(table, counter)
    return np.asarray((frames - frames[0]) / rate)


def required_rate(stated: float | None, hints: Hints, lack: str = "no rate") -> float:
    if rate := stated or hints.rate:
        return rate
    raise InputError(f"the file has {lack}; give it in Hz, as in --rate 100")


def _increasing(table: Table, column: int) -> Array:
    values = table.numbers([column])[:, 0]
    if len(empty := np.flatnonzero(np.isnan(values))):
        raise InputError(f"line {table.lines[empty[0]]}: the time is missing")
    if len(backwards := np.flatnonzero(np.diff(values) <= 0)):
        raise InputError(f"line {table.lines[backwards[0] + 1]}: the time does not increase")
    return values


def _time_unit(table: Table, column: int, values: Array, hints: Hints, notes: list[str]) -> str:
    unit = table.unit(column) or hints.unit(TIME)
    if unit in TIME:
        return unit
    # Steps this small would be over 10 kHz in milliseconds. Larger ones may also count frames.
    if not unit and np.median(np.diff(values)) <= 0.1001:
        notes.append("The time has no unit; its steps show that it is in seconds.")
        return "s"
    raise InputError(
        f"column {table.names[column]:.40} has no unit of time; name it time_s or time_ms, or add "
        "--unit s or --unit ms"
    )

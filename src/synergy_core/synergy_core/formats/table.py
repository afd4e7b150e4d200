"""Tables as people save them: any delimiter, decimal mark and encoding, under any title."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from synergy_core.body import Array
from synergy_core.errors import InputError
from synergy_core.files import about, decode, read_bytes, read_start
from synergy_core.formats.numbers import (
    LARGEST,
    SPREADSHEET_ERROR,
    decimal_mark,
    is_missing,
    is_number,
    number,
)
from synergy_core.formats.units import TIME, plain, split_unit, unit_named
from synergy_core.formats.workbook import is_workbook, workbook_text

HEADER_WITHIN = 300  # lines
MAX_COLUMNS = 20_000

# A comma comes late because it may be a decimal mark, and a space because it may be padding.
_DELIMITERS = "\t;|, "
_BLOCK = 20_000  # rows that are read the fast way, or else the careful way, together
_PEEK = 2**17  # bytes; most files that are peeked at are long recordings
_FILLED = re.compile(r'[^\s,;|"]')
_PREFIXED = re.compile(r"(?!(?:left|right|l|r):)([^:(\[]+):(\s*)(\S.*)", re.I)
_RATE = re.compile(
    r"(?:(?:sampl\w*|update|output|data|frame)[ _]*(?:rate|freq\w*)|\bfs)"
    r"(?:\W*hz)?\W{1,9}(\d+(?:[.,]\d+)?)\s*(k?)",
    re.I,
)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns are given by their index in `names`. Errors name the line, but not the file."""

    names: list[str]
    rows: list[str]
    """The data rows, not yet split: an hour of EMG is too many cells to hold as strings."""
    lines: Sequence[int]
    """Each row's line number in the file."""
    delimiter: str
    title: str = ""
    """What stands above the header. It may name the subject, so it is never shown."""
    ragged: bool = False
    """Whether the format lets a row be longer or shorter than the header."""

    @classmethod
    def below(
        cls, names: list[str], lines: list[str], span: range, delimiter: str, ragged: bool = False
    ) -> "Table":
        """The rows among `lines[span]` that are neither empty nor comments."""
        if len(names) > MAX_COLUMNS:
            raise InputError(f"more than the limit of {MAX_COLUMNS:,} columns")
        kept = [i for i in span if _FILLED.search(lines[i]) and not _is_comment(lines[i])]
        title = "\n".join(lines[: span.start][:HEADER_WITHIN])
        rows, numbers = [lines[i] for i in kept], [i + 1 for i in kept]
        return cls(_anonymous(names), rows, numbers, delimiter, title, ragged)

    def find(self, *names: str) -> int | None:
        """The column with the first of these names, whatever its case, punctuation and unit."""
        for name in [*names, *(name.partition(":")[2] for name in names if ":" in name)]:
            for keys in self._keys:
                if keys.count(_key(name)) > 1:
                    raise InputError(f"there is more than one {name} column")
                if _key(name) in keys:
                    return keys.index(_key(name))
        return None

    def unit(self, column: int) -> str:
        """The unit in a column's name, as `formats.units` spells it, or ""."""
        return split_unit(self.names[column])[1]

    def stated_rate(self) -> float | None:
        """Hz, if a line above the header gives it."""
        match = _RATE.search(self.title)
        rate = float(match[1].replace(",", ".")) * (1000 if match[2] else 1) if match else 0
        return rate or None

    def text(self, column: int) -> list[str]:
        return [row[column] for _, row in self._cells(0, len(self.rows))]

    def numeric_columns(self) -> list[int]:
        """The named columns that hold numbers or nothing, judged on a sample of the rows."""
        seen = [(column, cell) for row in self._sample for column, cell in enumerate(row)]
        words = {column for column, cell in seen if not is_missing(cell)}
        words -= {column for column, cell in seen if is_number(cell)}
        return [column for column, name in enumerate(self.names) if name and column not in words]

    def numbers(self, columns: Sequence[int]) -> Array:
        """(rows, columns). An empty cell, or one that says that it is missing, is NaN."""
        values = np.empty((len(self.rows), len(columns)))
        for start in range(0, len(self.rows) if columns else 0, _BLOCK):
            block = self._quickly(self.rows[start : start + _BLOCK], columns)
            values[start : start + _BLOCK] = (
                self._carefully(start, columns) if block is None else block
            )
        return values

    @cached_property
    def _keys(self) -> tuple[list[str], list[str]]:
        return [_key(n) for n in self.names], [_key(split_unit(n)[0]) for n in self.names]

    @cached_property
    def _sample(self) -> list[list[str]]:
        return [cells(row, self.delimiter) for row in self.rows[:: len(self.rows) // 100 + 1]]

    @cached_property
    def _mark(self) -> str:
        return decimal_mark(cell for row in self._sample for cell in row[:100])

    def _quickly(self, rows: list[str], columns: Sequence[int]) -> Array | None:
        """Plain numbers in rows of the header's width, or None."""
        if self.delimiter == " ":
            widths = {len(row.split()) for row in rows}
        else:
            tail = f"{self.delimiter} "
            widths = {row.rstrip(tail).count(self.delimiter) + 1 for row in rows}
        if widths != {len(self.names)} or any('"' in row for row in rows):
            return None
        if self._mark == ",":
            if any("." in row for row in rows):
                return None
            rows = [row.replace(",", ".") for row in rows]
        delimiter = None if self.delimiter == " " else self.delimiter
        try:
            values = np.loadtxt(rows, delimiter=delimiter, usecols=columns, ndmin=2, comments=None)
        except ValueError:
            return None
        return None if (np.abs(values) >= LARGEST).any() else values

    def _carefully(self, start: int, columns: Sequence[int]) -> Array:
        values = []
        for line, row in self._cells(start, start + _BLOCK):
            for column in columns:
                try:
                    values.append(number(row[column], self._mark))
                except ValueError:
                    raise InputError(
                        f"line {line}, column {self.names[column]:.40}: {row[column]!r:.40} is "
                        "not a usable number"
                    ) from None
        return np.reshape(values, (-1, len(columns)))

    def _cells(self, start: int, stop: int) -> Iterator[tuple[int, list[str]]]:
        width = len(self.names)
        for line, text in zip(self.lines[start:stop], self.rows[start:stop], strict=True):
            row = cells(text, self.delimiter)
            # Some programs leave out a row's empty last cells. A short last row was cut off.
            misfit = any(row[width:]) or (len(row) < width and line == self.lines[-1])
            if misfit and not self.ragged:
                raise InputError(f"line {line} has {len(row)} cells, but the header has {width}")
            yield line, row + [""] * (width - len(row))


def read_table(path: Path | str, expect: Collection[str] = ()) -> Table:
    """Read a CSV or other delimited file, plain or gzipped, or a workbook.

    The header is the first line with one of the names in `expect`; failing that, the last line of
    words above the numbers. Give `expect` for a table of text. Use the table within
    `files.about(path)`, so that its errors name the file.
    """
    with about(path):
        return parse_table(table_text(read_bytes(Path(path))), expect)


def peek_table(path: Path, parse: Callable[[str], Table]) -> Table | None:
    """The start of a table, to tell what it holds. None if the file is no readable table."""
    if not path.is_file():  # a pipe can be read only once
        return None
    try:
        start = read_start(path, _PEEK)
        text = table_text(read_bytes(path) if is_workbook(start) else start)[:_PEEK]
        cut = _PEEK in (len(start), len(text))
        return parse(text.rpartition("\n")[0] if cut else text)
    except InputError:
        return None


def table_text(data: bytes) -> str:
    return workbook_text(data) if is_workbook(data) else decode(data)


def parse_table(
    text: str, expect: Collection[str] = (), delimiter: str = "", may_have_units: bool = True
) -> Table:
    lines = text.split("\n")
    delimiter = delimiter or find_delimiter(lines)
    head = [_trimmed(cells(_uncommented(line), delimiter)) for line in lines[:HEADER_WITHIN]]
    header = _find_header(head, {_key(name) for name in expect})
    names, start = head[header], header + 1
    units = next((i for i in range(start, len(head)) if head[i]), None)
    if may_have_units and units is not None and _is_units(head[units]):
        for column, unit in enumerate(head[units][: len(names)]):
            if unit_named(unit) and not split_unit(names[column])[1]:
                names[column] += f" ({unit_named(unit)})"
        start = units + 1
    return Table.below(names, lines, range(start, len(lines)), delimiter)


def find_delimiter(lines: list[str]) -> str:
    """The first delimiter that most lines have, counted from below any title."""
    sample = [line for line in lines[: HEADER_WITHIN + 20] if line.strip()]
    sample = [re.sub(r'"[^"]*"', "x", line) for line in sample if not _is_comment(line)][-20:]
    for delimiter in _DELIMITERS:
        having = [line for line in sample if delimiter in line.strip(" ")]
        numbers = [line for line in sample if re.match(r"\W*\d", line)]
        if 2 * len(having) > len(sample) or (numbers and set(numbers) <= set(having)):
            words = [line for line in sample if line not in numbers]
            # Where no line of words has it, it belongs to the numbers of a single column.
            if not words or len(sample) == 20 or set(words) & set(having):
                return delimiter
    return "\t"


def cells(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return line.split() if delimiter == " " else [c.strip() for c in line.split(delimiter)]
    try:
        row = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"not a readable table: {error}") from None
    return [cell.strip() for cell in row]


def _find_header(head: list[list[str]], expect: set[str]) -> int:
    filled = [[cell for cell in row if cell] for row in head]
    width = max(map(len, filled))
    wide = [i for i, row in enumerate(filled) if 2 * len(row) > width]
    values = {i: sum(is_number(cell) or is_missing(cell) for cell in filled[i]) for i in wide}
    numeric = {i for i in wide if 2 * values[i] > len(filled[i])}
    for i in wide:
        keys = {_key(name) for cell in filled[i] for name in (cell, split_unit(cell)[0])}
        if keys & expect:
            return i
    first = min(numeric, default=len(head))
    words = [i for i in wide if i < first and not _is_units(head[i])]
    if not words:
        # The rows may be wider than their header by mistake, which is then reported by line.
        words = [i for i in range(first) if len(filled[i]) > 1]
    if not words:
        raise InputError("this is not a table with a row of column names")
    return max(reversed(words) if numeric else words, key=lambda i: len(filled[i]))


def _anonymous(names: list[str]) -> list[str]:
    """Without the subject's name, where several have it in front, as in `Jane Doe:LKNE`.

    `Soleus: EMG 1` beside `Tibialis: EMG 2` names a sensor, and so is kept whole.
    """
    matches = [_PREFIXED.fullmatch(name) for name in names]
    counts = Counter(match[1] for match in matches if match)
    bare = [
        match[3] if match and counts[match[1]] > 1 and (len(counts) == 1 or not match[2]) else name
        for name, match in zip(names, matches, strict=True)
    ]
    return bare if len(counts) == 1 or len(set(bare)) == len(set(names)) else names


def _is_units(row: list[str]) -> bool:
    units = [unit_named(cell) for cell in row if plain(cell)]  # a dash stands for no unit
    if any(map(is_number, row)):
        return False
    return not units or units[0] in TIME or 2 * sum(map(bool, units)) > len(units)


def _key(name: str) -> str:
    return plain(name).replace("_", "")


def _is_comment(line: str) -> bool:
    return line.startswith(("#", "//")) and not SPREADSHEET_ERROR.match(line)


def _uncommented(line: str) -> str:
    """NumPy and MATLAB write the header as a comment."""
    return line if SPREADSHEET_ERROR.match(line) else line.lstrip("#% ")


def _trimmed(row: list[str]) -> list[str]:
    return row[: max((i + 1 for i, cell in enumerate(row) if cell), default=0)]

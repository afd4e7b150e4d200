"""An index's cells are free text, which misleads the guesses that suit a table of numbers."""

import re
from collections.abc import Callable, Iterator, Mapping

from synergy_core.formats.columns import Columns, spellings
from synergy_core.formats.table import HEADER_WITHIN, Table, cells, parse_table
from synergy_core.formats.units import plain


def parse_index(text: str, renamed: Mapping[str, str], exists: Callable[[str], bool]) -> Table:
    """`exists` says whether a name is that of a file."""
    expect = spellings("file", renamed)
    if not (found := _header(text, renamed)):
        return parse_table(text, expect)
    header, delimiter, column = found
    lines = list(_unbroken(text, delimiter))
    filled = [i for i in range(header + 1, len(lines)) if lines[i].strip(f"{delimiter} ")]
    marked = [i for i in filled if lines[i].startswith("#")]
    for i in marked:
        if len(marked) == len(filled) or exists(cells(lines[i], delimiter)[0]):
            lines[i] = f" {lines[i]}"  # a name such as #1, and no comment
    first = cells(lines[filled[0]], delimiter) if filled else []
    names_a_file = any(map(plain, first[column : column + 1]))  # so a subject "MS" is no unit
    return parse_table("\n".join(lines), expect, delimiter, may_have_units=not names_a_file)


def _header(text: str, renamed: Mapping[str, str]) -> tuple[int, str, int] | None:
    """The line that names the file and subject columns, its delimiter, and the file's column."""
    for number, line in enumerate(text.split("\n", HEADER_WITHIN)[:HEADER_WITHIN]):
        for delimiter in "\t;|,":
            columns = Columns(Table(cells(line, delimiter), [], [], delimiter), renamed)
            if (column := columns.find("file")) is not None and columns.has("subject"):
                return number, delimiter, column
    return None


def _unbroken(text: str, delimiter: str) -> Iterator[str]:
    """Each row on one line. Empty lines make up for the breaks in its quoted cells."""
    edge = f"[^{delimiter}\n]"
    quoted = re.compile(f'(?<!{edge}) *"[^"]*(?:""[^"]*)*" *(?!{edge})')
    for row in quoted.sub(lambda cell: cell[0].replace("\n", "\r"), text).split("\n"):
        yield row.replace("\r", " ")
        yield from [""] * row.count("\r")

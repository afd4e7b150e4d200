"""Rows of numbers with spaces between them, read quickly.

Most programs give every number the same count of decimals, as `%.4f` does. That form is checked on
all bytes at once, which costs far less than converting, and only the wanted columns are converted.
"""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from synergy_core.body import Array

Codes = NDArray[np.uint8]
Mask = NDArray[np.bool_]
Places = NDArray[np.intp]

_MOST_DIGITS = 15  # a float holds any such whole number exactly
_FIRST = re.compile(r"\s*-?\d*\.(\d{2,12})\s")


def read_rows(text: str, width: int, columns: Sequence[int]) -> Array | None:
    """(columns, rows), or None unless every row is `width` finite numbers."""
    if not text or text.isspace():
        return np.empty((len(columns), 0))
    if (values := _fixed_decimals(text, width, columns)) is not None:
        return values
    try:
        table = np.loadtxt(text.replace(",", ".").split("\n"), ndmin=2, comments=None)
    except ValueError:
        return None
    return table.T[list(columns)] if table.shape[1] == width and np.isfinite(table).all() else None


def _fixed_decimals(text: str, width: int, columns: Sequence[int]) -> Array | None:
    if not width or not (first := _FIRST.match(text)):
        return None
    decimals, data = len(first[1]), text.encode()
    padded = b"".join([b" " * _MOST_DIGITS, data, b"\n".ljust(4 - (_MOST_DIGITS + len(data)) % 4)])
    codes = np.frombuffer(padded, np.uint8)
    point, newline = codes == ord("."), codes == ord("\n")
    if not _well_formed(codes, point, newline, decimals):
        return None

    # No four bytes hold two points, and a search by fours is that much shorter.
    fours = point.view("<u4")
    found = np.flatnonzero(fours != 0)
    if len(found) % width:
        return None
    found = found.reshape(-1, width).T[[0, -1, *columns]]
    points = 4 * found + (fours.take(found) * np.uint32(0x00010203) >> 24)  # which byte is set

    starts, ends = np.flatnonzero(newline).searchsorted(points[:2])  # the lines of each row
    if (starts != ends).any() or (starts[1:] == ends[:-1]).any():
        return None
    return _values(codes, points[2:], decimals)


def _well_formed(codes: Codes, point: Mask, newline: Mask, decimals: int) -> bool:
    """Whether each word is a minus or none, any digits, a point, and `decimals` digits."""
    digit, minus = codes - ord("0") < 10, codes == ord("-")
    blank = newline | (codes == ord(" ")) | (codes == ord("\t"))
    if not (digit | point | minus | blank).all() or (minus[1:] > blank[:-1]).any():
        return False
    last = point[: -decimals - 1] & blank[decimals + 1 :]  # a point with a word's last digits
    for place in range(1, decimals + 1):
        last &= digit[place:][: len(last)]
    # Every point must be such a one, and every word must end so.
    ends = blank[decimals + 1 :] > blank[decimals:-1]
    return np.array_equal(last, point[: len(last)] | ends) and not point[len(last) :].any()


def _values(codes: Codes, points: Places, decimals: int) -> Array | None:
    """The numbers around these points, exactly as `float` gives them. None if one is too long."""
    starts = np.ascontiguousarray(points - _MOST_DIGITS)

    def at(place: int) -> Codes:
        return codes[_MOST_DIGITS + place :].take(starts)

    digits = [at(place) - ord("0") for place in range(1, decimals + 1)]
    within, negative = np.ones(points.shape, bool), np.zeros(points.shape, bool)
    while len(digits) <= _MOST_DIGITS:
        code = at(decimals - len(digits) - 1)
        negative |= within & (code == ord("-"))
        within &= code >= ord("0")
        if not within.any():
            return _whole(digits) / 10.0**decimals * (1 - 2 * negative.view(np.int8))
        digits.insert(0, (code - ord("0")) * within)
    return None


def _whole(digits: list[Codes]) -> NDArray[np.signedinteger]:
    """The number that these digits spell. Narrow integers are the quickest."""
    kind: type[np.signedinteger] = np.int32 if len(digits) < 10 else np.int64
    whole = digits[0].astype(kind)
    for digit in digits[1:]:
        whole *= 10
        whole += digit
    return whole

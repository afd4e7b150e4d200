"""Rows of numbers with spaces between them, read quickly."""

import io

import numpy as np
from scipy.io import mmread

from synergy_core.body import Array


def read_rows(text: str, width: int) -> Array | None:
    """(rows, width), or None unless every row is `width` finite numbers."""
    text = text.lstrip("\n")
    if not text or text.isspace():
        return np.empty((0, width))
    try:
        values = _decimals(text.encode(), width) if width else None
        if values is None:
            values = np.loadtxt(text.replace(",", ".").split("\n"), ndmin=2, comments=None)
    except ValueError:
        return None
    return values if values.shape[1] == width and np.isfinite(values).all() else None


def _decimals(block: bytes, width: int) -> Array | None:
    """For rows that are all laid out alike, of numbers such as -1.25 and nothing else.

    SciPy's Matrix Market reader converts these four times as fast as NumPy, to the same values.
    It passes over whatever trails a number, so the form is checked first.
    """
    layout = block.translate(None, b"-0123456789")
    first = layout[: layout.find(b"\n") + 1]
    if first.split() != [b"."] * width or layout != first * (rows := len(layout) // len(first)):
        return None
    codes = np.frombuffer(block, np.uint8)
    filled = codes > ord(" ")
    if np.any((codes[1:] == ord("-")) & filled[:-1]):
        return None
    lines = np.maximum(codes * filled, np.full_like(codes, ord("\n"))).data  # a number a line
    header = b"%%%%MatrixMarket matrix array real general\n%d 1\n" % (rows * width)
    return np.asarray(mmread(io.BytesIO(b"".join([header, lines, b"\n"])))).reshape(rows, width)

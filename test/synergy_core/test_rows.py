"""The quick reader of numbers gives what `float` gives, or nothing."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from synergy_core.formats.bvh import parse_bvh
from synergy_core.formats.rows import read_rows

HEAD = "ROOT a {CHANNELS 6 Xposition Yposition Zposition Xrotation Yrotation Zrotation}\nMOTION\n"


@pytest.mark.parametrize(("form", "expected"), [("%.4f", 1), ("%21.17f", 9000), ("%.3e", 9000)])
def test_many_blocks_give_the_exact_values(form, expected):
    values = np.random.default_rng(0).normal(0, 50, (9000, 6))
    rows = [[form % value for value in row] for row in values.tolist()]
    text = f"{HEAD}Frames: {expected}\nFrame Time: 0.01\n"
    text += "".join(" ".join(row) + " \n" for row in rows)
    found = np.vstack(list(parse_bvh(text).batches))
    assert found.tolist() == [list(map(float, row)) for row in rows]


@given(st.integers(0, 26), st.integers(0, 3), st.text("\n\t -.e5x", max_size=3))
def test_damage_is_never_read_as_a_number(start, length, insert):
    clean = "1.5 -2.25\n-3.0 4.0\n5.5 6.1\n"
    text = clean[:start] + insert + clean[start + length :]
    if (found := read_rows(text, 2)) is not None:
        rows = [line.split() for line in text.split("\n") if line.strip()]
        assert found.tolist() == [list(map(float, row)) for row in rows]

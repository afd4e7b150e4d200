"""The quick reader of numbers gives what `float` gives, or nothing."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bvh_maker import all_frames
from synergy_core.formats.rows import read_rows

HEAD = "ROOT a {CHANNELS 6 Xposition Yposition Zposition Xrotation Yrotation Zrotation}\nMOTION\n"


@pytest.mark.parametrize(("form", "expected"), [("%.4f", 1), ("%21.17f", 9000), ("%.3e", 9000)])
def test_many_blocks_give_the_exact_values(form, expected):
    values = np.random.default_rng(0).normal(0, 50, (9000, 6))
    rows = [[form % value for value in row] for row in values.tolist()]
    text = f"{HEAD}Frames: {expected}\nFrame Time: 0.01\n"
    text += "".join(" ".join(row) + " \n" for row in rows)
    assert all_frames(text).tolist() == [list(map(float, row)) for row in rows]


@given(
    st.lists(st.floats(-1e9, 1e9), min_size=6, max_size=6),
    st.integers(0, 14),
    st.sampled_from([" ", "\t", "   "]),
    st.lists(st.integers(0, 2), unique=True),
)
def test_the_chosen_columns_are_exact(values, decimals, gap, columns):
    rows = [[f"{value:.{decimals}f}" for value in row] for row in (values[:3], values[3:])]
    found = read_rows("\n\n".join(gap.join(row) for row in rows), 3, columns)
    assert repr(found.tolist()) == repr([[float(row[c]) for row in rows] for c in columns])


@pytest.mark.parametrize("columns", [[0, 1], [1]])
@pytest.mark.parametrize(
    "clean", ["1.5 -2.25\n-3.0 4.0\n5.5 6.1\n", "1.50 -2.25\n-.30 14.00\n5.55 6.10\n"]
)
def test_damage_is_never_read_as_a_number(clean, columns):
    inserts = ["", *"\n\t -.e5x/,", "5 ", " 5", ".55", " .55", "\n.55"]
    for start, length, insert in product(range(len(clean)), range(4), inserts):
        text = clean[:start] + insert + clean[start + length :]
        if (found := read_rows(text, 2, columns)) is not None:
            rows = [line.split() for line in text.replace(",", ".").split("\n") if line.strip()]
            assert found.tolist() == np.array(rows, float).reshape(len(rows), 2).T[columns].tolist()


@pytest.mark.parametrize("text", ["1.25\n2.25 3.25 4.25\n", "1.25 2.25 3.25 4.25\n"])
def test_each_row_must_be_one_line(text):
    assert read_rows(text, 2, [0]) is None

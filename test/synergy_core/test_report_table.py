import csv

import numpy as np
import pytest

from synergy_core.report.csv_table import write_table


def cells(path, delimiter=","):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file, delimiter=delimiter))


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+2", "@SUM(A1)", " =1", "\t=1", "\r=1", "a;=1"])
@pytest.mark.parametrize("delimiter", [",", ";"])
def test_no_cell_is_a_formula(tmp_path, text, delimiter):
    write_table(tmp_path / "t.csv", [text], [[text]])
    rows = cells(tmp_path / "t.csv", delimiter)
    assert len(rows) == 2
    assert not any(cell.strip().startswith(tuple("=+-@")) for row in rows for cell in row)


def test_numbers_and_plain_text_are_untouched(tmp_path):
    write_table(
        tmp_path / "t.csv", list("abcde"), [['Müller, "A"', -1.5, np.float64(-2), -3, None]]
    )
    assert cells(tmp_path / "t.csv")[1] == ['Müller, "A"', "-1.5", "-2.0", "-3", ""]


def test_a_failure_leaves_the_old_file(tmp_path):
    (tmp_path / "t.csv").write_text("old")
    with pytest.raises(ZeroDivisionError):
        write_table(tmp_path / "t.csv", ["a"], ([1 / n] for n in (1, 0)))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]

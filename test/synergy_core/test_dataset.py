from dataclasses import replace

import numpy as np
import pytest

from synergy_core.errors import InputError
from synergy_core.learning.dataset import load_dataset
from synergy_core.recordings.angles_csv import write_recording
from walk_maker import person


@pytest.fixture
def folder(tmp_path):
    for number, name in enumerate(["07_1.csv", "08_1.csv", "08_2.csv", "kim/a_b.csv"]):
        write_recording(tmp_path / "data" / name, person(number, seconds=2))
    return tmp_path / "data"


def counts(people):
    return {name: len(walks) for name, walks in people.items()}


def test_people_come_from_names(folder):
    assert counts(load_dataset(folder).people) == {"07": 1, "08": 2, "kim": 1}
    assert counts(load_dataset(folder, same_person=["07,08"]).people) == {"07+08": 3, "kim": 1}
    assert counts(load_dataset(folder / "08_2.csv").people) == {"08": 1}
    with pytest.raises(InputError, match="no subject 'z'"):
        load_dataset(folder, same_person=["07,z"])


@pytest.mark.parametrize(("name", "encoding"), [("index.csv", "utf-8-sig"), ("list.csv", "utf-16")])
def test_people_come_from_an_index(folder, name, encoding):
    index = "File;Subject;Activity\n07_1.csv;x;walk_slow\n08_1.csv;y;run\n\n08_2.csv;x;Climb\n"
    (folder / name).write_text(index, encoding=encoding)
    assert counts(load_dataset(folder / name, activity="walk, climb").people) == {"x": 2}


def test_an_index_may_have_a_title_other_names_and_windows_paths(folder):
    index = "Pilot study\n\nFile name\tParticipant\nkim\\a_b.csv\t01\n07_1.csv\t1\n"
    (folder / "index.csv").write_text(index)
    assert counts(load_dataset(folder).people) == {"01": 1, "1": 1}
    with pytest.raises(InputError, match=r"index\.csv: choosing an activity needs an activity col"):
        load_dataset(folder, activity="walk")


def test_an_evaluation_among_the_recordings_is_nobodys(folder):
    (folder / "results").mkdir()
    (folder / "results" / "evaluation.json").write_text("{}")
    (folder / "results" / "results.csv").write_text("method,rmse\nridge,5\n")
    assert list(load_dataset(folder).people) == ["07", "08", "kim"]
    with pytest.raises(InputError, match="results: no recordings"):
        load_dataset(folder / "results")


def test_extra_recordings_belong_to_the_same_people(folder, tmp_path):
    write_recording(tmp_path / "more" / "14_1.csv", person(9, seconds=2))
    dataset = load_dataset(folder, [tmp_path / "more"], same_person=["07,14"])
    assert counts(dataset.extra) == {"07+14": 1}
    assert counts(dataset.people)["07+14"] == 1


def test_one_recording_cannot_be_two_peoples(folder):
    (folder / "bob_1.csv").write_text("\n".join((folder / "07_1.csv").read_text().split()[:-9]))
    with pytest.raises(InputError, match=r"bob_1.csv: the same movement as .*07_1.csv"):
        load_dataset(folder)


def test_nothing_is_learned_across_a_gap(tmp_path):
    walk = person(0)
    write_recording(tmp_path / "a.csv", replace(walk, time=walk.time + 3 * (walk.time > 1.5)))
    pieces = load_dataset(tmp_path).people["a"]
    np.testing.assert_allclose([piece.duration for piece in pieces], [1.5, 2.5], atol=0.02)

import gzip

import pytest

from synergy_core.errors import InputError
from synergy_core.formats.index import find_index, named_recordings, read_index


def listed(path, *activities):
    rows = read_index(find_index(path), activities).listed
    return [(one.subject, one.path.relative_to(path.parent).as_posix()) for one in rows]


@pytest.mark.parametrize(
    "content",
    [
        b"file,subject\na/1.c3d,07\nb.c3d,08\n",
        "Our study\n\nParticipant;File name\n07;a\\1.c3d\n;\n08;b.c3d".encode("utf-16"),
        gzip.compress(b"file,subject,seconds\na/1.c3d,07,2.5\nb.c3d,08,3\n"),
        b"index,file,subject\n0,a/1.c3d,07\n1,,09\n2,b.c3d,08\n",
    ],
    ids=["plain", "from Windows", "with durations", "numbered"],
)
def test_an_index_as_people_save_it(tmp_path, content):
    (tmp_path / "list.csv").write_bytes(content)
    assert listed(tmp_path / "list.csv") == [("07", "a/1.c3d"), ("08", "b.c3d")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("subject,file\nMS,a\nS,b", [("MS", "a"), ("S", "b")]),
        ("subject,file,length\n-,-,s\nMS,a,3", [("MS", "a")]),
        ("file,subject\n#1.bvh,x\n#gone.bvh,y\nb,z", [("x", "#1.bvh"), ("z", "b")]),
        ("subject,file\n#1,a\n#2,b", [("#1", "a"), ("#2", "b")]),
        ("file,subject,notes\na,x,slow; tired\nb,y,ok|good; late", [("x", "a"), ("y", "b")]),
        ('file,subject,notes\na,x,"fell,\n""twice"""\nb,y,5" heel', [("x", "a"), ("y", "b")]),
        ("recording,path,subject\nfirst,a,x", [("x", "a")]),
    ],
    ids=["initials", "units", "# in a file", "# in subjects", "notes", "line break", "path"],
)
def test_free_text_costs_an_index_no_row(tmp_path, text, expected):
    (tmp_path / "#1.bvh").touch()
    (tmp_path / "list.csv").write_text(text)
    assert listed(tmp_path / "list.csv") == expected


def test_a_long_index_is_read_to_its_end(tmp_path):
    rows = "".join(f"walk_{n}.c3d,someone,2\n" for n in range(7001))
    (tmp_path / "list.csv").write_text("file,subject,seconds\n" + rows)
    assert listed(tmp_path / "list.csv")[7000:] == [("someone", "walk_7000.c3d")]


def test_activities_choose_rows_by_their_start(tmp_path):
    (tmp_path / "list.csv").write_text("file,subject,activity\na,x,Walk_slow\nb,y,run\nc,z,climb")
    assert listed(tmp_path / "list.csv", "walk", " Climb") == [("x", "a"), ("z", "c")]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time_s,file,subject,left_hip_deg", "{0},walk.c3d,07,1"),
        ("point,recording,subject,TA", "{0},first,07,1"),
        ("time_s,file,left_hip_deg", "{0},frame{0}.jpg,1"),
    ],
)
def test_samples_that_say_where_they_came_from_are_no_index(tmp_path, header, row):
    (tmp_path / "walk.csv").write_text("\n".join([header, *map(row.format, range(9))]))
    assert find_index(tmp_path / "walk.csv") is None


@pytest.mark.parametrize(
    ("text", "activities", "message"),
    [
        ("name,subject\na,x", [], "an index needs the columns file and subject"),
        ("file,subject\n", [], "no recordings"),
        ("file,subject\na,x\nb,", [], "line 3 has no subject"),
        ('file,subject,notes\na,x,"one\ntwo"\nb,,', [], "line 4 has no subject"),
        ("file,subject\na,x", ["walk"], "choosing an activity needs an activity column"),
        ("file,subject,activity\na,x,run", ["walk"], "no recordings of 'walk'"),
    ],
)
def test_a_bad_index_says_why(tmp_path, text, activities, message):
    (tmp_path / "index.csv").write_text(text)
    with pytest.raises(InputError, match=f"index.csv: {message}"):
        read_index(find_index(tmp_path), activities)


def test_subjects_come_from_names_and_subfolders(tmp_path):
    wanted = {"07_a.bvh.gz": "07", "08.mcap": "08", "kim/a_b.xlsx": "kim", "kim/bag": "kim"}
    others = ["kim/bag/metadata.yaml", "kim/bag/0.mcap", "kim/~$a_b.xlsx", ".old/a.csv", "a.pdf"]
    (tmp_path / "kim" / "bag").mkdir(parents=True)
    (tmp_path / ".old").mkdir()
    for name in [*wanted, *others]:
        (tmp_path / name).touch()
    assert named_recordings(tmp_path) == [(who, tmp_path / name) for name, who in wanted.items()]

import numpy as np
import pytest
from scipy.stats import linregress

from gait_maker import STRIDE, legs, sine_walk, stride_rows, stride_table
from synergy_core.analysis.gait import assess_group, build_reference, read_study
from synergy_core.analysis.gait.statistics import difference, stepwise
from synergy_core.analysis.gait.study import is_study
from synergy_core.errors import InputError
from synergy_core.recordings import Hints
from synergy_core.recordings.angles_csv import write_recording

# Student's hours of extra sleep under two drugs, whose tests are in every textbook.
FIRST = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0]
SECOND = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]

LEADS = {"H1": 60, "H2": 70, "H3": 80, "P1": 100, "P2": 110}
ROWS = [row for subject, lead in LEADS.items() for row in stride_rows(subject, lead)]
GROUPS = {"healthy": "H*", "patient": "P*"}
# Each healthy person against the mean of the other two, and each patient against all three.
ERRORS = {"H1": 15, "H2": 0, "H3": 15, "P1": 30, "P2": 40}


def errors(result):
    members = [member for cohort in result.cohorts.values() for member in cohort]
    return {member.subject: member.figures["hip_knee_rmse_deg"] for member in members}


def test_welchs_test_and_the_paired_one():
    first = dict(zip("abcdefghij", FIRST, strict=True))
    welch = difference(first, dict(zip("klmnopqrst", SECOND, strict=True)))
    assert (welch.p, *welch.ci95) == pytest.approx((0.07939, -3.36548, 0.20548), abs=1e-5)
    assert welch.hedges_g == pytest.approx(-0.797, abs=0.001)
    paired = difference(first, dict(zip("abcdefghij", SECOND, strict=True)))
    assert (paired.p, *paired.ci95) == pytest.approx((0.002833, -2.45989, -0.70011), abs=1e-5)
    assert difference({"a": 1, "b": 1}, {"c": 1, "d": 1}) is None


def test_stepwise_regression_on_halds_cement():
    # The textbook case: the four shares sum to nearly 100, and x1 and x2 are the model to find.
    shares = {
        "x1": [7, 1, 11, 11, 7, 11, 3, 1, 2, 21, 1, 11, 10],
        "x2": [26, 29, 56, 31, 52, 55, 71, 31, 54, 47, 40, 66, 68],
        "x3": [6, 15, 8, 8, 6, 9, 17, 22, 18, 4, 23, 9, 8],
        "x4": [60, 52, 20, 47, 33, 22, 6, 44, 22, 26, 34, 12, 12],
    }
    heat = [78.5, 74.3, 104.3, 87.6, 95.9, 109.2, 102.7, 72.5, 93.1, 115.9, 83.8, 113.3, 109.4]
    fit = stepwise(np.array(heat), {name: np.array(x, float) for name, x in shares.items()})
    assert fit.collinear == ["x4"]
    slopes = {name: term.coefficient for name, term in fit.terms.items()}
    assert slopes == pytest.approx({"x1": 1.4683, "x2": 0.6623}, abs=1e-4)
    assert (fit.intercept, fit.r2) == pytest.approx((52.5773, 0.9787), abs=1e-4)


def test_a_predictor_leaves_once_others_explain_it():
    a, b, blur, noise = np.random.default_rng(1).standard_normal((4, 60))
    outcome, proxy = a + b + 0.2 * noise, a + b + 0.7 * blur
    assert linregress(proxy, outcome).pvalue < min(linregress(x, outcome).pvalue for x in (a, b))
    fit = stepwise(outcome, {"proxy": proxy, "a": a, "b": b, "constant": np.ones(60)})
    assert (set(fit.terms), fit.collinear) == ({"a", "b"}, [])


def test_healthy_people_are_held_out_of_their_reference(tmp_path):
    (tmp_path / "s.csv").write_text(stride_table(ROWS))
    result = assess_group(read_study(tmp_path / "s.csv", groups=GROUPS))
    assert errors(result) == pytest.approx(ERRORS, abs=0.01)
    contrast = next(c for c in result.contrasts if c.measure == "hip_knee_rmse_deg")
    assert (contrast.first, contrast.result.difference) == ("patient", pytest.approx(25, abs=0.01))
    assert "No regression with fewer than 5 people (patient; healthy)." in result.notes


def tall_table():
    lines = ["Subject,Percent,Left Hip (rad),Left Knee (rad)"]
    for subject, lead in LEADS.items():
        for percent in range(0, 101, 2):
            hip, knee = legs(percent / 100 * STRIDE, lead)
            lines.append(f"{subject},{percent},{hip},{knee}")
    return "\n".join(lines)


@pytest.mark.parametrize(
    "content",
    [
        ("My study\n\n" + stride_table(ROWS, ";").replace(".", ",").upper()).encode("utf-16"),
        stride_table([r for s, lead in LEADS.items() for r in stride_rows(s, lead, 51)]).encode(),
        tall_table().encode(),
    ],
    ids=["european", "51 points", "tall, in radians"],
)
def test_a_stride_table_as_people_save_it(tmp_path, content):
    (tmp_path / "s.csv").write_bytes(content)
    result = assess_group(read_study(tmp_path / "s.csv", groups=GROUPS))
    assert errors(result) == pytest.approx(ERRORS, abs=0.01)


def test_a_table_of_people_gives_groups_and_sides(tmp_path):
    rows = [*ROWS[:-2], *stride_rows("P2", 75)[2:]]
    (tmp_path / "s.csv").write_text(stride_table(rows))
    (tmp_path / "p.csv").write_text(
        "ID;Group;Affected\nH1;Healthy;\nH2;Healthy;\nH3;Healthy;\nP1;stroke;R\nP2;stroke;Left\n"
    )
    result = assess_group(read_study(tmp_path / "s.csv", people=tmp_path / "p.csv"))
    assert list(result.cohorts) == ["stroke, affected", "stroke, sound", "healthy"]
    affected, sound = (result.cohorts[name][1] for name in list(result.cohorts)[:2])
    assert (affected.leg, sound.leg) == ("left", "right")
    assert affected.figures["hip_knee_rmse_deg"] == pytest.approx(40, abs=0.01)
    assert sound.figures["hip_knee_rmse_deg"] == pytest.approx(5, abs=0.01)


def test_a_stride_with_a_long_gap_is_left_out_by_name(tmp_path):
    rows = [list(row) for row in ROWS]
    rows[1][40:45] = [""] * 5
    (tmp_path / "s.csv").write_text(stride_table(rows))
    notes = " ".join(assess_group(read_study(tmp_path / "s.csv")).notes)
    assert "H1: Left out the left stride at line 2" in notes
    assert "H1: no left strides" in notes


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (ROWS + ROWS[:1], {}, "line 22: a second left hip"),
        ([[*r[:3], *np.radians(r[3:])] for r in ROWS], {}, "add --unit deg or --unit rad"),
        ([[*r[:3], *np.negative(r[3:])] for r in ROWS], {}, "flexion must be positive"),
        ([[r[0], "up", *r[2:]] for r in ROWS], {}, "line 2: the side is 'up'"),
        (ROWS, {"hints": Hints(units=["rad"])}, "is it in degrees"),
        (ROWS, {"groups": {"a": "X*"}}, "no subject matches"),
        (ROWS, {"groups": {"a": "H*", "b": "*1"}}, "H1 matches the patterns of two groups"),
        (ROWS, {"groups": {"a": "H*"}}, "needs a group that is named healthy"),
        (ROWS[:4], {}, "two or more people"),
    ],
)
def test_a_study_that_cannot_be_used_says_why(tmp_path, rows, options, cause):
    (tmp_path / "s.csv").write_text(stride_table(rows))
    with pytest.raises(InputError, match=rf"s\.csv: .*{cause}"):
        build_reference(read_study(tmp_path / "s.csv", **options))


@pytest.mark.parametrize(("clock", "rate"), [("Timestamp (ms)", None), ("frame", 100)])
def test_a_recording_with_a_percent_column_is_still_a_recording(tmp_path, clock, rate):
    rows = [f"{clock},percent,left_hip_deg,left_knee_deg", *(f"{n},{n},1,2" for n in range(101))]
    (tmp_path / "walk.csv").write_text("\n".join(rows))
    assert not is_study(tmp_path / "walk.csv", Hints(rate=rate))


def test_a_folder_and_an_index_of_recordings(tmp_path):
    for subject, lead in LEADS.items():
        write_recording(tmp_path / f"{subject}_walk.csv", sine_walk(4, lead=lead))
    write_recording(tmp_path / "P3_walk.csv", sine_walk(1))
    assert is_study(tmp_path, Hints())
    assert not is_study(tmp_path / "H1_walk.csv", Hints())
    result = assess_group(read_study(tmp_path, groups=GROUPS))
    assert errors(result) == pytest.approx(ERRORS, abs=0.2)
    assert "P3 is left out: too few strides." in result.notes

    rows = [f"{s}_walk.csv,{s},{'healthy' if 'H' in s else 'patient'},walk,1.2" for s in LEADS]
    header = "file,subject,group,activity,speed_mps"
    (tmp_path / "index.csv").write_text("\n".join([header, *rows, "absent.csv,H1,healthy,run,3"]))
    result = assess_group(read_study(tmp_path, activity="walk"))
    assert errors(result) == pytest.approx(ERRORS, abs=0.2)
    assert result.figures["patient"]["speed_mps"].mean == pytest.approx(1.2)


def test_a_strides_short_gap_is_filled_and_a_lost_ankle_is_named(tmp_path):
    rows = [*map(list, ROWS), ["H2", "L", "Ankle", *[1] * 50, *[""] * 20, *[1] * 31]]
    rows[1][40:44] = [""] * 4
    (tmp_path / "s.csv").write_text(stride_table(rows))
    result = assess_group(read_study(tmp_path / "s.csv", groups=GROUPS))
    assert errors(result) == pytest.approx(ERRORS, abs=0.01)
    assert "H1: Values filled by interpolation in the left stride at line 2: 4." in result.notes
    assert "H2: Left out the ankle of the left stride at line 6" in " ".join(result.notes)


def test_a_stride_table_finds_its_sidecar(tmp_path):
    text = stride_table([[*r[:3], *np.radians(r[3:])] for r in ROWS])
    (tmp_path / "s.csv").write_text(text.replace("joint", "what"))
    (tmp_path / "hints.yaml").write_text("version: 1\nunits: [rad]\ncolumns: {joint: what}")
    result = assess_group(read_study(tmp_path / "s.csv", groups=GROUPS))
    assert errors(result) == pytest.approx(ERRORS, abs=0.01)


@pytest.mark.parametrize(("encoding", "told"), [("cp1251", 1), ("utf-8", 0), ("utf-16", 0)])
def test_a_guess_at_the_code_page_of_subjects_is_told(tmp_path, encoding, told):
    (tmp_path / "s.csv").write_text(stride_table(stride_rows("Юлия", 60)), encoding=encoding)
    assert " ".join(read_study(tmp_path / "s.csv").notes).count("save it as UTF-8") == told


def test_an_index_gives_a_possible_speed_in_either_unit(tmp_path):
    write_recording(tmp_path / "a.csv", sine_walk(4))
    (tmp_path / "index.csv").write_text("file,subject,speed_km_h\na.csv,A,3.6")
    assert read_study(tmp_path).people[0].speed == pytest.approx(1)
    (tmp_path / "index.csv").write_text("file,subject,speed_mps\na.csv,A,120")
    with pytest.raises(InputError, match="line 2: a speed must be"):
        read_study(tmp_path)


def test_a_folder_may_hold_other_data_but_no_damaged_recording(tmp_path):
    (tmp_path / "H1").mkdir()
    write_recording(tmp_path / "H1" / "walk.csv", sine_walk(4))
    for name in "abc":
        (tmp_path / "H1" / f"{name}.csv").write_text("mass,height\n70,1.8\n")
    study = read_study(tmp_path)
    assert [person.subject for person in study.people] == ["H1"]
    assert sum(note.startswith("Passed over") for note in study.notes) == 3
    (tmp_path / "H1" / "cut.csv").write_text("time_s,left_hip_deg\n0,1\n0.01,2\n0.02")
    with pytest.raises(InputError, match=r"cut\.csv: line 4"):
        read_study(tmp_path)


def test_an_index_need_not_have_its_recordings_time_column(tmp_path):
    write_recording(tmp_path / "a.csv", sine_walk(4))
    (tmp_path / "a.csv").write_text((tmp_path / "a.csv").read_text().replace("time_s", "clock_s"))
    (tmp_path / "index.csv").write_text("file,subject\na.csv,A")
    assert read_study(tmp_path, hints=Hints({"time": "clock"})).people[0].subject == "A"


def test_an_index_may_give_durations_and_windows_paths(tmp_path):
    write_recording(tmp_path / "A" / "a.csv", sine_walk(4))
    (tmp_path / "list.csv").write_text("file,subject,seconds\nA\\a.csv,Ann,4.4")
    assert is_study(tmp_path / "list.csv", Hints())
    assert read_study(tmp_path / "list.csv").people[0].subject == "Ann"

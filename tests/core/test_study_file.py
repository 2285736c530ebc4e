from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from louq_core import BadInput, bound, load_study
from louq_core.files.study_file import example, examples, open_study, parse_study
from louq_core.files.study_writer import study_bytes
from louq_core.study.notes import Note, NoteKind
from louq_core.study.parts import Input, Output, Question
from louq_core.study.study import Study
from louq_core.study.table import Table

SAVED = Path(__file__).parent / "saved"
SMALL = """format = 1
[data]
columns = ["x", "y"]
rows = [[0.375, 0.25]]
[[inputs]]
name = "x"
range = [0, 1]
lipschitz = 1
[output]
name = "y"
[question]
threshold = 0
mean_at_least = 0.5
"""
INLINE = 'columns = ["x", "y"]\nrows = [[0.375, 0.25]]'


def test_format_1_keeps_opening_whole():
    study, notes = open_study(SAVED / "format-1.toml")
    assert study.problem.ids == ("007",)
    assert notes == [Note(NoteKind.ROW_LEFT_OUT, 'Line 6 is left out (gap): in sag, "n/a" is not a number.', "Line 6")]
    assert [study.status_of(shot) for shot in study.plan.shots] == ["retracted", "pending", "abandoned"]
    assert study.table.rows[0][-1] == 0.1 + 0.2
    # The far end can be 0.25 + 0.625 + 0.125 + 0.0625 below the threshold, while the near end fails.
    assert bound(study.problem).proved == pytest.approx(1 - 0.5 / 1.0625)
    # The same file is written back, but for quotes that a key does not need.
    assert study_bytes(study).decode() == (SAVED / "format-1.toml").read_text("utf-8").replace('"rig" =', "rig =")


def test_text_that_looks_like_the_layout_of_a_list_survives_saving():
    texts = ["[\n", ",\n]", "a,\nb", "row = [", "\x7f\t", "ends in ["]
    table = Table.of(["x", "y", "remark"], [[0.5, 1, text] for text in texts])
    study = replace(parse_study(SMALL.encode(), None)[0], table=table, title="".join(texts))
    assert parse_study(study_bytes(study), None)[0] == study


@pytest.mark.parametrize("name", examples())
def test_the_examples_solve_and_survive_saving(name):
    assert 0 < bound(load_study(name).problem, gap=0.01).proved < 1
    assert parse_study(study_bytes(example(name)), None)[0] == example(name)
    assert name == "sphir" or "synthetic" in example(name).title or "illustrative" in example(name).title.lower()


numbers = st.floats(-1e50, 1e50) | st.integers(-(2**62), 2**62)


@given(st.data())
def test_saving_and_reopening_changes_nothing(data):
    names = data.draw(st.lists(st.text(min_size=1), min_size=3, max_size=3, unique=True))
    rows = data.draw(
        st.lists(st.tuples(numbers, numbers | st.sampled_from(["", "n/a"]), numbers | st.text()), max_size=5)
    )
    table = replace(
        Table.of(names, rows), units=data.draw(st.tuples(*[st.text()] * 3)), lines=tuple(range(7, 7 + len(rows)))
    )
    part = Input(
        names[0],
        data.draw(st.text()),
        range=(-1.0, data.draw(st.floats(0, 1e9))),
        lipschitz=data.draw(st.floats(0, 1e9)),
    )
    question = Question(
        data.draw(st.floats(-1e9, 1e9)),
        mean_at_least=data.draw(st.floats(-1e9, 1e9)),
        acceptable=data.draw(st.none() | st.floats(0, 1)),
    )
    rules = ((names[2], (rows[0][2],)),) if rows and data.draw(st.booleans()) else ()
    study = Study(
        table,
        (part,),
        Output(names[1]),
        question,
        data.draw(st.text()),
        names[2],
        rules,
        frozenset(range(1, len(rows), 2)),
    )
    assert parse_study(study_bytes(study), None)[0] == study


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("lipschitz = 1", "lipshitz = 1", 'Unknown key "lipshitz".*Did you mean "lipschitz"'),
        ("[question]", "[questions]", 'Did you mean "question"'),
        ("format = 1", "format = 3\nnovel = 1", "format 3.*Upgrade"),
        ("format = 1", "", '"format" is missing'),
        ("threshold = 0", "threshold = nan", "finite number, not nan"),
        ("threshold = 0", "threshold = -inf", "finite number, not -inf"),
        ("threshold = 0", 'threshold = "0"', 'must be a number, not "0"'),
        ("threshold = 0", "threshold = true", "must be a number"),
        ("threshold = 0", 'threshold = 0\nfails = "over"', '"below" or "above"'),
        ("threshold = 0", "threshold = 0\nacceptable = 5", "between 0 and 1"),
        ("range = [0, 1]", "range = [1, 0]", "Swap its ends"),
        ("range = [0, 1]", "range = [1]", "two numbers"),
        ("lipschitz = 1", "lipschitz = -1", "0 or more"),
        ("lipschitz = 1", "lipschitz = 1\nstep = 0", "above 0"),
        ('name = "y"', 'name = "z"', 'no column "z"'),
        ('name = "y"', 'name = "x"', "used twice"),
        ("[0.375, 0.25]", "[0.375]", "Row 1.*2 values"),
        ("[data]", '[data]\nexclude = ["7"]', "no row has that id"),
        ("[data]", "[data", "not a study file"),
        (INLINE, 'file = "gone.csv"', "no file"),
    ],
)
def test_mistakes_get_a_message(old, new, message, tmp_path):
    with pytest.raises(BadInput, match=message):
        parse_study(SMALL.replace(old, new).encode(), tmp_path)


def test_a_table_is_found_beside_its_study_but_never_for_an_upload(tmp_path):
    (tmp_path / "t.csv").write_text("X;kind;Y\n0,375;a;0,25\n0,5;b;9\n0,6;a;?\n")
    (tmp_path / "s.toml").write_text(SMALL.replace(INLINE, 'file = "t.csv"\nfilter = { kind = "A" }'))
    with pytest.warns(UserWarning, match="Line 4 is left out"):
        assert bound(load_study(tmp_path / "s.toml").problem).proved == pytest.approx(3 / 7)
    with pytest.raises(BadInput, match="may not read files"):
        parse_study(SMALL.replace(INLINE, f"file = '{tmp_path / 't.csv'}'").encode(), None)


def test_units_that_disagree_are_pointed_out(tmp_path):
    (tmp_path / "t.csv").write_text("x (cm),y\n0.375,0.25\n")
    _, notes = parse_study(
        SMALL.replace(INLINE, 'file = "t.csv"').replace('name = "x"', 'name = "x"\nunit = "m"').encode(), tmp_path
    )
    assert "x is in cm in the table, but in m in the study" in notes[0].message
    assert notes[0].kind == "units_disagree"


VALUES = [
    "1",
    "-1",
    "nan",
    "1e308",
    "9" * 400,
    '"x"',
    '""',
    "[]",
    "[[]]",
    '[1, "a"]',
    "{}",
    "{a = 1}",
    "true",
    "2020-01-01",
]


@given(st.integers(0, 200), st.sampled_from(VALUES), st.binary(max_size=40))
def test_any_value_under_any_key_gives_a_study_or_a_message(place, value, noise):
    lines = (SAVED / "format-1.toml").read_text("utf-8").splitlines()
    keyed = [n for n, line in enumerate(lines) if " = " in line]
    lines[keyed[place % len(keyed)]] = f"{lines[keyed[place % len(keyed)]].split(' = ')[0]} = {value}"
    for content in ("\n".join(lines).encode(), noise):
        try:
            assert parse_study(content, None)[0].problem.names
        except BadInput as error:
            assert str(error)

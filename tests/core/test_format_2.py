import math
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from louq_core import BadInput
from louq_core.files.export import xlsx_bytes
from louq_core.files.log_section import read_log
from louq_core.files.study_file import example, open_study, parse_study
from louq_core.files.study_writer import study_bytes
from louq_core.knowledge.service_keys import service_from
from louq_core.study.facts import fact_names, facts_in
from louq_core.study.log import ServiceLog
from louq_core.study.parts import Input, Output, Question
from louq_core.study.study import Study
from louq_core.study.table import Table
from tests.core.test_study_file import SAVED, SMALL, VALUES

INF, NAN = math.inf, math.nan
SECOND = SMALL.replace("format = 1", "format = 2")
TWO_INPUTS = SECOND + '[[inputs]]\nname = "v"\nunit = "m/s"\nrange = [0, 3000]\n'
TWO_INPUTS = TWO_INPUTS.replace('["x", "y"]', '["x", "v", "y"]').replace("[0.375, 0.25]", "[0.375, 1, 0.25]")


def read(text, folder=None):
    return parse_study(text.encode(), folder)[0]


def test_format_2_keeps_opening_whole():
    study, notes = open_study(SAVED / "format-2.toml")
    problem = study.problem
    assert problem.slope_limits.tolist() == [[0, 2], [-INF, 0], [-0.5, 0.5], [-INF, INF]]
    assert (problem.scale[0], problem.exponent[2], problem.setting_error[0]) == ("log", 0.5, 0.125)
    assert (problem.limits, problem.ids) == ((0, INF), ("A", "N1"))
    assert study.results.of_row(1) == (9, ">=", 0)
    assert (problem.confidence, problem.planned_from) == (0.99, (0, 2))
    assert (problem.mean, problem.service[3]) == (None, None)
    assert (study.stated_problem.mean, study.stated_problem.service[3].mean) == (2, (0.5, 0.5))
    np.testing.assert_equal(problem.log[1:3], [[130, 1, 0.5, NAN], [NAN, 2, 0.25, NAN]])
    assert [(note.kind, note.place) for note in notes] == [
        ("log_value_missing", "Line 5"),
        ("log_outside_range", "Line 3"),
        ("log_lacks_input", ""),
        ("log_column_unused", ""),
    ]
    assert study_bytes(study).decode() == (SAVED / "format-2.toml").read_text("utf-8")


def fits_format_1(document):
    """The rules of the first release, which are fixed for ever."""
    question = document["question"]
    input_keys = {"name", "unit", "range", "lipschitz", "step", "levels", "plan_range"}
    return (
        set(document) <= {"format", "title", "inputs", "output", "question", "data", "plan"}
        and all(set(part) <= input_keys and "lipschitz" in part for part in document["inputs"])
        and set(document["output"]) <= {"name", "unit", "tolerance", "error"}
        and ("mean_at_least" if question.get("fails", "below") == "below" else "mean_at_most") in question
    )


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("lipschitz = 1", "slopes = [-1, 1]"),
        ("lipschitz = 1", 'lipschitz = 1\nscale = "linear"\nexponent = 1\nerror = 0\nservice = {}'),
        ('name = "y"', 'name = "y"\nlimits = [-inf, inf]'),
        ("format = 2", 'format = 2\noff = ["log", "directions"]'),
    ],
)
def test_what_format_1_can_say_is_saved_in_it(old, new):
    saved = study_bytes(read(SECOND.replace(old, new)))
    assert saved == study_bytes(read(SMALL))
    assert tomllib.loads(saved.decode())["format"] == 1
    assert fits_format_1(tomllib.loads(saved.decode()))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("lipschitz = 1", "slopes = [0, 1]"),
        ("lipschitz = 1", ""),
        ("lipschitz = 1", "lipschitz = 1\nexponent = 0.5"),
        ("lipschitz = 1", "lipschitz = 1\nerror = 0.1"),
        ("range = [0, 1]", 'range = [0.1, 1]\nscale = "log"'),
        ("lipschitz = 1", 'lipschitz = 1\nservice = { distribution = "uniform" }'),
        ('name = "y"', 'name = "y"\nlimits = [0, inf]'),
        ("mean_at_least = 0.5", ""),
        ("mean_at_least", "mean_at_most"),
        ("threshold = 0", 'threshold = 0\nfails = "above"'),
        ("[data]", 'off = ["mean"]\n[data]'),
        ("[data]", '[service]\ncolumns = ["x"]\nrows = [[0.5]]\n[data]'),
    ],
)
def test_all_else_needs_format_2(old, new):
    with pytest.raises(BadInput, match=r"rite format = 2"):
        read(SMALL.replace(old, new))
    study = read(SECOND.replace(old, new))
    assert b"\nformat = 2\n" in study_bytes(study)
    assert parse_study(study_bytes(study), None)[0] == study


SERVICES = [
    None,
    {"distribution": "uniform"},
    {"distribution": "beta", "a": 0.1 + 0.2, "b": 2, "high": 3},
    {"distribution": "gumbel", "location": 1.5, "scale": 1 / 3},
    {"values": [2, 1, 1.5], "weights": [1 / 3, 2 / 3, 0]},
    {"mean": [1.1, 1.9], "shares": [{"between": [-INF, 1.5], "at_most": 1}, {"between": [1, 1], "at_most": 0}]},
    {"mean": 1.5, "sd_at_most": 0},
]


@st.composite
def studies(draw):
    """About half have nothing that format 1 lacks, but for the way in which it is spelled."""
    is_plain = draw(st.booleans())

    def choice(*options):
        return options[0] if is_plain else draw(st.sampled_from(options))

    names = [f"{draw(st.text(max_size=4))}{letter}" for letter in "ab"]
    steep = draw(st.floats(0, 1e9))
    inputs = tuple(
        Input(
            name,
            range=(1.0, 2.0),
            slopes=choice((-steep, steep), (0.0, steep), (-INF, steep), None),
            scale=choice("linear", "log"),
            exponent=choice(1.0, 1 / 3),
            error=choice(0.0, 1e-9),
            service=service_from(choice(*SERVICES), name),
        )
        for name in names
    )
    records = draw(st.lists(st.tuples(st.floats(-1e9, 1e9) | st.just("?"), st.text()), min_size=1, max_size=3))
    log = ServiceLog(Table.of([names[0], "remark"], records), draw(st.floats(0.5, 0.999)), frozenset({len(records)}))
    return Study(
        Table.of([*names, "y"], [[1.5, 1.25, 0.0]]),
        inputs,
        Output("y", limits=choice((-INF, INF), (-steep, INF))),
        Question(0.0, mean_at_least=choice(1.0, None)),
        log=choice(None, log),
        off=choice(frozenset(), frozenset(draw(st.sets(st.sampled_from(fact_names(names)))))),
    )


@given(studies())
def test_saving_and_reopening_keeps_the_meaning_in_the_oldest_format(study):
    saved = study_bytes(study)
    document, reopened = tomllib.loads(saved.decode()), parse_study(saved, None)[0]
    if document["format"] == 2:
        assert reopened == study
        respelled = replace(
            study,
            inputs=tuple(part.with_slopes(*part.slope_limits) for part in study.inputs),
            off=study.off & set(facts_in(study.stated_problem)),
        )
        assert not fits_format_1(tomllib.loads(study_bytes(respelled).decode()))
    else:
        assert fits_format_1(document)
        np.testing.assert_equal(reopened.problem.slope_limits + 0.0, study.problem.slope_limits + 0.0)
        assert facts_in(reopened.problem) == facts_in(study.problem) == facts_in(study.stated_problem)


@pytest.mark.parametrize(
    ("addition", "message"),
    [
        ('[model]\nformla = "x"', r'Unknown key "formla" in \[model\]. Did you mean "formula"'),
        ('service = { from = "up.toml" }', 'comes from another file, "up.toml"'),
        ('service = "normal"', "conditions of v must be keys in braces"),
        ('service = { distribution = "normal", mean = 1 }', 'conditions of v: "sd" is missing'),
        ("lipschitz = 1\nslopes = [0, 1]", "both lipschitz and slopes"),
        ("lipschitz = inf", "finite number"),
        ("slopes = [nan, 1]", "finite number, not nan"),
        ('scale = "ln"', '"linear" or "log"'),
        ("[service]", "no records"),
        ('[service]\nfile = "log.csv"', "may not read files"),
        ('[service]\nfilter = { x = 1 }\ncolumns = ["x"]\nrows = [[1]]', r'Unknown key "filter" in \[service\]'),
        ("[service]\nrows = [[1]]", r"\[service\] has rows but no columns"),
        ('[service]\ncolumns = ["x"]\nrows = [[1, 2]]', r"Row 1 in \[service\]"),
        ('[service]\ncolumns = ["y"]\nrows = [[1]]', "none of them is an input"),
        ('[service]\ncolumns = ["x", "v (m/s)", "v [km/h]"]\nrows = [[1, 2, 3]]', '"v" could be any of the columns'),
        ('[service]\ncolumns = ["x", "v", "v"]\nrows = [[1, 2, 3]]', '"v" could be any of the columns'),
        ('[service]\ncolumns = ["v"]\nrows = [["1,234"]]', "service log: Row 1, v.*could mean"),
        ('[service]\ncolumns = ["x"]\nrows = [[1]]\nplanned_from = [2]', "no record 2"),
        ('[service]\ncolumns = ["x"]\nrows = [[1]]\nconfidence = 95', "such as 0.95"),
    ],
)
def test_mistakes_get_a_message(addition, message):
    with pytest.raises(BadInput, match=message):
        read(TWO_INPUTS + addition)


def test_an_unknown_fact_cannot_be_switched_off():
    with pytest.raises(BadInput, match='Did you mean "service:x"'):
        read('off = ["service:X"]\n' + SECOND)


@given(st.integers(0, 200), st.sampled_from([*VALUES, "inf", "[inf, inf]", "{mean = {}}", "{shares = [1]}"]))
def test_any_value_under_any_key_gives_a_study_or_a_message(place, value):
    lines = (SAVED / "format-2.toml").read_text("utf-8").splitlines()
    keyed = [n for n, line in enumerate(lines) if " = " in line]
    lines[keyed[place % len(keyed)]] = f"{lines[keyed[place % len(keyed)]].split(' = ')[0]} = {value}"
    try:
        assert read("\n".join(lines)).problem.names
    except BadInput as error:
        assert str(error)


@pytest.mark.parametrize(
    ("content", "x"),
    [
        ("V (m/s);X\n2800,5;0,25\n2700;0,5\n", [0.25, 0.5]),
        ("v\n2800.5\n2700\n", [NAN, NAN]),
        ("v\n2 800,5\n2 700\n", [NAN, NAN]),
        ("v\n2,800.5\n2,700\n", [NAN, NAN]),
        ("v, time\n2800.5,3\n2700,4\n", [NAN, NAN]),
        ("v (m/s)\n2800.5\n2700\n", [NAN, NAN]),
        ("Line 3, May\n\nday,v\nMon,2800.5\nTue,2700\n", [NAN, NAN]),
        ("hour\tv\n1\t2800.5\n2\t2700\n", [NAN, NAN]),
    ],
)
def test_a_log_is_read_from_its_file_and_saved_inside(content, x, tmp_path):
    (tmp_path / "log.csv").write_text(content)
    study = read(TWO_INPUTS + '[service]\nfile = "log.csv"', tmp_path)
    np.testing.assert_equal(study.problem.log.T, [x, [2800.5, 2700]])
    assert parse_study(study_bytes(study), None)[0] == study


def test_a_log_in_other_units_is_pointed_out_unless_it_is_switched_off():
    study = read(TWO_INPUTS + '[service]\ncolumns = ["x", "v (km/s)"]\nrows = [[0.5, 2.8]]')
    assert [note.kind for note in study.notes()] == ["units_disagree"]
    assert study.with_fact_on("log", False).notes() == []


def test_one_column_never_serves_two_inputs():
    assert ServiceLog(Table.of(["t"], [[1]])).columns_of(["T", "t"]) == [None, 0]
    with pytest.raises(BadInput, match="could be the input"):
        ServiceLog(Table.of(["AB"], [[1]])).columns_of(["Ab", "aB"])


def test_a_workbook_holds_a_log_too():
    assert read_log(xlsx_bytes(["v"], [[1], [2]]), ["x", "v"]).table.rows == ((1,), (2,))


def test_sphir_in_service_has_the_measurements_of_sphir():
    study = example("sphir-service")
    assert (study.table, study.problem.mean, study.question.acceptable) == (example("sphir").table, None, 0.01)


@pytest.mark.parametrize("first", ["#DIV/0!", "about 2800", "n/a"])
def test_a_first_record_with_no_number_stays_in_a_log_of_one_column(first):
    table = read_log(f"v (m/s)\n{first}\n2700\n2900\n".encode(), ["x", "v"]).table
    np.testing.assert_equal(ServiceLog(table).records(["v"]), [[NAN], [2700], [2900]])

"""Workbooks as their authors saw them, cells that hold a result, and format 1, which reads neither."""

import io
import tomllib
import zipfile

import openpyxl
import pytest

from louq_core.errors import BadInput
from louq_core.files.log_section import read_log
from louq_core.files.study_file import parse_study
from louq_core.files.study_writer import study_bytes
from louq_core.files.tables.decoding import CODE_PAGES
from louq_core.files.tables.reader import ReadOptions, read_table
from louq_core.files.upgrade import upgraded
from tests.core.workbooks import KINDS, NAMES, SHOWN, ods, saved, xlsx

STUDY = """format = {}
[[inputs]]
name = "temp"
range = [100, 200]
lipschitz = 100
[output]
name = "yield"
tolerance = 60
[question]
threshold = 0.1
mean_at_least = 0.2
[data]
{}
"""
INLINE = 'columns = ["temp", "yield"]\nrows = [[150, 2], [160, "{}"]]'


def opened(version, data, folder=None):
    study, notes = parse_study(STUDY.format(version, data).encode(), folder)
    return study, " ".join(note.message for note in notes if note.kind == "format_1_reading")


@pytest.mark.parametrize("kind", KINDS)
def test_a_workbook_is_read_as_it_is_shown(kind):
    reading = read_table(KINDS[kind]())
    assert (reading.table.columns, reading.table.rows) == (tuple(NAMES), SHOWN)
    assert {type(cell) for row in reading.table.rows for cell in row} == {str, int, float}
    assert (reading.table.units, reading.hidden) == (("", "", "%"), (3,))
    notes = {note.kind: note.message for note in reading.notes}
    assert notes.keys() == {"hidden_rows", "per_cent_cells", "merged_cells"}
    assert "Line 5 (R4)" in notes["hidden_rows"]


@pytest.mark.parametrize(
    ("number_format", "shown"),
    [("0.00%", 7), ("[Red]0%;-0%", 7), ('0.00"%"', 0.07), ("0.00\\%", 0.07), ("0.00_%", 0.07), ("0.00;0%", 0.07)],
)
def test_only_a_format_that_multiplies_by_100_is_per_cent(number_format, shown):
    assert read_table(xlsx(number_format=number_format)).table.rows[0][2] == shown


def test_merged_text_fills_rows_but_no_title_units_or_footer():
    rows = [["Trial"], ["alloy", "x", "y"], [None, "mm", "kN"], ["A", 1, 2], [None, 3, 4], ["Checked in May"]]
    table = read_table(xlsx(rows, "General", ["A1:C1", "A2:A3", "A4:A5", "A6:C6"])).table
    assert (table.rows, table.units) == ((("A", 1, 2), ("A", 3, 4)), ("", "mm", "kN"))


def test_an_escaped_line_break_is_one():
    table = read_table(xlsx([["x_x000D_\n(mm)", "y"], [1, "2_x000D_"], [3, 4]], merged=())).table
    assert (table.columns, table.rows) == (("x (mm)", "y"), ((1, 2), (3, 4)))


def test_repeated_rows_meet_the_limit_on_rows():
    assert read_table(ods(3)).hidden == (3, 4, 5)
    with pytest.raises(BadInput, match="20,000 rows"):
        read_table(ods(10**12))


def test_an_ods_that_its_library_finds_too_tightly_packed_is_refused():
    content = io.BytesIO(ods())
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("styles.xml", " " * 5_000_000)
    with pytest.raises(BadInput, match="compression"):
        read_table(content.getvalue())


def test_a_log_names_its_hidden_rows_and_keeps_them():
    reading = read_log(xlsx(), ["temp"])
    assert len(reading.table.rows) == 4
    assert any("service log: Line 5 (R4) is hidden" in note.message for note in reading.notes)


@pytest.mark.parametrize("kind", KINDS)
def test_each_format_has_its_own_reading_of_a_workbook_and_keeps_it_when_saved(kind, tmp_path):
    (tmp_path / "book").write_bytes(KINDS[kind]())
    old, warning = opened(1, 'file = "book"', tmp_path)
    assert old.problem.values.tolist() == [0.07, 0.123456789012345, 0.29]
    for words in ("line 5", "temp on line 3 is 150, not blank", "yield on line 2 is 7, not 0.07", "format = 2"):
        assert words in warning
    new, warning = opened(2, 'file = "book"', tmp_path)
    assert (new.problem.values.tolist(), warning) == ([7, 57.5, 12.3456789012345], "")
    for study in (old, new):
        assert parse_study(study_bytes(study), None)[0] == study


@pytest.mark.parametrize(
    ("text", "results"),
    [
        ("x;y\n1;<0,5\n2;≥ 900\n3;31,5 ± 2\n4;1,5e7 (run-out)", ["<0.5", "≥ 900", "31.5 ± 2", "15000000 (run-out)"]),
        ("x,y\n1,31 +/- 2\n2,32 +/- 2", ["31 +/- 2", "32 +/- 2"]),
        ("x;y\n1;<0,5\n2;>1.234", ["<0.5", ">1234"]),
        ('x,y\n1.5,">1,234"\n2,<1.234', [">1234", "<1.234"]),
        ("x,y\n1,>1.234\n2,>10 000 000", [">1.234", ">10000000"]),
        ("x y\n1 31.5 ± 2\n2 ≥ 900\n3 4", ["31.5±2", "≥900", 4]),
        ("x;y\n1;2,5%\n2;3%\n3;<0,5%", [2.5, 3, "<0.5"]),
    ],
)
def test_results_are_data_and_are_stored_with_a_decimal_point(text, results):
    table = read_table(text.encode()).table
    assert table.columns == ("x", "y")
    assert [row[1] for row in table.rows] == results
    assert {type(row[1]) for row in table.rows} <= {str, int, float}


@pytest.mark.parametrize(("cell", "with_comma"), [("<1,234", 1.234), ("<1.234", 1234), ("1.234 ± 2", 1234)])
def test_an_ambiguous_result_is_refused_until_the_mark_is_chosen(cell, with_comma):
    content = f"x;y\n1;{cell}\n2;5".encode()
    with pytest.raises(BadInput, match=r"Line 2, y: .* could mean .*decimal"):
        read_table(content).table.results(1)
    assert read_table(content, ReadOptions(decimal=",")).table.results(1).values[0] == with_comma


@pytest.mark.parametrize("cell", ["<0.5", "<0,5"])
def test_format_1_leaves_a_result_out_until_it_is_upgraded(cell):
    old, warning = opened(1, INLINE.format(cell))
    assert old.problem.values.tolist() == [2]
    assert cell in warning
    assert "format = 2" in warning
    new, warning = opened(2, INLINE.format(cell))
    assert (new.problem.values.tolist(), warning) == ([2, 0.5], "")
    assert upgraded(old) == new
    for study, version in ((old, 1), (new, 2), (old.with_output(limits=(0, 100)), 2), (new.with_row_used(1, False), 2)):
        assert tomllib.loads(study_bytes(study).decode())["format"] == version
        assert parse_study(study_bytes(study), None)[0] == study


def test_format_1_with_no_such_cell_counts_one_that_comes_later():
    study, warning = opened(1, INLINE.format("broke"))
    assert not warning
    assert study.with_cells(1, {1: "<0.5"}).problem.values.tolist() == [2, 0.5]


@pytest.mark.parametrize("other", [0.5, "0.5"])
def test_a_bare_number_among_per_cent_cells_is_pointed_out(other):
    book = openpyxl.load_workbook(io.BytesIO(xlsx()))
    book.active.append(["R5", 190, other])
    assert any("such as 0.5, are not multiplied" in note.message for note in read_table(saved(book)).notes)


def test_a_study_file_may_end_its_lines_in_returns_and_is_warned_of_a_guessed_encoding():
    text = STUDY.format(2, INLINE.format("3 ± 1"))
    study, notes = parse_study(text.replace("\n", "\r").encode("cp1252"), None)
    assert study == parse_study(text.encode(), None)[0]
    assert [note.kind for note in notes] == ["encoding_guessed"]


def test_every_windows_code_page_is_offered():
    assert {"cp874", "cp932", "gbk", "cp949", "cp950", *(f"cp{page}" for page in range(1250, 1259))} <= set(CODE_PAGES)
    assert read_table("עובי,y\n1,2\n".encode("cp1255"), wanted=["עובי", "y"]).table.columns == ("עובי", "y")

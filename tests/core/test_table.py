"""SPHIR's table, saved again in the ways that people save tables."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from louq_core import BadInput
from louq_core.files.export import csv_bytes, write_file, xlsx_bytes
from louq_core.files.study_file import example
from louq_core.files.tables.reader import ReadOptions, read_table
from louq_core.study.draft import draft_study
from louq_core.study.parts import Question
from louq_core.study.roles import Roles, guess_roles
from tests.problems import SPHIR

NAMES = ["shot", "h", "alpha", "v", "area"]
ROWS = [[name, h, int(alpha), int(v), area] for name, h, alpha, v, area in example("sphir").table.rows]
UNITS = ["", "in", "°", "m/s", "mm²"]


def text(delimiter=",", names=NAMES, rows=ROWS, number=str, above=(), units=None, below=(), ending="\n"):
    def line(cells):
        return delimiter.join(cell if isinstance(cell, str) else number(cell) for cell in cells)

    head = [names, units] if units else [names]
    return ending.join([*above, *map(line, [*head, *rows]), *below]) + ending


def aligned(names=NAMES, rows=ROWS, above=()):
    return "\n".join([*above, *("".join(f"{cell:>14}" for cell in row) for row in [names, *rows])])


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def workbook(rows, **sheets):
    book = openpyxl.Workbook()
    for name, content in (sheets | {"Shots": rows}).items():
        sheet = book.create_sheet(name)
        for row in content:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


PREAMBLE = [
    "Impact tests, winter",
    "Operator: A. N. Other; rig 2",
    "Ambient,21.5,45",
    "",
    *(f"Note {n}: gauge {n} read 0.{n}" for n in range(70)),
]
FORMS = {
    "plain": text(),
    "tabs, as pasted": text("\t", ending="\r\n"),
    "old Mac lines": text(ending="\r"),
    "semicolons and decimal commas": text(";", number=lambda value: str(value).replace(".", ",")),
    "German thousands": text(";", number=german),
    "English thousands": text(number=lambda value: f'"{value:,}"'),
    "quoted decimal commas": text(number=lambda value: f'"{german(value)}"'),
    "French thousands": text(";", number=lambda value: german(value).replace(".", "\u202f")),
    "Swiss thousands": text(";", number=lambda value: f"{value:,}".replace(",", "'")),
    "exponents": text(number=lambda value: f"{value:.5E}"),
    "a declared delimiter": "sep=|\n" + text("|"),
    "byte-order mark": text(units=UNITS).encode("utf-8-sig"),
    "UTF-16": text("\t", units=UNITS).encode("utf-16"),
    "UTF-16 with no mark": text("\t").encode("utf-16-be"),
    "Windows code page": text(";", units=UNITS).encode("cp1252"),
    "titles": text(above=["SPHIR shots,,,,", ",,,,"]),
    "long preamble": text(above=PREAMBLE),
    "units in brackets below": text(units=["[-]", "[in]", "[deg]", "[m/s]", "[mm2]"]),
    "units in the header": text(names=["shot", "h (in)", "alpha [deg]", "v / m/s", "area (mm²)"]),
    "units in the cells": text(rows=[[name, f"{h} in", f"{alpha}°", v, area] for name, h, alpha, v, area in ROWS]),
    "unnamed index": text(names=["", *NAMES], rows=[[n, *row] for n, row in enumerate(ROWS)]),
    "index with no header cell": text(" ", rows=[[f'"{n + 1}"', *row] for n, row in enumerate(ROWS)]),
    "text columns": text(
        names=[*NAMES, "remark"], rows=[[*row, '"fine, but\nlate"' if n % 3 else ""] for n, row in enumerate(ROWS)]
    ),
    "a stray quotation mark": text(
        names=[*NAMES, "remark"], rows=[[*row, '"' if n in (3, 9) else ""] for n, row in enumerate(ROWS)]
    ),
    "empty rows": text(rows=[*ROWS[:5], [], [""] * 5, *ROWS[5:]]),
    "a footer": text(below=["", "Mean,0.09,18.75,2549.1,10.24", "Total,2.966,600,81572,327.53", "Checked on Monday"]),
    "totals with no label": text(below=[",2.966,600,81572,327.53"]),
    "a second table": text(below=["", "Calibration", "gauge,zero,span,gain,drift", "G1,1,2,3,4"]),
    "spaces and capitals": text(" , ", names=[" SHOT", "H ", "Alpha", "V", "AREA"]),
    "aligned": aligned(),
    "aligned, under a preamble": aligned(above=PREAMBLE),
    "aligned, with units and a rule": aligned(
        ["shot", "h (in)", "alpha (deg)", "v (m/s)", "area (mm2)"], [["-" * 9] * 5, *ROWS]
    ),
    "aligned, with remarks": aligned(
        [*NAMES, "remark"], [[*row, "a bit late" if n % 5 == 0 else ""] for n, row in enumerate(ROWS)]
    ),
    "xlsx": workbook([NAMES, *ROWS]),
    "xlsx, dressed up": workbook(
        [
            ["Shots"],
            [],
            [None, *NAMES],
            [None, *UNITS],
            *([None, *row] for row in ROWS),
            [],
            [None, "Average", 0.09, 19, 2549, 10.2],
        ],
        Notes=[["Read me"]],
    ),
    "xlsx, numbers as text": workbook([NAMES, *([name, *map(german, rest)] for name, *rest in ROWS)]),
}


def read(content, wanted=(), **options):
    return read_table(content if isinstance(content, bytes) else content.encode(), ReadOptions(**options), wanted)


def study_of(reading, roles=None):
    return draft_study(reading.table, roles or guess_roles(reading.table), Question(9, mean_at_least=11), "")


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_table(form, named):
    if named:
        study = study_of(read(FORMS[form], NAMES[1:]), Roles(("h", "alpha", "v"), "area", "shot"))
    else:
        study = study_of(read(FORMS[form]))
    assert np.array_equal(study.problem.points, SPHIR.points)
    assert np.array_equal(study.problem.values, SPHIR.values)
    assert study.problem.ids == SPHIR.ids
    assert not study.notes()


@pytest.mark.parametrize("form", ["Windows code page", "xlsx, dressed up"])
def test_units_are_kept(form):
    assert list(read(FORMS[form]).table.units) == UNITS


@pytest.mark.parametrize(
    ("form", "kind", "words"),
    [
        ("a footer", "footer_skipped", "Lines 35 to 37 below the table"),
        ("titles", "preamble_skipped", "Line 1 above the table"),
        ("German thousands", "decimal_mark_guessed", '"2.288" was read as 2288'),
        ("Windows code page", "encoding_guessed", "cp1252"),
    ],
)
def test_what_is_skipped_or_guessed_is_said(form, kind, words):
    note = read(FORMS[form]).notes[0]
    assert note.kind == kind
    assert words in str(note)


def test_a_wanted_name_settles_the_code_page():
    assert read("čas;dráha\n1;2\n3;4\n".encode("cp1250"), ["čas", "dráha"]).table.columns == ("čas", "dráha")


def test_bad_rows_are_left_out_and_reported_by_line():
    study = study_of(read("Title\nx,y\n1,2\n2,\n3,n/a\n4,inf\n5,1,5\n6,7\n7,8\n"))
    assert study.problem.values.tolist() == [2, 7, 8]
    assert [(note.kind, note.place) for note in study.notes()] == [("row_left_out", f"Line {n}") for n in (4, 5, 6, 7)]


@pytest.mark.parametrize(("decimal", "value"), [(",", 1.234), (".", 1234)])
def test_an_ambiguous_number_stops_until_the_user_settles_it(decimal, value):
    content = "x;y\n1;1,234\n2;2,345\n"
    with pytest.raises(BadInput, match=r'Line 2, y: "1,234" could mean 1\.234 or 1234'):
        study_of(read(content))
    assert study_of(read(content, decimal=decimal)).problem.values[0] == value


def test_unquoted_commas_in_numbers_are_refused():
    with pytest.raises(BadInput, match="more cells than"):
        read(text(number=lambda value: f"{value:,}"))


def test_two_columns_of_one_name_must_be_told_apart():
    with pytest.raises(BadInput, match='"x #1", "x #2"'):
        study_of(read("x,x,y\n1,2,3\n4,5,6\n"), Roles(("x",), "y"))


def test_a_sheet_can_be_chosen():
    content = workbook([["x", "y"], [1, 2]], Other=[["x", "y"], [3, 4]])
    with pytest.raises(BadInput, match='"Other", "Shots" all have these columns'):
        read(content, ["x", "y"])
    assert read(content, sheet="Shots").table.rows == ((1, 2),)
    with pytest.raises(BadInput, match='Did you mean "Shots"'):
        read(content, sheet="Shot")


def test_a_cell_may_repeat_its_columns_unit_but_no_other():
    assert read("x,y (MPa)\n1,170\n2,174 MPa\n3,9 ksi\n4,180\n").table.rows[1:3] == ((2, 174), (3, "9 ksi"))


def test_ids_keep_their_leading_zeros():
    assert study_of(read("id,x,y\n007,1,2\n010,2,3\n")).problem.ids == ("007", "010")


def bomb():
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(70 << 20))
    return packed.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: bytes(11 << 20), "limit of 10 MB"),
        (lambda: "x,y\n" + "1,2\n" * 20_001, "20,000 rows"),
        (lambda: "x,y\n" + "1,2\n" * 900_000, "20,000 rows"),
        (lambda: "1," * 2000, "too wide"),
        (bomb, "unpacks to 70 MB"),
        (lambda: b"\xd0\xcf\x11\xe0 old", "not a readable xls "),
        (lambda: b"PK\x03\x04 torn", "not a readable xlsx"),
        (lambda: b"", "No table"),
    ],
)
def test_refusals_are_clear(content, message):
    with pytest.raises(BadInput, match=message):
        read(content())


def test_the_most_rows_are_read():
    assert len(read("x,y\n" + "1,2\n" * 20_000).table.rows) == 20_000


def survives(content):
    try:
        reading = read(content)
        assert all(len(row) == len(reading.table.columns) for row in reading.table.rows)
        assert np.isfinite(study_of(reading).problem.values).all()
    except BadInput as error:
        assert str(error)


@given(st.binary(max_size=300) | st.text('019,.;\t \n\r"-eE%xy(²)', max_size=200))
def test_random_bytes_give_a_table_or_a_message(content):
    survives(content)


@given(st.sampled_from(list(FORMS)), st.lists(st.tuples(st.integers(0, 9999), st.binary(max_size=3)), max_size=6))
def test_damaged_files_give_a_table_or_a_message(form, damage):
    content = bytearray(FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode())
    for place, patch in damage:
        content[place % len(content) : place % len(content) + 1] = patch
    survives(bytes(content))


FORMULAS = ["=1+1", "+SUM(A1)", "-2+3", "@cmd", "\t=1"]


def test_exported_text_cannot_become_a_formula():
    rows = [[name, -1.5, 2] for name in FORMULAS]
    lines = csv_bytes(["=x", "y", "z"], rows).decode().splitlines()
    assert all(line.startswith("\"'") for line in lines)
    assert lines[1].endswith(",-1.5,2")
    assert read("\n".join(lines)).table.rows[0] == ("=1+1", -1.5, 2)
    sheet = openpyxl.load_workbook(io.BytesIO(xlsx_bytes(["=x", "y", "z"], rows))).active
    assert {cell.data_type for cell in sheet["A"]} == {"s"}


def test_a_file_is_never_overwritten_unasked_or_left_half_written(tmp_path, monkeypatch):
    write_file(path := tmp_path / "a.csv", b"old", overwrite=False)
    with pytest.raises(BadInput, match="--force"):
        write_file(path, b"new", overwrite=False)

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(BadInput, match="No space"):
        write_file(path, b"new", overwrite=True)
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [("a.csv", b"old")]

"""Run sheets and lists of candidates, as files."""

import numpy as np
import pytest

from louq_core import BadInput
from louq_core.files.candidates import read_candidates
from louq_core.files.export import csv_bytes, xlsx_bytes
from louq_core.files.run_sheet import read_run_sheet, run_sheet
from louq_core.files.study_file import example, parse_study
from louq_core.files.study_writer import study_bytes
from louq_core.study.history import bound_history
from louq_core.study.shots import accepted, recorded, withdrawn

PLANNED = accepted(example("sphir"), [(np.array([0.062, 0, 3140]), 15.98), (np.array([0.1, 5, 2900]), None)])
COLUMNS, _ = run_sheet(PLANNED)


@pytest.mark.parametrize("writer", [csv_bytes, xlsx_bytes])
def test_a_run_sheet_goes_round_the_loop(writer):
    columns, rows = run_sheet(PLANNED)
    rows[0][-1] = 15.98
    study, notes = read_run_sheet(PLANNED, writer(columns, [*rows, ["extra", 0.1, 0, 2500, "", 10]]))
    assert [study.status_of(shot) for shot in study.plan.shots] == ["recorded", "pending", "recorded"]
    assert [note.kind for note in notes] == ["results_recorded", "result_missing", "shot_unplanned"]
    assert "N2" in notes[1].message
    steps = list(bound_history(study))
    assert steps[:2] == [(None, pytest.approx(0.9352646)), ("N1", pytest.approx(0.92586, abs=1e-5))]
    assert parse_study(study_bytes(study), None)[0] == study
    assert read_run_sheet(study, writer(columns, rows))[0] == study


def test_a_sheet_with_no_results_is_refused():
    with pytest.raises(BadInput, match="no results"):
        read_run_sheet(PLANNED, csv_bytes(*run_sheet(PLANNED)))


def test_a_shot_may_not_be_on_the_sheet_twice():
    with pytest.raises(BadInput, match="Line 3: the shot N1 is on the sheet twice"):
        read_run_sheet(PLANNED, csv_bytes(COLUMNS, [["N1", 0.062, 0, 3140, "", result] for result in (15, 16)]))


def test_what_a_sheet_changes_is_said_and_a_retraction_stands():
    study = withdrawn(recorded(recorded(PLANNED, "N1", 15), "N2", 12), "N1")
    sheet = csv_bytes(COLUMNS, [["N1", 0.062, 0, 3140, "", 15], ["N2", 0.1, 5, 2950, "", 13]])
    study, notes = read_run_sheet(study, sheet)
    assert [(note.kind, note.place) for note in notes[1:]] == [
        ("result_stays_retracted", "Line 2"),
        ("setting_changed", "Line 3"),
        ("result_changed", "Line 3"),
    ]
    assert [study.status_of(shot) for shot in study.plan.shots] == ["retracted", "recorded"]
    assert study.table.rows[-1] == ("N2", 0.1, 5, 2950, 13)


def test_candidates_are_read_from_a_table():
    study, notes = read_candidates(example("bearing"), b"Load (kN)\n9.5\nsoon\n0.3\n")
    assert study.plan.candidates == ((9.5,), (0.3,))
    assert [(note.kind, note.place) for note in notes] == [("row_left_out", "Line 3")]

"""Results that are one-sided or carry their error, from the cell to the bound and back to the file."""

import dataclasses

import numpy as np
import pytest

from louq_core import BadInput, InconsistentData, bound, diameters, explain
from louq_core.analysis.constants import advise
from louq_core.analysis.directions import directions
from louq_core.bounds.clock import Clock
from louq_core.bounds.solve import solve
from louq_core.files.export import csv_bytes
from louq_core.files.run_sheet import read_run_sheet, run_sheet
from louq_core.files.study_file import parse_study
from louq_core.files.study_writer import study_bytes
from louq_core.study.results import Result, result_of
from louq_core.study.shots import accepted, recorded
from tests.core import brute_force
from tests.core.service_cases import chances, planted
from tests.core.strategies import random_problem, random_shaped_problem
from tests.problems import UNIFORM, line, one_input

STUDY = b"""format = 2
[[inputs]]
name = "x"
range = [0, 1]
lipschitz = 1
[output]
name = "y"
error = 0.01
[question]
threshold = 0
mean_at_least = 0.1
[data]
columns = ["x", "y"]
rows = [[0.1, "<0.5"], [0.5, "0.3 +/- 0.1"], [0.9, "0.2 (run-out)"], [0.7, "broke"]]
"""


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (3, (3, "=", 0)),
        ("<0.5", (0.5, "<=", 0)),
        ("≤ −2", (-2, "<=", 0)),
        ("＜.5", (0.5, "<=", 0)),
        ("≥ 900", (900, ">=", 0)),
        (">1E7", (1e7, ">=", 0)),
        (">10⁷", (1e7, ">=", 0)),
        ("1e7 (run-out)", (1e7, ">=", 0)),
        ("Runout at 2e6", (2e6, ">=", 0)),
        ("1000+", (1000, ">=", 0)),
        ("31 ± 2", (31, "=", 2)),
        ("-31+/-0.5", (-31, "=", 0.5)),
        *((text, None) for text in ("", "run-out", "<LOD", "<1,234", "3 ± 5%", "3 ± -1", "<1e999", "1-2")),
    ],
)
def test_cells(cell, expected):
    assert result_of(cell) == expected
    if expected:
        assert result_of(Result(*expected).as_cell()) == expected


@pytest.mark.parametrize(("relation", "least", "most"), [("=", 1 / 8, 3 / 8), (">=", 0, 3 / 8), ("<=", 1 / 8, 1)])
def test_a_row_limits_the_response_as_far_as_it_can(relation, least, most):
    # The slope lies between 2 and 6, and the response at 1/2 is 3/4. So it crosses 0 between 1/8 and 3/8.
    result = bound(one_input((0.5, 0.75), slopes=(2, 6), service=UNIFORM, relation=relation), gap=1e-6)
    assert (result.least, result.proved) == pytest.approx((least, most), abs=1e-6)


def test_with_a_mean_an_upper_limit_caps_the_peak_and_a_lower_one_keeps_failure_away():
    assert bound(line((0.5, 0.25), relation="<=")).proved == pytest.approx(1 - 0.5 / 0.75)
    assert bound(line((0.5, 0.25), relation=">=")).proved == pytest.approx(1 - 0.5 / 1)
    assert bound(line((0.5, 0.6), relation=">=")).proved == 0
    assert bound(line((0.5, 0.6), relation="<=")).proved == pytest.approx(0.5)


def test_only_limits_that_face_each_other_can_clash():
    apart = line((0.4, 2), (0.5, 0.25))
    assert bound(apart.replace(relation=["<=", "="])).proved == pytest.approx(1 / 3)
    with pytest.raises(InconsistentData, match=r"1 is 2 or more and 2 is 0\.25 or less") as caught:
        bound(apart.replace(relation=[">=", "<="]))
    assert caught.value.least_tolerance == pytest.approx(1.65)
    with pytest.raises(BadInput, match="relation"):
        apart.replace(relation=["<", "="])


def censored(problem, seed):
    return problem.replace(relation=np.random.default_rng(seed).choice(["=", "<=", ">="], len(problem.values)))


@pytest.mark.parametrize("inputs", [1, 2])
def test_no_grid_of_pairs_beats_the_bound_or_the_diameters(inputs):
    for seed in range(24 // inputs):
        whole = random_problem(seed, inputs, 3) if seed % 2 else random_shaped_problem(seed, inputs)
        problem = censored(whole, seed).replace(
            independent=False, mean_at_most=None if whole.fails == "below" else whole.mean
        )
        result = solve(problem, 1e-4, Clock(None, steps=60))
        brute_force.assert_admissible(problem, result)
        count = 101 if inputs == 1 else 13
        if problem.mean is not None:
            assert (brute_force.two_points(problem, count) or 0) <= result.proved + 1e-9
        assert (
            brute_force.subdiameter(problem, 0, count)
            <= diameters(problem.replace(mean_at_least=None, mean_at_most=None)).subdiameters[0] + 1e-9
        )


@pytest.mark.parametrize("relation", ["<=", ">="])
@pytest.mark.parametrize("level", [-100, 100])
def test_limits_on_one_side_alone_leave_the_whole_swing(relation, level):
    assert diameters(one_input((0.5, level), lipschitz=1, relation=relation)).subdiameters == pytest.approx([1])


@pytest.mark.parametrize("kinds", ["c", "vv", "fv"])
def test_service_conditions_match_a_brute_force(kinds):
    for seed in range(8):
        problem, marginals, error = planted(seed, kinds)
        problem = censored(problem, seed)
        result = bound(problem, gap=1e-3)
        assert chances(problem, marginals)[1] <= result.proved + error + 1e-7


def test_a_limit_is_no_measurement_to_a_fit_or_to_an_explanation():
    problem = one_input((0, 5), (0.5, 1), (1, 2), (1, 1.5), lipschitz=9, relation=["<=", "=", "=", ">="])
    assert advise(problem, factor=1).fits["least-sum"].lipschitz == pytest.approx([2])
    assert directions(problem)[0] == pytest.approx((0, 1))
    assert explain(problem.replace(service=UNIFORM)).redundant == ("4",)


def test_a_study_uses_such_cells_and_keeps_them():
    study, notes = parse_study(STUDY, None)
    problem = study.problem
    assert (problem.values.tolist(), problem.relation) == ([0.5, 0.3, 0.2], ("<=", "=", ">="))
    assert problem.error == pytest.approx([0.01, 0.11, 0.01])
    assert [note.place for note in notes] == ["Row 4"]
    assert parse_study(study_bytes(study), None)[0] == study
    assert not len(dataclasses.replace(study, plain_cells=True).problem.values)


def test_such_a_result_is_recorded_by_hand_and_from_a_run_sheet():
    planned = accepted(parse_study(STUDY, None)[0], [(np.array([0.3]), None)])
    by_hand = recorded(planned, "N1", Result(0.25, ">="))
    assert (by_hand.problem.values[-1], by_hand.problem.relation[-1]) == (0.25, ">=")
    columns, rows = run_sheet(planned)
    from_sheet, _ = read_run_sheet(planned, csv_bytes(columns, [[*rows[0][:-1], ">0.25"]]))
    assert from_sheet == by_hand


def test_a_setting_that_gave_no_result_is_avoided_until_its_row_is_switched_off():
    study = parse_study(STUDY, None)[0]
    assert list(study.rig.avoid) == [[0.7]]
    assert list(study.with_row_used(3, False).rig.avoid) == []

"""Unsound changes to what the analyses conclude from a model."""

from tests.unsound.change import Change

TESTS = "tests/core/test_model_analyses.py"

CHANGES = [
    Change(
        "Markov's bound takes the highest response that was found",
        "analysis/verdict.py",
        "last_peak(search, _SUMMIT_STEPS).proved",
        "last_peak(search, 0).attained",
        f"{TESTS}::test_markovs_bound_takes_the_highest_response_that_the_model_allows",
    ),
    Change(
        "a row is redundant by its response, where the slopes limit the difference",
        "analysis/cones_in_use.py",
        "problem = limited_problem(problem)",
        "problem = problem.replace(model=None)",
        f"{TESTS}::test_a_row_is_redundant_by_its_residual",
    ),
    Change(
        "a slice carries the model from a held input at no cost",
        "analysis/grid_carry.py",
        "source, points)) + rise)",
        "source, points)))",
        f"{TESTS}::test_a_slice_carries_the_model_along_the_slopes",
    ),
]

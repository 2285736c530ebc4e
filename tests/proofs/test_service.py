"""The proofs for service conditions, against planted scenarios and brute forces, with no witness to hide behind."""

import itertools

import pytest

from louq_core.bounds.service import dependent, independent
from louq_core.bounds.service.priced_mean import FoldedGrid
from louq_core.bounds.service.steps import region_steps
from louq_core.knowledge.envelope import clearance, depth, mean_heights
from tests.core.service_cases import best_coupling, best_under_facts, chances, planted, with_planted_mean

ROUNDING = 1e-7


@pytest.fixture(autouse=True)
def no_hunt(monkeypatch):
    def nothing(*_):
        yield
        return 0.0, None

    monkeypatch.setattr(independent._FreeSearch, "_hunt", nothing)
    monkeypatch.setattr(dependent.DependentSearch, "_lower_limit", nothing)


def last_found(problem, envelope, gap, steps=25):
    *_, last = itertools.islice(region_steps(problem, envelope, gap), steps)
    return last


@pytest.mark.parametrize("kinds", ["c", "v", "cc", "cv", "vvv", "ccc", "ccv", "cccc", "cvcvc"])
def test_known_inputs_bracket_a_brute_force_on_both_sides(kinds):
    for seed in range(24 // len(kinds) ** 2 + 2):
        problem, marginals, error = planted(seed, kinds)
        sure, able = chances(problem, marginals)
        can_fail, may_pass = (last_found(problem, side(problem), error / 4, 4) for side in (depth, clearance))
        assert able <= can_fail.upper + error + ROUNDING
        assert 1 - may_pass.upper <= chances(problem.replace(threshold=eased(problem)), marginals)[0] + error + ROUNDING
        assert can_fail.lower <= chances(problem.replace(threshold=eased(problem)), marginals)[1] + error + ROUNDING
        assert sure <= 1 - may_pass.lower + error + ROUNDING


def eased(problem):
    """A threshold at which ties surely fail."""
    return problem.threshold + (1e-9 if problem.fails == "below" else -1e-9)


@pytest.mark.parametrize("kinds", ["f", "b", "fv", "cf", "bv", "bc", "ff", "fb", "bbv", "ffv", "fbvf", "fbvbf"])
def test_free_inputs_stay_above_a_planted_scenario(kinds):
    for seed in range(12 // len(kinds) + 2):
        problem, marginals, error = planted(seed, kinds)
        known = chances(problem, marginals)[1]
        if "f" in kinds and problem.marginals()[kinds.index("f")] is None and "c" not in kinds:
            known = max(known, best_under_facts(problem, kinds.index("f"), marginals))
        assert known <= last_found(problem, depth(problem), 0, steps=14).upper + error + ROUNDING


@pytest.mark.parametrize("kinds", ["vv", "fv", "bv", "vvv", "fbv", "vfvv", "vvbvv"])
def test_dependent_inputs_stay_above_the_best_coupling(kinds):
    for seed in range(8):
        problem, marginals, _ = planted(seed, kinds)
        problem = problem.replace(independent=False)
        assert best_coupling(problem, marginals) <= last_found(problem, depth(problem), 0, steps=6).upper + ROUNDING


@pytest.mark.parametrize("kinds", ["c", "v", "f", "vv", "fv", "bvv", "vfvv", "vvfvv"])
def test_a_priced_mean_stays_above_a_planted_scenario(kinds):
    tried = 0
    for seed in range(12 if len(kinds) < 3 else 5):
        case = planted(seed, kinds)
        if found := with_planted_mean(case, seed):
            problem, known = found
            grid = FoldedGrid(problem, int(300 ** (1 / len(kinds))) + 2)
            bounds = [proved for proved in grid.priced_bounds(mean_heights(problem)[0]) if proved is not None]
            assert known <= min(bounds, default=1) + case.error + ROUNDING
            tried += len(bounds) > 0
    assert tried

"""A link that only passes an input on changes nothing, so the solvers for service conditions check the chain's."""

import numpy as np
import pytest

from louq_core import InconsistentData, Problem, UnreachableMean
from louq_core.analysis.budget import budgeted_bound
from louq_core.bounds.clock import Clock
from louq_core.bounds.solve import least_bound
from louq_core.errors import NoScenarioFound
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.service import Facts


def any_service(rng, low, high):
    inner = np.sort(rng.uniform(low, high, 3)).tolist()
    return [
        None,
        {"distribution": "uniform"},
        {"distribution": "normal", "mean": inner[1], "sd": (high - low) / 4},
        {"values": inner, "weights": [0.2, 0.5, 0.3]},
        {"mean": [inner[0], inner[1]]},
        {"mean": inner[1], "sd_at_most": (high - low) / 5},
    ][rng.integers(6)]


def any_problem(rng):
    """Around a plane, with any of the facts that a response can have."""

    def sometimes(value, otherwise, chance=0.25):
        return value if rng.random() < chance else otherwise

    inputs, rows = rng.integers(1, 4), rng.integers(1, 6)
    ranges = np.array([[1.0, 2.0], [1.0, 5.0], sometimes([3.0, 3.0], [2.0, 3.0])])[:inputs]
    plane = rng.uniform(-1, 1, inputs)
    points = rng.uniform(*ranges.T, (rows, inputs))
    values = points @ plane
    slopes = np.column_stack([plane - rng.uniform(0, 1.5, inputs), plane + rng.uniform(0, 1.5, inputs)])
    slopes[0, 1] = sometimes(np.inf, slopes[0, 1], 0.1)
    typical = float(ranges.mean(axis=1) @ plane)
    side = int(rng.choice([-1, 1]))
    formula = " + ".join(f"({slope!r}) * x{axis + 1}" for axis, slope in enumerate(plane.tolist()))
    model = {"formula": formula, "error": 0.3, "slopes_of": "response"}
    return Problem(
        points,
        values,
        ranges=ranges,
        slopes=slopes,
        threshold=typical - side * rng.uniform(0, 0.8),
        fails="below" if side > 0 else "above",
        tolerance=sometimes(0.1, 0),
        error=sometimes(0.05, 0),
        setting_error=sometimes(0.02, 0),
        relation=[sometimes(">=", "=", 0.15) for _ in range(rows)],
        limits=sometimes((typical - 4, typical + 4), (-np.inf, np.inf)),
        scale=sometimes("log", "linear", 0.15),
        independent=sometimes(False, True),
        service=[any_service(rng, *ends) if ends[0] < ends[1] else None for ends in ranges.tolist()],
        model=sometimes(model, None),
        **sometimes({"mean_at_least" if side > 0 else "mean_at_most": typical - side * 0.05}, {}),
    )


def with_links(problem, rng):
    service = list(problem.service)
    for axis in {0, int(rng.integers(len(service)))}:
        ends, name = problem.ranges[axis], f"own{axis}"
        service[axis] = Problem(
            [0], [0], ranges=ends, slopes=[1, 1], threshold=0, service=[service[axis]], names=[name]
        )
    return problem.replace(service=service)


def check(seed, steps):
    rng = np.random.default_rng(seed)
    try:
        direct = any_problem(rng)
        check_consistent(direct)
        known = budgeted_bound(direct, 1e-3, steps)
    except (InconsistentData, UnreachableMean, NoScenarioFound):
        return
    chained = with_links(direct, rng)
    found, least = budgeted_bound(chained, 1e-3, steps), least_bound(chained, 1e-3, Clock(None, steps=steps))
    assert found.proved >= known.attained - 1e-7
    assert least <= known.proved + 1e-7
    # A band and a mean allow more than facts do. They say all of a distribution, and of a bare range.
    if not any(isinstance(service, Facts) for service in direct.service):
        assert found.attained <= known.proved + 1e-7


@pytest.mark.parametrize("seed", range(10))
def test_a_link_that_copies_an_input_keeps_its_bracket(seed):
    check(seed, steps=5)


@pytest.mark.hunt
@pytest.mark.parametrize("seed", range(10, 150))
def test_many_links_that_copy_an_input(seed):
    check(seed, steps=20)

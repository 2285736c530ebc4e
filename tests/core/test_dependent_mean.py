"""A response's mean that the service conditions rule out, whatever the dependence."""

import numpy as np
import pytest

from louq_core import Problem, UnreachableMean, bound
from louq_core.bounds.service.dependent_mean import check_dependent_mean

UNIFORM = {"distribution": "uniform"}


def centred(service, **question):
    """The response is within |x − 0.5| + |y − 0.5| of 0.25."""
    ranges = [[0, 1], [0, 1]]
    return Problem(
        [[0.5, 0.5]], [0.25], ranges=ranges, lipschitz=[1, 1], service=service, independent=False, **question
    )


@pytest.mark.parametrize("fails", ["below", "above"])
@pytest.mark.parametrize(("key", "sign"), [("mean_at_least", 1), ("mean_at_most", -1)])
@pytest.mark.parametrize(
    ("service", "distance"),
    [
        ([UNIFORM, UNIFORM], 0.25 + 0.25),
        ([{"values": [0.5, 0.7], "weights": [0.5, 0.5]}, None], 0.1 + 0.5),
        ([{"mean": 0.5, "sd_at_most": 0.1}, UNIFORM], 0.1 + 0.25),
    ],
)
def test_a_mean_is_refused_just_past_the_furthest_that_is_possible(service, distance, key, sign, fails):
    furthest = 0.25 + sign * distance
    check_dependent_mean(centred(service, threshold=0.1, fails=fails, **{key: furthest}))
    with pytest.raises(UnreachableMean, match="however the inputs depend") as caught:
        bound(centred(service, threshold=0.1, fails=fails, **{key: furthest + sign * 0.02}))
    assert caught.value.nearest_mean == pytest.approx(furthest, abs=0.01)


@pytest.mark.parametrize("seed", range(10))
def test_the_mean_of_a_true_response_is_never_refused(seed):
    rng = np.random.default_rng(seed)
    runs, points = rng.uniform(1, 10, (6, 2)), rng.uniform(1, 10, (rng.integers(0, 8), 2))

    def response(x):
        return 2 * np.log10(x[:, 0]) - x[:, 1]

    mean = response(runs).mean()
    service = [{"values": runs[:, 0], "weights": np.full(6, 1 / 6)}, {"mean": runs[:, 1].mean()}]
    slopes = [[0, np.inf if seed % 2 else 2], [-1, -1]]
    problem = Problem(
        points, response(points), ranges=[[1, 10]] * 2, slopes=slopes, scale=["log", "linear"], threshold=-5
    ).replace(service=service, independent=False, mean_at_least=mean, mean_at_most=mean, limits=(-10, 1))
    assert check_dependent_mean(problem) is None

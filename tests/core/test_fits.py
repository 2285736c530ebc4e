import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog

from louq_core import BadInput
from louq_core.analysis.constants import advise
from louq_core.knowledge.consistency import check_consistent
from louq_core.study.draft import with_fit
from louq_core.study.parts import Input, Output, Question
from louq_core.study.study import Study
from louq_core.study.table import Table

RISING, FALLING = (0.0, math.inf), (-math.inf, 0.0)


def study(rows, *inputs):
    return Study(Table.of([*(part.name for part in inputs), "y"], rows), inputs, Output("y"), Question(0.0))


def test_a_dip_against_a_direction_goes_into_the_tolerance():
    rising = study([[0, 0], [1, 2], [2, 1.5], [3, 4]], Input("x", range=(0, 3), slopes=RISING))
    fitted = with_fit(rising, advise(rising.problem).fits["least-gap"], 1.5)
    assert (fitted.output.tolerance, fitted.inputs[0].slopes) == (0.5, (0, 3))
    with pytest.raises(BadInput, match="2 and 3 go against the stated directions"):
        advise(rising.problem, 0.25)


@pytest.mark.parametrize("seed", range(6))
def test_a_fit_keeps_directions_a_scale_and_an_exponent_and_is_the_least(seed):
    rng, exponent = np.random.default_rng(seed), 0.5 if seed % 2 else 1.0
    points = rng.integers(1, 5, (14, 3)).astype(float)
    values = points @ [1, -1, 0.5] + rng.normal(size=14)
    stated = study(
        np.column_stack([points, values]).tolist(),
        Input("a", range=(1, 100), slopes=RISING, scale="log"),
        Input("b", range=(0, 4), slopes=FALLING, exponent=exponent),
        Input("c", range=(1, 4), slopes=RISING if seed < 2 else None),
    )
    advice = advise(stated.problem)
    for fit in advice.fits.values():
        fitted = with_fit(stated, fit, 1.0).problem
        check_consistent(fitted)
        assert fitted.slope_limits[0, 0] == fitted.slope_limits[1, 1] == 0

    fit, runs, rises = advice.fits["least-sum"], [], []
    for (end, y), (start, y0) in itertools.permutations(zip(points, values, strict=True), 2):
        along_c = max(0, end[2] - start[2]) if seed < 2 else abs(end[2] - start[2])
        runs.append([max(0, math.log10(end[0] / start[0])), max(0, start[1] - end[1]) ** exponent, along_c])
        rises.append(y - y0 - fit.tolerance)
    costs = [2, 4**exponent, 3]
    assert fit.lipschitz @ costs == pytest.approx(linprog(costs, -np.array(runs), -np.array(rises)).fun, rel=2e-3)

"""Interval arithmetic against mpmath at 40 digits."""

import itertools

import mpmath as mp
import numpy as np
import pytest

from louq_core.knowledge import intervals as iv
from louq_core.knowledge.formula.operations import OPERATIONS
from louq_core.knowledge.formula.parser import parse
from louq_core.knowledge.formula.signs import deciding_part
from louq_core.tolerances import LIBRARY_ERROR
from tests.core.formulas import FUNCTIONS, NAMES, NoValueError, generated

EXTREMES = [0.0, 5e-324, 1e-310, 1e-160, 1e-17, 0.1, 1 / 3, 1.0, np.pi / 2, np.pi, 7.0, 700.0, 1e22, 1e160, 1.7e308]
EXTREMES = np.array(sorted({*EXTREMES, *(-x for x in EXTREMES)}))


@pytest.fixture(autouse=True)
def precisely():
    with mp.workdps(40), np.errstate(all="ignore"):
        yield


def holds(limits, at, value):
    return mp.mpf(float(limits.low[at])) <= value <= mp.mpf(float(limits.high[at]))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_holds_its_exact_value_and_numpy_is_well_within_the_allowance(name):
    rng = np.random.default_rng(0)
    points = np.concatenate([EXTREMES, rng.uniform(-1, 1, 60), rng.normal(0, 30, 60)])
    limits, computed = OPERATIONS[name].over(iv.exactly(points)), OPERATIONS[name].at(points)
    for at, point in enumerate(points):
        exact = FUNCTIONS[name](mp.mpf(point))
        if isinstance(exact, mp.mpf) and mp.isfinite(exact):
            assert holds(limits, at, exact), point
            if 1e-300 < abs(exact) < 1e300:
                assert abs(computed[at] - exact) <= LIBRARY_ERROR / 4 * abs(exact), point


@pytest.mark.parametrize(("sign", "exact"), [("+", mp.fadd), ("-", mp.fsub), ("*", mp.fmul), ("/", mp.fdiv)])
def test_arithmetic_holds_through_overflow_and_underflow(sign, exact):
    first, second = np.array(list(itertools.product(EXTREMES, EXTREMES[EXTREMES != 0]))).T
    limits = OPERATIONS[sign].over(iv.exactly(first), iv.exactly(second))
    with mp.workdps(700):
        assert all(holds(limits, at, exact(x, y)) for at, (x, y) in enumerate(zip(first, second, strict=True)))


@pytest.mark.parametrize(
    "text",
    [
        "x^y",
        "x^(y + 3)",
        "(x - 1)^2",
        "(x - 1)^3",
        "(x - 1)^-2",
        "1 / (x - 1)",
        "tan(2 * y)",
        "sin(3 * x)",
        "cos(2 * y)",
    ],
)
def test_wide_boxes_hold_the_values_inside(text):
    rng, formula = np.random.default_rng(0), parse(text, NAMES)
    low, high = np.sort(rng.uniform([0, -2], [3, 2], (2, 300, 2)), axis=0)
    limits, values = formula.over(low, high), formula.at(rng.uniform(low, high, (40, 300, 2)))
    assert ((limits.low <= values) & (values <= limits.high)).all()


def test_a_typed_decimal_lies_in_its_interval_and_zero_stays_exact():
    point = np.zeros((1, 2))
    assert holds(parse("0.1", NAMES).over(point, point), 0, mp.mpf("0.1"))
    assert holds(parse("-0.7", NAMES).over(point, point), 0, mp.mpf("-0.7"))
    assert holds(parse("pi", NAMES).over(point, point), 0, +mp.pi)
    flat = parse("3.3 * exp(y) * max(0, x - 2)^0.47 + sqrt(0 * x)", NAMES).over(point, point + 1)
    assert flat.low == flat.high == 0


def check_generated(seeds):
    """Returns how many pairs of points had values."""
    checked = 0
    for seed in seeds:
        rng = np.random.default_rng(seed)
        text, exact = generated(rng, int(rng.integers(1, 5)))
        formula = parse(text, NAMES)
        low = rng.uniform(-1.5, 2, (4, 2))
        high = low + 10.0 ** rng.uniform(-9, 0.7, (4, 1)) * rng.random((4, 2))
        (value, slopes), narrow = formula.slopes_over(low, high), formula.narrowly_over(low, high)
        for box in range(4):
            start, end = rng.uniform(low[box], high[box]), np.where(rng.random(2) < 0.5, low[box], high[box])
            try:
                first, second = (exact([mp.mpf(x) for x in point]) for point in (start, end))
            except NoValueError:
                continue
            checked += 1
            assert all(holds(limits, box, at) for limits in (value, narrow) for at in (first, second)), text
            steps = [mp.mpf(b) - mp.mpf(a) for a, b in zip(start, end, strict=True)]
            changes = [sorted(mp.mpf(own[box, k]) * step for own in slopes) for k, step in enumerate(steps) if step]
            least, greatest = (sum(each[side] for each in changes) for side in (0, 1))
            assert least - 1e-30 <= second - first <= greatest + 1e-30, text
    return checked


def test_generated_formulas_hold_their_values_and_their_slopes():
    assert check_generated(range(250)) > 500


@pytest.mark.hunt
def test_many_more_generated_formulas():
    assert check_generated(range(250, 20_000)) > 40_000


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "text",
    [
        "2 * (y + 2) * max(0, tanh(x - y))^0.4",
        "max(0, x)^0.5 / (y - 2)",
        "-sqrt(max(x * y, 0))",
        "min(0, x - y) * y",
        "max(0.1, x)",
        "min(-0.1, x)",
        "(x - y)^2",
        "max(0, x)^0",
    ],
)
def test_the_deciding_part_is_above_zero_at_the_same_points(text, sign):
    formula, points = parse(text, NAMES), np.random.default_rng(0).uniform(-1, 1, (200, 2))
    part, own_sign = deciding_part(formula, sign, np.array([[-1.0, 1.0]] * 2))
    assert ((own_sign * part.at(points) > 0) == (sign * formula.at(points) > 0)).all()


@pytest.mark.parametrize(
    "text", ["max(x, y) - min(x, 2 * y)", "abs(x - y)", "1 / (x - 1)", "tan(x)", "sqrt(abs(y)) * x"]
)
def test_slopes_hold_every_change_across_a_box(text):
    rng, formula = np.random.default_rng(0), parse(text, NAMES)
    low, high = np.sort(rng.uniform([0, -2], [3, 2], (2, 300, 2)), axis=0)
    start, end = rng.uniform(low, high, (2, 300, 2))
    changes = np.sort([own * (end - start) for own in formula.slopes_over(low, high)[1]], axis=0).sum(axis=2)
    change = formula.at(end) - formula.at(start)
    assert ((changes[0] - 1e-12 <= change) & (change <= changes[1] + 1e-12)).all()

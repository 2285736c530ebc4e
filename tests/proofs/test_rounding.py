"""The floating-point argument of docs/method.md, against exact fractions of the decimals that a user types."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

from louq_core import Problem, bound, diameters
from louq_core.bounds.seesaw.programs import box_maximum, maximise
from louq_core.knowledge.canonical import canonical

# Offsets of the response and of the inputs, which cancel in every difference that matters.
OFFSETS = pytest.mark.parametrize(("up", "along"), [(0, 0), (10**9, 0), (-(10**12), 0), (0, 10**9), (10**6, -(10**7))])


def decimal(rng, low, high):
    return Fraction(int(rng.integers(low * 1000, high * 1000)), 1000)


def typed(points, values, **keys):
    """The problem as a user would type it: each exact decimal becomes the nearest float."""
    floats = {name: np.array(value, dtype=float) for name, value in keys.items()}
    return Problem(np.array(points, dtype=float), np.array(values, dtype=float), **floats)


@OFFSETS
def test_the_canonical_problem_is_rounded_outward(up, along):
    rng = np.random.default_rng(0)
    for inputs in itertools.islice(itertools.cycle([1, 2, 12]), 30):
        ranges = [(along + decimal(rng, -1, 0), along + decimal(rng, 1, 2)) for _ in range(inputs)]
        slopes = [decimal(rng, 1, 3) for _ in range(inputs)]
        site = [along + decimal(rng, -2, 3) for _ in range(inputs)]
        value, threshold, least, most = (up + decimal(rng, n, n + 1) for n in range(4))
        tolerance, error = decimal(rng, 0, 1), decimal(rng, 0, 1)
        keys = {"threshold": threshold, "mean_at_least": least, "mean_at_most": most}
        form = canonical(
            typed([site], [value], ranges=ranges, lipschitz=slopes, tolerance=tolerance, error=error, **keys)
        )
        unit = Fraction(form.unit)

        assert Fraction(form.margin) * unit <= least - threshold
        assert Fraction(form.margin_at_most) * unit >= most - threshold
        assert Fraction(form.tolerance) * unit >= tolerance
        for width, slope, (low, high) in zip(form.widths, slopes, ranges, strict=True):
            assert Fraction(width) * unit >= slope * (high - low)
        # A point keeps its share of each range. The observation's own place is where the cones are tightest.
        for x in (
            [min(max(z, low), high) for z, (low, high) in zip(site, ranges, strict=True)],
            *zip(*ranges, strict=True),
        ):
            shares = [(at - low) / (high - low) for at, (low, high) in zip(x, ranges, strict=True)]
            ours = sum(
                abs(s * Fraction(w) - Fraction(z)) for s, w, z in zip(shares, form.widths, form.sites[0], strict=True)
            )
            room = tolerance + error + sum(slope * abs(at - z) for slope, at, z in zip(slopes, x, site, strict=True))
            assert (Fraction(form.upper[0]) + ours) * unit >= value - threshold + room
            assert (Fraction(form.lower[0]) - ours) * unit <= value - threshold - room


@OFFSETS
def test_one_input_is_never_under_the_closed_form(up, along):
    rng = np.random.default_rng(1)
    for _ in range(60):
        z, height, margin, threshold = (
            decimal(rng, 0, 1),
            decimal(rng, 0, 0.5),
            decimal(rng, 0.05, 0.3),
            decimal(rng, 0, 1),
        )
        near, far = min(z, 1 - z), max(z, 1 - z)
        reach = far + height if height <= near else max(far - height, (far + height) / 2, near + height)
        exact, threshold = max(0, 1 - margin / reach), up + threshold
        keys = {"threshold": threshold, "mean_at_least": threshold + margin}
        result = bound(typed([along + z], [threshold + height], ranges=[along, along + 1], lipschitz=1, **keys))
        assert Fraction(result.proved) >= exact
        assert result.proved - result.attained <= 1e-9


@OFFSETS
def test_two_inputs_are_never_under_their_closed_forms(up, along):
    """One observation in a corner of the unit square, 1/4 or less above the threshold."""
    rng = np.random.default_rng(2)
    for _ in range(6):
        height, margin, threshold = decimal(rng, 0.01, 0.25), decimal(rng, 0.01, 0.1), up + decimal(rng, 0, 1)
        keys = {"threshold": threshold, "mean_at_least": threshold + margin, "lipschitz": [1, 1]}
        problem = typed([[along, along]], [threshold + height], ranges=[(along, along + 1)] * 2, **keys)
        # Along one side the response rises by 1. With dependent inputs it reaches Y⁺ at one
        # end of the other diagonal, from a failure at the far end.
        assert Fraction(bound(problem, gap=1e-3).proved) >= 1 - margin
        assert Fraction(bound(problem.replace(independent=False)).proved) >= 1 - margin / (1 + height)
        found = diameters(problem)
        assert min(map(Fraction, found.subdiameters)) >= 1
        assert Fraction(found.gap_size) >= 2


def test_a_certificate_holds_when_large_multipliers_cancel():
    """Two constraints that are nearly opposite pinch x between them, and their multipliers are huge."""
    rng = np.random.default_rng(3)
    low, high = np.zeros((1, 2)), np.ones((1, 2))
    for _ in range(200):
        tilt, pinch = rng.uniform(0.2, 0.8), rng.uniform(0.1, 0.9) * 1e-7
        rows = np.array([[[1, -tilt, tilt - 1e-7], [0, 1, -1], [0, -0.1, 0.1 + pinch]]])
        exact = (Fraction(rows[0, 2, 2]) - Fraction(0.1)) / (Fraction(tilt) - Fraction(rows[0, 0, 2]))
        found = maximise(rows, np.array([0, 1, 1]), np.ones((1, 1)), low, high)
        proved = box_maximum(found.majorants[:, 0] + found.penalty, low, high)[0]
        assert exact <= Fraction(proved) <= exact + Fraction(1, 1000)

"""A simulator in the loop, beside plain Monte Carlo on the same function: python -m tests.benchmarks.loop"""

import bisect
import time

import numpy as np
from scipy.stats import beta

from louq_core import simulate
from louq_core.bounds.service.sampling import draws
from louq_core.rounding import probability_down, probability_up
from tests.simulators import BUMPS, BUMPS_RISK, CORNER, CORNER_RISK, bumps, corner

CONFIDENCE = 0.95
EITHER_WAY = CORNER.replace(lipschitz=[1.5] * 3)
CASES = [
    ("one input", BUMPS, bumps, BUMPS_RISK, 15, {"gap": 0.01 * BUMPS_RISK}),
    ("three inputs, rising", CORNER, corner, CORNER_RISK, 100, {"acceptable": 0.006}),
    ("three inputs, rising", CORNER, corner, CORNER_RISK, 100, {"gap": 0.01 * CORNER_RISK}),
    ("three inputs, either way", EITHER_WAY, corner, CORNER_RISK, 100, {"acceptable": 0.006}),
]


def interval(failures, count):
    """Clopper and Pearson's limits, each one-sided at the confidence."""
    low = beta.ppf(1 - CONFIDENCE, failures, count - failures + 1) if failures else 0.0
    return low, beta.ppf(CONFIDENCE, failures + 1, count - failures)


def monte_carlo(problem, function, count):
    values = function(draws(problem, count, np.random.default_rng(0)).T)
    failures = (values <= problem.threshold if problem.fails == "below" else values >= problem.threshold).sum()
    low, high = interval(failures, count)
    return f"{low:.3g} to {high:.3g}"


def draws_to_match(risk, result):
    """The draws whose limits would give louq's verdict, or be as narrow as its bracket, if their share were exact."""

    def matches(count):
        low, high = interval(risk * count, count)
        if result.status == "safe":
            return high <= result.bound.proved
        return high - low <= result.bound.proved - result.bound.least

    return bisect.bisect_left(range(10**12), True, lo=1, key=matches)


def main():
    print("| case | aim | calls | proved | CPU for each | as many draws | a million draws | draws to match |")
    print("|---|---|---|---|---|---|---|---|")
    for name, problem, function, risk, budget, aim in CASES:
        start = time.process_time()
        result = simulate(problem, function, budget, **aim)
        calls, seconds = len(result.calls), time.process_time() - start
        assert result.bound.least <= risk <= result.bound.proved
        ((key, value),) = aim.items()
        cells = [
            name,
            f"{key} {value:.2g}",
            f"{calls} ({result.status})",
            f"{probability_down(result.bound.least, 6)} to {probability_up(result.bound.proved, 6)}",
            f"{seconds / calls:.2f} s",
            monte_carlo(problem, function, calls),
            monte_carlo(problem, function, 1_000_000),
            f"{float(f'{draws_to_match(risk, result):.2g}'):,.0f}",
        ]
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()

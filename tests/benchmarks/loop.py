"""A simulator in the loop, beside plain Monte Carlo on the same function: python -m tests.benchmarks.loop"""

import time

import numpy as np
from scipy.stats import beta

from louq_core import simulate
from louq_core.bounds.service.sampling import draws
from tests.simulators import BUMPS, BUMPS_RISK, CORNER, CORNER_RISK, bumps, corner

SEEDS, CONFIDENCE, MOST_DRAWS = range(5), 0.95, 50_000_000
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


def failures_among(problem, function, count, rng):
    values = function(draws(problem, count, rng).T)
    return int((values <= problem.threshold if problem.fails == "below" else values >= problem.threshold).sum())


def draws_to_match(problem, function, result, seed):
    """The draws, in steps of a tenth, until the limits are as narrow as louq's bracket, or give its verdict."""
    rng, failures, count = np.random.default_rng(seed), 0, 0
    while count < MOST_DRAWS:
        more = max(10, count // 10)
        failures, count = failures + failures_among(problem, function, more, rng), count + more
        low, high = interval(failures, count)
        if high <= result.bound.proved if result.status == "safe" else high - low <= width(result):
            return count
    return np.inf


def width(result):
    return result.bound.proved - result.bound.least


def main():
    print("| case | true risk | aim | calls | proved bracket | CPU for a call | as many draws | draws to match |")
    print("|---|---|---|---|---|---|---|---|")
    for name, problem, function, risk, budget, aim in CASES:
        start = time.process_time()
        result = simulate(problem, function, budget, **aim)
        calls, seconds = len(result.calls), time.process_time() - start
        assert result.bound.least <= risk <= result.bound.proved
        counts = [failures_among(problem, function, calls, np.random.default_rng(seed)) for seed in SEEDS]
        low, high = interval(np.median(counts), calls)
        matched = np.median([draws_to_match(problem, function, result, seed) for seed in SEEDS])
        ((key, value),) = aim.items()
        cells = [name, f"{risk:.6g}", f"{key} {value:.2g}", f"{calls} ({result.status})"]
        cells += [f"{result.bound.least:.5g} to {result.bound.proved:.5g}", f"{seconds / calls:.2f} s"]
        cells += [f"{low:.2g} to {high:.2g}", f"{matched:,.0f}" if matched < np.inf else f"over {MOST_DRAWS:,}"]
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()

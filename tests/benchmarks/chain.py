"""Chains, first with nothing kept and then after the threshold has moved: python -m tests.benchmarks.chain"""

import os
import time

from louq_core import bound, load_study
from louq_core.bounds.chain import asking
from tests.benchmarks.service import row
from tests.core.test_chain import UNIFORM, passing_on, rising, sum_of

SECONDS = 30


def five_deep():
    problem = passing_on(UNIFORM)
    for _ in range(4):
        problem = passing_on(problem, threshold=0.3)
    return problem


def cases():
    """Each with the gap that is asked for, and P̂ where a closed form gives it."""
    link = passing_on(UNIFORM)
    return {
        "one input, one link": (passing_on(rising(), threshold=0.2), 1e-6, 0.2),
        "one input, five studies deep": (five_deep(), 1e-4, 0.3),
        "`brake`: two inputs in each study": (load_study("brake").problem, 1e-3, None),
        "a sum of three, one from a link": (sum_of(1, a=link, b=UNIFORM, c=UNIFORM), 1e-3, 1 / 6),
        "a sum of two that share an input": (sum_of(a=link, load=UNIFORM), 1e-3, 0.5),
        "a sum of five, one from a link": (sum_of(1, a=link, **dict.fromkeys("bcde", UNIFORM)), 1e-3, 1 / 120),
    }


def timed(problem, gap):
    start, kept = time.process_time(), len(asking._kept)
    result = bound(problem, gap=gap, time_limit=SECONDS)
    return f"{time.process_time() - start:.1f} s, {len(asking._kept) - kept} solves upstream", result


def main():
    row("case", "gap asked", "P̂", "bracket", "first", "θ moved by 1%")
    row(*["---"] * 6)
    for name, (problem, gap, truth) in cases().items():
        asking._kept.clear()
        first, result = timed(problem, gap)
        again, _ = timed(problem.replace(threshold=1.01 * problem.threshold), gap)
        bracket = f"{result.attained:.6f} to {result.proved:.6f}"
        row(name, f"{gap:g}", "" if truth is None else f"{truth:.4g}", bracket, first, again)
    if hasattr(os, "getloadavg"):
        print(f"\nLoad: {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    main()

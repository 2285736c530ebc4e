"""The solvers for service conditions against their targets: python -m tests.benchmarks.service"""

import resource
import time

import numpy as np

from louq_core import bound
from tests.problems import SPHIR_IN_SERVICE, in_service, one_input

SEEDS = range(5)
ONE_INPUT = {
    "a normal distribution": {"distribution": "normal", "mean": 0.5, "sd": 0.2},
    "values": {"values": [0.1, 0.5, 0.9], "weights": [0.2, 0.5, 0.3]},
    "a mean": {"mean": 0.6},
    "a mean and a spread": {"mean": 0.6, "sd_at_most": 0.1},
    "a share": {"shares": [{"between": [0.25, 0.5], "at_least": 0.9}]},
    "a spread about a rough mean": {"mean": [0.5, 0.8], "sd_at_most": 0.1},
}


def timed(problem, gap, time_limit=120):
    problem = problem.replace()  # a copy finds nothing cached
    start = time.process_time()
    result = bound(problem, gap=gap, time_limit=time_limit)
    return time.process_time() - start, result


def closed(problems, gap):
    """The seconds that each takes to close both ends."""
    seconds, results = zip(*(timed(problem, gap) for problem in problems), strict=True)
    if any(result.status != "converged" for result in results):
        raise RuntimeError("A bracket stayed open, so its time is not that of a proof.")
    return np.array(seconds)


def spread(seconds):
    return f"median {np.median(seconds):.2f} s, worst {seconds.max():.2f} s"


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def with_log(records):
    """The angle is missing from the log, so it is searched for each record."""
    rng = np.random.default_rng(0)
    log = {"h": rng.uniform(0.062, 0.125, records), "v": rng.normal(2800, 100, records)}
    return SPHIR_IN_SERVICE.replace(service=None, log=log)


def main():
    row("case", "target", "result")
    row("---", "---", "---")
    for name, service in ONE_INPUT.items():
        seconds = closed([one_input((0.375, 0.25), slopes=(0, 1), service=service)] * 9, 1e-6)
        row(f"one input, {name}, gap 1e-6", "20 ms", f"{np.median(seconds) * 1000:.0f} ms")
    row(
        "SPHIR, rising, three distributions, gap 1e-3",
        "0.2 s",
        f"{np.median(closed([SPHIR_IN_SERVICE] * 5, 1e-3)):.2f} s",
    )
    for inputs, gap, target in ((3, 1e-3, "1 s"), (4, 1e-2, "5 s")):
        for rising, slopes in ((True, "rising"), (False, "slopes either way")):
            seconds = closed([in_service(inputs, 100, seed, rising=rising) for seed in SEEDS], gap)
            row(f"{inputs} inputs, 100 rows, {slopes}, gap {gap:g}", target, spread(seconds))

    seconds, result = timed(in_service(8, 1000, 0, rising=False), 1e-2, time_limit=4.5)
    margin = result.sampled.at_most - result.sampled.count / result.sampled.of
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    found = f"{margin:.4f} above {result.sampled.count / result.sampled.of:.2f}, from {result.sampled.of:,} draws"
    row("8 inputs, 1,000 rows, `sampled` within 0.005", "5 s, 1 GB", f"{found}; {seconds:.1f} s, {megabytes:.0f} MB")
    few, many = (np.median(closed([with_log(records)] * 5, 1e-3)) for records in (2000, 20_000))
    row("a log of 20,000 records against 2,000", "12× the time", f"{many / few:.1f}× ({many:.2f} s)")


if __name__ == "__main__":
    main()

"""The solver against its targets, with mystic timed in the same run: python -m tests.benchmarks.solver"""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from louq_core import bound
from tests.benchmarks import dashboard
from tests.benchmarks.mystic_protocol import time_to_reach
from tests.browser.driver import chromium, find_browser
from tests.problems import SPHIR, scattered

SEEDS, MYSTIC_CAP = range(5), 180


def timed(problem, **options):
    start = time.perf_counter()
    result = bound(problem, **options)
    return time.perf_counter() - start, result


def series(inputs, count, gap, limit=60):
    """Each seed's seconds, the widest gap, and how many of the worst cases do not collapse to a line."""
    seconds, results = zip(
        *(timed(scattered(inputs, count, seed), gap=gap, time_limit=limit) for seed in SEEDS), strict=True
    )
    return (
        np.array(seconds),
        max(result.proved - result.attained for result in results),
        sum(len(result.witness.weights) > 2 for result in results),
    )


def series_and_memory(*arguments):
    return series(*arguments), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def described(seconds, gap, spread):
    return (
        f"median {np.median(seconds):.2f} s, worst {seconds.max():.2f} s; widest gap {gap:.2g}; {spread} of"
        f" {len(SEEDS)} do not collapse"
    )


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def main():
    row("case", "target", "result")
    row("---", "---", "---")
    runs = [timed(SPHIR, gap=1e-6) for _ in range(21)]
    ours, exact = np.median([seconds for seconds, _ in runs]), runs[0][1].attained
    theirs, best = time_to_reach(exact - 1e-6, 0, MYSTIC_CAP)
    rival = f"mystic {theirs:.0f} s" + f", still {exact - best:.1g} short" * bool(exact - best > 1e-6)
    row(
        "SPHIR θ = 9, proved to 1e-6, warm",
        "1,000× mystic at 1×1×2",
        f"{ours * 1000:.1f} ms; {rival}: {theirs / ours:,.0f}×",
    )
    row(
        "SPHIR, all 13 thresholds",
        "2 s",
        f"{sum(timed(SPHIR.replace(threshold=n), gap=1e-6)[0] for n in range(13)):.2f} s",
    )
    if find_browser():
        with dashboard.running() as url, chromium() as browser:
            moves = dashboard.slider(browser, url)
        row(
            "SPHIR, slider to new number on the page",
            "200 ms",
            f"median {np.median(moves):.0f} ms, worst {max(moves):.0f} ms",
        )
    row("3 inputs, 100 observations, gap 1e-4", "2 s", described(*series(3, 100, 1e-4)))
    row("4 inputs, 20 observations, gap 1e-2", "10 s", described(*series(4, 20, 1e-2)))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        few, (many, megabytes) = (
            fresh.submit(series, 3, 200, 1e-3).result(),
            fresh.submit(series_and_memory, 3, 2000, 1e-3).result(),
        )
    ratios = many[0] / few[0]
    row(
        "3 inputs, 2,000 observations, gap 1e-3",
        "10× the time for 200; 1 GB",
        f"median {np.median(ratios):.1f}×, worst {ratios.max():.1f}×; {megabytes:.0f} MB; {described(*many)}",
    )
    row("6 inputs, 300 observations", "a valid bracket in 10 s", described(*series(6, 300, 1e-4, 10)))


if __name__ == "__main__":
    main()

"""The solver against its targets, with mystic timed in the same run: python -m tests.benchmarks.solver"""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from louq_core import bound
from tests.benchmarks import cases, dashboard
from tests.benchmarks.mystic_protocol import run_mystic
from tests.browser.driver import chromium, find_browser


def timed(case):
    """The seconds that each of the case's problems took, and their results."""
    seconds, results = [], []
    for problem in case.problems:
        start = time.perf_counter()
        result = bound(problem, gap=case.gap, time_limit=case.time_limit)
        seconds.append(time.perf_counter() - start)
        case.check(result.status)
        results.append(result)
    return np.array(seconds), results


def described(seconds, results):
    gap = max(result.proved - result.attained for result in results)
    spread = sum(len(result.witness.weights) > 2 for result in results)
    return (
        f"median {np.median(seconds):.2f} s, worst {seconds.max():.2f} s; widest gap {gap:.2g}; {spread} of"
        f" {len(results)} do not collapse"
    )


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def beside_mystic(case, support, cpu_limit):
    """Our median time, and how far mystic gets on the same problem."""
    seconds, results = timed(case)
    ours, result = np.median(seconds), results[0]
    goal = result.attained - case.gap
    run = run_mystic(case.problems[0], support, goal=goal, cpu_limit=cpu_limit)
    if run.attained is None:
        outcome = "finds no admissible scenario"
    elif run.attained > result.proved + case.gap:
        raise RuntimeError(f"Mystic attains {run.attained}, above the proved bound of {result.proved}.")
    elif run.attained < goal:
        outcome = f"reaches {run.attained:.4f} of {result.attained:.4f}, {result.attained - run.attained:.2g} short,"
    else:
        outcome = f"takes {run.wall_seconds / ours:,.0f}× as long, and gets there"
    return f"{ours * 1000:.1f} ms; mystic {outcome} in {run.wall_seconds:.0f} s ({run.cpu_seconds:.0f} s of CPU)"


def slider():
    with dashboard.running() as url, chromium() as browser:
        moves = dashboard.slider(browser, url)
    return f"median {np.median(moves):.0f} ms, worst {max(moves):.0f} ms"


def growth_with_rows():
    few, _ = timed(cases.FEW_ROWS)
    many, results = timed(cases.MANY_ROWS)
    ratios, megabytes = many / few, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"median {np.median(ratios):.1f}×, worst {ratios.max():.1f}×; {megabytes:.0f} MB; {described(many, results)}"


def main():
    row("case", "target", "result")
    row("---", "---", "---")
    row(cases.SPHIR_AT_9.name, "1,000× mystic at 1×1×2", beside_mystic(cases.SPHIR_AT_9, (1, 1, 2), cpu_limit=180))
    row(cases.SPHIR_AT_0.name, "beside mystic at 2×2×2", beside_mystic(cases.SPHIR_AT_0, (2, 2, 2), cpu_limit=120))
    seconds, _ = timed(cases.THRESHOLDS)
    row(cases.THRESHOLDS.name, "2 s", f"{seconds.sum():.2f} s")
    if find_browser():
        row("SPHIR, slider to new number on the page", "200 ms", slider())
    row(cases.THREE_INPUTS.name, "2 s", described(*timed(cases.THREE_INPUTS)))
    row(cases.FOUR_INPUTS.name, "10 s", described(*timed(cases.FOUR_INPUTS)))
    # In a fresh process, so that the peak memory is this row's alone.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        row(cases.MANY_ROWS.name, "10× the time for 200; 1 GB", fresh.submit(growth_with_rows).result())
    row(cases.SIX_INPUTS.name, "a valid bracket in 10 s", described(*timed(cases.SIX_INPUTS)))


if __name__ == "__main__":
    main()

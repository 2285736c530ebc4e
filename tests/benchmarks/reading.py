"""The largest table allowed, read and checked: python -m tests.benchmarks.reading"""

import resource
import time
from contextlib import suppress

from louq_core import BadInput
from louq_core.analysis.constants import advise
from louq_core.files.export import csv_bytes, xlsx_bytes
from louq_core.files.limits import MAX_ROWS
from louq_core.files.tables.reader import read_table
from louq_core.knowledge.envelope import check_consistent
from louq_core.study.draft import draft_study, guess_roles
from louq_core.study.study import Question
from tests.problems import scattered


def row(name, work):
    start = time.perf_counter()
    with suppress(BadInput):
        work()
    seconds, megabytes = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"| {name} | {seconds:.1f} s | {megabytes:.0f} MB |", flush=True)


def main():
    problem = scattered(12, MAX_ROWS, 0)
    sheet = (
        [*problem.names, "y"],
        [[*point, value] for point, value in zip(problem.points.tolist(), problem.values.tolist(), strict=True)],
    )
    text, workbook, too_long = csv_bytes(*sheet), xlsx_bytes(*sheet), b"x,y\n" + b"1,2\n" * 2_000_000
    print("| 20,000 rows of 12 inputs | time | peak memory so far |\n|---|---|---|")
    row(
        "reading CSV",
        lambda: draft_study(table := read_table(text).table, guess_roles(table), Question(0, mean_at_least=0), ""),
    )
    row("reading xlsx", lambda: read_table(workbook))
    row("checking every pair", lambda: check_consistent(problem))
    row("refusing 2,000,000 rows", lambda: read_table(too_long))
    row("suggesting slopes", lambda: advise(problem))


if __name__ == "__main__":
    main()

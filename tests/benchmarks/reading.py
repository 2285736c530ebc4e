"""The largest table allowed, read and checked: python -m tests.benchmarks.reading"""

import resource
import time
from contextlib import contextmanager

import numpy as np

from louq_core import BadInput
from louq_core.analysis.constants import advise
from louq_core.files.export import csv_bytes, xlsx_bytes
from louq_core.files.tables.reader import read_table
from louq_core.knowledge.consistency import check_consistent
from louq_core.study.draft import draft_study
from louq_core.study.parts import Question
from louq_core.study.roles import guess_roles
from louq_core.study.table import MAX_ROWS
from tests.problems import scattered


@contextmanager
def row(name):
    """Times its block. An error in the block ends the benchmark, and no time is printed."""
    start = time.perf_counter()
    yield
    seconds, megabytes = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"| {name} | {seconds:.1f} s | {megabytes:.0f} MB |", flush=True)


def refusal_of(content):
    try:
        read_table(content)
    except BadInput as refusal:
        return str(refusal)
    raise AssertionError("The table was read, and should have been refused.")


def main():
    problem = scattered(12, MAX_ROWS, 0)
    columns, cells = [*problem.names, "y"], np.column_stack([problem.points, problem.values])
    text, workbook = csv_bytes(columns, cells.tolist()), xlsx_bytes(columns, cells.tolist())
    too_long = b"x,y\n" + b"1,2\n" * 2_000_000

    def check_whole(table):
        assert list(table.columns) == columns
        np.testing.assert_allclose(np.array(table.rows, dtype=float), cells)

    print("| 20,000 rows of 12 inputs | time | peak memory so far |\n|---|---|---|")
    with row("reading CSV"):
        table = read_table(text).table
        study = draft_study(table, guess_roles(table), Question(0, mean_at_least=0), "")
    check_whole(table)
    assert study.problem.points.shape == problem.points.shape

    with row("reading xlsx"):
        table = read_table(workbook).table
    check_whole(table)

    with row("checking every pair"):
        check_consistent(problem)

    with row("refusing 2,000,000 rows"):
        refusal = refusal_of(too_long)
    assert f"more than the limit of {MAX_ROWS:,} rows" in refusal, refusal

    with row("suggesting slopes"):
        advise(problem)


if __name__ == "__main__":
    main()

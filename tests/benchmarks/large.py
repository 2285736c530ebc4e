"""Plans and reports for tables of six to eight inputs: python -m tests.benchmarks.large

Each command runs in a process of its own, with one worker. Its time is CPU time, and includes starting Python.
"""

import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from louq_core.files.export import csv_bytes

# Inputs and rows, as in well-known tables of a yacht's resistance, of concrete's slump, and of its strength.
SIZES = [(5, 60), (6, 308), (7, 103), (8, 1030)]


def made_up_table(inputs, rows):
    """Illustrative: a curved response with some scatter, at settings that crowd the middle and come in levels."""
    rng = np.random.default_rng([inputs, rows])
    points = (rng.beta(2, 2, (rows, inputs)) * 40).round() / 40
    trend = points @ np.geomspace(20, 2, inputs)
    values = 20 + trend + 8 * points[:, 0] * points[:, 1] + 3 * np.sin(5 * points[:, 2]) + rng.normal(0, 0.5, rows)
    return 100 + 400 * points, values.round(2)


def louq(*arguments):
    """What the command prints, and its CPU time."""

    def spent():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    start = spent()
    run = subprocess.run([sys.executable, "-m", "louq_app", *map(str, arguments)], check=True, capture_output=True)
    return run.stdout, spent() - start


def made_up_study(folder, inputs, rows):
    """A tenth of the rows fail, and no number of shots in sight proves it safe, which is the planner's longest way."""
    points, values = made_up_table(inputs, rows)
    table, study = folder / f"{inputs}-inputs.csv", folder / f"{inputs}-inputs.toml"
    columns = [*(f"dose {letter}" for letter in "abcdefgh"[:inputs]), "strength"]
    table.write_bytes(csv_bytes(columns, np.column_stack([points, values]).tolist()))
    threshold, mean = np.quantile(values, 0.1).round(1), values.mean().round(1)
    louq("init", table, "--threshold", threshold, "--mean", mean, "--acceptable", 0.1, "-o", study)
    return study


def main():
    print("| inputs | rows | bracket | a batch of 3 | a report |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for inputs, rows in SIZES:
            study = made_up_study(Path(folder), inputs, rows)
            printed, planning = louq("plan", study, "--shots", 3, "--workers", 1, "--json")
            _, reporting = louq("report", study, "-o", study.with_suffix(".html"))
            found = json.loads(printed)
            bracket = f"{found['attained']:.3f} to {found['start']:.3f}"
            print(f"| {inputs} | {rows:,} | {bracket} | {planning:.1f} s | {reporting:.1f} s |", flush=True)


if __name__ == "__main__":
    main()

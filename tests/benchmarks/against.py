"""The solver's rows on a commit and on the working tree, in one run: python -m tests.benchmarks.against COMMIT

The two take turns at each problem, so a change in the machine's load meets both alike.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np

from tests.benchmarks.cases import CASES, SPHIR_AT_0

ROOT, TIMER = Path(__file__).resolve().parents[2], Path(__file__).with_name("timer.py")
_FIELDS = ("points", "values", "ranges", "lipschitz", "threshold", "mean_at_least", "tolerance", "error")


@contextmanager
def unpacked(commit):
    """A temporary folder with the commit's files."""
    with tempfile.TemporaryDirectory() as scratch:
        archive, folder = Path(scratch) / "commit.zip", Path(scratch).resolve() / "commit"
        subprocess.run(["git", "archive", "--output", archive, commit], cwd=ROOT, check=True)
        shutil.unpack_archive(archive, folder)
        yield folder


@contextmanager
def timer(folder):
    """A function that times a solve, in a warm process that runs the code in `folder`."""
    environment = {**os.environ, "PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-P", TIMER], env=environment, text=True, **pipes) as process:
        imported = Path(answer_of(process))
        if not imported.is_relative_to(folder):
            raise RuntimeError(f"The timer for {folder} imported {imported}.")
        timed(process, SPHIR_AT_0, SPHIR_AT_0.problems[0])
        yield partial(timed, process)


def answer_of(process):
    line = process.stdout.readline()
    if not line:
        raise RuntimeError("A timer stopped. Its error is above.")
    return json.loads(line)


def timed(process, case, problem):
    fields = {name: np.asarray(getattr(problem, name)).tolist() for name in _FIELDS}
    request = {"problem": fields, "options": {"gap": case.gap, "time_limit": case.time_limit}}
    print(json.dumps(request), file=process.stdin, flush=True)
    answer = answer_of(process)
    case.check(answer["status"])
    return answer


def in_turns(case, time_old, time_new):
    """Each version's answers to the case's problems. The two also take turns at going first."""
    old, new = [], []
    turns = [(time_old, old), (time_new, new)]
    for problem in case.problems:
        for time_one, answers in turns:
            answers.append(time_one(case, problem))
        turns.reverse()
    return old, new


def total_seconds(answers):
    return sum(answer["seconds"] for answer in answers)


def described(case, answers):
    text = f"{total_seconds(answers):.3f} s"
    if case.runs_out:
        text += "; gaps " + ", ".join(f"{answer['gap']:.3f}" for answer in answers)
    return text


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--rows", default="", metavar="TEXT", help="only the rows whose name holds this text")
    arguments = parser.parse_args()
    cases = [case for case in CASES if arguments.rows in case.name]
    if not cases:
        parser.error(f'no row has "{arguments.rows}" in its name')
    with unpacked(arguments.commit) as folder, timer(folder) as time_old, timer(ROOT) as time_new:
        print(f"| case | solves | CPU time at {arguments.commit} | in the working tree | ratio |")
        print("|---|---|---|---|---|")
        for case in cases:
            old, new = in_turns(case, time_old, time_new)
            ratio = total_seconds(new) / total_seconds(old)
            cells = f"{case.name} | {len(old)} | {described(case, old)} | {described(case, new)} | {ratio:.2f}"
            print(f"| {cells} |", flush=True)


if __name__ == "__main__":
    main()

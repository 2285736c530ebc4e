"""Apply each unsound change to a copy of the core, and show the test that catches it.

python -m tests.unsound [WORDS]     only the changes whose name or file holds WORDS
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.unsound import CHANGES

ROOT = Path(__file__).parents[2]


def run_tests(tests, change=None):
    """Pytest's exit status and output, on a copy of the checkout with the `change`."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for name in ("louq_core", "tests", "assets/studies"):
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "pyproject.toml", copy)
        if change:
            file = copy / "louq_core" / change.file
            file.write_text(file.read_text("utf-8").replace(change.right, change.wrong), "utf-8")
        command = [sys.executable, "-m", "pytest", "-x", "-q", "--tb=no", "-o", "addopts=", "-rf", *tests]
        environment = {**os.environ, "PYTHONPATH": folder, "COLUMNS": "400"}
        run = subprocess.run(command, cwd=copy, env=environment, capture_output=True, encoding="utf-8", check=False)
        return run.returncode, run.stdout


def catcher(change):
    """The test that fails on a wrong number, or None. A change that merely breaks the code is not caught."""
    status, output = run_tests([change.caught_by], change)
    failure = re.search(r"^FAILED (.+?) - (assert|AssertionError|Failed|\S*BrokenProof)", output, re.MULTILINE)
    if status == pytest.ExitCode.TESTS_FAILED and failure:
        return failure[1]
    return None


def main(words):
    changes = [change for change in CHANGES if words in change.name or words in change.file]
    missed = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        unchanged = pool.submit(run_tests, sorted({change.caught_by for change in changes}))
        for change, test in zip(changes, pool.map(catcher, changes), strict=True):
            print(f"{change.name}: caught by {test}" if test else f"{change.name}: NOT CAUGHT", flush=True)
            missed += test is None
    status, output = unchanged.result()
    if status != pytest.ExitCode.OK:
        sys.exit(f"The tests fail with no change at all:\n{output}")
    print(f"{len(changes) - missed} of {len(changes)} unsound changes are caught")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(" ".join(sys.argv[1:])))

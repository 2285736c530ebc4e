"""The problems of the solver benchmark's rows. `solver` and `against` both time these."""

from dataclasses import dataclass

from louq_core import Problem
from tests.problems import SPHIR, scattered

_SEEDS, _REPEATS = range(5), 21


@dataclass(frozen=True)
class Case:
    """One row. A case that `runs_out` of time is judged by its gaps, and any other must converge."""

    name: str
    problems: list[Problem]
    gap: float
    time_limit: float = 60
    runs_out: bool = False

    def check(self, status):
        if status != "converged" and not self.runs_out:
            raise RuntimeError(f"{self.name}: a solve ended as {status}, so its time is not that of a proof.")


def sphir(threshold):
    """Each repeat is a copy of its own, so that none finds anything cached."""
    copies = [SPHIR.replace(threshold=threshold) for _ in range(_REPEATS)]
    return Case(f"SPHIR θ = {threshold}, proved to 1e-6, warm", copies, 1e-6)


def seeded(inputs, count):
    return [scattered(inputs, count, seed) for seed in _SEEDS]


SPHIR_AT_9, SPHIR_AT_0 = sphir(9), sphir(0)
THRESHOLDS = Case("SPHIR, all 13 thresholds", [SPHIR.replace(threshold=threshold) for threshold in range(13)], 1e-6)
THREE_INPUTS = Case("3 inputs, 100 observations, gap 1e-4", seeded(3, 100), 1e-4)
FOUR_INPUTS = Case("4 inputs, 20 observations, gap 1e-2", seeded(4, 20), 1e-2)
FEW_ROWS = Case("3 inputs, 200 observations, gap 1e-3", seeded(3, 200), 1e-3)
MANY_ROWS = Case("3 inputs, 2,000 observations, gap 1e-3", seeded(3, 2000), 1e-3)
SIX_INPUTS = Case("6 inputs, 300 observations", seeded(6, 300), 1e-4, time_limit=10, runs_out=True)
CASES = (SPHIR_AT_9, SPHIR_AT_0, THRESHOLDS, THREE_INPUTS, FOUR_INPUTS, FEW_ROWS, MANY_ROWS, SIX_INPUTS)

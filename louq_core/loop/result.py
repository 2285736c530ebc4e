"""How a loop stands, and why it ended."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound
from louq_core.knowledge.problem import Problem
from louq_core.rounding import risk_percent
from louq_core.study.cells import as_text
from louq_core.study.study import Study

Status = Literal[
    "running",
    "safe",
    "unsafe",
    "gap",
    "budget",
    "no_gain",
    "cancelled",
    "contradiction",
    "calls_failing",
    "executor_failed",
    "not_saved",
]


class Ending(NamedTuple):
    status: Status
    message: str


@dataclass(frozen=True, eq=False)
class Call:
    """The shot `id` at `x` (K,). If it gave no result, its `value` is NaN and `fault` says why."""

    id: str
    x: Floats
    value: float
    fault: str = ""


@dataclass(frozen=True, eq=False)
class Simulation:
    """What `simulate` has found. It prints as one line, and one more for each warning.

    Attributes:
        status: Why the loop stopped, as `simulate` lists; "running" in a callback.
        message: The same in words.
        bound: The risk lies between its `least` and its `proved`. None if the results contradict the assumptions.
        problem: The problem with every result as an observation.
        calls: Every shot that the study has recorded, those of earlier runs too, in the order of planning.
        warnings: What must be said beside the verdict, such as rows that it leaves out. Empty in a callback.
    """

    status: Status
    message: str
    bound: Bound | None
    problem: Problem
    calls: tuple[Call, ...]
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        text = "1 call" if len(self.calls) == 1 else f"{len(self.calls)} calls"
        if faults := sum(bool(call.fault) for call in self.calls):
            text += f", {faults} with no result"
        if self.bound is not None:
            least, proved = risk_percent(self.bound.least, up=False), risk_percent(self.bound.proved, up=True)
            text += f": the risk is between {least} and {proved}"
        return "\n".join([f"{text}. {self.message}".rstrip(), *(f"Warning: {warning}" for warning in self.warnings)])


def calls_in(study: Study) -> tuple[Call, ...]:
    column, calls = study.column(study.output.name), []
    for shot in study.plan.shots:
        if shot.position is not None:
            value = float(study.results.values[shot.position])
            fault = (as_text(study.table.rows[shot.position][column]) or "no result") if np.isnan(value) else ""
            calls.append(Call(shot.id, np.array(shot.x), value, fault))
    return tuple(calls)

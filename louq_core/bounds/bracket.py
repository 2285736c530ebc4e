"""The bracket that every solver returns."""

from dataclasses import dataclass
from typing import Literal

from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import Scenario, failure_probability, scenario_faults

Status = Literal["converged", "time_limit", "cancelled"]


@dataclass(frozen=True, eq=False)
class Bound:
    """A bracket `attained` ≤ P̂ ≤ `proved` on the greatest probability of failure.

    Attributes:
        attained: The probability with which `witness` fails.
        proved: No admissible scenario fails more often. Decide by this number.
        status: Why the solver stopped. Unless it is "converged", the bracket is valid but wider than asked.
        witness: The worst scenario found, checked against the definitions.
    """

    attained: float
    proved: float
    status: Status
    witness: Scenario


def checked_bound(problem: Problem, witness: Scenario, proved: float, status: Status = "converged") -> Bound:
    """The bracket from `witness` up to `proved`. No witness leaves a solver without passing through here."""
    if faults := list(scenario_faults(problem, witness)):
        raise RuntimeError(f"louq built a witness that is not admissible, which is a bug: {'; '.join(faults)}")
    attained = failure_probability(problem, witness)
    return Bound(attained, min(1.0, max(float(proved), attained)), status, witness)

"""The bracket that every solver returns, and the checks that it must pass first."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import Scenario, failure_probability, probability_slack, scenario_faults
from louq_core.tolerances import WEIGHT_SLACK

Status = Literal["converged", "time_limit", "cancelled"]


class BrokenProof(RuntimeError):
    """louq has contradicted itself. That is a bug in louq, and never a result."""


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


class Progress(NamedTuple):
    """What a solver has so far: its best witness, not yet checked, and its proved bound."""

    witness: Scenario
    proved: float


def check_order(attained: float, proved: float, rounding: float = WEIGHT_SLACK) -> None:
    """Raise `BrokenProof` unless what was `proved` covers what was `attained`. A NaN covers nothing."""
    if not attained <= proved + rounding:
        raise BrokenProof(f"louq proved at most {proved}, yet found {attained}. This is a bug in louq.")


def checked_witness(problem: Problem, witness: Scenario) -> float:
    """The probability with which `witness` fails, once it is shown to be admissible."""
    if faults := list(scenario_faults(problem, witness)):
        raise BrokenProof(f"louq built a witness that is not admissible: {'; '.join(faults)}. This is a bug in louq.")
    return failure_probability(problem, witness)


def checked_bound(problem: Problem, witness: Scenario, proved: float, status: Status = "converged") -> Bound:
    """The bracket from `witness` up to `proved`. No result leaves a solver without passing through here."""
    attained = checked_witness(problem, witness)
    check_order(attained, proved, probability_slack(problem))
    return _bracket(attained, min(float(proved), 1.0), status, witness)


def narrowest(problem: Problem, first: Bound, second: Bound) -> Bound:
    """The better witness and the better proof of two brackets for `problem`, with the status of the `second`."""
    best = first if first.attained > second.attained else second
    for result in (first, second):
        check_order(best.attained, result.proved, probability_slack(problem))
    return _bracket(best.attained, min(first.proved, second.proved), second.status, best.witness)


def _bracket(attained: float, proved: float, status: Status, witness: Scenario) -> Bound:
    # A witness is forgiven its rounding and a proof is not. So if the two cross by rounding, the witness gives way.
    return Bound(min(attained, proved), proved, status, witness)

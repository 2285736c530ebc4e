"""The bracket that every solver returns, and the checks that it must pass first."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from louq_core.errors import NoScenarioFound
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import Scenario, failure_probability, probability_slack, scenario_faults
from louq_core.tolerances import WEIGHT_SLACK

Status = Literal["converged", "time_limit", "cancelled"]


class BrokenProof(RuntimeError):
    """louq has contradicted itself. That is a bug in louq, and never a result."""


class End(NamedTuple):
    """One end of an interval: no scenario lies beyond `proved`, and one lies as far out as `attained`.

    `inward` is the sign of a step toward the other end.
    """

    proved: float
    attained: float
    inward: int

    @property
    def gap(self) -> float:
        return 0.0 if self.proved == self.attained else abs(self.proved - self.attained)


@dataclass(frozen=True)
class Sampled:
    """A statement that rests on chance: with this `confidence`, the probability of failure is `at_most` so much.

    Of so many seeded draws, or of so many records of the service log, `count` can fail.
    """

    at_most: float
    confidence: float
    count: int
    of: int
    source: Literal["draws", "log"]


@dataclass(frozen=True, eq=False)
class Bound:
    """A bracket `attained` ≤ P̂ ≤ `proved` on the greatest probability of failure.

    Attributes:
        attained: The probability with which the worst scenario found fails.
        proved: No admissible scenario fails more often. Decide by this number.
        status: Why the solver stopped. Unless it is "converged", the bracket is valid but wider than asked.
        witness: The worst scenario found, checked against the definitions. It has no points where an input has a
            continuous distribution in service.
        least: No admissible scenario fails less often than this.
        sampled: What draws or a service log suggest. It is no proof, and `proved` never rests on it.
        outside: For each input that is another problem's response and may leave its range, by its name: how often at
            most. `proved` counts those runs as failing.
    """

    attained: float
    proved: float
    status: Status
    witness: Scenario
    least: float = 0.0
    sampled: Sampled | None = None
    outside: Mapping[str, float] = field(default_factory=dict)


class Progress(NamedTuple):
    """What a solver has so far: its best witness, not yet checked, and its proved bound.

    A witness with no points comes with the probability that it is proved to have `attained`. A step `is_waiting`
    if it went into an upstream problem. Its answers are kept, so such steps come and go, and no budget counts them.
    """

    witness: Scenario
    proved: float
    attained: float | None = None
    is_waiting: bool = False
    outside: Mapping[str, float] | None = None

    def probability(self, problem: Problem) -> float:
        return failure_probability(problem, self.witness) if self.attained is None else self.attained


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


def checked_progress(problem: Problem, progress: Progress, status: Status = "converged") -> Bound:
    """`checked_bound`, also for a witness that has no points to check."""
    if progress.attained is None:
        return checked_bound(problem, progress.witness, progress.proved, status)
    check_order(progress.attained, progress.proved, probability_slack(problem))
    result = _bracket(progress.attained, min(float(progress.proved), 1.0), status, progress.witness)
    return replace(result, outside=progress.outside or {})


def with_least(problem: Problem, result: Bound, least: float) -> Bound:
    """`result` with a proved least probability, which no scenario, the witness among them, may lie under.

    Both limits speak of every scenario. So if none with the stated mean is known, a crossing shows that none exists.
    """
    has_mean = problem.mean_at_least is not None or problem.mean_at_most is not None
    has_scenario = result.attained > 0 or len(result.witness.weights) > 0
    if has_mean and not has_scenario and least > result.proved + probability_slack(problem):
        raise NoScenarioFound(
            f"No response has this mean: the facts make at least {least:.6g} of runs fail, and at most"
            f" {result.proved:.6g}. Ease the mean."
        )
    check_order(least, result.proved, probability_slack(problem))
    if len(result.witness.weights):
        check_order(least, result.attained, probability_slack(problem))
    return replace(result, least=min(least, result.proved))


def narrowest(problem: Problem, first: Bound, second: Bound) -> Bound:
    """The better witness and the better proof of two brackets for `problem`, with the status of the `second`."""
    best = first if first.attained > second.attained else second
    for result in (first, second):
        check_order(best.attained, result.proved, probability_slack(problem))
    joined = _bracket(best.attained, min(first.proved, second.proved), second.status, best.witness)
    joined = replace(joined, outside=second.outside or first.outside)
    # Each sampled statement holds by itself, but choosing the lower of two would not.
    return replace(with_least(problem, joined, max(first.least, second.least)), sampled=second.sampled or first.sampled)


def _bracket(attained: float, proved: float, status: Status, witness: Scenario) -> Bound:
    # A witness is forgiven its rounding and a proof is not. So if the two cross by rounding, the witness gives way.
    return Bound(min(attained, proved), proved, status, witness)

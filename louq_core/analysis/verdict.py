"""What a bracket means for a decision, and how it compares with other bounds."""

import itertools
import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

from louq_core.bounds.bracket import Bound
from louq_core.bounds.clock import Clock
from louq_core.bounds.diameters import Diameters
from louq_core.bounds.seesaw.ceilings import markov_ceiling
from louq_core.bounds.seesaw.summit import summits
from louq_core.bounds.solve import practical_gap, solve
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.problem import Problem, keep_observations
from louq_core.rounding import noise_in

Verdict = Literal["safe", "not_provable", "undecided"]
_OTHER_BOUND_SECONDS = 3.0
_SUMMIT_STEPS = 40


def is_acceptable(probability: float, acceptable: float) -> bool:
    return probability - noise_in(probability) <= acceptable


def verdict(result: Bound, acceptable: float) -> Verdict:
    """Proved safe; refuted by the witness, on this information; or undecided until the bracket narrows."""
    if is_acceptable(result.proved, acceptable):
        return "safe"
    return "undecided" if is_acceptable(result.attained, acceptable) else "not_provable"


def is_proved_unsafe(result: Bound, acceptable: float) -> bool:
    """Whether every admissible scenario fails more often than is acceptable."""
    return not is_acceptable(result.least, acceptable)


def least_probability(problem: Problem, gap: float, clock: Clock[Bound]) -> float:
    """A proved lower bound on the probability of failure, for a problem that has a bound."""
    form = canonical(problem)
    for summit in summits(form.widths, form.sites, form.upper):
        if summit.proved <= form.slack:
            return 1.0  # every response is at or past the threshold
        if summit.attained > form.slack or clock.stopped():
            break
    if form.margin_at_most == math.inf:
        return 0.0
    mirrored = problem.replace(fails="above" if problem.fails == "below" else "below")
    return 1 - solve(mirrored, gap, clock).proved


def highest_height(problem: Problem) -> float:
    """An upper bound on how far past the threshold, on the safe side, any response can lie (M − θ)."""
    form = canonical(problem)
    *_, last = itertools.islice(summits(form.widths, form.sites, form.upper), _SUMMIT_STEPS)
    return last.proved * form.unit


def markov_bound(problem: Problem) -> float:
    """(M − m) / (M − θ), which uses only the highest response that the data allow."""
    form = canonical(problem)
    if form.margin <= 0:
        return 1.0
    return markov_ceiling(form.margin, highest_height(problem) / form.unit)


class OtherBound(NamedTuple):
    """A proved upper bound, and what it `uses`. It is `tight` if more time would not lower it."""

    name: str
    uses: str
    probability: float
    tight: bool = True


def other_bounds(problem: Problem, sizes: Diameters) -> Iterator[OtherBound]:
    """Bounds that use less of the information than P̂ does."""

    def solved(name: str, uses: str, weaker: Problem) -> OtherBound:
        result = solve(weaker, practical_gap(weaker), Clock(_OTHER_BOUND_SECONDS))
        return OtherBound(name, uses, result.proved, result.status == "converged")

    yield solved("No data", "the slopes and the mean alone", keep_observations(problem, []))
    if problem.independent:
        tight = sizes.status == "converged"
        yield OtherBound("McDiarmid", "the subdiameters, in the classical inequality", sizes.mcdiarmid, tight)
        yield OtherBound("Optimal McDiarmid", "the subdiameters, to the full", sizes.optimal_mcdiarmid, tight)
    yield OtherBound("Markov", "the most extreme response that the data allow", markov_bound(problem))
    if problem.independent:
        yield solved("Dependent inputs", "everything but independence", problem.replace(independent=False))

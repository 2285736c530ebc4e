"""How other results stand against the bracket, or against the acceptable probability."""

from typing import Literal, NamedTuple

import numpy as np

from louq_core.analysis.planning.candidates import Outcomes
from louq_core.bounds.bracket import Bound
from louq_core.bounds.diameters import Diameters, certifying_ratio
from louq_core.bounds.search import Search
from louq_core.knowledge.problem import Problem

# A search that ends this near an end of the bracket has reached it.
_SEARCH_REACHED = 1e-5


class Criterion(NamedTuple):
    """McDiarmid's criterion: the `ratio` of margin to diameter, None if it has none, and the ratio `needed`."""

    met: bool
    ratio: float | None
    needed: float


def mcdiarmid_criterion(problem: Problem, found: Diameters, acceptable: float) -> Criterion:
    ratio = None
    if problem.mean is not None and found.diameter > 0 and found.mcdiarmid < 1:
        ratio = abs(problem.mean - problem.threshold) / found.diameter
    return Criterion(found.mcdiarmid <= acceptable, ratio, certifying_ratio(acceptable))


def witness_reach(problem: Problem, result: Bound) -> float:
    """How far from the threshold the witness goes."""
    return float(np.abs(result.witness.values - problem.threshold).max(initial=0))


def shortfall(run: Search, result: Bound) -> float:
    """How far the search ended below the witness."""
    return result.attained - run.attained


def search_standing(run: Search, result: Bound) -> Literal["met", "stalled", "inside"]:
    """Whether the search met the proved bound, stalled below the witness, or ended inside an open bracket."""
    if result.proved - run.attained <= _SEARCH_REACHED:
        return "met"
    if shortfall(run, result) > _SEARCH_REACHED:
        return "stalled"
    return "inside"


def best_outcome(found: Outcomes) -> float:
    """The least bound that any outcome of the shot gives."""
    return float(np.nanmin(found.bounds, initial=found.before))

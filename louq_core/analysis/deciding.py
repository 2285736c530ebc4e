"""The bracket for a headline: as narrow as comes quickly, and narrower where the verdict needs that."""

import time

from louq_core.analysis.verdict import verdict
from louq_core.bounds.bracket import Bound, narrowest
from louq_core.bounds.clock import Callback
from louq_core.bounds.solve import bound, practical_gap
from louq_core.knowledge.chain import upstreams
from louq_core.knowledge.problem import Problem

# Each further solve asks for this part of the gap before it, down to the finest.
_NARROWER, _FINEST_GAP = 1 / 8, 1e-6
# A chain's usual gap is wide, and would hide a small risk. So its bracket is narrowed to this share of its bound.
_CHAIN_SHARE = 0.1


def deciding_bound(
    problem: Problem, acceptable: float | None, seconds: float, callback: Callback[Bound], known: Bound | None = None
) -> Bound:
    """Takes about so many `seconds` at most. No bracket, also in the `callback`, is wider than one that is `known`."""

    def joined(result: Bound) -> Bound:
        return result if known is None else narrowest(problem, known, result)

    # The first solve gets the `seconds` as they are, since the number of its draws follows from them.
    end, left, gap = time.monotonic() + seconds, seconds, practical_gap(problem)
    while True:
        known = joined(bound(problem, gap=gap, time_limit=left, callback=lambda so_far: callback(joined(so_far))))
        left, gap = max(0.0, end - time.monotonic()), gap * _NARROWER
        if known.status != "converged" or gap < _FINEST_GAP or _is_enough(problem, known, acceptable):
            return known


def _is_enough(problem: Problem, result: Bound, acceptable: float | None) -> bool:
    if acceptable is not None and verdict(result, acceptable) == "undecided":
        return False
    return not upstreams(problem) or result.proved - result.attained <= _CHAIN_SHARE * result.proved

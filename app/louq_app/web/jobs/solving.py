"""The task behind the headline."""

import time

from louq_app.web.jobs.messages import Channel
from louq_core.bounds.bracket import Bound, narrowest
from louq_core.bounds.solve import bound, practical_gap
from louq_core.knowledge.chain import upstreams
from louq_core.knowledge.problem import Problem

# A chain's bracket is narrowed to this share of its bound, or to this gap.
_SHARE, _FINEST_GAP = 0.1, 1e-6


def solve(channel: Channel, problem: Problem, seconds: float, known: Bound | None = None) -> Bound:
    """Emits the bracket as it narrows. It is never wider than one that is `known`."""

    def joined(result: Bound) -> Bound:
        return result if known is None else narrowest(problem, known, result)

    def run(gap: float, limit: float) -> Bound:
        return joined(bound(problem, gap=gap, time_limit=limit, callback=lambda so_far: channel.emit(joined(so_far))))

    start, gap = time.monotonic(), practical_gap(problem)
    known = run(gap, seconds)
    # A chain's usual gap is wide, and would hide a small risk.
    while upstreams(problem) and known.status == "converged" and known.proved - known.attained > _SHARE * known.proved:
        if (gap := gap / 8) < _FINEST_GAP:
            break
        known = run(gap, max(0.0, start + seconds - time.monotonic()))
    return known

"""The task behind the headline."""

from louq_app.web.jobs.messages import Channel
from louq_core.analysis.deciding import deciding_bound
from louq_core.bounds.bracket import Bound
from louq_core.knowledge.problem import Problem


def solve(
    channel: Channel, problem: Problem, seconds: float, known: Bound | None = None, acceptable: float | None = None
) -> Bound:
    """Emits the bracket as it narrows. It is never wider than one that is `known`."""
    return deciding_bound(problem, acceptable, seconds, channel.emit, known)

"""The task behind the headline."""

from louq_app.web.jobs.messages import Channel
from louq_core.bounds.bracket import Bound, narrowest
from louq_core.bounds.solve import bound, practical_gap
from louq_core.knowledge.problem import Problem


def solve(channel: Channel, problem: Problem, seconds: float, known: Bound | None = None) -> Bound:
    """Emits the bracket as it narrows. It is never wider than one that is `known`."""

    def joined(result: Bound) -> Bound:
        return result if known is None else narrowest(problem, known, result)

    gap = practical_gap(problem)
    return joined(bound(problem, gap=gap, time_limit=seconds, callback=lambda so_far: channel.emit(joined(so_far))))

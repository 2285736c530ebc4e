"""The task behind the picture of a chain."""

from collections.abc import Sequence

from louq_app.web.jobs.messages import Channel
from louq_core.bounds.clock import Clock
from louq_core.bounds.response.public import LEAST_LEVEL, Response, ResponseSearch
from louq_core.errors import LouqError
from louq_core.knowledge.chain import upstreams
from louq_core.knowledge.problem import Problem

# A small picture needs few thresholds, and its mean only to this share of the mean's width.
_THRESHOLDS, _GAP = 28, 0.05
# Each is drawn after the first of these seconds, and again after the second, if it is unfinished.
_SECONDS = (2.0, 6.0)


def survey_links(channel: Channel, problems: Sequence[Problem]) -> None:
    """Emits a problem's position with its `Response`, again as that narrows; or with the error that it has instead."""
    searches: dict[int, ResponseSearch] = {}
    unfinished = dict(enumerate(problems))
    for seconds in _SECONDS:
        for position, problem in list(unfinished.items()):
            try:
                if position not in searches:
                    searches[position] = ResponseSearch(problem, _ends_of(problem), _GAP, _THRESHOLDS, seconds)
                clock: Clock[Response] = Clock(seconds, lambda _: channel.cancelled())
                found = searches[position].run(clock)
            except LouqError as error:
                channel.emit((position, error))
                del unfinished[position]
                continue
            if channel.cancelled():
                return
            channel.emit((position, found))
            if clock.status == "converged":
                del unfinished[position]


def _ends_of(problem: Problem) -> tuple[float, ...]:
    """Levels that find how far the response can go, for the range that it feeds. For a chain they are too dear."""
    return () if upstreams(problem) else (LEAST_LEVEL, 1 - LEAST_LEVEL)

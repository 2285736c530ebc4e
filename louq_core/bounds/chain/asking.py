"""Solving a link's own problem, and keeping the answers, so that a change downstream does not solve it again.

An answer depends on its question alone. So a bound is the same whether or not it was kept, and only comes sooner.
"""

import itertools
import math
import threading
from collections import OrderedDict
from collections.abc import Callable, Generator, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

import numpy as np

from louq_core.bounds.chain.pauses import Pausing, upstream_work
from louq_core.bounds.response.band import Band, Side
from louq_core.bounds.response.limits import Limits
from louq_core.bounds.response.means import MeanLimits
from louq_core.bounds.response.survey import Solver, Survey
from louq_core.bounds.service.free import free_axes
from louq_core.errors import LouqError
from louq_core.knowledge.chain import BrokenLink, upstreams, varies_independently
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.problem import Problem, moving_inputs
from louq_core.knowledge.service import Facts
from louq_core.knowledge.upstream import Upstream
from louq_core.tolerances import LEAST_GAP

T = TypeVar("T")

_MOST_KEPT = 50_000
# A solve may take so many steps for each power of ten in its gap.
_STEPS_FOR_EACH_DIGIT = 20
_ESCAPE_STEPS = 40

_kept: OrderedDict[Hashable, Any] = OrderedDict()
_lock = threading.Lock()


class Solvers(NamedTuple):
    """What takes any problem, a chained one too. The `mean` is given a survey, a gap, and a chain's finest gap."""

    bound: Solver
    mean: Callable[[Survey, float, float], MeanLimits]


class Asker:
    """Puts questions to the `upstream` problem of the input `name`, which is number `axis`."""

    def __init__(self, upstream: Upstream, solvers: Solvers, axis: int, name: str) -> None:
        self._upstream, self._solvers, self._axis, self._name = upstream, solvers, axis, name
        self.problem: Problem = upstream.problem
        self._survey = Survey(self.problem, solvers.bound)

    def check(self) -> Pausing[None]:
        """Raise `BrokenLink` if its data contradict its facts."""

        def checked() -> Generator[None, None, None]:
            check_consistent(self.problem)
            yield

        return self._answer("consistent", checked())

    def bracket(self, side: Side, threshold: float, gap: float) -> Pausing[tuple[float, float]]:
        """What is attained and what is proved of the probability at `threshold` or past it."""
        steps = _STEPS_FOR_EACH_DIGIT * math.ceil(-math.log10(gap))
        return self._answer((side, threshold, gap), self._probe(side, threshold, gap, steps, until_possible=False))

    def escape(self, side: Side, threshold: float) -> Pausing[tuple[float, float]]:
        """The same, but only until it is known whether that probability is 0."""
        return self._answer(
            (side, threshold), self._probe(side, threshold, LEAST_GAP, _ESCAPE_STEPS, until_possible=True)
        )

    def mean(self, gap: float) -> Pausing[Limits]:
        """Limits on the mean, to a `gap` that is a share of their width."""

        def limits() -> Generator[None, None, Limits]:
            search = self._solvers.mean(Survey(self.problem, self._solvers.bound), gap, gap)
            # A chain's steps depend on what was kept, so they are not counted.
            yield from itertools.islice(search.steps(), None if upstreams(self.problem) else math.ceil(1 / gap))
            return search.limits

        return self._answer(("mean", gap), limits())

    def _probe(
        self, side: Side, threshold: float, gap: float, steps: int, *, until_possible: bool
    ) -> Generator[None, None, tuple[float, float]]:
        survey = self._survey
        survey.band = Band()
        yield from survey.probe(side, threshold, gap, steps, lambda attained, _: until_possible and attained > 0)
        tail = survey.band.tail(side)
        return float(tail.attained_at(threshold)), float(tail.at_most(threshold))

    def _answer(self, question: Hashable, work: Generator[None, None, T]) -> Pausing[T]:
        key = (self._upstream.key, question)
        with _lock:
            if key in _kept:
                _kept.move_to_end(key)
                known: T = _kept[key]
                return known
        with self._blaming_the_link():
            answer = yield from upstream_work(work)
        with _lock:
            _kept[key] = answer
            if len(_kept) > _MOST_KEPT:
                _kept.popitem(last=False)
        return answer

    @contextmanager
    def _blaming_the_link(self) -> Iterator[None]:
        """The error's rows and remedies are the upstream problem's, and must not be taken for this one's."""
        try:
            yield
        except LouqError as cause:
            study = f"“{self._upstream.title}”, which" if self._upstream.title else "the study that"
            raise BrokenLink(f"In {study} {self._name} comes from: {cause}", axis=self._axis, cause=cause) from cause


def mean_adds_to_band(problem: Problem) -> bool:
    """Whether the limits on a response's mean can rule out a distribution that lies in its band.

    They cannot if each edge of the band is one scenario's distribution. That is so if all inputs are bare; or if they
    are independent, and each is known in full or has the same worst case at every threshold.
    """
    if problem.mean_at_least is not None or problem.mean_at_most is not None:
        return True
    if not problem.has_service:
        return False
    moves, (least, greatest) = moving_inputs(problem), problem.slope_limits.T
    if moves.sum() > 1 and not varies_independently(problem):
        return True
    links, is_monotone = upstreams(problem), (least >= 0) | (greatest <= 0)
    if problem.model is not None and problem.model.on_difference:
        is_monotone[:] = False
    for axis in np.intersect1d(np.concatenate(free_axes(problem)), np.flatnonzero(moves)).astype(int).tolist():
        if isinstance(problem.service[axis], Facts) or not is_monotone[axis]:
            return True
        if axis in links and not links[axis].is_muted and mean_adds_to_band(links[axis].problem):
            return True
    return False

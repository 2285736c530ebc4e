"""What each fact buys: the bound as the facts come in one by one, and the bound with one fact switched over."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Literal

from louq_core.analysis.budget import with_earlier_proof
from louq_core.analysis.parameters import limits_difference
from louq_core.bounds.bracket import Bound, check_order
from louq_core.bounds.clock import Clock
from louq_core.bounds.solve import practical_gap, solve
from louq_core.errors import LouqError
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import probability_slack
from louq_core.study import facts

_SECONDS = 2.0
# These bounds are shown to four decimals.
_FINEST_GAP = 1e-5

Kind = Literal["so_far", "switched"]


@dataclass(frozen=True)
class Worth:
    """The bound with the facts `so_far`, this one the last; or with this fact `switched` and all others as they are.

    `result` is an error where those facts have no bound, as when they contradict each other.
    """

    fact: str
    kind: Kind
    result: Bound | LouqError


def in_order(stated: Problem, names: Iterable[str]) -> list[str]:
    """Facts in the order in which they come in.

    Until a mean or a service condition says how rare failing settings are, the bound stays at 1. So a model,
    directions and limits come after those, where their steps can be seen. Slopes of the difference from a model, and
    the data that they carry, say nothing before that model.
    """
    late = {facts.MODEL: 1, facts.DIRECTIONS: 3, facts.LIMITS: 4, facts.LOG: 5}
    if limits_difference(stated):
        late |= {facts.DATA: 2, facts.SLOPES: 2}
    return sorted(names, key=lambda name: late.get(name, 0))


def steps_of(stated: Problem, off: Collection[str]) -> list[str]:
    """The facts that the proved bound rests on, in order. A log is never one of them."""
    return [fact for fact in in_order(stated, facts.facts_in(stated)) if fact not in off and fact != facts.LOG]


def worths(
    stated: Problem, off: Collection[str], whole: Bound | None, cancelled: Callable[[], bool] = lambda: False
) -> Iterator[Worth]:
    """Each step but the last, then each fact switched.

    The last step is `whole`, the bound of `stated` less the facts that are `off`; None if it has none. It is not
    solved again, so that one problem never has two numbers.

    Raises:
        BrokenProof: Fewer facts gave a bound that a scenario of more facts exceeds.
    """
    steps, off = steps_of(stated, off), frozenset(off)

    @cache
    def bound_without(names: frozenset[str]) -> Bound | LouqError:
        problem = facts.without(stated, names | {facts.LOG})
        try:
            check_consistent(problem)
            result = solve(problem, max(practical_gap(problem), _FINEST_GAP), Clock(_SECONDS, lambda _: cancelled()))
        except LouqError as error:
            return error
        if whole is not None and names >= off:
            check_order(whole.attained, result.proved, probability_slack(stated))
        return result

    # A proof from some of a problem's facts holds for the problem.
    proofs: dict[frozenset[str], float] = {}

    def best_without(names: frozenset[str]) -> Bound | LouqError:
        result = bound_without(names)
        if isinstance(result, Bound):
            earlier = min((proved for left_out, proved in proofs.items() if left_out >= names), default=1.0)
            result = with_earlier_proof(stated, result, earlier)
            proofs[names] = result.proved
        return result

    for count, fact in enumerate(steps[:-1], 1):
        yield Worth(fact, "so_far", best_without(off.union(steps[count:])))
    for fact in facts.facts_in(stated):
        if fact != facts.LOG:
            yield Worth(fact, "switched", best_without(off ^ {fact}))


def no_lower_than(weaker: Bound, whole: Bound | None) -> float:
    """The bound to show for fewer facts than `whole` has.

    Each bracket stops within its own gap, so the weaker may end a little lower, and a fact would seem to do harm.
    Raising a bound keeps it valid. `worths` has checked that the two brackets agree.
    """
    return weaker.proved if whole is None else max(weaker.proved, whole.proved)

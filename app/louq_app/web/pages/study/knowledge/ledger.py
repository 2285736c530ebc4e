"""The bounds beside the list of facts. They follow the study, and never outlast it."""

from collections.abc import Callable
from typing import NamedTuple

from louq_app.web.jobs import knowing
from louq_app.web.pages.view import View
from louq_app.web.state.study import Solved
from louq_app.web.visit import Visit
from louq_core.bounds.bracket import Bound
from louq_core.errors import CorrelationClash, InconsistentData, LouqError, UnreachableMean
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.service_clash import ServiceClash
from louq_core.rounding import probability_up
from louq_core.study.worth import Kind, Worth, no_lower_than, steps_of


class Figure(NamedTuple):
    """A bound as it is shown. With no `value`, the `text` says why. It `is_open` if more time might lower it."""

    text: str
    value: float | None = None
    is_open: bool = False
    reason: str = ""


WAITING = Figure("…")


class Ledger(View):
    """Has no panel of its own: `on_change` hears of each new figure."""

    def __init__(self, visit: Visit, on_change: Callable[[], None]) -> None:
        super().__init__(visit)
        self._store, self._on_change, self.work = visit.study, on_change, self.slot()
        self._problem: Problem | None = None
        self._found: dict[tuple[str, Kind], Bound | LouqError] = {}

    def follow(self) -> None:
        self.watch(self._store, "value solved moving", self._check)

    def _check(self) -> None:
        study, solved = self._store.value, self._store.current
        is_wanted = solved is not None and not self._store.moving and not _has_crashed(solved)
        if not is_wanted or study.problem is not self._problem:
            self._problem, self._found = None, {}
            self.work.clear()
        if solved and is_wanted and self._problem is None:
            self._problem = study.problem
            self.work.run(
                "Weighing each fact",
                knowing.weigh_facts,
                study.stated_problem,
                study.off,
                solved.bound,
                items=self._take,
                done=lambda _: self._on_change(),
                failed=lambda _: self._withdraw(),
            )
        self._on_change()

    def _take(self, worths: list[Worth]) -> None:
        self._found |= {(worth.fact, worth.kind): worth.result for worth in worths}
        self._on_change()

    def _withdraw(self) -> None:
        self._found = {}
        self._on_change()

    def steps(self) -> dict[str, Figure]:
        """The bound as each fact that is switched on comes in. The last is the headline's."""
        study, solved = self._store.value, self._store.current
        names = steps_of(study.stated_problem, study.off)
        figures = {fact: self._figure(fact, "so_far") for fact in names}
        if names and solved and solved.bound:
            figures[names[-1]] = _proved(solved.bound.proved, not solved.final or solved.bound.status != "converged")
        elif names and solved and isinstance(solved.error, LouqError):
            figures[names[-1]] = _refused(solved.error)
        return figures

    def switched(self, fact: str) -> Figure:
        return self._figure(fact, "switched")

    def clashes(self, fact: str) -> bool:
        """Whether the study has no bound, and would have one without `fact`."""
        solved = self._store.current
        if solved is None or solved.bound or fact in self._store.value.off:
            return False
        return self.switched(fact).value is not None

    def _figure(self, fact: str, kind: Kind) -> Figure:
        solved = self._store.current
        if solved is not None and _has_crashed(solved):
            return Figure("–")
        if solved is None or solved.problem is not self._problem:
            return WAITING
        if (result := self._found.get((fact, kind))) is None:
            return WAITING if self.work.running else Figure("–")
        if isinstance(result, LouqError):
            return _refused(result)
        is_weaker = fact not in self._store.value.off
        value = no_lower_than(result, solved.bound) if is_weaker else result.proved
        return _proved(value, result.status != "converged")


def _has_crashed(solved: Solved) -> bool:
    return solved.error is not None and not isinstance(solved.error, LouqError)


def _proved(value: float, is_open: bool) -> Figure:
    return Figure(probability_up(value), value, is_open)


def _refused(error: LouqError) -> Figure:
    is_clash = isinstance(error, InconsistentData | UnreachableMean | ServiceClash | CorrelationClash)
    return Figure("clash" if is_clash else "none", reason=str(error))

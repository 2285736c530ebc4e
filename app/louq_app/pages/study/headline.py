"""The study's number, sentence and verdict, or its contradiction and the remedies."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

from louq_app import words
from louq_app.markup import part
from louq_app.pages.view import View
from louq_app.state.remedies import culprit, mends
from louq_app.state.study import with_parameter
from louq_app.visit import Visit
from louq_app.widgets.components import Html
from louq_core.analysis.sensitivity import Parameter
from louq_core.analysis.verdict import verdict
from louq_core.bounds.clock import TIME_LIMIT
from louq_core.errors import InconsistentData, UnreachableMean
from louq_core.rounding import probability_down, probability_up

_LONGER = 4 * TIME_LIMIT


class Headline(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._store = visit.study
        self._actions: dict[str, Callable[[], None]] = {}
        self._shown: dict[str, Any] = {"number": "…", "claim": "Solving"}
        self.panel = Html(on_action=self.guard(self._act), css_classes=["card"])
        self._store.wake()
        self.watch(self._store, "value solved", self._show)
        self.watch(self._store.slot, "status", self._show, now=False)

    def _act(self, _: str, number: str, __: Any) -> None:
        for action in list(self._actions.values())[int(number) :][:1]:
            action()

    def _mend(self, changes: dict[Parameter, float]) -> None:
        self._store.change(
            reduce(lambda study, change: with_parameter(study, *change), changes.items(), self._store.value)
        )

    def _show(self) -> None:
        store, study = self._store, self._store.value
        # While a slider moves, the last result is shown, dimmed, with the sentence that belongs to it.
        solved, self._actions = store.solved, {}
        if solved and solved.error:
            self._shown = {"number": "—", "claim": str(solved.error), "fault": True}
            self._actions = {
                label: partial(self._mend, changes) for label, changes in mends(solved.problem, solved.error).items()
            }
            if solved is store.current and (row := culprit(solved.error)) is not None:
                switched = study.with_row_used(int(study.used_rows[row]), False)
                self._actions = {
                    f"Switch off {solved.problem.ids[row]}": partial(store.change, switched),
                    **self._actions,
                }
            if not isinstance(solved.error, InconsistentData | UnreachableMean):
                self._actions = {"Try again": partial(store.solve, TIME_LIMIT)}
        elif solved and (result := solved.bound):
            detail = words.bracket(study, result)
            if not solved.final:
                detail = (
                    f"{store.slot.status}: from {probability_down(result.attained, 6)} (attained) to"
                    f" {probability_up(result.proved, 6)} (proved)."
                )
                self._actions = {"Cancel": store.slot.cancel}
            elif result.status != "converged":
                self._actions = {f"Run for {_LONGER / 60:g} minutes": partial(store.solve, _LONGER)}
            elif solved.least is not None:
                detail += f" At best the risk is {probability_down(solved.least)}."
            if (used := len(solved.problem.values)) < len(study.table.rows) and solved is store.current:
                detail += f" {used:,} of {len(study.table.rows):,} rows are used."
            self._shown = {
                "number": probability_up(result.proved),
                "claim": words.claim(solved.problem, study.output, result),
                "details": [detail],
            }
            if (acceptable := study.question.acceptable) is not None:
                kind = verdict(result, acceptable)
                self._shown["verdict"] = (kind, words.VERDICTS[kind], words.verdict_reason(result, acceptable))
        if not store.current:
            self._actions = {}
        waiting = {"details": [store.slot.status]} if not store.current and "queue" in store.slot.status else {}
        self.panel.html = part("hero", **self._shown | waiting, remedies=list(self._actions), old=not store.current)

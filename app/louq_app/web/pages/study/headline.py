"""The study's number, sentence and verdict, or its contradiction and the remedies."""

from collections.abc import Callable
from functools import partial
from typing import Any

from louq_app.present import words
from louq_app.present.markup import part
from louq_app.present.words import chain as chain_words
from louq_app.web.jobs.messages import Crashed
from louq_app.web.jobs.slot import Phase
from louq_app.web.pages.study.knowledge.view import ASIDES
from louq_app.web.pages.study.knowledge.view import KEY as FACTS_TAB
from louq_app.web.pages.view import View
from louq_app.web.state.remedies import Contradiction, mended_studies
from louq_app.web.state.study import Solved
from louq_app.web.state.study_link import warning_on_opening
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_core.analysis.verdict import is_proved_unsafe
from louq_core.bounds.bracket import Bound
from louq_core.bounds.clock import TIME_LIMIT
from louq_core.knowledge.chain import BrokenLink
from louq_core.rounding import probability_down, probability_up
from louq_core.study.cautions import study_cautions
from louq_core.study.chain import outside_warnings
from louq_core.study.cut_off import offers
from louq_core.study.facts import facts_in
from louq_core.study.fitted import with_changes_fitted
from louq_core.study.notes import Note, NoteKind
from louq_core.study.study import Study

_LONGER = 4 * TIME_LIMIT
# These only inform, and share one quiet line. The other cautions stand out.
_QUIET = (NoteKind.ROWS_WITHOUT_NUMBER, NoteKind.ROW_EXCLUDED, NoteKind.ROWS_FILTERED, NoteKind.ASSUMPTIONS_FITTED)


class Headline(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._store = visit.study
        self._actions: dict[str, Callable[[], None]] = {}
        self._cautioned: Study | None = None
        self._cautions: list[Note] = []
        self.panel = Html(on_action=self.guard(self._act), css_classes=["card"])
        self._store.wake()
        self.watch(self._store, "value solved opened", self._show)
        self.watch(self._store.slot, "phase status", self._show, now=False)
        self.watch(visit, "places", self._show, now=False)

    def _act(self, _: str, number: str, __: Any) -> None:
        actions = list(self._actions.values())
        if int(number) < len(actions):  # the button may have gone while the click was on its way
            actions[int(number)]()

    def _show(self) -> None:
        store, solved = self._store, self._store.solved
        shown: dict[str, Any] = {"number": "…", "claim": "Solving"}
        if solved and solved.bound:
            shown = self._described(solved, solved.bound)
        elif solved:
            shown = {"number": "—", "claim": str(solved.error), "fault": True}
        # While a slider moves the last result stays, dimmed, and with nothing to press.
        self._actions = self._offered(store.current) if store.current else {}
        if lacks := store.not_received:
            shown["warnings"] = [warning_on_opening(lacks), *shown.get("warnings", [])]
            self._actions["Go on with this study"] = partial(setattr, store, "opened", None)
        if store.path:
            shown["warnings"] = [chain_words.inside(store.whole, store.path), *shown.get("warnings", [])]
            self._actions = {"Back to the whole chain": partial(store.open_link, ()), **self._actions}
        if not store.current and store.slot.phase is Phase.QUEUED:
            shown["details"] = [store.slot.status]
        self.panel.html = part("hero", **shown, remedies=list(self._actions), old=not store.current)

    def _described(self, solved: Solved, result: Bound) -> dict[str, Any]:
        study, used = self._store.value, len(solved.problem.values)
        widenings = offers(study, result) if self._store.current else []
        detail = words.bracket(study, result)
        if not solved.final:
            ends = f"{probability_down(result.attained, 6)} (attained) to {probability_up(result.proved, 6)} (proved)"
            detail = f"{self._store.slot.status}: from {ends}."
        if used < len(study.table.rows) and self._store.current:
            detail += f" {used:,} of {len(study.table.rows):,} rows are used."
        if off := [name for name in facts_in(study.stated_problem) if name in study.off]:
            detail += f" Switched off: {words.joined([words.fact_label(study, name) for name in off])}."
        if self._store.current and self._cautioned is not study:  # a dimmed result keeps the cautions that it had
            self._cautioned, self._cautions = study, study_cautions(study)
        if independence := words.independence(study):
            detail += f" {independence}"
        quiet = " ".join(note.message for note in self._cautions if note.kind in _QUIET)
        grave = " ".join(note.message for note in self._cautions if note.kind not in _QUIET)
        warnings = [grave, *self._store.warnings, *(offer.note.message for offer in widenings)]
        if self._store.current:
            warnings += [note.message for note in outside_warnings(study, result)]
        return {
            "number": probability_up(result.proved),
            "claim": words.claim(solved.problem, study.output, result, study.question.acceptable),
            "details": [f"{detail} {quiet}".rstrip()],
            "verdict": words.judgement(result, study.question.acceptable),
            "sampled": words.sampled(result),
            "warnings": [warning for warning in warnings if warning],
        }

    def _offered(self, solved: Solved) -> dict[str, Callable[[], None]]:
        store, study = self._store, self._store.value
        if solved.bound:
            return self._ways_on(solved, solved.bound)
        if isinstance(solved.error, Crashed):
            return {}  # another run might stop before it met the bug, and show its number
        if isinstance(solved.error, BrokenLink):
            return {"Open that study": partial(store.open_link, (*store.path, solved.error.axis))}
        if not isinstance(solved.error, Contradiction):
            return {"Try again": partial(store.solve, TIME_LIMIT)} | self._way_to_the_facts("Check what we know")
        mended = mended_studies(study, solved.error)
        return {label: partial(store.change, with_changes_fitted(study, after)) for label, after in mended.items()}

    def _ways_on(self, solved: Solved, result: Bound) -> dict[str, Callable[[], None]]:
        store, study = self._store, self._store.value
        actions: dict[str, Callable[[], None]] = {}
        if not solved.final:
            actions["Cancel"] = store.slot.cancel
        elif result.status != "converged":
            actions[f"Run for {_LONGER / 60:g} minutes"] = partial(store.solve, _LONGER)
        for offer in offers(study, result):
            if offer.range:
                wider = study.with_input(offer.axis, range=offer.range)
                actions[f"Widen the range of {study.inputs[offer.axis].short_name}"] = partial(store.change, wider)
        acceptable = study.question.acceptable
        is_settled = result.attained == 0 or (acceptable is not None and is_proved_unsafe(result, acceptable))
        if solved.problem.mean is None and not solved.problem.has_service and not is_settled:
            actions |= self._way_to_the_facts("State what you know")
        return actions

    def _way_to_the_facts(self, label: str) -> dict[str, Callable[[], None]]:
        visit = self.visit
        if visit.page == "study" and visit.place("study").get("tab") in (FACTS_TAB, *ASIDES):
            return {}
        return {label: partial(visit.go, "study", tab=FACTS_TAB)}

"""The batch as a table to edit, beside its curve and that of a space-filling design."""

from collections.abc import Callable, Sequence
from typing import Any

from louq_app.present import words
from louq_app.present.markup import part
from louq_app.present.plots import charts
from louq_app.present.tables import proposal_sheet
from louq_app.present.words.shots import SET_ASIDE, log_split, open_bracket, sooner_by_spreading
from louq_app.web import links
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import Frame, row, stack
from louq_app.web.widgets.table import Control, TableView
from louq_core.analysis.planning.split import aims_at_log, needs_split
from louq_core.arrays import Floats
from louq_core.study.cells import as_text


class Proposals(View):
    def __init__(self, visit: Visit, examine: Callable[[Floats], None]) -> None:
        super().__init__(visit)
        self._batch, self._examine = visit.batch, examine
        self._count = self.entry("Shots", "5", style="inline")
        self._buttons = self.buttons({"Propose": self.propose, "Accept all": self._accept_all}, "Propose")
        self._table, self._story = TableView("Proposed shots", visit.download, self.guard(self._act)), Html()
        self._frame = Frame("If as predicted", height="rest", style="third")
        self._log_note, self._split = Html(), self.buttons({SET_ASIDE: self._batch.split_log})
        left = stack(
            row(self._count, self._buttons, self.activity(self._batch.slot), style="middle"),
            self._table.panel,
            self._story,
            self._log_note,
            self._split,
            style="card tight wider alone-when-narrow",
        )
        self.panel = row(left, self._frame.panel, style="top")
        self.watch(self._batch, "plan outlook", self._show)
        self.watch(self._batch, "plan", self._chart)
        self.watch(visit.study, "value", self._show, now=False)

    def propose(self) -> None:
        self._batch.propose(links.whole(self._count.value, "The number of shots"))

    def _show(self) -> None:
        study, batch = self.visit.study.value, self._batch

        def decorate(n: int, cells: Sequence[Any]) -> tuple[list[Any], str]:
            settings = [
                Control("text", f"edit:{n},{k}", as_text(float(value)), f"{study.inputs[k].name} of proposal {n + 1}")
                for k, value in enumerate(batch.shots[n].x)
            ]
            actions = [
                Control("button", f"{name.lower()}:{n}", name, f"{name} proposal {n + 1}")
                for name in ("Examine", "Accept", "Reject")
            ]
            number, *_, predicted, bound_if_predicted = cells
            return [number, *settings, predicted, bound_if_predicted, actions], ""

        self._table.show(proposal_sheet(study, batch.shots), decorate, after=[""])
        self._table.panel.visible = bool(batch.shots)
        self._buttons.enable({"Accept all": batch.shots})
        caution = words.PREDICTION_IS_NO_GUARANTEE if batch.shots else ""
        self._story.html = part("text", [self._summary()]) + part("text", [caution], "muted")
        split = log_split(study)
        self._log_note.param.update(html=part("text", [split], "callout"), visible=split is not None)
        self._split.visible = needs_split(study.problem)

    def _summary(self) -> str:
        study, batch = self.visit.study.value, self._batch
        sentences = [batch.plan.note if batch.plan else "Propose a batch, or add candidates from the map."]
        if batch.plan:
            sentences.append(open_bracket(batch.plan))
        if batch.plan and batch.outlook and study.question.acceptable is not None:
            sentences.append(words.outlook(study, batch.outlook, study.question.acceptable))
            sentences.append(sooner_by_spreading(batch.plan, batch.outlook, study.question.acceptable))
        if pending := len(study.rig.pending):
            sentences.append(f"Plans count on the predicted outcomes of {words.counted(pending, 'pending shot')}.")
        return " ".join(filter(None, sentences))

    def _chart(self) -> None:
        plan = self._batch.plan
        self._frame.panel.visible = bool(plan and plan.space_filling) and not self._aims_at_log()
        if plan and self._frame.panel.visible:
            self._frame.show(charts.batch(self.look, plan, self.visit.study.value.question.acceptable))

    def _aims_at_log(self) -> bool:
        """Then the proved bound is beside the point, and its curve is flat."""
        problem = self.visit.study.value.problem
        return aims_at_log(problem) and problem.mean is None

    def _act(self, name: str, argument: str, typed: Any) -> None:
        index, *axis = map(int, argument.split(","))
        if index >= len(self._batch.shots):
            return
        if name == "edit":
            self._batch.edit(index, axis[0], links.number(typed))
        elif name == "examine":
            self._examine(self._batch.shots[index].x)
        elif name == "accept":
            self._accept([index])
        else:
            self._batch.reject(index)

    def _accept_all(self) -> None:
        self._accept(list(range(len(self._batch.shots))))

    def _accept(self, indices: list[int]) -> None:
        self._batch.accept(indices)
        pending = words.counted(len(self.visit.study.value.rig.pending), "shot")
        self.visit.notify(f"{pending} now pending. The run sheet is under Record results.")

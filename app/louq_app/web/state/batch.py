"""The proposals on the table, which the user may accept, edit or reject."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import param

from louq_app.web.jobs import planning
from louq_app.web.jobs.slot import Slot
from louq_app.web.state.study import StudyStore
from louq_core.analysis.planning.batch import Plan, Proposal, check_shot_count
from louq_core.analysis.planning.outlook import Outlook
from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.study.log import ServiceLog
from louq_core.study.seen import with_split_of
from louq_core.study.shots import accepted, check_settable, with_log_split
from louq_core.study.study import Study


class BatchStore(param.Parameterized):
    """Every edit works out the predictions afresh."""

    plan: param.Parameter[Plan | None] = param.Parameter(None)
    outlook: param.Parameter[Outlook | None] = param.Parameter(None)

    def __init__(self, studies: StudyStore, slot: Slot, scheduler: str | None) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.slot, self._studies, self._scheduler = slot, studies, scheduler
        self.asked = False
        self._study: Study | None = None
        self._splits: list[ServiceLog] = []
        self._checked_log: ServiceLog | None = None
        studies.param.watch(self._study_changed, "value")
        studies.param.watch(self._keep_splits, "value")
        self._keep_splits()

    @property
    def shots(self) -> tuple[Proposal, ...]:
        return self.plan.shots if self.plan else ()

    def propose(self, count: int) -> None:
        check_shot_count(count)
        self.asked = True
        self._run(None, planning.propose_batch, count, self._scheduler)

    def split_log(self) -> None:
        """Save the split in the study before anything that is drawn from the log is shown."""
        self.asked = False
        self._studies.change(with_log_split(self._studies.value))

    def with_seen_records(self, study: Study) -> Study:
        """`study` with no record counted that the planner has seen in this visit, in whichever log."""
        log, names = study.log, [part.name for part in study.inputs]
        if log is None:
            return study
        for earlier in self._splits:
            log = with_split_of(earlier, log, names)
        return study if log is study.log else replace(study, log=log)

    def _keep_splits(self, *_: Any) -> None:
        """What has been seen cannot be unseen. So undoing, or opening an older copy, does not take a split back."""
        study = self._studies.value
        if study.log is None or study.log is self._checked_log:
            return
        study = self.with_seen_records(study)
        self._checked_log = log = study.log
        if log is not None and log.planned_from:
            self._splits = [*(earlier for earlier in self._splits if earlier.table != log.table), log]
        if study is not self._studies.value:
            self._studies.value = study  # no step to undo

    def add(self, x: Floats) -> None:
        self._check(x, len(self.shots))
        self._revise([*self.shots, Proposal(x, np.nan, np.nan)])

    def edit(self, index: int, axis: int, value: float) -> None:
        x = self.shots[index].x.copy()
        x[axis] = value
        self._check(x, index)
        self._revise([*self.shots[:index], Proposal(x, np.nan, np.nan), *self.shots[index + 1 :]])

    def reject(self, index: int) -> None:
        self._revise([*self.shots[:index], *self.shots[index + 1 :]])

    def accept(self, indices: list[int]) -> None:
        chosen = [shot for n, shot in enumerate(self.shots) if n in indices]
        rest = [shot for n, shot in enumerate(self.shots) if n not in indices]
        predictions = [(shot.x, None if np.isnan(shot.predicted) else shot.predicted) for shot in chosen]
        self._studies.change(accepted(self._studies.value, predictions))
        self._revise(rest)

    def _check(self, x: Floats, index: int) -> None:
        check_settable(self._studies.value, x)
        if any(np.array_equal(x, shot.x) for n, shot in enumerate(self.shots) if n != index):
            raise BadInput("That setting is in the batch already.")

    def _revise(self, shots: list[Proposal]) -> None:
        if not shots:
            self._clear()
            return
        self._run(_without_bounds(shots), planning.replay_batch, [shot.x for shot in shots])

    def _run(self, meanwhile: Plan | None, task: Callable[..., Outlook | None], *arguments: Any) -> None:
        def grown(plans: list[Plan]) -> None:
            self.plan = plans[-1]

        def done(outlook: Outlook | None) -> None:
            self.outlook = outlook

        def crashed(_: object) -> None:
            self.plan = meanwhile

        self._study = self._studies.value
        self.param.update(plan=meanwhile, outlook=None)
        self.slot.run("Planning", task, self._study, *arguments, items=grown, done=done, crashed=crashed)

    def _study_changed(self, *_: Any) -> None:
        if self._study is not None and self._studies.value is not self._study:
            self._clear()

    def _clear(self) -> None:
        self._study = None
        self.slot.clear()
        self.param.update(plan=None, outlook=None)


def _without_bounds(shots: list[Proposal]) -> Plan:
    """Until the new predictions arrive, none of the old ones may look current."""
    return Plan(np.nan, tuple(replace(shot, bound_if_predicted=np.nan) for shot in shots), "")

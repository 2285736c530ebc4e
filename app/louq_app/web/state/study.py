"""The study's store: the study with its history, and its bound, which follows every change."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import param

from louq_app.web.jobs import solving
from louq_app.web.jobs.messages import Crashed
from louq_app.web.jobs.slot import Slot
from louq_app.web.state.history import History
from louq_app.web.state.study_link import (
    WHOLE_STUDY,
    LinkValues,
    changes_from,
    has_same_data,
    left_out,
)
from louq_core.bounds.bracket import Bound
from louq_core.bounds.clock import TIME_LIMIT
from louq_core.errors import LouqError
from louq_core.files.study_file import example, examples, parse_study
from louq_core.files.study_writer import study_bytes
from louq_core.knowledge.problem import Problem
from louq_core.study.chain import study_at, with_link_changed
from louq_core.study.study import Study

# A study of up to so many rows first gets so many seconds in the quick pool.
_QUICK_SECONDS, _QUICK_ROWS = 0.25, 2000


@dataclass(frozen=True, eq=False)
class Solved:
    """What is known of `problem`: a `bound`, or an `error`. Until it is `final` the bracket is narrowing."""

    problem: Problem
    bound: Bound | None = None
    error: LouqError | Crashed | None = None
    final: bool = True


@dataclass(frozen=True)
class _Outing:
    """A link at `path` is open. It was opened in this `chain`, which had this `past` to undo."""

    path: tuple[int, ...]
    chain: Study
    past: list[Study]


class StudyStore(History[Study]):
    """Nothing is solved until `wake`, so that a visitor who stays on Explore costs no worker.

    While a link of a chain is open, `value` is that link's study, and `whole` is the chain with its edits.
    """

    solved: param.Parameter[Solved | None] = param.Parameter(None)
    # The study that a link opened, and what that link says it could not carry.
    opened: param.Parameter[tuple[Study, list[str]] | None] = param.Parameter(None)

    def __init__(self, study: Study, slot: Slot) -> None:
        super().__init__(study)
        self.slot, self._served = slot, study
        self._awake = self._hurrying = False
        self._outing: _Outing | None = None
        self._whole = (study, study)
        # The user's own last study, which stays at hand while they look at an example.
        self.own: Study | None = None
        self._warned: tuple[Study, list[str]] = (study, [])
        self.param.watch(self._note_own, "value")
        self.param.watch(self._follow, "value")
        self._note_own()

    def _note_own(self, *_: Any) -> None:
        if self.moving and self._outing:
            return
        name, whole = self.example_name, self.whole
        if name is None or _has_own_parts(whole, example(name)):
            self.own = whole

    @property
    def path(self) -> tuple[int, ...]:
        """Where the study that is open lies in its chain; empty for the chain's last study, and with no chain."""
        return self._outing.path if self._outing else ()

    @property
    def whole(self) -> Study:
        return self._whole_with(self.value)

    def _whole_with(self, study: Study) -> Study:
        if self._outing is None:
            return study
        if self._whole[0] is not study:
            chain = self._outing.chain
            self._whole = (study, with_link_changed(chain, study_at(chain, self._outing.path), study))
        return self._whole[1]

    def change(self, value: Study, *, final: bool = True) -> None:
        if final:
            self._whole_with(value)  # an edit that would make the chain too long is refused here
        super().change(value, final=final)

    def open_link(self, path: tuple[int, ...]) -> None:
        """Work on the study at `path`, or with none on the whole chain. There, a link's edits are one step to undo."""
        if path == self.path:
            return
        whole, past = self.whole, self._start_afresh()
        if self._outing:
            past = self._outing.past + ([] if whole == self._outing.chain else [self._outing.chain])
        study = study_at(whole, path)
        self._outing, self._whole = _Outing(path, whole, past) if path else None, (study, whole)
        if not path:
            self._past.extend(past)
        self.param.update(value=study, moving=False)

    @property
    def current(self) -> Solved | None:
        """The result, unless it belongs to an earlier study."""
        return self.solved if self.solved and self.solved.problem is self.value.problem else None

    def warn_of_mean(self, warnings: list[str]) -> None:
        """Keep a link's `warnings` for as long as the study has its present data and limits on the mean."""
        self._warned = (self.value, warnings)

    @property
    def warnings(self) -> list[str]:
        warned, warnings = self._warned
        then, now = ((study.question.mean_at_least, study.question.mean_at_most) for study in (warned, self.value))
        return warnings if warnings and then == now and warned.table.columns == self.value.table.columns else []

    def wake(self) -> None:
        if not self._awake:
            self._awake = True
            self._follow()

    def _follow(self, *_: Any) -> None:
        # A quick solve is left to finish, or a slider that keeps moving would never see a number.
        if not self._awake or self._hurrying:
            return
        if len(self.value.problem.values) > _QUICK_ROWS:
            self.solve(TIME_LIMIT)
        else:
            self._solve_quickly(self.value.problem)

    def _solve_quickly(self, problem: Problem) -> None:
        def show(solved: Solved) -> None:
            self._hurrying = False
            self.solved = solved
            if not self.current:
                self._follow()
            elif not solved.final:
                self.solve(TIME_LIMIT)

        def done(found: Bound) -> None:
            show(Solved(problem, found, final=found.status != "time_limit"))

        def failed(error: LouqError | Crashed) -> None:
            show(Solved(problem, error=error))

        self._hurrying = True
        arguments = problem, _QUICK_SECONDS, None, self.value.question.acceptable
        self.slot.run("Solving", solving.solve, *arguments, done=done, failed=failed, crashed=failed, quick=True)

    def solve(self, seconds: float) -> None:
        """Narrow the bracket for up to so long. A bracket that is known already only gets narrower."""
        problem = self.value.problem
        known = self.current.bound if self.current else None

        def narrowed(brackets: list[Bound]) -> None:
            self.solved = Solved(problem, brackets[-1], final=False)

        def done(found: Bound) -> None:
            self.solved = Solved(problem, found)

        def failed(error: LouqError) -> None:
            if known:
                self.solved = Solved(problem, replace(known, status="cancelled"))
            else:
                self.solved = Solved(problem, error=error)

        def crashed(crash: Crashed) -> None:
            # The known bracket goes too: its proof may be the broken one.
            self.solved = Solved(problem, error=crash)

        self._hurrying = False
        self.slot.run(
            "Narrowing the bracket",
            solving.solve,
            problem,
            seconds,
            known,
            self.value.question.acceptable,
            items=narrowed,
            done=done,
            failed=failed,
            crashed=crashed,
        )

    @property
    def example_name(self) -> str | None:
        """The bundled example whose data the study holds. Where several do, the title tells them apart."""
        study = self.whole
        names = [name for name in examples() if has_same_data(example(name), study)]
        return min(names, key=lambda name: example(name).title != study.title, default=None)

    @property
    def not_received(self) -> list[str]:
        """What the link that opened this study could not carry. It is forgotten once such a part is supplied."""
        if self.opened is None:
            return []
        linked, lacks = self.opened
        supplied = left_out(linked, self.whole)
        return [] if WHOLE_STUDY in supplied else [name for name in lacks if name not in supplied]

    def _linked(self) -> tuple[str | None, Study]:
        """The study that a link starts from, and its name. A link with no name opens the server's own."""
        name, served = self.example_name, self._served
        if name is None or (name == "sphir" and served == example(name)):
            return None, served
        if served != example(name) and served.title == self.whole.title and has_same_data(served, self.whole):
            return None, served
        return name, example(name)

    def not_linked(self) -> list[str]:
        """The parts of the study that its link cannot carry."""
        return left_out(self._linked()[1], self.whole)

    def link_values(self) -> LinkValues:
        """A link can name an example and the assumptions changed in it. It never carries a user's data, and says so."""
        name, original = self._linked()
        lacks = sorted({*self.not_linked(), *self.not_received})
        changes = changes_from(original, self.whole) if has_same_data(original, self.whole) else {}
        return {"study": name, **changes, "lacks": ",".join(lacks) or None}


def _has_own_parts(study: Study, original: Study) -> bool:
    return (study.plan, study.log) != (original.plan, original.log) or "chain" in left_out(original, study)


def kept_bytes(studies: Sequence[Study]) -> bytes:
    """Several studies as one text. A study file never holds a zero byte."""
    return b"\0".join(map(study_bytes, studies))


def kept_studies(content: bytes) -> list[Study]:
    return [parse_study(part, None)[0] for part in content.split(b"\0")]

"""The study's store: the study with its history, and its bound, which follows every change."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import param

from louq_app.web import links
from louq_app.web.jobs import solving
from louq_app.web.jobs.messages import Crashed
from louq_app.web.jobs.slot import Slot
from louq_app.web.state.history import History
from louq_core.analysis.sensitivity import Parameter
from louq_core.bounds.bracket import Bound
from louq_core.bounds.clock import TIME_LIMIT
from louq_core.errors import LouqError
from louq_core.files.study_file import example, examples, parse_study
from louq_core.files.study_writer import study_bytes
from louq_core.knowledge.problem import Problem
from louq_core.study.study import Study

# A study of up to so many rows first gets so many seconds in the quick pool.
_QUICK_SECONDS, _QUICK_ROWS = 0.25, 2000


@dataclass(frozen=True, eq=False)
class Solved:
    """What is known of `problem`: a `bound`, or an `error`. Until it is `final` the bracket is narrowing."""

    problem: Problem
    bound: Bound | None = None
    error: LouqError | Crashed | None = None
    least: float | None = None
    final: bool = True


def with_parameter(study: Study, parameter: Parameter, value: float) -> Study:
    if isinstance(parameter, int):
        return study.with_input(parameter, lipschitz=value)
    if parameter == "tolerance":
        return study.with_output(tolerance=value)
    key = study.problem.mean_key if parameter == "mean" else parameter
    return study.with_question(**{key: value})


def with_side(study: Study, fails: str) -> Study:
    """Failure on the other side needs the other limit on the mean. If there is none, the number moves over."""
    question = study.question
    if fails != question.fails and None in (question.mean_at_least, question.mean_at_most):
        return study.with_question(
            fails=fails, mean_at_least=question.mean_at_most, mean_at_most=question.mean_at_least
        )
    return study.with_question(fails=fails)


class StudyStore(History[Study]):
    """Nothing is solved until `wake`, so that a visitor who stays on Explore costs no worker."""

    solved: param.Parameter[Solved | None] = param.Parameter(None)

    def __init__(self, study: Study, slot: Slot) -> None:
        super().__init__(study)
        self.slot = slot
        self._awake = self._hurrying = False
        # The user's own last study, which stays at hand while they look at an example.
        self.own: Study | None = None
        self.param.watch(self._note_own, "value")
        self.param.watch(self._follow, "value")
        self._note_own()

    def _note_own(self, *_: Any) -> None:
        name = self.example_name
        if name is None or self.value.plan != example(name).plan:
            self.own = self.value

    @property
    def current(self) -> Solved | None:
        """The result, unless it belongs to an earlier study."""
        return self.solved if self.solved and self.solved.problem is self.value.problem else None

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
            show(Solved(problem, found, least=found.least, final=found.status != "time_limit"))

        def failed(error: LouqError | Crashed) -> None:
            show(Solved(problem, error=error))

        self._hurrying = True
        self.slot.run(
            "Solving", solving.solve, problem, _QUICK_SECONDS, done=done, failed=failed, crashed=failed, quick=True
        )

    def solve(self, seconds: float) -> None:
        """Narrow the bracket for up to so long. A bracket that is known already only gets narrower."""
        problem = self.value.problem
        known = self.current.bound if self.current else None

        def narrowed(brackets: list[Bound]) -> None:
            self.solved = Solved(problem, brackets[-1], final=False)

        def done(found: Bound) -> None:
            self.solved = Solved(problem, found, least=found.least)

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
            items=narrowed,
            done=done,
            failed=failed,
            crashed=crashed,
        )

    @property
    def example_name(self) -> str | None:
        """The bundled example whose data the study holds."""
        return next((name for name in examples() if example(name).table == self.value.table), None)

    def link_values(self) -> dict[str, str | float | None]:
        """A link can name an example and the assumptions changed in it. It never carries a user's data."""
        if (name := self.example_name) is None:
            return {}
        ours, theirs = _link_values(self.value), _link_values(example(name))
        changed = {key: value for key, value in ours.items() if value != theirs[key]}
        return {"study": None if name == "sphir" else name, **changed}


def kept_bytes(studies: Sequence[Study]) -> bytes:
    """Several studies as one text. A study file never holds a zero byte."""
    return b"\0".join(map(study_bytes, studies))


def kept_studies(content: bytes) -> list[Study]:
    return [parse_study(part, None)[0] for part in content.split(b"\0")]


def _link_values(study: Study) -> dict[str, str | float | None]:
    problem = study.problem
    return {
        "fails": problem.fails,
        "theta": problem.threshold,
        "m": problem.mean,
        "T": problem.tolerance,
        "L": links.joined(problem.lipschitz.tolist(), ","),
        "independent": int(problem.independent),
        "acceptable": "" if study.question.acceptable is None else study.question.acceptable,
        "off": links.joined(sorted(study.exclude), ","),
    }


def names_a_study(link: links.Link) -> bool:
    return bool(link.values.keys() & {"study", *_link_values(example("sphir"))})


def study_from(link: links.Link, default: Study) -> Study:
    """The example that the link names, or else `default`, with the link's assumptions."""

    def set_number(parameter: Parameter, study: Study, text: str) -> Study:
        return with_parameter(study, parameter, links.number(text))

    def set_slopes(study: Study, text: str) -> Study:
        for axis, slope in enumerate(links.numbers(text, ",", (len(study.inputs),))):
            study = study.with_input(axis, lipschitz=slope)
        return study

    def set_independent(study: Study, _: str) -> Study:
        present = "1" if study.question.independent else "0"
        return study.with_question(independent=link.choice("independent", ("0", "1"), present) == "1")

    def set_acceptable(study: Study, text: str) -> Study:
        return study.with_question(acceptable=links.number(text) if text else None)

    def set_rows_off(study: Study, text: str) -> Study:
        return replace(study, exclude=frozenset(int(links.number(row)) for row in text.split(",") if row))

    setters: dict[str, Callable[[Study, str], Study]] = {
        "theta": partial(set_number, "threshold"),
        "m": partial(set_number, "mean"),
        "T": partial(set_number, "tolerance"),
        "L": set_slopes,
        "independent": set_independent,
        "acceptable": set_acceptable,
        "off": set_rows_off,
    }
    name = link.choice("study", tuple(examples()), "")
    study = example(name) if name else default
    study = with_side(study, link.choice("fails", ("below", "above"), study.question.fails))
    for key, setter in setters.items():
        study = link.apply(study, key, setter)
    return study

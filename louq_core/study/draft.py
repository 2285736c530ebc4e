"""A first study for a table whose columns have their roles: its ranges, slopes, tolerance and question."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from louq_core.analysis.constants import Fit, suggested_slopes
from louq_core.analysis.directions import Direction, directed
from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.knowledge.problem import MAX_INPUTS, NO_LIMITS
from louq_core.study.names import find_column
from louq_core.study.parts import Input, Output, Question
from louq_core.study.roles import Roles
from louq_core.study.study import Study
from louq_core.study.table import Table

# Stands in until the observations are known, which `first_question` needs.
OPEN_QUESTION = Question(0.0)
_NOTES_IN_A_REFUSAL = 2


def draft_study(table: Table, roles: Roles, question: Question, title: str) -> Study:
    """A study whose ranges are those of the data, and whose slopes and tolerance are still 0."""
    if len(roles.inputs) > MAX_INPUTS:
        raise BadInput(
            f"A study takes at most {MAX_INPUTS} inputs, and {len(roles.inputs)} are chosen. Choose those that you set."
        )

    def named(name: str) -> tuple[str, str]:
        column = find_column(name, table.columns)
        return table.columns[column], table.units[column]

    inputs = tuple(Input(*named(name), range=(0.0, 0.0), lipschitz=0.0) for name in roles.inputs)
    output = Output(*named(roles.output), error=roles.error or 0.0)
    study = Study(table, inputs, output, question, title, roles.id, roles.filter)
    points = study.problem.points
    if len(points) == 0:
        reasons = " ".join(note.message for note in study.notes()[:_NOTES_IN_A_REFUSAL])
        raise BadInput(f"No row is left that has a number in every chosen column. {reasons}")
    spans = [(float(column.min()), float(column.max())) for column in points.T]
    return replace(study, inputs=tuple(replace(part, range=span) for part, span in zip(inputs, spans, strict=True)))


def with_directions(study: Study, directions: Mapping[str, Direction]) -> Study:
    """A draft in which the inputs of these names have a direction, for a fit to keep."""
    inputs = tuple(
        part.with_slopes(*directed(*NO_LIMITS, directions[part.name])) if part.name in directions else part
        for part in study.inputs
    )
    return replace(study, inputs=inputs)


def with_fit(study: Study, fit: Fit, factor: float) -> Study:
    """The study with the fit's tolerance, and its slopes times a safety factor. Stated directions stay."""
    slopes = suggested_slopes(study.stated_problem, fit, factor)
    inputs = tuple(part.with_slopes(*pair) for part, pair in zip(study.inputs, slopes, strict=True))
    return replace(study, inputs=inputs, output=replace(study.output, tolerance=fit.tolerance))


def first_question(
    values: Floats,
    fails: Literal["below", "above"],
    threshold: float | None,
    mean: float | None,
    acceptable: float | None,
) -> Question:
    """The question as far as the user has put it. The default threshold is the worst response seen.

    A missing mean stays missing: the table says nothing of how often each setting occurs in service.
    """
    if threshold is None:
        threshold = float(values.min() if fails == "below" else values.max())
    if fails == "below":
        return Question(threshold, fails, mean_at_least=mean, acceptable=acceptable)
    return Question(threshold, fails, mean_at_most=mean, acceptable=acceptable)

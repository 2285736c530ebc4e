"""A first study for a table whose columns have their roles: its ranges, slopes, tolerance and question."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Literal

import numpy as np

from louq_core.analysis.constants import Fit, suggested_slopes
from louq_core.analysis.directions import Direction, directed
from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.knowledge.problem import MAX_INPUTS, NO_LIMITS
from louq_core.study.cells import as_text
from louq_core.study.hints import stands_apart
from louq_core.study.names import find_column, listing, unit_or_none
from louq_core.study.origins import FitRecord
from louq_core.study.parts import Input, Output, Question
from louq_core.study.roles import Roles
from louq_core.study.study import Study
from louq_core.study.table import Table
from louq_core.study.ties import ties

# Stands in until the observations are known, which `first_question` needs.
OPEN_QUESTION = Question(0.0)
_NOTES_IN_A_REFUSAL = 2
# An input counts something if it takes only whole numbers, none larger than this.
_LARGEST_COUNT = 12


def draft_study(table: Table, roles: Roles, question: Question, title: str, hidden: Collection[int] = ()) -> Study:
    """A study whose ranges are those of the data, and whose slopes and tolerance are still 0.

    The `hidden` rows, by position, are switched off.
    """
    if len(roles.inputs) > MAX_INPUTS:
        raise BadInput(
            f"A study takes at most {MAX_INPUTS} inputs, and {len(roles.inputs)} are chosen. Choose those that you set."
        )

    def named(name: str) -> tuple[str, str]:
        column = find_column(name, table.columns)
        return table.columns[column], unit_or_none(table.units[column])

    inputs = tuple(Input(*named(name), range=(0.0, 0.0), lipschitz=0.0) for name in roles.inputs)
    output = Output(*named(roles.output), error=roles.error or 0.0)
    off = frozenset(row + 1 for row in hidden)
    study = Study(table, inputs, output, question, title, roles.id, roles.filter, off, hidden=off)
    points = study.problem.points
    if len(points) == 0:
        reasons = " ".join(note.message for note in study.notes()[:_NOTES_IN_A_REFUSAL])
        raise BadInput(f"No row is left that has a number in every chosen column. {reasons}")
    spans = [(float(column.min()), float(column.max())) for column in points.T]
    return replace(study, inputs=tuple(replace(part, range=span) for part, span in zip(inputs, spans, strict=True)))


def without_codes(table: Table, roles: Roles, codes: Collection[float]) -> Table:
    """The table with words in place of the `codes` for "no value".

    In the output every such number is a code. In an input it must stand apart, since -1 may well be a setting.
    """
    for code in codes:
        for name in filter(None, (*roles.inputs, roles.output, roles.error)):
            column = find_column(name, table.columns)
            values = table.numbers(column)
            if name in roles.inputs and not stands_apart(code, values):
                continue
            words = f"no value ({as_text(code)})"
            pairs = zip(table.rows, values == code, strict=True)
            rows = tuple((*row[:column], words, *row[column + 1 :]) if is_code else row for row, is_code in pairs)
            table = replace(table, rows=rows)
    return table


def with_log_scales(study: Study, names: Collection[str]) -> Study:
    known = [part.name for part in study.inputs]
    for name in names:
        if name not in known:
            raise BadInput(f'"{name}" is given a log scale, but is not one of the inputs: {listing(known)}.')
        study = study.with_input(known.index(name), scale="log")
    return study


def with_design(study: Study) -> Study:
    """A draft that keeps to what its rows show: tied inputs stay tied, and counts stay whole."""
    found = ties(study.problem)
    tied = {name for tie in found for name in tie.names}
    for axis, values in enumerate(study.problem.points.T):
        is_count = (values == values.round()).all() and np.abs(values).max() <= _LARGEST_COUNT and np.ptp(values) > 0
        if is_count and study.inputs[axis].name not in tied:
            study = study.with_input(axis, step=1.0)
    if not found:
        return study
    return study.with_question(independent=False).with_plan(limits=tuple(tie.equation for tie in found))


def with_directions(study: Study, directions: Mapping[str, Direction]) -> Study:
    """A draft in which the inputs of these names have a direction, for a fit to keep."""
    inputs = tuple(
        part.with_slopes(*directed(*NO_LIMITS, directions[part.name])) if part.name in directions else part
        for part in study.inputs
    )
    return replace(study, inputs=inputs)


def with_fit(study: Study, fit: Fit, factor: float, *, own_tolerance: bool = False) -> Study:
    """The study with the fit's tolerance, and its slopes times a safety factor. Stated directions stay.

    It records what is fitted: the slopes, the ranges that span the rows, and the tolerance unless it is the user's own.
    """
    problem = study.stated_problem
    slopes = suggested_slopes(problem, fit, factor)
    inputs = tuple(part.with_slopes(*pair) for part, pair in zip(study.inputs, slopes, strict=True))
    spans = {
        part.name: (float(values.min()), float(values.max()))
        for part, values in zip(inputs, problem.points.T, strict=True)
        if part.range == (values.min(), values.max())
    }
    steepest = {part.name: float(max(map(abs, part.slope_limits))) for part in inputs}
    record = FitRecord(steepest, study.fit.ranges | spans, None if own_tolerance else float(fit.tolerance))
    return replace(study, inputs=inputs, output=replace(study.output, tolerance=fit.tolerance), fit=record)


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

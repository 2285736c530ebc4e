"""A first study for a table: guessed roles for its columns, and suggested ranges, constants and tolerance."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from louq_core.analysis.constants import Fit
from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.files.tables.cells import is_number
from louq_core.files.tables.reader import Table
from louq_core.knowledge.problem import MAX_INPUTS
from louq_core.rounding import round_outward
from louq_core.study.names import find_column, folded, name_and_unit
from louq_core.study.study import Filter, Input, Output, Question, Study

_ID = re.compile(r"(?:\w+ )?(?:id|no|nr|number|index)|shot|run|test|trial|sample|specimen|rownames|column 1|#")
_ERROR = re.compile(r"(?:.* )?(?:err|error|uncertainty|sigma|±|\+/)(?: .*)?")


@dataclass(frozen=True)
class Roles:
    """Which columns are what, and which rows count."""

    inputs: tuple[str, ...]
    output: str
    id: str | None = None
    error: str | None = None
    filter: Filter = ()


def numeric_columns(table: Table) -> list[str]:
    """The columns in which most filled cells are numbers."""
    columns = zip(table.columns, zip(*table.rows[:500], strict=True), strict=False)
    return [name for name, cells in columns if 2 * sum(map(is_number, cells)) > sum(cell != "" for cell in cells)]


def guess_roles(table: Table) -> Roles:
    """The last column of numbers is the output, and the others are inputs, but for a counter or an error."""
    numeric = numeric_columns(table)

    def is_id(k: int) -> bool:
        cells = [row[k] for row in table.rows]
        if 10 * len(set(cells)) < 9 * len(cells):
            return False
        if table.columns[k] not in numeric:
            return "" not in cells
        counts = (
            k == 0
            and len(cells) > 2
            and len(numeric) > 2
            and all(type(cell) is int for cell in cells)
            and cells[:3] in ([0, 1, 2], [1, 2, 3])
        )
        return counts or (
            len(numeric) > 2
            and all(not isinstance(cell, float) for cell in cells)
            and bool(_ID.fullmatch(folded(table.columns[k])))
        )

    ids = [name for k, name in enumerate(table.columns) if is_id(k)]
    measured = [name for name in numeric if name not in ids]
    if table.columns[-1] not in (*numeric, *ids) and any(is_number(row[-1]) for row in table.rows):
        measured.append(table.columns[-1])  # results that are mostly still to come
    errors = [name for name in measured[2:] if _ERROR.fullmatch(folded(name_and_unit(name)[0]))][:1]
    measured = [name for name in measured if name not in errors]
    if len(measured) < 2:
        raise BadInput("The table needs at least two columns of numbers: an input and the output.")
    output = "y" if "y" in measured and not {"x", "z"} & set(measured) else measured[-1]
    ids.sort(key=lambda name: (not _ID.fullmatch(folded(name)), name in numeric))
    return Roles(
        tuple(name for name in measured if name != output), output, next(iter(ids), None), next(iter(errors), None)
    )


def draft_study(table: Table, roles: Roles, question: Question, title: str) -> Study:
    """A study whose ranges are those of the data, and whose constants and tolerance are still 0."""
    if len(roles.inputs) > MAX_INPUTS:
        raise BadInput(
            f"A study takes at most {MAX_INPUTS} inputs, and {len(roles.inputs)} are chosen. Choose those that you set."
        )

    def named(name: str) -> tuple[str, str]:
        column = find_column(name, table.columns)
        return table.columns[column], table.units[column]

    inputs = tuple(Input(*named(name), range=(0.0, 0.0), lipschitz=0.0) for name in roles.inputs)
    study = Study(
        table, inputs, Output(*named(roles.output), error=roles.error or 0.0), question, title, roles.id, roles.filter
    )
    if not len(points := study.problem.points):
        raise BadInput("No row is left that has a number in every chosen column. " + " ".join(study.notes()[:2]))
    return replace(
        study,
        inputs=tuple(
            replace(part, range=(float(column.min()), float(column.max())))
            for part, column in zip(inputs, points.T, strict=True)
        ),
    )


def with_fit(study: Study, fit: Fit, factor: float) -> Study:
    """The study with the fit's tolerance, and its constants times a safety factor."""
    constants = [round_outward(factor * constant, up=True) for constant in fit.lipschitz]
    inputs = tuple(
        replace(part, lipschitz=float(constant)) for part, constant in zip(study.inputs, constants, strict=True)
    )
    return replace(study, inputs=inputs, output=replace(study.output, tolerance=fit.tolerance))


def first_question(
    values: Floats,
    fails: Literal["below", "above"],
    threshold: float | None,
    mean: float | None,
    acceptable: float | None,
) -> Question:
    """The question as far as the user has put it. The default threshold is the worst response seen.

    A missing mean is never taken from the table's average. It claims nothing, so the bound is 1 until it is set.
    """
    worst = min if fails == "below" else max
    threshold = float(worst(values)) if threshold is None else threshold
    mean = worst(threshold, float(worst(values))) if mean is None else mean
    least, most = (mean, None) if fails == "below" else (None, mean)
    return Question(threshold, fails, least, most, acceptable=acceptable)

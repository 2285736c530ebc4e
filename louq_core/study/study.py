"""A study: a table, the choices that make a problem of it, and the plan of further shots. Immutable."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np

from louq_core.analysis.planning.rig import Rig
from louq_core.arrays import Ints, Mask
from louq_core.errors import BadInput
from louq_core.files.tables.cells import Cell, as_text, converted
from louq_core.files.tables.reader import Table
from louq_core.knowledge.problem import MAX_INPUTS, Problem
from louq_core.study.names import find_column, folded, name_and_unit, unique

# Pairs of a column and the values that a row may have there.
Filter = tuple[tuple[str, tuple[Cell, ...]], ...]


@dataclass(frozen=True)
class Quantity:
    """A column's `name` and its `unit`."""

    name: str
    unit: str = ""

    @property
    def short_name(self) -> str:
        """The name without the unit, if it ends in it."""
        bare, unit = name_and_unit(self.name)
        return bare if unit == self.unit else self.name

    @property
    def label(self) -> str:
        return f"{self.short_name} ({self.unit})" if self.unit else self.name

    def amount(self, value: float, digits: int = 6) -> str:
        return f"{value:.{digits}g} {self.unit}".rstrip()


@dataclass(frozen=True, kw_only=True)
class Input(Quantity):
    """`step`, `levels` and `plan_range` say what the rig can set. They bear on planning only."""

    range: tuple[float, float]
    lipschitz: float
    step: float | None = None
    levels: tuple[float, ...] = ()
    plan_range: tuple[float, float] | None = None


@dataclass(frozen=True, kw_only=True)
class Output(Quantity):
    tolerance: float = 0.0
    error: float | str = 0.0


@dataclass(frozen=True)
class Question:
    threshold: float
    fails: Literal["below", "above"] = "below"
    mean_at_least: float | None = None
    mean_at_most: float | None = None
    independent: bool = True
    acceptable: float | None = None


@dataclass(frozen=True)
class Shot:
    """A planned experiment. Its result, once recorded, is row number `row` of the table, counted from 1."""

    id: str
    x: tuple[float, ...]
    predicted: float | None = None
    row: int | None = None
    abandoned: bool = False


@dataclass(frozen=True)
class Planning:
    limits: tuple[str, ...] = ()
    candidates: tuple[tuple[float, ...], ...] = ()
    shots: tuple[Shot, ...] = ()


@dataclass(frozen=True)
class Study:
    """Valid once built, though its data may contradict its assumptions.

    Attributes:
        id: The column that names each row.
        exclude: The numbers, from 1, of rows that are switched off.
    """

    table: Table
    inputs: tuple[Input, ...]
    output: Output
    question: Question
    title: str = ""
    id: str | None = None
    filter: Filter = ()
    exclude: frozenset[int] = frozenset()
    plan: Planning = field(default_factory=Planning)

    def __post_init__(self) -> None:
        if not 1 <= len(self.inputs) <= MAX_INPUTS:
            raise BadInput(f"A study takes 1 to {MAX_INPUTS} inputs, and this one has {len(self.inputs)}.")
        if len(set(self.used_columns)) < len(self.used_columns):
            twice = next(k for k in self.used_columns if self.used_columns.count(k) > 1)
            raise BadInput(
                f'The column "{self.table.columns[twice]}" is used twice. Give each input, the output and the error its'
                " own."
            )
        if (acceptable := self.question.acceptable) is not None and not 0 <= acceptable <= 1:
            raise BadInput(f"The acceptable probability is {acceptable:g}. It must lie between 0 and 1.")
        for number in (*self.exclude, *(shot.row for shot in self.plan.shots if shot.row is not None)):
            if not 1 <= number <= len(self.table.rows):
                raise BadInput(f"There is no row {number}: the table has {len(self.table.rows)} rows.")
        if len({shot.id for shot in self.plan.shots}) < len(self.plan.shots):
            raise BadInput("Two planned shots have the same id. Give each its own.")
        if any(len(shot.x) != len(self.inputs) for shot in self.plan.shots):
            raise BadInput(f"Each planned shot needs {len(self.inputs)} values in x, one for each input.")
        self.rig.check(self.problem)

    def column(self, name: str) -> int:
        return find_column(name, self.table.columns)

    @cached_property
    def used_columns(self) -> list[int]:
        """The inputs' columns, the output's, and the error's if there is one."""
        error = [self.output.error] if isinstance(self.output.error, str) else []
        return [self.column(name) for name in (*(part.name for part in self.inputs), self.output.name, *error)]

    @cached_property
    def row_ids(self) -> tuple[str, ...]:
        """A distinct name for every row of the table."""
        column = None if self.id is None else self.column(self.id)
        shots = {shot.row: shot.id for shot in self.plan.shots}
        given = ("" if column is None else as_text(row[column]) for row in self.table.rows)
        return unique(name or shots.get(number, str(number)) for number, name in enumerate(given, 1))

    @cached_property
    def selected(self) -> Mask:
        """The rows that pass the filter."""
        passing = np.ones(len(self.table.rows), dtype=bool)
        for name, values in self.filter:
            column, allowed = self.column(name), set(map(_comparable, values))
            passing &= np.array([_comparable(row[column]) in allowed for row in self.table.rows], dtype=bool)
        return passing

    @cached_property
    def complete(self) -> Mask:
        """The rows with a number in every used column."""
        return np.asarray(np.isfinite([self.table.numbers(k) for k in self.used_columns]).all(axis=0))

    @cached_property
    def used_rows(self) -> Ints:
        """For each of the problem's observations, its position in the table."""
        used = self.selected & self.complete
        used[[number - 1 for number in self.exclude]] = False
        return np.flatnonzero(used)

    @cached_property
    def problem(self) -> Problem:
        count, question = len(self.inputs), self.question
        columns = np.array([self.table.numbers(k)[self.used_rows] for k in self.used_columns])
        if (columns[count + 1 :] < 0).any():
            place = self.table.place(self.used_rows[columns[-1].argmin()])
            raise BadInput(f"{place}: the measurement error is {columns[-1].min():g}. It must be 0 or more.")
        return Problem(
            columns[:count].T,
            columns[count],
            ranges=[part.range for part in self.inputs],
            lipschitz=[part.lipschitz for part in self.inputs],
            threshold=question.threshold,
            mean_at_least=question.mean_at_least,
            mean_at_most=question.mean_at_most,
            fails=question.fails,
            tolerance=self.output.tolerance,
            error=columns[-1] if isinstance(self.output.error, str) else self.output.error,
            independent=question.independent,
            ids=[self.row_ids[row] for row in self.used_rows],
            names=[part.name for part in self.inputs],
        )

    @cached_property
    def rig(self) -> Rig:
        return Rig(
            steps={part.name: part.step for part in self.inputs if part.step is not None},
            levels={part.name: part.levels for part in self.inputs if part.levels},
            ranges={part.name: part.plan_range for part in self.inputs if part.plan_range},
            limits=self.plan.limits,
            candidates=self.plan.candidates,
            pending=[shot.x for shot in self.plan.shots if self.status_of(shot) == "pending"],
            error=None if isinstance(self.output.error, str) else self.output.error,
        )

    def status_of(self, shot: Shot) -> Literal["pending", "abandoned", "recorded", "retracted"]:
        if shot.row is None:
            return "abandoned" if shot.abandoned else "pending"
        return "retracted" if shot.row in self.exclude else "recorded"

    def notes(self) -> list[str]:
        """What a user must be told: each row left out for want of a number, and units that disagree."""
        table, notes = self.table, []
        for row in np.flatnonzero(self.selected & ~self.complete):
            column = next(k for k in self.used_columns if np.isnan(table.numbers(k)[row]))
            cell = as_text(table.rows[row][column])
            fault = f'"{cell[:40]}" is not a number' if cell else "the value is missing"
            named = f" ({self.row_ids[row][:20]})" * (self.id is not None)
            notes.append(f"{table.place(int(row))} is left out{named}: in {table.columns[column]}, {fault}.")
        for part, column in zip((*self.inputs, self.output), self.used_columns, strict=False):
            ours, theirs = (folded(unit).replace("^", "") for unit in (part.unit, table.units[column]))
            if ours and theirs and ours != theirs:
                notes.append(
                    f"{part.name} is in {table.units[column]} in the table, but in {part.unit} in the study. Nothing is"
                    " converted."
                )
        if self.filter and table.rows and not self.selected.any():
            notes.append("No row passes the filter, so the bound uses no data.")
        return notes

    def with_input(self, axis: int, **changes: Any) -> Self:
        changed = replace(self.inputs[axis], **changes)
        return replace(self, inputs=(*self.inputs[:axis], changed, *self.inputs[axis + 1 :]))

    def with_output(self, **changes: Any) -> Self:
        return replace(self, output=replace(self.output, **changes))

    def with_question(self, **changes: Any) -> Self:
        return replace(self, question=replace(self.question, **changes))

    def with_plan(self, **changes: Any) -> Self:
        return replace(self, plan=replace(self.plan, **changes))

    def with_row_used(self, row: int, used: bool) -> Self:
        return replace(self, exclude=self.exclude - {row + 1} if used else self.exclude | {row + 1})

    def with_cells(self, row: int, cells: dict[int, Cell]) -> Self:
        """A copy with cells of one row changed. A row added at the end is made to pass the filter."""
        if row == len(self.table.rows):
            cells = {self.column(name): values[0] for name, values in self.filter if values} | cells
        return replace(self, table=self.table.with_cells(row, cells))


def _comparable(cell: Cell) -> Cell:
    """A filter takes 30, 30.0 and "30" for one value, and ignores letter case."""
    value = converted(cell.strip(), None) if isinstance(cell, str) else cell
    return value.casefold() if isinstance(value, str) else value

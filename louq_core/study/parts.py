"""The parts of a study beside its table: inputs, output, question and plan. Their fields are the file's keys."""

from dataclasses import dataclass
from typing import Literal

from louq_core.study.cells import Cell
from louq_core.study.names import name_and_unit

ShotStatus = Literal["pending", "abandoned", "recorded", "retracted"]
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
    """The response's column. Its `error` is one number for all rows, or the name of a column."""

    tolerance: float = 0.0
    error: float | str = 0.0

    @property
    def error_column(self) -> str | None:
        return self.error if isinstance(self.error, str) else None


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

    @property
    def position(self) -> int | None:
        """The same row, counted from 0."""
        return None if self.row is None else self.row - 1


@dataclass(frozen=True)
class Planning:
    limits: tuple[str, ...] = ()
    candidates: tuple[tuple[float, ...], ...] = ()
    shots: tuple[Shot, ...] = ()

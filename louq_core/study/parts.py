"""The parts of a study beside its table: inputs, output, question and plan. Their fields are the file's keys."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

from louq_core.errors import BadInput
from louq_core.knowledge.problem import NO_LIMITS
from louq_core.knowledge.service import Service
from louq_core.study.cells import Cell
from louq_core.study.names import name_and_unit, unit_or_none

# A number that a file may give as inf or -inf.
Unbounded = Annotated[float, "may be infinite"]
ShotStatus = Literal["pending", "abandoned", "recorded", "retracted"]
# Pairs of a column and the values that a row may have there.
Filter = tuple[tuple[str, tuple[Cell, ...]], ...]


@dataclass(frozen=True)
class Quantity:
    """A column's `name` and its `unit`."""

    name: str
    unit: str = ""

    @property
    def shown_unit(self) -> str:
        """A saved study may give "-" for no unit."""
        return unit_or_none(self.unit)

    @property
    def short_name(self) -> str:
        """The name without the unit, if it ends in it."""
        bare, unit = name_and_unit(self.name)
        return bare if unit == self.shown_unit or (unit_or_none(unit) == self.shown_unit and unit != "1") else self.name

    @property
    def label(self) -> str:
        return f"{self.short_name} ({self.unit})" if self.shown_unit else self.short_name

    def amount(self, value: float, digits: int = 6) -> str:
        return f"{value:.{digits}g} {self.shown_unit}".rstrip()


@dataclass(frozen=True, kw_only=True)
class Input(Quantity):
    """`step`, `levels` and `plan_range` say what the rig can set. They bear on planning only."""

    range: tuple[float, float]
    lipschitz: float | None = None
    slopes: tuple[Unbounded, Unbounded] | None = None
    scale: Literal["linear", "log"] = "linear"
    exponent: float = 1.0
    error: float = 0.0
    service: Service | None = None
    step: float | None = None
    levels: tuple[float, ...] = ()
    plan_range: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.lipschitz is not None and self.slopes is not None:
            raise BadInput(
                f"{self.name} has both lipschitz and slopes. Keep one: lipschitz = L means slopes = [-L, L]."
            )

    @property
    def slope_limits(self) -> tuple[float, float]:
        """The least and the greatest slope, however they were given."""
        if self.lipschitz is not None:
            return -self.lipschitz, self.lipschitz
        return self.slopes or NO_LIMITS

    def with_slopes(self, least: float, greatest: float) -> Self:
        """A copy with these slopes, under the oldest key that can say them."""
        if (least, greatest) == NO_LIMITS:
            return replace(self, lipschitz=None, slopes=None)
        if least == -greatest and greatest >= 0:
            return replace(self, lipschitz=abs(greatest), slopes=None)
        return replace(self, lipschitz=None, slopes=(least, greatest))


@dataclass(frozen=True, kw_only=True)
class Output(Quantity):
    """The response's column. Its `error` is one number for all rows, or the name of a column."""

    tolerance: float = 0.0
    error: float | str = 0.0
    limits: tuple[Unbounded, Unbounded] = NO_LIMITS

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

"""Where a study's values came from. None of this bears on its bound, only on what is said beside it."""

from dataclasses import dataclass, field

from louq_core.study.table import Table


@dataclass(frozen=True)
class FitRecord:
    """The values that louq fitted: the steepest `slopes` and the `ranges`, by the input's name, and the `tolerance`."""

    slopes: dict[str, float] = field(default_factory=dict)
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    tolerance: float | None = None


@dataclass(frozen=True)
class NewerReading:
    """How format 2 reads a file that format 1 read as the table `old`. `new` is None if format 2 refuses it.

    `difference` says so in a sentence. `hidden` has the positions in `new` of the rows that a workbook hides.
    """

    difference: str
    old: Table
    new: Table | None = None
    hidden: tuple[int, ...] = ()

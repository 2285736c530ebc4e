"""A parsed formula: a list of steps, and its values at points and over boxes."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from louq_core.arrays import Floats, Mask
from louq_core.knowledge import intervals as iv
from louq_core.knowledge.formula.operations import OPERATIONS
from louq_core.knowledge.intervals import Interval


@dataclass(frozen=True)
class Number:
    """A constant, which lies between `low` and `high`. `value` is the float nearest to it."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Setting:
    """The value of input number `axis`."""

    axis: int


@dataclass(frozen=True)
class Call:
    """One of the `OPERATIONS` on the results of earlier steps. It stands in the text from `start` to before `end`."""

    operation: str
    operands: tuple[int, ...]
    start: int = field(compare=False)
    end: int = field(compare=False)


Step = Number | Setting | Call


@dataclass(frozen=True, eq=False)
class Formula:
    """A function of the K inputs with these `names`. Its value is that of the last step.

    Points, and the `low` and `high` corners of boxes, have shape (..., K) and are in the user's units.
    """

    text: str
    names: tuple[str, ...]
    steps: tuple[Step, ...]

    @cached_property
    def inputs_of_steps(self) -> Mask:
        """The inputs on which each step depends, shape (steps, K)."""
        depends = np.zeros((len(self.steps), len(self.names)), dtype=bool)
        for position, step in enumerate(self.steps):
            if isinstance(step, Setting):
                depends[position, step.axis] = True
            elif isinstance(step, Call):
                depends[position] = depends[list(step.operands)].any(axis=0)
        return depends

    @property
    def uses(self) -> Mask:
        """The inputs that the formula names, shape (K,)."""
        return np.asarray(self.inputs_of_steps[-1])

    def at(self, points: ArrayLike) -> Floats:
        """The value in ordinary floats. A proof uses `over`."""
        settings = np.asarray(points, dtype=np.float64)
        values: list[Floats] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, Number):
                    values.append(np.asarray(step.value))
                elif isinstance(step, Setting):
                    values.append(settings[..., step.axis])
                else:
                    values.append(OPERATIONS[step.operation].at(*(values[n] for n in step.operands)))
        return _filled(values[-1], settings.shape[:-1])

    def steps_over(self, low: Floats, high: Floats, count: int | None = None) -> list[Interval]:
        """Limits on the results of the first `count` steps, or of all, over boxes."""
        values: list[Interval] = []
        with np.errstate(all="ignore"):
            for step in self.steps[:count]:
                if isinstance(step, Number):
                    values.append(Interval(np.asarray(step.low), np.asarray(step.high)))
                elif isinstance(step, Setting):
                    values.append(Interval(low[..., step.axis], high[..., step.axis]))
                else:
                    values.append(OPERATIONS[step.operation].over(*(values[n] for n in step.operands)))
        return values

    def over(self, low: Floats, high: Floats) -> Interval:
        """Limits on the value over boxes."""
        value = self.steps_over(low, high)[-1]
        return Interval(_filled(value.low, low.shape[:-1]), _filled(value.high, low.shape[:-1]))

    def slopes_over(self, low: Floats, high: Floats) -> tuple[Interval, Interval]:
        """Limits (...) on the value over boxes, and limits (..., K) on its slope along each input.

        Between two points of a box, the value changes by the sum of each input's step times some slope within its
        limits. Where a step of the formula has no limit it may jump, and then neither have the slopes.
        """
        values, shape = self.steps_over(low, high), low.shape[:-1]
        slopes: list[dict[int, Interval]] = []
        may_jump = np.zeros(shape, dtype=bool)
        with np.errstate(all="ignore"):
            for step, value in zip(self.steps, values, strict=True):
                if isinstance(step, Call):
                    by_operand = OPERATIONS[step.operation].slopes(value, *(values[n] for n in step.operands))
                    slopes.append(_chain_rule(by_operand, [slopes[n] for n in step.operands]))
                    may_jump |= np.isinf(value.high - value.low)
                else:
                    slopes.append({step.axis: iv.ONE} if isinstance(step, Setting) else {})
        least, greatest = np.zeros(low.shape), np.zeros(low.shape)
        for axis, slope in slopes[-1].items():
            least[..., axis] = np.where(may_jump, -np.inf, slope.low)
            greatest[..., axis] = np.where(may_jump, np.inf, slope.high)
        return Interval(_filled(values[-1].low, shape), _filled(values[-1].high, shape)), Interval(least, greatest)

    def narrowly_over(self, low: Floats, high: Floats) -> Interval:
        """As `over`, and also by the mean value theorem. That is exact where the formula is monotone, but dearer."""
        value, slopes = self.slopes_over(low, high)
        middle = low + (high - low) / 2
        rises, falls = slopes.low >= 0, slopes.high <= 0
        lowest = np.where(rises, low, np.where(falls, high, middle))
        highest = np.where(rises, high, np.where(falls, low, middle))
        return Interval(
            np.maximum(value.low, self._about(lowest, low, high, slopes).low),
            np.minimum(value.high, self._about(highest, low, high, slopes).high),
        )

    def _about(self, centres: Floats, low: Floats, high: Floats, slopes: Interval) -> Interval:
        """The value at any point of a box, plus what the slopes can add on the way from there."""
        total = self.over(centres, centres)
        with np.errstate(all="ignore"):
            changes = iv.multiply(slopes, iv.subtract(Interval(low, high), iv.exactly(centres)))
            for axis in np.flatnonzero(self.uses):
                total = iv.add(total, Interval(changes.low[..., axis], changes.high[..., axis]))
        return total


def _chain_rule(by_operand: tuple[Interval, ...], of_operands: list[dict[int, Interval]]) -> dict[int, Interval]:
    """A step's slope along each input that it depends on."""
    slopes: dict[int, Interval] = {}
    for outer, inner_slopes in zip(by_operand, of_operands, strict=True):
        for axis, inner in inner_slopes.items():
            term = outer if inner is iv.ONE else inner if outer is iv.ONE else iv.multiply(outer, inner)
            slopes[axis] = iv.add(slopes[axis], term) if axis in slopes else term
    return slopes


def _filled(values: Floats, shape: tuple[int, ...]) -> Floats:
    """A new array, also where the formula is a constant or one input."""
    return np.array(np.broadcast_to(values, shape))

"""Whether a formula has a value everywhere in the ranges, and at each observation.

A formula is refused only for a setting at which it fails, and the message gives that setting. An interval that merely
reaches outside a domain refuses nothing: it is searched for such a setting.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.errors import FormulaError
from louq_core.knowledge import intervals as iv
from louq_core.knowledge.formula.operations import OPERATIONS, Need
from louq_core.knowledge.formula.parser import fault_at
from louq_core.knowledge.formula.program import Call, Formula
from louq_core.knowledge.intervals import Interval
from louq_core.knowledge.peaks import last_peak, peaks

_LARGEST = iv.exactly(1e100)
_TOO_LARGE = Need(lambda x: iv.subtract(_LARGEST, iv.absolute(x)), "grows beyond ±1e100", is_strict=True)
# So many halvings of each input reach the spacing of floats. A search takes so many boxes in each round.
_ROUNDS_FOR_EACH, _BOXES = 70, 32
# All the searches of one formula work through at most so many steps, summed over their rounds.
_MOST_WORK = 20_000
_SMALLEST = float(np.finfo(np.float64).tiny)


class _Check(NamedTuple):
    """The `need` of the results of the steps at `operands`, for the part of the text from `start` to `end`."""

    need: Need
    operands: tuple[int, ...]
    start: int
    end: int

    def inputs(self, formula: Formula) -> Mask:
        return np.asarray(formula.inputs_of_steps[list(self.operands)].any(axis=0))

    def margin(self, formula: Formula, low: Floats, high: Floats) -> Interval:
        values = formula.steps_over(*iv.as_typed(low, high), max(self.operands) + 1)
        with np.errstate(all="ignore"):
            margin = self.need.margin(*(values[n] for n in self.operands))
        return Interval(np.broadcast_to(margin.low, len(low)), np.broadcast_to(margin.high, len(low)))

    def shortfall(self, formula: Formula, points: Floats) -> Floats:
        """Above 0 at the `points` (n, K) where the need fails. A margin within rounding of 0 counts as 0."""
        margin = self.margin(formula, points, points)
        return _SMALLEST - margin.low if self.need.is_strict else -margin.high

    def greatest_shortfall(self, formula: Formula, low: Floats, high: Floats) -> Floats:
        return self.need.is_strict * _SMALLEST - self.margin(formula, low, high).low


def _checks(formula: Formula) -> Iterator[_Check]:
    """Inner parts come first, so a fault is named where it starts."""
    for step in formula.steps:
        if isinstance(step, Call):
            for need in OPERATIONS[step.operation].needs:
                yield _Check(need, step.operands, step.start, step.end)
    yield _Check(_TOO_LARGE, (len(formula.steps) - 1,), 0, len(formula.text))


@lru_cache(maxsize=32)
def check_in_ranges(formula: Formula, ends: tuple[tuple[float, float], ...]) -> None:
    """Raise `FormulaError` if a setting between these `ends` is found at which the formula has no value."""
    ranges, work = np.array(ends), _MOST_WORK
    for check in _checks(formula):
        axes, steps = check.inputs(formula), max(check.operands) + 1
        rounds = min(_ROUNDS_FOR_EACH * int(axes.sum()), max(work, 0) // steps)
        point, used = _failing_setting(formula, check, ranges, axes, rounds)
        if point is not None:
            raise _fault(formula, check, point, "inside the ranges", "Change the formula, or narrow the ranges.")
        work -= used * steps


def _failing_setting(
    formula: Formula, check: _Check, ranges: Floats, axes: Mask, rounds: int
) -> tuple[Floats | None, int]:
    """A setting at which the `check` fails, if one is found, and the number of rounds that were used."""
    used = 0

    def over(low: Floats, high: Floats) -> Floats:
        nonlocal used
        used += 1
        return check.greatest_shortfall(formula, low, high)

    search = peaks(over, lambda points: check.shortfall(formula, points), ranges, axes=axes, level=0, boxes=_BOXES)
    peak = last_peak(search, rounds, enough=0)
    return peak.point if peak.attained > 0 else None, used


def check_at_rows(formula: Formula, points: Floats, ids: Sequence[str]) -> None:
    """Raise `FormulaError` if the formula has no value at one of the observations' `points` (N, K)."""
    if not len(points):
        return
    for check in _checks(formula):
        for row in np.flatnonzero(check.shortfall(formula, points) > 0).tolist():
            where = f"at observation {ids[row]}"
            raise _fault(formula, check, points[row], where, "Change the formula, or switch that row off.")


def _fault(formula: Formula, check: _Check, point: Floats, where: str, remedy: str) -> FormulaError:
    axes = np.flatnonzero(check.inputs(formula))
    if not len(axes):
        return fault_at(formula.text, check.start, check.end, f"{check.need.fault}. Change the formula.")
    setting = ", ".join(f"{formula.names[axis]} = {point[axis]:.6g}" for axis in axes)
    return fault_at(formula.text, check.start, check.end, f"{check.need.fault} {where}, where {setting}. {remedy}")

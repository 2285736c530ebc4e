"""The part of a formula that decides whether it is above 0.

A formula such as a × max(0, t)^p is flat on one side of its border with 0, and infinitely steep on the other. Cells
then close in on that border slowly. But it is above 0 exactly where t is, and t is smooth.
"""

from dataclasses import replace

from louq_core.arrays import Floats
from louq_core.knowledge.formula.program import Call, Formula
from louq_core.knowledge.intervals import Interval, as_typed, signed

_KEEP_SIGN = ("tanh", "sinh", "atan", "asin")


def deciding_part(formula: Formula, sign: int, ranges: Floats) -> tuple[Formula, int]:
    """A part g and a sign s such that, in the `ranges` (K, 2), `sign` × formula > 0 exactly where s × g > 0."""
    limits, position = formula.steps_over(*as_typed(*ranges.T)), len(formula.steps) - 1
    while isinstance(step := formula.steps[position], Call) and (inner := _peeled(step, sign, limits)):
        position, sign = inner
    return replace(formula, steps=formula.steps[: position + 1]), sign


def _peeled(step: Call, sign: int, limits: list[Interval]) -> tuple[int, int] | None:
    """The operand that decides for one step, with its sign."""
    first, last = step.operands[0], step.operands[-1]
    if step.operation in _KEEP_SIGN:
        return first, sign
    if step.operation == "negative":
        return first, -sign
    if step.operation == "/":
        return _beside_factor(first, limits[last], sign)
    if step.operation == "*":
        return _beside_factor(first, limits[last], sign) or _beside_factor(last, limits[first], sign)
    if step.operation == ("max" if sign > 0 else "min"):
        for kept, other in ((first, last), (last, first)):
            if signed(sign, limits[other]).high <= 0:
                return kept, sign
    is_power = step.operation in ("sqrt", "square") or (step.operation in ("^", "whole power") and limits[last].low > 0)
    if is_power and limits[first].low >= 0:
        return first, sign
    return None


def _beside_factor(operand: int, factor: Interval, sign: int) -> tuple[int, int] | None:
    if factor.low > 0:
        return operand, sign
    return (operand, -sign) if factor.high < 0 else None

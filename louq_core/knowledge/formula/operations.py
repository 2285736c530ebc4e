"""All that a formula can do: each operation's value, its limits over intervals, its slopes, and what it needs.

Every operation is continuous wherever it is finite. The rules on slopes rest on that.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.knowledge import intervals as iv
from louq_core.knowledge.intervals import ONE, Interval

_MINUS_ONE, _TWO = iv.exactly(-1.0), iv.exactly(2.0)
with np.errstate(all="ignore"):
    LOG_OF_TEN = iv.log(iv.exactly(10.0))


@dataclass(frozen=True)
class Need:
    """An operation has a value only where the `margin` of its operands is 0 or more; or above 0, if `is_strict`."""

    margin: Callable[..., Interval]
    fault: str
    is_strict: bool = False


@dataclass(frozen=True)
class Operation:
    """`at` takes its operands' values, and `over` their intervals.

    `slopes` takes the interval of the result and then the operands', and holds the derivative by each operand.
    """

    operands: int
    at: Callable[..., Floats]
    over: Callable[..., Interval]
    slopes: Callable[..., tuple[Interval, ...]]
    needs: tuple[Need, ...] = ()


def _switch(is_off: Mask, is_on: Mask) -> Interval:
    """The slope of a term that is 0 where it is off, 1 where it is on, and may be either elsewhere."""
    return Interval(np.where(is_on, 1.0, 0.0), np.where(is_off & ~is_on, 0.0, 1.0))


def _maximum_slopes(_: Interval, x: Interval, y: Interval) -> tuple[Interval, Interval]:
    x_wins = x.low >= y.high
    y_wins = (y.low >= x.high) & ~x_wins
    return _switch(y_wins, x_wins), _switch(x_wins, y_wins)


def _minimum_slopes(value: Interval, x: Interval, y: Interval) -> tuple[Interval, Interval]:
    return _maximum_slopes(value, iv.negate(x), iv.negate(y))


def _sign(x: Interval) -> Interval:
    return Interval(np.where(x.low >= 0, 1.0, -1.0), np.where((x.high <= 0) & (x.low < 0), -1.0, 1.0))


def _flat_outside(slope: Interval, leaves_domain: Mask) -> Interval:
    """Outside its domain a function is continued by a constant, whose slope is 0."""
    return Interval(
        np.where(leaves_domain, np.minimum(slope.low, 0.0), slope.low),
        np.where(leaves_domain, np.maximum(slope.high, 0.0), slope.high),
    )


def _steep_at_zero(x: Interval) -> Interval:
    """1/x for x ≥ 0."""
    inverse = iv.reciprocal(iv.maximum(x, iv.ZERO))
    return Interval(np.maximum(inverse.low, 0.0), inverse.high)


def _sqrt_slope(value: Interval, x: Interval) -> Interval:
    return _flat_outside(_steep_at_zero(iv.multiply(_TWO, value)), x.low < 0)


def _asin_slope(x: Interval) -> Interval:
    return _flat_outside(_steep_at_zero(iv.sqrt(iv.subtract(ONE, iv.square(x)))), (x.low < -1) | (x.high > 1))


def _power_slopes(value: Interval, x: Interval, y: Interval) -> tuple[Interval, Interval]:
    by_base = iv.multiply(y, iv.power(x, iv.subtract(y, ONE)))
    return _flat_outside(by_base, x.low < 0), iv.multiply(value, iv.log(x))


def _whole_power_slopes(_: Interval, x: Interval, exponent: Interval) -> tuple[Interval, Interval]:
    return iv.multiply(exponent, iv.whole_power(x, float(exponent.low) - 1)), iv.ZERO


def _base_of_negative_power(x: Interval, y: Interval) -> Interval:
    size = iv.absolute(x)
    return Interval(np.where(y.low < 0, size.low, 1.0), np.where(y.high < 0, size.high, np.maximum(size.high, 1.0)))


def _function(
    at: Callable[[Floats], Floats],
    over: Callable[[Interval], Interval],
    slope: Callable[[Interval, Interval], Interval],
    *needs: Need,
) -> Operation:
    return Operation(1, at, over, lambda value, x: (slope(value, x),), needs)


_ROOT = Need(lambda x, *_: x, "takes a root of a negative number")
_FRACTIONAL = Need(lambda x, _: x, "raises a negative number to a power that is not a fixed whole number")
_LOGARITHM = Need(lambda x: x, "takes the logarithm of 0 or of a negative number", is_strict=True)
_DIVISOR = Need(lambda _, y: iv.absolute(y), "divides by zero", is_strict=True)
_NEGATIVE_POWER = Need(_base_of_negative_power, "raises zero to a negative power, and so divides by zero", True)
_SINE = Need(lambda x: iv.subtract(ONE, iv.absolute(x)), "needs a number from −1 to 1, and gets another")
_POLE = Need(lambda x: iv.absolute(iv.cos(x)), "takes the tangent of a right angle", is_strict=True)

_LOG = _function(np.log, iv.log, lambda _, x: _steep_at_zero(x), _LOGARITHM)

# By the names that a formula calls them.
FUNCTIONS = {
    "abs": _function(np.abs, iv.absolute, lambda _, x: _sign(x)),
    "min": Operation(2, np.minimum, iv.minimum, _minimum_slopes),
    "max": Operation(2, np.maximum, iv.maximum, _maximum_slopes),
    "sqrt": _function(lambda x: np.sqrt(np.maximum(x, 0.0)), iv.sqrt, _sqrt_slope, _ROOT),
    "exp": _function(np.exp, iv.exp, lambda value, _: value),
    "log": _LOG,
    "ln": _LOG,
    "log10": _function(np.log10, iv.log10, lambda _, x: iv.divide(_steep_at_zero(x), LOG_OF_TEN), _LOGARITHM),
    "sin": _function(np.sin, iv.sin, lambda _, x: iv.cos(x)),
    "cos": _function(np.cos, iv.cos, lambda _, x: iv.negate(iv.sin(x))),
    "tan": _function(np.tan, iv.tan, lambda value, _: iv.add(ONE, iv.square(value)), _POLE),
    "asin": _function(lambda x: np.arcsin(np.clip(x, -1, 1)), iv.asin, lambda _, x: _asin_slope(x), _SINE),
    "acos": _function(lambda x: np.arccos(np.clip(x, -1, 1)), iv.acos, lambda _, x: iv.negate(_asin_slope(x)), _SINE),
    "atan": _function(np.arctan, iv.atan, lambda _, x: iv.reciprocal(iv.add(ONE, iv.square(x)))),
    "sinh": _function(np.sinh, iv.sinh, lambda _, x: iv.cosh(x)),
    "cosh": _function(np.cosh, iv.cosh, lambda _, x: iv.sinh(x)),
    "tanh": _function(np.tanh, iv.tanh, lambda _, x: iv.whole_power(iv.cosh(x), -2.0)),
}

OPERATIONS = FUNCTIONS | {
    "+": Operation(2, np.add, iv.add, lambda *_: (ONE, ONE)),
    "-": Operation(2, np.subtract, iv.subtract, lambda *_: (ONE, _MINUS_ONE)),
    "*": Operation(2, np.multiply, iv.multiply, lambda _, x, y: (y, x)),
    "/": Operation(
        2, np.divide, iv.divide, lambda value, _, y: (iv.reciprocal(y), iv.negate(iv.divide(value, y))), (_DIVISOR,)
    ),
    "^": Operation(2, lambda x, y: np.maximum(x, 0.0) ** y, iv.power, _power_slopes, (_FRACTIONAL, _NEGATIVE_POWER)),
    # Its exponent is one fixed whole number.
    "whole power": Operation(
        2, np.power, lambda x, y: iv.whole_power(x, float(y.low)), _whole_power_slopes, (_NEGATIVE_POWER,)
    ),
    "negative": _function(np.negative, iv.negate, lambda *_: _MINUS_ONE),
    "square": _function(np.square, iv.square, lambda _, x: iv.multiply(_TWO, x)),
}

"""Interval arithmetic on arrays, rounded outward.

Each result holds every value that the exact operation takes on its operands' intervals. An end may be infinite, on its
own side only, and is never NaN. An exact 0 stays exact, so that a formula can be proved to sit on a threshold of 0.

Where an interval reaches outside a function's domain, the function is continued by its value at the domain's edge.

Callers silence NumPy's warnings: an overflow or a division by 0 rightly gives an infinite end.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.tolerances import ARITHMETIC_ERROR, LIBRARY_ERROR

_LARGEST = float(np.finfo(np.float64).max)
# Under this size a float loses digits, so its error is no longer a share of it.
_SMALLEST = float(np.finfo(np.float64).tiny)


class Interval(NamedTuple):
    """Many intervals at once. The two arrays broadcast against each other."""

    low: Floats
    high: Floats


def exactly(values: Floats | float) -> Interval:
    array = np.asarray(values, dtype=np.float64)
    return Interval(array, array)


def as_typed(low: Floats, high: Floats) -> Interval:
    """Wide enough to hold the decimals that these floats were rounded from."""
    return _padded(low, high, ARITHMETIC_ERROR)


ZERO, ONE = exactly(0.0), exactly(1.0)


def _padded(low: Floats, high: Floats, share: float) -> Interval:
    """Each end moved outward by a `share` of its size. An end that overflowed inward comes back to a finite one."""
    low = np.minimum(low, _LARGEST)
    high = np.maximum(high, -_LARGEST)
    return Interval(low - share * np.abs(low), high + share * np.abs(high))


def _outward(low: Floats, high: Floats, share: float, can_be_negative: Mask, can_be_positive: Mask) -> Interval:
    """`_padded`, for ends that may have underflowed or be 0 × ∞. The signs that the result can have decide those."""
    if not (is_normal := np.abs(low) >= _SMALLEST).all():
        low = np.where(is_normal, low, can_be_negative * (-2 * _SMALLEST))
    if not (is_normal := np.abs(high) >= _SMALLEST).all():
        high = np.where(is_normal, high, can_be_positive * (2 * _SMALLEST))
    return _padded(low, high, share)


def _from_library(low: Floats, high: Floats) -> Interval:
    """For a function that is computed as 0 only where it is 0."""
    return _outward(low, high, LIBRARY_ERROR, low < 0, high > 0)


def _within(x: Interval, least: float, greatest: float) -> Interval:
    return Interval(np.clip(x.low, least, greatest), np.clip(x.high, least, greatest))


def negate(x: Interval) -> Interval:
    return Interval(-x.high, -x.low)


def signed(sign: int, x: Interval) -> Interval:
    return x if sign > 0 else negate(x)


def add(x: Interval, y: Interval) -> Interval:
    return _padded(x.low + y.low, x.high + y.high, ARITHMETIC_ERROR)


def subtract(x: Interval, y: Interval) -> Interval:
    return add(x, negate(y))


def multiply(x: Interval, y: Interval) -> Interval:
    """The extremes are products of ends. One that is 0 × ∞ is left out, since 0 times any number is 0."""
    products = (x.low * y.low, x.low * y.high, x.high * y.low, x.high * y.high)
    x_below, x_above, y_below, y_above = x.low < 0, x.high > 0, y.low < 0, y.high > 0
    return _outward(
        functools.reduce(np.fmin, products),
        functools.reduce(np.fmax, products),
        ARITHMETIC_ERROR,
        (x_below & y_above) | (x_above & y_below),
        (x_above & y_above) | (x_below & y_below),
    )


def reciprocal(x: Interval) -> Interval:
    """1/x falls on either side of 0, and has no limit beside it."""
    low = np.where((x.low <= 0) & (x.high >= 0) & ((x.low < 0) | (x.high == 0)), -np.inf, 1 / x.high)
    high = np.where((x.low <= 0) & (x.high >= 0) & ((x.high > 0) | (x.low == 0)), np.inf, 1 / x.low)
    return _outward(low, high, ARITHMETIC_ERROR, x.low < 0, x.high > 0)


def divide(x: Interval, y: Interval) -> Interval:
    return multiply(x, reciprocal(y))


def absolute(x: Interval) -> Interval:
    return Interval(np.maximum(np.maximum(x.low, -x.high), 0.0), np.maximum(-x.low, x.high))


def minimum(x: Interval, y: Interval) -> Interval:
    return Interval(np.minimum(x.low, y.low), np.minimum(x.high, y.high))


def maximum(x: Interval, y: Interval) -> Interval:
    return Interval(np.maximum(x.low, y.low), np.maximum(x.high, y.high))


def whole_power(x: Interval, exponent: float) -> Interval:
    """An odd power rises with x, and an even one with |x|."""
    if exponent == 0:
        return ONE
    if exponent < 0:
        return reciprocal(whole_power(x, -exponent))
    base = x if exponent % 2 else absolute(x)
    return _outward(base.low**exponent, base.high**exponent, LIBRARY_ERROR, base.low < 0, base.high > 0)


def square(x: Interval) -> Interval:
    return whole_power(x, 2.0)


def power(x: Interval, y: Interval) -> Interval:
    """x^y for x ≥ 0. It is monotone in each operand alone, so its extremes lie at corners."""
    base = _within(x, 0.0, np.inf)
    if (y.low > 0).all():  # it rises with x, and with y where x is above 1
        low = base.low ** np.where(base.low < 1, y.high, y.low)
        high = base.high ** np.where(base.high < 1, y.low, y.high)
    else:
        corners = [end**exponent for end in base for exponent in y]
        low, high = functools.reduce(np.minimum, corners), functools.reduce(np.maximum, corners)
    return _outward(low, high, LIBRARY_ERROR, low < 0, base.high > 0)


def _rising(function: Callable[[Floats], Floats], x: Interval) -> Interval:
    return _from_library(function(x.low), function(x.high))


def sqrt(x: Interval) -> Interval:
    return _rising(np.sqrt, _within(x, 0.0, np.inf))


def exp(x: Interval) -> Interval:
    return _outward(np.exp(x.low), np.exp(x.high), LIBRARY_ERROR, np.array(False), np.array(True))


def log(x: Interval) -> Interval:
    return _rising(np.log, _within(x, 0.0, np.inf))


def log10(x: Interval) -> Interval:
    return _rising(np.log10, _within(x, 0.0, np.inf))


def sinh(x: Interval) -> Interval:
    return _rising(np.sinh, x)


def cosh(x: Interval) -> Interval:
    return _within(_rising(np.cosh, absolute(x)), 1.0, np.inf)


def tanh(x: Interval) -> Interval:
    return _within(_rising(np.tanh, x), -1.0, 1.0)


def asin(x: Interval) -> Interval:
    return _rising(np.arcsin, _within(x, -1.0, 1.0))


def acos(x: Interval) -> Interval:
    inside = _within(x, -1.0, 1.0)
    return _from_library(np.arccos(inside.high), np.arccos(inside.low))


def atan(x: Interval) -> Interval:
    return _rising(np.arctan, x)


def _may_hold(x: Interval, angle: float, period: float) -> Mask:
    """Whether `angle` plus a whole number of periods may lie in x. A near miss counts."""
    first, last = (x.low - angle) / period, (x.high - angle) / period
    first, last = first - LIBRARY_ERROR * (np.abs(first) + 1), last + LIBRARY_ERROR * (np.abs(last) + 1)
    return np.asarray(np.ceil(first) <= last)


def _wave(function: Callable[[Floats], Floats], x: Interval, crest: float) -> Interval:
    """It is monotone between each crest and the troughs, which lie half a turn from it."""
    first, last = function(x.low), function(x.high)
    low = np.where(_may_hold(x, crest + np.pi, 2 * np.pi), -1.0, np.minimum(first, last))
    high = np.where(_may_hold(x, crest, 2 * np.pi), 1.0, np.maximum(first, last))
    return _within(_from_library(low, high), -1.0, 1.0)


def sin(x: Interval) -> Interval:
    return _wave(np.sin, x, np.pi / 2)


def cos(x: Interval) -> Interval:
    return _wave(np.cos, x, 0.0)


def tan(x: Interval) -> Interval:
    has_pole = _may_hold(x, np.pi / 2, np.pi)
    return _from_library(np.where(has_pole, -np.inf, np.tan(x.low)), np.where(has_pole, np.inf, np.tan(x.high)))

"""Checking the numbers that a user gives, with messages that name them."""

import numpy as np
from numpy.typing import ArrayLike

from louq_core.arrays import Floats
from louq_core.errors import BadInput

# Sums and products of a few numbers this large still fit a float.
_LARGEST = 1e100


def numbers(name: str, given: ArrayLike, *, infinite: bool = False, missing: bool = False) -> Floats:
    """A read-only copy of `given`. It may hold ±∞ only if `infinite`, and NaN only if `missing`."""
    try:
        array = np.array(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as cause:
        raise BadInput(f"{name} must hold numbers only: {cause}.") from cause
    usable = (np.abs(array) <= _LARGEST) | (infinite & np.isinf(array)) | (missing & np.isnan(array))
    if not usable.all():
        where = f" (entry {np.argwhere(~usable)[0, 0] + 1})" if array.ndim else ""
        raise BadInput(f"{name} holds {array[~usable][0]}{where}. Give a finite number within ±{_LARGEST:g}.")
    array.flags.writeable = False
    return array


def number(name: str, given: object) -> float:
    if isinstance(given, str | bool):
        raise BadInput(f"{name} must be a number, not {given!r}.")
    return one_number(name, given)  # type: ignore[arg-type]


def one_number(name: str, given: ArrayLike) -> float:
    """As `number`, but text such as "0.5" is converted."""
    array = numbers(name, given)
    if array.ndim:
        raise BadInput(f"{name} must be one number, not {array.size}.")
    return float(array)


def interval(name: str, given: object, *, infinite: bool = False) -> tuple[float, float]:
    """A low and a high end."""
    ends = numbers(name, given, infinite=infinite)  # type: ignore[arg-type]
    if ends.shape != (2,):
        raise BadInput(f"{name} must be two numbers, such as [0, 1].")
    low, high = ends.tolist()
    if low > high:
        raise BadInput(f"{name} runs from {low:g} down to {high:g}. Swap its ends.")
    if low == np.inf or high == -np.inf:
        raise BadInput(f"{name} is [{low:g}, {high:g}], which leaves no number between its ends.")
    return low, high


def shaped(name: str, array: Floats, shape: tuple[int, ...]) -> Floats:
    """`array` in `shape`. Axes of length 1 may be left out, but a table is never refolded."""
    both_empty = array.size == 0 and 0 in shape
    if not both_empty and array.squeeze().shape != tuple(n for n in shape if n != 1):
        raise BadInput(f"{name} has shape {array.shape}, but the values and ranges call for {shape}.")
    return array.reshape(shape)


def one_or_each(name: str, given: ArrayLike, count: int) -> Floats:
    """One number for all, or `count` of them, as shape (count,)."""
    array = numbers(name, given)
    return shaped(name, array, (count,)) if array.ndim else np.broadcast_to(array, count)

"""What a draft's columns suggest that its user should look at, before any slope is fitted."""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats
from louq_core.study.study import Study

# Numbers that programs and people write for "no value".
_CODES = (-1.0, -9.0, *(sign * (10.0**digits - 1) for digits in range(2, 10) for sign in (-1, 1)), -99.9, -999.9, 999.9)
_CODES += (-99.99, -999.99, -999.25, -32767.0, -32768.0, 32767.0, 65535.0)
_HUGE = 1e20
# An input spans decades if its ends differ by this factor, and half its values crowd into this part of its range.
_DECADES, _CROWDED = 100, 0.1
_FEWEST_VALUES = 3


@dataclass(frozen=True)
class Code:
    """A `value` in so many `rows` of a `column`, which may stand for "no value"."""

    column: str
    value: float
    rows: int


def suspected_codes(study: Study) -> list[Code]:
    problem = study.problem
    columns = {study.output.name: problem.values[problem.measured]} | dict(
        zip(problem.names, problem.points.T, strict=True)
    )
    return [
        Code(name, value, int((values == value).sum()))
        for name, values in columns.items()
        if len(values)
        for value in dict.fromkeys((float(values.min()), float(values.max())))
        if (_is_odd_result(value, values) and name == study.output.name)
        or ((value in _CODES or abs(value) >= _HUGE) and stands_apart(value, values))
    ]


def _is_odd_result(value: float, values: Floats) -> bool:
    """A 0, or a whole number that is repeated, further from the other results than they spread."""
    others = np.unique(values[values != value])
    if value != 0 and not (value.is_integer() and (values == value).sum() > 1):
        return False
    is_far = len(others) >= _FEWEST_VALUES and np.abs(others - value).min() > np.ptp(others)
    return bool(is_far) or stands_apart(value, values)


def stands_apart(value: float, values: Floats) -> bool:
    """Whether `value` lies further from the other `values` than they spread, or is the only one below 0."""
    others = np.unique(values[np.isfinite(values) & (values != value)])
    if len(others) <= 1:
        return False
    if value < 0 < others[0] and len(others) >= _FEWEST_VALUES and others[0] - value > np.diff(others).min():
        return True
    return bool(max(others[0] - value, value - others[-1]) > (others[-1] - others[0]) * (2 if value >= 0 else 1))


def spanning_decades(study: Study) -> list[str]:
    """The inputs on a linear scale that a log scale may suit better."""
    names = []
    for part, column in zip(study.inputs, study.problem.points.T, strict=True):
        values = np.unique(column)
        low, high = values[0], values[-1]
        is_wide = len(values) >= _FEWEST_VALUES and low > 0 and high >= _DECADES * low
        if part.scale == "linear" and is_wide and np.median(values) - low <= _CROWDED * (high - low):
            names.append(part.name)
    return names

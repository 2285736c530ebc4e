"""What is known and what is asked, in the user's own units and signs."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from louq_core.arrays import Floats, Ints, Mask
from louq_core.errors import BadInput

MAX_INPUTS = 12
# Sums and products of a few numbers this large still fit a float.
_LARGEST = 1e100


@dataclass(frozen=True, eq=False, init=False)
class Problem:
    """Past observations, assumptions about the response, and the failure in question. Immutable.

    Building a problem checks each value by itself. Whether they fit together is the solver's first
    question, so that a contradictory problem can still be shown and mended.

    Args:
        points: The inputs of N observations (z), shape (N, K); (N,) for one input. They may lie outside
            the ranges, and there may be none. A DataFrame's columns give the default `names`.
        values: The responses observed (G), shape (N,).
        ranges: Low and high end of each input in service, shape (K, 2). Equal ends pin the input.
        lipschitz: The steepest slope along each input (L), shape (K,).
        threshold: The response at which failure begins (θ). It counts as failing itself.
        mean_at_least: A lower limit on the mean response in service (m). Failure "below" needs it.
        mean_at_most: An upper limit on that mean. Failure "above" needs it.
        fails: The side of the threshold that fails.
        tolerance: How far two responses may differ beyond what the slopes allow (T).
        error: The measurement error (δ): one number, or one for each observation.
        independent: Whether the inputs vary independently in service.
        ids: A name for each observation. The default counts from 1.
        names: A name for each input. The default is x1, x2, ...
    """

    points: Floats
    values: Floats
    ranges: Floats
    lipschitz: Floats
    threshold: float
    mean_at_least: float | None
    mean_at_most: float | None
    fails: Literal["below", "above"]
    tolerance: float
    error: Floats
    independent: bool
    ids: tuple[str, ...]
    names: tuple[str, ...]

    def __init__(
        self,
        points: ArrayLike = (),
        values: ArrayLike = (),
        *,
        ranges: ArrayLike,
        lipschitz: ArrayLike,
        threshold: float,
        mean_at_least: float | None = None,
        mean_at_most: float | None = None,
        fails: Literal["below", "above"] = "below",
        tolerance: float = 0.0,
        error: ArrayLike = 0.0,
        independent: bool = True,
        ids: Sequence[str] | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        box = np.atleast_2d(_numbers("ranges", ranges))
        if box.ndim != 2 or box.shape[1] != 2 or not 1 <= len(box) <= MAX_INPUTS:
            raise BadInput(
                f"ranges must hold a low and a high end for each of 1 to {MAX_INPUTS} inputs, "
                f"but its shape is {box.shape}."
            )
        responses = _numbers("values", values).reshape(-1)
        count, inputs = len(responses), len(box)
        errors = _numbers("error", error)
        fields = {
            "points": _shaped("points", _numbers("points", points), (count, inputs)),
            "values": responses,
            "ranges": box,
            "lipschitz": _shaped("lipschitz", _numbers("lipschitz", lipschitz), (inputs,)),
            "threshold": _number("threshold", threshold),
            "mean_at_least": None if mean_at_least is None else _number("mean_at_least", mean_at_least),
            "mean_at_most": None if mean_at_most is None else _number("mean_at_most", mean_at_most),
            "fails": fails,
            "tolerance": _number("tolerance", tolerance),
            "error": _shaped("error", errors, (count,)) if errors.ndim else np.broadcast_to(errors, count),
            "independent": independent,
            "ids": _labels("ids", ids, "", count),
            "names": _labels("names", getattr(points, "columns", None) if names is None else names, "x", inputs),
        }
        for name, value in fields.items():
            object.__setattr__(self, name, value)
        if (errors < 0).any():
            raise BadInput(f"The measurement error is {errors.min():g}. It must be 0 or more.")
        self._check_assumptions()
        self._check_question()

    def _check_assumptions(self) -> None:
        for name, (low, high), slope in zip(self.names, self.ranges, self.lipschitz, strict=True):
            if low > high:
                raise BadInput(f"The range of {name} runs from {low:g} down to {high:g}. Swap its ends.")
            if slope < 0:
                raise BadInput(f"The Lipschitz constant of {name} is {slope:g}. It must be 0 or more.")
        if self.tolerance < 0:
            raise BadInput(f"The tolerance is {self.tolerance:g}. It must be 0 or more.")
        if not isinstance(self.independent, bool | np.bool_):
            raise BadInput(f"independent must be true or false, not {self.independent!r}.")

    def _check_question(self) -> None:
        if self.fails not in ("below", "above"):
            raise BadInput(f'fails must be "below" or "above", not {self.fails!r}.')
        if getattr(self, self.mean_key) is None:
            raise BadInput(
                f"Failure {self.fails} the threshold needs {self.mean_key}: "
                "with no limit on the mean, every run could fail."
            )
        least, most = self.mean_at_least, self.mean_at_most
        if least is not None and most is not None and least > most:
            raise BadInput(f"mean_at_least ({least:g}) is above mean_at_most ({most:g}). Swap them.")

    @property
    def mean_key(self) -> Literal["mean_at_least", "mean_at_most"]:
        """The name of the limit on the mean that holds failure back."""
        return "mean_at_least" if self.fails == "below" else "mean_at_most"

    @property
    def mean(self) -> float:
        """The limit on the mean that holds failure back (m)."""
        return float(getattr(self, self.mean_key))

    def replace(self, **changes: Any) -> Self:
        """A copy with some arguments changed, checked like a new problem."""
        if "values" in changes and np.size(changes["values"]) != len(self.values):
            shared_error = self.error[0] if len(set(self.error)) == 1 else self.error
            changes = {"ids": None, "error": shared_error if len(self.values) else 0.0} | changes
        return dataclasses.replace(self, **changes)


def keep_observations(problem: Problem, rows: Ints | Mask | Sequence[int]) -> Problem:
    """The problem with only the observations at `rows`: positions or a mask."""
    kept = np.arange(len(problem.values))[np.asarray(rows)] if len(rows) else np.zeros(0, dtype=np.intp)
    return problem.replace(
        points=problem.points[kept],
        values=problem.values[kept],
        error=problem.error[kept],
        ids=[problem.ids[row] for row in kept],
    )


def add_observation(
    problem: Problem, point: ArrayLike, value: float, *, error: float = 0.0, name: str | None = None
) -> Problem:
    """The problem with one more observation, at `point` of shape (K,)."""
    return problem.replace(
        points=np.vstack([problem.points, np.reshape(point, (1, -1))]),
        values=np.append(problem.values, value),
        error=np.append(problem.error, error),
        ids=(*problem.ids, name or str(len(problem.ids) + 1)),
    )


def _numbers(name: str, given: ArrayLike) -> Floats:
    try:
        array = np.array(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as cause:
        raise BadInput(f"{name} must hold numbers only: {cause}.") from cause
    unusable = ~(np.abs(array) <= _LARGEST)
    if unusable.any():
        where = f" (entry {np.argwhere(unusable)[0, 0] + 1})" if array.ndim else ""
        raise BadInput(f"{name} holds {array[unusable][0]}{where}. Give a finite number within ±{_LARGEST:g}.")
    array.flags.writeable = False
    return array


def _number(name: str, given: float) -> float:
    array = _numbers(name, given)
    if array.ndim:
        raise BadInput(f"{name} must be one number, not {array.size}.")
    return float(array)


def _shaped(name: str, array: Floats, shape: tuple[int, ...]) -> Floats:
    """`array` in `shape`. Axes of length 1 may be left out, but a table is never refolded."""
    both_empty = array.size == 0 and 0 in shape
    if not both_empty and array.squeeze().shape != tuple(n for n in shape if n != 1):
        raise BadInput(f"{name} has shape {array.shape}, but the values and ranges call for {shape}.")
    return array.reshape(shape)


def _labels(name: str, given: Sequence[str] | None, prefix: str, count: int) -> tuple[str, ...]:
    labels = tuple(f"{prefix}{n + 1}" for n in range(count)) if given is None else tuple(map(str, given))
    if len(labels) != count:
        raise BadInput(f"{name} has {len(labels)} entries, but {count} are needed.")
    return labels

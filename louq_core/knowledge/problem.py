"""What is known and what is asked, in the user's own units and signs."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from louq_core.arrays import Floats, Ints, Mask
from louq_core.errors import BadInput
from louq_core.knowledge.correlations import Correlation, check_applies, correlations_from, has_exact_spread
from louq_core.knowledge.formula.domain import check_at_rows, check_in_ranges
from louq_core.knowledge.formula.parser import parse
from louq_core.knowledge.formula.program import Formula
from louq_core.knowledge.marginals import Marginal, marginal_of
from louq_core.knowledge.model import Model, model_from
from louq_core.knowledge.numbers import interval, numbers, one_number, one_or_each, shaped
from louq_core.knowledge.rises import Rises
from louq_core.knowledge.service import Service
from louq_core.knowledge.service_keys import service_from
from louq_core.knowledge.service_log import CONFIDENCE, positions_in, records_from
from louq_core.knowledge.upstream import Upstream, check_size

MAX_INPUTS = 12
NO_LIMITS = (-math.inf, math.inf)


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
        lipschitz: The steepest slope along each input (L), shape (K,). Give this or `slopes`; with neither, the
            slopes have no limit.
        threshold: The response at which failure begins (θ). It counts as failing itself.
        mean_at_least: A lower limit on the mean response in service (m). It holds back failure "below".
        mean_at_most: An upper limit on that mean. It holds back failure "above".
        fails: The side of the threshold that fails.
        tolerance: How far two responses may differ beyond what the slopes allow (T).
        error: The measurement error (δ): one number, or one for each observation.
        independent: Whether the inputs vary independently in service.
        ids: A name for each observation. The default counts from 1.
        names: A name for each input. The default is x1, x2, ...
        slopes: The least and the greatest slope along each input, shape (K, 2). Either may be infinite, so
            (0, inf) says that the response never falls.
        limits: The least and the greatest response that is physically possible. Either may be infinite.
        scale: "linear" or "log", for all inputs or for each. On a log scale, slopes are for a factor of ten.
        exponent: A Hölder exponent in (0, 1], for all inputs or for each: a step changes the response by at most
            slope × |step|^exponent.
        setting_error: How far a recorded setting may be off, for all inputs or for each, in their own units.
        service: What is known of each input in service, as a list or a mapping by name. An entry is None, a frozen
            SciPy distribution, keys as in a study file, such as {"mean": 2800, "sd_at_most": 100}, or another
            problem or a loaded study, whose response is this input.
        log: Records of the inputs in service: a DataFrame, a mapping of columns, or shape (n, K). NaN is unknown.
        confidence: The confidence of the statement that is drawn from the log.
        planned_from: The positions of the log's records that shots were planned from. They are not counted.
        relation: For all observations or for each: "=" if its value was measured, or "<=" or ">=" if the response is
            only known to be at most, or at least, that value.
        correlations: Limits on the correlations of dependent inputs, such as {("h", "v"): (0.5, 0.9)}. Each of the two
            needs a distribution in service, or values with weights.
        model: A formula in the inputs' names, and how far the response can be from it, by the keys of a study file:
            {"formula": "2 * x1^2", "error": 0.5}. With "slopes_of": "difference", the slopes, the tolerance and the
            observations limit the response less the formula.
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
    slopes: Floats | None
    limits: tuple[float, float]
    scale: tuple[str, ...]
    exponent: Floats
    setting_error: Floats
    service: tuple[Service | None, ...]
    correlations: tuple[Correlation, ...]
    log: Floats | None
    confidence: float
    planned_from: tuple[int, ...]
    relation: tuple[str, ...]
    model: Model | None

    def __init__(
        self,
        points: ArrayLike = (),
        values: ArrayLike = (),
        *,
        ranges: ArrayLike,
        lipschitz: ArrayLike | None = None,
        threshold: float,
        mean_at_least: float | None = None,
        mean_at_most: float | None = None,
        fails: Literal["below", "above"] = "below",
        tolerance: float = 0.0,
        error: ArrayLike = 0.0,
        independent: bool = True,
        ids: Sequence[str] | None = None,
        names: Sequence[str] | None = None,
        slopes: ArrayLike | None = None,
        limits: ArrayLike = NO_LIMITS,
        scale: str | Sequence[str] = "linear",
        exponent: ArrayLike = 1.0,
        setting_error: ArrayLike = 0.0,
        service: object = None,
        log: object = None,
        confidence: float = CONFIDENCE,
        planned_from: Sequence[int] = (),
        relation: str | Sequence[str] = "=",
        correlations: object = None,
        model: object = None,
    ) -> None:
        box = np.atleast_2d(numbers("ranges", ranges))
        if box.ndim != 2 or box.shape[1] != 2 or not 1 <= len(box) <= MAX_INPUTS:
            raise BadInput(
                f"ranges must hold a low and a high end for each of 1 to {MAX_INPUTS} inputs, "
                f"but its shape is {box.shape}."
            )
        responses = numbers("values", values).reshape(-1)
        count, inputs = len(responses), len(box)
        errors = numbers("error", error)
        labels = _labels("names", getattr(points, "columns", None) if names is None else names, "x", inputs)
        steepest, slope_pairs = _slopes(lipschitz, slopes, inputs)
        records = None if log is None else records_from(log, labels)
        fields = {
            "points": shaped("points", numbers("points", points), (count, inputs)),
            "values": responses,
            "ranges": box,
            "lipschitz": steepest,
            "threshold": one_number("threshold", threshold),
            "mean_at_least": None if mean_at_least is None else one_number("mean_at_least", mean_at_least),
            "mean_at_most": None if mean_at_most is None else one_number("mean_at_most", mean_at_most),
            "fails": fails,
            "tolerance": one_number("tolerance", tolerance),
            "error": one_or_each("error", errors, count),
            "independent": independent,
            "ids": _labels("ids", ids, "", count),
            "names": labels,
            "slopes": slope_pairs,
            "limits": interval("limits", limits, infinite=True),
            "scale": _labels("scale", [scale] * inputs if isinstance(scale, str) else scale, "", inputs),
            "exponent": one_or_each("exponent", exponent, inputs),
            "setting_error": one_or_each("setting_error", setting_error, inputs),
            "service": _services(service, labels),
            "correlations": correlations_from(correlations, labels),
            "log": records,
            "confidence": one_number("confidence", confidence),
            "planned_from": positions_in(records, planned_from),
            "relation": _relations(relation, count),
            "model": model_from(model),
        }
        for name, value in fields.items():
            object.__setattr__(self, name, value)
        object.__setattr__(self, "_largest_error", float(errors.max(initial=0)))
        if (errors < 0).any():
            raise BadInput(f"The measurement error is {errors.min():g}. It must be 0 or more.")
        self._check_assumptions()
        for axis in range(inputs):
            self._check_shape(axis)
        self._check_question()
        if self.formula is not None:
            check_in_ranges(self.formula, tuple(map(tuple, box.tolist())))
            check_at_rows(self.formula, self.points, self.ids)
        marginals = dict(zip(labels, self.marginals(), strict=True))  # each must fit its range
        for correlation in self.correlations:
            check_applies(correlation, marginals, independent)

    def _check_assumptions(self) -> None:
        for name, (low, high), slope in zip(self.names, self.ranges, self.lipschitz, strict=True):
            if low > high:
                raise BadInput(f"The range of {name} runs from {low:g} down to {high:g}. Swap its ends.")
            if slope < 0:
                raise BadInput(f"The Lipschitz constant of {name} is {slope:g}. It must be 0 or more.")
        for relation in set(self.relation) - {"=", "<=", ">="}:
            raise BadInput(f'A relation must be "=", "<=" or ">=", not {relation!r}.')
        if self.tolerance < 0:
            raise BadInput(f"The tolerance is {self.tolerance:g}. It must be 0 or more.")
        if not isinstance(self.independent, bool | np.bool_):
            raise BadInput(f"independent must be true or false, not {self.independent!r}.")

    def _check_shape(self, axis: int) -> None:
        name, exponent = self.names[axis], self.exponent[axis]
        least, greatest = self.slope_limits[axis]
        if self.slopes is not None:
            interval(f"The range of slopes of {name}", self.slopes[axis], infinite=True)
        if not 0 < exponent <= 1:
            raise BadInput(f"The exponent of {name} is {exponent:g}. It must be above 0, and at most 1.")
        if exponent < 1 and not least <= 0 <= greatest:
            raise BadInput(f"With an exponent below 1, the slopes of {name} must include 0.")
        if self.setting_error[axis] < 0:
            raise BadInput(f"The error in {name} is {self.setting_error[axis]:g}. It must be 0 or more.")
        if self.scale[axis] not in ("linear", "log"):
            raise BadInput(f'The scale of {name} must be "linear" or "log", not {self.scale[axis]!r}.')
        if self.scale[axis] == "log" and self.ranges[axis, 0] <= 0:
            raise BadInput(
                f"{name} is on a log scale, so its range must lie above 0, not from {self.ranges[axis, 0]:g}."
            )
        if self.scale[axis] == "log" and (self.points[:, axis] <= 0).any():
            row = int(self.points[:, axis].argmin())
            raise BadInput(
                f"{name} is on a log scale, but observation {self.ids[row]} has {self.points[row, axis]:g}. "
                "Switch that row off, or use a linear scale."
            )

    def _check_question(self) -> None:
        if self.fails not in ("below", "above"):
            raise BadInput(f'fails must be "below" or "above", not {self.fails!r}.')
        if not 0.5 <= self.confidence < 1:
            raise BadInput(f"The confidence is {self.confidence:g}. Give one from 0.5 to below 1, such as 0.95.")
        least, most = self.mean_at_least, self.mean_at_most
        if least is not None and most is not None and least > most:
            raise BadInput(f"mean_at_least ({least:g}) is above mean_at_most ({most:g}). Swap them.")

    @property
    def largest_error(self) -> float:
        """The largest measurement error that was given, even with no observation to have it yet."""
        return float(vars(self)["_largest_error"])

    @property
    def mean_key(self) -> Literal["mean_at_least", "mean_at_most"]:
        """The name of the limit on the mean that holds failure back."""
        return "mean_at_least" if self.fails == "below" else "mean_at_most"

    @property
    def mean(self) -> float | None:
        """The limit on the mean that holds failure back (m), if there is one."""
        return self.mean_at_least if self.fails == "below" else self.mean_at_most

    @property
    def slope_limits(self) -> Floats:
        """The least and the greatest slope along each input, however they were given, shape (K, 2)."""
        return np.column_stack([-self.lipschitz, self.lipschitz]) if self.slopes is None else self.slopes

    @cached_property
    def rises(self) -> Rises:
        least, greatest = self.slope_limits.T
        logarithmic = np.array(self.scale) == "log"
        settings = np.vstack([self.ranges.T, self.points])
        # A logarithm is off by the rounding of its argument, however near 0 it is itself.
        settings[:, logarithmic] = np.abs(np.log10(settings[:, logarithmic])) + 1
        return Rises(greatest, -least, self.exponent, logarithmic, np.abs(settings).max(axis=0))

    def marginals(self) -> list[Marginal | None]:
        """Each input's distribution in service, where it is known in full."""
        parts = zip(self.service, self.ranges.tolist(), self.names, strict=True)
        return [marginal_of(service, low, high, name) for service, (low, high), name in parts]

    @cached_property
    def measured(self) -> Mask:
        """The observations whose value is a measurement, and no mere limit, shape (N,)."""
        return np.array([relation == "=" for relation in self.relation], dtype=bool)

    @property
    def has_service(self) -> bool:
        """Whether more than its range is known of some input in service. A log does not count."""
        return any(service is not None for service in self.service)

    @property
    def formula(self) -> Formula | None:
        return None if self.model is None else parse(self.model.formula, self.names)

    @property
    def has_model(self) -> bool:
        """Whether a model says anything of the response. One with no error does so only through the difference."""
        return self.model is not None and (self.model.on_difference or math.isfinite(self.model.error))

    @property
    def is_lipschitz(self) -> bool:
        """Whether all that is known of the response is the paper's: measurements, and a constant for each input."""
        if self.model is not None:
            return False
        rises = self.rises
        symmetric = self.measured.all() and rises.linear.all() and (rises.up == rises.down).all()
        return bool(
            symmetric and self.limits == NO_LIMITS and not (rises.logarithmic.any() or self.setting_error.any())
        )

    def replace(self, **changes: Any) -> Self:
        """A copy with some arguments changed, checked like a new problem. Either kind of slopes replaces both.

        A limit on a correlation goes when one of its inputs loses its distribution in service, or is pinned.
        """
        if self.correlations and "correlations" not in changes and ("service" in changes or "ranges" in changes):
            changed = self.replace(correlations=None, **changes)
            exact = {
                name for name, own in zip(changed.names, changed.marginals(), strict=True) if has_exact_spread(own)
            }
            return changed.replace(correlations=[limit for limit in self.correlations if set(limit.inputs) <= exact])
        if "lipschitz" in changes or "slopes" in changes:
            changes = {"lipschitz": None, "slopes": None} | changes
        if not len(self.values):
            changes = {"error": self.largest_error} | changes
        if "values" in changes and np.size(changes["values"]) != len(self.values):
            shared_error = self.error[0] if len(set(self.error)) == 1 else self.error
            changes = {"ids": None, "error": shared_error} | changes
        return dataclasses.replace(self, **changes)


def keep_observations(problem: Problem, rows: Ints | Mask | Sequence[int]) -> Problem:
    """The problem with only the observations at `rows`: positions or a mask."""
    kept = np.arange(len(problem.values))[np.asarray(rows)] if len(rows) else np.zeros(0, dtype=np.intp)
    return problem.replace(
        points=problem.points[kept],
        values=problem.values[kept],
        error=problem.error[kept],
        ids=[problem.ids[row] for row in kept],
        relation=[problem.relation[row] for row in kept],
    )


def moving_inputs(problem: Problem) -> Mask:
    """The inputs that can vary, and change the response when they do."""
    has_width: Mask = np.ptp(problem.ranges, axis=1) > 0
    if problem.has_model and problem.formula is not None:
        return has_width & ((problem.lipschitz > 0) | problem.formula.uses)
    return has_width & (problem.lipschitz > 0)


def add_observation(
    problem: Problem, point: ArrayLike, value: float, *, error: float = 0.0, name: str | None = None
) -> Problem:
    """The problem with one more observation, at `point` of shape (K,)."""
    return problem.replace(
        points=np.vstack([problem.points, np.reshape(point, (1, -1))]),
        values=np.append(problem.values, value),
        error=np.append(problem.error, error),
        ids=(*problem.ids, name or str(len(problem.ids) + 1)),
        relation=(*problem.relation, "="),
    )


def _slopes(lipschitz: ArrayLike | None, slopes: ArrayLike | None, inputs: int) -> tuple[Floats, Floats | None]:
    """The steepest slopes, and the least and greatest ones unless they are just ± the steepest."""
    if slopes is None and lipschitz is not None:
        return shaped("lipschitz", numbers("lipschitz", lipschitz), (inputs,)), None
    given = [NO_LIMITS] * inputs if slopes is None else slopes
    pairs = shaped("slopes", numbers("slopes", given, infinite=True), (inputs, 2))
    steepest = numbers("slopes", np.abs(pairs).max(axis=1), infinite=True)
    if lipschitz is not None and not np.array_equal(np.ravel(lipschitz), steepest):
        raise BadInput("Give lipschitz or slopes, not both: lipschitz = L means slopes = (-L, L).")
    return steepest, pairs


def _relations(given: str | Sequence[str], count: int) -> tuple[str, ...]:
    """Any number of "=" serves, so that a copy of a problem with only measurements can be given other rows."""
    if isinstance(given, str):
        return (given,) * count
    if all(relation == "=" for relation in given):
        return ("=",) * count
    return _labels("relation", given, "", count)


def _services(given: object, names: tuple[str, ...]) -> tuple[Service | None, ...]:
    """From a mapping by the inputs' names, or from one entry for each input."""
    if given is None:
        entries: Sequence[object] = [None] * len(names)
    elif isinstance(given, Mapping) and set(given) <= set(names):
        entries = [given.get(name) for name in names]
    elif isinstance(given, list | tuple) and len(given) == len(names):
        entries = given
    elif len(names) == 1:
        entries = [given]
    else:
        raise BadInput(f"service needs one entry for each input, or a mapping from their names: {', '.join(names)}.")
    services = tuple(service_from(entry, name) for entry, name in zip(entries, names, strict=True))
    check_size(1 + sum(service.size for service in services if isinstance(service, Upstream)))
    return services


def _labels(name: str, given: Sequence[str] | None, prefix: str, count: int) -> tuple[str, ...]:
    labels = tuple(f"{prefix}{n + 1}" for n in range(count)) if given is None else tuple(map(str, given))
    if len(labels) != count:
        raise BadInput(f"{name} has {len(labels)} entries, but {count} are needed.")
    return labels

"""A problem with a model as its searches see it: planes over Y⁺ and over −Y⁻, and a unit of height."""

import math
from functools import cached_property

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.modelled.carried import carried_guesses, carried_planes
from louq_core.bounds.modelled.planes import ModelOnBoxes, Planes, at_places, cone_planes, rises_along, stacked
from louq_core.knowledge.clip import carry_for, clip_height
from louq_core.knowledge.envelope import ceiling, depth, height_rounding, mean_heights, range_size, safe_side
from louq_core.knowledge.problem import Problem, moving_inputs
from louq_core.knowledge.residuals import limited_problem, model_size, stated_model
from louq_core.knowledge.scenario import response_slack
from louq_core.tolerances import FAILING_HEIGHT, ROUNDING

_GUESSES = 128
# This share of the guesses counts as near the threshold. A witness is never forgiven more than so many units.
_NEAR, _MOST_SLACK = 0.05, 1e-9
# A guess at a carried clip is lowered by this share of the model's size, so that a witness can mostly rely on it.
_CAUTION = 1e-9


class Side:
    """The greatest height (`side` 1) or the greatest depth (−1), in the response's units.

    Attributes:
        sign: Which of response − threshold, and its negative, that is.
        cones: Over `sign` × what the slopes limit: the response less the threshold, or less the model.
    """

    def __init__(self, problem: Problem, side: int) -> None:
        self._problem, (self._model, self._formula) = problem, stated_model(problem)
        self.sign = side * safe_side(problem)
        limited = limited_problem(problem)
        self.cones = ceiling(limited) if side > 0 else depth(limited)
        limit = problem.limits[1] if self.sign > 0 else problem.limits[0]
        self._limit = self.sign * (limit - problem.threshold) + float(height_rounding(limit, problem.threshold))
        self._whole = ceiling(problem) if side > 0 else depth(problem)
        self._carry = None
        if np.isfinite(clip_height(problem, self.sign)) and (carry := carry_for(problem, self.sign)).steep.any():
            self._carry = carry

    def planes(self, low: Floats, high: Floats, model: ModelOnBoxes) -> Planes:
        """Planes over this side on boxes (n, all inputs)."""
        inputs = low.shape[1]
        # K + 1 cones can meet in a point.
        cones, by_model = cone_planes(self.cones, low, high, inputs + 1), model.planes(self.sign)
        carried = [carried_planes(self._problem, self._carry, self.cones, low, high)] if self._carry else []
        if not self._model.on_difference:
            return stacked(cones, stacked(by_model, *carried).raised(self._model.error))
        # The cones of a difference include the model's error, as a limit.
        differences = stacked(cones, *(planes.raised(self._limit) for planes in carried))
        return stacked(Planes.level(np.full(len(low), self._limit), inputs), differences.plus(by_model))

    @property
    def is_carried(self) -> bool:
        return self._carry is not None

    def at(self, points: Floats, *, is_sure: bool) -> Floats:
        """This side at `points` (n, all inputs). Unless it `is_sure`, a clip that is carried is only guessed."""
        problem, cones, model = self._problem, self.cones.at(points), self._model_at(points)
        if self._model.on_difference:
            values = np.minimum(cones + model, self._limit)
        else:
            values = np.minimum(cones, model + self._model.error)
        if self._carry is None:
            return values
        if is_sure:
            return np.minimum(values, self._whole.over_boxes(points, points).low)
        carried = carried_guesses(self._carry, points) + problem.tolerance - self._carry.sign * problem.threshold
        carried += model + self._limit if self._model.on_difference else self._model.error
        return np.minimum(values, carried - _CAUTION * model_size(problem))

    def model_clip(self, points: Floats) -> Floats:
        """What the model and its error alone allow at `points` (..., all inputs)."""
        return self._model_at(points) + self._model.error

    def _model_at(self, points: Floats) -> Floats:
        return self.sign * (self._formula.at(points) - self._problem.threshold)


class Form:
    """What the searches share. Points have only the K *live* inputs, in the user's units; heights are in `unit`s.

    An input that cannot change the response sits at its low end. At least one is kept, because two coincident atoms
    can still differ by the tolerance.

    Attributes:
        ends: The live inputs' low and high ends, shape (2, K).
        margin: How far the mean lies above the threshold at least (a), rounded down; −∞ if that is not known.
        margin_at_most: The same at most, rounded up.
        tie: A point can fail if Y⁻ is this high or less. Proofs use the same height, so that they cover every witness.
        slack: The rounding that a witness is forgiven.
        unit: A power of two, so that dividing by it is exact. It is near the margin, if that is above 0.
    """

    def __init__(self, problem: Problem) -> None:
        model, self._formula = stated_model(problem)
        self.problem, self.on_difference = problem, model.on_difference
        moves = moving_inputs(problem)
        self.live: Ints = np.flatnonzero(moves) if moves.any() else np.zeros(1, dtype=np.intp)
        self.ends = problem.ranges[self.live].T
        self.above, self.below = Side(problem, 1), Side(problem, -1)
        self.is_carried = self.above.is_carried or self.below.is_carried
        self.rises = rises_along(self.above.cones.rises, self.live)

        least, greatest = mean_heights(problem)
        near = self._near_height()
        self.unit = math.ldexp(1.0, math.frexp(least if least > 4 * self._rounding(least) else near)[1])
        self.margin = (least - self._rounding(least)) / self.unit
        self.margin_at_most = (greatest + self._rounding(greatest)) / self.unit
        self.tolerance = problem.tolerance * (1 + ROUNDING) / self.unit
        # A model may be vast far from the threshold, and that must not blur the heights near it.
        typed = 4 * ROUNDING * (abs(problem.threshold) + range_size(problem)) / self.unit
        self.slack = min(response_slack(problem) / self.unit, _MOST_SLACK + typed)
        self.tie = min(FAILING_HEIGHT * max(1.0, near / self.unit) + typed / 2, self.slack / 2)

    def _rounding(self, height: float) -> float:
        return float(height_rounding(abs(self.problem.threshold) + abs(height), abs(self.problem.threshold)))

    def _near_height(self) -> float:
        """The size of the model's height where it is fairly near the threshold."""
        sizes = np.unique(np.abs(self._model_heights(self.guesses)))
        return float(np.quantile(sizes, _NEAR)) or 1.0

    @cached_property
    def guesses(self) -> Floats:
        """Seeded points (n, K) all over the ranges, many of them on faces and corners."""
        places = np.random.default_rng(0).random((_GUESSES, len(self.live)))
        places = np.vstack([places, (2 * places - 0.5).clip(0, 1), places.round()])
        low, high = (np.broadcast_to(end, places.shape) for end in self.ends)
        return at_places(self.rises, low, high, places)

    def to_inputs(self, points: Floats) -> Floats:
        """`points` (..., K) with all the inputs."""
        inputs = np.tile(self.problem.ranges[:, 0], (*points.shape[:-1], 1))
        inputs[..., self.live] = points
        return inputs

    def envelopes(self, points: Floats, *, is_sure: bool = False) -> tuple[Floats, Floats]:
        """Y⁻ and Y⁺ as heights, at `points` (..., K). If it `is_sure`, a witness may take any height between them."""
        return -self.side_at(self.below, points, is_sure=is_sure), self.side_at(self.above, points, is_sure=is_sure)

    def side_at(self, side: Side, points: Floats, *, is_sure: bool = False) -> Floats:
        inputs = self.to_inputs(points.reshape(-1, points.shape[-1]))
        return side.at(inputs, is_sure=is_sure).reshape(points.shape[:-1]) / self.unit

    def shifts(self, points: Floats) -> Floats:
        """The part of a height at `points` (..., K) that the slopes do not limit: the model's, or none."""
        return self._model_heights(points) / self.unit if self.on_difference else np.zeros(points.shape[:-1])

    def _model_heights(self, points: Floats) -> Floats:
        return safe_side(self.problem) * (self._formula.at(self.to_inputs(points)) - self.problem.threshold)

    def edge_rises(self, starts: Floats, ends: Floats) -> Floats:
        """Each input's term (..., K) in the rise from `starts` to `ends`. It may be infinite."""
        steps = self.rises.coordinates(ends) - self.rises.coordinates(starts)
        return np.stack([self.rises.along(axis, steps[..., axis]) for axis in range(len(self.live))], -1) / self.unit

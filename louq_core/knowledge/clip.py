"""What a model does to an envelope of cones.

The cones limit whatever obeys the slopes. If that is the response, the model's band clips them. If it is the
difference, the model is added to them, and the response's physical limit clips the sum. Either clip is then carried
along the slopes.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from louq_core.arrays import Floats
from louq_core.knowledge import intervals as iv
from louq_core.knowledge.carry import Carry, carry_of
from louq_core.knowledge.formula.program import Formula
from louq_core.knowledge.formula.signs import deciding_part
from louq_core.knowledge.greatest_loss import loss_ceiling
from louq_core.knowledge.intervals import Interval
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.residuals import model_size, stated_model
from louq_core.tolerances import MODEL_TIE, ROUNDING, UNIT_ROUNDOFF

_LARGEST, _SMALLEST = float(np.finfo(np.float64).max), float(np.finfo(np.float64).tiny)


@dataclass(frozen=True, eq=False)
class Clip:
    """With M = `sign` × `formula`, the envelope is min(cones, M + limit); or, `on_difference`, min(cones + M, limit).

    Attributes:
        limit: May be infinite.
        carry: None where carrying the clip along the slopes is proved to change nothing.
        size: One that most of the model's values reach.
        ties_high: Which end of the model's rounding at a point is taken for its value, so that a tie fails.
    """

    formula: Formula
    sign: int
    on_difference: bool
    limit: float
    tolerance: float
    carry: Carry | None
    ranges: Floats
    size: float
    ties_high: bool = True

    def raised(self, by: float) -> Self:
        return replace(self, limit=self.limit + by)

    def for_sign(self) -> Self:
        """A clip that is below 0 at the same settings, and may be far smoother. Its size means nothing."""
        if self.on_difference or self.carry is not None or self.limit not in (0, -_SMALLEST):
            return self
        # M + 0 is below 0 where −M is above it, and M less the least float is not below 0 where M is above it.
        side = -1 if self.limit == 0 else 1
        formula, sign = deciding_part(self.formula, side * self.sign, self.ranges)
        return replace(self, formula=formula, sign=side * sign)

    def model_over(self, low: Floats, high: Floats, *, narrowly: bool = False) -> Interval:
        """Limits (n,) on M over boxes (n, K)."""
        over = self.formula.narrowly_over if narrowly else self.formula.over
        model = iv.signed(self.sign, over(*iv.as_typed(low, high)))
        is_tie = model.high - model.low <= MODEL_TIE * (self.size + np.minimum(np.abs(model.low), np.abs(model.high)))
        if is_tie.any():
            is_tie &= (low == high)[:, self.formula.uses].all(axis=1)
            end = model.high if self.ties_high else model.low
            return Interval(np.where(is_tie, end, model.low), np.where(is_tie, end, model.high))
        return model

    def added_to(self, cones: Interval, model: Interval) -> Interval:
        """The cones as pieces of the envelope: with M added, if they limit the difference."""
        if not self.on_difference:
            return cones
        with np.errstate(all="ignore"):
            return iv.add(Interval(np.minimum(cones.low, _LARGEST), cones.high), model)

    def direct(self, model: Interval) -> Interval:
        """The clip before it is carried."""
        limit = Interval(np.full(model.low.shape, min(self.limit, _LARGEST)), np.full(model.low.shape, self.limit))
        with np.errstate(all="ignore"):
            return limit if self.on_difference else iv.add(model, limit)

    def carried(
        self, direct: Interval, cones: Floats, boxes: Interval, *, level: float | None, within: float = MODEL_TIE
    ) -> Interval:
        """The `direct` clip (n,) over `boxes` (n, K), lowered by as much as the loss exceeds the tolerance.

        It is found to `within` this share of the model's size, where it is under the `cones`. With a `level`, only
        until it is clear on which side of that the envelope lies.
        """
        if self.carry is None:
            return direct
        with np.errstate(all="ignore"):
            asked = np.ones(len(cones), dtype=bool) if level is None else np.minimum(cones, direct.high) >= level
            matters_under = cones if level is None else np.minimum(cones, level)
            harmless = self.tolerance + np.fmax(direct.low - matters_under, 0.0)
            decisive = np.full(len(cones), np.inf) if level is None else self.tolerance + direct.high - level
            loss = Interval(np.zeros(len(cones)), np.full(len(cones), loss_ceiling(self.carry)))
            asked &= loss.high > harmless
            loss.low[asked], loss.high[asked] = self.carry.loss_over(
                boxes.low[asked],
                boxes.high[asked],
                within=within * self.size,
                least=harmless[asked],
                greatest=decisive[asked],
            )
            least = np.maximum(loss.low - self.tolerance * (1 + ROUNDING), 0.0) * (1 - ROUNDING)
            lowered = iv.subtract(direct, Interval(least, loss.high - self.tolerance))
        is_lowered = loss.high > self.tolerance
        return Interval(np.where(is_lowered, lowered.low, direct.low), np.where(least > 0, lowered.high, direct.high))

    def applied(
        self,
        cones: Interval,
        boxes: Interval,
        *,
        level: float | None,
        within: float = MODEL_TIE,
        narrowly: bool = False,
    ) -> Interval:
        """Limits (n,) on the envelope over `boxes` (n, K), from those on the least of its `cones`."""
        model = self.model_over(*boxes, narrowly=narrowly)
        cones = self.added_to(cones, model)
        return iv.minimum(cones, self.carried(self.direct(model), cones.high, boxes, level=level, within=within))


def carry_for(problem: Problem, sign: int) -> Carry:
    """For the upper clip on `sign` × whatever obeys the slopes. On the difference, that clip is a limit − the model."""
    model, formula = stated_model(problem)
    rises = problem.rises if sign > 0 else problem.rises.reversed()
    return carry_of(formula, -sign if model.on_difference else sign, rises, problem.ranges)


def clip_height(problem: Problem, sign: int) -> float:
    """c, where `sign` × whatever obeys the slopes is at most g + c."""
    model = stated_model(problem)[0]
    if not model.on_difference:
        return model.error
    return problem.limits[1] if sign > 0 else -problem.limits[0]


def clip_of(problem: Problem, sign: int, origin: float) -> tuple[Clip, float]:
    """The clip of the upper envelope of sign × (response − origin), and how far rounding can move its limit."""
    (model, formula), height = stated_model(problem), clip_height(problem, sign)
    limit, carry, rounding = height - sign * origin, None, 0.0
    if np.isfinite(height):
        rounding = UNIT_ROUNDOFF * (abs(height) + abs(origin)) + ROUNDING * abs(limit)
        if loss_ceiling(found := carry_for(problem, sign)) > problem.tolerance:
            carry = found
    size = model_size(problem)
    return Clip(formula, sign, model.on_difference, limit, problem.tolerance, carry, problem.ranges, size), rounding

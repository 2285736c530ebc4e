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
from louq_core.knowledge.intervals import Interval
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.residuals import model_size, stated_model
from louq_core.model_tolerances import MODEL_TIE
from louq_core.tolerances import ROUNDING, UNIT_ROUNDOFF

_LARGEST = float(np.finfo(np.float64).max)


@dataclass(frozen=True, eq=False)
class Clip:
    """With M = `sign` × `formula`, the envelope is min(cones, M + limit); or, `on_difference`, min(cones + M, limit).

    Attributes:
        limit: May be infinite.
        carry: None where carrying the clip along the slopes is proved to change nothing.
        size: A typical size of the model's values.
        ties_high: Which end of the model's rounding at a point is taken for its value, so that a tie fails.
    """

    formula: Formula
    sign: int
    on_difference: bool
    limit: float
    tolerance: float
    carry: Carry | None
    size: float
    ties_high: bool = True

    def raised(self, by: float) -> Self:
        return replace(self, limit=self.limit + by)

    def model_over(self, low: Floats, high: Floats, *, narrowly: bool = False) -> Interval:
        """Limits (n,) on M over boxes (n, K)."""
        over = self.formula.narrowly_over if narrowly else self.formula.over
        model = iv.signed(self.sign, over(*iv.as_typed(low, high)))
        is_tie = model.high - model.low <= MODEL_TIE * self.size
        if is_tie.any():
            is_tie &= (low == high)[:, self.formula.uses].all(axis=1)
            end = model.high if self.ties_high else model.low
            return Interval(np.where(is_tie, end, model.low), np.where(is_tie, end, model.high))
        return model

    def applied(
        self,
        cones: Interval,
        model: Interval,
        boxes: Interval,
        *,
        level: float | None = None,
        within: float = MODEL_TIE,
    ) -> Interval:
        """Limits (n,) on the envelope over `boxes` (n, K), from those on the `cones` and on M.

        The carried clip is found to `within` this share of the model's size. With a `level`, only until it is clear on
        which side of that the envelope lies.
        """
        with np.errstate(all="ignore"):
            cones = Interval(np.minimum(cones.low, _LARGEST), cones.high)
            limit = Interval(np.full(len(model.low), min(self.limit, _LARGEST)), np.full(len(model.low), self.limit))
            if self.on_difference:
                cones, clip = iv.add(cones, model), limit
            else:
                clip = iv.add(model, limit)
            if self.carry is not None:
                clip = self._carried(self.carry, clip, cones.high, boxes, level, within)
        return iv.minimum(cones, clip)

    def _carried(
        self, carry: Carry, clip: Interval, cones: Floats, boxes: Interval, level: float | None, within: float
    ) -> Interval:
        """The clip is lowered by as much as the loss exceeds the tolerance."""
        asked = np.ones(len(cones), dtype=bool) if level is None else np.minimum(cones, clip.high) >= level
        matters_under = cones if level is None else np.minimum(cones, level)
        harmless = self.tolerance + np.fmax(clip.low - matters_under, 0.0)
        decisive = np.full(len(cones), np.inf) if level is None else self.tolerance + clip.high - level
        loss = Interval(np.zeros(len(cones)), np.full(len(cones), np.inf))
        loss.low[asked], loss.high[asked] = carry.loss_over(
            boxes.low[asked],
            boxes.high[asked],
            within=within * self.size,
            least=harmless[asked],
            greatest=decisive[asked],
        )
        least = np.maximum(loss.low - self.tolerance * (1 + ROUNDING), 0.0) * (1 - ROUNDING)
        return iv.subtract(clip, Interval(least, np.maximum(loss.high - self.tolerance, 0.0)))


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
        if (found := carry_for(problem, sign)).steep.any():
            carry = found
    return Clip(formula, sign, model.on_difference, limit, problem.tolerance, carry, model_size(problem)), rounding

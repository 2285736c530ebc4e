"""Which observations' cones shape the envelopes, and which shape the region that can fail."""

import numpy as np

from louq_core.analysis.settings import affordable_count, service_settings
from louq_core.arrays import Floats, Ints, Mask
from louq_core.knowledge.envelope import Envelope, ceiling, depth, has_cone, rounding_errors, safe_side
from louq_core.knowledge.marginals import Discrete
from louq_core.knowledge.problem import Problem, keep_observations
from louq_core.knowledge.residuals import limited_problem
from louq_core.knowledge.rises import Rises, row_blocks
from louq_core.knowledge.scenario import response_slack

_SETTINGS, _HALVINGS = 40_000, 24


def _rows_with_cones(problem: Problem, sign: int) -> Ints:
    """The observations that the first cones of the ceiling (`sign` 1) or the depth (−1) stand for. Limits come last."""
    return np.flatnonzero(has_cone(problem, sign * safe_side(problem)))


def redundant_rows(problem: Problem) -> Mask:
    """The observations without any one of which both envelopes are shown to be the same all over the ranges.

    A model acts on the envelopes of the cones, so a cone that the others hide stays hidden. An exact one hides all.
    """
    redundant = np.ones(len(problem.values), dtype=bool)
    if problem.model is not None and problem.model.error == 0:
        return redundant
    problem = limited_problem(problem)
    slack = response_slack(problem) + 2 * rounding_errors(problem)
    for sign, envelope in ((1, ceiling(problem)), (-1, depth(problem))):
        rows = _rows_with_cones(problem, sign)
        redundant[rows] &= _hidden(problem, envelope, problem.points[rows], slack[rows])
    return redundant


def _hidden(problem: Problem, envelope: Envelope, points: Floats, slack: Floats) -> Mask:
    """Which of the first cones, with tips at `points` (n, K), lie nowhere in the ranges under all the others.

    Let p be a tip, projected onto the ranges. From p on, no cone rises by more than r, and this one rises by
    exactly r, less a shortfall where an exponent flattens it. So one that is hidden at p is hidden everywhere.
    A limit stays level where r is negative, so it hides only a cone that is past it all over the ranges.
    """
    rises, own = envelope.rises, np.arange(len(points))
    nearest = points.clip(*problem.ranges.T)
    low, high = rises.coordinates(problem.ranges.T)
    shortfall = _shortfall(rises, envelope.sites[own], low, high)
    stays_level = envelope.flat[:, (rises.up < 0) | (rises.down < 0)].any(axis=1)
    lowest = envelope.tips[own] + sum(envelope.over(k, low[k], high[k], own)[0] for k in range(len(low)))
    hidden = lowest + slack >= envelope.tips[envelope.flat.all(axis=1)].min(initial=np.inf)
    for block in row_blocks(len(own), len(envelope.tips)):
        values, itself = envelope.cones_at(nearest[block]), (np.arange(len(own[block])), own[block])
        at_tip = values[itself]
        values[itself] = values[:, stays_level] = np.inf
        hidden[block] |= values.min(axis=1) + shortfall[block] <= at_tip + slack[block]
    return np.asarray(hidden)


def _shortfall(rises: Rises, sites: Floats, low: Floats, high: Floats) -> Floats:
    """The most by which r(x − z) is less than r(p − z) + r(x − p), for `sites` z (n, K) outside the ranges."""
    total = np.zeros(len(sites))
    for axis in np.flatnonzero(rises.exponents < 1).tolist():
        site = sites[:, axis]
        near, far = site.clip(low[axis], high[axis]), np.where(site < low[axis], high[axis], low[axis])
        to_near = rises.along(axis, near - site)
        out = (near != site) & np.isfinite(to_near)
        total[out] += to_near[out] + rises.along(axis, (far - near)[out]) - rises.along(axis, (far - site)[out])
    return total


class Shelter:
    """Seeded settings of service, and the cones that make each sure to pass. It guides, and proves no bound."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._depth, self._rows = problem, depth(problem), _rows_with_cones(problem, -1)
        settings = service_settings(problem, affordable_count(problem, _SETTINGS))
        self._in_service = self._sheltering(settings)
        self._at_border = self._sheltering(self._just_passing(settings))

    def best_to_add(self, rows: list[int]) -> int | None:
        """The observation that shelters most of service that `rows` do not, or else most of the border; if any."""
        for shelters in (self._in_service, self._at_border):
            gains = shelters[~shelters[:, rows].any(axis=1)].sum(axis=0)
            if gains.any():
                return int(gains.argmax())
        return None

    def on_border(self) -> Mask:
        """The observations whose cones were found on the border of the region that can fail, within service.

        A cone that shelters a setting alone would move that border if it went, so it counts too.
        """
        alone = self._in_service[self._in_service.sum(axis=1) == 1]
        return np.asarray(alone.any(axis=0) | self._at_border.any(axis=0))

    def _sheltering(self, settings: Floats) -> Mask:
        """Whether each observation alone makes each of `settings` (M, K) sure to pass, shape (M, N).

        None gets the credit for a setting that a model makes sure to pass by itself.
        """
        shelters = np.zeros((len(settings), len(self._problem.values)), dtype=bool)
        depths, model = self._depth.cones.cones_at(settings)[:, : len(self._rows)], self._depth.model
        if model is not None and model.on_difference:
            depths += model.model_over(settings, settings).high[:, None]
        shelters[:, self._rows] = depths < 0
        if model is not None:
            shelters[depth(keep_observations(self._problem, [])).at(settings) < 0] = False
        return shelters

    def _just_passing(self, settings: Floats) -> Floats:
        """Settings next to the border, found by halving the way from some that pass to some that can fail."""
        passes = self._depth.at(settings) < 0
        if passes.all() or not passes.any():
            return settings[:0]
        shape = (len(settings) // _HALVINGS + 1, settings.shape[1])
        inside, outside = np.resize(settings[passes], shape), np.resize(settings[~passes], shape)
        # Service has no weight between an input's values, so the way keeps them.
        listed = np.array([isinstance(marginal, Discrete) for marginal in self._problem.marginals()])
        inside[:, listed] = outside[:, listed]
        crosses = self._depth.at(inside) < 0
        inside, outside = inside[crosses], outside[crosses]
        for _ in range(_HALVINGS):
            middle = (inside + outside) / 2
            passes = self._depth.at(middle) < 0
            inside[passes], outside[~passes] = middle[passes], middle[~passes]
        return inside

"""The envelopes on a line or a plane through the ranges."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from louq_core.analysis.grid_carry import carried_limit, is_carried
from louq_core.analysis.parameters import range_lengths, usual_swing
from louq_core.analysis.settings import affordable_count, service_settings
from louq_core.analysis.validation import model_swings
from louq_core.arrays import Floats, Ints, Mask
from louq_core.knowledge.envelope import clearance, depth, safe_side, uncarried_envelopes
from louq_core.knowledge.marginals import Discrete
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import Scenario, response_slack

SURE_TO_PASS, UNDECIDED, SURE_TO_FAIL = range(3)
_TICKS_ON_LINE = 601
# A plane is as fine as its observations allow in a blink. The zones' sharp borders need more ticks than shades do.
_LEAST_TICKS_ON_PLANE, _MOST_TICKS_OF_SHADES, _MOST_TICKS_OF_ZONES = 81, 101, 221
# An envelope that is so many times its rounding away from the threshold is no tie.
_CLEAR_OF_A_TIE = 1000
# A slice is chosen among so many settings of service, by way of so many that tell most.
_SETTINGS, _TELLING_SETTINGS = 4000, 200
# An input is held at a value with so many digits of its range's width.
_HELD_DIGITS = 2
# A point this near a line, as a share of the responses on show, is drawn on it.
_ON_LINE = 1e-9


@dataclass(frozen=True, eq=False)
class Grid:
    """`points` (n, K) along one of the `axes`, or (n, n, K) with the second axis first, as in an image."""

    axes: tuple[int, ...]
    ticks: tuple[Floats, ...]
    points: Floats

    @property
    def shape(self) -> tuple[int, ...]:
        return self.points.shape[:-1]


def grid_through(problem: Problem, through: Floats, axes: Sequence[int], count: int) -> Grid:
    """`count` ticks along each of `axes`, evenly spaced on its own scale."""
    return _grid(through, axes, tuple(_ticks(problem, axis, count) for axis in axes))


def _grid(through: Floats, axes: Sequence[int], ticks: tuple[Floats, ...]) -> Grid:
    shape = tuple(len(along) for along in reversed(ticks))
    points = np.tile(through, (*shape, 1))
    points[..., list(axes)] = np.stack(np.meshgrid(*ticks), axis=-1)
    return Grid(tuple(axes), ticks, points)


@dataclass(frozen=True, eq=False)
class Slice:
    """Y⁻, Y⁺ and the zone on a `grid`, and each observation's distance (N,) from it.

    The grid's ticks are evenly spaced in each input's coordinate, which on a log scale is its logarithm. `model`
    holds the values of a model, if the problem has one.
    """

    grid: Grid
    lower: Floats
    upper: Floats
    zones: Ints
    distances: Floats
    model: Floats | None = None

    @property
    def differences(self) -> tuple[Floats, Floats]:
        """Y⁻ and Y⁺ less the model."""
        if self.model is None:
            raise TypeError("This slice has no model.")
        return self.lower - self.model, self.upper - self.model

    @property
    def can_fail(self) -> Mask:
        return np.asarray(self.zones != SURE_TO_PASS)


def zones_at(problem: Problem, points: Floats) -> Ints:
    """Whether each of `points` (..., K) is SURE_TO_PASS, UNDECIDED or SURE_TO_FAIL, by the uncarried envelopes."""
    zones = np.full(points.shape[:-1], SURE_TO_PASS)
    can_fail = depth(problem).uncarried.at(points) >= 0
    zones[can_fail] = np.where(clearance(problem).uncarried.at(points[can_fail]) < 0, SURE_TO_FAIL, UNDECIDED)
    return zones


def _zones_between(problem: Problem, points: Floats, envelopes: dict[int, Floats]) -> Ints:
    """`zones_at`, read off Y⁻ and Y⁺ (by their signs) wherever neither may tie with the threshold."""
    safe = safe_side(problem)
    least, greatest = (safe * (envelopes[sign] - problem.threshold) for sign in (-safe, safe))
    zones = np.select([least > 0, greatest > 0], [SURE_TO_PASS, UNDECIDED], SURE_TO_FAIL)
    may_tie = np.minimum(np.abs(least), np.abs(greatest)) <= _CLEAR_OF_A_TIE * response_slack(problem)
    zones[may_tie] = zones_at(problem, points[may_tie])
    return zones


def slice_through(problem: Problem, through: Floats, axes: Sequence[int]) -> Slice:
    count = _TICKS_ON_LINE
    if len(axes) > 1:
        most = _MOST_TICKS_OF_ZONES if is_mapped_by_zones(problem) else _MOST_TICKS_OF_SHADES
        count = max(_LEAST_TICKS_ON_PLANE, math.isqrt(affordable_count(problem, most**2)))
    grid = grid_through(problem, through, axes, count)
    distances = distances_from(problem, problem.points, through, axes)
    model = None if problem.formula is None else problem.formula.at(grid.points)
    envelopes = dict(zip((-1, 1), uncarried_envelopes(problem, grid.points), strict=True))
    zones = _zones_between(problem, grid.points, envelopes)
    for sign in (sign for sign in envelopes if is_carried(problem, sign)):
        carried = carried_limit(problem, sign, grid.axes, grid.ticks, grid.points)
        envelopes[sign] = sign * np.minimum(sign * envelopes[sign], carried)
        is_settled = (zones == UNDECIDED) & (carried < sign * problem.threshold)
        zones[is_settled] = SURE_TO_FAIL if sign == safe_side(problem) else SURE_TO_PASS
    return Slice(grid, envelopes[-1], envelopes[1], zones, distances, model)


def _ticks(problem: Problem, axis: int, count: int) -> Floats:
    low, high = problem.ranges[axis]
    return np.asarray(np.geomspace(low, high, count) if problem.scale[axis] == "log" else np.linspace(low, high, count))


def true_failures(problem: Problem, responses: Floats) -> Mask:
    """Which of these known responses fail."""
    return safe_side(problem) * (responses - problem.threshold) <= 0


def distances_from(problem: Problem, points: Floats, through: Floats, axes: Sequence[int]) -> Floats:
    """How far `points` (M, K) lie from the slice, in units of the response."""
    steps = np.abs(problem.rises.coordinates(points) - problem.rises.coordinates(through))
    by_input = steps**problem.exponent * _finite_slopes(problem)
    return np.asarray(np.delete(by_input, list(axes), axis=1).sum(axis=1))


def witness_on_line(problem: Problem, witness: Scenario, line: Grid, *, scale: float) -> tuple[Floats, Floats, Floats]:
    """The positions, responses and weights of the witness's points on the line, whose responses span `scale`."""
    (axis,) = line.axes
    on_line = distances_from(problem, witness.points, line.points[0], line.axes) <= _ON_LINE * scale
    return witness.points[on_line, axis], witness.values[on_line], witness.weights[on_line]


def witness_on_plane(witness: Scenario, plane: Grid) -> tuple[Floats, Floats, Floats]:
    """The witness's places across and up, projected on the plane, and the whole weight that falls on each."""
    places, place_of_point = np.unique(witness.points[:, list(plane.axes)], axis=0, return_inverse=True)
    weights = np.bincount(place_of_point.ravel(), witness.weights).astype(float)
    return places[:, 0], places[:, 1], weights


def is_mapped_by_zones(problem: Problem) -> bool:
    """Whether the zones say more of the risk than a seesaw does."""
    return problem.mean is None or _knows_service(problem)


def telling_point(problem: Problem, witness: Scenario | None) -> Floats:
    """Where to slice: amid the undecided part of service, or else through the witness's heaviest point."""
    if _knows_service(problem):
        return _amid(problem, _telling_settings(problem))
    if witness is None or not len(witness.weights):
        return np.asarray(problem.ranges.mean(axis=1))
    return np.asarray(witness.points[witness.weights.argmax()])


def telling_axes(problem: Problem, witness: Scenario | None) -> list[int]:
    """The inputs, first those that decide most between passing and failing, then those that move the response most."""
    swing = _finite_slopes(problem) * range_lengths(problem)
    if _knows_service(problem):
        decides = _deciding_shares(problem)
    elif witness is not None and len(witness.weights):
        decides = _finite_slopes(problem) * np.ptp(problem.rises.coordinates(witness.points), axis=0)
    else:
        decides = np.zeros_like(swing)
    return sorted(range(len(swing)), key=lambda axis: (-decides[axis], -swing[axis]))


def _knows_service(problem: Problem) -> bool:
    return problem.has_service or problem.log is not None


def _finite_slopes(problem: Problem) -> Floats:
    """The steepest slopes. For one with no limit, a slope that makes the usual swing across the range.

    With a model they are its own usual slopes, and what the difference from it can add.
    """
    lengths = np.where(range_lengths(problem) > 0, range_lengths(problem), 1)
    if problem.model is None or not problem.has_model:
        return np.where(np.isfinite(problem.lipschitz), problem.lipschitz, usual_swing(problem) / lengths)
    added = np.minimum(problem.lipschitz, min(2 * problem.model.error, usual_swing(problem)) / lengths)
    return np.asarray(model_swings(problem) / lengths + added)


def _telling_settings(problem: Problem) -> Floats:
    """Settings (n, K) of service that are undecided; if none is, those where the worst response is nearest θ."""
    settings = service_settings(problem, affordable_count(problem, _SETTINGS))
    undecided = settings[zones_at(problem, settings) == UNDECIDED]
    if len(undecided):
        return np.asarray(undecided[:_TELLING_SETTINGS])
    nearest = np.argsort(np.abs(depth(problem).uncarried.at(settings)), kind="stable")
    return np.asarray(settings[nearest[: 1 + len(settings) // 100]])


def _amid(problem: Problem, settings: Floats) -> Floats:
    """The one of `settings` that is nearest their median, at round values where an input takes any value."""
    distances = distances_from(problem, settings, np.median(settings, axis=0), [])
    point = settings[distances.argmin()].copy()
    for axis, marginal in enumerate(problem.marginals()):
        if not isinstance(marginal, Discrete):
            size = point[axis] if problem.scale[axis] == "log" else np.ptp(problem.ranges[axis])
            point[axis] = round(point[axis], _HELD_DIGITS - math.floor(math.log10(size)))
    return np.asarray(point.clip(*problem.ranges.T))


def _deciding_shares(problem: Problem) -> Floats:
    """For each input, how often a telling setting changes its zone when that input alone is drawn again."""
    settings = np.resize(_telling_settings(problem), (affordable_count(problem, _TELLING_SETTINGS), len(problem.names)))
    others, zones = service_settings(problem, len(settings)), zones_at(problem, settings)
    shares = np.empty(len(problem.names))
    for axis in range(len(shares)):
        moved = settings.copy()
        moved[:, axis] = others[:, axis]
        shares[axis] = np.mean(zones_at(problem, moved) != zones)
    return shares

"""Scenarios on one point, on a pair and on a cube. Nothing here proves anything."""

import math

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.modelled.sides import Form
from louq_core.bounds.seesaw.corners import corner_points, corner_weights
from louq_core.bounds.seesaw.shares import meet_mean
from louq_core.knowledge.scenario import Scenario, scenario_of

# A climb cuts its way into so many parts, so many times, which leaves less than one rounding of it.
_PARTS, _ROUNDS = 256, 7
# Where nothing limits a height, it is taken to be about this.
_LID = 1e4
# However wide the gap, a scenario with no bound on its peak passes no more often than this.
_GREATEST_SHARE = 1e-4


def best_heights(
    form: Form, points: Floats, forth: Floats, back: Floats, wanted: Mask, lid: float, *, is_sure: bool
) -> tuple[Floats, Mask]:
    """The greatest admissible heights (B, C) at the corners `points` (B, C, K) of cubes, and which of them fail.

    Those of the `wanted` corners that can fail do. The cubes' edges rise by `forth` and `back` (B, log₂ C).
    """
    (floor, ceiling), shifts = form.envelopes(points, is_sure=is_sure), form.shifts(points)
    failing = wanted & (floor <= form.tie)
    if np.isinf(ceiling).any():  # the least of two responses that obey the slopes obeys them, and this is the flattest
        plane = shifts + form.rises.coordinates(points) @ np.clip(0, -form.rises.down, form.rises.up) / form.unit
        ceiling = np.minimum(ceiling, plane + lid + (floor.clip(min=0) - plane).max(axis=1, keepdims=True))
    # A rise is a sum over inputs, so one pass along each finds the corner that holds another down most.
    ceiling = np.where(failing, ceiling.clip(max=0), ceiling)
    rise, corners = ceiling - shifts, np.arange(points.shape[1])
    for k in range(forth.shape[1]):
        arriving = np.where(corners & (1 << k), forth[:, k, None], back[:, k, None])
        rise = np.minimum(rise, rise[:, corners ^ (1 << k)] + arriving)
    heights = np.minimum(ceiling, form.tolerance + rise + shifts)
    # The search for a carried clip may stop short, and leave no room that is sure.
    has_room = (heights >= floor - 4 * form.slack).all(axis=1, keepdims=True) | ~np.array(form.is_carried and is_sure)
    return heights, (heights <= 0) & has_room


def cube_heights(
    form: Form, atoms: Floats, axes: Ints, wanted: Mask, lid: float = _LID, *, is_sure: bool = False
) -> tuple[Floats, Mask]:
    """`best_heights` for cubes with `atoms` (B, K, 2). Inputs not in `axes` stay at atom 0."""
    forth, back = form.edge_rises(atoms[..., 0], atoms[..., 1]), form.edge_rises(atoms[..., 1], atoms[..., 0])
    return best_heights(form, corner_points(atoms, axes), forth[:, axes], back[:, axes], wanted, lid, is_sure=is_sure)


def cube_scenario(
    form: Form, atoms: Floats, axes: Ints, shares: Floats, wanted: Mask, lid: float = _LID
) -> Scenario | None:
    """The scenario on one cube with `atoms` (K, 2), near the `shares` of its `axes`, if it can meet the mean."""
    heights, failing = cube_heights(form, atoms[None], axes, wanted[None], lid, is_sure=True)
    moved, probability = meet_mean(shares[None], heights, failing, form.margin)
    if probability[0] <= 0:
        return None
    shares = _spending_the_mean(moved[0], heights[0], failing[0], form.margin)
    return _scenario(form, corner_points(atoms, axes), corner_weights(shares), heights[0])


def _spending_the_mean(shares: Floats, heights: Floats, failing: Mask, margin: float) -> Floats:
    """Shares that fail at least as often, and whose mean is the margin, so that it meets any upper limit too.

    Each share in turn moves to its end that fails more. That leads to a failing corner, past the margin.
    """
    for k in range(len(shares)):
        ends = np.where(np.arange(len(shares)) == k, np.array([[0.0], [1.0]]), shares)
        means, chances = corner_weights(ends) @ heights, corner_weights(ends) @ failing
        end, mean = int(chances.argmax()), float(corner_weights(shares) @ heights)
        if means[end] < margin:
            part = max(mean - margin, 0) / (mean - means[end]) if mean > means[end] else 0.0
            return np.asarray(shares + part * (ends[end] - shares))
        shares = ends[end]
    return shares


def unbounded_scenario(form: Form, pair: Floats, gap: float) -> Scenario | None:
    """A cube that fails all but `gap` of the time, from a `pair` (2, K) whose peak can have any height."""
    trough, peak = pair
    for axis in range(len(peak)):  # each input that differs calls for a higher peak
        nearer = np.where(np.arange(len(peak)) == axis, trough, peak)
        if form.envelopes(nearer)[1] == np.inf and form.edge_rises(trough, nearer).sum() == np.inf:
            peak = nearer
    atoms, axes = np.column_stack([trough, peak]), np.flatnonzero(peak != trough)
    share, only_the_trough = min(gap, _GREATEST_SHARE) / (2 * len(axes)), np.arange(1 << len(axes)) == 0
    lowest = float(cube_heights(form, atoms[None], axes, only_the_trough[None])[0].min())
    lid = 2 * (form.margin - lowest) / share ** len(axes)
    return cube_scenario(form, atoms, axes, np.full(len(axes), share), only_the_trough, lid)


def seesaw_scenario(form: Form, pair: Floats) -> Scenario | None:
    """The scenario that attains 1 − a/R on a `pair` (2, K) whose finite reach R exceeds the margin."""
    trough, peak = pair
    # A failure that is forced below 0 wastes mean. Moving it up to where Y⁺ = 0 costs the peak nothing.
    ends = _climb(form, trough, peak, -form.tie, is_sure=False)
    trough = ends[-1] if form.envelopes(ends[-1])[0] <= form.tie else ends[0]
    points, only_the_trough = np.array([trough, peak]), np.array([[True, False]])
    forth, back = (form.edge_rises(*way).sum().reshape(1, 1) for way in (points, points[::-1]))
    lid = max(_LID, float(forth[0, 0] + np.ptp(form.shifts(points)) + form.tolerance)) if forth < np.inf else _LID
    heights, failing = best_heights(form, points[None], forth, back, only_the_trough, lid, is_sure=True)
    low, high = heights[0]
    if not failing[0, 0] or high <= form.margin:
        return None
    share = (form.margin - low) / (high - low)
    return _scenario(form, points, np.array([1 - share, share]), np.array([low, high]))


def steady_scenario(form: Form, peak: Floats, trough: Floats) -> Scenario:
    """As a rule one point, whose response meets the limits on the mean, and fails if the mean and `trough` allow.

    At `peak` (K,) Y⁺ must reach the lower limit, and at `trough` Y⁻ must reach the upper one.
    """
    floor, ceiling = form.envelopes(np.array([trough, peak]), is_sure=True)
    least = max(form.margin, float(floor[0]))
    height = min(least if least > -np.inf else 0.0, form.margin_at_most, float(ceiling.max()))
    if form.margin <= form.slack and floor[0] <= form.tie:
        height = min(height, 0.0)
    else:
        # Rounding in the limits on the mean must not push a point that cannot fail onto the threshold.
        height = max(height, math.ulp(0.0) / min(form.unit, 1.0))
    for is_sure in (False, True):  # a guess is far cheaper, and as a rule it serves
        ends = _climb(form, trough, peak, height, is_sure=is_sure)
        floor, ceiling = form.envelopes(ends, is_sure=True)
        if (is_sure and len(ends) == 1) or floor[-1] - form.slack <= height <= ceiling[-1] + form.slack:
            return _scenario(form, ends[-1:], np.ones(1), np.array([height]))
    # Both envelopes pass the height within one rounding of an input, so the two sides are mixed.
    share = (height - ceiling[0]) / (floor[1] - ceiling[0])
    return _scenario(form, ends, np.array([1 - share, share]), np.array([ceiling[0], floor[1]]))


def _climb(form: Form, start: Floats, peak: Floats, height: float, *, is_sure: bool) -> Floats:
    """`start` (1, K) if Y⁺ reaches `height` there; otherwise the points (2, K) on either side of where it just does.

    The way leads to `peak` along one input at a time, so the two points differ on one input alone.
    """

    def crossing(way: Floats) -> Floats:
        """The first step (2, K) of a `way` (n, K) after which Y⁺ reaches the height, or else its last."""
        reaches = form.side_at(form.above, way[1:], is_sure=is_sure) >= height
        step = int(np.append(reaches[:-1], True).argmax())
        return way[step : step + 2]

    if form.side_at(form.above, start, is_sure=is_sure) >= height:
        return start[None]
    ends = crossing(np.where(np.tri(len(peak) + 1, len(peak), -1, dtype=bool), peak, start))
    parts = np.linspace(0, 1, _PARTS, endpoint=False)[:, None]
    for _ in range(_ROUNDS):
        way = (ends[0] + parts * (ends[1] - ends[0])).clip(*form.ends)
        ends = crossing(np.vstack([way, ends[1]]))
    return ends


def _scenario(form: Form, points: Floats, weights: Floats, heights: Floats) -> Scenario:
    return scenario_of(form.problem, form.to_inputs(points), weights, heights * form.unit)

"""Whether any response fits the observations, the slopes, the limits and the model together."""

import math
from dataclasses import replace

import numpy as np

from louq_core.arrays import Floats
from louq_core.errors import InconsistentData, ModelContradicted
from louq_core.knowledge.envelope import blurs, observed_limits, range_size, rounding_errors, widenings
from louq_core.knowledge.model_clashes import check_clip, check_rows_fit_model
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.residuals import limited_problem, stated_model
from louq_core.knowledge.rises import Rises, row_blocks
from louq_core.rounding import round_outward
from louq_core.tolerances import ROUNDING

_PAIRS_KEPT = 200
_PAIRS_NAMED = 3


def check_consistent(problem: Problem) -> None:
    """Raise `InconsistentData` unless some response is admissible."""
    if not problem.has_model:
        _check_pairs(problem)
        _check_limits(problem)
        return
    check_rows_fit_model(problem)
    if stated_model(problem)[0].on_difference:
        _check_difference(limited_problem(problem))
    else:
        check_consistent(limited_problem(problem))
    check_clip(problem)


def _check_difference(difference: Problem) -> None:
    """Its values are residuals, and its limits are the model's error, which the messages must say."""
    try:
        _check_pairs(difference)
    except InconsistentData as clash:
        clash.args = (f"With the model subtracted, the data break the slopes of the difference. {clash}",)
        raise
    try:
        _check_limits(difference)
    except InconsistentData as clash:
        # A tolerance eases these limits unit for unit, and so does moving them apart.
        error = difference.limits[1]
        least_error = round_outward(error + _tolerance_for_limits(difference) - difference.tolerance, up=True)
        cause = f" from observation {difference.ids[clash.pairs[0][0]]}" if clash.pairs else ""
        raise ModelContradicted(
            f"The slopes of the difference{cause} take the response further from the model than its error of "
            f"{error:.6g}. Ease the slopes, or raise the model's error to {least_error:g}.",
            pairs=clash.pairs,
            least_tolerance=clash.least_tolerance,
            least_error=least_error,
        ) from clash


def _tolerance_for_limits(problem: Problem) -> float:
    """One that mends every clash with the limits, each of which names only its own."""
    try:
        _check_limits(problem)
    except InconsistentData as clash:
        return _tolerance_for_limits(problem.replace(tolerance=clash.least_tolerance))
    return problem.tolerance


def _check_pairs(problem: Problem) -> None:
    """G_i − G_j ≤ r(z_i − z_j) + T + both errors, for every pair.

    Pairs are tested, not envelopes: with T > 0 the envelopes of a bad pair need not cross.
    """
    sites, noise = problem.rises.coordinates(problem.points), rounding_errors(problem)
    errors = problem.error + widenings(problem)
    least, greatest = observed_limits(problem)
    low, high = least - errors, greatest + errors + problem.tolerance
    found: list[tuple[float, int, int]] = []
    count, factor = 0, 1.0
    for rows in row_blocks(len(sites), len(sites)):
        allowed = problem.rises.between(sites[rows], sites)
        broken = (low - noise)[rows, None] - (high + noise) > allowed
        if not broken.any():
            continue
        first, second = np.nonzero(broken)
        needed, allowed = low[rows][first] - high[second], allowed[broken]
        count += len(first)
        factor = max(factor, _least_factor(problem, needed, allowed))
        excess = needed - allowed
        worst = np.argpartition(-excess, min(_PAIRS_KEPT, len(excess) - 1))[:_PAIRS_KEPT]
        found += [(float(excess[n]), rows.start + int(first[n]), int(second[n])) for n in worst]
    if found:
        raise _contradiction(problem, sorted(found, reverse=True)[:_PAIRS_KEPT], count, factor)


def _least_factor(problem: Problem, needed: Floats, allowed: Floats) -> float:
    """The least factor on all slopes that mends these pairs; ∞ if none is sure to."""
    # A factor also steepens a least slope above 0, which can break other pairs.
    if (allowed <= 0).any() or (problem.rises.up < 0).any() or (problem.rises.down < 0).any():
        return math.inf
    with np.errstate(over="ignore"):
        return float((needed / allowed).max())


def _contradiction(
    problem: Problem, found: list[tuple[float, int, int]], count: int, factor: float
) -> InconsistentData:
    pairs = tuple((min(i, j), max(i, j)) for _, i, j in found)
    excess, higher, lower = found[0]
    ids, rise = problem.ids, problem.values[higher] - problem.values[lower]
    tolerance, factor = round_outward(problem.tolerance + excess, up=True), round_outward(factor, up=True)
    if not problem.measured[[higher, lower]].all():
        message = (
            f"Observation {ids[higher]} is {problem.values[higher]:.6g} or more and {ids[lower]} is "
            f"{problem.values[lower]:.6g} or less, which is {excess:.6g} further apart than the assumptions allow."
        )
    elif (problem.rises.up == problem.rises.down).all():
        message = (
            f"Observations {ids[pairs[0][0]]} and {ids[pairs[0][1]]} differ by {rise:.6g}, "
            f"but the assumptions allow only {max(0.0, rise - excess):.6g} between them."
        )
    else:
        allowed = rise - excess if abs(rise - excess) > ROUNDING * abs(rise) else 0.0
        message = (
            f"From observation {ids[lower]} to {ids[higher]} the response changes by {rise:+.6g}, "
            f"but the slopes and their directions allow at most {allowed:+.6g}."
        )
    if directed := _directions_against(problem, lower, higher, excess):
        message = f"The data go against the direction stated for {' and '.join(directed)}. {message}"
    if count > 1:
        others = [f"{ids[i]} and {ids[j]}" for i, j in pairs[1:_PAIRS_NAMED]]
        if count > _PAIRS_NAMED:
            others.append("…")
        message += f" {count} pairs clash in all (also {', '.join(others)})."
    message += f" Raise the tolerance to {tolerance:g}"
    message += f", or multiply the slopes by {factor:g}." if np.isfinite(factor) else "."
    return InconsistentData(message, pairs=pairs, least_tolerance=tolerance, least_factor=factor)


def _directions_against(problem: Problem, lower: int, higher: int, excess: float) -> list[str]:
    """The inputs whose direction holds back the rise between two observations; none if it is too steep either way."""
    rises, steps = problem.rises, problem.points[higher] - problem.points[lower]
    end, start = rises.coordinates(problem.points[[higher]]), rises.coordinates(problem.points[[lower]])
    either_way = replace(rises, up=rises.steepest, down=rises.steepest)
    if either_way.between(end, start)[0, 0] < rises.between(end, start)[0, 0] + excess:
        return []
    held_back = ((steps > 0) & (rises.up < rises.down)) | ((steps < 0) & (rises.down < rises.up))
    return [problem.names[axis] for axis in np.flatnonzero(held_back)]


def _least_rise(problem: Problem, rises: Rises, starts: Floats) -> Floats:
    """The least r from each of the coordinates `starts` (N, K) to anywhere in the ranges."""
    low, high = rises.coordinates(problem.ranges.T)
    by_input = [rises.over(k, low[k] - starts[:, k], high[k] - starts[:, k])[0] for k in range(len(low))]
    return np.asarray(np.sum(by_input, axis=0))


def _check_limits(problem: Problem) -> None:
    """No observation may force the response past a limit anywhere in the ranges, and nor may the slopes alone."""
    floor, top = problem.limits
    if not np.isfinite(problem.limits).any():
        return
    least, greatest = observed_limits(problem)
    rises, noise = problem.rises, rounding_errors(problem)
    sites = rises.coordinates(problem.points)
    if np.isfinite(top):
        at_least = least - blurs(problem) - _least_rise(problem, rises.reversed(), sites)
        if (at_least - noise > top).any():
            raise _past_limit(problem, at_least, top, up=True)
    if np.isfinite(floor):
        at_most = greatest + blurs(problem) + _least_rise(problem, rises, sites)
        if (at_most + noise < floor).any():
            raise _past_limit(problem, at_most, floor, up=False)

    widths = np.ptp(rises.coordinates(problem.ranges.T), axis=0)
    forced = float(np.maximum(0, -np.minimum(rises.up, rises.down)) @ widths)
    rounding = ROUNDING * (2 * range_size(problem) + abs(floor) + abs(top) + problem.tolerance)
    if forced - problem.tolerance - rounding > top - floor:
        tolerance = round_outward(forced - (top - floor), up=True)
        raise InconsistentData(
            f"The least slopes make the response change by {forced:.6g} across the ranges, but its limits are only "
            f"{top - floor:.6g} apart. Ease the slopes, widen the limits, or raise the tolerance to {tolerance:g}.",
            least_tolerance=tolerance,
            least_factor=math.inf,
        )


def _past_limit(problem: Problem, forced: Floats, limit: float, *, up: bool) -> InconsistentData:
    """`forced` (N,) is how far `up`, or down, each observation makes the response go."""
    row = int(forced.argmax() if up else forced.argmin())
    reached = round_outward(float(forced[row]), up=up, digits=6)
    tolerance = round_outward(problem.tolerance + abs(forced[row] - limit), up=True)
    return InconsistentData(
        f"Observation {problem.ids[row]} makes the response reach {reached:g}, which is past its limit of {limit:g}. "
        f"Move that limit to {reached:g}, or raise the tolerance to {tolerance:g}.",
        pairs=((row, row),),
        least_tolerance=tolerance,
        least_factor=math.inf,
    )

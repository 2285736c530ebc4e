"""Which directions the data agree with, and at what tolerance. Data can refute a direction, and never prove one."""

import math
from typing import Literal, NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.errors import InconsistentData
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.envelope import observed_limits, rounding_errors, widenings
from louq_core.knowledge.problem import NO_LIMITS, Problem
from louq_core.knowledge.residuals import limited_problem
from louq_core.rounding import round_outward

Direction = Literal["never falls", "never rises"]
_CLUSTER_SIZE = 48


class Agreement(NamedTuple):
    """The least tolerance at which the data allow each direction along one input."""

    never_falls: float
    never_rises: float


def direction_of(least: float, greatest: float) -> Direction | None:
    """The direction that these slopes state. A slope of exactly 0 states none."""
    if least >= 0 and greatest > 0:
        return "never falls"
    if greatest <= 0 and least < 0:
        return "never rises"
    return None


def directed(least: float, greatest: float, direction: Direction) -> tuple[float, float]:
    """The part of these slopes that goes in `direction`. If they all go the other way, they are turned round."""
    if direction == "never falls":
        return (max(0.0, least), greatest) if greatest > 0 else (0.0, abs(least))
    return (least, min(0.0, greatest)) if least < 0 else (0.0 - greatest, 0.0)


def directions(problem: Problem) -> list[Agreement]:
    """For each input, what each direction asks of the tolerance, with the other slopes as they stand.

    The data agree with a direction if that is no more than the problem's tolerance. Directions on several inputs
    together may need more than each does alone.
    """

    def needed(axis: int, direction: Direction) -> float:
        slopes = problem.slope_limits.tolist()
        slopes[axis] = directed(slopes[axis][0], slopes[axis][1], direction)
        return least_tolerance(problem.replace(slopes=slopes))

    return [Agreement(needed(axis, "never falls"), needed(axis, "never rises")) for axis in range(len(problem.names))]


def least_tolerance(problem: Problem) -> float:
    """The least tolerance at which some response fits, rounded up. A clash that no tolerance mends is passed over."""
    tolerance, _ = pair_tolerance(limited_problem(problem))
    while problem.limits != NO_LIMITS or problem.has_model:  # each limit, two together, or a model may ask for more
        try:
            check_consistent(problem.replace(tolerance=tolerance))
        except InconsistentData as clash:
            if tolerance < clash.least_tolerance < math.inf:
                tolerance = clash.least_tolerance
                continue
        break
    return tolerance


def pair_tolerance(problem: Problem) -> tuple[float, tuple[int, int] | None]:
    """The least tolerance that every pair of observations allows, rounded up, and the pair that needs it.

    That is the greatest G_i − G_j − r(z_i − z_j), less both errors. The `problem` is that of what the slopes limit.
    """
    rises = problem.rises
    # Less rounding is forgiven here than by a fit or by the check of consistency, so that both accept the result.
    errors = problem.error + widenings(problem) + rounding_errors(problem.replace(tolerance=0)) / 4
    least, greatest = observed_limits(problem)
    low, high = least - errors, greatest + errors
    if not len(low):
        return 0.0, None
    sites = rises.coordinates(problem.points)
    places = np.column_stack([sites, problem.values])
    spans = np.ptp(places, axis=0)
    places /= np.where(spans > 0, spans, 1)
    places[:, -1] *= len(spans)  # the response rules out more pairs than any one input does
    clusters = _clusters(places, np.arange(len(low)))
    # No pair from two clusters can need more than the extremes of their responses and of their boxes allow.
    limits = np.subtract.outer([low[rows].max() for rows in clusters], [high[rows].min() for rows in clusters])
    starts, ends = np.array([[sites[rows].min(axis=0), sites[rows].max(axis=0)] for rows in clusters]).transpose(
        1, 2, 0
    )
    for axis, (start, end) in enumerate(zip(starts, ends, strict=True)):
        limits -= rises.over(axis, start[:, None] - end, end[:, None] - start)[0]

    worst, pair = 0.0, None
    for cluster in np.argsort(-limits.max(axis=1)):
        suspects = [clusters[other] for other in np.flatnonzero(limits[cluster] > worst)]
        if not suspects:
            break
        rows, partners = clusters[cluster], np.concatenate(suspects)
        excess = low[rows, None] - high[partners] - rises.between(sites[rows], sites[partners])
        row, partner = np.unravel_index(excess.argmax(), excess.shape)
        if excess[row, partner] > worst:
            worst, pair = float(excess[row, partner]), (int(rows[row]), int(partners[partner]))
    return round_outward(worst, up=True), pair


def _clusters(points: Floats, rows: Ints) -> list[Ints]:
    """`rows` in small groups of neighbours, by halving them where they are widest."""
    if len(rows) <= _CLUSTER_SIZE:
        return [rows]
    widest = np.ptp(points[rows], axis=0).argmax()
    lower, upper = np.array_split(rows[np.argsort(points[rows, widest])], 2)
    return _clusters(points, lower) + _clusters(points, upper)

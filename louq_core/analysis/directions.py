"""Which directions the data agree with, and at what tolerance. Data can refute a direction, and never prove one."""

import math
from typing import Literal, NamedTuple

import numpy as np

from louq_core.errors import InconsistentData
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.envelope import rounding_errors, widenings
from louq_core.knowledge.problem import NO_LIMITS, Problem
from louq_core.rounding import round_outward

Direction = Literal["never falls", "never rises"]
_PAIRS_AT_ONCE = 1 << 18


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
    """The least tolerance at which some response fits, rounded up."""
    tolerance, _ = pair_tolerance(problem)
    while problem.limits != NO_LIMITS:  # each limit, and then the two together, may ask for more
        try:
            check_consistent(problem.replace(tolerance=tolerance))
        except InconsistentData as clash:
            if clash.least_tolerance > tolerance:
                tolerance = clash.least_tolerance
                continue
        break
    return tolerance


def pair_tolerance(problem: Problem) -> tuple[float, tuple[int, int] | None]:
    """The least tolerance that every pair of observations allows, rounded up, and the pair that needs it.

    That is the greatest G_i − G_j − r(z_i − z_j), less both errors.
    """
    rises = problem.rises
    # Less rounding is forgiven here than by a fit or by the check of consistency, so that both accept the result.
    errors = problem.error + widenings(problem) + rounding_errors(problem.replace(tolerance=0)) / 4
    low, high = problem.values - errors, problem.values + errors
    falling, rising = np.argsort(-low), np.argsort(high)
    sites = rises.coordinates(problem.points)
    least_rise = 0.0 if (rises.up >= 0).all() and (rises.down >= 0).all() else -math.inf
    worst, pair = 0.0, None
    step = max(1, _PAIRS_AT_ONCE // max(1, len(low)))
    for start in range(0, len(low), step):
        rows = falling[start : start + step]
        # Only a partner whose response is this much lower can need more than the worst pair so far.
        partners = rising[high[rising] + least_rise + worst < low[rows[0]]]
        if not len(partners):
            break
        excess = low[rows, None] - high[partners] - rises.between(sites[rows], sites[partners])
        row, partner = np.unravel_index(excess.argmax(), excess.shape)
        if excess[row, partner] > worst:
            worst, pair = float(excess[row, partner]), (int(rows[row]), int(partners[partner]))
    return round_outward(worst, up=True), pair

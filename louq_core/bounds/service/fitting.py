"""Whether an input's facts in service fit each other and its range, and one distribution that shows it."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.service.moments import Moments
from louq_core.errors import BadInput
from louq_core.knowledge.marginals import Discrete
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import fits_facts
from louq_core.knowledge.service import Facts, Share
from louq_core.rounding import round_outward
from louq_core.tolerances import FACT_SLACK

# The least spread is sought among so many points at first, from so many means, each moved so many times.
_POINTS, _STARTS, _MOVES = 33, 9, 20


def check_facts(problem: Problem) -> None:
    """Raise `BadInput` if the facts of some input leave no distribution."""
    for service, (low, high), name in zip(problem.service, problem.ranges.tolist(), problem.names, strict=True):
        if isinstance(service, Facts):
            fitting_marginal(Moments(service, low, high), name)


@lru_cache(maxsize=64)
def fitting_marginal(moments: Moments, name: str) -> Discrete:
    """A distribution that fits the facts. They are taken in turn, and the first that cannot hold is named."""
    facts, (least, greatest) = moments.facts, moments.means
    if facts.mean is not None and least > greatest:
        stated = facts.mean[0] if facts.mean[0] > moments.high else facts.mean[1]
        raise BadInput(
            f"In service the mean of {name} cannot be {stated:g}, since its range is {moments.low:g} to "
            f"{moments.high:g}. Move the mean to {np.clip(stated, moments.low, moments.high):g}, or widen the range."
        )
    at_one_point = Discrete(np.array([(least + greatest) / 2]), np.ones(1))
    if fits_facts(facts, np.array([moments.low, moments.high]), at_one_point.values, at_one_point.weights):
        return at_one_point
    for count, share in enumerate(facts.shares):
        _check_share(replace(moments, facts=Facts(facts.mean, None, facts.shares[:count])), share, name)
    enough = math.inf if facts.sd_at_most is None else facts.sd_at_most
    narrowest = _narrowest(replace(moments, facts=replace(facts, sd_at_most=None)), enough)
    if not fits_facts(facts, np.array([moments.low, moments.high]), narrowest.values, narrowest.weights):
        needed = round_outward(_spread(narrowest), up=True)
        raise BadInput(
            f"In service the spread of {name} cannot be {facts.sd_at_most:g} or less with its mean and shares. "
            f"Raise sd_at_most to {needed:g}."
        )
    return narrowest


def landmarks(moments: Moments, shares: tuple[Share, ...]) -> Floats:
    """The ends of the range and of the mean, and each end of a band with the setting just outside it."""
    bands = np.array([share.between for share in shares]).reshape(-1, 2)
    just_outside = np.nextafter(bands, [-np.inf, np.inf])
    points = np.concatenate([[moments.low, moments.high], moments.means, bands.ravel(), just_outside.ravel()])
    return np.unique(points.clip(moments.low, moments.high))


def _best(moments: Moments, points: Floats, values: Floats) -> Discrete:
    """For facts with no spread that are known to fit, on points that include their landmarks."""
    if len(points) == 1:
        return Discrete(points, np.ones(1))
    marginal = moments.best(points, np.array([moments.means[0]]), values)
    if marginal is None:
        raise BadInput("The facts of an input in service only just fit each other. Ease one of its shares a little.")
    return marginal


def _check_share(earlier: Moments, share: Share, name: str) -> None:
    points, (start, end) = landmarks(earlier, (*earlier.facts.shares, share)), share.between

    def extreme(sign: int) -> float:
        marginal = _best(earlier, points, np.where((start <= points) & (points <= end), sign, 0.0))
        return float(marginal.mass(np.array(start), np.array(end)))

    cause = f"In service the share of {name} between {start:g} and {end:g} cannot be"
    given = "with its range and its other facts"
    if (most := extreme(1)) < share.at_least - FACT_SLACK:
        raise BadInput(f"{cause} {share.at_least:g} or more {given}. Lower it to {round_outward(most, up=False):g}.")
    if (least := extreme(-1)) > share.at_most + FACT_SLACK:
        raise BadInput(f"{cause} {share.at_most:g} or less {given}. Raise it to {round_outward(least, up=True):g}.")


def _narrowest(moments: Moments, enough: float) -> Discrete:
    """The least spread found, or the first that is `enough`.

    It takes turns: the least mean square about a centre; then the centre moves to the mean, and new points are tried
    beside those that carry weight.
    """
    first_points = np.union1d(landmarks(moments, moments.facts.shares), np.linspace(moments.low, moments.high, _POINTS))
    found = []
    for centre in np.unique(np.linspace(*moments.means, _STARTS)):
        points = first_points
        for _ in range(_MOVES):
            points = np.union1d(points, [centre])
            marginal = _best(moments, points, -((points - centre) ** 2))
            if _spread(marginal) <= enough:
                return marginal
            found.append(marginal)
            centre = np.clip(marginal.values @ marginal.weights, moments.low, moments.high)
            loaded = points.searchsorted(marginal.values)
            neighbours = points[np.clip([loaded - 1, loaded + 1], 0, len(points) - 1)]
            points = np.union1d(points, (neighbours + marginal.values) / 2)
    return min(found, key=_spread)


def _spread(marginal: Discrete) -> float:
    return float(np.sqrt(marginal.weights @ (marginal.values - marginal.values @ marginal.weights) ** 2))

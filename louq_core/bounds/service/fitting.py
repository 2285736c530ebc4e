"""Whether an input's facts in service fit each other and its range, and one distribution that shows it."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.service.dependent_mean import check_dependent_mean
from louq_core.bounds.service.moments import Moments
from louq_core.errors import BadInput
from louq_core.knowledge.marginals import Discrete
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import fits_facts
from louq_core.knowledge.service import Facts, Share
from louq_core.knowledge.service_clash import ServiceClash, ServiceMend, widening
from louq_core.rounding import round_outward
from louq_core.tolerances import FACT_SLACK

# The least spread is sought among so many points at first, from so many means, each moved so many times.
_POINTS, _STARTS, _MOVES = 33, 9, 20
# A mean that is offered is rounded inward by at most this part of the span of those that are possible.
_MEAN_ROUNDING = 1e-3


def check_facts(problem: Problem) -> None:
    """Raise `ServiceClash` if the facts of some input leave no distribution.

    With dependent inputs, also test the response's mean against them. `MeanSearch` does that for independent ones.
    """
    for service, (low, high), name in zip(problem.service, problem.ranges.tolist(), problem.names, strict=True):
        if isinstance(service, Facts):
            fitting_marginal(Moments(service, low, high), name)
    if not problem.independent:
        check_dependent_mean(problem)


@lru_cache(maxsize=64)
def fitting_marginal(moments: Moments, name: str) -> Discrete:
    """A distribution that fits the facts. They are taken in turn, and the first that cannot hold is named."""
    facts, (least, greatest) = moments.facts, moments.means
    if facts.mean is not None and least > greatest:
        raise _mean_clash(moments, facts.mean, name)
    at_one_point = Discrete(np.array([(least + greatest) / 2]), np.ones(1))
    if _fits(moments, at_one_point):
        return at_one_point
    for count, share in enumerate(facts.shares):
        if _eased(replace(moments, facts=Facts(facts.mean, None, facts.shares[:count])), share) != share:
            raise _share_clash(moments, count, name)
    narrowest = _narrow_enough(moments)
    if not _fits(moments, narrowest):
        raise _spread_clash(moments, round_outward(_spread(narrowest), up=True), name)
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


def _fits(moments: Moments, marginal: Discrete) -> bool:
    return fits_facts(moments.facts, np.array([moments.low, moments.high]), marginal.values, marginal.weights)


def _eased(earlier: Moments, share: Share) -> Share:
    """The share nearest to `share` that the `earlier` facts allow. They fit each other, and have no spread."""
    points, (start, end) = landmarks(earlier, (*earlier.facts.shares, share)), share.between

    def extreme(sign: int) -> float:
        marginal = _best(earlier, points, np.where((start <= points) & (points <= end), sign, 0.0))
        return float(marginal.mass(np.array(start), np.array(end)))

    if (most := extreme(1)) < share.at_least - FACT_SLACK:
        return replace(share, at_least=round_outward(most, up=False))
    if (least := extreme(-1)) > share.at_most + FACT_SLACK:
        return replace(share, at_most=round_outward(least, up=True))
    return share


def _narrow_enough(moments: Moments) -> Discrete:
    """A distribution that fits the mean and the shares, and the spread too if one is found."""
    enough = math.inf if moments.facts.sd_at_most is None else moments.facts.sd_at_most
    return _narrowest(replace(moments, facts=replace(moments.facts, sd_at_most=None)), enough)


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


def _mean_clash(moments: Moments, mean: tuple[float, float], name: str) -> ServiceClash:
    facts, low, high = moments.facts, moments.low, moments.high
    stated, nearest = (mean[0], high) if mean[0] > high else (mean[1], low)
    # Only the limit that lies too far out moves, unless the mean is exact.
    least, greatest = (nearest if end == stated else end for end in mean)
    moved = ServiceMend(
        f"Move the mean of {name} to {nearest:.14g}", replace(facts, mean=(least, greatest)), (low, high)
    )
    return ServiceClash(
        f"In service the mean of {name} cannot be {stated:.14g}, since its range is {low:.14g} to {high:.14g}. "
        f"Move the mean to {nearest:.14g}, or widen the range to reach {stated:.14g}. Either puts every run at the "
        "end of the range, so go further unless that is true.",
        name=name,
        mends=(moved, widening(facts, name, min(low, stated), max(high, stated))),
    )


def _share_clash(moments: Moments, position: int, name: str) -> ServiceClash:
    """The share at `position` is the first that the mean and the shares before it rule out."""
    facts, ends = moments.facts, (moments.low, moments.high)
    share, earlier = facts.shares[position], Facts(facts.mean, None, facts.shares[:position])
    eased = _eased(replace(moments, facts=earlier), share)
    causes = _causes(earlier, lambda fewer: _eased(replace(moments, facts=fewer), share) == eased)
    if eased.at_least < share.at_least:
        stated, verb, size = f"{share.at_least:g} or more", "Lower", eased.at_least
    else:
        stated, verb, size = f"{share.at_most:g} or less", "Raise", eased.at_most
    shares = (*facts.shares[:position], eased, *facts.shares[position + 1 :])
    mends = [ServiceMend(f"{verb} the share {_band(share)} to {size:g}", replace(facts, shares=shares), ends)]
    remedy = f"{verb} it to {size:g}"
    with_share = replace(moments, facts=Facts(None, None, facts.shares[: position + 1]))
    if facts.mean is not None and (nearest := _nearest_mean(with_share, facts.mean)) is not None:
        mean = (nearest, nearest)
        if facts.mean[0] < facts.mean[1]:
            mean = (min(facts.mean[0], nearest), max(facts.mean[1], nearest))
        verb = "move" if facts.mean[0] == facts.mean[1] else "extend"
        remedy += f", or {verb} the mean to {nearest:.14g}"
        label = f"{verb.capitalize()} the mean of {name} to {nearest:.14g}"
        mends.append(ServiceMend(label, replace(facts, mean=mean), ends))
    because = _in_words(moments, causes)
    return ServiceClash(
        f"In service the share of {name} {_band(share)} cannot be {stated}, since {because}. {remedy}.",
        name=name,
        mends=tuple(mends),
    )


def _nearest_mean(moments: Moments, stated: tuple[float, float]) -> float | None:
    """The mean nearest to `stated` that these shares allow; None if they clash whatever the mean."""
    *earlier, last = moments.facts.shares
    if _eased(replace(moments, facts=Facts(shares=tuple(earlier))), last) != last:
        return None
    points = landmarks(moments, moments.facts.shares)
    extremes = (_best(moments, points, sign * (points - moments.low) / moments.unit) for sign in (-1, 1))
    least, greatest = (float(marginal.values @ marginal.weights) for marginal in extremes)
    is_raised = stated[1] < least
    exact = least if is_raised else greatest
    rounded = (round_outward(exact, up=is_raised, digits=digits) for digits in range(4, 14))
    return next((mean for mean in rounded if abs(mean - exact) <= _MEAN_ROUNDING * (greatest - least)), exact)


def _spread_clash(moments: Moments, needed: float, name: str) -> ServiceClash:
    facts = moments.facts

    def still_clashes(fewer: Facts) -> bool:
        return not _fits(replace(moments, facts=fewer), _narrow_enough(replace(moments, facts=fewer)))

    label = f"Raise the standard deviation of {name} to {needed:g}"
    return ServiceClash(
        f"In service the standard deviation of {name} cannot be {facts.sd_at_most:g} or less, since "
        f"{_in_words(moments, _causes(facts, still_clashes))}. Raise its limit, sd_at_most, to {needed:g}.",
        name=name,
        mends=(ServiceMend(label, replace(facts, sd_at_most=needed), (moments.low, moments.high)),),
    )


def _causes(facts: Facts, still_clashes: Callable[[Facts], bool]) -> Facts:
    """`facts` less the mean and each share that the clash can do without."""
    if facts.mean is not None and still_clashes(replace(facts, mean=None)):
        facts = replace(facts, mean=None)
    for position in reversed(range(len(facts.shares))):
        fewer = replace(facts, shares=facts.shares[:position] + facts.shares[position + 1 :])
        if still_clashes(fewer):
            facts = fewer
    return facts


def _band(share: Share) -> str:
    start, end = share.between
    if math.isinf(start) == math.isinf(end):
        return f"between {start:g} and {end:g}"
    return f"at or below {end:g}" if math.isinf(start) else f"at or above {start:g}"


def _in_words(moments: Moments, facts: Facts) -> str:
    """The mean and the shares of `facts`, and the range, as one clause."""
    clauses = []
    if facts.mean is not None:
        least, greatest = facts.mean
        clauses.append(f"its mean is {least:g}" if least == greatest else f"its mean is {least:g} to {greatest:g}")
    for share in facts.shares:
        sizes = [f"at least {share.at_least:g}"] if share.at_least > 0 else []
        if share.at_most < 1:
            sizes.append(f"at most {share.at_most:g}")
        clauses.append(f"the share {_band(share)} is {' and '.join(sizes)}")
    of_range = f"its range is {moments.low:g} to {moments.high:g}"
    return f"{', '.join(clauses)}, and {of_range}" if clauses else of_range

"""Whether the response's mean is out of reach, given the limits on the inputs' correlations."""

from collections.abc import Iterator

import numpy as np

from louq_core.bounds.service.dependent_mean import unreachable_if_dependent
from louq_core.bounds.service.means.prices import MeanPrices
from louq_core.knowledge.envelope import ceiling, depth, mean_heights
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import response_slack


def check_coupled_mean(problem: Problem) -> Iterator[None]:
    """Raise `UnreachableMean` if the prices on some grid show that Y⁺ has too low a mean, or Y⁻ too high a one."""
    least, greatest = mean_heights(problem)
    slack = 2 * response_slack(problem)
    for sign, envelope_of, needed in ((1, ceiling, least), (-1, depth, -greatest)):
        if not np.isfinite(needed):
            continue
        prices = MeanPrices(problem, envelope_of(problem))
        for _ in prices.steps():
            if prices.end.proved < needed - slack:
                too_high = (problem.fails == "below") == (sign > 0)
                raise unreachable_if_dependent(problem, sign * prices.end.proved, too_high=too_high)
            if prices.end.attained >= needed:
                break
            yield

"""The formulas that a problem with one input can be compared with."""

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound
from louq_core.bounds.clock import Clock
from louq_core.bounds.diameters import subdiameters
from louq_core.bounds.line.closed_form import closed_form
from louq_core.bounds.seesaw.balance import seesaw_probability
from louq_core.bounds.seesaw.ceilings import mcdiarmid_bound
from louq_core.knowledge.envelope import mean_heights
from louq_core.knowledge.problem import Problem

# Where the printed formula is right, it differs from the solver by less than this.
_AGREEMENT = 1e-9


def has_closed_form(problem: Problem) -> bool:
    """Whether this is the paper's example: at most one exact observation on [0, 1], and a least mean alone."""
    exact = problem.tolerance == 0 and not problem.error.any()
    on_unit_range = problem.ranges.tolist() == [[0, 1]]
    least_mean_alone = problem.mean is not None and problem.mean_at_most is None and not problem.has_service
    return len(problem.values) <= 1 and exact and on_unit_range and least_mean_alone and problem.is_lipschitz


def closed_form_of(problem: Problem, z: Floats, value: Floats, *, as_printed: bool = False) -> Floats:
    """P̂ under the problem's assumptions, were (z, value) its only observation."""
    slope, mean = float(problem.lipschitz[0]), -np.inf if problem.mean is None else problem.mean
    return closed_form(z, value, lipschitz=slope, mean=mean, threshold=problem.threshold, as_printed=as_printed)


def printed_value(problem: Problem) -> float | None:
    """What the paper's formula gives, or None where it does not apply."""
    if not has_closed_form(problem) or len(problem.values) == 0 or not 0 <= problem.points[0, 0] <= 1:
        return None
    return float(closed_form_of(problem, problem.points[0], problem.values, as_printed=True)[0])


def understates(probability: float, result: Bound) -> bool:
    """Whether the witness refutes `probability` as a bound."""
    return probability < result.attained - _AGREEMENT


def _margin(problem: Problem) -> float:
    return mean_heights(problem)[0]


def line_mcdiarmid(problem: Problem) -> float:
    """McDiarmid's bound, for consistent observations."""
    return mcdiarmid_bound(_margin(problem), subdiameters(problem, Clock(None)))


def bound_without_data(problem: Problem) -> float:
    """With no cone in its way, a seesaw reaches as high as the slope and the tolerance allow."""
    margin = _margin(problem)
    if margin <= 0:
        return 1.0
    reach = float(problem.lipschitz[0] * np.ptp(problem.ranges)) + problem.tolerance
    return seesaw_probability(margin, reach)

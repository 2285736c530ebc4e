"""How far the response can swing along each input, and the classical bounds that follow."""

import math
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound, Status
from louq_core.bounds.clock import TIME_LIMIT, Clock
from louq_core.bounds.modelled.sides import Form
from louq_core.bounds.modelled.swings import swing_steps
from louq_core.bounds.seesaw.ceilings import mcdiarmid_bound
from louq_core.bounds.seesaw.reach.pairs import subdiameter_pairs
from louq_core.bounds.seesaw.reach.search import PairSearch
from louq_core.bounds.seesaw.summit import envelope_summits
from louq_core.bounds.solve import practical_gap, solve
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.envelope import blurs
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.residuals import limited_problem
from louq_core.tolerances import ROUNDING

# Past four inputs the optimal McDiarmid bound never closes, and more time gains little.
_OPTIMAL_SECONDS = 5.0
# With a model, a subdiameter counts as exact once it is known to this share of itself.
_MODEL_SHARE = 1e-6


@dataclass(frozen=True, eq=False)
class Diameters:
    """Upper bounds in the units of the response. They are exact if `status` is "converged".

    One that nothing limits is infinite. With no mean, both of McDiarmid's bounds are 1.

    Attributes:
        subdiameters: The most that any admissible response changes along each input alone (D̂_k), shape (K,).
        diameter: Their root sum of squares (D̂).
        gap_size: The greatest distance from the ranges to the data (Γ), by the steepest slopes;
            infinite with no data.
        error_bound: How far each D̂_k can exceed the true response's subdiameter: 4Γ, or
            4(Γ + T + δ) with a tolerance and errors of at most δ, those in the settings included. With a model,
            it is at most 4 times the model's error.
        mcdiarmid: McDiarmid's bound exp(−2a²/D̂²) on the probability of failure, for independent inputs.
        optimal_mcdiarmid: The least bound that follows from the subdiameters and the mean alone.
        status: "time_limit" if some of these are looser than they could be.
    """

    subdiameters: Floats
    diameter: float
    gap_size: float
    error_bound: float
    mcdiarmid: float
    optimal_mcdiarmid: float
    status: Status


def diameters(problem: Problem, *, time_limit: float | None = TIME_LIMIT) -> Diameters:
    """The subdiameters, the gap size and McDiarmid's bounds, in about `time_limit` seconds at most."""
    clock: Clock[None] = Clock(time_limit)
    check_consistent(problem)
    swing_clock = clock.part(1 / 2)
    swings = subdiameters(problem, swing_clock)
    size_clock = clock.part(1 / 2)
    size = gap_size(problem, size_clock)
    form = Form(problem) if problem.has_model else canonical(problem)
    margin = form.margin * form.unit
    classical = mcdiarmid_bound(margin, swings)
    optimal, optimal_status = optimal_mcdiarmid_bound(margin, swings, clock.part(most=_OPTIMAL_SECONDS))
    # No admissible response is further than twice this from the true one.
    doubt = size + float(blurs(limited_problem(problem)).max(initial=problem.tolerance))
    if problem.model is not None:
        doubt = min(doubt, problem.model.error)
    exact = all(status == "converged" for status in (swing_clock.status, size_clock.status, optimal_status))
    return Diameters(
        subdiameters=swings,
        diameter=math.hypot(*swings),
        gap_size=size,
        error_bound=4 * doubt,
        mcdiarmid=classical,
        optimal_mcdiarmid=min(classical, optimal),
        status="converged" if exact else "time_limit",
    )


def optimal_mcdiarmid_bound(margin: float, swings: Floats, clock: Clock[Bound]) -> tuple[float, Status]:
    """P̂ with no data: slopes D_k on a unit box allow exactly the responses with those subdiameters."""
    if margin == -math.inf or np.isinf(swings).any():
        return 1.0, "converged"
    if margin > swings.sum() * (1 + ROUNDING):  # no response can span the margin
        return 0.0, "converged"
    blind = Problem(ranges=[(0, 1)] * len(swings), lipschitz=swings, threshold=0, mean_at_least=margin)
    result = solve(blind, practical_gap(blind), clock)
    return result.proved, result.status


def subdiameters(problem: Problem, clock: Clock[None]) -> Floats:
    """D̂_k for consistent data. An input that is not live still has the tolerance."""
    if problem.has_model:
        return _subdiameters_with_model(problem, clock)
    form = canonical(problem)
    search = PairSearch(subdiameter_pairs(form))
    while search.step() and not clock.stopped():
        pass
    swings = np.full(len(problem.names), problem.tolerance)
    swings[form.live] = search.proved * form.unit
    return swings


def _subdiameters_with_model(problem: Problem, clock: Clock[None]) -> Floats:
    steps = swing_steps(Form(problem), list(range(len(problem.names))), _MODEL_SHARE)
    swings = next(steps)
    while not clock.stopped() and (later := next(steps, None)) is not None:
        swings = later
    return swings


def gap_size(problem: Problem, clock: Clock[None]) -> float:
    """Γ: the summit of Y⁺ if every observation were exactly 0, and each input as steep both ways."""
    zeros = Problem(
        problem.points,
        np.zeros(len(problem.values)),
        ranges=problem.ranges,
        slopes=np.outer(problem.lipschitz, [-1, 1]),
        scale=problem.scale,
        exponent=problem.exponent,
        threshold=0,
    )
    form, proved = canonical(zeros), math.inf
    for summit in envelope_summits(form.widths, form.above):
        proved = summit.proved
        if clock.stopped():
            break
    return proved * form.unit


def certifying_ratio(acceptable: float) -> float:
    """McDiarmid's criterion: his bound is `acceptable` or less once margin / diameter reaches this."""
    return math.sqrt(math.log(1 / acceptable) / 2) if acceptable > 0 else math.inf

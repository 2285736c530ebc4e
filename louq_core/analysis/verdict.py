"""What a bracket means for a decision, and how it compares with other bounds."""

import itertools
import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal, NamedTuple

from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound
from louq_core.bounds.clock import Clock
from louq_core.bounds.diameters import Diameters
from louq_core.bounds.seesaw.ceilings import markov_ceiling
from louq_core.bounds.seesaw.summit import envelope_summits
from louq_core.bounds.solve import practical_gap, solve
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.chain import upstreams
from louq_core.knowledge.envelope import ceiling, height_rounding, safe_side
from louq_core.knowledge.peaks import last_peak, peaks
from louq_core.knowledge.problem import Problem, keep_observations, moving_inputs
from louq_core.knowledge.residuals import model_size
from louq_core.knowledge.upstream import Upstream
from louq_core.rounding import noise_in

Verdict = Literal["safe", "not_provable", "undecided"]
OTHER_BOUND_SECONDS = 3.0
_SUMMIT_STEPS = 40
# With a model the highest response is found to this share of the model's size.
_SUMMIT_WITHIN = 1e-6


def is_acceptable(probability: float, acceptable: float) -> bool:
    return probability - noise_in(probability) <= acceptable


def verdict(result: Bound, acceptable: float) -> Verdict:
    """Proved safe; refuted by the witness, on this information; or undecided until the bracket narrows."""
    if is_acceptable(result.proved, acceptable):
        return "safe"
    return "undecided" if is_acceptable(result.attained, acceptable) else "not_provable"


def is_proved_unsafe(result: Bound, acceptable: float) -> bool:
    """Whether every admissible scenario fails more often than is acceptable."""
    return not is_acceptable(result.least, acceptable)


@lru_cache(maxsize=2)  # Markov's bound and a remedy each ask
def highest_height(problem: Problem) -> float:
    """An upper bound on how far past the threshold, on the safe side, any response can lie (M − θ); may be ∞."""
    if problem.has_model:
        return _highest_with_model(problem)
    form = canonical(problem)
    *_, last = itertools.islice(envelope_summits(form.widths, form.above), _SUMMIT_STEPS)
    return last.proved * form.unit


def _highest_with_model(problem: Problem) -> float:
    """Carrying the model's clip along the slopes is dear, and can only lower the ceiling, so it is left out."""
    highest = ceiling(problem).uncarried

    def over(low: Floats, high: Floats) -> Floats:
        return highest.over_boxes(low, high, narrowly=True).high

    within = _SUMMIT_WITHIN * model_size(problem)
    search = peaks(over, highest.at, problem.ranges, axes=moving_inputs(problem), within=within)
    return last_peak(search, _SUMMIT_STEPS).proved


def markov_bound(problem: Problem) -> float:
    """(M − m) / (M − θ), which uses only the mean and the highest response that is possible; 1 without either."""
    if problem.mean is None:
        return 1.0
    margin = safe_side(problem) * (problem.mean - problem.threshold)
    margin -= float(height_rounding(problem.mean, problem.threshold))
    if margin <= 0 or math.isinf(height := highest_height(problem)):
        return 1.0
    return markov_ceiling(margin, height)


class OtherBound(NamedTuple):
    """A proved upper bound, and what it `uses`. It is `tight` if more time would not lower it."""

    name: str
    uses: str
    probability: float
    tight: bool = True


def other_bounds(
    problem: Problem, sizes: Diameters | None, seconds: float = OTHER_BOUND_SECONDS
) -> Iterator[OtherBound]:
    """Bounds that use less of the information than P̂ does, of those that apply. McDiarmid's need the `sizes`."""

    def solved(name: str, uses: str, weaker: Problem) -> OtherBound:
        result = solve(weaker, practical_gap(weaker), Clock(seconds))
        return OtherBound(name, uses, result.proved, result.status == "converged")

    if problem.mean is not None and len(problem.values):
        uses = (
            "the slopes and the mean alone" if problem.is_lipschitz and not problem.has_service else "all but the data"
        )
        yield solved("No data", uses, keep_observations(problem, []))
    # These three know nothing of an input that leaves its range, or shares one.
    by_mean_alone = problem.mean is not None and not upstreams(problem)
    if by_mean_alone and problem.independent and sizes is not None and math.isfinite(sizes.diameter):
        tight = sizes.status == "converged"
        yield OtherBound("McDiarmid", "the subdiameters, in the classical inequality", sizes.mcdiarmid, tight)
        yield OtherBound("Optimal McDiarmid", "the subdiameters, to the full", sizes.optimal_mcdiarmid, tight)
    if by_mean_alone and math.isfinite(highest_height(problem)):
        allows = "the model and the data allow" if problem.has_model else "the data allow"
        yield OtherBound("Markov", f"the most extreme response that {allows}", markov_bound(problem))
    if problem.has_service:
        forgotten = [service.muted() if isinstance(service, Upstream) else None for service in problem.service]
        weaker = problem.replace(service=forgotten, correlations=())
        yield solved("Ranges only", "everything but the service conditions", weaker)
    if problem.independent and (problem.mean is not None or (problem.has_service and len(problem.names) > 1)):
        yield solved("Dependent inputs", "everything but independence", problem.replace(independent=False))

"""The quantities that a lesson can quote by name, each computed from a problem and written as text."""

from collections.abc import Callable

from louq_app.present import words
from louq_core import bound, diameters, explain, plan
from louq_core.analysis.standing import witness_reach
from louq_core.analysis.verdict import highest_height, markov_bound
from louq_core.bounds.search import search
from louq_core.bounds.solve import practical_gap
from louq_core.errors import BadInput
from louq_core.knowledge.problem import Problem, keep_observations
from louq_core.rounding import percent_up, probability_down, probability_up

# Far narrower than the four decimals that are quoted.
_GAP = 1e-6
_SECONDS = 10


def _proved(problem: Problem) -> float:
    """With service conditions the bracket stops where the headline's does, so that the two numbers agree."""
    gap = practical_gap(problem) if problem.has_service else _GAP
    return bound(problem, gap=gap, time_limit=_SECONDS).proved


def _mean(problem: Problem) -> str:
    if problem.mean is None:
        raise BadInput('The lesson asks for "mean", but its link sets no limit on the mean that holds failure back.')
    return f"{problem.mean:g}"


def _next_shot(problem: Problem) -> str:
    shots = plan(problem, 1).shots
    if not shots:
        return ""
    return ", ".join(f"{name} = {value:g}" for name, value in zip(problem.names, shots[0].x, strict=True))


def _next_bound(problem: Problem) -> str:
    found = plan(problem, 1)
    return probability_up(found.shots[0].bound_if_predicted if found.shots else found.start)


# These only read the problem, and take no time.
STATED = ("threshold", "mean", "slope", "observations")
QUANTITIES: dict[str, Callable[[Problem], str]] = {
    "bound": lambda problem: probability_up(_proved(problem)),
    "percent": lambda problem: percent_up(_proved(problem)),
    "no_data": lambda problem: probability_up(_proved(keep_observations(problem, []))),
    "dependent": lambda problem: probability_up(_proved(problem.replace(independent=False))),
    "markov": lambda problem: probability_up(markov_bound(problem)),
    "mcdiarmid": lambda problem: probability_up(diameters(problem).mcdiarmid),
    "optimal_mcdiarmid": lambda problem: probability_up(diameters(problem).optimal_mcdiarmid),
    "highest": lambda problem: f"{highest_height(problem):.5g}",
    "reach": lambda problem: f"{witness_reach(problem, bound(problem)):.4g}",
    "threshold": lambda problem: f"{problem.threshold:g}",
    "mean": _mean,
    "slope": lambda problem: ", ".join(f"{slope:g}" for slope in problem.lipschitz),
    "observations": lambda problem: str(len(problem.values)),
    "binding": lambda problem: " and ".join(explain(problem).binding) or "none",
    "sufficient": lambda problem: words.joined(explain(problem).sufficient),
    "search": lambda problem: probability_down(search(problem).attained),
    "next_shot": _next_shot,
    "next_bound": _next_bound,
}

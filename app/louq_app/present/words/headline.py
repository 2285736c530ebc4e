"""The bound, its bracket and its verdict."""

import math

import numpy as np

from louq_app.present.words.phrases import acceptable_share, counted, joined, percent
from louq_core.analysis.verdict import is_proved_unsafe, verdict
from louq_core.bounds.bracket import Bound
from louq_core.bounds.seesaw.ladder import CLOSES_UP_TO
from louq_core.knowledge.chain import upstreams
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.service import Facts
from louq_core.rounding import NOISE, percent_up, probability_down, probability_up, risk_percent
from louq_core.study.names import name_and_unit
from louq_core.study.parts import Quantity
from louq_core.study.study import Study


def claim(problem: Problem, output: Quantity, result: Bound, acceptable: float | None = None) -> str:
    """What is proved of the share of runs that fail, from both sides.

    A bound of 1 comes with what to state next, unless it is proved unsafe: no further fact could change that verdict.
    """
    side = "less" if problem.fails == "below" else "more"
    failure = f"{output.short_name} of {output.amount(problem.threshold, 10)} or {side}"
    least, most = risk_percent(result.least, up=False), risk_percent(result.proved, up=True)
    has_lower_end = least != "0%"
    if result.proved == 0:
        return f"No run gives {failure}."
    if result.least == 1:
        return f"Every run gives {failure}."
    if result.attained >= 1 - NOISE and (result.outside or not _mean_is_on_safe_side(problem)):
        if acceptable is not None and is_proved_unsafe(result, acceptable):
            return f"At least {least} of runs give {failure}, and every run could."
        if has_lower_end:
            return f"At least {least} of runs give {failure}, and every run could: {_why_every_run(problem, result)}"
        return f"Every run could give {failure}: {_why_every_run(problem, result)}"
    if least == most:
        return f"{most} of runs give {failure}."
    if has_lower_end:
        return f"Between {least} and {most} of runs give {failure}."
    return f"At most {percent_up(result.proved) if _rests_on_mean(problem) else most} of runs give {failure}."


def _rests_on_mean(problem: Problem) -> bool:
    """Whether the problem is the paper's: Lipschitz constants, a mean, and nothing known of service."""
    return problem.is_lipschitz and problem.mean is not None and not problem.has_service and problem.log is None


def _mean_is_on_safe_side(problem: Problem) -> bool:
    if problem.mean is None:
        return False
    return problem.mean > problem.threshold if problem.fails == "below" else problem.mean < problem.threshold


def _why_every_run(problem: Problem, result: Bound) -> str:
    """Why the bound is 1, and what to state next."""
    if sum(result.outside.values()) >= 1 / 2:
        return f"most may take {joined([name_and_unit(name)[0] for name in result.outside])} out of range."
    if problem.mean is not None and not result.outside:
        return "the mean is not on the safe side. Check it, and the side that fails."
    if problem.has_service:
        return f"nothing stated rules out failure at the settings that service may bring. {_next_step(problem)}"
    mean = "a lower limit on the mean" if problem.fails == "below" else "an upper limit on the mean"
    if problem.log is not None:
        return f"a log is a sample, and proves nothing. For a proof, state the service conditions, or {mean}."
    return f"some settings can fail, and nothing says how rare they are. State the service conditions, or {mean}."


def _next_step(problem: Problem) -> str:
    names = np.array([name_and_unit(name)[0] for name in problem.names])
    varies = problem.ranges[:, 0] < problem.ranges[:, 1]
    least, greatest = problem.slope_limits.T
    unlimited = varies & np.isinf(least) & np.isinf(greatest)
    unknown = varies & np.array([service is None for service in problem.service])
    if problem.model is not None and math.isfinite(problem.model.error):
        if unknown.any():
            return f"State the service conditions of {joined(names[unknown].tolist())}."
        return "Check the model and its error, the threshold and the side that fails."
    if problem.model is not None and not (problem.model.on_difference and len(problem.values)):
        return "State the model's error."
    if not len(problem.values):
        return "Add observations."
    if unlimited.any():
        return f"State a direction or a steepest slope for {joined(names[unlimited].tolist())}."
    if unknown.any():
        return f"State the service conditions of {joined(names[unknown].tolist())}, or plan shots."
    if (least == -greatest).all():
        return "State which way an input pushes the response, or plan shots."
    return "Plan shots, and check the threshold and the side that fails."


def bracket(study: Study, result: Bound) -> str:
    """Both ends of the bracket on the worst case, and, if it is still open, why."""
    text, attained = f"Proved: at most {probability_up(result.proved, 7)}.", probability_down(result.attained, 7)
    if len(result.witness.weights):
        text += f" A checked scenario attains {attained}."
    else:
        text += f" The worst case is at least {attained}."
    if result.status == "converged":
        return text
    if result.status == "cancelled":
        text += " The run was cancelled"
    elif _rests_on_mean(study.problem):
        text += " Time ran out"
    else:  # either time ran out, or the ways to narrow the bracket did
        text += " The solver stopped"
    text += f" with a gap of {result.proved - result.attained:.2g}: the bound is valid, but may not be the tightest."
    if result.status == "time_limit" and (reason := _why_open(study.problem)):
        text += f" {reason}"
    return text


def _why_open(problem: Problem) -> str | None:
    if problem.mean is not None and problem.has_service:
        return "With a mean and service conditions together the gap may stay open."
    if upstreams(problem):
        return "With an input from another study the gap narrows slowly, and may stay open."
    if len(problem.ranges) > CLOSES_UP_TO:
        return "With more than four inputs the gap may stay open."
    if sum(isinstance(service, Facts) for service in problem.service) > 1:
        return "With several inputs known only by facts the gap may stay open."
    return None


def judgement(result: Bound, acceptable: float | None) -> tuple[str, str, str] | None:
    """The verdict, its name, and its reason. Nothing that rests on sampling enters it."""
    if acceptable is None:
        return None
    kind = "unsafe" if is_proved_unsafe(result, acceptable) else verdict(result, acceptable)
    limit = acceptable_share(acceptable)
    name, reason = {
        "safe": ("Proved safe", f"The bound is within {limit}."),
        "unsafe": ("Proved unsafe", f"Even the best case exceeds {limit}."),
        "not_provable": ("Cannot be proved safe on this information", f"The worst case exceeds {limit}."),
        "undecided": ("Undecided", f"The bracket holds {limit}. A narrower one may settle it."),
    }[kind]
    return kind, name, reason


def sampled(result: Bound) -> str | None:
    """What draws or a service log suggest, with its confidence."""
    found = result.sampled
    if found is None:
        return None
    text = (
        f"Sampled, not proved: with {percent(found.confidence)} confidence, at most"
        f" {risk_percent(found.at_most, up=True)} of runs fail."
    )
    if found.source == "draws":
        return f"{text} Of {counted(found.of, 'random draw')} from service, {found.count:,} can fail."
    return (
        f"{text} Of {counted(found.of, 'record')} counted in the service log, {found.count:,} can fail."
        " This holds if they are a fair draw from service."
    )

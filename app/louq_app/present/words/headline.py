"""The bound, its bracket and its verdict."""

from louq_app.present.words.phrases import acceptable_share
from louq_core.analysis.verdict import verdict
from louq_core.bounds.bracket import Bound
from louq_core.bounds.seesaw.ladder import CLOSES_UP_TO
from louq_core.knowledge.problem import Problem
from louq_core.rounding import percent_up, probability_down, probability_up
from louq_core.study.parts import Quantity
from louq_core.study.study import Study


def claim(problem: Problem, output: Quantity, result: Bound) -> str:
    side = "less" if problem.fails == "below" else "more"
    failure = f"{output.short_name} of {output.amount(problem.threshold, 10)} or {side}"
    if result.proved == 0:
        return f"No run gives {failure}."
    if result.attained == 1:
        return f"Every run could give {failure}: the mean is not on the safe side. Check it, and the side that fails."
    return f"At most {percent_up(result.proved)} of runs give {failure}."


def bracket(study: Study, result: Bound) -> str:
    """Both ends of the bracket, and, if it is still open, why."""
    text = (
        f"Proved: at most {probability_up(result.proved, 7)}. A checked scenario attains"
        f" {probability_down(result.attained, 7)}."
    )
    if result.status == "converged":
        return text
    text += " The run was cancelled" if result.status == "cancelled" else " Time ran out"
    text += f" with a gap of {result.proved - result.attained:.2g}: the bound is valid, but may not be the tightest."
    if result.status == "time_limit" and len(study.inputs) > CLOSES_UP_TO:
        text += " With more than four inputs the gap may stay open."
    return text


def judgement(result: Bound, acceptable: float | None) -> tuple[str, str, str] | None:
    """The verdict, its name, and its reason."""
    if acceptable is None:
        return None
    kind, limit = verdict(result, acceptable), acceptable_share(acceptable)
    name, reason = {
        "safe": ("Proved safe", f"The bound is within {limit}."),
        "not_provable": ("Cannot be proved safe on this information", f"The worst case exceeds {limit}."),
        "undecided": ("Undecided", f"The bracket holds {limit}. A narrower one may settle it."),
    }[kind]
    return kind, name, reason

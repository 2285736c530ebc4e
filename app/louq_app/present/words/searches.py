"""What the paper's search did."""

from louq_app.present.words.phrases import counted
from louq_core.analysis.standing import search_standing, shortfall
from louq_core.bounds.bracket import Bound
from louq_core.bounds.search import Collapse, Search
from louq_core.rounding import probability_down, probability_up
from louq_core.study.study import Study


def collapse(study: Study, event: Collapse) -> str:
    part = study.inputs[event.axis]
    cause = "one atom holds all its weight" if event.cause == "weight" else "its two atoms have met"
    return f"Generation {event.generation}: {part.short_name} collapsed to {part.amount(event.position, 4)}; {cause}."


def search_outcome(run: Search, result: Bound) -> str:
    found = f"found {probability_down(run.attained, 7)} in {counted(len(run.trace), 'generation')}"
    if run.status == "cancelled":
        return f"Cancelled. It {found}. That is no bound: the true worst case may be higher."
    standing = search_standing(run, result)
    if standing == "met":
        return f"It {found}, which meets the proved bound. Only the proof tells us so."
    if standing == "stalled":
        short = shortfall(run, result)
        return f"It stalled: it {found}, {short:.2g} short of a known scenario. Trusting it would understate the risk."
    return f"It {found}, within the open bracket. The proved bound is {probability_up(result.proved, 7)}."

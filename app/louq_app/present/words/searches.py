"""What the paper's search did."""

from collections.abc import Sequence

from louq_app.present.words.phrases import counted, joined
from louq_core.analysis.standing import search_standing, shortfall
from louq_core.bounds.bracket import Bound
from louq_core.bounds.search import Collapse, Generation, Search
from louq_core.rounding import probability_down, probability_up
from louq_core.study.study import Study


def invitation(shown: Sequence[str], inputs: int) -> str:
    """What the picture will show, before any search has run."""
    if inputs == 1:
        cube = "The worst case needs at most two values of the input, each with a share of the runs."
    else:
        cube = "The worst case needs at most two values of each input: the corners of a small box inside this one."
    hidden = f" Of the {inputs} inputs, the box shows {joined(shown)}." if inputs > len(shown) else ""
    return (
        f"{cube} The paper's search moves them to make failure as likely as the mean allows. It can only understate the"
        f" risk, so it never sets the number above.{hidden}"
    )


def corners_left(generation: Generation, left: int) -> str:
    at_first = len(generation.values)
    if generation.attained == 0:
        return "No scenario yet both fails and meets the mean"
    if left == at_first:
        return f"{counted(left, 'corner')}, each with a share of the runs"
    return f"{at_first} corners have merged into {left}"


def collapse(study: Study, event: Collapse) -> str:
    """The generation is when it began. The value and the cause may have changed since, so they are the present ones."""
    part = study.inputs[event.axis]
    cause = "all its weight is" if event.cause == "weight" else "its two values have met"
    value = part.amount(event.position, 4)
    return f"In generation {event.generation}, {part.short_name} collapsed: {cause} at {value}."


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

"""The solvers that know only the ranges of the inputs in service: a line, or a ladder."""

from collections.abc import Iterator

from louq_core.bounds.bracket import Progress
from louq_core.bounds.line.exact import line_progress
from louq_core.bounds.modelled.ladder import modelled_least, modelled_steps
from louq_core.bounds.seesaw.ladder import ladder_steps
from louq_core.bounds.seesaw.summit import envelope_summits
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.envelope import clearance
from louq_core.knowledge.problem import Problem


def ranges_only_steps(problem: Problem, gap: float) -> Iterator[Progress | None]:
    """The bracket after each step, for consistent data and no service conditions. None until there is a witness."""
    if problem.has_model:
        yield from modelled_steps(problem, gap)
        return
    form = canonical(problem)
    if len(form.widths) == 1 and form.is_plain:
        yield line_progress(form)
    else:
        yield from ladder_steps(form, gap)


def ranges_only_least(problem: Problem) -> Iterator[float]:
    """The least probability of failure after each step, leaving out the mean: 1 once no setting is proved to pass."""
    if problem.has_model:
        yield from modelled_least(problem)
        return
    if (clearance(problem).at(problem.ranges.T) > 0).any():  # most problems show a passing setting this cheaply
        yield 0.0
        return
    form = canonical(problem)
    for summit in envelope_summits(form.widths, form.above):
        yield 1.0 if summit.proved <= form.slack else 0.0
        if summit.proved <= form.slack or summit.attained > form.slack:
            return

"""A chain in words: where an input comes from, and which inputs share one."""

from louq_app.present.words.phrases import joined
from louq_core.knowledge.chain import shared_inputs, tied_groups
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.upstream import Upstream
from louq_core.study.chain import Linked, name_of, study_at
from louq_core.study.names import name_and_unit
from louq_core.study.study import Study

HOW_IT_WORKS = (
    "A study passes on its band, which holds the share of runs at or below each value, and its mean (the bar). "
    "Grey marks the range of the input that it feeds."
)
WHAT_PASSES = (
    "That study's proved band and mean become what is known of this input. Its threshold plays no part, "
    "and a run that it may take outside this range counts as failing."
)


def source(link: Upstream) -> str:
    """As a clause about the input."""
    if isinstance(link, Linked):
        return f"the response of {name_of(link.study)}"
    return f"the response of “{link.title}”" if link.title else "the response of another problem"


def inside(chain: Study, path: tuple[int, ...]) -> str:
    """Says that the study on show is the link at `path`."""
    fed = study_at(chain, path[:-1])
    return (
        f"This is {name_of(study_at(chain, path))}, which gives {fed.inputs[path[-1]].short_name} to {name_of(fed)}."
        " Edits here carry into the chain, and Save saves all of it."
    )


def sharing(problem: Problem) -> str | None:
    """Which inputs share one, if any do, with no full stop."""
    clauses = []
    for first, second, names in shared_inputs(problem):
        pair = " and ".join(_short(problem.names[axis]) for axis in (first, second))
        *others, last = map(_short, names)
        clauses.append(f"{pair} share {joined(others)} and {last}" if others else f"{pair} share {last}")
    if not clauses:
        return None
    text = f"Matched by name, {'; '.join(clauses)}"
    if not problem.independent:
        return text
    text += ", so they may depend on each other"
    if sum(map(len, tied_groups(problem))) < len(problem.names):
        text += ". The other inputs are assumed to vary independently"
    return text


def _short(name: str) -> str:
    return name_and_unit(name)[0]

"""The study file's formats: what format 1 can say, and so which format a study is saved in."""

from dataclasses import replace

from louq_core.study import facts
from louq_core.study.study import Study

NEWEST_FORMAT = 2


def in_format_1(study: Study) -> Study | None:
    """The same study in the keys of format 1, if they can say all that it means."""
    problem = study.stated_problem
    if not problem.is_lipschitz or problem.mean is None or problem.has_service or study.log is not None:
        return None
    if study.off & set(facts.facts_in(problem)):
        return None
    inputs = tuple(part.with_slopes(*part.slope_limits) for part in study.inputs)
    return replace(study, inputs=inputs, off=frozenset())

"""What a slider, a button or a link's number does to a study."""

from dataclasses import replace

from louq_core.analysis.directions import Direction, directed, direction_of
from louq_core.analysis.parameters import MODEL_ERROR, Parameter, limits_difference, slopes_with_steepest, with_value
from louq_core.errors import BadInput
from louq_core.knowledge.model import Model
from louq_core.study import facts
from louq_core.study.study import Study


def with_parameter(study: Study, parameter: Parameter, value: float) -> Study:
    """A slope keeps its direction, and the mean is the limit that holds failure back."""
    if isinstance(parameter, int):
        return with_slopes(study, parameter, slopes_with_steepest(study.stated_problem, parameter, value))
    if parameter == "tolerance":
        return study.with_output(tolerance=value)
    if parameter == MODEL_ERROR:
        return replace(study, model=with_value(study.stated_problem, parameter, value).model)
    key = study.problem.mean_key if parameter == "mean" else parameter
    return study.with_question(**{key: value})


def with_model(study: Study, model: Model | None) -> Study:
    """Slopes of the response are no slopes of its difference from a model, nor the reverse.

    So where `model` changes what they are about, they are switched off until the user has looked at them.
    """
    changed = replace(study, model=model)
    if limits_difference(changed.stated_problem) == limits_difference(study.stated_problem):
        return changed
    return with_slopes_off(changed)


def with_slopes_off(study: Study) -> Study:
    stated = {facts.SLOPES, facts.DIRECTIONS}.intersection(facts.facts_in(study.stated_problem))
    return replace(study, off=study.off | stated)


def with_slopes(study: Study, axis: int, slopes: tuple[float, float]) -> Study:
    part = study.inputs[axis].with_slopes(*slopes)
    return study.with_input(axis, lipschitz=part.lipschitz, slopes=part.slopes)


def with_direction(study: Study, axis: int, direction: Direction | None) -> Study:
    """With no `direction`, a side that was ruled out may be as steep as the other."""
    part, steepest = study.inputs[axis], float(study.stated_problem.lipschitz[axis])
    if direction is None:
        slopes = (-steepest, steepest) if direction_of(*part.slope_limits) else part.slope_limits
    elif steepest == 0:
        raise BadInput(f"The slope along {part.short_name} is 0, so it has no effect. Give it one under Slopes first.")
    else:
        slopes = directed(*part.slope_limits, direction)
    return with_slopes(study, axis, slopes).with_fact_on(facts.DIRECTIONS, True)

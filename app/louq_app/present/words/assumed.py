"""The assumptions: their names and units, and what each would have to be."""

from collections.abc import Iterable

from louq_app.present.words import models
from louq_app.present.words.chain import sharing
from louq_app.present.words.known import fact, fact_label, slope_unit, slopes
from louq_app.present.words.phrases import counted, joined, with_unit
from louq_core.analysis.parameters import MODEL_ERROR, limits_difference
from louq_core.analysis.sensitivity import Parameter, Remedy
from louq_core.knowledge.problem import Problem
from louq_core.study import facts
from louq_core.study.chain import name_of, sources_in_use
from louq_core.study.names import name_and_unit
from louq_core.study.study import Study

FIT_IS_ASSUMPTION = (
    "A fitted slope is an assumption. Data only show that the response is at least this steep; "
    "between the observations it may be steeper. Keep a safety factor, and use what you know of the physics."
)
MEAN_FROM_SERVICE = (
    "The mean must come from knowledge of the system in service, not from the table's average: "
    "test settings are chosen, and do not occur as they do in service."
)
NO_MEAN = "No mean was given, and none is assumed. The bound can fall once you state the service conditions or a mean."


def assumptions(study: Study) -> list[str]:
    """All that the bound rests on, besides the rows. Those of the studies that its inputs come from follow its own."""
    lines = _own_assumptions(study)
    for source in sources_in_use(study):
        lines.append(f"In {name_of(source)}, from {counted(len(source.problem.values), 'observation')}:")
        lines += [f"– {line}" for line in _own_assumptions(source)]
    return lines


def _own_assumptions(study: Study) -> list[str]:
    """Facts that are switched off are only named, last."""
    problem, output = study.problem, study.output
    in_use = facts.facts_in(problem)
    lines = [fact(study, facts.MEAN) if facts.MEAN in in_use else f"Mean {output.short_name} in service: not stated"]
    if facts.MODEL in in_use:
        lines.append(fact(study, facts.MODEL))
    if limits_difference(problem):
        lines.append(f"The slopes and the tolerance are those of {models.sloped_name(study)}")
    for axis in range(len(study.inputs)):
        lines += _of_input(study, axis)
    if flat := flat_inputs(study, problem.lipschitz):
        beyond = ", beyond the model's" if limits_difference(problem) else ""
        lines.append(f"A slope of 0 assumes that there is no effect at all of {joined(flat)}{beyond}")
    lines += [fact(study, name) for name in (facts.LIMITS, facts.CORRELATIONS, facts.LOG) if name in in_use]
    lines.append(f"Tolerance: {output.amount(output.tolerance, 10)}")
    if isinstance(output.error, str):
        lines.append(f"Measurement error: from the column {output.error}")
    elif output.error:
        lines.append(f"Measurement error: ±{output.amount(output.error, 10)}")
    if shared := sharing(problem):
        lines.append(shared)
    if len(study.inputs) > 1 and not (shared and problem.independent):
        lines.append("The inputs vary independently" if problem.independent else "The inputs may depend on each other")
    if off := switched_off(study):
        lines.append(off)
    return lines


def independence(study: Study) -> str | None:
    """For a verdict that is shown without the whole list of assumptions."""
    return None if len(study.inputs) == 1 else independence_of(study.problem)


def independence_of(problem: Problem) -> str:
    if problem.independent and (shared := sharing(problem)):
        return f"{shared}."
    if problem.independent:
        return "The inputs are assumed to vary independently."
    if problem.correlations:
        return "The inputs may depend on each other, within the stated limits on their correlations."
    return "The inputs may depend on each other."


def switched_off(study: Study) -> str | None:
    labels = [fact_label(study, name) for name in facts.facts_in(study.stated_problem) if name in study.off]
    return f"Switched off, and not used: {'; '.join(labels)}" if labels else None


def _of_input(study: Study, axis: int) -> list[str]:
    problem, part = study.problem, study.inputs[axis]
    low, high = part.range
    steepness = slopes(study, axis, *problem.slope_limits[axis])
    lines = [f"{part.short_name} from {low:.10g} to {part.amount(high, 10)}, {steepness}"]
    if part.exponent < 1:
        lines.append(
            f"A step in {part.short_name} changes {models.sloped_name(study)} by at most the slope times the step to"
            f" the power {part.exponent:.10g}"
        )
    if part.error:
        lines.append(f"Each recorded {part.short_name} may be off by ±{part.amount(part.error, 10)}")
    if facts.service_fact(part.name) in facts.facts_in(problem):
        lines.append(fact(study, facts.service_fact(part.name)))
    return lines


def flat_inputs(study: Study, slopes: Iterable[float]) -> list[str]:
    """The names of the inputs that can vary, yet have a slope of 0."""
    pairs = zip(study.inputs, slopes, strict=True)
    return [part.short_name for part, slope in pairs if slope == 0 and part.range[0] < part.range[1]]


def parameter_name(problem: Problem, parameter: Parameter) -> str:
    if isinstance(parameter, int):
        subject = "Difference's slope" if limits_difference(problem) else "Slope"
        return f"{subject} along {name_and_unit(problem.names[parameter])[0]} (L)"
    if parameter == MODEL_ERROR:
        return "Model's error"
    side = "at least" if problem.fails == "below" else "at most"
    return {"threshold": "Threshold (θ)", "mean": f"Mean {side} (m)", "tolerance": "Tolerance (T)"}[parameter]


def parameter_label(study: Study, parameter: Parameter) -> str:
    name, unit = parameter_name(study.problem, parameter), parameter_unit(study, parameter)
    return f"{name}, {unit}" if unit else name


def parameter_unit(study: Study, parameter: Parameter) -> str:
    return slope_unit(study, parameter) if isinstance(parameter, int) else study.output.shown_unit


def remedy(study: Study, found: Remedy) -> str:
    """What one assumption would have to be, to follow its name."""
    if found.value is None:
        return {
            "none": "no value that fits the data is enough",
            "any": "any value will do",
            "unknown": "the brackets were too wide to tell",
        }[found.outcome]
    side = "more" if found.parameter == "mean" and study.question.fails == "below" else "less"
    amount = with_unit(found.value, parameter_unit(study, found.parameter))
    return f"{amount} or {side} (now {found.current:.10g})"

"""The assumptions: their names and units, and what each would have to be."""

from collections.abc import Iterable

from louq_app.present.words.phrases import joined
from louq_core.analysis.sensitivity import Parameter, Remedy
from louq_core.knowledge.problem import Problem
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


def assumptions(study: Study) -> list[str]:
    question, output = study.question, study.output
    limits = (("at least", question.mean_at_least), ("at most", question.mean_at_most))
    means = [f"{side} {output.amount(mean, 10)}" for side, mean in limits if mean is not None]
    lines = [f"Mean {output.short_name} in service: {' and '.join(means)}"]
    for axis, part in enumerate(study.inputs):
        low, high = part.range
        slope = _with_unit(part.lipschitz, slope_unit(study, axis))
        lines.append(f"{part.short_name} from {low:.10g} to {part.amount(high, 10)}, steepest slope {slope}")
    if flat := flat_inputs(study, [part.lipschitz for part in study.inputs]):
        lines.append(f"A slope of 0 assumes that there is no effect at all of {joined(flat)}")
    lines.append(f"Tolerance: {output.amount(output.tolerance, 10)}")
    if isinstance(output.error, str):
        lines.append(f"Measurement error: from the column {output.error}")
    elif output.error:
        lines.append(f"Measurement error: ±{output.amount(output.error, 10)}")
    if len(study.inputs) > 1:
        lines.append("The inputs vary independently" if question.independent else "The inputs may depend on each other")
    return lines


def flat_inputs(study: Study, slopes: Iterable[float]) -> list[str]:
    """The names of the inputs that can vary, yet have a slope of 0."""
    pairs = zip(study.inputs, slopes, strict=True)
    return [part.short_name for part, slope in pairs if slope == 0 and part.range[0] < part.range[1]]


def _with_unit(value: float, unit: str) -> str:
    return f"{value:.10g} {unit}".rstrip()


def slope_unit(study: Study, axis: int) -> str:
    top, bottom = study.output.unit, study.inputs[axis].unit
    if not top and not bottom:
        return ""
    return f"{top} per {bottom or 'unit'}".strip()


def parameter_name(problem: Problem, parameter: Parameter) -> str:
    if isinstance(parameter, int):
        return f"Slope along {name_and_unit(problem.names[parameter])[0]} (L)"
    side = "at least" if problem.fails == "below" else "at most"
    return {"threshold": "Threshold (θ)", "mean": f"Mean {side} (m)", "tolerance": "Tolerance (T)"}[parameter]


def parameter_label(study: Study, parameter: Parameter) -> str:
    name, unit = parameter_name(study.problem, parameter), parameter_unit(study, parameter)
    return f"{name}, {unit}" if unit else name


def parameter_unit(study: Study, parameter: Parameter) -> str:
    return slope_unit(study, parameter) if isinstance(parameter, int) else study.output.unit


def remedy(study: Study, found: Remedy) -> str:
    """What one assumption would have to be, to follow its name."""
    if found.value is None:
        return {
            "none": "no value that fits the data is enough",
            "any": "any value will do",
            "unknown": "the brackets were too wide to tell",
        }[found.outcome]
    side = "more" if found.parameter == "mean" and study.question.fails == "below" else "less"
    amount = _with_unit(found.value, parameter_unit(study, found.parameter))
    return f"{amount} or {side} (now {found.current:.10g})"

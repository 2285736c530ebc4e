"""A model, and how the observations stand against it."""

import math

from louq_app.present.words.phrases import counted, joined
from louq_core.analysis.parameters import limits_difference
from louq_core.analysis.validation import validation
from louq_core.knowledge.formula.operations import FUNCTIONS
from louq_core.knowledge.formula.parser import written_name
from louq_core.rounding import round_outward
from louq_core.study.parts import Quantity
from louq_core.study.study import Study

RESIDUALS = "The data less the model"
ERROR_IS_ASSUMPTION = (
    "How far the response can be from the model is an assumption, which data can refute but never prove."
)
SLOPES_SET_ASIDE = (
    "The slopes would now be those of {subject}, which is not what you stated. So they are switched off: check them,"
    " then switch them on."
)
_LONGEST_IN_A_LIST = 60
_ROWS_NAMED = 5


def sloped_name(study: Study) -> str:
    """What the slopes, the directions and the tolerance are about."""
    name = study.output.short_name
    return f"{name} − model" if limits_difference(study.stated_problem) else name


def stated(study: Study, *, short: bool = False) -> str:
    """What the study says of its model, as a clause. A `short` one may cut the formula."""
    model, output = study.model, study.output
    if model is None:
        return "none stated"
    formula = " ".join(model.formula.split())
    if short and len(formula) > _LONGEST_IN_A_LIST:
        formula = formula[: _LONGEST_IN_A_LIST - 1] + "…"
    if model.error == 0:
        return f"{output.short_name} is exactly {formula}"
    if math.isfinite(model.error):
        return f"{output.short_name} is within {output.amount(model.error, 10)} of {formula}"
    if model.on_difference:
        return f"{output.short_name} is {formula}, plus a difference that the slopes and the data limit"
    return f"{formula}, with no limit on its error, so it bounds nothing"


def how_to_write(study: Study) -> str:
    names = ", ".join(written_name(part.name) for part in study.inputs)
    return (
        f"Write it with {names}; numbers, pi and e; + - * / ^ and brackets; and {', '.join(FUNCTIONS)}. Angles are in"
        " radians, log is the natural logarithm, and -x^2 is -(x^2)."
    )


def evidence(study: Study) -> str:
    """What the study's rows say of the model's error; empty without either."""
    problem = study.stated_problem
    if problem.model is None or not len(problem.values):
        return ""
    found, output = validation(problem), study.output
    text = f"The residuals run from {found.residuals.min():.4g} to {output.amount(found.residuals.max(), 4)}."
    if len(found.beyond):
        names = joined([problem.ids[row] for row in found.beyond], _ROWS_NAMED)
        return (
            f"{text} Too far from the model: {counted(len(found.beyond), 'observation')} ({names})."
            f" An error of {output.amount(found.least_error)} would cover them all."
        )
    if found.least_error == 0:
        return f"{text} The observations allow any error, and prove none."
    least = f"the error must be at least {output.amount(found.least_error)}, and between them it may be larger."
    if problem.error.any() or problem.setting_error.any():
        return f"{text} Allowing for the observations' own errors, {least}"
    return f"{text} By these observations {least}"


def rows_too_far(study: Study) -> dict[int, str]:
    """What to say beside each row that contradicts the model, by its position in the table."""
    if study.problem.model is None:
        return {}
    found, said = validation(study.problem), {}
    for row in found.beyond:
        needed = study.output.amount(round_outward(float(found.needs[row]), up=True))
        said[int(study.used_rows[row])] = f"contradicts the model: needs an error of {needed}"
    return said


def residual_label(study: Study) -> str:
    return Quantity(f"{study.output.short_name} − model", study.output.shown_unit).label


def residual_key(study: Study, is_contradicted: bool = False) -> str:
    """How to read the figure of the residuals."""
    sentences = ["Each dot is an observation less the model at its own setting."]
    if study.problem.error.any():
        sentences.append("Its bar is its measurement error.")
    if not is_contradicted:
        sentences.append("The shading is how far from the model the response can be, along the slice.")
    return " ".join(sentences)

"""How to read the curves of the bound."""

import math

from louq_app.present.words.phrases import joined
from louq_core.knowledge.problem import Problem
from louq_core.study.names import name_and_unit


def sensitivity_key(problem: Problem) -> str:
    """What the marks mean, and why an assumption has no curve."""
    sentences = ["The ring is this study. Red hatching (/) contradicts the data."]
    if problem.mean is None:
        sentences.append("There is no mean to vary.")
    else:
        sentences.append("Green hatching (\\) puts the mean out of reach.")
    least, greatest = problem.slope_limits.T
    if problem.model is not None and math.isinf(problem.model.error):
        sentences.append("The model has no error to vary.")
    if (least != -greatest).any():
        sentences.append("A slope keeps its direction as it varies.")
    slopes = zip(problem.names, problem.lipschitz, strict=True)
    if unlimited := [name_and_unit(name)[0] for name, slope in slopes if math.isinf(slope)]:
        sentences.append(f"There is no steepest slope to vary along {joined(unlimited)}.")
    return " ".join(sentences)

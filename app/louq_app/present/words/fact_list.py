"""Each fact of a study in plain words: its name, what the study says of it, and what it means."""

import math
from typing import NamedTuple

from louq_app.present.words import models
from louq_app.present.words.assumed import MEAN_FROM_SERVICE
from louq_app.present.words.chain import sharing
from louq_app.present.words.known import correlations, service
from louq_app.present.words.phrases import counted
from louq_core.analysis.directions import Agreement, direction_of
from louq_core.analysis.parameters import limits_difference
from louq_core.study import facts
from louq_core.study.parts import Input, Quantity
from louq_core.study.study import Study

# Parts of the list that change the problem, and so cannot be switched off.
INPUTS, SCATTER, DEPENDENCE, NAMES = "inputs", "scatter", "dependence", "names"
SETTINGS = (INPUTS, SCATTER, DEPENDENCE, NAMES)


class Entry(NamedTuple):
    name: str
    says: str
    means: str


def entries(study: Study) -> dict[str, Entry]:
    """By the names of the facts, and of the `SETTINGS`."""
    output, sloped = study.output.short_name, models.sloped_name(study)
    found = {
        facts.DATA: Entry(
            "Data",
            counted(len(study.used_rows), "observation"),
            f"Observations say little alone. The slopes and directions carry each one's {output} to settings nearby.",
        ),
        facts.SLOPES: Entry(
            "Slopes",
            _slopes(study),
            f"How fast {sloped} can change as one input rises. A fall is negative, and an empty box sets no limit.",
        ),
        facts.DIRECTIONS: Entry(
            "Directions",
            _directions(study),
            "The notes say what the data allow. Data can refute a direction, but never prove one: go by the physics.",
        ),
        facts.LIMITS: Entry(
            "Limits",
            _limited(output, study.output, *study.output.limits) or "none stated",
            f"What {output} can physically be, whatever the inputs. An empty box sets no limit.",
        ),
        facts.MODEL: Entry(
            "Model",
            models.stated(study, short=True),
            f"A formula for {output}, and how far the truth can be from it anywhere in the ranges. Data can refute that"
            " error, but never prove it. Slopes of the difference let each observation correct the model nearby.",
        ),
        facts.MEAN: Entry("Mean", _mean(study), f"Optional. {MEAN_FROM_SERVICE}"),
    }
    for part in study.inputs:
        means = f"How {part.short_name} varies in service, not in the tests."
        found[facts.service_fact(part.name)] = Entry(f"{part.short_name} in service", service(part), means)
    if len(study.inputs) > 1 and not study.stated_problem.independent:
        found[facts.CORRELATIONS] = Entry(
            "Correlations",
            correlations(study),
            "How closely two inputs follow each other in service, from −1 to 1. An empty box sets no limit. Each input"
            " of a pair needs a distribution, or values with weights.",
        )
    return found | {
        facts.LOG: Entry(
            "Service log",
            _log(study),
            "A table of the inputs as they occurred in service, with columns named as the inputs. It must be a fair"
            " draw. It gives a statement with a confidence, and never changes the proved bound.",
        ),
        INPUTS: Entry(
            "Ranges",
            "; ".join(map(_range, study.inputs)),
            "The bound covers service within these ranges only. On a log scale, slopes are for a factor of ten. With a"
            " Hölder exponent below 1, a step allows a change of slope × step^exponent. The error is how far a"
            " recorded setting may be off.",
        ),
        SCATTER: Entry(
            "Scatter",
            _scatter(study),
            "The tolerance is how far two runs may differ beyond what the slopes allow. The measurement error is how"
            f" far a recorded {output} may be off.",
        ),
        DEPENDENCE: Entry(
            "Dependence",
            _dependence(study),
            "If one input in service tells you something about another, they are not independent. You can then limit"
            " their correlations, among the facts above.",
        ),
        NAMES: Entry("Names", f"{study.title or 'untitled'}; {study.output.label}", "A new unit converts no number."),
    }


def _dependence(study: Study) -> str:
    if not study.question.independent:
        return "the inputs may depend on each other"
    shared = sharing(study.problem)
    return "the inputs vary independently" if shared is None else shared[0].lower() + shared[1:]


def _limited(subject: str, quantity: Quantity, low: float, high: float) -> str:
    if low == high:
        return f"{subject} {quantity.amount(low)}"
    if math.isfinite(low) and math.isfinite(high):
        return f"{subject} from {low:g} to {quantity.amount(high)}"
    if math.isfinite(low):
        return f"{subject} at least {quantity.amount(low)}"
    return f"{subject} at most {quantity.amount(high)}" if math.isfinite(high) else ""


def _slopes(study: Study) -> str:
    def along(part: Input) -> str:
        least, greatest = part.slope_limits
        if least == greatest == 0:
            return f"{part.short_name} has no effect"
        if least == -greatest or 0 in (least, greatest):
            limit = max(-least, greatest)
            return f"{part.short_name} {'any' if math.isinf(limit) else f'up to {limit:g}'}"
        return _limited(part.short_name, Quantity(""), least, greatest)

    text = ", ".join(map(along, study.inputs))
    if not limits_difference(study.stated_problem):
        return text
    return f"of {models.sloped_name(study)}: {text}{'; unused without the model' if facts.MODEL in study.off else ''}"


def _directions(study: Study) -> str:
    clauses = []
    for direction in ("never falls", "never rises"):
        if names := [part.short_name for part in study.inputs if direction_of(*part.slope_limits) == direction]:
            clauses.append(f"{direction} with {' or '.join(names)}")
    if clauses:
        return f"{models.sloped_name(study)} {', and '.join(clauses)}"
    return (
        "steeper one way than the other" if facts.DIRECTIONS in facts.facts_in(study.stated_problem) else "none stated"
    )


def _mean(study: Study) -> str:
    least, most = study.question.mean_at_least, study.question.mean_at_most
    low, high = -math.inf if least is None else least, math.inf if most is None else most
    if not (text := _limited(study.output.short_name, study.output, low, high)):
        return "none stated"
    if study.stated_problem.mean is None:
        return f"{text}, which does not hold back failure {study.question.fails} the threshold"
    return f"{text} in service"


def evidence(agreement: Agreement, tolerance: float) -> str:
    """What the data say of each direction along one input."""
    needs = {"never falls": agreement.never_falls, "never rises": agreement.never_rises}
    clauses = [
        f"“{name}” fits, from tolerance {needed:g}" if needed <= tolerance else f"“{name}” needs tolerance {needed:g}"
        for name, needed in needs.items()
    ]
    return "; ".join(clauses)


def _range(part: Input) -> str:
    text = f"{part.short_name} {part.range[0]:g} to {part.amount(part.range[1])}"
    if part.scale == "log":
        text += ", log scale"
    if part.exponent != 1:
        text += f", exponent {part.exponent:g}"
    if part.error:
        text += f", recorded to ±{part.error:g}"
    return text


def _log(study: Study) -> str:
    if study.log is None:
        return "none"
    records, seen = counted(len(study.log.table.rows), "record"), len(study.log.planned_from)
    return f"{records}, less the {seen:,} that shots were planned from" if seen else records


def _scatter(study: Study) -> str:
    output = study.output
    if isinstance(output.error, str):
        error = f"measurement errors from the column {output.error}"
    else:
        error = f"measurement error ±{output.amount(output.error)}" if output.error else "no measurement error"
    return f"tolerance {output.amount(output.tolerance)}; {error}"

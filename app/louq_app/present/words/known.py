"""What is known of the response and of service, fact by fact."""

import math

from louq_app.present.words import models
from louq_app.present.words.chain import source
from louq_app.present.words.phrases import counted, joined, percent, with_unit
from louq_core.knowledge.service import Distribution, Facts, ScipyDistribution, Share, Values
from louq_core.knowledge.upstream import Upstream
from louq_core.study import facts
from louq_core.study.log import ServiceLog
from louq_core.study.parts import Input, Quantity
from louq_core.study.study import Study

_LABELS = {
    facts.DATA: "Observations",
    facts.SLOPES: "Slopes",
    facts.DIRECTIONS: "Directions",
    facts.LIMITS: "Physical limits",
    facts.MODEL: "Model",
    facts.MEAN: "Mean response",
    facts.CORRELATIONS: "Correlations",
    facts.LOG: "Service log",
}
_PROPER_NAMES = {"weibull": "Weibull", "gumbel": "Gumbel"}
_VALUES_NAMED = 6


def fact_label(study: Study, name: str) -> str:
    """A word or two for the fact of this name in `study.facts`."""
    return _LABELS.get(name) or f"{_input_of(study, name).short_name} in service"


def fact(study: Study, name: str) -> str:
    """One line on what the study states under this name, whether it is switched on or off."""
    if name not in _LABELS:
        return f"{fact_label(study, name)}: {service(_input_of(study, name))}"
    if name not in facts.facts_in(study.stated_problem):
        return f"{_LABELS[name]}: none stated"
    return {
        facts.DATA: _data,
        facts.SLOPES: _steepness,
        facts.DIRECTIONS: _directions,
        facts.LIMITS: _limits,
        facts.MODEL: lambda study: f"Model: {models.stated(study)}",
        facts.MEAN: _mean,
        facts.CORRELATIONS: lambda study: f"Correlations: {correlations(study)}",
        facts.LOG: _log,
    }[name](study)


def _input_of(study: Study, name: str) -> Input:
    return {facts.service_fact(part.name): part for part in study.inputs}[name]


def correlations(study: Study) -> str:
    clauses = []
    for limit in study.correlations:
        pair = " and ".join(part.short_name for part in study.inputs if part.name in limit.inputs)
        low, high = limit.between
        clauses.append(f"{pair} {low:g}" if low == high else f"{pair} from {low:g} to {high:g}")
    return "; ".join(clauses) or "none stated"


def _data(study: Study) -> str:
    return f"{counted(len(study.used_rows), 'observation')} of {study.output.short_name}"


def _steepness(study: Study) -> str:
    limited = []
    for axis, part in enumerate(study.inputs):
        finite = [abs(slope) for slope in part.slope_limits if math.isfinite(slope)]
        if len(finite) == 2:
            limited.append(f"{part.short_name} {with_unit(max(finite), slope_unit(study, axis))}")
        elif any(finite):
            limited.append(f"{part.short_name}: {slopes(study, axis, *part.slope_limits)}")
    return f"Steepest slopes: {'; '.join(limited)}"


def _directions(study: Study) -> str:
    names_by_way: dict[str, list[str]] = {}
    for part in study.inputs:
        least, greatest = part.slope_limits
        if least == -greatest:
            continue
        if least >= 0 or greatest <= 0:
            way = "never falls" if least >= 0 else "never rises"
        else:
            way = "can rise faster than it can fall" if greatest > -least else "can fall faster than it can rise"
        names_by_way.setdefault(way, []).append(part.short_name)
    clauses = [f"{way} as {' or '.join(names)} grows" for way, names in names_by_way.items()]
    return f"{models.sloped_name(study)} {', and '.join(clauses)}"


def _limits(study: Study) -> str:
    return f"{study.output.short_name} is physically {_between(study.output, *study.output.limits)}"


def _mean(study: Study) -> str:
    question, output = study.question, study.output
    limits = (("at least", question.mean_at_least), ("at most", question.mean_at_most))
    means = [f"{side} {output.amount(mean, 10)}" for side, mean in limits if mean is not None]
    return f"Mean {output.short_name} in service: {' and '.join(means)}"


def _log(study: Study) -> str:
    problem = study.stated_problem
    count = 0 if problem.log is None else len(problem.log)
    text = f"A log of {counted(count, 'record')}, taken as a fair draw from service"
    if problem.planned_from:
        text += f", less the {len(problem.planned_from):,} that shots were planned from"
    return f"{text}, at {percent(problem.confidence)} confidence"


def _between(quantity: Quantity, low: float, high: float) -> str:
    if math.isinf(low) and math.isinf(high):
        return "any value"
    if math.isinf(high):
        return f"{quantity.amount(low, 10)} or more"
    if math.isinf(low):
        return f"{quantity.amount(high, 10)} or less"
    if low == high:
        return quantity.amount(low, 10)
    return f"between {low:.10g} and {quantity.amount(high, 10)}"


def slope_unit(study: Study, axis: int) -> str:
    part = study.inputs[axis]
    top, bottom = study.output.shown_unit, "factor of ten" if part.scale == "log" else part.shown_unit
    if not top and not bottom:
        return ""
    step = bottom or "unit"
    if part.exponent < 1:
        step = f"({step})^{part.exponent:g}"
    return f"{top} per {step}".strip()


def slopes(study: Study, axis: int, least: float, greatest: float) -> str:
    """What a `least` and a `greatest` slope along one input say, as a clause."""
    unit, response = slope_unit(study, axis), models.sloped_name(study)
    if least == -greatest:
        return "no limit on the slope" if math.isinf(least) else f"steepest slope {with_unit(abs(greatest), unit)}"
    limits = f"slope {_between(Quantity('slope', unit), least, greatest)}"
    if least < 0 < greatest:
        return limits
    direction = f"{response} never {'falls' if least >= 0 else 'rises'} as {study.inputs[axis].short_name} grows"
    if least != 0 and greatest != 0:
        return f"{direction}, {limits}"
    steepest = max(-least, greatest)
    return direction if math.isinf(steepest) else f"{direction}, steepest slope {with_unit(steepest, unit)}"


def service(part: Input) -> str:
    """What is known of an input in service, as a clause."""
    match part.service:
        case None:
            return "anywhere in its range"
        case Distribution():
            return _distribution(part.service, part)
        case Values():
            return _values(part.service, part)
        case Facts():
            return _service_facts(part.service, part)
        case ScipyDistribution():
            return "a SciPy distribution, cut to its range"
        case Upstream():
            return source(part.service)


def _distribution(known: Distribution, part: Input) -> str:
    name = _PROPER_NAMES.get(known.family, known.family)
    if not known.parameters:
        return f"{name} over its range"
    pure_numbers = ("a", "b", "shape")
    given = [
        f"{key} {with_unit(value, '' if key in pure_numbers else part.shown_unit)}" for key, value in known.parameters
    ]
    return f"{name} ({', '.join(given)}), within its range"


def _values(known: Values, part: Input) -> str:
    pairs = zip(known.values, known.weights, strict=True)
    return joined([f"{part.amount(value, 10)} for {percent(weight)} of runs" for value, weight in pairs], _VALUES_NAMED)


def _service_facts(known: Facts, part: Input) -> str:
    clauses = []
    if known.mean is not None:
        clauses.append(f"mean {_between(part, *known.mean)}")
    if known.sd_at_most is not None:
        clauses.append(f"standard deviation at most {part.amount(known.sd_at_most, 10)}")
    return "; ".join([*clauses, *(_share(share, part) for share in known.shares)])


def _share(share: Share, part: Input) -> str:
    limits = []
    if share.at_least > 0 or share.at_most == 1:
        limits.append(f"at least {percent(share.at_least)}")
    if share.at_most < 1:
        limits.append(f"at most {percent(share.at_most)}")
    return f"{_between(part, *share.between)} in {' and '.join(limits)} of runs"


def split_kept(earlier: ServiceLog, log: ServiceLog) -> str:
    """What became of the records that shots were planned from, now that `log` has replaced the `earlier` one."""
    seen, found = len(earlier.planned_from), len(log.planned_from)
    if found >= seen:
        return f"Shots were planned from {found:,} of this log's records. They stay uncounted."
    return (
        f"Shots were planned from {seen:,} records of the last log. This one holds {found:,} of them, which stay"
        " uncounted. If it holds others, rounded or in other units, its statement may be too low."
    )

"""What is proved of the response itself: what may be promised, its mean and its quantiles."""

import math
from typing import NamedTuple

from louq_app.present.words.phrases import counted, percent
from louq_core.bounds.response.limits import Limits
from louq_core.bounds.response.public import Quantile, Response, promise
from louq_core.rounding import round_outward
from louq_core.study.cut_off import tail_warnings
from louq_core.study.notes import Note, NoteKind
from louq_core.study.parts import Quantity
from louq_core.study.study import Study

USUAL_RISK = 0.01
_DIGITS, _MOST_DIGITS = 4, 12


class Answer(NamedTuple):
    """What may be promised, for the page and the report."""

    question: str
    promised: str
    terms: list[tuple[str, str]]
    sampled: str | None
    warnings: list[str]
    notes: list[str]


def answer(study: Study, found: Response, *, is_narrowing: bool = False) -> Answer:
    """`found` has the one quantile that the `promise_risk` asks for."""
    risk, quantile = promise_risk(study), found.quantiles[0]
    notes = [note.message for note in open_notes(study.output, found)]
    if is_narrowing and notes:
        notes = ["These limits are proved, and are still being narrowed."]
    if study.question.acceptable is None:
        notes.append("Set an acceptable risk to ask about another.")
    return Answer(
        promise_question(risk),
        promised(study, found, quantile, risk),
        terms(study.output, found),
        sampled_promise(study, quantile, risk),
        [note.message for note in tail_warnings(study, min(risk, 1 - risk))],
        notes,
    )


def band_key(study: Study) -> str:
    """How to read the figure."""
    side = "less" if study.problem.fails == "below" else "more"
    return (
        f"The band holds the share of runs with {study.output.short_name} of θ or {side}, whichever scenario is true."
        " The promise is where its upper edge meets the risk. The bars show where the mean and the quantile can lie."
    )


def promise_risk(study: Study) -> float:
    """The acceptable risk, if a quantile can stand for it."""
    acceptable = study.question.acceptable
    return acceptable if acceptable is not None and 1e-8 <= acceptable <= 1 - 1e-8 else USUAL_RISK


def promise_question(risk: float) -> str:
    return f"What may I promise at {percent(risk)} risk?"


def outward(between: tuple[float, float]) -> tuple[float, float]:
    """Both ends rounded outward, with the more digits the nearer they are to each other."""
    low, high = between
    digits = _DIGITS
    if math.isfinite(high - low) and high > low:
        digits = min(_MOST_DIGITS, max(digits, math.ceil(math.log10(max(abs(low), abs(high)) / (high - low))) + 2))
    elif high == low:
        digits = _MOST_DIGITS
    return round_outward(low, up=False, digits=digits), round_outward(high, up=True, digits=digits)


def interval(output: Quantity, between: tuple[float, float]) -> str:
    low, high = outward(between)
    if math.isinf(low) and math.isinf(high):
        return "no limit either way"
    if math.isinf(low):
        return f"at most {output.amount(high, _MOST_DIGITS)}, with no lower limit"
    if math.isinf(high):
        return f"at least {output.amount(low, _MOST_DIGITS)}, with no upper limit"
    return f"between {low:.12g} and {output.amount(high, _MOST_DIGITS)}"


def promised(study: Study, found: Response, quantile: Quantile, risk: float) -> str:
    """The answer to `promise_question`, from the `quantile` at the risk's level."""
    side, output = study.problem.fails, study.output
    value = promise(found.band, quantile, side, risk)
    share, bound = percent(1 - risk), "lower" if side == "below" else "upper"
    if math.isfinite(value):
        return f"At least {share} of runs give {_passing(study, value, quantile.between)}."
    if math.isinf(attained := quantile.attained[0 if side == "below" else 1]) and attained == value:
        return f"Nothing: what is known sets no {bound} limit on {output.short_name} for {share} of runs."
    return f"Nothing yet: no {bound} limit on {output.short_name} has been proved for {share} of runs."


def sampled_promise(study: Study, quantile: Quantile, risk: float) -> str | None:
    if (found := quantile.sampled) is None:
        return None
    value = found.between[0 if study.problem.fails == "below" else 1]
    if math.isinf(value):
        return f"Sampled, not proved: {_sample(quantile)} support no promise at so small a risk."
    return (
        f"Sampled, not proved: with {percent(found.confidence)} confidence, at least {percent(1 - risk)} of runs give"
        f" {_passing(study, value, found.between)}. That is from {_sample(quantile)}.{_if_fair(quantile)}"
    )


def sampled_quantile(output: Quantity, quantile: Quantile) -> str | None:
    if (found := quantile.sampled) is None:
        return None
    return (
        f"Sampled, not proved: {interval(output, found.between)}, with {percent(found.confidence)} confidence in each"
        f" end, from {_sample(quantile)}.{_if_fair(quantile)}"
    )


def _passing(study: Study, value: float, between: tuple[float, float]) -> str:
    output = study.output
    if study.problem.fails == "below":
        low = outward((value, max(value, between[1])))[0]
        return f"{output.short_name} of {output.amount(low, _MOST_DIGITS)} or more"
    high = outward((min(value, between[0]), value))[1]
    return f"{output.short_name} of {output.amount(high, _MOST_DIGITS)} or less"


def _sample(quantile: Quantile) -> str:
    if quantile.sampled is None:
        return ""
    if quantile.sampled.source == "draws":
        return counted(quantile.sampled.of, "random draw")
    return f"{counted(quantile.sampled.of, 'record')} of the service log"


def _if_fair(quantile: Quantile) -> str:
    is_from_log = quantile.sampled is not None and quantile.sampled.source == "log"
    return " It holds if they are a fair draw from service." if is_from_log else ""


def quantile_name(level: float) -> str:
    return "Median" if level == 0.5 else f"{percent(level)} quantile"


def terms(output: Quantity, found: Response) -> list[tuple[str, str]]:
    """The mean and each quantile, by name."""
    named = [("Mean", found.mean), *((quantile_name(quantile.level), quantile) for quantile in found.quantiles)]
    return [(name, f"{interval(output, limits.between)}.") for name, limits in named]


def open_notes(output: Quantity, found: Response) -> list[Note]:
    """One for each interval that could be narrower."""
    named = [("mean", found.mean), *((quantile_name(one.level).lower(), one) for one in found.quantiles)]
    return [
        Note(NoteKind.OPEN_BRACKET, f"The {name} is still open: its limits are valid, but {_room(output, limits)}.")
        for name, limits in named
        if not limits.converged
    ]


def _room(output: Quantity, limits: Limits) -> str:
    ends = zip(limits.between, limits.attained, strict=True)
    room = max(0.0 if proved == attained else abs(proved - attained) for proved, attained in ends)
    if math.isinf(room) or room >= limits.between[1] - limits.between[0]:
        return "may not be the narrowest"
    return f"each might move inward by up to {output.amount(round_outward(room, up=True, digits=2))}"

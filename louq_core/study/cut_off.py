"""How much of each distribution in service its range cuts off, and whether that could change the verdict.

A bound speaks of runs inside the ranges. Of those outside nothing is known: all may fail, or all may pass.
"""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from louq_core.analysis.verdict import is_acceptable
from louq_core.bounds.bracket import Bound
from louq_core.errors import FormulaError
from louq_core.knowledge.chain import upstreams, varies_independently
from louq_core.knowledge.marginals import Continuous
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.service import Distribution
from louq_core.rounding import risk_percent, round_outward
from louq_core.study.chain import name_of, sources
from louq_core.study.notes import Note, NoteKind
from louq_core.study.parts import Input
from louq_core.study.study import Study

_NEGLIGIBLE = 1e-12  # the rounding of a distribution function
# With no acceptable probability, the weight that is cut off matters from this share of the bound on.
_SHARE_OF_BOUND = 0.1
# A wider range cuts off this share of the weight that would matter, within these limits at each end.
_SHARE_LEFT = 0.1
_LEAST_TAIL, _GREATEST_TAIL = 1e-10, 1e-4


@dataclass(frozen=True)
class CutOff:
    """The weight of input number `axis` that lies `below` its range and `above` it.

    For an input from another study, `upstream` is what that study's ranges cut off in all.
    """

    axis: int
    below: float
    above: float
    upstream: float = 0.0

    @property
    def weight(self) -> float:
        return self.below + self.above + self.upstream


@dataclass(frozen=True)
class Offer:
    """A wider `range` for input number `axis`, if one can be given, and the warning that calls for it."""

    axis: int
    range: tuple[float, float] | None
    note: Note


def cut_offs(problem: Problem) -> list[CutOff]:
    """One for each input whose range cuts something off its distribution."""
    found, links = [], upstreams(problem)
    for axis, marginal in enumerate(problem.marginals()):
        if isinstance(marginal, Continuous):
            below, above = (cut if cut > _NEGLIGIBLE else 0.0 for cut in (marginal.cut_below, marginal.cut_above))
            if below or above:
                found.append(CutOff(axis, below, above))
        elif axis in links and not links[axis].is_muted and (earlier := cut_offs(links[axis].problem)):
            found.append(CutOff(axis, 0.0, 0.0, min(1.0, sum(cut.weight for cut in earlier))))
    return found


def with_cut_off(problem: Problem, probability: float) -> tuple[float, float]:
    """What a `probability` of failure inside the ranges becomes if all that is cut off passes, and if it all fails."""
    weights = [cut.weight for cut in cut_offs(problem)]
    if varies_independently(problem):
        inside = math.prod(1 - weight for weight in weights)
        return inside * probability, inside * probability + (1 - inside)
    # Drawing each value that lies outside its range afresh, inside it, changes at most this share of runs.
    changed = sum(weights)
    return max(0.0, probability - changed), min(1.0, probability + changed)


def matters(problem: Problem, result: Bound, acceptable: float | None) -> bool:
    """Whether what is cut off could change the verdict; with no `acceptable` probability, whether it is large."""
    if acceptable is None:
        return any(with_cut_off(problem, end)[1] > (1 + _SHARE_OF_BOUND) * end for end in _upper_ends(result))
    for end in (*_upper_ends(result), result.least):
        passing, failing = with_cut_off(problem, end)
        if is_acceptable(passing, acceptable) != is_acceptable(failing, acceptable):
            return True
    return False


def _upper_ends(result: Bound) -> list[float]:
    """Draws come from the cut distributions too. A log's records do not."""
    if result.sampled is not None and result.sampled.source == "draws":
        return [result.proved, result.sampled.at_most]
    return [result.proved]


def wider_range(problem: Problem, axis: int, tail: float = _GREATEST_TAIL) -> tuple[float, float]:
    """A range that holds the present one, and cuts off no more than `tail` at either end.

    An end that cuts off nothing stays. So a distribution that takes that end from the range keeps its shape.
    On a log scale the low end stays too, if it would have to reach 0.
    """
    marginal, service = problem.marginals()[axis], problem.service[axis]
    low, high = problem.ranges[axis].tolist()
    if not isinstance(marginal, Continuous):
        return low, high
    own_ends = dict(service.parameters) if isinstance(service, Distribution) else {}
    far_low, far_high = marginal.law.ppf(np.array([tail, 1 - tail])).tolist()
    step = (far_high - far_low) / 100
    if marginal.cut_below > tail:
        wider = own_ends.get("low", _rounded(far_low, step, up=False))
        if wider > 0 or problem.scale[axis] != "log":
            low = wider
    if marginal.cut_above > tail:
        high = own_ends.get("high", _rounded(far_high, step, up=True))
    return low, high


def _rounded(value: float, step: float, *, up: bool) -> float:
    """`value` moved outward to a round number, by less than `step`. It keeps its sign."""
    digits = math.ceil(math.log10(abs(value) / step)) + 1 if value and step else 1
    return round_outward(value, up=up, digits=min(max(digits, 2), 14))


def cut_off_notes(study: Study) -> list[Note]:
    """How much each range cuts off. These inform, and are no warnings."""
    return [Note(NoteKind.DISTRIBUTION_CUT, _amounts(study, cut)) for cut in cut_offs(study.problem)]


def offers(study: Study, result: Bound) -> list[Offer]:
    """If what is cut off matters, a warning and a wider range for each input that has a real part in it."""
    problem, acceptable = study.problem, study.question.acceptable
    cuts = cut_offs(problem)
    if not cuts or not matters(problem, result, acceptable):
        return []
    if acceptable is None:
        room = _SHARE_OF_BOUND * min(_upper_ends(result))
        effect = "That is large beside the bound, which leaves those runs out."
    else:
        room = min(abs(end - acceptable) for end in (*_upper_ends(result), result.least))
        effect = "The bound leaves those runs out, and they could change the verdict."
    tail = min(max(_SHARE_LEFT * room / (2 * len(cuts)), _LEAST_TAIL), _GREATEST_TAIL)
    large = [cut for cut in cuts if max(cut.below, cut.above, cut.upstream) > tail]
    return [_offer(study, cut, tail, effect) for cut in large or cuts]


def cut_off_warnings(study: Study, result: Bound) -> list[Note]:
    return [offer.note for offer in offers(study, result)]


def tail_warnings(study: Study, tail: float) -> list[Note]:
    """A warning for a quantile with a `tail` of so much probability, if what is cut off is large beside that."""
    with_all = with_cut_off(study.problem, tail)[1]
    if with_all <= (1 + _SHARE_OF_BOUND) * tail:
        return []
    names = ", ".join(study.inputs[cut.axis].short_name for cut in cut_offs(study.problem))
    message = (
        f"The ranges cut some runs off ({names}). With those, the {100 * tail:.10g}% of runs beyond the quantile could"
        f" be {risk_percent(with_all, up=True)}."
    )
    return [Note(NoteKind.CUT_OFF_MATTERS, message)]


def _offer(study: Study, cut: CutOff, tail: float, effect: str) -> Offer:
    part = study.inputs[cut.axis]
    low, high = wider_range(study.problem, cut.axis, tail)
    wider = _where_model_has_values(study, cut.axis, _on_steps(part, low), high)
    message = f"{_amounts(study, cut)} {effect}"
    if cut.upstream:
        return Offer(cut.axis, None, Note(NoteKind.CUT_OFF_MATTERS, f"{message} Widen the ranges in that study."))
    if wider == part.range:
        return Offer(cut.axis, None, Note(NoteKind.CUT_OFF_MATTERS, f"{message} Check the distribution and the range."))
    assumed = "the slopes" if study.problem.model is None else "the model and the slopes"
    message += f" Widen the range to [{wider[0]:.14g}, {wider[1]:.14g}], if {assumed} hold there too."
    return Offer(cut.axis, wider, Note(NoteKind.CUT_OFF_MATTERS, message))


def _where_model_has_values(study: Study, axis: int, low: float, high: float) -> tuple[float, float]:
    """The range from `low` to `high`; but an end stays where it is if a formula would have no value on the way."""
    if study.model is None:
        return low, high
    first, last = study.inputs[axis].range
    for wider in ((low, high), (first, high), (low, last)):
        ranges = study.problem.ranges.copy()
        ranges[axis] = wider
        with suppress(FormulaError):
            study.stated_problem.replace(ranges=ranges)
            return wider
    return first, last


def _on_steps(part: Input, low: float) -> float:
    """The rig's steps start at the low end of the range, so that end moves by whole steps."""
    if part.step is None or low == part.range[0]:
        return low
    on_step = float(f"{part.range[0] - math.ceil((part.range[0] - low) / part.step) * part.step:.14g}")
    return on_step if on_step > 0 or part.scale != "log" else low


def _amounts(study: Study, cut: CutOff) -> str:
    part = study.inputs[cut.axis]
    if cut.upstream:
        source = sources(study)[cut.axis]
        amounts = " ".join(_amounts(source, earlier) for earlier in cut_offs(source.problem))
        return f"In {name_of(source)}: {amounts}"
    ends = zip((cut.below, cut.above), ("below", "above"), part.range, strict=True)
    sides = [f"{risk_percent(weight, up=True)} {side} {part.amount(end, 10)}" for weight, side, end in ends if weight]
    return f"The range of {part.short_name} cuts off part of its distribution: {' and '.join(sides)}."

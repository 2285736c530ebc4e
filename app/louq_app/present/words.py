"""Results as plain sentences, the same on the pages, in the terminal and in the report. No markup."""

from collections.abc import Sequence

import numpy as np

from louq_core.analysis.constants import Advice, Pair
from louq_core.analysis.planning.candidates import Outcomes
from louq_core.analysis.planning.outlook import Outlook
from louq_core.analysis.relevance import Explanation
from louq_core.analysis.sensitivity import Parameter, Remedy
from louq_core.analysis.verdict import Rung, verdict
from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound
from louq_core.bounds.diameters import Diameters, certifying_ratio
from louq_core.bounds.search import Collapse, Search
from louq_core.bounds.seesaw.ladder import CLOSES_UP_TO
from louq_core.knowledge.problem import Problem
from louq_core.rounding import percent_up, probability_down, probability_up, round_outward
from louq_core.study.names import name_and_unit
from louq_core.study.study import Quantity, Study

FIT_IS_ASSUMPTION = (
    "A fitted slope is an assumption. Data only show that the response is at least this steep; "
    "between the shots it may be steeper. Keep a safety factor, and use what you know of the physics."
)
MEAN_FROM_SERVICE = (
    "The mean must come from knowledge of the system in service, not from the table's average: "
    "test settings are chosen, and do not occur as they do in service."
)
PREDICTION_IS_NO_GUARANTEE = (
    "Predictions are no guarantee: they are the middle of what is possible, and any shot may gain nothing."
)
RELEVANCE = {
    "Binding": "Leaving one of these out raises the bound.",
    "Sufficient set": "These alone give the same bound, and none of them can be dropped.",
    "Active": "Their cones touch the worst case.",
    "Redundant": "The envelopes over the ranges are the same without any one of these.",
}
RELEVANCE_OPEN = "The brackets were too wide to tell for these, and the sufficient set may be larger than it need be."
_SEARCH_REACHED = 1e-5


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def joined(names: Sequence[str], most: int = 12) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "") or "none"


def setting(study: Study, x: Floats, axes: Sequence[int]) -> str:
    return ", ".join(f"{study.inputs[k].short_name} = {study.inputs[k].amount(x[k])}" for k in axes)


def claim(problem: Problem, output: Quantity, result: Bound) -> str:
    side = "less" if problem.fails == "below" else "more"
    failure = f"{output.short_name} of {output.amount(problem.threshold, 10)} or {side}"
    if result.proved == 0:
        return f"No run gives {failure}."
    if result.attained == 1:
        return f"Every run could give {failure}: the mean is not on the safe side. Check it, and the side that fails."
    return f"At most {percent_up(result.proved)} of runs give {failure}."


def bracket(study: Study, result: Bound) -> str:
    """Both ends of the bracket, and, if it is still open, why."""
    text = (
        f"Proved: at most {probability_up(result.proved, 7)}. A checked scenario attains"
        f" {probability_down(result.attained, 7)}."
    )
    if result.status == "converged":
        return text
    text += " The run was cancelled" if result.status == "cancelled" else " Time ran out"
    text += f" with a gap of {result.proved - result.attained:.2g}: the bound is valid, but may not be the tightest."
    many = len(study.inputs) > CLOSES_UP_TO and result.status == "time_limit"
    return text + " With more than four inputs the gap may stay open." * many


def judgement(result: Bound, acceptable: float | None) -> tuple[str, str, str] | None:
    """The verdict, its name, and its reason."""
    if acceptable is None:
        return None
    kind, limit = verdict(result, acceptable), _limit(acceptable)
    name, reason = {
        "safe": ("Proved safe", f"The bound is within {limit}."),
        "not_provable": ("Cannot be proved safe on this information", f"The worst case exceeds {limit}."),
        "undecided": ("Undecided", f"The bracket holds {limit}. A narrower one may settle it."),
    }[kind]
    return kind, name, reason


def _limit(acceptable: float) -> str:
    return f"the acceptable {100 * acceptable:.10g}%"


def assumptions(study: Study) -> list[str]:
    question, output = study.question, study.output
    limits = (("at least", question.mean_at_least), ("at most", question.mean_at_most))
    lines = [
        f"Mean {output.short_name} in service: "
        + " and ".join(f"{side} {output.amount(mean, 10)}" for side, mean in limits if mean is not None)
    ]
    lines += [
        f"{part.short_name} from {part.range[0]:.10g} to {part.amount(part.range[1], 10)}, steepest slope"
        f" {part.lipschitz:.10g} {slope_unit(study, k)}".rstrip()
        for k, part in enumerate(study.inputs)
    ]
    if flat := [part.short_name for part in study.inputs if not part.lipschitz and part.range[0] < part.range[1]]:
        lines.append(f"A slope of 0 assumes that there is no effect at all of {joined(flat)}")
    lines.append(f"Tolerance: {output.amount(output.tolerance, 10)}")
    if output.error:
        error = (
            f"from the column {output.error}"
            if isinstance(output.error, str)
            else f"±{output.amount(output.error, 10)}"
        )
        lines.append(f"Measurement error: {error}")
    if len(study.inputs) > 1:
        lines.append("The inputs vary independently" if question.independent else "The inputs may depend on each other")
    return lines


def slope_unit(study: Study, axis: int) -> str:
    top, bottom = study.output.unit, study.inputs[axis].unit
    return f"{top} per {bottom or 'unit'}".strip() if top or bottom else ""


def parameter_name(problem: Problem, parameter: Parameter) -> str:
    if isinstance(parameter, int):
        return f"Slope along {name_and_unit(problem.names[parameter])[0]} (L)"
    side = "at least" if problem.fails == "below" else "at most"
    return {"threshold": "Threshold (θ)", "mean": f"Mean {side} (m)", "tolerance": "Tolerance (T)"}[parameter]


def parameter_label(study: Study, parameter: Parameter) -> str:
    unit = parameter_unit(study, parameter)
    return parameter_name(study.problem, parameter) + f", {unit}" * bool(unit)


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
    amount = f"{found.value:.10g} {parameter_unit(study, found.parameter)}".rstrip()
    return f"{amount} or {side} (now {found.current:.10g})"


def sizes(study: Study, found: Diameters) -> list[tuple[str, str]]:
    """The diameters and what follows from them, as names and values."""

    def amount(value: float) -> str:
        return study.output.amount(round_outward(value * (1 - 1e-11), up=True, digits=6))

    rows = [
        (f"Subdiameter along {part.short_name}", amount(size))
        for part, size in zip(study.inputs, found.subdiameters, strict=True)
    ]
    rows.append(("Diameter (D̂)", amount(found.diameter)))
    if len(study.problem.values):
        rows += [
            ("Gap size (Γ)", amount(found.gap_size)),
            ("Error bound on each subdiameter", amount(found.error_bound)),
        ]
    proviso = "" if study.question.independent else " (only if the inputs were independent)"
    rows += [
        ("McDiarmid's bound", probability_up(found.mcdiarmid) + proviso),
        ("Optimal McDiarmid bound", probability_up(found.optimal_mcdiarmid) + proviso),
    ]
    if (acceptable := study.question.acceptable) is not None:
        met = "met" if found.mcdiarmid <= acceptable else "not met"
        ratio = (
            f"{abs(study.problem.mean - study.problem.threshold) / found.diameter:.3g}"
            if found.diameter and found.mcdiarmid < 1
            else "–"
        )
        rows.append(
            (
                "McDiarmid's criterion",
                f"{met}: margin over diameter is {ratio}, and {certifying_ratio(acceptable):.3g} is needed{proviso}",
            )
        )
    if found.status != "converged":
        rows.append(("Time ran out", "these are valid upper bounds, but some may not be exact"))
    return rows


def advice(study: Study, found: Advice, fit: str) -> list[str]:
    """Where the suggestions come from, and how far to trust them."""
    ids, chosen = study.problem.ids, found.fits[fit]

    def pair(rows: Pair) -> str:
        return f"{ids[rows.first]} and {ids[rows.second]} (they differ by {study.output.amount(rows.difference, 4)})"

    lines = ["No repeated settings disagree, so the tolerance may be 0."]
    if found.replicates:
        lines = [
            f"The tolerance must be at least {study.output.amount(found.least_tolerance)}: rows"
            f" {pair(found.replicates)} share their settings."
        ]
    if chosen.forcing:
        lines.append(f"The slopes are forced by rows {'; '.join(map(pair, chosen.forcing))}.")
        rows = [row for rows in chosen.forcing for row in (rows.first, rows.second)]
        if repeated := sorted({ids[row] for row in rows if rows.count(row) > 1}):
            lines[-1] += f" In more than one pair, and worth checking for an outlier: {joined(repeated)}."
    plain, padded = ([ids[row] for row in rows] for rows in found.surprises)
    lines.append(
        f"Leave-one-out check: {len(plain)} of {counted(len(ids), 'row')} would contradict the least slopes of the"
        f" others. With the safety factor of {found.factor:g}: {joined(padded)}."
    )
    if flat := [
        part.short_name
        for part, slope in zip(study.inputs, chosen.lipschitz, strict=True)
        if not slope and part.range[0] < part.range[1]
    ]:
        lines.append(
            f"The data force no slope along {joined(flat)}. A slope of 0 assumes no effect at all, and no factor raises"
            " it: set one if you doubt that."
        )
    return lines


def rung_terms(rungs: Sequence[Rung]) -> list[tuple[str, str]]:
    terms = [(rung.name, f"uses {rung.uses}.") for rung in sorted(rungs, key=lambda rung: -rung.probability)]
    return terms + [("*", "valid, but time ran out before it was as low as it can be.")] * any(
        not rung.tight for rung in rungs
    )


def relevance(found: Explanation) -> list[tuple[str, str]]:
    binding = [f"{name} (to {probability_up(result.proved, 6)})" for name, result in found.binding.items()]
    members = (binding, found.sufficient, found.active, found.redundant)
    terms = [
        (kind, f"{joined(names, 40)}. {meaning}")
        for (kind, meaning), names in zip(RELEVANCE.items(), members, strict=True)
    ]
    return terms + [("Undecided", f"{joined(found.undecided, 40)}. {RELEVANCE_OPEN}")] * (found.status != "converged")


def what_if(study: Study, found: Outcomes) -> str:
    best = float(np.nanmin(np.append(found.bounds, found.before)))
    predicted = (
        "would refute the mean"
        if np.isnan(found.bound_if_predicted)
        else f"would give {probability_up(found.bound_if_predicted)}"
    )
    return (
        f"The predicted {study.output.amount(found.predicted, 4)} {predicted}. Other outcomes give"
        f" {probability_up(best)} to {probability_up(found.before)}."
    )


def collapse(study: Study, event: Collapse) -> str:
    part = study.inputs[event.axis]
    cause = "one atom holds all its weight" if event.cause == "weight" else "its two atoms have met"
    return f"Generation {event.generation}: {part.short_name} collapsed to {part.amount(event.position, 4)}; {cause}."


def search_outcome(run: Search, result: Bound) -> str:
    found = f"found {probability_down(run.attained, 7)} in {counted(len(run.trace), 'generation')}"
    if run.status == "cancelled":
        return f"Cancelled. It {found}. That is no bound: the true worst case may be higher."
    if result.proved - run.attained <= _SEARCH_REACHED:
        return f"It {found}, which meets the proved bound. Only the proof tells us so."
    if (short := result.attained - run.attained) > _SEARCH_REACHED:
        return f"It stalled: it {found}, {short:.2g} short of a known scenario. Trusting it would understate the risk."
    return f"It {found}, within the open bracket. The proved bound is {probability_up(result.proved, 7)}."


def outlook(study: Study, found: Outlook, acceptable: float) -> str:
    limit = _limit(acceptable)
    if found.needed == 0:
        return f"The bound is within {limit} with no further shot."
    if found.needed is not None:
        return f"About {counted(found.needed, 'shot')} would reach {limit}, if they turn out as predicted."
    text = (
        f"Shots alone will not reach {limit}, by these predictions: after {counted(found.tried, 'shot')} the bound is"
        f" still {probability_up(found.floor)}. "
    )
    if (needed := found.needed_without_limits) is not None:
        text += f"The rig's limits stand in the way: without them, about {counted(needed, 'shot')} would do. "
    if found.remedy is None:
        return text + "No single assumption is enough either; the mean and the slopes must be tightened together."
    return (
        text + f"Work on this instead. {parameter_name(study.problem, found.remedy.parameter)}:"
        f" {remedy(study, found.remedy)}."
    )

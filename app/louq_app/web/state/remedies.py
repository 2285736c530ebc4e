"""The least changes that mend a contradiction."""

import math
from contextlib import suppress
from dataclasses import replace

from louq_app.web.jobs.messages import Crashed
from louq_app.web.state.edits import with_parameter, with_slopes, with_slopes_off
from louq_core.analysis.grid_carry import is_carried
from louq_core.analysis.parameters import MODEL_ERROR
from louq_core.errors import (
    CorrelationClash,
    InconsistentData,
    LouqError,
    ModelContradicted,
    NoScenarioFound,
    UnreachableMean,
)
from louq_core.knowledge.service_clash import ServiceClash
from louq_core.rounding import round_outward
from louq_core.study import facts
from louq_core.study.clashes import clashing_directions, clashing_facts, eased_limits, is_consistent
from louq_core.study.study import Study

# Up to so many rows, all pairs are tested again between two frames of a drag.
_QUICK_ROWS = 500

Contradiction = InconsistentData | UnreachableMean | NoScenarioFound | ServiceClash | CorrelationClash


def mended_studies(study: Study, error: Contradiction) -> dict[str, Study]:
    """Each remedy's label, and the study after it. Steeper slopes keep their directions."""
    if isinstance(error, ServiceClash):
        without_it = study.with_fact_on(facts.service_fact(error.name), False)
        return mended_services(study, error) | {f"Switch off {error.name} in service": without_it}
    if isinstance(error, CorrelationClash):
        return {"Switch off the correlations": study.with_fact_on(facts.CORRELATIONS, False)}
    if isinstance(error, InconsistentData):
        return _fitted_to_data(study, error)
    found = {}
    if isinstance(error, UnreachableMean):
        found[f"Use mean {error.nearest_mean:.14g}"] = _with_nearest_mean(study, error.nearest_mean)
        if error.nearest_mean in study.problem.limits:
            found["Switch off the limits"] = study.with_fact_on(facts.LIMITS, False)
    return found | {"Switch off the mean": study.with_fact_on(facts.MEAN, False)}


def mended_services(study: Study, clash: ServiceClash) -> dict[str, Study]:
    """The mends that `study` can take. A wider range may not suit its scale or its rig."""
    found = {}
    for axis, part in enumerate(study.inputs):
        for mend in clash.mends if part.name == clash.name else ():
            with suppress(LouqError):
                mended = study.with_input(axis, service=mend.service, range=mend.range)
                found[mend.label] = mended.with_fact_on(facts.service_fact(part.name), True)
    return found


def _fitted_to_data(study: Study, error: InconsistentData) -> dict[str, Study]:
    found = {}
    if (row := culprit(error)) is not None:
        found[f"Switch off {study.problem.ids[row]}"] = study.with_row_used(int(study.used_rows[row]), False)
    if isinstance(error, ModelContradicted) and math.isfinite(error.least_error):
        label = f"Raise the model's error to {error.least_error:g}"
        found[label] = with_parameter(study, MODEL_ERROR, error.least_error)
    if math.isfinite(error.least_tolerance):
        found[f"Use tolerance {error.least_tolerance:g}"] = study.with_output(tolerance=error.least_tolerance)
    if math.isfinite(error.least_factor):
        steeper = tuple(part.with_slopes(*_steeper(part.slope_limits, error.least_factor)) for part in study.inputs)
        found[f"Multiply the slopes by {error.least_factor:g}"] = replace(study, inputs=steeper)
    if is_carried(study.problem, 1) or is_carried(study.problem, -1):
        # Trying each smaller change would take a search of the model against the slopes.
        whole = {"slopes": with_slopes_off(study), "model": study.with_fact_on(facts.MODEL, False)}
        found |= {f"Switch off the {name}": after for name, after in whole.items() if _is_quickly_mended(after)}
    elif len(study.problem.values) <= _QUICK_ROWS:
        if limits := eased_limits(study.problem):
            moved = [f"{new:g}" for new, old in zip(limits, study.output.limits, strict=True) if new != old]
            noun = "limit" if len(moved) == 1 else "limits"
            found[f"Move the {noun} to {' and '.join(moved)}"] = study.with_output(limits=limits)
        for axis in clashing_directions(study.problem):
            steepest = float(study.stated_problem.lipschitz[axis])
            label = f"Drop the direction of {study.inputs[axis].short_name}"
            found[label] = with_slopes(study, axis, (-steepest, steepest))
        for fact in clashing_facts(study.problem):
            found[f"Switch off the {fact}"] = study.with_fact_on(fact, False)
    return found


def _is_quickly_mended(study: Study) -> bool:
    return len(study.problem.values) <= _QUICK_ROWS and is_consistent(study.problem)


def _steeper(slopes: tuple[float, float], factor: float) -> tuple[float, float]:
    least, greatest = slopes
    return round_outward(least * factor, up=False), round_outward(greatest * factor, up=True)


def _with_nearest_mean(study: Study, nearest: float) -> Study:
    """Only the limit that is out of reach moves."""
    least = study.question.mean_at_least
    if least is not None and (nearest < least or study.question.mean_at_most is None):
        return study.with_question(mean_at_least=nearest)
    return study.with_question(mean_at_most=nearest)


def clashing_observations(error: LouqError | Crashed | None, *, later_only: bool = False) -> list[int]:
    """The positions of the observations that contradict the facts or each other, or only the later of each pair."""
    if not isinstance(error, InconsistentData):
        return []
    if (only := culprit(error)) is not None:
        return [only]
    if later_only:
        return sorted({later for _, later in error.pairs})
    return sorted({observation for pair in error.pairs for observation in pair})


def culprit(error: LouqError | Crashed | None) -> int | None:
    """The one observation that is in every one of several clashing pairs, as a mistyped value is, or breaks a limit."""
    if not isinstance(error, InconsistentData) or not error.pairs:
        return None
    first, second = error.pairs[0]
    if len(error.pairs) == 1 and first != second:
        return None
    in_every_pair = set(error.pairs[0]).intersection(*error.pairs)
    return min(in_every_pair, default=None)

"""The slopes and the tolerance that the data suggest."""

from collections.abc import Sequence

from louq_app.present.words.assumed import flat_inputs
from louq_app.present.words.models import sloped_name
from louq_app.present.words.phrases import counted, joined
from louq_core.analysis.constants import ROWS_FOR_DIRECTIONS, Advice, Pair, share_settings
from louq_core.analysis.directions import Agreement, direction_of
from louq_core.analysis.parameters import limits_difference
from louq_core.study.study import Study

DIRECTION_IS_ASSUMPTION = "Data can refute a direction, and never prove one: state one only if you know the physics."
DIRECTIONS_FROM_SOME_ROWS = (
    f"The directions were tried on {ROWS_FOR_DIRECTIONS:,} of the rows. All of them may need a larger tolerance."
)


def advice(study: Study, found: Advice, fit: str) -> list[str]:
    """Where the suggestions come from, and how far to trust them."""
    chosen = found.fits[fit]
    lines = []
    if limits_difference(study.problem):
        lines.append(f"These are slopes of {sloped_name(study)}, fitted to the residuals.")
    if clash := found.against_model[fit]:
        lines.append(f"The suggestions fit the rows, but would contradict the model. {clash}")
    lines.append(_tolerance_advice(study, found))
    if chosen.forcing:
        lines.append(_forcing_pairs(study, chosen.forcing))
    lines.append(_leave_one_out(study, found))
    if flat := flat_inputs(study, chosen.lipschitz):
        lines.append(
            f"The data force no slope along {joined(flat)}. A slope of 0 assumes no effect at all, and no factor raises"
            " it: set one if you doubt that."
        )
    if (study.problem.exponent < 1).any():
        lines.append("With an exponent, louq cannot make the gap size least, so both fits have the least sum.")
    if any(direction_of(*part.slope_limits) for part in study.inputs):
        lines.append("The suggestions keep each stated direction, with a gentlest slope of 0.")
    lines.append(f"{DIRECTION_IS_ASSUMPTION} With the suggested slopes, and one direction at a time:")
    lines += [_agreement(study, axis, needs) for axis, needs in enumerate(found.directions[fit])]
    if len(study.problem.values) > ROWS_FOR_DIRECTIONS:
        lines.append(DIRECTIONS_FROM_SOME_ROWS)
    return lines


def _agreement(study: Study, axis: int, needs: Agreement) -> str:
    output, clauses = study.output, []
    for direction, needed in zip(("never falls", "never rises"), needs, strict=True):
        if needed > output.tolerance:
            clauses.append(f"“{direction}” needs tolerance {output.amount(needed)}")
        elif needed:
            clauses.append(f"“{direction}” fits, from tolerance {output.amount(needed)}")
        else:
            clauses.append(f"“{direction}” fits at any tolerance")
    return f"As {study.inputs[axis].short_name} grows: {'; '.join(clauses)}."


def _pair(study: Study, pair: Pair) -> str:
    ids = study.problem.ids
    return f"{ids[pair.first]} and {ids[pair.second]} (they differ by {study.output.amount(pair.difference, 4)})"


def _tolerance_advice(study: Study, found: Advice) -> str:
    if not found.replicates:
        return "No repeated settings disagree, so the tolerance may be 0."
    fault = "share their settings" if share_settings(study.problem, found.replicates) else "go against the directions"
    return (
        f"The tolerance must be at least {study.output.amount(found.least_tolerance)}: rows"
        f" {_pair(study, found.replicates)} {fault}."
    )


def _forcing_pairs(study: Study, pairs: Sequence[Pair]) -> str:
    text = f"The slopes are forced by rows {'; '.join(_pair(study, pair) for pair in pairs)}."
    named = [study.problem.ids[row] for pair in pairs for row in (pair.first, pair.second)]
    if repeated := sorted({name for name in named if named.count(name) > 1}):
        text += f" In more than one pair, and worth checking for an outlier: {joined(repeated)}."
    return text


def _leave_one_out(study: Study, found: Advice) -> str:
    ids = study.problem.ids
    without_factor, with_factor = found.surprises
    return (
        f"Leave-one-out check: {len(without_factor)} of {counted(len(ids), 'row')} would contradict the least slopes of"
        f" the others. With the safety factor of {found.factor:g}: {joined([ids[row] for row in with_factor])}."
    )

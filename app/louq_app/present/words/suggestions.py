"""The slopes and the tolerance that the data suggest."""

from collections.abc import Sequence

from louq_app.present.words.assumed import flat_inputs
from louq_app.present.words.phrases import counted, joined
from louq_core.analysis.constants import Advice, Pair
from louq_core.study.study import Study


def advice(study: Study, found: Advice, fit: str) -> list[str]:
    """Where the suggestions come from, and how far to trust them."""
    chosen = found.fits[fit]
    lines = [_tolerance_advice(study, found)]
    if chosen.forcing:
        lines.append(_forcing_pairs(study, chosen.forcing))
    lines.append(_leave_one_out(study, found))
    if flat := flat_inputs(study, chosen.lipschitz):
        lines.append(
            f"The data force no slope along {joined(flat)}. A slope of 0 assumes no effect at all, and no factor raises"
            " it: set one if you doubt that."
        )
    return lines


def _pair(study: Study, pair: Pair) -> str:
    ids = study.problem.ids
    return f"{ids[pair.first]} and {ids[pair.second]} (they differ by {study.output.amount(pair.difference, 4)})"


def _tolerance_advice(study: Study, found: Advice) -> str:
    if not found.replicates:
        return "No repeated settings disagree, so the tolerance may be 0."
    return (
        f"The tolerance must be at least {study.output.amount(found.least_tolerance)}: rows"
        f" {_pair(study, found.replicates)} share their settings."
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

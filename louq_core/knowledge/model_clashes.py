"""Whether any response fits the model together with the observations, the slopes and the limits.

One does exactly if no lower limit, carried along the slopes, passes an upper one. `consistency` tests the rows and the
constant limits against each other. This module tests the clip that follows the model against each of them, and against
itself. A contradiction is reported only where it is proved.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from louq_core.arrays import Floats
from louq_core.errors import ModelContradicted
from louq_core.knowledge import intervals as iv
from louq_core.knowledge.clip import carry_for, clip_height
from louq_core.knowledge.envelope import blurs, has_cone, limit_cones, rounding_errors
from louq_core.knowledge.greatest_loss import greatest_loss
from louq_core.knowledge.peaks import last_peak, peaks
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.residuals import least_errors, limited_problem, model_size, residuals, stated_model
from louq_core.rounding import round_outward
from louq_core.tolerances import MODEL_TIE, ROUNDING, UNRESOLVED_CLASH

_ROWS_KEPT, _ROWS_NAMED = 200, 3
# The search against a limit takes at most so many rounds.
_LIMIT_ROUNDS = 150


@dataclass(frozen=True)
class _Clash:
    """Two limits cross by between `least` and `most`. It is a contradiction if `least` is above 0.

    Attributes:
        by_error: How much of the crossing a unit of the model's error takes away.
        by_tolerance: Whether the tolerance takes it away, unit for unit.
    """

    least: float
    most: float
    message: str
    by_error: int
    by_tolerance: bool
    rows: tuple[int, ...] = ()


def check_rows_fit_model(problem: Problem) -> None:
    """Raise `ModelContradicted` if an observation lies further from the model than its error and the model's allow."""
    needed, error = least_errors(problem), stated_model(problem)[0].error
    rows = np.argsort(-needed, kind="stable")[: np.count_nonzero(needed > error)].tolist()
    if not rows:
        return
    residual, ids = residuals(problem)[rows[0]], problem.ids
    message = (
        f"Observation {ids[rows[0]]} lies {abs(residual):.6g} {'above' if residual > 0 else 'below'} the model, "
        f"whose error is given as {error:.6g}."
    )
    if len(rows) > 1:
        others = [ids[row] for row in rows[1:_ROWS_NAMED]]
        if len(rows) > _ROWS_NAMED:
            others.append("…")
        message += f" {len(rows)} observations lie too far from it in all (also {', '.join(others)})."
    excess = float(needed.max()) - error
    raise _contradiction(problem, [_Clash(excess, excess, message, 1, False, tuple(rows)), *_proved_clashes(problem)])


def check_clip(problem: Problem) -> None:
    """Raise `ModelContradicted` if the model is proved to contradict the rest along the slopes."""
    if clashes := _proved_clashes(problem):
        raise _contradiction(problem, clashes)


def may_clash_unseen(problem: Problem) -> bool:
    """Whether the searches ended with a contradiction neither found nor ruled out. No witness is then known."""
    return problem.has_model and any(clash.most > UNRESOLVED_CLASH * _size(problem) for clash in _clashes(problem))


def _proved_clashes(problem: Problem) -> list[_Clash]:
    return [clash for clash in _clashes(problem) if clash.least > 0]


def _size(problem: Problem) -> float:
    """What a crossing is small against."""
    error = stated_model(problem)[0].error
    return model_size(problem) + problem.tolerance + (error if np.isfinite(error) else 0.0)


@lru_cache(maxsize=4)
def _clashes(problem: Problem) -> list[_Clash]:
    clashes: list[_Clash] = []
    for sign in (1, -1):
        if np.isfinite(clip_height(problem, sign)):
            clashes += _rows_against_clip(problem, sign)
            clashes += _limit_against_clip(problem, sign)
    return [*clashes, *_clip_against_slopes(problem)]


def _clip_words(problem: Problem, sign: int) -> str:
    model = stated_model(problem)[0]
    if model.on_difference:
        return f"its {'upper' if sign > 0 else 'lower'} limit of {sign * clip_height(problem, sign):.6g}"
    return f"the model {'plus' if sign > 0 else 'less'} its error of {model.error:.6g}"


def _rows_against_clip(problem: Problem, sign: int) -> Iterator[_Clash]:
    """A row's cone from below must stay under the clip from above, all over the ranges."""
    limited, carry, height = limited_problem(problem), carry_for(problem, sign), clip_height(problem, sign)
    rows = np.flatnonzero(has_cone(limited, -sign))
    points = problem.points[rows]
    rounding = rounding_errors(limited)[rows] + ROUNDING * abs(height) + MODEL_TIE * _size(problem)
    room = carry.over(points, points).high + height + blurs(limited)[rows] + rounding - sign * limited.values[rows]
    within = UNRESOLVED_CLASH * _size(problem) / 2
    loss = carry.loss_over(points, points, within=within, least=room, greatest=np.full(len(rows), np.inf))
    if not (loss.high > room).any():
        return
    excess = loss.low - room
    worst = rows[np.argsort(-excess, kind="stable")]
    message = (
        f"Along the slopes, observation {problem.ids[worst[0]]} takes the response {excess.max():.6g} "
        f"{'above' if sign > 0 else 'below'} {_clip_words(problem, sign)}."
    )
    by_error = int(not stated_model(problem)[0].on_difference)
    named = tuple(worst[: np.count_nonzero(excess > 0)].tolist())
    yield _Clash(float(excess.max()), float((loss.high - room + rounding).max()), message, by_error, True, named)


def _limit_against_clip(problem: Problem, sign: int) -> Iterator[_Clash]:
    """The constant limit from below must stay under the clip from above."""
    cones, carry = limit_cones(limited_problem(problem), -sign), carry_for(problem, sign)
    if not len(cones.tips):
        return
    height = clip_height(problem, sign)
    height += ROUNDING * abs(height) + MODEL_TIE * _size(problem)

    def over(low: Floats, high: Floats) -> Floats:
        model = iv.signed(carry.sign, carry.formula.narrowly_over(low, high))
        return -cones.over_boxes(low, high).low - model.low - height

    def at(points: Floats) -> Floats:
        return -cones.at(points) - carry.over(points, points).high - height

    unresolved = UNRESOLVED_CLASH * _size(problem)
    peak = last_peak(peaks(over, at, problem.ranges, level=unresolved, within=unresolved), _LIMIT_ROUNDS)
    model, side = stated_model(problem)[0], sign if stated_model(problem)[0].on_difference else -sign
    limit = problem.limits[1] if side > 0 else problem.limits[0]
    message = (
        f"Where {_setting(problem, peak.point)}, the model is {float(carry.formula.at(peak.point)):.6g}. "
        f"No response that obeys the slopes is within {model.error:.6g} of that and keeps to its "
        f"{'upper' if side > 0 else 'lower'} limit of {limit:.6g}."
    )
    yield _Clash(peak.attained, peak.proved, message, 1, False)


def _clip_against_slopes(problem: Problem) -> Iterator[_Clash]:
    """The clip from above, once carried, must stay over the clip from below."""
    room = clip_height(problem, 1) + clip_height(problem, -1) + problem.tolerance
    if np.isinf(room) or not (carry := carry_for(problem, 1)).steep.any():
        return
    sizes = abs(clip_height(problem, 1)) + abs(clip_height(problem, -1)) + problem.tolerance
    peak = greatest_loss(carry, room + ROUNDING * sizes, UNRESOLVED_CLASH * _size(problem) / 2)
    model = stated_model(problem)[0]
    along = " or ".join(name for name, steep in zip(problem.names, carry.steep, strict=True) if steep)
    allowed = "the limits leave room for" if model.on_difference else f"its error of {model.error:.6g} can make up"
    message = (
        f"The model goes against the slopes of {along} by {peak.attained:.6g} on the way to "
        f"{_setting(problem, peak.point)}, which is more than {allowed}."
    )
    least = peak.attained - room - ROUNDING * sizes
    yield _Clash(least, peak.proved - room, message, 0 if model.on_difference else 2, True)


def _setting(problem: Problem, point: Floats) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in zip(problem.names, point, strict=True))


def _contradiction(problem: Problem, clashes: list[_Clash]) -> ModelContradicted:
    """The first clash is described. Each remedy mends all of them."""
    error = tolerance = math.inf
    if all(clash.by_error for clash in clashes):
        more = max(clash.most / clash.by_error for clash in clashes)
        error = round_outward(stated_model(problem)[0].error + more, up=True)
    if all(clash.by_tolerance for clash in clashes):
        tolerance = round_outward(problem.tolerance + max(clash.most for clash in clashes), up=True)
    remedies = [f"raise the model's error to {error:g}"] if np.isfinite(error) else []
    if np.isfinite(tolerance):
        remedies.append(f"raise the tolerance to {tolerance:g}")
    return ModelContradicted(
        f"{clashes[0].message} {', or '.join(['Check the formula', *remedies])}.",
        pairs=tuple((row, row) for row in clashes[0].rows[:_ROWS_KEPT]),
        least_tolerance=tolerance,
        least_error=error,
    )

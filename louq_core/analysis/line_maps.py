"""P̂ of a problem with one input, as a map over where one observation lies. All is in the user's units."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from louq_core.analysis.line_formulas import closed_form_of, has_closed_form
from louq_core.analysis.line_shapes import thin_non_binding
from louq_core.arrays import Floats, Ints
from louq_core.bounds.bracket import Bound
from louq_core.bounds.line.exact import Tents, line_reach
from louq_core.errors import InconsistentData
from louq_core.knowledge.canonical import Canonical, canonical
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.problem import Problem, keep_observations
from louq_core.tolerances import ROUNDING

_CELLS_AT_ONCE = 1 << 18
# A smaller fall in P̂ is rounding, and does not make an observation binding.
_LEAST_FALL = 1e-9
# A new observation may overstep an envelope by this share of the slack, which leaves the rest to the solver.
_SHARE_OF_SLACK = 0.01


class Effect(IntEnum):
    """What one more observation would do."""

    IMPOSSIBLE = 0
    REFUTES_MEAN = 1
    NON_BINDING = 2
    BINDING = 3


def with_one_more(problem: Problem, x: Floats, y: Floats, error: float = 0.0) -> tuple[Floats, Ints]:
    """P̂ after observing y at x, for arrays of one shape with x in the range; NaN where it cannot be.

    The second array gives each `Effect`. The problem's own observations must be consistent.
    """
    form = canonical(problem)
    places, heights = form.from_inputs(x.reshape(-1, 1)), form.to_heights(y.ravel())
    floor, ceiling = form.envelopes(places)
    blur = error / form.unit
    tie = _SHARE_OF_SLACK * form.slack + ROUNDING * np.abs(heights)
    possible = (floor - blur - tie <= heights) & (heights <= ceiling + blur + tie)
    upper = heights + blur + form.tolerance
    lower = heights - blur - form.tolerance - tie

    after = np.full(len(heights), np.nan)
    cells = np.flatnonzero(possible)
    for block in np.array_split(cells, 1 + len(cells) * (len(form.sites) + 1) // _CELLS_AT_ONCE):
        after[block] = _probability(
            form,
            _with_each(form.sites[:, 0], places[block, 0]),
            _with_each(form.upper, upper[block]),
            _with_each(form.lower, lower[block]),
        )
    before = _probability(form, form.sites.T, form.upper[None], form.lower[None])
    effect = np.select(
        [~possible, np.isnan(after), after < before - _LEAST_FALL],
        [Effect.IMPOSSIBLE, Effect.REFUTES_MEAN, Effect.BINDING],
        Effect.NON_BINDING,
    )
    return after.reshape(x.shape), effect.reshape(x.shape)


def _with_each(old: Floats, new: Floats) -> Floats:
    """(M, N + 1): all of `old` (N,) followed by one of `new` (M,)."""
    return np.column_stack([np.broadcast_to(old, (len(new), len(old))), new])


def _probability(form: Canonical, sites: Floats, upper: Floats, lower: Floats) -> Floats:
    """P̂ (M,) for M sets of cones, each array (M, N); NaN where no admissible response has the mean."""
    width = float(form.widths[0])
    reach = line_reach(width, sites, upper, lower, form.tolerance)[0]
    # A reach that carries the mean shows that the mean can be reached, so only the others need their summits.
    reachable = reach >= form.margin
    in_doubt = ~reachable
    _, highest = Tents.of(width, sites[in_doubt], upper[in_doubt]).summit()
    reachable[in_doubt] = highest >= form.margin - form.slack
    if form.margin_at_most < np.inf:
        _, deepest = Tents.of(width, sites, -lower).summit()
        reachable &= deepest >= -form.margin_at_most - form.slack
    if form.margin > form.slack:
        probability = 1 - form.margin / np.maximum(reach, form.margin)
    else:  # with no margin to balance, every run can fail if any can
        probability = np.where(reach > -np.inf, 1.0, 0.0)
    return np.where(reachable, probability, np.nan)


@dataclass(frozen=True)
class PositionMap:
    """P̂ (y, x) were one observation moved to each place; NaN where it cannot lie."""

    x: Floats
    y: Floats
    probability: Floats
    from_closed_form: bool


def position_map(problem: Problem, row: int, x: Floats, y: Floats) -> PositionMap:
    """The map for the observation `row`; with no data, for a first one that is exact."""
    if has_closed_form(problem):
        return PositionMap(x, y, closed_form_of(problem, x, y[:, None]), from_closed_form=True)
    count = len(problem.values)
    others = keep_observations(problem, np.arange(count) != row)
    try:
        check_consistent(others)
    except InconsistentData:
        return PositionMap(x, y, np.full((len(y), len(x)), np.nan), from_closed_form=False)
    error = float(problem.error[row]) if count else 0.0
    probability, _ = with_one_more(others, *np.meshgrid(x, y), error)
    return PositionMap(x, y, probability, from_closed_form=False)


@dataclass(frozen=True)
class OneMoreMap:
    """P̂ and the `Effect` (y, x) of one more observation, P̂ `now`, and the non-binding `lines` of zero width."""

    x: Floats
    y: Floats
    probability: Floats
    effect: Ints
    now: float
    lines: list[tuple[Floats, Floats]]


def one_more_map(
    problem: Problem, result: Bound | None, x: Floats, y: Floats, *, error: float, with_lines: bool
) -> OneMoreMap:
    """The map for a new observation with this `error`. A problem with no `result` admits none."""
    if result is None:
        shape = (len(y), len(x))
        return OneMoreMap(x, y, np.full(shape, np.nan), np.full(shape, Effect.IMPOSSIBLE), 0.0, [])
    probability, effect = with_one_more(problem, *np.meshgrid(x, y), error)
    # An error gives the lines width, and the cells then show them.
    lines = thin_non_binding(problem, result.witness) if with_lines and not error else []
    return OneMoreMap(x, y, probability, effect, result.proved, lines)

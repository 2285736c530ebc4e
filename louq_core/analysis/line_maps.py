"""Exact pictures of a problem with one input, in the user's units: its shapes, and P̂ with one more point."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.line.exact import Tents, line_reach
from louq_core.knowledge.canonical import Canonical, canonical
from louq_core.knowledge.envelope import ROUNDING, cone_envelopes, envelopes, scaled
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import Scenario

_CELLS_AT_ONCE = 1 << 18
_SAME = 1e-9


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
    blur, tie = error / form.unit, form.slack / 100 + ROUNDING * np.abs(heights)
    possible = np.flatnonzero((floor - blur - tie <= heights) & (heights <= ceiling + blur + tie))
    probability = np.full(len(heights), np.nan)
    for part in np.array_split(possible, 1 + len(possible) * (len(form.sites) + 1) // _CELLS_AT_ONCE):
        old = [
            np.broadcast_to(column, (len(part), len(column))) for column in (form.sites[:, 0], form.upper, form.lower)
        ]
        new = [
            places[part, 0],
            heights[part] + blur + form.tolerance,
            heights[part] - blur - form.tolerance - tie[part],
        ]
        probability[part] = _probability(form, *(np.column_stack(pair) for pair in zip(old, new, strict=True)))
    effect = np.full(len(heights), Effect.IMPOSSIBLE, dtype=np.intp)
    falls = probability[possible] < _probability(form, form.sites.T, form.upper[None], form.lower[None]) - _SAME
    effect[possible] = np.select(
        [np.isnan(probability[possible]), falls], [Effect.REFUTES_MEAN, Effect.BINDING], Effect.NON_BINDING
    )
    return probability.reshape(x.shape), effect.reshape(x.shape)


def _probability(form: Canonical, sites: Floats, upper: Floats, lower: Floats) -> Floats:
    width = float(form.widths[0])
    reach = line_reach(width, sites, upper, lower, form.tolerance)[0]
    # A reach that carries the mean shows that the mean can be reached, which saves most of this test.
    reachable = reach >= form.margin
    reachable[~reachable] = (
        Tents.of(width, sites[~reachable], upper[~reachable]).summit()[1] >= form.margin - form.slack
    )
    if form.margin_at_most < np.inf:
        reachable &= Tents.of(width, sites, -lower).summit()[1] >= -form.margin_at_most - form.slack
    value = 1 - form.margin / np.maximum(reach, form.margin) if form.margin > form.slack else reach > -np.inf
    return np.where(reachable, value, np.nan)


@dataclass(frozen=True)
class Shapes:
    """The envelopes at their breakpoints `x`, and the stretches (n, 2) of the input that can fail."""

    x: Floats
    lower: Floats
    upper: Floats
    failing: Floats


def shapes(problem: Problem) -> Shapes:
    form = canonical(problem)
    x = _breakpoints(problem, problem.points, problem.values, problem.tolerance + problem.error)
    start, end = Tents.of(float(form.widths[0]), form.sites[:, 0], -form.lower).at_least(0.0)
    stretches = form.to_inputs(np.column_stack([start, end])[start <= end, :, None])[..., 0]
    if len(stretches):
        apart = np.flatnonzero(stretches[1:, 0] > stretches[:-1, 1])
        stretches = np.column_stack([stretches[np.append(0, apart + 1), 0], stretches[np.append(apart, -1), 1]])
        stretches = stretches if form.widths[0] else problem.ranges
    return Shapes(x, *envelopes(problem, x[:, None]), stretches)


def _breakpoints(problem: Problem, points: Floats, values: Floats, blur: Floats) -> Floats:
    """Every x in the range at which the envelopes of these observations bend, in rising order."""
    (low, high), slope = problem.ranges[0], float(problem.lipschitz[0])
    inside = points[:, 0].clip(low, high)
    bends = [inside, problem.ranges[0]]
    if slope:
        beyond = blur + slope * np.abs(points[:, 0] - inside)
        for tips in (beyond + values, beyond - values):
            bends.append(low + Tents.of(slope * (high - low), slope * (inside - low), tips).apexes()[0] / slope)
    return np.unique(np.concatenate(bends).clip(low, high))


def worst_case_function(problem: Problem, witness: Scenario) -> tuple[Floats, Floats, Floats]:
    """An admissible function through the witness: x, its values, and how much freedom is left at each x.

    It is a function of slope at most L that passes within T/2 of everything, plus a correction of at most
    T/2. Where no freedom is left, every such function agrees: a point there is non-binding, on a line of
    zero width.
    """
    points, values = np.vstack([problem.points, witness.points]), np.append(problem.values, witness.values)
    blur = problem.tolerance / 2 + np.append(problem.error, 0 * witness.values)
    x = _breakpoints(problem, points, values, blur)
    lower, upper = cone_envelopes(scaled(problem, x[:, None]), scaled(problem, points), values - blur, values + blur)
    middle, order = (lower + upper) / 2, np.argsort(witness.points[:, 0])
    atoms = witness.points[order, 0]
    correction = np.interp(x, atoms, witness.values[order] - np.interp(atoms, x, middle))
    return x, middle + correction, upper - lower + problem.tolerance


def thin_non_binding(problem: Problem, witness: Scenario) -> list[tuple[Floats, Floats]]:
    """The non-binding lines of zero width, as segments (x, y): for the witness, and any that ties with it."""
    form, segments = canonical(problem), []
    if len(witness.weights) < 2:
        return []
    ends = shapes(problem)
    peak_value = witness.values[form.to_heights(witness.values).argmax()]
    reach = abs(peak_value - problem.threshold)
    tie = 1e-9 * reach
    for failure, inward in ((ends.failing[0, 0], 1), (ends.failing[-1, 1], -1)):
        nearest = failure + inward * reach / max(float(problem.lipschitz[0]), 1e-300)
        peaks = np.append(ends.x, nearest.clip(*problem.ranges[0]))
        high_enough = form.envelopes(form.from_inputs(peaks[:, None]))[1] * form.unit >= reach - tie
        peaks = peaks[high_enough & (problem.lipschitz[0] * np.abs(peaks - failure) >= reach - tie)]
        lower, upper = envelopes(problem, [failure])
        failing_value = np.clip(problem.threshold, lower, upper)
        rivals = [
            Scenario(np.array([[failure], [peak]]), witness.weights, np.array([failing_value, peak_value]))
            for peak in peaks[:4]
        ]
        for scenario in [witness] * (inward == 1) + rivals * bool(abs(failing_value - problem.threshold) <= tie):
            x, y, freedom = worst_case_function(problem, scenario)
            segments += [
                (x[n : n + 2], y[n : n + 2]) for n in np.flatnonzero((freedom[:-1] <= tie) & (freedom[1:] <= tie))
            ]
    return segments

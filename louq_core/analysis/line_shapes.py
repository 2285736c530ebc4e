"""The exact outlines of a problem with one input, in the user's units: cones, envelopes and a worst case."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.line.exact import Tents
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.envelope import cone_envelopes, envelopes, scaled
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import Scenario

# Heights within this share of the reach are drawn as equal. No bound depends on it.
_SHARE_OF_REACH = 1e-9
# The peaks that are tried as rivals to the witness, from each end.
_RIVAL_PEAKS = 4
# The envelopes also bend where they cross the threshold, so a failing stretch is sampled between its breakpoints.
_SAMPLES_IN_STRETCH = 12


class Band(NamedTuple):
    """The responses from `lower` to `upper` over the inputs `x`, all (n,)."""

    x: Floats
    lower: Floats
    upper: Floats


def cone(problem: Problem, row: int) -> Band:
    """What one observation allows, at its own input and the ends of the range."""
    x = np.sort(np.append(problem.ranges[0], problem.points[row]))
    opening = problem.tolerance + problem.error[row] + problem.lipschitz[0] * np.abs(x - problem.points[row])
    return Band(x, problem.values[row] - opening, problem.values[row] + opening)


@dataclass(frozen=True)
class Shapes:
    """The envelopes at their breakpoints `x`, and the stretches (n, 2) of the input that can fail."""

    x: Floats
    lower: Floats
    upper: Floats
    failing: Floats


def shapes(problem: Problem) -> Shapes:
    x = _breakpoints(problem, problem.points, problem.values, problem.tolerance + problem.error)
    return Shapes(x, *envelopes(problem, x[:, None]), _failing_stretches(problem))


def _failing_stretches(problem: Problem) -> Floats:
    form = canonical(problem)
    width = float(form.widths[0])
    starts, ends = Tents.of(width, form.sites[:, 0], -form.lower).at_least(0.0)
    pieces = np.column_stack([starts, ends])[starts <= ends]
    if not len(pieces):
        return pieces
    if width == 0:  # with a slope of 0, what holds at one input holds at all
        return problem.ranges
    starts, ends = form.to_inputs(pieces[:, :, None])[..., 0].T
    apart = starts[1:] > ends[:-1]  # pieces that touch are one stretch
    return np.column_stack([starts[np.append(True, apart)], ends[np.append(apart, True)]])


def failing_part(problem: Problem, responses: Floats) -> Floats:
    """`responses`, with those on the safe side moved to the threshold."""
    if problem.fails == "below":
        return np.minimum(responses, problem.threshold)
    return np.maximum(responses, problem.threshold)


def failing_bands(problem: Problem, outline: Shapes) -> list[Band]:
    """The admissible responses that fail, over each stretch that can."""
    bands = []
    for start, end in outline.failing:
        bends = outline.x[(start < outline.x) & (outline.x < end)]
        x = np.unique(np.append(np.linspace(start, end, _SAMPLES_IN_STRETCH), bends))
        lower, upper = envelopes(problem, x[:, None])
        bands.append(Band(x, failing_part(problem, lower), failing_part(problem, upper)))
    return bands


def roomiest(problem: Problem, responses: tuple[float, float]) -> tuple[float, float]:
    """The middle of the longest stretch with no observation, and of the admissible `responses` there."""
    ends = np.unique(np.append(problem.points.clip(*problem.ranges[0]), problem.ranges))
    lengths = np.diff(ends)
    longest = lengths.argmax()
    x = float(ends[longest] + lengths[longest] / 2)
    return x, float(np.clip(envelopes(problem, [x]), *responses).mean())


def _breakpoints(problem: Problem, points: Floats, values: Floats, blur: Floats) -> Floats:
    """Every x in the range at which the envelopes of these observations bend, in rising order."""
    low, high = problem.ranges[0]
    slope = float(problem.lipschitz[0])
    inside = points[:, 0].clip(low, high)
    bends = [inside, problem.ranges[0]]
    if slope:
        beyond = blur + slope * np.abs(points[:, 0] - inside)
        for tips in (beyond + values, beyond - values):
            tents = Tents.of(slope * (high - low), slope * (inside - low), tips)
            bends.append(low + tents.apexes()[0] / slope)
    return np.unique(np.concatenate(bends).clip(low, high))


def worst_case_function(problem: Problem, witness: Scenario) -> tuple[Floats, Floats, Floats]:
    """An admissible function through the witness: x, its values, and how much freedom is left at each x.

    It is a function of slope at most L that passes within T/2 of everything, plus a correction of at most
    T/2. Where no freedom is left, every such function agrees: an observation there is non-binding, on a line
    of zero width.
    """
    points = np.vstack([problem.points, witness.points])
    values = np.append(problem.values, witness.values)
    blur = problem.tolerance / 2 + np.append(problem.error, np.zeros_like(witness.values))
    x = _breakpoints(problem, points, values, blur)
    lower, upper = cone_envelopes(scaled(problem, x[:, None]), scaled(problem, points), values - blur, values + blur)
    middle = (lower + upper) / 2
    order = np.argsort(witness.points[:, 0])
    atoms = witness.points[order, 0]
    correction = np.interp(x, atoms, witness.values[order] - np.interp(atoms, x, middle))
    return x, middle + correction, upper - lower + problem.tolerance


def thin_non_binding(problem: Problem, witness: Scenario) -> list[tuple[Floats, Floats]]:
    """The non-binding lines of zero width, as segments (x, y): for the witness, and any that ties with it."""
    if len(witness.weights) < 2:
        return []
    peak_value = float(witness.values[canonical(problem).to_heights(witness.values).argmax()])
    tie = _SHARE_OF_REACH * abs(peak_value - problem.threshold)
    segments = []
    for scenario in (witness, *_rivals(problem, witness.weights, peak_value, tie)):
        x, y, freedom = worst_case_function(problem, scenario)
        forced = freedom <= tie
        segments += [(x[n : n + 2], y[n : n + 2]) for n in np.flatnonzero(forced[:-1] & forced[1:])]
    return segments


def _rivals(problem: Problem, weights: Floats, peak_value: float, tie: float) -> list[Scenario]:
    """Seesaws with the witness's reach that fail at the first or the last input that can."""
    form, outline = canonical(problem), shapes(problem)
    slope = float(problem.lipschitz[0])
    reach = abs(peak_value - problem.threshold)
    distance_to_climb = reach / slope if slope else np.inf
    first, last = outline.failing[0, 0], outline.failing[-1, 1]
    rivals = []
    for failure, nearest_peak in ((first, first + distance_to_climb), (last, last - distance_to_climb)):
        failing_value = np.clip(problem.threshold, *envelopes(problem, [failure]))
        if abs(failing_value - problem.threshold) > tie:
            continue
        peaks = np.append(outline.x, np.clip(nearest_peak, *problem.ranges[0]))
        _, ceiling = form.envelopes(form.from_inputs(peaks[:, None]))
        high_enough = ceiling * form.unit >= reach - tie
        far_enough = slope * np.abs(peaks - failure) >= reach - tie
        for peak in peaks[high_enough & far_enough][:_RIVAL_PEAKS]:
            rivals.append(Scenario(np.array([[failure], [peak]]), weights, np.array([failing_value, peak_value])))
    return rivals

"""The best scenario found so far, and local search to better it. Nothing here proves anything."""

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.seesaw.cones import Cones, Envelopes
from louq_core.bounds.seesaw.corners import best_heights, corner_atoms, corner_bits, corner_points, corner_weights
from louq_core.bounds.seesaw.programs import maximise
from louq_core.bounds.seesaw.shares import best_shares, meet_mean
from louq_core.knowledge.canonical import Canonical, scenario_from_heights
from louq_core.knowledge.metric import FAR, Metric
from louq_core.knowledge.scenario import Scenario, failure_probability

_POLISH_ROUNDS = 6
_LEAST_GAIN = 1e-12
_LISTED = 24
# The parts of the way to the trough that a retreat tries.
_RETREATS = np.append(0, np.geomspace(1e-4, 1, 24))
# The simplex method needs a positive weight for every corner.
_LEAST_WEIGHT = 1e-9
# However wide the gap, a scenario with no bound on its peak passes no more often than this.
_GREATEST_SHARE = 1e-4


class Incumbent:
    """Holds the scenario that fails most often, of those offered. `trough` (K,) is a point that can fail."""

    def __init__(self, envelopes: Envelopes, scenario: Scenario, trough: Floats) -> None:
        self._envelopes, self.scenario, self._trough = envelopes, scenario, trough
        self.attained = failure_probability(envelopes.form.problem, scenario)

    def offer(self, scenario: Scenario | None) -> None:
        if scenario and (attained := failure_probability(self._envelopes.form.problem, scenario)) > self.attained:
            self.scenario, self.attained = scenario, attained

    def polish(self, atoms: Floats, shares: Floats, wanted: Mask) -> None:
        """Offer the cube with `atoms` (K, 2) and failing corners `wanted`, after local search.

        The search takes turns: the best shares for the atoms, then better atoms for the shares.
        """
        form, reached = self._envelopes.form, 0.0
        self.offer(cube_scenario(form, atoms, shares, wanted))
        atoms = self._retreat(atoms, wanted)
        for _ in range(_POLISH_ROUNDS):
            heights, failing = best_heights(form, atoms[None], wanted[None])
            if not failing.any():
                return
            shares, probability = best_shares(shares, heights[0], failing[0], form.margin)
            if 0 < probability <= reached + _LEAST_GAIN:
                return
            wanted, reached = failing[0], probability
            self.offer(cube_scenario(form, atoms, shares, wanted))
            atoms = _better_atoms(self._envelopes, atoms, corner_weights(shares), wanted)

    def _retreat(self, atoms: Floats, wanted: Mask) -> Floats:
        """Move the wanted corners' atoms towards the trough until all those corners can fail."""
        used = corner_atoms(len(atoms))[wanted].any(axis=0)
        trials = atoms + _RETREATS[:, None, None] * used * (self._trough[:, None] - atoms)
        can_fail = self._envelopes.form.can_fail(corner_points(trials)[:, wanted])
        return np.asarray(trials[can_fail.all(axis=1).argmax()])


def unbounded_scenario(form: Canonical, peak: Floats, trough: Floats, gap: float) -> Scenario | None:
    """A cube that fails all but `gap` of the time, from a failing `trough` (K,) and a `peak` of any height."""
    for axis in range(len(peak)):  # each input that differs calls for a higher peak
        nearer = np.where(np.arange(len(peak)) == axis, trough, peak)
        if form.envelopes(nearer)[1] == np.inf and form.edge_rises(trough, nearer).sum() == np.inf:
            peak = nearer
    differs = peak != trough
    share = min(gap, _GREATEST_SHARE) / (2 * differs.sum())
    lid = FAR + (form.margin + FAR) / share ** differs.sum()  # no finite height is under −FAR
    only_the_trough = np.arange(1 << len(peak)) == 0
    return cube_scenario(form, np.column_stack([trough, peak]), share * differs, only_the_trough, lid)


def cube_scenario(form: Canonical, atoms: Floats, shares: Floats, wanted: Mask, lid: float = FAR) -> Scenario | None:
    """The scenario on one cube with `atoms` (K, 2), near `shares` (K,), if it can meet the mean."""
    heights, failing = best_heights(form, atoms[None], wanted[None], lid=lid)
    if not failing.any():
        return None
    moved, probability = meet_mean(shares[None], heights, failing, form.margin)
    if probability[0] <= 0:
        return None
    return meeting_mean(form, corner_points(atoms), corner_weights(moved[0]), heights[0])


def meeting_mean(form: Canonical, points: Floats, weights: Floats, heights: Floats) -> Scenario | None:
    """The scenario with these greatest heights, lowered if their mean passes its upper limit."""
    if (excess := float(weights @ heights) - form.margin_at_most) > 0:
        # A blend of two admissible responses is admissible, and what failed still fails.
        lowered = np.full(len(heights), min(heights.min(), form.margin))
        if form.metric.can_be_negative:  # a constant is not admissible then, but a shift is
            lowered = heights - (heights.max() - lowered)
        room = (heights - np.maximum(form.envelopes(points)[0], lowered)).clip(min=0)
        if weights @ room >= excess:
            heights = heights - room * excess / (weights @ room)
        elif excess > form.slack:
            return None
    return scenario_from_heights(form, points, weights, heights)


def _better_atoms(envelopes: Envelopes, atoms: Floats, weights: Floats, failing: Mask) -> Floats:
    """Raise the mean by a linear program in which each term is replaced by a tangent, which lies below it.

    That holds only for linear inputs, so the others' atoms stay where they are.
    """
    form, corners, metric = envelopes.form, corner_points(atoms), envelopes.form.metric
    # Where a coordinate sits on a kink, try the side that has more room.
    lean = np.where(corners < form.widths / 2, 1.0, -1.0)

    def side_slopes(rises: Metric, steps: Floats) -> Floats:
        return np.where(rises.linear, np.where(steps >= 0, rises.up, -rises.down), 0.0)

    def tangents(cones: Cones, listed: Ints) -> Floats:
        at = corners[:, None]
        offset = at - cones.sites[listed]
        side = side_slopes(cones.metric, np.where(offset == 0, lean[:, None], offset)) * ~cones.flat[listed]
        slopes = (side[..., None] * corner_atoms(len(atoms))[:, None]).reshape(*listed.shape, -1)
        return np.dstack([slopes, cones.tips[listed] + (cones.terms(at, listed) - side * at).sum(axis=2)])

    # Each corner's link from each failing one, along the inputs that they differ on.
    bits, step = corner_bits(len(atoms)), atoms[:, 1] - atoms[:, 0]
    way = bits[:, None] - bits[failing]
    side = way * side_slopes(metric, way * np.where(step == 0, 1.0, step))
    slopes = (side[..., None] * np.array([-1, 1])).reshape(*way.shape[:2], -1)
    constants = (metric.terms(way * step) - side * step).sum(axis=2)
    links = np.dstack([slopes, constants + np.where(way.any(axis=2), form.tolerance, 0.0)])
    above, below = (tangents(cones, cones.shortlist(corners, _LISTED)) for cones in (envelopes.above, envelopes.below))
    capped = np.hstack([above, links])
    rows = np.vstack([part.reshape(-1, atoms.size + 1) for part in (capped, below[failing])])
    # Each corner's cones and links are one group. The failing corners' depths are the constraints.
    groups = np.minimum(np.arange(len(rows)) // capped.shape[1], len(bits))
    is_free = np.repeat(metric.linear, 2)
    low, high = (np.where(is_free, end, atoms.ravel())[None] for end in (0.0, np.repeat(form.widths, 2)))
    solution = maximise(rows.T[None], groups, weights[None] + _LEAST_WEIGHT, low, high)
    return solution.point.reshape(atoms.shape)

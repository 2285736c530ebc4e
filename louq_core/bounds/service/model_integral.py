"""The probability of a region under independent known inputs, where a model shapes the envelope.

It works in passes as `integral` does, but a model is no sum of one term for each input. So each of the C integrals has
a box of the free inputs, and its cells are boxes over all the inputs, in the user's units.
"""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.service.integral import Masses, Tally
from louq_core.bounds.service.known import Known
from louq_core.bounds.service.model_cells import Signs, clip_in, moved_by, signs_over, steepness_over
from louq_core.bounds.service.planes import by_planes, planes_in
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.intervals import Interval
from louq_core.knowledge.marginals import Continuous, Discrete
from louq_core.knowledge.peaks import cut_points, widest_swings
from louq_core.tolerances import CDF_ERROR, EVALUATION_ERROR

# So many cells are worked on at once, and make one step; fewer, if they have more than so many entries of cones.
_CELLS, _ENTRIES = 4096, 100_000
# The first pass ends with about so many cells for each integral, and in all.
_FIRST_CELLS_EACH, _FIRST_CELLS = 1024, 50_000
# Each pass costs at most about this many times the one before, and aims this far inside the tolerance.
_GROWTH, _AIM = 8.0, 0.8
_LIGHTEST = 1e-16
# A pass over so many cells that leaves more than this share of the gap is the last.
_STALLED_CELLS, _STALLED = 200_000, 0.98
# A plane costs about as much as so many cells, so it may leave as much undecided as they would.
_PLANE_WORTH = 3
# A cell is cut no further once its known inputs swing less than this share of what the free ones do.
_OF_FREE_SWING = 1 / 4


class _Cells(NamedTuple):
    """Boxes (n, K), each of the integral that is its owner. Only the cones of this `envelope` can matter in them."""

    envelope: Envelope
    owners: Ints
    low: Floats
    high: Floats

    def only(self, chosen: Mask | slice) -> "_Cells":
        return _Cells(self.envelope, self.owners[chosen], self.low[chosen], self.high[chosen])


def model_masses(
    envelope: Envelope, known: Sequence[Known], boxes: Interval, tolerance: float, enough: float = -np.inf
) -> Iterator[Masses]:
    """Limits after each short step, until each pair is `tolerance` apart, as low as `enough`, or as close as can be.

    The free inputs lie in `boxes` (C, K), whose other columns are ignored. The upper limit counts a setting of the
    known inputs if it is in the region anywhere in that box, and the lower one only if it is everywhere.
    """
    envelope = replace(envelope, model=clip_in(envelope).for_sign())
    roots = _Cells(envelope, np.arange(len(boxes.low)), boxes.low.copy(), boxes.high.copy())
    for part in known:
        roots.low[:, part.axis], roots.high[:, part.axis] = _support(part)
    moves = moved_by(envelope)
    varying = [part for part in known if part.low < part.high and moves[part.axis]]
    count, inputs = len(roots.owners), max(1, len(varying))
    found = Masses(np.zeros(count), np.ones(count))
    lightest = min(1 / 4, max(1 / _FIRST_CELLS_EACH, count / _FIRST_CELLS))
    if inputs == 1:  # halving it costs only one more cell for each border
        lightest = max(min(lightest, tolerance / 8), _LIGHTEST)
    while True:
        one_pass = _Pass(varying, count, lightest)
        lower, upper = yield from one_pass.run(roots, found)
        before, found, own = found, Masses(found.lower.copy(), found.upper.copy()), roots.owners
        found.lower[own] = np.maximum(found.lower[own], lower[own])
        found.upper[own] = np.minimum(found.upper[own], upper[own])
        yield found
        gaps = np.minimum(found.upper - found.lower, one_pass.left_for_lightness)[own]
        is_unfinished = (gaps > tolerance) & (found.upper[own] > enough)
        gained_little = (found.upper - found.lower)[own].sum() > _STALLED * (before.upper - before.lower)[own].sum()
        is_stalled = gained_little and one_pass.cells > _STALLED_CELLS and (before.upper - before.lower).min() < 1
        if not is_unfinished.any() or lightest <= _LIGHTEST or is_stalled:
            return
        roots = roots.only(is_unfinished)
        lightest = _next_weight(lightest, tolerance / gaps[is_unfinished].max(), inputs)


def _next_weight(lightest: float, ratio: float, inputs: int) -> float:
    """The gap is the number of undecided cells times their weight, and that number grows as weight^(1/inputs − 1)."""
    if inputs == 1:
        return lightest * min(_AIM * ratio, 1 / 2) / 2
    return float(lightest * np.clip((_AIM * ratio) ** ((inputs + 1) / 2), 1 / _GROWTH**1.5, 1 / 2))


def _support(part: Known) -> tuple[float, float]:
    if isinstance(part.marginal, Discrete):
        return part.marginal.values[0], part.marginal.values[-1]
    low, high = part.marginal.law.ppf(np.array([0.0, 1.0])).clip(part.marginal.low, part.marginal.high)
    return low, high


def _mass_error(part: Known) -> float:
    """How far the computed probability of one interval can be off."""
    if isinstance(part.marginal, Continuous):
        return 2 * CDF_ERROR / part.marginal.kept
    return CDF_ERROR * len(part.marginal.values)


def _weights(known: Sequence[Known], cells: _Cells) -> tuple[Floats, Floats]:
    """Each cell's probability (n,) over the `known` inputs, and how far that can be off."""
    weights, most = np.ones(len(cells.owners)), np.ones(len(cells.owners))
    for part in known:
        mass = part.marginal.mass(cells.low[:, part.axis], cells.high[:, part.axis])
        weights *= mass
        most *= mass + _mass_error(part)
    return weights, most - weights


class _Pass:
    """Every part of the box is proved outside, proved inside, or left undecided and counted in the upper limit.

    Attributes:
        cells: How many it has looked at.
        left_for_lightness: For each integral, the undecided probability that a finer pass could settle.
    """

    def __init__(self, varying: Sequence[Known], count: int, lightest: float) -> None:
        self._varying, self._lightest = varying, lightest
        self._continuous = [part for part in varying if part.atoms is None]
        self._tally = Tally(count)
        self.cells, self.left_for_lightness = 0, np.zeros(count)

    def run(self, roots: _Cells, meanwhile: Masses) -> Generator[Masses, None, Masses]:
        stack, paused_at = [roots], 0
        while stack:
            cells = stack.pop()
            count = len(cells.owners)
            if count > max(1, min(_CELLS, _ENTRIES // max(1, len(cells.envelope.tips)))):
                stack += [cells.only(slice(count // 2)), cells.only(slice(count // 2, None))]
                continue
            if (halves := self._settle(cells)) is not None:
                stack.append(halves)
            self.cells += count
            if self.cells >= paused_at + _CELLS // 2 or clip_in(cells.envelope).carry is not None:
                paused_at = self.cells
                yield meanwhile
        return self._tally.limits(0.0)

    def _count(self, cells: _Cells, surely: Floats, maybe: Floats, error: Floats) -> None:
        inside = np.maximum(surely - error, 0.0)
        self._tally.add(cells.owners, inside, maybe + error - inside, np.ones(len(inside), dtype=bool))

    def _settle(self, cells: _Cells) -> _Cells | None:
        """Count the cells that are decided or light, and give back the halves of the others."""
        signs = signs_over(cells.envelope, cells.low, cells.high)
        cells, signs = cells.only(~signs.is_outside), signs.only(~signs.is_outside)
        weights, error = _weights(self._varying, cells)
        is_light = ~signs.is_inside & (weights <= self._lightest)
        is_done = signs.is_inside | is_light | (not self._varying)
        self._count(cells.only(is_done), (weights * signs.is_inside)[is_done], weights[is_done], error[is_done])
        np.add.at(self.left_for_lightness, cells.owners[is_light], weights[is_light])
        if is_done.all():
            return None

        cells, signs, weights, error = cells.only(~is_done), signs.only(~is_done), weights[~is_done], error[~is_done]
        steepness = steepness_over(cells.envelope, cells.low, cells.high, signs)
        cuts = self._cuts(cells, steepness.swings)
        is_done = self._finish_planes(cells, signs, steepness.slopes, cuts < 0)
        is_stuck = ~is_done & (cuts < 0)
        self._count(cells.only(is_stuck), np.zeros(is_stuck.sum()), weights[is_stuck], error[is_stuck])
        is_cut = ~is_done & ~is_stuck
        if not is_cut.any():
            return None
        envelope = cells.envelope.only(np.asarray(signs.cones_matter[is_cut].any(axis=0)))
        return self._halves(cells.only(is_cut)._replace(envelope=envelope), cuts[is_cut])

    def _finish_planes(self, cells: _Cells, signs: Signs, slopes: Interval, is_last: Mask) -> Mask:
        """Count the cells of which a plane leaves little undecided, or which cannot be cut, and say which they are."""
        if not self._continuous:
            return np.zeros(len(is_last), dtype=bool)
        axes = [part.axis for part in self._continuous]
        planes = planes_in(cells.envelope, axes, Interval(cells.low, cells.high), signs, slopes)
        weights, error = _weights(self._varying, cells)
        share = planes.share_left()
        is_done = (share < 1) & (is_last | (weights * share <= _PLANE_WORTH * self._lightest))
        reach = planes.swings.sum(axis=1) / 2
        counted = is_done & (planes.offsets.high >= -reach)
        if counted.any():
            of_atoms = _weights([part for part in self._varying if part.atoms is not None], cells.only(counted))[0]
            surely, maybe = (of_atoms * mass for mass in by_planes(self._continuous, planes.only(counted)))
            # Neighbouring bins share a value of the distribution function, so its errors cancel but at the ends.
            rounding = 4 * error[counted] + EVALUATION_ERROR * weights[counted]
            self._count(cells.only(counted), surely, maybe, rounding)
            np.add.at(self.left_for_lightness, cells.owners[counted], np.where(is_last[counted], 0.0, maybe - surely))
        return is_done

    def _cuts(self, cells: _Cells, swings: Floats) -> Ints:
        """The known input along which each cell swings most; −1 where cutting would gain little."""
        widths = np.zeros(cells.low.shape[1])
        for part in self._varying:
            widths[part.axis] = np.ptp(_support(part))
        own, free = swings[:, widths > 0].sum(axis=1), swings[:, widths == 0].sum(axis=1)
        cuts = widest_swings(np.where(widths > 0, swings, 0.0), cells.low, cells.high, widths)
        ranges = np.ptp(clip_in(cells.envelope).ranges, axis=1)
        shares = (cells.high - cells.low) / np.where(ranges > 0, ranges, 1.0)
        widest_free = shares.max(axis=1, where=(widths == 0) & (swings > 0), initial=0)
        is_narrow = shares[:, widths > 0].max(axis=1) < _OF_FREE_SWING * widest_free
        return np.where(np.where(np.isfinite(own + free), own < _OF_FREE_SWING * free, is_narrow), -1, cuts)

    def _halves(self, cells: _Cells, cuts: Ints) -> _Cells:
        """Each cell's two halves stand side by side, so that a stretch of cells shares few cones."""
        low, high = cells.low.repeat(2, axis=0), cells.high.repeat(2, axis=0)
        for part in self._varying:
            chosen = np.flatnonzero(cuts == part.axis)
            start, end = cells.low[chosen, part.axis], cells.high[chosen, part.axis]
            left_end = right_start = cut_points(start, end)
            if isinstance(part.marginal, Discrete):
                values = part.marginal.values
                first_right = values.searchsorted(left_end, "right")
                left_end, right_start = values[first_right - 1], values[first_right]
            high[2 * chosen, part.axis], low[2 * chosen + 1, part.axis] = left_end, right_start
        return _Cells(cells.envelope, cells.owners.repeat(2), low, high)

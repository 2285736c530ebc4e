"""Finishing a cell in which an envelope with a model is close to a plane.

By the mean value theorem it is there its value at the middle, plus one straight term for each continuous input, give
or take what the slopes may differ from their middles. That shrinks with the square of the cell's width. The terms are
independent, so their sum's distribution is a convolution, as in `sums`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.bounds.frontier import require_numbers
from louq_core.bounds.service.known import Known
from louq_core.bounds.service.model_cells import Signs, clip_in
from louq_core.bounds.service.sums import convolved
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.intervals import Interval
from louq_core.tolerances import EVALUATION_ERROR, UNDERFLOW

BINS = 32


class Planes(NamedTuple):
    """In n cells, a function is offset + Σ slopes × (x − middle) over A inputs, for some offset within `offsets`.

    `low`, `high` and `slopes` have shape (n, A). A cell with no plane has slopes of 0 and infinite offsets.
    """

    low: Floats
    high: Floats
    slopes: Floats
    offsets: Interval

    def only(self, chosen: Mask) -> "Planes":
        offsets = Interval(self.offsets.low[chosen], self.offsets.high[chosen])
        return Planes(self.low[chosen], self.high[chosen], self.slopes[chosen], offsets)

    @property
    def swings(self) -> Floats:
        return np.abs(self.slopes) * (self.high - self.low)

    def share_left(self) -> Floats:
        """About what share of each cell `by_planes` would leave undecided."""
        swings, thickness = self.swings, self.offsets.high - self.offsets.low
        reach = swings.sum(axis=1) / 2
        is_missed = (self.offsets.low >= reach) | (self.offsets.high < -reach)
        with np.errstate(all="ignore"):
            left = (thickness + (swings.shape[1] - 1) * _bin_height(swings)) / swings.max(axis=1)
        return np.where(is_missed, 0.0, np.fmin(left, 1.0))


def _bin_height(swings: Floats) -> Floats:
    """The input that swings most needs no bins."""
    return np.asarray(np.sort(swings, axis=1)[:, -2] / BINS) if swings.shape[1] > 1 else np.zeros(len(swings))


def planes_in(envelope: Envelope, axes: list[int], cells: Interval, signs: Signs, slopes: Interval) -> Planes:
    """For the least of the pieces that matter in `cells` (n, K), along the continuous inputs `axes`."""
    low, high, least, greatest = (table[:, axes] for table in (*cells, *slopes))
    has_plane = np.asarray((np.isfinite(least) & np.isfinite(greatest)).all(axis=1))
    least, greatest = (np.where(has_plane[:, None], end, 0.0) for end in (least, greatest))
    middles = Interval(cells.low[has_plane], cells.high[has_plane])
    middles.low[:, axes] = middles.high[:, axes] = (low + (high - low) / 2)[has_plane]

    offsets = Interval(np.full(len(low), -np.inf), np.full(len(low), np.inf))
    offsets.low[has_plane], offsets.high[has_plane] = _least_piece(envelope, middles, signs.only(has_plane))
    bend = ((greatest - least) / 2 * (high - low) / 2).sum(axis=1)
    sizes = (np.maximum(-least, greatest) * (np.abs(low) + np.abs(high))).sum(axis=1)
    room = bend + EVALUATION_ERROR * sizes + UNDERFLOW
    return Planes(low, high, (least + greatest) / 2, Interval(offsets.low - room, offsets.high + room))


def _least_piece(envelope: Envelope, boxes: Interval, signs: Signs) -> Interval:
    """Limits on the least of the pieces that matter, over parts of the cells. The clip is not carried there."""
    clip = clip_in(envelope)
    model = clip.model_over(*boxes)
    cones = clip.added_to(envelope.cones_over(*boxes), Interval(model.low[:, None], model.high[:, None]))
    ends = (
        np.minimum(
            of_cones.min(axis=1, where=signs.cones_matter, initial=np.inf), np.where(signs.clip_matters, end, np.inf)
        )
        for of_cones, end in zip(cones, clip.direct(model), strict=True)
    )
    return Interval(*ends)


def by_planes(known: Sequence[Known], planes: Planes) -> tuple[Floats, Floats]:
    """Over the continuous inputs `known`, the probability (n,) that the function is 0 or more: surely, and maybe."""
    surely, maybe = np.zeros(len(planes.low)), np.zeros(len(planes.low))
    steepest = planes.swings.argmax(axis=1)
    for exact in np.unique(steepest).tolist():
        chosen = steepest == exact
        surely[chosen], maybe[chosen] = _by_planes(known, planes.only(chosen), exact)
    require_numbers(surely, maybe)
    return surely, maybe


def _by_planes(known: Sequence[Known], planes: Planes, exact: int) -> tuple[Floats, Floats]:
    swings = planes.swings
    height, weights = _bin_height(swings), np.ones((1, len(swings)))
    others = [column for column in range(len(known)) if column != exact]
    for column in others:
        edges = -swings[:, column] / 2 + height * np.arange(1, BINS)[:, None]
        whole = known[column].marginal.mass(planes.low[:, column], planes.high[:, column])
        above = _mass_above(known[column], planes, column, edges)
        weights = convolved(weights, -np.diff(above, axis=0, prepend=whole[None], append=0))

    # Where the bins' numbers sum to j, the other terms sum to between level j and one bin more for each of them.
    levels = -swings[:, others].sum(axis=1) / 2 + height * np.arange(len(weights))[:, None]
    surely = _mass_above(known[exact], planes, exact, -planes.offsets.low - levels)
    maybe = _mass_above(known[exact], planes, exact, -planes.offsets.high - levels - len(others) * height)
    return (weights * surely).sum(axis=0), (weights * maybe).sum(axis=0)


def _mass_above(part: Known, planes: Planes, column: int, levels: Floats) -> Floats:
    """The probability (J, n) that the input lies in its cell, with a term of `levels` (J, n) or more."""
    low, high, slopes = planes.low[:, column], planes.high[:, column], planes.slopes[:, column]
    with np.errstate(all="ignore"):
        steps = np.where(slopes == 0, np.where(levels <= 0, -np.inf, np.inf), levels / slopes)
    borders = np.clip(low + (high - low) / 2 + steps, low, high)
    under = part.marginal.mass(low, borders)
    return np.where(slopes < 0, under, part.marginal.mass(low, high) - under)

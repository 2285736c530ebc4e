"""An input's facts in service as linear limits on its distribution, and the fold that they allow."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints, distinct_rows
from louq_core.bounds.frontier import require_numbers
from louq_core.bounds.service.weighing import weigh
from louq_core.knowledge.marginals import Discrete
from louq_core.knowledge.rises import row_blocks
from louq_core.knowledge.scenario import fits_facts
from louq_core.knowledge.service import Facts
from louq_core.tolerances import EVALUATION_ERROR, FACT_SLACK, UNIT_ROUNDOFF


class Rows(NamedTuple):
    """P systems of limits: the mean of each row of `rows` (P, R, M) is at most its entry in `limits` (P, R)."""

    rows: Floats
    limits: Floats


class Fold(NamedTuple):
    """Bounds (U,) on the mean of U functions, and for each the distribution that comes nearest.

    That has `weights` (U, J) on the `ends` (U, J) of cells, where end 2j is the low end of cell j and 2j + 1 its high
    end. Its mean lies in the interval numbered `piece` (U,).
    """

    bounds: Floats
    ends: Ints
    weights: Floats
    piece: Ints


@dataclass(frozen=True)
class Moments:
    """The `facts` of an input on the range [`low`, `high`]."""

    facts: Facts
    low: float
    high: float

    @property
    def means(self) -> tuple[float, float]:
        """The least and the greatest mean."""
        least, greatest = self.facts.mean or (self.low, self.high)
        return max(least, self.low), min(greatest, self.high)

    @property
    def support(self) -> tuple[float, float]:
        """Where the weight can lie. With no spread, or a mean at an end of the range, it lies at the mean."""
        least, greatest = self.means
        if self.facts.sd_at_most == 0 or least == self.high or greatest == self.low:
            return least, greatest
        return self.low, self.high

    @property
    def unit(self) -> float:
        """Rows measure the input in this, so that their multipliers are of size 1."""
        return self.facts.sd_at_most or (self.high - self.low)

    def relaxed(self, low: Floats, high: Floats, pieces: Floats) -> Rows:
        """Limits on weights at the ends of cells, which every distribution with its mean in a piece (P, 2) obeys.

        Weight inside a cell is moved to its ends, keeping its mean. That raises its mean square by (width/2)² at most,
        so the squares are lowered by as much. A mean in [a, b] is within (b − a)/2 of the centre c, so
        E(x − c)² ≤ sd² + ((b − a)/2)².
        """
        ends = np.column_stack([low, high]).ravel()
        centres = pieces.mean(axis=1, keepdims=True)
        typing = 4 * UNIT_ROUNDOFF * max(abs(self.low), abs(self.high))
        radii = (np.ptp(pieces, axis=1) / 2 + typing) / self.unit
        offsets = (ends - centres) / self.unit
        rows, limits = [offsets, -offsets], [radii, radii]
        if self.facts.sd_at_most:
            half_widths = np.repeat(high - low, 2) / 2 / self.unit
            rows.append(offsets**2 - half_widths**2)
            limits.append(1 + radii**2)
        return self._with_shares(rows, limits, np.repeat(low, 2), np.repeat(high, 2))

    def sufficient(self, points: Floats, centres: Floats) -> Rows:
        """Limits on weights at `points` that imply the facts, one system for each of `centres` (P,).

        A variance is at most the mean square about any centre.
        """
        least, greatest = self.means
        offsets = (points - centres[:, None]) / self.unit
        rows, limits = [offsets, -offsets], [(greatest - centres) / self.unit, (centres - least) / self.unit]
        if self.facts.sd_at_most is not None:
            rows.append(offsets**2)
            limits.append(np.full(len(centres), (self.facts.sd_at_most / self.unit) ** 2))
        return self._with_shares(rows, limits, points, points)

    def _with_shares(self, rows: list[Floats], limits: list[Floats], low: Floats, high: Floats) -> Rows:
        """A share is at least the weight of the cells that lie within its band, and at most that of those it meets."""
        ones = np.ones(len(limits[0]))
        for share in self.facts.shares:
            start, end = share.between
            if share.at_most < 1:
                rows.append(np.outer(ones, (start <= low) & (high <= end)))
                limits.append(ones * share.at_most)
            if share.at_least > 0:
                rows.append(-np.outer(ones, (start <= high) & (low <= end)))
                limits.append(-ones * share.at_least)
        return Rows(np.stack(rows, axis=1), np.stack(limits, axis=1))

    def best(self, points: Floats, centres: Floats, values: Floats, also: Rows | None = None) -> Discrete | None:
        """Weights on rising `points` that fit the facts, with the greatest mean of `values` found; None if none fit.

        They obey the one system `also` too if they can, and otherwise come as near as they can.
        """
        rows, limits = self.sufficient(points, centres)
        if also is not None:
            rows = np.concatenate([rows, also.rows.repeat(len(rows), axis=0)], axis=1)
            limits = np.concatenate([limits, also.limits.repeat(len(rows), axis=0)], axis=1)
        found = weigh(rows, limits, values[None])
        columns, weights, broken_by = found.columns[:, 0], found.weights[:, 0], found.broken_by[:, 0]
        means = (values[columns] * weights).sum(axis=1)
        for system in np.lexsort((-means, np.where(broken_by > FACT_SLACK, broken_by, 0))):
            everywhere = np.bincount(columns[system], weights[system], len(points)) / weights[system].sum()
            marginal = Discrete(points[everywhere > 0], everywhere[everywhere > 0])
            if fits_facts(self.facts, np.array([self.low, self.high]), marginal.values, marginal.weights):
                return marginal
        return None


def fold(system: Rows, values: Floats) -> Fold:
    """Bound the mean of each of `values` (U, n), given on cells, over all weights that obey one of the systems."""
    distinct, position = distinct_rows(values)  # most rows of a table of zeros and ones repeat
    blocks = row_blocks(len(distinct), system.rows.shape[0] * system.rows.shape[2])
    parts = [_fold_block(system, distinct[rows].repeat(2, axis=1)) for rows in blocks]
    return Fold(*(np.concatenate(field)[position] for field in zip(*parts, strict=True)))


def _fold_block(system: Rows, at_ends: Floats) -> Fold:
    found = weigh(system.rows, system.limits, at_ends)
    multipliers = found.multipliers.copy()
    # The first two rows are opposite, so what they have in common would only add to the padding.
    multipliers[..., :2] -= multipliers[..., :2].min(axis=2, keepdims=True)
    bounds = priced_bounds(system, at_ends, multipliers)
    piece, each = bounds.argmax(axis=0), np.arange(len(at_ends))
    # No mean exceeds the greatest value.
    best = np.minimum(bounds[piece, each], at_ends.max(axis=1))
    return Fold(best, found.columns[piece, each], found.weights[piece, each], piece)


def priced_bounds(system: Rows, values: Floats, multipliers: Floats) -> Floats:
    """Bounds (P, U) from any `multipliers` (P, U, R) of 0 or more: E f ≤ y·limits + max(f − y·rows), rounded up."""
    rows = system.rows - EVALUATION_ERROR * (np.abs(system.rows) + 1)
    limits = system.limits + EVALUATION_ERROR * np.abs(system.limits)
    surplus = values + EVALUATION_ERROR * np.abs(values) - multipliers @ rows
    bounds: Floats = (multipliers @ limits[..., None])[..., 0] + surplus.max(axis=2)
    require_numbers(bounds)
    return bounds

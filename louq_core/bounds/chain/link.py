"""One input that is another problem's response: its cells, and what is known of its band at their edges."""

import copy
import math
from dataclasses import replace
from typing import Self

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.chain.asking import Asker, Solvers, mean_adds_to_band
from louq_core.bounds.chain.pauses import Pausing
from louq_core.bounds.chain.placing import Placing, ReachedBand
from louq_core.bounds.chain.slabs import ProvedBand, Steps
from louq_core.bounds.response.band import SIDES, Band, Side
from louq_core.bounds.response.limits import Limits
from louq_core.bounds.service.couplings import Unknown
from louq_core.bounds.service.free import even_edges
from louq_core.bounds.service.grid import Strips
from louq_core.bounds.service.moments import Rows
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import response_slack
from louq_core.knowledge.upstream import Upstream
from louq_core.tolerances import RANGE_TIE, ROUNDING, UNIT_ROUNDOFF

# How often the input leaves its range is first found to within this.
_OUTSIDE_TOLERANCE = 1e-3
_FINEST_MEAN = 0.005
_NOT_YET_KNOWN = Limits((-math.inf, math.inf), (math.inf, -math.inf), converged=False)
# So many questions count as one step of a budget, whether or not their answers were kept.
_QUESTIONS_IN_STEP = 8


class LinkAxis:
    """Its n + 1 `edges` cut the range into n cells. One more cell lies outside the range at each end.

    Attributes:
        stays_inside: The sides on which the input is proved not to leave its range, but by a tie.
    """

    def __init__(self, problem: Problem, axis: int, upstream: Upstream, solvers: Solvers, cells: int) -> None:
        self.axis, self.is_muted, self._rises = axis, upstream.is_muted, problem.rises
        self.depth = upstream.depth
        self._asker = Asker(upstream, solvers, axis, problem.names[axis])
        self._band = Band()
        low, high = problem.ranges[axis].tolist()
        self.edges = even_edges(problem.rises, axis, low, high, cells) if low < high else np.array([low, high])
        self._beyond = {
            "below": np.nextafter(low - _tie(low, high - low, upstream), -np.inf),
            "above": np.nextafter(high + _tie(high, high - low, upstream), np.inf),
        }
        self.stays_inside: set[Side] = set()
        has_mean = not self.is_muted and mean_adds_to_band(upstream.problem)
        self._mean, self._mean_gap = _NOT_YET_KNOWN if has_mean else None, math.inf
        self._questions = 0
        # The narrowest gap that each tail was asked for at each threshold.
        self._asked: dict[tuple[Side, float], float] = {}

    def start(self) -> Pausing[None]:
        """Check the upstream problem, and find whether it can leave the range."""
        yield from self._asker.check()
        for side in SIDES:
            beyond = float(self._beyond[side])
            attained, proved = yield from self._asker.escape(side, beyond)
            self._record(side, beyond, attained, proved)
            if proved == 0:
                self.stays_inside.add(side)
            else:
                yield from self.measure(side, np.where(self._is_end(side), 1.0, 0.0), _OUTSIDE_TOLERANCE)

    def measure_mean(self, tolerance: float) -> Pausing[bool]:
        """Narrow the limits on the mean, if they add to the band. Returns whether anything was asked."""
        gap = _rounded(max(tolerance, _FINEST_MEAN))
        if self._mean is None or gap >= self._mean_gap:
            return False
        found, (least, greatest) = (yield from self._asker.mean(gap)), self._mean.between
        between = max(least, found.between[0]), min(greatest, found.between[1])
        self._mean, self._mean_gap = replace(found, between=between), gap
        return True

    def copy(self) -> Self:
        other = copy.copy(self)
        other._asked = dict(self._asked)
        return other

    def _record(self, side: Side, threshold: float, attained: float, proved: float) -> None:
        self._band = self._band.with_bracket(side, threshold, attained, proved)

    @property
    def has_mean(self) -> bool:
        return self._mean is not None

    @property
    def knows_mean(self) -> bool:
        return self._mean_gap < math.inf

    @property
    def can_escape(self) -> bool:
        return len(self.stays_inside) < len(SIDES)

    @property
    def outside(self) -> float:
        """How often at most it leaves its range."""
        return min(1.0, sum(float(self.tail(side)[1][self._is_end(side)][0]) for side in SIDES))

    def _is_end(self, side: Side) -> Mask:
        return np.asarray(np.arange(len(self.edges)) == (0 if side == "below" else len(self.edges) - 1))

    @property
    def surely_can_escape(self) -> bool:
        return any(self._band.tail(side).attained_at(self._beyond[side]) > 0 for side in SIDES)

    def tail(self, side: Side) -> tuple[Floats, Floats]:
        """What is attained and proved at each edge, of the probability at it or past it on that `side`.

        At the end of the range, a witness must be past it by more than a tie.
        """
        tail, (outer, inner) = self._band.tail(side), (0, -1) if side == "below" else (-1, 0)
        attained, proved = tail.attained_at(self.edges), tail.at_most(self.edges)
        at_end = 0.0 if side in self.stays_inside else proved[outer]
        if self.is_muted:
            attained[:], proved[:] = 1, 1
        attained[outer], proved[outer] = tail.attained_at(self._beyond[side]), at_end
        if self.stays_inside - {side}:
            attained[inner], proved[inner] = 1, 1
        return attained, proved

    def bands(self) -> tuple[ProvedBand, ReachedBand]:
        (reached_below, below), (reached_above, above) = map(self.tail, SIDES)
        proved_steps = Steps(_rest(above, -UNIT_ROUNDOFF), below)
        mean = self._mean.between if self._mean else (-math.inf, math.inf)
        proved = ProvedBand(self.edges, proved_steps, mean)
        reached_steps = Steps(_rest(reached_above, UNIT_ROUNDOFF), reached_below)
        return proved, ReachedBand(proved, reached_steps, self._mean.attained if self._mean else None)

    def measure(self, side: Side, worth: Floats, tolerance: float) -> Pausing[bool]:
        """Narrow one tail, at the edges where its bracket costs most. Returns whether anything was asked.

        `worth` (n + 1,) is the probability that a run gains by crossing each edge toward that `side`.
        """
        gap, asked = _rounded(tolerance), False
        negligible = tolerance / (4 * max(1, int(np.count_nonzero(worth))))
        attained, proved = self.tail(side)
        for edge in np.argsort(-worth, kind="stable")[: np.count_nonzero(worth)].tolist():
            width = proved[edge] - attained[edge]
            if width <= gap or width * worth[edge] <= negligible:
                continue
            thresholds = [self.edges[edge], self._beyond[side]] if self._is_end(side)[edge] else [self.edges[edge]]
            for threshold in map(float, thresholds):
                if gap < self._asked.get((side, threshold), math.inf):
                    self._asked[side, threshold], asked = gap, True
                    self._record(side, threshold, *(yield from self._asker.bracket(side, threshold, gap)))
                    self._questions += 1
                    if self._questions % _QUESTIONS_IN_STEP == 0:
                        yield False
            attained, proved = self.tail(side)
        return asked

    # What the grid asks of each of its axes.

    @property
    def size(self) -> int:
        return len(self.edges) + 1

    @property
    def strips(self) -> Strips:
        """The cells inside the range. Where a tie counts as inside, the outer cell reaches as far as the tie."""
        low, high = self.edges[:-1].copy(), self.edges[1:].copy()
        if "below" in self.stays_inside:
            low[0] = self._beyond["below"]
        if "above" in self.stays_inside:
            high[-1] = self._beyond["above"]
        return Strips.between(self._rises, self.axis, low, high)

    def fold(self, values: Floats) -> Floats:
        return self.bands()[0].fold(values)

    def place(self, values: Floats) -> Placing:
        return self.bands()[1].best(values)

    def loads(self, values: Floats) -> Floats:
        proved = self.bands()[0]
        return proved.loads(values, float(proved.prices(values[None])[0]))

    def tilts(self, values: Floats) -> Floats:
        """How much the price of the mean adds to `values` across each cell, from its low end to its high one."""
        return np.asarray(self.bands()[0].prices(values[None])[0] * np.pad(np.diff(self.edges), 1))

    def marginal(self) -> Unknown:
        """The band and the mean as limits on weights at the two ends of each cell."""
        proved = self.bands()[0]
        cells = np.arange(self.size).repeat(2)
        up_to_edge = (cells <= np.arange(len(self.edges))[:, None]).astype(float)
        rows, limits = [up_to_edge, -up_to_edge], [proved.steps.at_most, -proved.steps.at_least]
        if self._mean and not self.can_escape and (width := float(np.ptp(self.edges))):
            ends = np.column_stack([proved.lows, proved.highs]).ravel().clip(self.edges[0], self.edges[-1])
            means = np.clip(proved.mean, self.edges[0], self.edges[-1])
            rows.append(np.outer([-1, 1], ends - self.edges[0]) / width)
            limits.append(np.array([-1, 1]) * (means - self.edges[0]) / width)
        return Unknown(Rows(np.vstack(rows)[None], np.concatenate(limits)[None]), cells)

    def cut(self, cells: Ints, parts: int) -> None:
        inside = cells[(cells > 0) & (cells < len(self.edges))]
        low, high = self.edges[inside - 1, None], self.edges[inside, None]
        if (low < high).any():
            self.edges = np.union1d(self.edges, (low + (high - low) * np.arange(1, parts) / parts).clip(low, high))


def _tie(end: float, width: float, upstream: Upstream) -> float:
    """How far the `upstream` response may pass an `end` of a range and still be at that end.

    A range may span many decades, so its `width` says nothing of what is small beside an end, unless that end is 0.
    """
    # The upstream problem's own ties reach into its response, so each study of a chain allows more than the one before.
    rounding = ROUNDING * abs(end) + 2 * 4.0**upstream.depth * response_slack(upstream.problem)
    return min(rounding, RANGE_TIE * (abs(end) or width))


def _rounded(tolerance: float) -> float:
    """Down to a power of four, so that the same questions come again."""
    return 4.0 ** math.floor(math.log(tolerance, 4))


def _rest(probabilities: Floats, rounding: float) -> Floats:
    """1 less each of `probabilities`, moved by its `rounding` unless it is exact."""
    is_exact = (probabilities == 0) | (probabilities == 1)
    return np.asarray(np.clip(1 - probabilities + np.where(is_exact, 0, rounding), 0, 1))

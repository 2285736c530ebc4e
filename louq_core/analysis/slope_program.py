"""The linear program behind a fit: the least slopes that no pair of observations contradicts."""

import numpy as np
from scipy.optimize import linprog

from louq_core.analysis.directions import direction_of
from louq_core.arrays import Floats, Ints
from louq_core.errors import BadInput
from louq_core.knowledge.envelope import observed_limits, rounding_errors
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.rises import Rises, row_blocks
from louq_core.rounding import round_outward

_PAIRS_PER_ROUND = 200
_ROWS_AT_ONCE = 1024
# Past this many observations, fits that only illustrate or steer are tested on the suspect pairs alone.
_ALWAYS_THOROUGH = 3000
# Each swing costs this little by itself, so that one that the objective ignores is still the least that fits.
_TIE_BREAK = 1e-6
# Below these parts of the largest, HiGHS's swings and prices are its rounding errors.
_ZERO_SWING, _ZERO_PRICE = 1e-12, 1e-9


class SlopeProgram:
    """Of the N² pairs it holds only those that were ever violated.

    It works on the unit box, where a slope is its *swing*: L_k × width_k^exponent, over the spread of the responses.
    It keeps each input's direction, scale and exponent. Errors in the settings, which only allow more, are left out.

    Attributes:
        widths: Each coordinate's unit (K,): its range's width; for a pinned input its data's, or else 1.
        box: The ranges' widths in those units (K,): 1, or 0 for a pinned input.
        sites: The observations in those units, shape (N, K).
        spread: The unit of the responses.
        noise: The rounding that each response is forgiven, shape (N,).
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        ends, points = problem.rises.coordinates(problem.ranges.T), problem.rises.coordinates(problem.points)
        range_widths = np.ptp(ends, axis=0)
        data_widths = np.ptp(np.vstack([points, ends]), axis=0)
        self.widths: Floats = np.select([range_widths > 0, data_widths > 0], [range_widths, data_widths], default=1.0)
        self.box: Floats = range_widths / self.widths
        self.sites: Floats = (points - ends[0]) / self.widths
        stated = [direction_of(least, greatest) for least, greatest in problem.slope_limits]
        self._can_rise = np.array([direction != "never rises" for direction in stated])
        self._can_fall = np.array([direction != "never falls" for direction in stated])
        self._lengths: Floats = self.widths**problem.exponent
        self.spread = float(np.ptp(problem.values)) if len(set(problem.values)) > 1 else 1.0
        self.noise = rounding_errors(problem.replace(lipschitz=np.zeros(len(range_widths)), tolerance=0)) / 2
        self._held: Ints = np.zeros((0, 2), dtype=np.intp)
        self._suspects: Ints = np.zeros((0, 2), dtype=np.intp)

    def solve(self, tolerance: float, costs: Floats, without: int | None, thorough: bool) -> tuple[Floats, Ints]:
        """Slopes (K,) that minimise the largest of `costs` (M, K) · swings, and the pairs (F, 2) that force them.

        Violated pairs are added until none is left. The observation `without` is left out.
        """
        problem = self._problem
        least, greatest = observed_limits(problem)
        low = (least - problem.error - self.noise) / self.spread
        high = (greatest + problem.error + self.noise + tolerance) / self.spread
        if without is not None:
            low[without], high[without] = -np.inf, np.inf
        while True:
            slopes, forcing = self._fit_held_pairs(low, high, costs)
            # Only what the rounded slopes violate matters, and the held pairs are met by construction.
            swings = self.swings(slopes)
            if self._hold_violated_suspects(swings, low, high):
                continue
            if thorough or len(low) <= _ALWAYS_THOROUGH:
                tightest = self._tightest_pairs(swings, low, high)
                self._suspects = np.unique(np.vstack([self._suspects, tightest]), axis=0)
                if self._hold_violated_suspects(swings, low, high):
                    continue
            return slopes, forcing

    def swings(self, slopes: Floats) -> Floats:
        return slopes * self._lengths / self.spread

    def offsets(self, ends: Ints | int, starts: Ints | int) -> Floats:
        """The rise (P, K) that a swing of 1 along each input allows, from the observations `starts` to `ends`."""
        steps = self.sites[ends] - self.sites[starts]
        allowed = np.where(steps > 0, self._can_rise, self._can_fall)
        return np.where(allowed, np.abs(steps) ** self._problem.exponent, 0.0)

    def _fit_held_pairs(self, low: Floats, high: Floats, costs: Floats) -> tuple[Floats, Ints]:
        """The slopes, rounded up, and the pairs that have a price, dearest first."""
        pairs = self._held[low[self._held[:, 0]] > high[self._held[:, 1]]]
        first, second = pairs.T
        swings, prices = _least_swings(self.offsets(first, second), low[first] - high[second], costs)
        slopes = np.array([round_outward(slope, up=True) for slope in swings * self.spread / self._lengths])
        priced = np.count_nonzero(prices > _ZERO_PRICE * prices.max(initial=0))
        return slopes, pairs[np.argsort(-prices)[:priced]]

    def _hold_violated_suspects(self, swings: Floats, low: Floats, high: Floats) -> bool:
        """Hold the steepest of the suspects (i, j) that have low_i − high_j > d. True if any of them is new."""
        first, second = self._suspects.T
        rise = low[first] - high[second]
        distance = self.offsets(first, second) @ swings
        violated = np.flatnonzero(rise > distance)
        steepest = violated[np.argsort(distance[violated] / rise[violated], kind="stable")[:_PAIRS_PER_ROUND]]
        before = len(self._held)
        self._held = np.unique(np.vstack([self._held, self._suspects[steepest]]), axis=0)
        return len(self._held) > before

    def _tightest_pairs(self, swings: Floats, low: Floats, high: Floats) -> Ints:
        """For each observation i, the j that makes low_i − high_j − r greatest. This visits half of all pairs."""
        no_input = np.zeros(len(swings), dtype=bool)
        up, down = swings * self._can_rise, swings * self._can_fall
        rises = Rises(up, down, self._problem.exponent, logarithmic=no_input, sizes=np.zeros(len(swings)))
        order = np.argsort(low)
        ranked = self.sites[order]
        partner = np.zeros(len(low), dtype=np.intp)
        for start in range(0, len(low), _ROWS_AT_ONCE):
            # Only an observation whose own low end is lower can be the partner of a violated pair.
            end = start + _ROWS_AT_ONCE
            block = order[start:end]
            for rows in row_blocks(len(block), end):
                allowed = rises.between(self.sites[block[rows]], ranked[:end])
                allowed += high[order[:end]]
                partner[block[rows]] = order[allowed.argmin(axis=1)]
        return np.column_stack([np.arange(len(low)), partner])


def _least_swings(offsets: Floats, rises: Floats, costs: Floats) -> tuple[Floats, Floats]:
    """Swings (K,) with `offsets` (P, K) · swings ≥ `rises` that minimise max(costs · swings), and each pair's price."""
    inputs = costs.shape[1]
    if not len(rises):
        return np.zeros(inputs), rises
    # Rows of like size suit HiGHS, however close two observations lie.
    lengths = np.maximum(offsets.sum(axis=1), np.finfo(float).tiny)
    offsets, rises = offsets / lengths[:, None], rises / lengths
    size = float(rises.max())
    # The last variable is the largest cost.
    solution = linprog(
        np.append(np.full(inputs, _TIE_BREAK), 1.0),
        A_ub=np.block([[-offsets, np.zeros((len(offsets), 1))], [costs, -np.ones((len(costs), 1))]]),
        b_ub=np.append(-rises / size, np.zeros(len(costs))),
    )
    if not solution.success:
        raise BadInput("No slopes fit: two observations are almost at one setting. Raise the tolerance.")
    swings = np.where(solution.x[:inputs] > _ZERO_SWING, solution.x[:inputs], 0.0) * size
    prices = -solution.ineqlin.marginals[: len(offsets)] * rises
    return _meeting_every_pair(swings, offsets, rises), prices


def _meeting_every_pair(swings: Floats, offsets: Floats, rises: Floats) -> Floats:
    """HiGHS meets the pairs only to its own tolerance, so its swings are raised until they meet them in full."""
    # No factor mends a pair that has no slope at all, so its inputs first get its rise.
    flat = offsets @ swings == 0
    swings = swings + rises[flat] @ (offsets[flat] > 0)
    shortfall = float((rises / (offsets @ swings)).max())
    return np.asarray(swings * max(1.0, shortfall))

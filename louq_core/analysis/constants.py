"""Constants and a tolerance that fit the data. Data bound them from below only: a fit is an assumption."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linprog

from louq_core.arrays import Floats, Ints
from louq_core.bounds.clock import Clock
from louq_core.bounds.diameters import gap_size
from louq_core.bounds.seesaw.summit import summits
from louq_core.errors import BadInput
from louq_core.knowledge.envelope import distance_blocks, rounding_errors
from louq_core.knowledge.problem import Problem
from louq_core.rounding import round_outward

SAFETY_FACTOR = 1.5
_PAIRS_PER_ROUND = 200
# Past this many observations, fits that only illustrate or steer are tested on the suspect pairs alone.
_ALWAYS_THOROUGH = 3000
_GAP_ROUNDS, _GAP_SAMPLE, _GAP_SECONDS = 6, 512, 1.0


@dataclass(frozen=True)
class Pair:
    """Two observations, by position, and the size of the difference between their responses."""

    first: int
    second: int
    difference: float


@dataclass(frozen=True, eq=False)
class Fit:
    """Constants (K,) that fit at this `tolerance`, and the pairs that keep them from being smaller."""

    tolerance: float
    lipschitz: Floats
    forcing: tuple[Pair, ...]


def replicate_tolerance(problem: Problem) -> tuple[float, Pair | None]:
    """The least tolerance that observations at one setting need, and the pair that needs it."""
    if not len(problem.values):
        return 0.0, None
    setting = np.unique(problem.points, axis=0, return_inverse=True)[1].ravel()
    low, high = problem.values - problem.error, problem.values + problem.error
    ceiling = np.full(setting.max() + 1, np.inf)
    np.minimum.at(ceiling, setting, high)
    first = int((low - ceiling[setting]).argmax())
    second = int(np.where(setting == setting[first], high, np.inf).argmin())
    noise = rounding_errors(problem)[[first, second]].min() / 2
    if low[first] - high[second] <= noise:
        return 0.0, None
    return round_outward(low[first] - high[second] - noise, up=True), _pair(problem, first, second)


def _pair(problem: Problem, first: int, second: int) -> Pair:
    return Pair(min(first, second), max(first, second), float(abs(problem.values[first] - problem.values[second])))


class Fitter:
    """Linear programs over the constants. Of the N² pairs it holds only those that were ever violated.

    It works on the unit box, where a constant is its *swing*: L_k × width_k, over the spread of the responses.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        spreads = np.ptp(np.vstack([problem.points, problem.ranges.T]), axis=0)
        widths = np.ptp(problem.ranges, axis=1)
        self._widths = np.where(widths > 0, widths, np.where(spreads > 0, spreads, 1.0))
        self._sites = (problem.points - problem.ranges[:, 0]) / self._widths
        self._scale = float(np.ptp(problem.values)) if len(set(problem.values)) > 1 else 1.0
        self._noise = rounding_errors(problem.replace(lipschitz=0 * widths, tolerance=0)) / 2
        self._pairs: Ints = np.zeros((0, 2), dtype=np.intp)
        self._suspects = self._pairs
        self.least_tolerance, self.replicates = replicate_tolerance(problem)

    def least_sum(self, tolerance: float, without: int | None = None, *, thorough: bool = True) -> Fit:
        """The constants with the least Σ L_k × width_k, perhaps leaving one observation out."""
        return self._fit(tolerance, np.ones((1, len(self._widths))), without, thorough)

    def least_gap(self, tolerance: float) -> Fit:
        """Constants with a locally least gap size Γ, which is the paper's choice.

        With each probe point's nearest observation held, the largest distance is linear in the constants,
        and an upper bound on the true one. Each round lowers that, and adds the farthest point as a probe.
        """
        problem, fits = self._problem, [self.least_sum(tolerance)]
        box = np.ptp(problem.ranges, axis=1) / self._widths
        if not fits[0].lipschitz.any() or len(box) == 1:
            return fits[0]
        probes = (np.random.default_rng(0).random((_GAP_SAMPLE, len(box))) * 1.4 - 0.2).clip(0, 1) * box
        swings = np.ones(len(box))
        for rounds_left in reversed(range(_GAP_ROUNDS)):
            inside, clock = self._sites.clip(0, box), Clock[None](_GAP_SECONDS / _GAP_ROUNDS)
            for summit in summits(box * swings, inside * swings, np.abs(self._sites - inside) @ swings):  # noqa: B007
                if clock.stopped():
                    break
            probes = np.vstack([probes, summit.point / swings])
            blocks = distance_blocks(probes * swings, self._sites * swings)
            nearest = np.concatenate([distance.argmin(axis=1) for _, distance in blocks])
            fits.append(self._fit(tolerance, np.abs(probes - self._sites[nearest]), None, thorough=not rounds_left))
            swings = fits[-1].lipschitz * self._widths
            swings = (swings / swings.sum()).clip(min=1e-6)
        # The gap size is least when an input is assumed to do nothing. Where the other fit sees a slope, keep it.
        slopes = np.where(fits[-1].lipschitz > 0, fits[-1].lipschitz, fits[0].lipschitz)
        return min((fits[0], replace(fits[-1], lipschitz=slopes)), key=self.gap_size)

    def gap_size(self, fit: Fit) -> float:
        return gap_size(self._problem.replace(lipschitz=fit.lipschitz), Clock(_GAP_SECONDS))

    def trade_off(self, points: int = 9) -> Iterator[Fit]:
        """The least constants at tolerances from the least possible up to half the responses' spread."""
        room = max(self._scale / 2 - self.least_tolerance, self.least_tolerance / 4)
        for part in np.linspace(0, 1, points) ** 2:
            yield self.least_sum(
                round_outward(self.least_tolerance + part * room, up=True, digits=2 if part else 4), thorough=False
            )

    def surprises(self, fit: Fit, factor: float) -> tuple[list[int], list[int]]:
        """The leave-one-out check: observations that contradict the others' least constants, and `factor` × those.

        Leaving out an observation that forces nothing leaves the fit as it is, so only the forcing ones count.
        """
        problem, outside = self._problem, (list[int](), list[int]())
        for row in sorted({row for pair in fit.forcing for row in (pair.first, pair.second)}):
            distance = (
                np.abs(problem.points - problem.points[row])
                @ self.least_sum(fit.tolerance, row, thorough=False).lipschitz
            )
            blur = fit.tolerance + problem.error + problem.error[row] + 4 * self._noise
            for rows, times in zip(outside, (1, factor), strict=True):
                if (np.abs(problem.values - problem.values[row]) > times * distance + blur).any():
                    rows.append(row)
        return outside

    def _fit(self, tolerance: float, costs: Floats, without: int | None, thorough: bool) -> Fit:
        """Minimise the largest of `costs` (M, K) · swings, adding violated pairs until none is left."""
        if tolerance < self.least_tolerance and self.replicates:
            first, second = (self._problem.ids[row] for row in (self.replicates.first, self.replicates.second))
            raise BadInput(
                f"Observations {first} and {second} share their inputs, so the tolerance must be"
                f" {self.least_tolerance:g} or more."
            )
        problem = self._problem
        low = (problem.values - problem.error - self._noise) / self._scale
        high = (problem.values + problem.error + self._noise + tolerance) / self._scale
        if without is not None:
            low[without], high[without] = -np.inf, np.inf
        while True:
            pairs = self._pairs[low[self._pairs[:, 0]] > high[self._pairs[:, 1]]]
            rises = low[pairs[:, 0]] - high[pairs[:, 1]]
            runs = np.abs(self._sites[pairs[:, 0]] - self._sites[pairs[:, 1]])
            swings, prices = _least_swings(runs, rises, costs)
            constants = np.array([round_outward(constant, up=True) for constant in swings * self._scale / self._widths])
            # Only what the rounded constants violate matters, and the held pairs are met by construction.
            sites = self._sites * (constants * self._widths / self._scale)
            grown = self._with_violated(sites, low, high)
            if len(grown) == len(self._pairs) and (thorough or len(low) <= _ALWAYS_THOROUGH):
                self._suspects = np.unique(np.vstack([self._suspects, _tightest_pairs(sites, low, high)]), axis=0)
                grown = self._with_violated(sites, low, high)
            if len(grown) == len(self._pairs):
                forcing = pairs[np.argsort(-prices)[: np.count_nonzero(prices > 1e-9 * prices.max(initial=0))]]
                return Fit(tolerance, constants, tuple(_pair(problem, int(i), int(j)) for i, j in forcing))
            self._pairs = grown

    def _with_violated(self, sites: Floats, low: Floats, high: Floats) -> Ints:
        """The held pairs, and the steepest of the suspects (i, j) that have low_i − high_j > d."""
        first, second = self._suspects.T
        rise, run = low[first] - high[second], np.abs(sites[first] - sites[second]).sum(axis=1)
        broken = np.flatnonzero(rise > run)
        steepest = broken[np.argsort(run[broken] / rise[broken], kind="stable")[:_PAIRS_PER_ROUND]]
        return np.unique(np.vstack([self._pairs, self._suspects[steepest]]), axis=0)


def _least_swings(runs: Floats, rises: Floats, costs: Floats) -> tuple[Floats, Floats]:
    """Swings (K,) with runs · swings ≥ rises that minimise max(costs · swings), and each pair's price."""
    inputs = costs.shape[1]
    if not len(rises):
        return np.zeros(inputs), rises
    # Rows of like size suit HiGHS, however close two observations lie.
    lengths = np.maximum(runs.sum(axis=1), 1e-300)
    runs, rises = runs / lengths[:, None], rises / lengths
    size = float(rises.max())
    solution = linprog(
        np.append(np.full(inputs, 1e-6), 1.0),
        A_ub=np.block([[-runs, np.zeros((len(runs), 1))], [costs, -np.ones((len(costs), 1))]]),
        b_ub=np.append(-rises / size, np.zeros(len(costs))),
    )
    if not solution.success:
        raise BadInput("No constants fit: two observations are almost at one setting. Raise the tolerance.")
    swings = np.where(solution.x[:inputs] > 1e-12, solution.x[:inputs], 0.0) * size
    # HiGHS meets the pairs only to its own tolerance.
    swings = swings + (rises * (runs @ swings == 0)) @ (runs > 0)
    swings *= max(1.0, float((rises / (runs @ swings)).max()))
    return swings, -solution.ineqlin.marginals[: len(runs)] * rises


def _tightest_pairs(sites: Floats, low: Floats, high: Floats) -> Ints:
    """For each observation i, the j that makes low_i − high_j − d greatest. This visits half of all pairs."""
    order = np.argsort(low)
    ranked, partner = sites[order], np.zeros(len(low), dtype=np.intp)
    step = 1024
    for start in range(0, len(low), step):
        # Only an observation with a lower response can be the partner of a violated pair.
        end = start + step
        for rows, distance in distance_blocks(ranked[start:end], ranked[:end]):
            distance += high[order[:end]]
            partner[order[start:end][rows]] = order[distance.argmin(axis=1)]
    return np.column_stack([np.arange(len(low)), partner])


@dataclass(frozen=True, eq=False)
class Advice:
    """All that the data suggest, at one tolerance and safety `factor`.

    Attributes:
        replicates: The pair that forces `least_tolerance` above 0, if any.
        fits: The "least-sum" and the "least-gap" constants.
        surprises: The observations that fail the leave-one-out check with no safety factor, and with it.
    """

    least_tolerance: float
    replicates: Pair | None
    fits: dict[str, Fit]
    trade_off: tuple[Fit, ...]
    factor: float
    surprises: tuple[list[int], list[int]]


def advise(problem: Problem, tolerance: float | None = None, factor: float = SAFETY_FACTOR) -> Advice:
    """Fit at `tolerance`, or at the least that the replicates need. The problem's own constants are ignored."""
    if not len(problem.values):
        raise BadInput("There are no observations to fit slopes to.")
    if not 1 <= factor <= 1e6:
        raise BadInput(f"The safety factor is {factor:g}. It must be 1 or more, or the slopes contradict the data.")
    fitter = Fitter(problem)
    tolerance = fitter.least_tolerance if tolerance is None else problem.replace(tolerance=tolerance).tolerance
    fits = {"least-sum": fitter.least_sum(tolerance), "least-gap": fitter.least_gap(tolerance)}
    surprises = fitter.surprises(fits["least-sum"], factor)
    return Advice(fitter.least_tolerance, fitter.replicates, fits, tuple(fitter.trade_off()), factor, surprises)

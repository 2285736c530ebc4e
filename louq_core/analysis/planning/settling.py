"""The forecast for service conditions or a log: a shot is worth the undecided probability that it would settle."""

import numpy as np
from scipy.special import betaincinv

from louq_core.analysis.planning.fit import unit_coordinates
from louq_core.analysis.planning.forecast import Forecast, Guess, clipped
from louq_core.analysis.planning.runs import Runs, ServiceRuns, case_margin, record_runs
from louq_core.analysis.planning.thin import thin_runs
from louq_core.arrays import Floats, Mask
from louq_core.bounds.service.sampling import SAMPLED_FROM
from louq_core.knowledge.envelope import clearance, depth, distance_blocks, envelopes
from louq_core.knowledge.problem import Problem

# Runs are drawn a block at a time, until the undecided ones are as good as so many of equal weight, or so many pairs
# of a run and a cone have been tried. A block has more runs in each case where there is only one.
_PROBES, _PAIRS, _MOST_BLOCKS = 1500, 6_000_000, 24
_BLOCK, _BLOCK_OF_CASES = 8192, 256
# Draws that are as good as fewer different runs than this show too little of what is undecided.
_TOO_FEW = 50
# A case counts e times less for each such part of the undecided probability by which it is short of the worst.
_SOFTNESS = 0.15
# Half of a gain is for an outcome that misses the prediction, for the worse, by this part of the envelopes' distance.
# Otherwise the best shot would be one that only just settles its runs, and the least miss would waste it.
_MISS = 0.07
# A case that is under this part of the acceptable probability is safe enough, allowing for the runs' own scatter.
# Lowering it further counts for so little, while some other case is not.
_SAFE_ENOUGH, _BEYOND_THE_AIM = 0.9, 0.05
# The draws behind a sampled statement have the seed 0, and no shot may be aimed at those.
_SEED = 1
_MEAN_ROUNDS = 8
_GOLDEN = (5**0.5 - 1) / 2


class SettlingForecast(Forecast):
    """Its probes are undecided runs. It keeps, for each case, the probability that is `failing` for sure already.

    The worst case sets the upper end of the bracket, and the best sets the lower. Both are softened, so that a shot
    gains by helping some of several tied cases, and gains more by helping many a little than one a lot. Until every
    case is down to the `aim`, a shot gains little by taking one of them further.
    """

    def __init__(
        self, problem: Problem, error: float, guess: Guess, undecided: Runs, failing: Floats, aim: float = 0.0
    ) -> None:
        super().__init__(problem, error, guess, undecided.points)
        self._runs, self._sure = undecided, failing
        self._aim, self._margin = aim, case_margin(problem)
        self._floor = self._floor - self._margin

    def predicted(self, points: Floats) -> Floats:
        return clipped(self._guess(points), *envelopes(self.problem, points))

    def _cones(self, points: Floats) -> tuple[Floats, Floats]:
        falls, rises = super()._cones(points)
        return falls + self._margin, rises

    def _gains(self, points: Floats) -> Floats:
        lower, upper = envelopes(self.problem, points)
        heights, (falls, rises) = self._to_heights(clipped(self._guess(points), lower, upper)), self._cones(points)
        miss = _MISS * np.where(np.isfinite(upper - lower), upper - lower, 0.0)
        passing = self._passing(heights, falls) + self._passing(heights - miss, falls)
        return (passing + self._failing(heights, rises) + self._failing(heights + miss, rises)) / 2

    def settled(self, points: Floats, values: Floats) -> tuple[Floats, Floats]:
        """The probability (M,) that each outcome of `values` at `points` would make sure to pass, and to fail."""
        heights, (falls, rises) = self._to_heights(values), self._cones(points)
        return self._passing(heights, falls), self._failing(heights, rises)

    def _passing(self, heights: Floats, falls: Floats) -> Floats:
        worst, _, softness = self._standing()
        passing, excess = self._by_case(heights[:, None] > falls), (self._shares()[1] - self._aim).clip(min=0)
        if len(excess) > 1 and excess.any():
            passing -= (1 - _BEYOND_THE_AIM) * (passing - excess).clip(min=0)
        return _softened_gain(passing, worst, softness)

    def _failing(self, heights: Floats, rises: Floats) -> Floats:
        _, best, softness = self._standing()
        return _softened_gain(self._by_case(-heights[:, None] >= rises), best, softness)

    def _by_case(self, chosen: Mask) -> Floats:
        """The undecided probability (M, C) of the `chosen` probes (M, P) in each case."""
        cases = np.arange(len(self._sure))
        totals, rows = np.zeros((len(chosen), len(cases))), chosen.any(axis=1)
        if rows.any():
            totals[rows] = chosen[rows] @ (self._undecided()[:, None] * (self._runs.cases[:, None] == cases))
        return totals

    def targets(self, count: int) -> Floats:
        """Up to so many undecided runs (M, K), drawn by their worth."""
        worst, best, _ = self._standing()
        worth = self._undecided() * (worst + best)[self._runs.cases]
        if not worth.any():
            return self._runs.points[:0]
        levels = (np.arange(count) + 1 / 2) / count * worth.sum()
        return np.asarray(self._runs.points[np.unique(worth.cumsum().searchsorted(levels))])

    def least_explored(self, points: Floats) -> Floats:
        """The one of `points` (M, K) that is farthest from every observation; with none, the most central."""
        places = unit_coordinates(self.problem, points)
        if not len(self.problem.values):
            return np.asarray(points[np.abs(places - np.median(places, axis=0)).sum(axis=1).argmin()])
        blocks = distance_blocks(places, unit_coordinates(self.problem, self.problem.points))
        return np.asarray(points[np.concatenate([distance.min(axis=1) for _, distance in blocks]).argmax()])

    def sampled_limit(self) -> float | None:
        """About what a sampled statement would say now; None if the study has none."""
        known = [marginal is not None for marginal in self.problem.marginals()]
        if not (self.problem.has_service and self.problem.independent and all(known) and len(known) >= SAMPLED_FROM):
            return None
        return float(self._shares()[1].max())

    def _shares(self) -> tuple[Floats, Floats]:
        """In each case, the probability that is sure to fail, and that which can."""
        weights, cases, count = self._runs.weights, self._runs.cases, len(self._sure)
        sure = self._sure + np.bincount(cases, weights * (self._ceiling <= 0), count)
        return sure, self._sure + np.bincount(cases, weights * (self._floor <= 0), count)

    def _undecided(self) -> Floats:
        """Each probe's weight (P,), or 0 once an assumed outcome has settled it."""
        return np.asarray(self._runs.weights * ((self._floor <= 0) & (self._ceiling > 0)))

    def _standing(self) -> tuple[Floats, Floats, float]:
        """How much each case counts toward the upper end and toward the lower, and the softness of both."""
        sure, possible = self._shares()
        softness = _SOFTNESS * float(possible.max() - sure.min()) or 1.0
        worst, best = np.exp((possible - possible.max()) / softness), np.exp((sure.min() - sure) / softness)
        return worst / worst.sum(), best / best.sum(), softness


def _softened_gain(settled: Floats, counts: Floats, softness: float) -> Floats:
    """How far a log-sum-exp moves (M,) when each of C cases moves by `settled` (M, C). With one case, just as far."""
    return np.asarray(softness * np.abs(np.log1p(np.expm1(-settled / softness) @ counts)))


class LogForecast(SettlingForecast):
    """Its probes come from the `records` (n, K) that are planned from. Of the others it knows only the number."""

    def __init__(self, problem: Problem, error: float, guess: Guess, records: Floats, held_out: int) -> None:
        low, high = problem.ranges.T
        outside = ((records < low) | (records > high)).any(axis=1)
        runs = record_runs(problem, records[~outside], np.random.default_rng(_SEED))
        inside, self._fills, inputs = runs.shape
        count = inside * self._fills
        probes = Runs(runs.reshape(-1, inputs), np.full(count, 1 / len(records) / self._fills), np.zeros(count, int))
        super().__init__(problem, error, guess, probes, np.array([outside.mean()]))
        self._records, self._held_out = len(records), held_out

    def sampled_limit(self) -> float:
        """The Clopper–Pearson limit, should the same share of the held-out records be able to fail."""
        can_fail = (self._floor <= 0).reshape(-1, self._fills).any(axis=1)
        count = self._held_out * (self._sure[0] + can_fail.sum() / self._records)
        if count >= self._held_out:
            return 1.0
        return float(betaincinv(count + 1, self._held_out - count, self.problem.confidence))


def service_forecast(problem: Problem, error: float, guess: Guess, acceptable: float | None) -> SettlingForecast:
    """Each number of observations has runs of its own, so that a campaign does not fit itself to one sample."""
    rng = np.random.default_rng([_SEED, len(problem.values)])
    service = ServiceRuns(problem, rng)
    deepest, clearest = depth(problem).raised(case_margin(problem)), clearance(problem)
    each = _BLOCK if service.cases == 1 else _BLOCK_OF_CASES
    most_blocks = np.clip(_PAIRS // (each * service.cases * max(len(problem.values), 1)), 1, _MOST_BLOCKS)
    blocks: list[Runs] = []
    draws, failing, weights = np.zeros(0), np.zeros(service.cases), np.zeros(0)
    while len(blocks) < most_blocks and weights.sum() ** 2 <= _PROBES * (weights**2).sum():
        runs = service.draw(each)
        can_fail = np.flatnonzero(deepest.at(runs.points) >= 0)
        is_sure = clearest.at(runs.points[can_fail]) < 0
        sure, undecided = can_fail[is_sure], can_fail[~is_sure]
        failing += np.bincount(runs.cases[sure], runs.weights[sure], service.cases)
        draws = np.append(draws, len(blocks) * each + undecided % each)
        weights = np.append(weights, runs.weights[undecided])
        blocks.append(Runs(runs.points[undecided], runs.weights[undecided], runs.cases[undecided]))
    found, drawn = Runs(*(np.concatenate(column) for column in zip(*blocks, strict=True))), each * len(blocks)
    probes = _thinned(found._replace(weights=weights / drawn), draws)
    # A closer look unties the inputs, so for tied ones it is a last resort.
    if _are_few(probes) and not (service.coupled and len(probes.weights)):
        closer = thin_runs(problem, service, deepest, clearest, rng)
        if len(closer.weights):
            probes = _thinned(closer, np.arange(len(closer.weights), dtype=float))
    return SettlingForecast(problem, error, guess, probes, failing / drawn, _SAFE_ENOUGH * (acceptable or 0))


def _are_few(runs: Runs) -> bool:
    _, same = np.unique(runs.points, axis=0, return_inverse=True)
    weights = np.bincount(same.ravel(), runs.weights)
    return bool(weights.sum() ** 2 <= _TOO_FEW * (weights**2).sum())


def _thinned(runs: Runs, draws: Floats) -> Runs:
    """About `_PROBES` of `runs`: a light one is kept less often, and weighs more. The same `draws` share their luck."""
    if len(draws) <= _PROBES:
        return runs
    least = runs.weights.sum() / _PROBES
    kept = (draws * _GOLDEN) % 1 * least < runs.weights
    return Runs(runs.points[kept], np.maximum(runs.weights[kept], least), runs.cases[kept])


def with_stated_mean(problem: Problem, guess: Guess) -> Guess:
    """`guess`, moved up or down until its mean in some case of service obeys the limits on the mean."""
    least, most = problem.mean_at_least, problem.mean_at_most
    if not problem.has_service or (least is None and most is None):
        return guess
    service = ServiceRuns(problem, np.random.default_rng(_SEED))
    runs = service.draw(_BLOCK if service.cases == 1 else _BLOCK_OF_CASES)
    guesses, (lower, upper) = guess(runs.points), envelopes(problem, runs.points)
    shift = 0.0
    for _ in range(_MEAN_ROUNDS):
        totals = np.bincount(runs.cases, runs.weights * clipped(guesses + shift, lower, upper))
        means = totals / np.bincount(runs.cases, runs.weights)
        if least is not None and means.max() < least:
            shift += least - means.max()
        elif most is not None and means.min() > most:
            shift -= means.min() - most
    return lambda points: guess(points) + shift

"""Slopes and a tolerance that fit the data. Data bound them from below only: a fit is an assumption."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from louq_core.analysis.budget import affordable_steps
from louq_core.analysis.directions import Agreement, directed, direction_of, directions, pair_tolerance
from louq_core.analysis.slope_program import SlopeProgram
from louq_core.arrays import Floats
from louq_core.bounds.clock import Clock
from louq_core.bounds.diameters import gap_size
from louq_core.bounds.seesaw.summit import summits
from louq_core.errors import BadInput, InconsistentData, ModelContradicted
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.envelope import distance_blocks, observed_limits, rounding_errors
from louq_core.knowledge.problem import NO_LIMITS, Problem, keep_observations
from louq_core.knowledge.residuals import limited_problem
from louq_core.rounding import round_outward

SAFETY_FACTOR = 1.5
_GREATEST_FACTOR = 1e6
_TRADE_OFF_POINTS = 9
# Each direction takes a pass over the pairs of rows, so a longer table is judged by so many, evenly spread.
ROWS_FOR_DIRECTIONS = 1500
# The least-gap fit stops by steps, not seconds, so that it suggests the same slopes on any machine.
_GAP_ROUNDS, _STEPS_PER_ROUND, _GAP_SIZE_STEPS = 6, 30, 120
# Its probes overhang each face by this part of the box and are pressed back, since far points lie on faces.
_PROBES, _OVERHANG = 512, 0.2
# An input keeps this part of the whole swing, so that points can be mapped back from the scaled box.
_LEAST_SWING = 1e-6


@dataclass(frozen=True)
class Pair:
    """Two observations, by position, and the size of the difference between their responses."""

    first: int
    second: int
    difference: float


@dataclass(frozen=True, eq=False)
class Fit:
    """Steepest slopes (K,) that fit at this `tolerance`, and the pairs that keep them from being smaller.

    Where the problem states a direction, the slope holds that way, and the other way it is 0.
    """

    tolerance: float
    lipschitz: Floats
    forcing: tuple[Pair, ...]


class Surprises(NamedTuple):
    """Observations that contradict the least slopes of the others: as they are, and times the safety factor."""

    without_factor: list[int]
    with_factor: list[int]


def replicate_tolerance(problem: Problem) -> tuple[float, Pair | None]:
    """The least tolerance that observations at one setting need, and the pair that needs it."""
    if not len(problem.values):
        return 0.0, None
    setting = np.unique(problem.points, axis=0, return_inverse=True)[1].ravel()
    least, greatest = observed_limits(problem)
    low, high = least - problem.error, greatest + problem.error
    ceiling = np.full(setting.max() + 1, np.inf)
    np.minimum.at(ceiling, setting, high)
    first = int((low - ceiling[setting]).argmax())
    second = int(np.where(setting == setting[first], high, np.inf).argmin())
    noise = rounding_errors(problem)[[first, second]].min() / 2
    if low[first] - high[second] <= noise:
        return 0.0, None
    return round_outward(low[first] - high[second] - noise, up=True), _pair(problem, first, second)


def _slopes_like(least: float, greatest: float, steepest: float) -> tuple[float, float]:
    """Slopes up to `steepest`, in the direction that a `least` and a `greatest` slope state, if they state one."""
    direction = direction_of(least, greatest)
    return (-steepest, steepest) if direction is None else directed(-steepest, steepest, direction)


def _unexplained_tolerance(problem: Problem) -> tuple[float, Pair | None]:
    """The least tolerance at which some slopes fit, and the pair that needs it.

    No slope explains two responses at one setting, nor a change that goes against every direction between them.
    """
    unlimited = [_slopes_like(least, greatest, math.inf) for least, greatest in problem.slope_limits]
    if all(slopes == NO_LIMITS for slopes in unlimited):
        return replicate_tolerance(problem)
    tolerance, pair = pair_tolerance(problem.replace(slopes=unlimited, setting_error=0.0))
    return tolerance, None if pair is None else _pair(problem, *pair)


def _pair(problem: Problem, first: int, second: int) -> Pair:
    return Pair(min(first, second), max(first, second), float(abs(problem.values[first] - problem.values[second])))


def share_settings(problem: Problem, pair: Pair) -> bool:
    return bool((problem.points[pair.first] == problem.points[pair.second]).all())


class Fitter:
    """The fits of one problem's data, which share what they learn of its pairs.

    Where the slopes are those of the difference from a model, they are fitted to the residuals.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem = limited_problem(problem)
        self._program = SlopeProgram(problem)
        self.least_tolerance, self.replicates = _unexplained_tolerance(problem)

    def least_sum(self, tolerance: float, without: int | None = None, *, thorough: bool = True) -> Fit:
        """The slopes with the least Σ L_k × width_k, perhaps leaving one observation out."""
        return self._fit(tolerance, np.ones((1, len(self._problem.names))), without, thorough)

    def least_gap(self, tolerance: float) -> Fit:
        """Slopes with a locally least gap size Γ, which is the paper's choice.

        With each probe point's nearest observation held, the largest distance is linear in the slopes,
        and an upper bound on the true one. Each round lowers that, and adds the farthest point as a probe.
        With an exponent the distance is not of that kind, and the least sum stands in.
        """
        fit = least_sum = self.least_sum(tolerance)
        box = self._program.box
        if not least_sum.lipschitz.any() or len(box) == 1 or (self._problem.exponent < 1).any():
            return least_sum
        sample = np.random.default_rng(0).random((_PROBES, len(box)))
        probes = (sample * (1 + 2 * _OVERHANG) - _OVERHANG).clip(0, 1) * box
        swings = np.ones(len(box))
        for number in range(1, _GAP_ROUNDS + 1):
            probes = np.vstack([probes, self._farthest_point(swings)])
            fit = self._fit(tolerance, self._offsets_to_data(probes, swings), None, thorough=number == _GAP_ROUNDS)
            swings = fit.lipschitz * self._program.widths
            swings = (swings / swings.sum()).clip(min=_LEAST_SWING)
        # The gap size is least when an input is assumed to do nothing. Where the other fit sees a slope, keep it.
        slopes = np.where(fit.lipschitz > 0, fit.lipschitz, least_sum.lipschitz)
        return min(least_sum, replace(fit, lipschitz=slopes), key=self._gap_size)

    def trade_off(self) -> Iterator[Fit]:
        """The least slopes at tolerances from the least possible up to half the responses' spread."""
        least = self.least_tolerance
        room = max(self._program.spread / 2 - least, least / 4)
        yield self.least_sum(round_outward(least, up=True), thorough=False)
        # The slopes fall fastest at first, so the tolerances crowd there.
        for part in np.linspace(0, 1, _TRADE_OFF_POINTS)[1:] ** 2:
            yield self.least_sum(round_outward(least + part * room, up=True, digits=2), thorough=False)

    def surprises(self, fit: Fit, factor: float) -> Surprises:
        """The leave-one-out check.

        Leaving out an observation that forces nothing leaves the fit as it is, so only the forcing ones count.
        """
        problem, program, found = self._problem, self._program, Surprises([], [])
        everyone = np.arange(len(problem.values))
        least, greatest = observed_limits(problem)
        forcing = {row for pair in fit.forcing for row in (pair.first, pair.second)}
        for row in sorted(forcing):
            slopes = self.least_sum(fit.tolerance, row, thorough=False).lipschitz
            swings = program.swings(slopes) * program.spread
            to_row, from_row = program.offsets(row, everyone) @ swings, program.offsets(everyone, row) @ swings
            above, below = least[row] - greatest, least - greatest[row]
            blur = fit.tolerance + problem.error + problem.error[row] + 4 * program.noise
            if ((above > to_row + blur) | (below > from_row + blur)).any():
                found.without_factor.append(row)
            if ((above > factor * to_row + blur) | (below > factor * from_row + blur)).any():
                found.with_factor.append(row)
        return found

    def _farthest_point(self, swings: Floats) -> Floats:
        """The point (K,) of the unit box that is farthest from the data, as far as a few steps can tell."""
        sites, box = self._program.sites, self._program.box
        inside = sites.clip(0, box)
        brackets = summits(box * swings, inside * swings, np.abs(sites - inside) @ swings)
        *_, last = itertools.islice(brackets, affordable_steps(self._problem, _STEPS_PER_ROUND))
        return last.point / swings

    def _offsets_to_data(self, probes: Floats, swings: Floats) -> Floats:
        """How far each of `probes` (M, K) lies from its nearest observation, along each input."""
        sites = self._program.sites
        blocks = distance_blocks(probes * swings, sites * swings)
        nearest = np.concatenate([distance.argmin(axis=1) for _, distance in blocks])
        return np.asarray(np.abs(probes - sites[nearest]))

    def _gap_size(self, fit: Fit) -> float:
        clock: Clock[None] = Clock(None, steps=affordable_steps(self._problem, _GAP_SIZE_STEPS))
        problem, coordinates = self._problem, self._problem.rises.coordinates
        # The gap size is a matter of distances alone, so the steepest slopes and the coordinates say all.
        plain = Problem(
            coordinates(problem.points),
            problem.values,
            ranges=coordinates(problem.ranges.T).T,
            lipschitz=fit.lipschitz,
            threshold=problem.threshold,
            mean_at_least=problem.threshold,
        )
        return gap_size(plain, clock)

    def _fit(self, tolerance: float, costs: Floats, without: int | None, thorough: bool) -> Fit:
        if tolerance < self.least_tolerance and self.replicates:
            ids, pair = self._problem.ids, self.replicates
            fault = "share their inputs" if share_settings(self._problem, pair) else "go against the stated directions"
            raise BadInput(
                f"Observations {ids[pair.first]} and {ids[pair.second]} {fault},"
                f" so the tolerance must be {self.least_tolerance:g} or more."
            )
        slopes, forcing = self._program.solve(tolerance, costs, without, thorough)
        return Fit(tolerance, slopes, tuple(_pair(self._problem, int(i), int(j)) for i, j in forcing))


def suggested_slopes(problem: Problem, fit: Fit, factor: float) -> list[tuple[float, float]]:
    """Each input's least and greatest slope: the fit's times a safety factor, in the direction that is stated."""
    pairs = zip(problem.slope_limits.tolist(), fit.lipschitz.tolist(), strict=True)
    return [_slopes_like(least, greatest, round_outward(factor * slope, up=True)) for (least, greatest), slope in pairs]


def steeper_slopes(problem: Problem, factor: float) -> list[float]:
    """The problem's slopes times `factor`, rounded up."""
    return [round_outward(slope * factor, up=True) for slope in problem.lipschitz]


@dataclass(frozen=True, eq=False)
class Advice:
    """All that the data suggest, at one tolerance and safety `factor`.

    Attributes:
        replicates: The pair that forces `least_tolerance` above 0, if any: at one setting, or against the directions.
        fits: The "least-sum" and the "least-gap" slopes.
        surprises: The observations that fail the leave-one-out check.
        directions: For each fit, what each direction would ask of the tolerance, with the slopes that it suggests.
            Past `ROWS_FOR_DIRECTIONS` observations, it may ask for more.
        against_model: For each fit, how the slopes that it suggests would contradict the model, if they would.
    """

    least_tolerance: float
    replicates: Pair | None
    fits: dict[str, Fit]
    trade_off: tuple[Fit, ...]
    factor: float
    surprises: Surprises
    directions: dict[str, list[Agreement]]
    against_model: dict[str, ModelContradicted | None]


def advise(problem: Problem, tolerance: float | None = None, factor: float = SAFETY_FACTOR) -> Advice:
    """Fit at `tolerance`, or at the least possible. Of the problem's own slopes, only the directions count."""
    if not len(problem.values):
        raise BadInput("There are no observations to fit slopes to.")
    if not 1 <= factor <= _GREATEST_FACTOR:
        raise BadInput(f"The safety factor is {factor:g}. It must be 1 or more, or the slopes contradict the data.")
    fitter = Fitter(problem)
    if tolerance is None:
        tolerance = fitter.least_tolerance
    tolerance = problem.replace(tolerance=tolerance).tolerance  # the problem refuses a bad one
    fits = {"least-sum": fitter.least_sum(tolerance), "least-gap": fitter.least_gap(tolerance)}
    surprises = fitter.surprises(fits["least-sum"], factor)
    count = len(problem.values)
    rows = np.linspace(0, count - 1, min(count, ROWS_FOR_DIRECTIONS)).round().astype(int)
    judged = keep_observations(limited_problem(problem), rows)
    agreements = {
        name: directions(judged.replace(slopes=suggested_slopes(problem, fit, factor))) for name, fit in fits.items()
    }
    trade_off = tuple(fitter.trade_off())
    clashes = {name: _against_model(problem, fit, factor) for name, fit in fits.items()}
    return Advice(fitter.least_tolerance, fitter.replicates, fits, trade_off, factor, surprises, agreements, clashes)


def _against_model(problem: Problem, fit: Fit, factor: float) -> ModelContradicted | None:
    """A fit sees only the observations, and between them a model may be steeper."""
    if problem.has_model:
        try:
            check_consistent(problem.replace(slopes=suggested_slopes(problem, fit, factor), tolerance=fit.tolerance))
        except InconsistentData as clash:
            return clash if isinstance(clash, ModelContradicted) else None
    return None

"""A smooth guess at the response. It ranks shots and predicts their outcomes, and no proof rests on it."""

import numpy as np
import scipy

from louq_core.arrays import Floats
from louq_core.knowledge.problem import Problem, keep_observations
from louq_core.knowledge.residuals import residuals

# The fit's cost grows with the cube of its rows. The envelopes, which clip it, still use them all.
_MOST_ROWS = 400
# Settings that agree to so many decimals of their ranges are replicates.
_DECIMALS = 4
# Even exact data are smoothed this much, so that two near rows cannot make the fit singular.
_LEAST_SMOOTHING = 1e-7
# Rows that are flatter than this along some direction cannot carry a linear trend.
_FLAT = 1e-3


def unit_coordinates(problem: Problem, points: Floats) -> Floats:
    """`points` (..., K) on each input's own scale, with its range running from 0 to 1."""
    low, high = problem.rises.coordinates(problem.ranges.T)
    return np.asarray((problem.rises.coordinates(points) - low) / np.where(high > low, high - low, 1.0))


class SmoothFit:
    """Radial basis functions through the observations, smoothed by as much as the tolerance and the errors allow.

    A one-sided result is no measurement, and is left to the envelopes that clip the guess. With no measurement the
    guess is the stated mean, or else the threshold. With a model it is the model, plus such a fit to the residuals.
    """

    def __init__(self, problem: Problem) -> None:
        problem = keep_observations(problem, problem.measured)
        self._formula, self._spline = problem.formula, None
        if self._formula is not None:
            problem = problem.replace(model=None, values=residuals(problem))
        self._problem = problem
        if not len(problem.values):
            stated = problem.threshold if problem.mean is None else problem.mean
            self._level = stated if self._formula is None else 0.0
            return
        sites, values, counts = _merged_replicates(problem)
        self._level = float(values.mean())
        self._varied = np.ptp(sites, axis=0) > 0
        if not self._varied.any() or not values.std():
            return
        sites = sites[:, self._varied]
        scatter = problem.tolerance / 2 + float(problem.error.mean())
        has_trend = np.linalg.matrix_rank(sites - sites.mean(axis=0), tol=_FLAT) == sites.shape[1]
        smoothing = _LEAST_SMOOTHING + (scatter / _roughness(sites, values, has_trend)) ** 2 / counts
        # SciPy loads `interpolate` at this first use, which spares every other command the wait.
        self._spline = scipy.interpolate.RBFInterpolator(
            sites,
            values - self._level,
            kernel="cubic" if has_trend else "linear",
            degree=1 if has_trend else 0,
            smoothing=smoothing,
        )

    def __call__(self, points: Floats) -> Floats:
        """The guess (M,) at `points` (M, K)."""
        guesses = np.full(len(points), self._level)
        if self._spline is not None and len(points):
            guesses += self._spline(unit_coordinates(self._problem, points)[:, self._varied])
        return guesses if self._formula is None else guesses + self._formula.at(points)


def _roughness(sites: Floats, values: Floats, has_trend: bool) -> float:
    """The spread of `values` that the trend leaves to the basis functions. Scatter is weighed against it."""
    centred = values - values.mean()
    if not has_trend:
        return float(centred.std())
    offsets = sites - sites.mean(axis=0)
    residuals = centred - offsets @ np.linalg.lstsq(offsets, centred)[0]
    return max(float(residuals.std()), _FLAT * float(centred.std()))


def _merged_replicates(problem: Problem) -> tuple[Floats, Floats, Floats]:
    """Distinct sites (n, K), their mean responses and their numbers of rows. An input with no slope is left out."""
    places = unit_coordinates(problem, problem.points).round(_DECIMALS) * (problem.lipschitz > 0)
    sites, site_of_row, counts = np.unique(places, axis=0, return_inverse=True, return_counts=True)
    values = np.bincount(site_of_row.ravel(), problem.values) / counts
    ranks = np.linspace(0, len(values) - 1, min(len(values), _MOST_ROWS)).round().astype(int)
    kept = np.argsort(values, kind="stable")[ranks]
    return sites[kept], values[kept], counts[kept].astype(float)

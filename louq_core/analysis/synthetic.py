"""Made-up responses whose truth is known, for rehearsals and benchmarks."""

from dataclasses import dataclass

import numpy as np

from louq_core.analysis.parameters import limits_difference
from louq_core.arrays import Floats
from louq_core.knowledge.envelope import envelopes
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.residuals import limited_problem, stated_model

_SAMPLE = 20_000
# How much steeper the assumed slopes are than the true ones.
_CAUTION = 1.5
# The share of runs that truly fail, and how far the assumed mean lies under the true one.
_FAILING, _MEAN_CAUTION = 0.03, 0.03


@dataclass(frozen=True, eq=False)
class Hidden:
    """A tilted sum of waves on the unit box: 5 + tilts · x + Σ heights × sin(waves · x + phases)."""

    tilts: Floats
    heights: Floats
    waves: Floats
    phases: Floats

    @staticmethod
    def drawn(inputs: int, seed: int) -> "Hidden":
        rng = np.random.default_rng([inputs, seed])
        tilts = rng.uniform(1, 3, inputs) * rng.choice([-1, 1], inputs)
        waves = rng.uniform(-9, 9, (3, inputs)) / np.sqrt(inputs)
        return Hidden(tilts, rng.uniform(0.2, 0.6, 3), waves, rng.uniform(0, 2 * np.pi, 3))

    def __call__(self, points: Floats) -> Floats:
        return np.asarray(5 + points @ self.tilts + np.sin(points @ self.waves.T + self.phases) @ self.heights)

    def _in_service(self) -> Floats:
        return self(np.random.default_rng(0).random((_SAMPLE, len(self.tilts))))

    def problem(self, points: Floats) -> Problem:
        """True assumptions about uniform inputs, a threshold that about 3% of runs fail, and shots at `points`."""
        responses = self._in_service()
        slopes = _CAUTION * (np.abs(self.tilts) + self.heights @ np.abs(self.waves))
        return Problem(
            points,
            self(points),
            ranges=[(0, 1)] * len(self.tilts),
            lipschitz=np.ceil(slopes),
            threshold=round(float(np.quantile(responses, _FAILING)), 2),
            mean_at_least=round(float(responses.mean()) - _MEAN_CAUTION, 2),
        )

    def failure_rate(self, threshold: float) -> float:
        """The true probability of failure for uniform inputs, estimated from a sample."""
        return float((self._in_service() <= threshold).mean())


@dataclass(frozen=True, eq=False)
class Fitted:
    """A made-up response for real data: their least-squares plane, held within the slopes and the envelopes.

    The plane and both envelopes obey the slopes, so the middle one of the three does too, and it fits every row.
    Where the slopes are those of the difference from a model, the plane is fitted to that, and added to the model.
    """

    data: Problem
    slopes: Floats
    level: float

    @staticmethod
    def through(data: Problem) -> "Fitted":
        """There must be an observation."""
        sites, values = data.rises.coordinates(data.points), limited_problem(data).values
        slopes = np.linalg.lstsq(sites - sites.mean(axis=0), values - values.mean())[0]
        slopes = slopes.clip(*data.slope_limits.T) * (data.exponent == 1)
        return Fitted(data, slopes, float(np.mean(values - sites @ slopes)))

    def __call__(self, points: Floats) -> Floats:
        plane = self.level + self.data.rises.coordinates(points) @ self.slopes
        if limits_difference(self.data):
            plane = plane + stated_model(self.data)[1].at(points)
        return np.asarray(np.clip(plane, *envelopes(self.data, points)))

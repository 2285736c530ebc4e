"""A known input's distribution, along its coordinate."""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.marginals import Continuous, Discrete, Marginal
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.rises import Rises
from louq_core.tolerances import CDF_ERROR


@dataclass(frozen=True, eq=False)
class Known:
    """Input number `axis` and its `marginal`. All its weight lies between the coordinates `low` and `high`.

    `atoms` is the same distribution over coordinates if it is discrete, and None if it is continuous.
    """

    axis: int
    marginal: Marginal
    rises: Rises
    low: float
    high: float
    atoms: Discrete | None

    @staticmethod
    def of(axis: int, marginal: Marginal, rises: Rises) -> "Known":
        if isinstance(marginal, Discrete):
            atoms = Discrete(rises.coordinate(axis, marginal.values), marginal.weights)
            return Known(axis, marginal, rises, atoms.values[0], atoms.values[-1], atoms)
        support = marginal.law.ppf(np.array([0.0, 1.0])).clip(marginal.low, marginal.high)
        low, high = rises.coordinate(axis, support)
        return Known(axis, marginal, rises, low, high, None)

    def mass(self, low: Floats, high: Floats) -> Floats:
        """The probability between two coordinates, ends included."""
        if self.atoms is not None:
            return self.atoms.mass(low, high)
        return self.marginal.mass(self.rises.value(self.axis, low), self.rises.value(self.axis, high))

    def mass_error(self, envelope: Envelope) -> float:
        """How far rounding can move the probability of the envelope's region, through this input.

        Neighbouring cells share a computed value of the distribution function, so its errors cancel but at the
        region's borders, of which each cone makes two. Where a slope has no limit the envelope jumps at each site,
        and the weight within rounding of a site may lie on either side.
        """
        if not isinstance(self.marginal, Continuous):
            return CDF_ERROR * (len(self.marginal.values) - 1)
        error = 2 * (len(envelope.tips) + 1) * CDF_ERROR / self.marginal.kept
        if self.rises.linear[self.axis] and not self.rises.logarithmic[self.axis]:
            return error
        sites, rounding = np.unique(envelope.sites[:, self.axis]), self.rises.step_rounding(self.axis)
        near = np.clip([sites - rounding, sites + rounding], self.low, self.high)
        return error + float(self.mass(*near).sum())


def known_inputs(problem: Problem) -> list[Known]:
    marginals = enumerate(problem.marginals())
    return [Known.of(axis, marginal, problem.rises) for axis, marginal in marginals if marginal is not None]

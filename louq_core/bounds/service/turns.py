"""Witnesses for inputs with facts, by taking turns at one linear program for each. Nothing here proves a bound."""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.service.free import FactInput
from louq_core.bounds.service.known import Known
from louq_core.bounds.service.listing import MOST_POINTS, product_of
from louq_core.bounds.service.over_free import finished, masses_over
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.marginals import Discrete
from louq_core.knowledge.rises import row_blocks

_STARTS, _SWEEPS = 3, 2


@dataclass(frozen=True)
class Turns:
    """The bare inputs are `pinned`, and each probability is found to within the `tolerance`."""

    envelope: Envelope
    known: Sequence[Known]
    inputs: Sequence[FactInput]
    pinned: dict[int, Discrete]
    tolerance: float

    def best_of(
        self, starts: Sequence[dict[int, Discrete]], order: Sequence[int]
    ) -> Generator[None, None, tuple[float, dict[int, Discrete]]]:
        """The greatest probability reached from the first few `starts`, and the free inputs' marginals that give it."""
        best = (0.0, {part.axis: part.fitting for part in self.inputs} | self.pinned)
        for start in starts[:_STARTS]:
            if math.prod(len(marginal.values) for marginal in start.values()) > MOST_POINTS // _STARTS:
                start = best[1]
            reached = yield from self._sweep(start | self.pinned, order)
            if reached[0] > best[0]:
                best = reached
        return best

    def _sweep(
        self, marginals: dict[int, Discrete], order: Sequence[int]
    ) -> Generator[None, None, tuple[float, dict[int, Discrete]]]:
        """Once each input has had a turn, all the marginals fit their facts."""
        probability = 0.0
        for index in list(order) * (_SWEEPS if len(order) > 1 else 1):
            part = self.inputs[index]
            others = {axis: marginal for axis, marginal in marginals.items() if axis != part.axis}
            chances = yield from self._chances(part, others)
            marginal = part.best(part.points, chances)
            if len(marginal.values) * math.prod(len(other.values) for other in others.values()) > MOST_POINTS:
                marginal = part.fitting
            marginals = others | {part.axis: marginal}
            probability = float(chances[part.points.searchsorted(marginal.values)] @ marginal.weights)
        return probability, marginals

    def _chances(self, part: FactInput, others: dict[int, Discrete]) -> Generator[None, None, Floats]:
        """Lower limits on the region's probability with `part` at each of its points."""
        settings, weights = product_of(list(others.values()))
        chances = np.empty(len(part.points))
        for rows in row_blocks(len(chances), len(settings) * self.envelope.cost):
            own = part.points[rows]
            points = np.column_stack([own.repeat(len(settings)), np.tile(settings, (len(own), 1))])
            axes = [part.axis, *others]
            found = yield from finished(masses_over(self.envelope, self.known, axes, (points, points), self.tolerance))
            chances[rows] = found.lower.reshape(len(own), -1) @ weights
        return chances

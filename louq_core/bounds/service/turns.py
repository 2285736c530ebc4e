"""Witnesses for inputs with facts, by taking turns at one linear program for each. Nothing here proves a bound."""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.service.free import FactInput
from louq_core.bounds.service.known import Known
from louq_core.bounds.service.listing import MOST_POINTS, product_of
from louq_core.bounds.service.over_free import last_of, masses_over
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.marginals import Discrete
from louq_core.knowledge.rises import row_blocks

_STARTS, _SWEEPS, _ZOOM_POINTS = 3, 2, 16


@dataclass(frozen=True)
class Turns:
    """The bare inputs are `pinned`, and each probability is found to within the `tolerance`.

    In each turn, further points are tried beside those that carry weight, so many `zooms` over.
    """

    envelope: Envelope
    known: Sequence[Known]
    inputs: Sequence[FactInput]
    pinned: dict[int, Discrete]
    tolerance: float
    zooms: int = 0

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
            points, chances, marginal = yield from self._turn(part, others)
            if len(marginal.values) * math.prod(len(other.values) for other in others.values()) > MOST_POINTS:
                marginal = part.fitting
            marginals = others | {part.axis: marginal}
            probability = float(chances[points.searchsorted(marginal.values)] @ marginal.weights)
        return probability, marginals

    def _turn(
        self, part: FactInput, others: dict[int, Discrete]
    ) -> Generator[None, None, tuple[Floats, Floats, Discrete]]:
        """The points that were tried for one input, the chances at them, and its best marginal."""
        points = part.points
        chances = yield from self._chances(part.axis, points, others)
        marginal = part.best(points, chances)
        for _ in range(self.zooms):
            places = points.searchsorted(marginal.values)
            before, after = points[np.maximum(places - 1, 0)], points[np.minimum(places + 1, len(points) - 1)]
            more = np.setdiff1d(np.linspace(before, after, _ZOOM_POINTS).clip(before, after), points)
            order = np.argsort(np.append(points, more))
            chances = np.append(chances, (yield from self._chances(part.axis, more, others)))[order]
            points = np.append(points, more)[order]
            marginal = part.best(points, chances)
        return points, chances, marginal

    def _chances(self, axis: int, tried: Floats, others: dict[int, Discrete]) -> Generator[None, None, Floats]:
        """Lower limits on the region's probability with input `axis` at each of the settings `tried`."""
        settings, weights = product_of(list(others.values()))
        chances = np.empty(len(tried))
        for rows in row_blocks(len(chances), len(settings) * self.envelope.cost):
            own = tried[rows]
            points = np.column_stack([own.repeat(len(settings)), np.tile(settings, (len(own), 1))])
            axes = [axis, *others]
            found = yield from last_of(masses_over(self.envelope, self.known, axes, (points, points), self.tolerance))
            chances[rows] = found.lower.reshape(len(own), -1) @ weights
        return chances

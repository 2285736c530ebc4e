"""Quantiles, by bisecting for the threshold at which a tail's bound passes a probability.

The quantile at a level α is the least t with P[G ≤ t] ≥ α. It lies above any t with P[G ≤ t] < α, and not above any t
with P[G ≥ t] ≤ 1 − α. Those two rules, in `quantile_edges`, are the whole proof. The search can only cost time.
"""

import math
from collections.abc import Callable, Generator, Iterator

from louq_core.bounds.bracket import End
from louq_core.bounds.response.band import Side
from louq_core.bounds.response.limits import Limits, allowed_gap, limits_from
from louq_core.bounds.response.survey import FIRST_STEPS, Survey, tidy_between
from louq_core.rounding import noise_in

# A scenario that comes within this part of the probability, or of its complement, counts as reaching it.
_NEAR = 1e-6
# Each try outside the thresholds so far goes this many times further, up to so many spreads away.
_FURTHER, _FURTHEST = 8.0, 1e9
# Each round gives a threshold this many times the steps of the round before.
_MORE_STEPS = 3


class Edge:
    """The threshold at which the bound on one `side` passes a `probability`.

    Inside this class a threshold is multiplied by the sign of a step inward, so that the bound rises with it.
    """

    def __init__(self, survey: Survey, side: Side, probability: float) -> None:
        self._survey, self._side, self._probability = survey, side, probability
        self._inward = survey.band.tail(side).inward
        self._nearness = _NEAR * min(probability, 1 - probability)
        self._start, self._stop = sorted(self._inward * end for end in survey.span)

    @property
    def end(self) -> End:
        """The innermost threshold that is proved within the probability, and the outermost that is known not to be."""
        within, beyond = self._bracket()
        if beyond <= self._start - _FURTHEST * self._survey.spread:
            beyond = within
        return End(self._inward * within, self._inward * beyond, self._inward)

    def _bracket(self) -> tuple[float, float]:
        tail = self._survey.band.tail(self._side)
        # No response lies past a physical limit.
        limit = min(self._inward * limit for limit in self._survey.problem.limits)
        within = max(self._inward * tail.innermost_within(self._probability), limit)
        is_beyond = (tail.proved > self._probability) & (tail.attained > self._probability - self._nearness)
        return within, max(float((self._inward * tail.thresholds[is_beyond]).min(initial=math.inf)), limit)

    def steps(self, tolerance: Callable[[], float]) -> Iterator[None]:
        """Narrow the `end` to the `tolerance`, in rounds of ever more steps, while a round could gain by them."""
        budget = FIRST_STEPS
        while (yield from self._round(budget, tolerance)):
            budget *= _MORE_STEPS

    def _round(self, budget: int, tolerance: Callable[[], float]) -> Generator[None, None, bool]:
        tried: dict[float, bool] = {}
        while self.end.gap > tolerance():
            within, beyond = self._bracket()
            undecided = sorted(place for place in tried if within < place < beyond)
            place = self._next_place(within, undecided, beyond, tolerance())
            if place is None or place in tried:
                return any(tried[place] for place in undecided)
            tried[place] = yield from self._survey.probe(
                self._side, self._inward * place, self._nearness / 2, budget, self._is_decided
            )
        return False

    def _is_decided(self, attained: float, proved: float) -> bool:
        return proved <= self._probability or attained > self._probability

    def _next_place(self, within: float, undecided: list[float], beyond: float, tolerance: float) -> float | None:
        """In the wider of the two stretches beside the `undecided` places, if either is worth cutting."""
        if not undecided:
            return self._inside(within, beyond)
        stretches = [(within, undecided[0]), (undecided[-1], beyond)]
        worth_cutting = max(tolerance / 2, (undecided[-1] - undecided[0]) / 16)
        for low, high in sorted(stretches, key=lambda ends: ends[0] - ends[1]):
            if high - low > worth_cutting and (place := self._inside(low, high)) is not None:
                return place
        return None

    def _inside(self, low: float, high: float) -> float | None:
        """A place between two, of which one or both may be infinite. None if it would be too far out."""
        start, stop, spread = self._start, self._stop, self._survey.spread
        if math.isinf(low) and math.isinf(high):
            return tidy_between(start, stop)
        if math.isinf(low):
            away = max(start - high, 0.0)
            if away >= _FURTHEST * spread:
                return None
            low = min(start, high) - 2 * max(_FURTHER * away, spread / 2)
        if math.isinf(high):
            away = max(low - stop, 0.0)
            if away >= _FURTHEST * spread:
                return None
            high = max(stop, low) + 2 * max(_FURTHER * away, spread / 2)
        place = tidy_between(low, high)
        return place if low < place < high else None


class Between:
    """The interval from a `low` edge to a `high` one, each to be found to a `gap` of its width."""

    def __init__(self, low: Edge, high: Edge, gap: float, span: tuple[float, float]) -> None:
        self._low, self._high, self._gap, self._span = low, high, gap, span

    @property
    def limits(self) -> Limits:
        return limits_from(self._low.end, self._high.end, self._gap, self._span)

    def parts(self) -> list[Iterator[None]]:
        """The steps for each end. The width that scenarios span only grows, so an end that is done stays so."""
        return [self._steps_of(self._low, self._high), self._steps_of(self._high, self._low)]

    def _steps_of(self, edge: Edge, other: Edge) -> Iterator[None]:
        return edge.steps(lambda: allowed_gap(edge.end, other.end, self._gap, self._span))


def quantile_edges(survey: Survey, level: float) -> tuple[Edge, Edge]:
    """The two ends of the quantile at a `level`. As in a verdict, a bound within its padding of the level ties."""
    noise = noise_in(min(level, 1 - level))
    return Edge(survey, "below", level - noise), Edge(survey, "above", 1 - level + noise)

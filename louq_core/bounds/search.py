"""The paper's search: differential evolution over cubes. It finds scenarios, and proves nothing.

A candidate's genes are its atoms, its shares, and one fail-or-not gene for each corner. The heights follow
from those, so every candidate is admissible but for its mean, and no inner loop is needed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import OptimizeResult, differential_evolution

from louq_core.arrays import Floats, Mask
from louq_core.bounds.bracket import checked_bound
from louq_core.bounds.seesaw.corners import best_heights, corner_points, corner_weights
from louq_core.bounds.seesaw.ladder import any_scenario
from louq_core.bounds.seesaw.witness import meeting_mean
from louq_core.errors import BadInput
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.envelope import check_consistent
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import Scenario, failure_probability

CANDIDATES, PATIENCE, LEAST_GAIN = 32, 100, 1e-6
MOST_SPLIT_INPUTS = 6
_MOST_GENERATIONS = 5000
# An input has collapsed when one atom has all but this part of its weight, or the atoms are this close.
_COLLAPSED = 1e-3
# A collapse must last this many generations to count, since the best candidate often jumps about.
_LASTING = 20


@dataclass(frozen=True)
class Collapse:
    """From `generation` on, input number `axis` has in effect the one value `position`."""

    generation: int
    axis: int
    cause: Literal["weight", "position"]
    position: float


@dataclass(frozen=True, eq=False)
class Generation:
    """The best candidate of one generation, in the user's units.

    Attributes:
        attained: The best probability of failure so far; 0 until a candidate meets the mean.
        positions: Each input's lower and upper atom, shape (K, 2).
        weights: Their weights, shape (K, 2).
        values: The response at each corner of the inputs that began with two atoms.
        collapses: Those that hold now.
    """

    number: int
    attained: float
    positions: Floats
    weights: Floats
    values: Floats
    collapses: tuple[Collapse, ...]


@dataclass(frozen=True, eq=False)
class Search:
    """`attained` is a lower bound on P̂, which is the unsafe side. `support` is the shape it began with."""

    attained: float
    status: Literal["stopped", "cancelled"]
    witness: Scenario
    support: tuple[int, ...]
    trace: tuple[Generation, ...]


def parse_support(text: str) -> tuple[int, ...]:
    """'1x1x2' as (1, 1, 2)."""
    parts = [part.strip() for part in text.lower().replace("×", "x").split("x")]
    if not all(part in ("1", "2") for part in parts):
        raise BadInput(f"The support {text!r} must give 1 or 2 atoms for each input, such as 1x1x2.")
    return tuple(map(int, parts))


def full_support(problem: Problem) -> tuple[int, ...]:
    """Two atoms for every input, or for as many of the widest as the search can hold."""
    widest = np.argsort(-problem.lipschitz * np.ptp(problem.ranges, axis=1), kind="stable")[:MOST_SPLIT_INPUTS]
    return tuple(2 if k in widest else 1 for k in range(len(problem.names)))


def search(
    problem: Problem,
    *,
    support: Sequence[int] | None = None,
    seed: int = 0,
    follow_collapse: bool = False,
    callback: Callable[[Generation], bool | None] | None = None,
) -> Search:
    """Evolve 32 candidates until 100 generations gain under 1e-6, or `callback` returns True.

    With `follow_collapse`, an input that has collapsed keeps one atom from then on.
    """
    shape = tuple(support or full_support(problem))
    if len(shape) != len(problem.names) or not set(shape) <= {1, 2} or shape.count(2) > MOST_SPLIT_INPUTS:
        raise BadInput(
            f"The support {'x'.join(map(str, shape))} must give 1 or 2 atoms for each of the "
            f"{len(problem.names)} inputs, and 2 for at most {MOST_SPLIT_INPUTS} of them."
        )
    if seed < 0:
        raise BadInput(f"The seed is {seed}. Give a whole number, 0 or more.")
    check_consistent(problem)
    run = _Run(problem, np.array(shape) == 2, np.random.default_rng(seed), follow_collapse, callback)
    run.evolve()
    attained = checked_bound(problem, run.witness, 1.0).attained
    return Search(attained, "cancelled" if run.cancelled else "stopped", run.witness, shape, tuple(run.trace))


class _Run:
    """Genes lie in [0, 1]: 2K atoms, K shares, then the corners' genes. Some are idle for an input with one atom."""

    def __init__(
        self,
        problem: Problem,
        split: Mask,
        rng: np.random.Generator,
        follow: bool,
        callback: Callable[[Generation], bool | None] | None,
    ) -> None:
        self._form, self._rng, self._follow, self._callback = canonical(problem), rng, follow, callback
        live = self._form.live
        self._axes = np.flatnonzero(split[live])  # the cube's axes among the live inputs
        self._split = split[live]
        self._inputs = len(live)
        self.witness, self.cancelled = any_scenario(self._form), False
        self.trace: list[Generation] = []
        self._scores: list[float] = []
        self._signs: dict[int, Collapse] = {}
        self._enforced: dict[int, Collapse] = {}

    def evolve(self) -> None:
        population = self._rng.random((CANDIDATES, 3 * self._inputs + (1 << len(self._axes))))
        while True:
            population = differential_evolution(
                lambda genes: -self._score(genes.T),
                [(0, 1)] * population.shape[1],
                strategy="randtobest1bin",
                init=population,
                mutation=(0.5, 1.0),
                recombination=0.9,
                maxiter=_MOST_GENERATIONS,
                tol=0,
                atol=-1,
                polish=False,
                vectorized=True,
                updating="deferred",
                rng=self._rng,
                callback=self._after_generation,
            ).population
            if self.cancelled or not self._newly_collapsed():
                return
            for k in self._newly_collapsed():
                population = self._pin(population, k)

    def _decode(self, genes: Floats) -> tuple[Floats, Floats, Mask]:
        """Atoms (B, K, 2), the cube's shares, and the corners wanted to fail."""
        inputs = self._inputs
        # Genes reach a little past the ends, since worst cases often sit right on them.
        stretched = (genes[:, : 3 * inputs] * 1.1 - 0.05).clip(0, 1)
        atoms = stretched[:, : 2 * inputs].reshape(-1, inputs, 2) * self._form.widths[:, None]
        atoms[:, ~self._split, 1] = atoms[:, ~self._split, 0]
        shares = (stretched[:, 2 * inputs :] * self._split)[:, self._axes]
        # The corners on the idle atom of a collapsed input copy their twins.
        twins = np.arange(1 << len(self._axes)) & int(self._split[self._axes] @ (1 << np.arange(len(self._axes))))
        return atoms, shares, genes[:, 3 * inputs + twins] > 0.5

    def _score(self, genes: Floats) -> Floats:
        """The probability of failure, or, below 0, how far the mean is missed."""
        atoms, shares, wanted = self._decode(genes)
        heights, failing = best_heights(self._form, atoms, wanted, self._axes)
        weights = corner_weights(shares)
        shortfall = self._form.margin - (weights * heights.clip(max=1e6)).sum(axis=1)
        probability = (weights * failing).sum(axis=1)
        # A cube on which nothing fails meets the mean too easily, and would be a plateau to get lost on.
        return np.where(probability == 0, -4.0, np.where(shortfall > 0, -shortfall, probability))

    def _after_generation(self, intermediate_result: OptimizeResult) -> bool:
        atoms, shares, wanted = self._decode(intermediate_result.x[None])
        form, score = self._form, -float(intermediate_result.fun)
        heights = best_heights(form, atoms, wanted, self._axes)[0][0]
        weights = corner_weights(shares[0])
        if score > failure_probability(form.problem, self.witness):
            self.witness = meeting_mean(form, corner_points(atoms[0], self._axes), weights, heights) or self.witness
        all_shares = np.zeros(self._inputs)
        all_shares[self._axes] = shares[0]
        self._note_collapses(atoms[0], all_shares)
        self._scores.append(score)
        self.trace.append(self._generation(atoms[0], all_shares, heights))
        self.cancelled = bool(self._callback and self._callback(self.trace[-1]))
        stalled = len(self._scores) > PATIENCE and score - self._scores[-PATIENCE - 1] < LEAST_GAIN
        return self.cancelled or stalled or bool(self._newly_collapsed())

    def _generation(self, atoms: Floats, shares: Floats, heights: Floats) -> Generation:
        """Atoms are listed in rising order, so that a trace does not jump when two swap names."""
        form, swapped = self._form, atoms[:, 0] > atoms[:, 1]
        weights = np.tile([1.0, 0.0], (len(form.problem.names), 1))
        weights[form.live] = np.column_stack([1 - shares, shares])
        weights[form.live[swapped]] = weights[form.live[swapped], ::-1]
        corners = np.arange(len(heights)) ^ int(swapped[self._axes] @ (1 << np.arange(len(self._axes))))
        return Generation(
            number=len(self.trace),
            attained=failure_probability(form.problem, self.witness),
            positions=form.to_inputs(np.sort(atoms, axis=1).T).T,
            weights=weights,
            values=form.to_response(heights[corners].clip(max=1 + form.margin + form.upper.max(initial=0))),
            collapses=tuple(
                sorted([*self._enforced.values(), *self._lasting().values()], key=lambda event: event.generation)
            ),
        )

    def _note_collapses(self, atoms: Floats, shares: Floats) -> None:
        form = self._form
        heavier = form.to_inputs(atoms[np.arange(self._inputs), (shares > 0.5).astype(int)])
        for k in map(int, np.flatnonzero(self._split)):
            by_weight = min(shares[k], 1 - shares[k]) <= _COLLAPSED
            if by_weight or abs(atoms[k, 0] - atoms[k, 1]) <= _COLLAPSED * form.widths[k]:
                since = self._signs[k].generation if k in self._signs else len(self.trace)
                axis = int(form.live[k])
                self._signs[k] = Collapse(since, axis, "weight" if by_weight else "position", float(heavier[axis]))
            else:
                self._signs.pop(k, None)

    def _lasting(self) -> dict[int, Collapse]:
        return {k: sign for k, sign in self._signs.items() if len(self.trace) - sign.generation >= _LASTING}

    def _newly_collapsed(self) -> list[int]:
        """The inputs to pin now. One always keeps both atoms, or no scenario could both fail and meet the mean."""
        return list(self._lasting())[: int(self._split.sum()) - 1] if self._follow else []

    def _pin(self, population: Floats, k: int) -> Floats:
        """Give input k one atom: each candidate's heavier one, with the genes of the corners on it."""
        inputs, bit = self._inputs, 1 << int(np.searchsorted(self._axes, k))
        second = population[:, 2 * inputs + k] > 0.5
        population[second, 2 * k] = population[second, 2 * k + 1]
        population[second, 3 * inputs :] = population[second][:, 3 * inputs + (np.arange(1 << len(self._axes)) | bit)]
        self._split[k] = False
        self._enforced[k] = self._signs.pop(k)
        return population

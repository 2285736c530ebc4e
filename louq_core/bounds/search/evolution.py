"""Evolving the candidates, and recording the best of each generation."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import OptimizeResult, differential_evolution

from louq_core.arrays import Floats, Mask
from louq_core.bounds.bracket import checked_witness
from louq_core.bounds.search.genes import Genome
from louq_core.bounds.search.support import check_support, full_support
from louq_core.bounds.search.trace import CollapseWatch, Generation, Search
from louq_core.bounds.seesaw.corners import best_heights, corner_points, corner_weights
from louq_core.bounds.seesaw.ladder import any_scenario
from louq_core.bounds.seesaw.witness import meeting_mean
from louq_core.errors import BadInput
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.consistency import check_consistent
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import failure_probability

# The paper's protocol.
_CANDIDATES, _PATIENCE, _LEAST_GAIN = 32, 100, 1e-6
_MOST_GENERATIONS = 5000


def why_not(problem: Problem) -> str | None:
    """Why the paper's search does not apply to `problem`; None if it does."""
    if problem.mean is None:
        return "The paper's search balances failures against a mean, and this study states none that holds them back."
    if problem.has_service:
        return "The paper's search chooses each input's distribution freely, so it cannot keep to service conditions."
    if problem.has_model:
        return "The paper's search builds its responses from slopes and data alone, so it cannot keep to a model."
    if not np.isfinite(problem.lipschitz).all():
        name = problem.names[int(problem.lipschitz.argmax())]
        return f"The paper's search needs a limit on every slope, and the slope along {name} has none."
    return None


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
    if reason := why_not(problem):
        raise BadInput(reason)
    shape = tuple(support or full_support(problem))
    check_support(problem, shape)
    if seed < 0:
        raise BadInput(f"The seed is {seed}. Give a whole number, 0 or more.")
    check_consistent(problem)
    run = _Run(problem, np.array(shape) == 2, np.random.default_rng(seed), follow_collapse, callback)
    run.evolve()
    attained = checked_witness(problem, run.witness)
    return Search(attained, "cancelled" if run.cancelled else "stopped", run.witness, shape, tuple(run.trace))


class _Run:
    def __init__(
        self,
        problem: Problem,
        split: Mask,
        rng: np.random.Generator,
        follow_collapse: bool,
        callback: Callable[[Generation], bool | None] | None,
    ) -> None:
        self._form, self._rng = canonical(problem), rng
        self._follow_collapse, self._callback = follow_collapse, callback
        self._genome = Genome(self._form, split[self._form.live])
        self._watch = CollapseWatch(self._form)
        self._scores: list[float] = []
        self.witness = any_scenario(self._form)
        self.trace: list[Generation] = []
        self.cancelled = False

    def evolve(self) -> None:
        population = self._rng.random((_CANDIDATES, self._genome.length))
        while True:
            population = differential_evolution(
                lambda genes: -self._genome.score(genes.T),
                [(0, 1)] * self._genome.length,
                strategy="randtobest1bin",
                init=population,
                mutation=(0.5, 1.0),
                recombination=0.9,
                maxiter=_MOST_GENERATIONS,
                tol=0,
                atol=-1,  # only the callback ends a run
                polish=False,
                vectorized=True,
                updating="deferred",
                rng=self._rng,
                callback=self._after_generation,
            ).population
            if self.cancelled or not self._to_pin():
                return
            for k in self._to_pin():
                self._genome.pin(population, k)
                self._watch.pin(k)

    def _after_generation(self, intermediate_result: OptimizeResult) -> bool:
        """Record the best candidate. True stops the evolution."""
        score = -float(intermediate_result.fun)
        self._scores.append(score)
        self._record(intermediate_result.x, score)
        self.cancelled = bool(self._callback and self._callback(self.trace[-1]))
        stalled = len(self._scores) > _PATIENCE and score - self._scores[-_PATIENCE - 1] < _LEAST_GAIN
        return self.cancelled or stalled or bool(self._to_pin())

    def _record(self, genes: Floats, score: float) -> None:
        form, axes = self._form, self._genome.axes
        atoms, shares, wanted = self._genome.decode(genes[None])
        heights, _ = best_heights(form, atoms, wanted, axes)
        if score > failure_probability(form.problem, self.witness):
            found = meeting_mean(form, corner_points(atoms[0], axes), corner_weights(shares[0]), heights[0])
            self.witness = found or self.witness
        all_shares = np.zeros(len(form.live))
        all_shares[axes] = shares[0]
        self._watch.note(atoms[0], all_shares, self._genome.split)
        self.trace.append(self._generation(atoms[0], all_shares, heights[0]))

    def _generation(self, atoms: Floats, shares: Floats, heights: Floats) -> Generation:
        """Atoms are listed in rising order, so that a trace does not jump when two swap names."""
        form, swapped = self._form, atoms[:, 0] > atoms[:, 1]
        upper_share = np.zeros(len(form.problem.names))
        upper_share[form.live] = np.where(swapped, 1 - shares, shares)
        corners = np.arange(len(heights)) ^ self._genome.as_bits(swapped)
        finite_heights = heights[corners].clip(max=1 + form.margin + form.above.tips.max(initial=0))
        return Generation(
            number=len(self.trace),
            attained=failure_probability(form.problem, self.witness),
            positions=form.to_inputs(np.sort(atoms, axis=1).T).T,
            weights=np.column_stack([1 - upper_share, upper_share]),
            values=form.to_response(finite_heights),
            collapses=self._watch.collapses(),
        )

    def _to_pin(self) -> list[int]:
        """The inputs to pin now. One always keeps both atoms, or no scenario could both fail and meet the mean."""
        if not self._follow_collapse:
            return []
        return self._watch.lasting()[: int(self._genome.split.sum()) - 1]

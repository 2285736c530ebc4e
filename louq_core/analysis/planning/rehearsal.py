"""A game for a class: its own shots against the planner's, at a response that is hidden until the end."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from louq_core.analysis.budget import budgeted_bound
from louq_core.analysis.planning.batch import plan
from louq_core.analysis.synthetic import Hidden
from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound
from louq_core.errors import BadInput
from louq_core.knowledge.problem import Problem, add_observation

ROUNDS = 8
# With one or two inputs the bracket closes long before these steps are spent.
_SCORE_GAP, _SCORE_STEPS = 1e-6, 1000
# Scores that differ by less look the same on the page.
_DRAW = 1e-4


@dataclass(frozen=True, eq=False)
class Side:
    """One side's shots, its present bracket, and its proved bound after each round."""

    problem: Problem
    result: Bound
    scores: tuple[float, ...]

    def after(self, truth: Hidden, x: Floats | None) -> Self:
        problem = self.problem if x is None else add_observation(self.problem, x, float(truth(x)))
        result = budgeted_bound(problem, _SCORE_GAP, _SCORE_STEPS)
        return replace(self, problem=problem, result=result, scores=(*self.scores, result.proved))


@dataclass(frozen=True, eq=False)
class Rehearsal:
    truth: Hidden
    seed: int
    ours: Side
    planner: Side
    revealed: bool = False

    @classmethod
    def begun(cls, inputs: int, seed: int) -> Self:
        truth = Hidden.drawn(inputs, seed)
        first_shots = np.random.default_rng(seed).uniform(0.1, 0.9, (inputs + 1, inputs)).round(2)
        problem = truth.problem(first_shots)
        result = budgeted_bound(problem, _SCORE_GAP, _SCORE_STEPS)
        side = Side(problem, result, (result.proved,))
        return cls(truth, seed, ours=side, planner=side)

    @property
    def rounds(self) -> int:
        return len(self.ours.scores) - 1

    @property
    def leader(self) -> Literal["ours", "planner", "draw"]:
        lead = self.planner.result.proved - self.ours.result.proved
        if abs(lead) < _DRAW:
            return "draw"
        return "ours" if lead > 0 else "planner"

    def check(self, x: Floats) -> None:
        if self.revealed:
            raise BadInput("The truth is out. Start a new game.")
        if x.shape != self.truth.tilts.shape or not ((x >= 0) & (x <= 1)).all():
            raise BadInput("A shot needs a number from 0 to 1 for each input, with a space between them.")
        if (self.ours.problem.points == x).all(axis=1).any():
            raise BadInput("You have that result already. Choose another setting.")

    def played(self, x: Floats) -> Self:
        """The class fires at `x`, and the planner, which sees only its own results, fires too."""
        proposed = plan(self.planner.problem, 1).shots
        theirs = proposed[0].x if proposed else None
        return replace(
            self,
            ours=self.ours.after(self.truth, x),
            planner=self.planner.after(self.truth, theirs),
            revealed=self.rounds + 1 >= ROUNDS,
        )

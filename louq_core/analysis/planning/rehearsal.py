"""A game for a class: its own shots against the planner's, at a response that is hidden until the end."""

from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from louq_core.analysis.budget import budgeted_bound, with_earlier_proof
from louq_core.analysis.planning.brackets import chosen_bound
from louq_core.analysis.planning.campaign import Campaign
from louq_core.analysis.planning.choice import best_shot
from louq_core.analysis.planning.rig import Rig, Settings
from louq_core.analysis.synthetic import Fitted, Hidden
from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound
from louq_core.errors import BadInput
from louq_core.knowledge.problem import Problem, add_observation, keep_observations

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

    @classmethod
    def begun(cls, problem: Problem) -> Self:
        result = _score(problem)
        return cls(problem, result, (result.proved,))

    def after(self, truth: Hidden | Fitted, x: Floats | None) -> Self:
        problem = self.problem if x is None else add_observation(self.problem, x, float(truth(x)))
        result = with_earlier_proof(problem, _score(problem), self.result.proved)
        return replace(self, problem=problem, result=result, scores=(*self.scores, result.proved))


def _score(problem: Problem) -> Bound:
    return chosen_bound(problem) if problem.has_service else budgeted_bound(problem, _SCORE_GAP, _SCORE_STEPS)


@dataclass(frozen=True, eq=False)
class Rehearsal:
    truth: Hidden | Fitted
    seed: int
    ours: Side
    planner: Side
    revealed: bool = False
    rig: Rig = field(default_factory=Rig)
    acceptable: float | None = None

    @classmethod
    def begun(cls, inputs: int, seed: int) -> Self:
        truth = Hidden.drawn(inputs, seed)
        first_shots = np.random.default_rng(seed).uniform(0.1, 0.9, (inputs + 1, inputs)).round(2)
        side = Side.begun(truth.problem(first_shots))
        return cls(truth, seed, ours=side, planner=side)

    @classmethod
    def of_study(cls, problem: Problem, rig: Rig, acceptable: float | None, seed: int) -> Self:
        """A game that starts from real data, with a made-up response that fits them."""
        side = Side.begun(problem)
        return cls(Fitted.through(problem), seed, ours=side, planner=side, rig=rig, acceptable=acceptable)

    @property
    def rounds(self) -> int:
        return len(self.ours.scores) - 1

    @property
    def start(self) -> Problem:
        """What both sides knew before any shot. Its envelopes hold the truth, and all later ones."""
        return keep_observations(self.ours.problem, range(len(self.ours.problem.values) - self.rounds))

    @property
    def leader(self) -> Literal["ours", "planner", "draw"]:
        lead = self.planner.result.proved - self.ours.result.proved
        if abs(lead) < _DRAW:
            return "draw"
        return "ours" if lead > 0 else "planner"

    def check(self, x: Floats) -> None:
        if self.revealed:
            raise BadInput("The truth is out. Start a new game.")
        problem = self.ours.problem
        if x.shape != (len(problem.names),) or not Settings(problem, self.rig).allows(x):
            raise BadInput(f"A shot needs {_allowed_settings(problem, self.rig)}, with a space between them.")
        if (self.ours.problem.points == x).all(axis=1).any():
            raise BadInput("You have that result already. Choose another setting.")

    def played(self, x: Floats) -> Self:
        """The class fires at `x`, and the planner, which sees only its own results, fires too."""
        theirs = None
        if self.planner.result.proved > 0:
            theirs = best_shot(Campaign(self.planner.problem, self.rig, self.acceptable), None)
        return replace(
            self,
            ours=self.ours.after(self.truth, x),
            planner=self.planner.after(self.truth, theirs),
            revealed=self.rounds + 1 >= ROUNDS,
        )


def _allowed_settings(problem: Problem, rig: Rig) -> str:
    if (problem.ranges == (0, 1)).all():
        return "a number from 0 to 1 for each input"
    each = [
        f"{name} at {' or '.join(f'{level:g}' for level in rig.levels[name])}"
        if name in rig.levels
        else f"{name} from {low:g} to {high:g}"
        for name, (low, high) in zip(problem.names, problem.ranges, strict=True)
    ]
    return ", ".join(each)

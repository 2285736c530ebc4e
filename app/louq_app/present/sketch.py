"""What Explore draws: a problem with one input, its axes, and the selected point. Each edit gives a new one."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Self

import numpy as np

from louq_app.present import axes
from louq_core.analysis.line_shapes import roomiest
from louq_core.analysis.sensitivity import Parameter, with_value
from louq_core.bounds.bracket import Bound
from louq_core.bounds.solve import bound
from louq_core.errors import BadInput, InconsistentData, UnreachableMean
from louq_core.knowledge.problem import Problem, add_observation, keep_observations
from louq_core.study.parts import Quantity
from louq_core.study.study import Study

MOST_POINTS = 2000
PLAIN_INPUT, PLAIN_RESPONSE = Quantity("Input (z)"), Quantity("Response (G)")


def can_sketch(problem: Problem) -> bool:
    """Whether Explore's figures and links say all that `problem` does: one input, one slope, and one mean."""
    has_one_mean = problem.mean is not None and None in (problem.mean_at_least, problem.mean_at_most)
    knows_service = problem.has_service or problem.log is not None
    return len(problem.names) == 1 and problem.is_lipschitz and has_one_mean and not knows_service


@dataclass(frozen=True, eq=False)
class Sketch:
    """`view` is the response axis. It holds still during a drag, and only grows after one."""

    problem: Problem
    view: axes.Span = (-0.25, 1.25)
    selected: int = 0
    x: Quantity = PLAIN_INPUT
    y: Quantity = PLAIN_RESPONSE

    def __post_init__(self) -> None:
        if self.count > MOST_POINTS:
            raise BadInput(f"Explore takes up to {MOST_POINTS:,} points. The Study page takes more.")
        low, high = self.problem.ranges[0]
        if low == high:
            raise BadInput("Explore needs an input whose range has some width.")

    @classmethod
    def of(cls, *points: tuple[float, float]) -> Self:
        """These observations (z, G), under the assumptions of the paper's examples."""
        z, values = np.reshape(points, (-1, 2)).T
        return cls(Problem(z, values, ranges=[0, 1], lipschitz=[1], threshold=0, mean_at_least=0.5))

    @classmethod
    def of_study(cls, study: Study) -> Self:
        problem = study.problem
        if not can_sketch(problem):
            raise BadInput("Explore shows only a study with one input, one steepest slope and one limit on the mean.")
        return cls(problem, view=(problem.threshold, problem.threshold), x=study.inputs[0], y=study.output).fitted()

    @property
    def count(self) -> int:
        return len(self.problem.values)

    @property
    def point(self) -> tuple[float, float] | None:
        """The selected observation."""
        if not self.count:
            return None
        return float(self.problem.points[self.selected, 0]), float(self.problem.values[self.selected])

    @property
    def response(self) -> Quantity:
        """The response as a sentence names it."""
        return Quantity("a response") if self.y == PLAIN_RESPONSE else self.y

    @property
    def new_error(self) -> float:
        """The error that an added observation gets."""
        return float(self.problem.error.max(initial=0))

    @cached_property
    def result(self) -> Bound | InconsistentData | UnreachableMean:
        try:
            return bound(self.problem)
        except (InconsistentData, UnreachableMean) as error:
            return error.with_traceback(None)

    def fitted(self) -> Self:
        """With the view grown, if need be, to hold the observations, the threshold, the mean and the witness."""
        levels = np.append(self.problem.values, [self.problem.threshold, self.problem.mean])
        if isinstance(self.result, Bound):
            levels = np.append(levels, self.result.witness.values)
        view = axes.grown(self.view, levels)
        return self if view == self.view else replace(self, view=view)

    def snapped(self, x: float, y: float) -> tuple[float, float]:
        return axes.snapped(x, *self.problem.ranges[0]), axes.snapped(y, *self.view)

    def roomiest(self) -> tuple[float, float]:
        """A place for a new observation."""
        return self.snapped(*roomiest(self.problem, self.view))

    def with_value(self, parameter: Parameter, value: float) -> Self:
        return replace(self, problem=with_value(self.problem, parameter, value))

    def moved(self, index: int, x: float, y: float) -> Self:
        points, values = self.problem.points.copy(), self.problem.values.copy()
        points[index], values[index] = x, y
        return replace(self, problem=self.problem.replace(points=points, values=values), selected=index)

    def added(self, x: float, y: float) -> Self:
        name = next(str(number) for number in count(self.count + 1) if str(number) not in self.problem.ids)
        problem = add_observation(self.problem, [x], y, error=self.new_error, name=name)
        return replace(self, problem=problem, selected=self.count)

    def without(self, index: int) -> Self:
        problem = keep_observations(self.problem, np.arange(self.count) != index)
        return replace(self, problem=problem, selected=max(0, index - 1))

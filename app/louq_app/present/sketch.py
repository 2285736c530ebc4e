"""What Explore draws: a problem with one input, its switches, its axes, and the selected point.

The browser edits and solves it. assets/js/explore/sketch.js names the keys of `as_data`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from louq_app.present import axes
from louq_core.analysis.parameters import Parameter, with_value
from louq_core.errors import BadInput
from louq_core.knowledge.numbers import interval, one_number
from louq_core.knowledge.problem import Problem
from louq_core.study.names import name_and_unit
from louq_core.study.parts import Quantity
from louq_core.study.study import Study

MOST_POINTS = 2000
PLAIN_INPUT, PLAIN_RESPONSE = Quantity("Input (z)"), Quantity("Response (G)")
_LONGEST_LABEL = 100
# An axis within this can be padded and measured without overflow.
_FARTHEST_VIEW = 1e100
# A spread may be from so many widths of the range to so many. Beyond them, rounding would blur the bound.
_LEAST_SPREAD, _GREATEST_SPREAD = 1e-4, 10


def can_sketch(problem: Problem) -> bool:
    """Whether Explore's figures and links say all that `problem` does: one input, one slope, and one mean."""
    has_one_mean = problem.mean is not None and None in (problem.mean_at_least, problem.mean_at_most)
    knows_service = problem.has_service or problem.log is not None
    return len(problem.names) == 1 and problem.is_lipschitz and has_one_mean and not knows_service


def quantity(label: str) -> Quantity:
    """An axis, from its label."""
    label = label[:_LONGEST_LABEL]
    return Quantity(label, name_and_unit(label)[1])


class Bell(NamedTuple):
    """A normal distribution of the input in service, cut to its range."""

    mean: float
    sd: float


@dataclass(frozen=True, eq=False)
class Sketch:
    """`stated` has the points, one slope and one mean, and `problem` is what the two switches make of it.

    `view` is the response axis. The browser grows it to hold what it draws.
    """

    stated: Problem
    never_falls: bool = False
    service: Bell | None = None
    view: axes.Span = (-0.25, 1.25)
    selected: int = 0
    x: Quantity = PLAIN_INPUT
    y: Quantity = PLAIN_RESPONSE
    surface: bool = False
    misprint: bool = False

    def __post_init__(self) -> None:
        if self.count > MOST_POINTS:
            raise BadInput(f"Explore takes up to {MOST_POINTS:,} points. The Study page takes more.")
        if self.selected not in range(max(self.count, 1)):
            raise BadInput("There is no such point.")
        if not -_FARTHEST_VIEW < self.view[0] < self.view[1] < _FARTHEST_VIEW:
            raise BadInput("The axis's low end must come first.")
        low, high = self.stated.ranges[0]
        if low == high:
            raise BadInput("Explore needs an input whose range has some width.")
        if self.service and not low <= self.service.mean <= high:
            raise BadInput(f"The usual input is {self.service.mean:g}. It must be from {low:g} to {high:g}.")
        least, greatest = _LEAST_SPREAD * (high - low), _GREATEST_SPREAD * (high - low)
        if self.service and not least <= self.service.sd <= greatest:
            raise BadInput(f"The spread is {self.service.sd:g}. It must be from {least:g} to {greatest:g}.")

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
        levels = np.append(problem.values, [problem.threshold, problem.mean])
        return cls(problem, view=axes.around(levels), x=study.inputs[0], y=study.output)

    @property
    def count(self) -> int:
        return len(self.stated.values)

    @cached_property
    def problem(self) -> Problem:
        problem = self.stated
        if self.never_falls:
            problem = problem.replace(slopes=[(0, problem.lipschitz[0])])
        if self.service:
            normal = {"distribution": "normal", **self.service._asdict()}
            problem = problem.replace(service=[normal], mean_at_least=None, mean_at_most=None)
        return problem

    def with_value(self, parameter: Parameter, value: float) -> Self:
        return replace(self, stated=with_value(self.stated, parameter, value))

    def as_data(self) -> dict[str, Any]:
        stated = self.stated
        rows = zip(stated.points[:, 0].tolist(), stated.values.tolist(), stated.error.tolist(), stated.ids, strict=True)
        response = Quantity("a response") if self.y == PLAIN_RESPONSE else self.y
        return {
            "points": [{"x": x, "y": y, "error": error, "name": name} for x, y, error, name in rows],
            "range": stated.ranges[0].tolist(),
            "slope": float(stated.lipschitz[0]),
            "neverFalls": self.never_falls,
            "tolerance": stated.tolerance,
            "threshold": stated.threshold,
            "fails": stated.fails,
            "mean": stated.mean,
            "service": self.service._asdict() if self.service else None,
            "selected": self.selected,
            "view": list(self.view),
            "labels": {
                "x": self.x.label,
                "y": self.y.label,
                "response": response.short_name,
                "unit": response.shown_unit,
            },
            "surface": self.surface,
            "misprint": self.misprint,
        }

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """With new values for some keys of `as_data`."""
        data = self.as_data() | dict(changes)
        points, service = data["points"], data["service"]
        mean_key = "mean_at_least" if data["fails"] == "below" else "mean_at_most"
        stated = Problem(
            [point["x"] for point in points],
            [point["y"] for point in points],
            error=[point["error"] for point in points],
            ids=[point["name"] for point in points],
            ranges=data["range"],
            lipschitz=[data["slope"]],
            tolerance=data["tolerance"],
            threshold=data["threshold"],
            fails=data["fails"],
            **{mean_key: data["mean"]},
        )
        return type(self)(
            stated,
            never_falls=bool(data["neverFalls"]),
            service=Bell(one_number("mean", service["mean"]), one_number("sd", service["sd"])) if service else None,
            view=interval("view", data["view"]),
            selected=int(data["selected"]),
            x=_relabelled(self.x, data["labels"]["x"], PLAIN_INPUT),
            y=_relabelled(self.y, data["labels"]["y"], PLAIN_RESPONSE),
            surface=bool(data["surface"]),
            misprint=bool(data["misprint"]),
        )


def _relabelled(old: Quantity, label: str, plain: Quantity) -> Quantity:
    return {old.label: old, plain.label: plain}.get(label) or quantity(label)

"""What Explore shows: a problem with one input, its axes, and the selected point. Immutable."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from louq_app.web import links
from louq_core.analysis.sensitivity import Parameter, with_value
from louq_core.bounds.bracket import Bound
from louq_core.bounds.solve import bound
from louq_core.errors import BadInput, InconsistentData, UnreachableMean
from louq_core.knowledge.envelope import envelopes
from louq_core.knowledge.problem import Problem, add_observation, keep_observations
from louq_core.study.names import name_and_unit
from louq_core.study.study import Quantity, Study

MOST_POINTS = 2000
_POINTS_IN_LINK = 300
_X, _Y = Quantity("Input (z)"), Quantity("Response (G)")


@dataclass(frozen=True, eq=False)
class Sketch:
    """`view` is the response axis. It holds still during a drag, and only grows after one."""

    problem: Problem
    view: tuple[float, float] = (-0.25, 1.25)
    selected: int = 0
    x: Quantity = _X
    y: Quantity = _Y

    def __post_init__(self) -> None:
        if len(self.problem.values) > MOST_POINTS:
            raise BadInput(f"Explore takes up to {MOST_POINTS:,} points. The Study page takes more.")
        if not np.ptp(self.problem.ranges) > 0:
            raise BadInput("Explore needs an input whose range has some width.")

    @classmethod
    def of(cls, *points: tuple[float, float]) -> Self:
        table = np.array(points).reshape(-1, 2)
        return cls(Problem(table[:, 0], table[:, 1], ranges=[0, 1], lipschitz=[1], threshold=0, mean_at_least=0.5))

    @classmethod
    def of_study(cls, study: Study) -> Self:
        problem = study.problem
        return cls(problem, (problem.threshold, problem.threshold), 0, study.inputs[0], study.output).fitted()

    @property
    def count(self) -> int:
        return len(self.problem.values)

    @property
    def point(self) -> tuple[float, float] | None:
        return (
            (float(self.problem.points[self.selected, 0]), float(self.problem.values[self.selected]))
            if self.count
            else None
        )

    @property
    def response(self) -> Quantity:
        """The output as a sentence names it."""
        return Quantity("a response") if self.y == _Y else self.y

    @cached_property
    def result(self) -> Bound | InconsistentData | UnreachableMean:
        try:
            return bound(self.problem)
        except (InconsistentData, UnreachableMean) as error:
            return error.with_traceback(None)

    def fitted(self) -> Self:
        """With the view grown, if need be, to hold the points, the threshold, the mean and the witness."""
        problem, result = self.problem, self.result
        levels = np.concatenate(
            [
                problem.values,
                [problem.threshold, problem.mean],
                result.witness.values if isinstance(result, Bound) else [],
            ]
        )
        low, high = min(self.view[0], levels.min()), max(self.view[1], levels.max())
        if (low, high) == self.view and low < high:
            return self
        span = high - low or abs(high) or 1.0
        step = 10.0 ** math.floor(math.log10(span) - 0.7)
        low = low if levels.min() > self.view[0] else math.floor((low - span / 8) / step) * step
        high = high if levels.max() < self.view[1] else math.ceil((high + span / 8) / step) * step
        return replace(self, view=(float(f"{low:.14g}"), float(f"{high:.14g}")))

    def snapped(self, x: float, y: float) -> tuple[float, float]:
        """A pointer's position, kept within the axes, to the digits that a pixel resolves."""

        def tidy(value: float, low: float, high: float) -> float:
            return float(min(max(round(value, 3 - math.floor(math.log10(high - low))), low), high))

        return tidy(x, *self.problem.ranges[0]), tidy(y, *self.view)

    def roomiest(self) -> tuple[float, float]:
        """A place for a new point: amid the widest gap between the others, and amid what is possible there."""
        ends = np.unique(np.append(self.problem.points.clip(*self.problem.ranges[0]), self.problem.ranges))
        x = float((ends[:-1] + np.diff(ends) / 2)[np.diff(ends).argmax()])
        return self.snapped(x, float(np.clip(envelopes(self.problem, [x]), *self.view).mean()))

    def with_value(self, parameter: Parameter, value: float) -> Self:
        return replace(self, problem=with_value(self.problem, parameter, value))

    def moved(self, index: int, x: float, y: float) -> Self:
        chosen = np.arange(self.count) == index
        points, values = (np.where(chosen[:, None], x, self.problem.points), np.where(chosen, y, self.problem.values))
        return replace(self, problem=self.problem.replace(points=points, values=values), selected=index)

    def added(self, x: float, y: float) -> Self:
        name = next(str(n) for n in range(self.count + 1, 2 * self.count + 2) if str(n) not in self.problem.ids)
        return replace(
            self, problem=add_observation(self.problem, [x], y, error=self.new_error, name=name), selected=self.count
        )

    @property
    def new_error(self) -> float:
        return float(self.problem.error.max(initial=0))

    def without(self, index: int) -> Self:
        return replace(
            self, problem=keep_observations(self.problem, np.arange(self.count) != index), selected=max(0, index - 1)
        )

    def link_values(self, *, whole: bool) -> dict[str, str | float | None]:
        """Unless it is asked for `whole`, a link leaves out more points than an address can hold."""
        problem = self.problem
        rows = np.column_stack([problem.points, problem.values, problem.error][: 2 + bool(problem.error.any())])
        return {
            "L": float(problem.lipschitz[0]),
            "m": problem.mean,
            "theta": problem.threshold,
            "T": problem.tolerance or None,
            "points": ",".join(links.joined(row, ":") for row in rows.tolist())
            if whole or self.count <= _POINTS_IN_LINK
            else None,
            "selected": self.selected + 1 if self.selected else None,
            "fails": "above" if problem.fails == "above" else None,
            "range": None if problem.ranges.tolist() == [[0, 1]] else links.joined(problem.ranges[0].tolist(), ":"),
            "view": None if self.view == Sketch.view else links.joined(self.view, ":"),
            "x": None if self.x == _X else self.x.label,
            "y": None if self.y == _Y else self.y.label,
        }


def sketch_from(link: links.Link) -> Sketch:
    def points(sketch: Sketch, text: str) -> Sketch:
        rows = []
        for entry in filter(str.strip, text.split(",")):
            try:
                rows.append([*links.numbers(entry, ":", (2, 3)), 0.0][:3])
            except BadInput as error:
                link.complain("points", entry, str(error))
        if text.strip(", ") and not rows:
            return sketch
        table = np.array(rows).reshape(-1, 3)
        return replace(
            sketch, problem=sketch.problem.replace(points=table[:, 0], values=table[:, 1], error=table[:, 2])
        )

    def selected(sketch: Sketch, text: str) -> Sketch:
        if links.number(text) not in range(1, sketch.count + 1):
            raise BadInput("There is no such point.")
        return replace(sketch, selected=int(links.number(text)) - 1)

    def view(sketch: Sketch, text: str) -> Sketch:
        low, high = links.numbers(text, ":", (2,))
        if not -1e100 < low < high < 1e100:
            raise BadInput("Its low end must come first.")
        return replace(sketch, view=(low, high))

    def quantity(text: str) -> Quantity:
        return Quantity(text[:100], name_and_unit(text[:100])[1])

    sketch = link.apply(Sketch.of((0.375, 0.25)), "points", points)
    if link.choice("fails", ("below", "above"), "below") == "above":
        sketch = replace(sketch, problem=sketch.problem.replace(fails="above", mean_at_least=None, mean_at_most=0.5))
    sketch = link.apply(
        sketch,
        "range",
        lambda old, text: replace(old, problem=old.problem.replace(ranges=links.numbers(text, ":", (2,)))),
    )
    parameters: dict[str, Parameter] = {"L": 0, "m": "mean", "theta": "threshold", "T": "tolerance"}
    for key, parameter in parameters.items():
        sketch = link.apply(sketch, key, lambda old, text: old.with_value(parameter, links.number(text)))  # noqa: B023
    sketch = link.apply(link.apply(sketch, "selected", selected), "view", view)
    sketch = link.apply(sketch, "x", lambda old, text: replace(old, x=quantity(text)))
    return link.apply(sketch, "y", lambda old, text: replace(old, y=quantity(text))).fitted()


_FIRST = (3 / 8, 1 / 8)
PRESETS = {
    "Case (a): both ends can fail": ((3 / 8, 1 / 4),),
    "Case (b): fail near, peak far": ((1 / 8, 1 / 4),),
    "Case (c): peak in between": ((1 / 8, 1 / 2),),
    "Case (d): peak near, fail far": ((1 / 4, 1 / 2),),
    "Case (e): failure is impossible": ((3 / 8, 7 / 8),),
    "The printed formula's mistake": ((1 / 8, 0.35),),
    "One point, before a second": (_FIRST,),
    "Non-binding: same worst case": (_FIRST, (0, 1 / 8)),
    "Non-binding: new worst case": (_FIRST, (3 / 16, 1 / 8)),
    "Binding: the bound falls": (_FIRST, (5 / 8, 1 / 8)),
    "Two more rule out failure": (_FIRST, (1 / 8, 1 / 4), (3 / 4, 3 / 8)),
    "No data": (),
}

"""A sketch as the values of a link, and back."""

from dataclasses import replace
from functools import partial

import numpy as np

from louq_app.present.sketch import PLAIN_INPUT, PLAIN_RESPONSE, Sketch
from louq_app.web import links
from louq_app.web.state.presets import OPENING_POINT
from louq_core.analysis.parameters import Parameter
from louq_core.errors import BadInput
from louq_core.study.names import name_and_unit
from louq_core.study.parts import Quantity

PARAMETERS: dict[str, Parameter] = {"L": 0, "m": "mean", "theta": "threshold", "T": "tolerance"}
_POINTS_IN_LINK = 300
_LONGEST_LABEL = 100
# An axis within this can be padded and measured without overflow.
_FARTHEST_VIEW = 1e100


def link_values(sketch: Sketch, *, whole: bool) -> dict[str, str | float | None]:
    """Defaults are None. Unless it is asked for `whole`, a link leaves out more points than an address can hold."""
    problem = sketch.problem
    return {
        "L": float(problem.lipschitz[0]),
        "m": problem.mean,
        "theta": problem.threshold,
        "T": problem.tolerance or None,
        "points": _points_text(sketch) if whole or sketch.count <= _POINTS_IN_LINK else None,
        "selected": sketch.selected + 1 if sketch.selected else None,
        "fails": "above" if problem.fails == "above" else None,
        "range": None if problem.ranges.tolist() == [[0, 1]] else links.joined(problem.ranges[0].tolist(), ":"),
        "view": None if sketch.view == Sketch.view else links.joined(sketch.view, ":"),
        "x": None if sketch.x == PLAIN_INPUT else sketch.x.label,
        "y": None if sketch.y == PLAIN_RESPONSE else sketch.y.label,
    }


def _points_text(sketch: Sketch) -> str:
    problem = sketch.problem
    columns = [problem.points, problem.values]
    if problem.error.any():
        columns.append(problem.error)
    return ",".join(links.joined(row, ":") for row in np.column_stack(columns).tolist())


def sketch_from(link: links.Link) -> Sketch:
    sketch = link.apply(Sketch.of(OPENING_POINT), "points", partial(_with_points, link))
    if link.choice("fails", ("below", "above"), "below") == "above":
        mirrored = sketch.problem.replace(fails="above", mean_at_least=None, mean_at_most=sketch.problem.mean)
        sketch = replace(sketch, problem=mirrored)
    sketch = link.apply(sketch, "range", _with_range)
    for key, parameter in PARAMETERS.items():
        sketch = link.apply(sketch, key, partial(_with_parameter, parameter))
    sketch = link.apply(sketch, "selected", _with_selected)
    sketch = link.apply(sketch, "view", _with_view)
    sketch = link.apply(sketch, "x", lambda old, text: replace(old, x=_quantity(text)))
    sketch = link.apply(sketch, "y", lambda old, text: replace(old, y=_quantity(text)))
    return sketch.fitted()


def _with_points(link: links.Link, sketch: Sketch, text: str) -> Sketch:
    """A bad point is reported and passed over. If all are bad, the sketch keeps its own."""
    entries = [entry for entry in text.split(",") if entry.strip()]
    rows = []
    for entry in entries:
        try:
            z, value, *error = links.numbers(entry, ":", (2, 3))
        except BadInput as fault:
            link.complain("points", entry, str(fault))
        else:
            rows.append((z, value, error[0] if error else 0.0))
    if entries and not rows:
        return sketch
    points, values, errors = np.reshape(rows, (-1, 3)).T
    return replace(sketch, problem=sketch.problem.replace(points=points, values=values, error=errors))


def _with_range(sketch: Sketch, text: str) -> Sketch:
    return replace(sketch, problem=sketch.problem.replace(ranges=links.numbers(text, ":", (2,))))


def _with_parameter(parameter: Parameter, sketch: Sketch, text: str) -> Sketch:
    return sketch.with_value(parameter, links.number(text))


def _with_selected(sketch: Sketch, text: str) -> Sketch:
    number = links.number(text)
    if number not in range(1, sketch.count + 1):
        raise BadInput("There is no such point.")
    return replace(sketch, selected=int(number) - 1)


def _with_view(sketch: Sketch, text: str) -> Sketch:
    low, high = links.numbers(text, ":", (2,))
    if not -_FARTHEST_VIEW < low < high < _FARTHEST_VIEW:
        raise BadInput("Its low end must come first.")
    return replace(sketch, view=(low, high))


def _quantity(text: str) -> Quantity:
    label = text[:_LONGEST_LABEL]
    _, unit = name_and_unit(label)
    return Quantity(label, unit)

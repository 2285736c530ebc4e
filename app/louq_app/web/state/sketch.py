"""A sketch as the values of a link, and back."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from louq_app.present.presets import OPENING
from louq_app.present.sketch import PLAIN_INPUT, PLAIN_RESPONSE, Bell, Sketch, quantity
from louq_app.web import links
from louq_core.analysis.parameters import Parameter
from louq_core.errors import BadInput
from louq_core.study.cells import as_text

PARAMETERS: dict[str, Parameter] = {"L": 0, "m": "mean", "theta": "threshold", "T": "tolerance"}
_SWITCHES = ("never_falls", "surface", "misprint")
LINK_KEYS = (*PARAMETERS, "points", "selected", "fails", "range", "view", "x", "y", "service", *_SWITCHES)
_POINTS_IN_LINK = 300


def link_values(sketch: Sketch, *, whole: bool) -> dict[str, str | float | None]:
    """Defaults are None. Unless it is asked for `whole`, a link leaves out more points than an address can hold."""
    stated, service = sketch.stated, sketch.service
    return {
        "L": float(stated.lipschitz[0]),
        "m": stated.mean,
        "theta": stated.threshold,
        "T": stated.tolerance or None,
        "points": _points_text(sketch) if whole or sketch.count <= _POINTS_IN_LINK else None,
        "selected": sketch.selected + 1 if sketch.selected else None,
        "fails": "above" if stated.fails == "above" else None,
        "range": None if stated.ranges.tolist() == [[0, 1]] else links.joined(stated.ranges[0].tolist(), ":"),
        "view": None if sketch.view == Sketch.view else links.joined(sketch.view, ":"),
        "x": None if sketch.x == PLAIN_INPUT else sketch.x.label,
        "y": None if sketch.y == PLAIN_RESPONSE else sketch.y.label,
        "service": f"normal,mean:{as_text(service.mean)},sd:{as_text(service.sd)}" if service else None,
        **{switch: 1 if getattr(sketch, switch) else None for switch in _SWITCHES},
    }


def _points_text(sketch: Sketch) -> str:
    stated = sketch.stated
    columns = [stated.points, stated.values]
    if stated.error.any():
        columns.append(stated.error)
    return ",".join(links.joined(row, ":") for row in np.column_stack(columns).tolist())


def sketch_from(link: links.Link) -> Sketch:
    sketch = link.apply(OPENING, "points", partial(_with_points, link))
    if link.choice("fails", ("below", "above"), "below") == "above":
        mirrored = sketch.stated.replace(fails="above", mean_at_least=None, mean_at_most=sketch.stated.mean)
        sketch = replace(sketch, stated=mirrored)
    sketch = link.apply(sketch, "range", _with_range)
    for key, parameter in PARAMETERS.items():
        sketch = link.apply(sketch, key, partial(_with_parameter, parameter))
    sketch = link.apply(sketch, "service", _with_service)
    sketch = link.apply(sketch, "selected", _with_selected)
    sketch = link.apply(sketch, "view", _with_view)
    sketch = link.apply(sketch, "x", lambda old, text: replace(old, x=quantity(text)))
    sketch = link.apply(sketch, "y", lambda old, text: replace(old, y=quantity(text)))
    never_falls, surface, misprint = map(link.flag, _SWITCHES)
    return replace(sketch, never_falls=never_falls, surface=surface, misprint=misprint)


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
    return replace(sketch, stated=sketch.stated.replace(points=points, values=values, error=errors))


def _with_range(sketch: Sketch, text: str) -> Sketch:
    return replace(sketch, stated=sketch.stated.replace(ranges=links.numbers(text, ":", (2,))))


def _with_parameter(parameter: Parameter, sketch: Sketch, text: str) -> Sketch:
    return sketch.with_value(parameter, links.number(text))


def _with_service(sketch: Sketch, text: str) -> Sketch:
    if text == "none":
        return sketch
    if not (found := re.fullmatch(r"normal,mean:([^,]*),sd:([^,]*)", text)):
        raise BadInput("Explore takes a normal distribution, such as normal,mean:0.5,sd:0.15.")
    return replace(sketch, service=Bell(links.number(found[1]), links.number(found[2])))


def _with_selected(sketch: Sketch, text: str) -> Sketch:
    number = links.number(text)
    if number not in range(1, sketch.count + 1):
        raise BadInput("There is no such point.")
    return replace(sketch, selected=int(number) - 1)


def _with_view(sketch: Sketch, text: str) -> Sketch:
    low, high = links.numbers(text, ":", (2,))
    return replace(sketch, view=(low, high))

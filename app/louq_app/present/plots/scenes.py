"""Rotatable 3-D figures, as Plotly's JSON."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from louq_app.present.plots.base import FONT, PROBABILITY_LABEL
from louq_app.present.plots.marks import SIGNS
from louq_app.present.sketch import Sketch
from louq_app.present.theme import Look
from louq_core.analysis.line_formulas import closed_form_of
from louq_core.analysis.line_maps import PositionMap
from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound
from louq_core.bounds.line.closed_form import case_borders
from louq_core.knowledge.scenario import Scenario, failing_points
from louq_core.study.study import Study

Figure = dict[str, Any]
_SCATTER_POINTS = 3000
_BORDER_SAMPLES = 41
# A step in P̂ is a jump if it exceeds this many times its neighbours, by this much.
_JUMP_RATIO, _LEAST_JUMP = 3, 0.01


def _listed(values: Floats) -> Any:
    """JSON has no NaN. Plotly leaves a hole at null."""
    return np.ma.masked_invalid(values).tolist()


def _figure(look: Look, traces: list[Figure], labels: Sequence[str], eye: tuple[float, float, float]) -> Figure:
    colours = look.colours
    # Plotly reads tags in its labels, so users' text is escaped.
    axes = {
        f"{name}axis": {
            "title": {"text": escape(label, quote=False)},
            "gridcolor": colours.edge,
            "zeroline": False,
            "showspikes": False,
            "nticks": 5,
        }
        for name, label in zip("xyz", labels, strict=True)
    }
    return {
        "data": traces,
        "layout": {
            "scene": axes
            | {"aspectmode": "cube", "camera": {"eye": dict(zip("xyz", eye, strict=True)), "center": {"z": -0.2}}},
            "uirevision": "keep the camera",
            "margin": dict.fromkeys("lrtb", 0),
            "paper_bgcolor": colours.card,
            "font": {"color": colours.muted, "family": FONT, "size": look.dot(11)},
            "legend": {"orientation": "h", "y": 0},
        },
    }


def _dots(name: str, points: Floats, marker: Figure, **options: Any) -> Figure:
    return {
        "type": "scatter3d",
        "mode": "markers",
        "name": name,
        "marker": marker,
        **dict(zip("xyz", _listed(points.T), strict=True)),
        **options,
    }


def _torn(values: Floats) -> Floats:
    """With a hole wherever one step dwarfs its neighbours, so that a jump is not drawn as a steep wall."""
    torn = values.copy()
    for heights, result in ((values, torn), (values.T, torn.T)):
        steps = np.nan_to_num(np.abs(np.diff(heights, axis=0)))
        beside = np.pad(steps, ((1, 1), (0, 0)))
        jumps = steps > _LEAST_JUMP + _JUMP_RATIO * np.maximum(beside[:-2], beside[2:])
        result[1:][jumps] = np.nan
    return torn


def surface(look: Look, sketch: Sketch, found: PositionMap) -> Figure:
    bar = {"orientation": "h", "thickness": 9, "y": 0, "yanchor": "bottom", "len": 0.8, "outlinewidth": 0}
    traces: list[Figure] = [
        {
            "type": "surface",
            "x": found.x.tolist(),
            "y": found.y.tolist(),
            "z": _listed(_torn(found.probability).round(4)),
            "colorscale": "Viridis",
            "cmin": 0,
            "colorbar": bar,
            "hoverinfo": "skip",
        }
    ]
    if found.from_closed_form:
        traces += _borders(look, sketch)
    if sketch.point and isinstance(sketch.result, Bound):
        marker = {"color": look.colours.failure, "size": look.dot(7), "line": {"color": "white", "width": 2}}
        traces.append(
            _dots("", np.array([[*sketch.point, sketch.result.proved]]), marker, showlegend=False, hoverinfo="skip")
        )
    return _figure(look, traces, (sketch.x.label, sketch.y.label, PROBABILITY_LABEL), (1.9, 1.5, 1.5))


def _borders(look: Look, sketch: Sketch) -> list[Figure]:
    """The borders of the closed form's cases, lying on the surface as far as the view goes."""
    problem = sketch.problem
    bottom, top = sketch.view
    line = {"color": look.colours.ink, "width": look.stroke(3)}
    traces = []
    for ends, values in case_borders(lipschitz=float(problem.lipschitz[0]), threshold=problem.threshold):
        rising = np.argsort(ends)
        z = np.linspace(ends.min(), ends.max(), _BORDER_SAMPLES)
        value = np.interp(z, ends[rising], values[rising])
        probability = np.where((bottom <= value) & (value <= top), closed_form_of(problem, z, value), np.nan)
        points = np.column_stack([z, value, probability])
        traces.append(_dots("", points, {}, mode="lines", line=line, showlegend=False, hoverinfo="skip"))
    return traces


def scatter(look: Look, study: Study, witness: Scenario, axes: Sequence[int]) -> Figure:
    """The observations and the witness over three `axes`, where the one after the last input is the response."""
    problem, colours, parts = study.problem, look.colours, (*study.inputs, study.output)
    every = slice(None, None, 1 + len(problem.values) // _SCATTER_POINTS)
    observed = np.column_stack([problem.points, problem.values])[every]
    names = [
        escape(f"{name}: {SIGNS[relation]}{study.output.amount(value)}", quote=False)
        for name, relation, value in zip(problem.ids[every], problem.relation[every], observed[:, -1], strict=True)
    ]
    symbols = np.where(problem.measured[every], "circle", "square-open").tolist()
    marker = {"color": colours.ink, "size": look.dot(3.5), "symbol": symbols}
    traces = [_dots("Observed", observed[:, axes], marker, text=names, hoverinfo="text")]
    atoms, fails = np.column_stack([witness.points, witness.values]), failing_points(problem, witness)
    for name, chosen, colour, symbol in (
        ("Worst case, fails", fails, colours.failure, "diamond"),
        ("Worst case, passes", ~fails, colours.witness, "circle"),
    ):
        if not chosen.any():
            continue
        marker = {
            "color": colour,
            "symbol": symbol,
            "size": np.maximum(9, 24 * np.sqrt(witness.weights[chosen])).tolist(),
            "opacity": 0.85,
        }
        traces.append(
            _dots(
                name,
                atoms[chosen][:, axes],
                marker,
                text=[f"{weight:.2%} of runs" for weight in witness.weights[chosen]],
                hoverinfo="text",
            )
        )
    figure = _figure(look, traces, [parts[axis].label for axis in axes], (1.6, -1.5, 0.8))
    for name, axis in zip("xyz", axes, strict=True):
        if axis < len(problem.scale) and problem.scale[axis] == "log":
            figure["layout"]["scene"][f"{name}axis"]["type"] = "log"
    return figure

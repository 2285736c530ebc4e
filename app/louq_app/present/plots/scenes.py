"""Rotatable 3-D figures, as Plotly's JSON."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from louq_app.present.plots.base import FONT
from louq_app.present.plots.marks import SIGNS
from louq_app.present.theme import Look
from louq_core.arrays import Floats
from louq_core.knowledge.scenario import Scenario, failing_points
from louq_core.study.study import Study

Figure = dict[str, Any]
_SCATTER_POINTS = 3000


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

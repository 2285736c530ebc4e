"""Marks that mean the same in every figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import HoverTool
from bokeh.models.annotations.geometry import Span
from bokeh.models.annotations.labels import Label
from bokeh.models.annotations.legends import LegendItem

from louq_app.present.plots.base import FONT, clear, fill, source
from louq_app.present.plots.clearing import Clearing
from louq_app.present.theme import Look
from louq_core.arrays import Floats, Ints
from louq_core.knowledge.problem import Problem

_LABELLED_ATOMS = 4
_OBSERVATIONS_DRAWN = 600
_RULE_FONT, _WEIGHT_FONT = 12, 13
# Where along a level line its name may stand, as shares of the axis, the best first.
_ALONG_RULE = np.linspace(0.86, 0.14, 13)
# The sides of an atom on which its weight may stand, the best first, and how many pixels further out.
_AROUND = np.array([[1, 0], [-1, 0], [0, 1], [0, -1], [0.8, 0.8], [-0.8, 0.8], [0.8, -0.8], [-0.8, -0.8]])
_FURTHER = (1, 9, 18)


def can_fail(look: Look) -> dict[str, Any]:
    """The style of a region of responses that fail."""
    hatch = {"hatch_pattern": "/", "hatch_color": look.colours.failure, "hatch_alpha": 0.5, "hatch_scale": 8}
    return {"color": look.colours.failure, "fill_alpha": 0.22, **hatch}


class Rule:
    """A named line across a figure: level at a height, or `upright`."""

    def __init__(
        self, plot: Any, look: Look, colour: str, name: str, dash: str = "dashed", *, upright: bool = False
    ) -> None:
        self._plot, self._upright = plot, upright
        self._line = Span(
            dimension="height" if upright else "width",
            line_color=colour,
            line_dash=dash,
            line_width=look.stroke(1.5),
            visible=False,
        )
        units: dict[str, Any] = (
            {"y_units": "screen", "y": 4, "x": 0, "x_offset": 4}
            if upright
            else {"x_units": "screen", "x": 4, "y": 0, "y_offset": 2}
        )
        self._label = Label(
            text=name,
            text_color=colour,
            text_font=FONT,
            text_font_size=look.font(_RULE_FONT),
            background_fill_color=look.colours.card,
            background_fill_alpha=0.85,
            visible=False,
            **units,
        )
        plot.add_layout(self._line)
        plot.add_layout(self._label)

    def show(self, level: float | None) -> None:
        self._line.visible = self._label.visible = level is not None
        if level is not None:
            self._line.location = level
            if self._upright:
                self._label.x = level
            else:
                self._label.y = level

    def keep_clear(self, clearing: Clearing, *, below: bool = False) -> None:
        """Move a level line's name to where it covers least. It prefers the side above, or else `below`."""
        if not self._line.visible:
            return
        ends: Any = self._plot.x_range
        level: Any = self._line.location
        half_size = clearing.half_size(str(self._label.text), _RULE_FONT)
        x = np.tile(ends.start + _ALONG_RULE * (ends.end - ends.start), 2)
        lifts = np.repeat([-half_size[1], half_size[1]] if below else [half_size[1], -half_size[1]], len(_ALONG_RULE))
        best = clearing.choose(half_size, x, np.full(len(x), level), np.column_stack([np.zeros(len(x)), lifts]))
        self._label.update(
            x_units="data", x=float(x[best]), text_align="center", text_baseline="middle", y_offset=float(lifts[best])
        )


class Levels:
    """The threshold and any mean, each named on the side away from the other if there is room."""

    def __init__(self, plot: Any, look: Look) -> None:
        self._threshold = Rule(plot, look, look.colours.failure_text, "Threshold θ")
        self._mean = Rule(plot, look, look.colours.mean, "Mean m", "dotdash")

    def show(self, problem: Problem, clearing: Clearing) -> None:
        threshold_is_lower = problem.fails == "below" if problem.mean is None else problem.threshold <= problem.mean
        self._threshold.show(problem.threshold)
        self._threshold.keep_clear(clearing, below=threshold_is_lower)
        self._mean.show(problem.mean)
        self._mean.keep_clear(clearing, below=not threshold_is_lower)


class WitnessDots:
    """The witness's atoms, with areas that grow with their weights."""

    def __init__(self, plot: Any, look: Look) -> None:
        self._look, self._source = look, source("x", "y", "size", "share", "right", "down")
        colour = look.colours.witness
        self.renderer = plot.scatter(
            "x",
            "y",
            source=self._source,
            size="size",
            color=colour,
            fill_alpha=0.35,
            line_width=look.stroke(2),
            level="overlay",
        )
        plot.text(
            "x",
            "y",
            text="share",
            x_offset="right",
            y_offset="down",
            text_align="center",
            source=self._source,
            level="overlay",
            text_baseline="middle",
            text_color=colour,
            text_font={"value": FONT},
            text_font_size=look.font(_WEIGHT_FONT),
            text_font_style="bold",
            background_fill_color=look.colours.card,
            background_fill_alpha=0.8,
            padding=2,
            border_radius=3,
        )

    def show(self, x: Floats, y: Floats, weights: Floats, clearing: Clearing) -> None:
        sizes = self._look.dot(1) * np.maximum(7, 36 * np.sqrt(weights))
        clearing.avoid_marks(x, y, sizes)
        shares, offsets = [""] * len(weights), np.zeros((len(weights), 2))
        for n in np.argsort(-weights) if len(weights) <= _LABELLED_ATOMS else ():
            shares[n] = f"{weights[n]:.1%}"
            half_size = clearing.half_size(shares[n], _WEIGHT_FONT)
            around = np.vstack([_AROUND * (half_size + sizes[n] / 2 + further) for further in _FURTHER])
            best = clearing.choose(half_size, x[[n]], y[[n]], around)
            offsets[n] = around[best]
        fill(self._source, x=x, y=y, size=sizes, share=shares, right=offsets[:, 0], down=-offsets[:, 1])

    def clear(self) -> None:
        clear(self._source)


class Stretches:
    """Shaded stretches of the horizontal axis, each as high as the figure."""

    def __init__(self, plot: Any, colour: str, hatch: str) -> None:
        self._source = source("left", "right")
        self.renderer = plot.vstrip(
            "left",
            "right",
            source=self._source,
            fill_color=colour,
            fill_alpha=0.16,
            line_alpha=0,
            hatch_pattern=hatch,
            hatch_color=colour,
            hatch_alpha=0.4,
            hatch_scale=9,
        )

    def show(self, stretches: Sequence[tuple[float, float]]) -> None:
        fill(self._source, left=[left for left, _ in stretches], right=[right for _, right in stretches])


class ClashRings:
    """Rings round the observations that contradict the facts. Their entry in the legend shows only with them."""

    def __init__(self, plot: Any, look: Look) -> None:
        self._source = source("x", "y")
        rings = plot.scatter(
            "x",
            "y",
            source=self._source,
            size=look.dot(18),
            fill_alpha=0,
            line_color=look.colours.failure,
            line_width=look.stroke(2.5),
            level="overlay",
        )
        self._entry = add_entry(plot, "Clashes", rings)

    def show(self, x: Floats, y: Floats) -> None:
        self._entry.visible = len(x) > 0
        fill(self._source, x=x, y=y)


def add_entry(plot: Any, label: str, renderer: Any) -> LegendItem:
    """A further entry in the figure's legend, hidden until its mark is drawn."""
    entry = LegendItem(label={"value": f"{label}  "}, renderers=[renderer], visible=False)
    plot.legend[0].items.append(entry)
    return entry


SIGNS = {"=": "", "<=": "≤ ", ">=": "≥ "}
_MARKERS = {"=": "circle", "<=": "inverted_triangle", ">=": "triangle"}
_ONE_SIDED = {"<=": "At most", ">=": "At least"}


def fading(distances: Floats) -> tuple[Ints, Floats]:
    """The observations that are drawn, the nearest first, and how opaque each is."""
    near = np.argsort(distances, kind="stable")[:_OBSERVATIONS_DRAWN]
    fade = distances[near] / (distances[near].max(initial=0) or 1.0)
    return near, 1 - 0.8 * np.sqrt(fade)


class ObservationDots:
    """Observations on a slice. Those that lie farther from it are fainter. A one-sided one points to its open side."""

    def __init__(self, plot: Any, look: Look, meaning: str = "Response") -> None:
        self._plot, self._look = plot, look
        self._entries: dict[str, LegendItem] = {}
        self._sizes = look.dot(8), look.dot(13)
        self._source = source("x", "y", "alpha", "name", "value", "marker", "size")
        self.renderer = plot.scatter(
            "x",
            "y",
            source=self._source,
            size="size",
            marker="marker",
            color=look.colours.ink,
            alpha="alpha",
            line_color=look.colours.card,
        )
        plot.add_tools(HoverTool(renderers=[self.renderer], tooltips=[("Observation", "@name"), (meaning, "@value")]))

    def swatch(self, relation: str = "=") -> Any:
        """A renderer for a legend, which would otherwise copy the first observation's mark. It draws nothing."""
        outline = 1.5 if relation == "=" else 2  # a legend ignores a mark's size, so only its outline can enlarge it
        return self._plot.scatter(
            [np.nan],
            [np.nan],
            marker=_MARKERS[relation],
            color=self._look.colours.ink,
            line_width=outline,
            line_join="miter",
        )

    def explain_triangles(self) -> None:
        """Add their entries to the figure's legend, after all others. Each shows only while there is such a mark."""
        for relation, label in _ONE_SIDED.items():
            self._entries[relation] = add_entry(self._plot, label, self.swatch(relation))

    def show(self, problem: Problem, x: Floats, y: Floats, distances: Floats, values: Floats | None = None) -> None:
        """Pointing at a dot gives its response, or its entry in `values`."""
        (near, alphas), values = fading(distances), problem.values if values is None else values
        for relation, entry in self._entries.items():
            entry.visible = any(problem.relation[row] == relation for row in near)
        fill(
            self._source,
            x=x[near],
            y=y[near],
            alpha=alphas,
            name=[problem.ids[row] for row in near],
            value=[f"{SIGNS[problem.relation[row]]}{values[row]:.6g}" for row in near],
            marker=[_MARKERS[problem.relation[row]] for row in near],
            size=np.where(problem.measured[near], *self._sizes),
        )

    def clearing(self) -> Clearing:
        """For labels that must not cover the observations on show."""
        clearing, drawn = Clearing(self._plot, self._look), self._source.data
        clearing.avoid_marks(*(np.asarray(drawn[name], dtype=float) for name in ("x", "y", "size")))
        return clearing

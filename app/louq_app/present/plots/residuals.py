"""A model on a slice, and the figure of the observations less the model."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from louq_app.present.plots.base import add_legend, clear, fill, padded, source
from louq_app.present.plots.marks import ClashRings, ObservationDots, add_entry, fading
from louq_app.present.plots.over_inputs import OverInputs
from louq_app.present.theme import Look
from louq_core.analysis.slices import Slice
from louq_core.analysis.validation import validation
from louq_core.arrays import Floats
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.residuals import stated_model


class ModelLines:
    """The model along a line, and the two edges of its band."""

    def __init__(self, plot: Any, look: Look) -> None:
        self._curve, self._edges = source("x", "y"), source("x", "low", "high")
        style = {"color": look.colours.ink, "line_width": look.stroke(1.3)}
        curve = plot.line("x", "y", source=self._curve, **style)
        edge, _ = (plot.line("x", end, source=self._edges, line_dash="dotted", **style) for end in ("low", "high"))
        self._entries = add_entry(plot, "Model", curve), add_entry(plot, "± its error", edge)

    def show(self, x: Floats, values: Floats, error: float, far: tuple[float, float]) -> None:
        """The edges are cut off at the heights `far`, outside the axes."""
        has_band = 0 < error < np.inf
        self._entries[0].visible, self._entries[1].visible = True, has_band
        fill(self._curve, x=x, y=values)
        if has_band:
            fill(self._edges, x=x, low=(values - error).clip(*far), high=(values + error).clip(*far))
        else:
            clear(self._edges)

    def clear(self) -> None:
        for entry in self._entries:
            entry.visible = False
        clear(self._curve)
        clear(self._edges)


class Stems:
    """Upright strokes at the observations, as faint as their dots."""

    def __init__(self, plot: Any, look: Look) -> None:
        self._source = source("x", "start", "end", "alpha")
        plot.segment(
            "x",
            "start",
            "x",
            "end",
            source=self._source,
            color=look.colours.ink,
            alpha="alpha",
            line_width=look.stroke(1),
        )

    def show(self, x: Floats, start: Floats, end: Floats, distances: Floats) -> None:
        near, alphas = fading(distances)
        fill(self._source, x=x[near], start=start[near], end=end[near], alpha=alphas)

    def clear(self) -> None:
        clear(self._source)


class ResidualPlot(OverInputs):
    """A slice along one input with the model taken away, so that a small error can be seen."""

    def __init__(self, look: Look, name: str | None = None) -> None:
        super().__init__(look, name)
        plot, self._band = self.plot, source("x", "lower", "upper")
        self._possible = plot.varea("x", "lower", "upper", source=self._band, color=look.colours.feasible, alpha=0.28)
        self._bars, self._observed = Stems(plot, look), ObservationDots(plot, look, "Residual")
        add_legend(plot, look, {"Observed": self._observed.swatch(), "Possible": self._possible}, columns=4)
        self._possible_entry = plot.legend[0].items[-1]
        self._model, self._rings = ModelLines(plot, look), ClashRings(plot, look)
        self._observed.explain_triangles()

    def show(self, problem: Problem, labels: Sequence[str], cut: Slice, clashing: Sequence[int] | None = None) -> None:
        """For a problem with a model. `clashing` is as for `LinePlot`."""
        (axis,), (ticks,), found = cut.grid.axes, cut.grid.ticks, validation(problem)
        x, observed = self._place(problem, axis, ticks), self._place(problem, axis, problem.points[:, axis])
        error, (lower, upper) = stated_model(problem)[0].error, cut.differences
        bars = found.residuals - problem.error, found.residuals + problem.error
        heights = np.concatenate([*bars, [0, -error, error], *((lower, upper) if clashing is None else ())])
        heights = heights[np.isfinite(heights)]
        ends = float(heights.min()), float(heights.max())
        self._show_slice_axes(problem, cut.grid, labels, ends)
        far = padded(*padded(*ends, share=1), share=1)
        fill(self._band, x=x, lower=lower.clip(*far), upper=upper.clip(*far))
        self._possible.visible = self._possible_entry.visible = clashing is None
        self._model.show(x, np.zeros(len(x)), error, far)
        self._bars.show(observed, *bars, cut.distances)
        self._observed.show(problem, observed, found.residuals, cut.distances, found.residuals)
        ringed = list(clashing or ())
        self._rings.show(observed[ringed], found.residuals[ringed])

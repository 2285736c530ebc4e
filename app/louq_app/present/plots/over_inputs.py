"""The axes of a figure over one or two inputs, which the user may swap for others."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from bokeh.models import BasicTicker, FixedTicker, Range1d

from louq_app.present.axes import log_ticks
from louq_app.present.plots.base import new_figure, padded, plain, set_range
from louq_app.present.theme import Look
from louq_core.analysis.slices import Grid
from louq_core.arrays import Floats
from louq_core.knowledge.problem import Problem


class OverInputs:
    """A figure's kind of axis is fixed once it is built. So a log scale is drawn as logarithms, with its own ticks."""

    def __init__(self, look: Look, name: str | None = None) -> None:
        self.look, self.plot = look, new_figure(look, "", "", name=name, x_range=Range1d(), y_range=Range1d())

    @staticmethod
    def _place(problem: Problem, axis: int, values: Floats) -> Floats:
        """Where the `values` of an input are drawn."""
        return problem.rises.coordinate(axis, values)

    def _places(self, problem: Problem, grid: Grid, values: Iterable[Floats]) -> tuple[Floats, ...]:
        """The same for values along each of the grid's axes."""
        return tuple(self._place(problem, axis, along) for axis, along in zip(grid.axes, values, strict=True))

    def _show_axes(self, grid: Grid, labels: Sequence[str], heights: tuple[float, float] = (0, 1)) -> None:
        """`labels` names every input, then what a line's height means."""
        self.plot.xaxis.axis_label = plain(labels[grid.axes[0]])
        set_range(self.plot.x_range, padded(grid.ticks[0][0], grid.ticks[0][-1], 0.04))
        if len(grid.axes) == 1:
            self.plot.yaxis.axis_label = plain(labels[-1])
            set_range(self.plot.y_range, padded(*heights, 0.11))
        else:
            self.plot.yaxis.axis_label = plain(labels[grid.axes[1]])
            set_range(self.plot.y_range, padded(grid.ticks[1][0], grid.ticks[1][-1], 0.06))

    def _show_slice_axes(
        self, problem: Problem, grid: Grid, labels: Sequence[str], heights: tuple[float, float] = (0, 1)
    ) -> None:
        """`_show_axes`, with each input on its own scale."""
        logarithmic = [axis for axis in grid.axes if problem.scale[axis] == "log"]
        labels = [f"{label}, log scale" if axis in logarithmic else label for axis, label in enumerate(labels)]
        self._show_axes(Grid(grid.axes, self._places(problem, grid, grid.ticks), grid.points), labels, heights)
        for shown, axis in zip((self.plot.xaxis[0], self.plot.yaxis[0]), (*grid.axes, None), strict=False):
            _set_ticks(shown, log_ticks(*problem.ranges[axis]) if axis in logarithmic else None)


def _set_ticks(axis: Any, log_values: list[float] | None) -> None:
    if log_values is None:
        if isinstance(axis.ticker, FixedTicker):
            axis.update(ticker=BasicTicker(), major_label_overrides={})
        return
    labels = dict(zip(np.log10(log_values).tolist(), (f"{value:g}" for value in log_values), strict=True))
    if not isinstance(axis.ticker, FixedTicker) or list(axis.ticker.ticks) != list(labels):
        axis.update(ticker=FixedTicker(ticks=list(labels)), major_label_overrides=labels)

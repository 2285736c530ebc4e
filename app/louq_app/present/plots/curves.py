"""The bound against one number: an assumption, or the outcome of a shot."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from bokeh.models import HoverTool, PrintfTickFormatter, Range1d

from louq_app.present.plots.base import (
    add_legend,
    cell_runs,
    clear,
    fill,
    new_figure,
    padded,
    plain,
    set_range,
    source,
)
from louq_app.present.plots.clearing import Clearing
from louq_app.present.plots.marks import Rule, Stretches
from louq_app.present.theme import Look
from louq_core.analysis.planning.candidates import Outcomes
from louq_core.analysis.sensitivity import SweepPoint
from louq_core.arrays import Floats, Mask
from louq_core.errors import InconsistentData, UnreachableMean
from louq_core.knowledge.problem import Problem
from louq_core.rounding import probability_down, probability_up

# The least span of an axis of probabilities, so that a level curve looks level. It stops at 0.
_LEAST_SPAN = 0.01
# An acceptable risk this small gets a log scale, from this share of it to a little over 1.
_SMALL_RISK, _UNDER_ACCEPTABLE, _TOP_OF_LOG = 0.05, 0.01, 1.5


def _runs(x: Floats, chosen: Mask) -> list[tuple[float, float]]:
    """The stretches of `x` where `chosen` holds, reaching halfway to the neighbours where it does not."""
    runs = cell_runs([x], chosen)
    return list(zip(runs["left"].tolist(), runs["right"].tolist(), strict=True))


def _probability_range(values: Sequence[float] | Floats) -> tuple[float, float]:
    known = np.array([value for value in values if np.isfinite(value)] or [0.0, 1.0])
    low = max(0.0, min(known.min(), known.max() - _LEAST_SPAN))
    return padded(low, known.max() or _LEAST_SPAN, 0.1)


def numbers_or_holes(values: Iterable[float | None]) -> Floats:
    """None becomes NaN, which leaves a hole in a line."""
    return np.array(list(values), dtype=np.float64)


def suits_log_scale(problem: Problem, acceptable: float | None) -> bool:
    """Whether the risks that matter are too small to read on a linear axis."""
    knows_service = problem.has_service or problem.log is not None
    return knows_service and acceptable is not None and 0 < acceptable <= _SMALL_RISK


def log_range(acceptable: float) -> tuple[float, float]:
    return acceptable * _UNDER_ACCEPTABLE, _TOP_OF_LOG


def risk_figure(look: Look, label: str, risk: str, *, log: bool) -> Any:
    """Axes with a `risk` upward, on a `log` scale or a linear one."""
    plot = new_figure(
        look,
        label,
        f"{risk}, log scale" if log else risk,
        x_range=Range1d(),
        y_range=Range1d(start=0.1, end=1),
        y_axis_type="log" if log else "linear",
    )
    if log:
        plot.yaxis.formatter = PrintfTickFormatter(format="%g")
    return plot


class SweepPlot:
    """Points are joined only to guide the eye: the bound can jump between them."""

    def __init__(self, look: Look, label: str, *, log: bool = False) -> None:
        self.plot = plot = risk_figure(look, label, "Risk at most", log=log)
        plot.xaxis.ticker.desired_num_ticks = 4
        plot.xaxis.formatter.power_limit_low = -6
        colours, self._look, self.log = look.colours, look, log
        self._points = points = source("x", "proved", "attained", "text", "least_text")
        self._here = source("x", "y")
        self._contradicts = Stretches(plot, colours.failure, "/")
        self._unreachable = Stretches(plot, colours.mean, "\\")
        plot.line("x", "proved", source=points, color=colours.bound, line_width=look.stroke(2))
        plot.segment(
            "x", "attained", "x", "proved", source=points, color=colours.bound, alpha=0.35, line_width=look.stroke(6)
        )
        dots = plot.scatter("x", "proved", source=points, color=colours.bound, size=look.dot(6))
        plot.scatter(
            "x", "y", source=self._here, size=look.dot(15), fill_alpha=0, color=colours.ink, line_width=look.stroke(2)
        )
        self._acceptable = Rule(plot, look, colours.ink, "Acceptable", "dotted")
        tooltips = [("At", "@x"), ("At most", "@text"), ("At least", "@least_text")]
        plot.add_tools(HoverTool(renderers=[dots], tooltips=tooltips))

    def show(
        self, points: Sequence[SweepPoint], span: tuple[float, float], acceptable: float | None, least: float = -np.inf
    ) -> None:
        """Values below `least` contradict the data."""
        points = sorted(points, key=lambda point: point.value)
        x, results = np.array([point.value for point in points]), [point.bound for point in points]
        curves = {
            "proved": numbers_or_holes(result.proved if result else None for result in results),
            "attained": numbers_or_holes(result.attained if result else None for result in results),
        }
        ends = _probability_range(
            [*curves["proved"], *curves["attained"], *([] if acceptable is None else [acceptable])]
        )
        if self.log:
            ends = log_range(acceptable or 1.0)
            curves = {name: np.maximum(curve, ends[0] / 10) for name, curve in curves.items()}  # 0 is off the axis
        fill(
            self._points,
            x=x,
            text=[probability_up(result.proved, 6) if result else "" for result in results],
            least_text=[probability_down(result.least, 6) if result else "" for result in results],
            **curves,
        )
        set_range(self.plot.x_range, padded(*span))
        set_range(self.plot.y_range, ends)
        clashing = [isinstance(point.error, InconsistentData) and point.value >= least for point in points]
        too_low = [(span[0], min(least, span[1]))] if least > span[0] else []
        self._contradicts.show(too_low + _runs(x, np.array(clashing, dtype=bool)))
        self._unreachable.show(
            _runs(x, np.array([isinstance(point.error, UnreachableMean) for point in points], dtype=bool))
        )
        self._acceptable.show(acceptable)
        clearing = Clearing(self.plot, self._look)
        # Any point may get the ring that marks this study.
        clearing.avoid_marks(x, curves["proved"], self._look.dot(15))
        clearing.avoid_line(x, curves["proved"])
        self._acceptable.keep_clear(clearing)

    def mark(self, value: float, proved: float | None) -> None:
        if proved is None:
            clear(self._here)
        else:
            fill(self._here, x=[value], y=[max(proved, self.plot.y_range.start) if self.log else proved])


class OutcomesPlot:
    def __init__(self, look: Look) -> None:
        self.plot = plot = new_figure(look, "", "Then risk at most", x_range=Range1d(), y_range=Range1d())
        colours = look.colours
        self._idle, self._refuting = (Stretches(plot, colours.muted, " "), Stretches(plot, colours.failure, "/"))
        self._curve, self._predicted = source("x", "y"), source("x", "y")
        plot.line("x", "y", source=self._curve, color=colours.bound, line_width=look.stroke(2.5))
        predicted = plot.scatter(
            "x",
            "y",
            source=self._predicted,
            marker="diamond",
            size=look.dot(17),
            color=colours.proposal,
            line_color=colours.ink,
        )
        add_legend(
            plot,
            look,
            {"Predicted": predicted, "No gain": self._idle.renderer, "Refutes an assumption": self._refuting.renderer},
        )

    def show(self, found: Outcomes, label: str) -> None:
        self.plot.xaxis.axis_label = plain(f"Outcome: {label}")
        left, right = padded(found.values[0], found.values[-1], 0.08)
        set_range(self.plot.x_range, (left, right))
        set_range(self.plot.y_range, _probability_range(np.append(found.bounds, found.before)))
        fill(self._curve, x=found.values, y=found.bounds)
        fill(self._predicted, x=[found.predicted], y=np.array([found.bound_if_predicted]))
        self._idle.show(_runs(found.values, found.idle))
        refuting = _runs(found.values, np.isnan(found.bounds))
        low, high = found.possible
        if np.isfinite(low):  # with no data, every outcome is possible
            refuting += [(left, low), (high, right)]
        self._refuting.show(refuting)

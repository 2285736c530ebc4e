"""The bound against one number: the threshold, an assumption, or the outcome of a shot."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import HoverTool, Range1d

from louq_app.present.plots.base import (
    PROBABILITY_LABEL,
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
from louq_app.present.plots.marks import Rule, Stretches
from louq_app.present.theme import Look
from louq_core.analysis.planning.candidates import Outcomes
from louq_core.analysis.sensitivity import SweepPoint
from louq_core.arrays import Floats, Mask
from louq_core.errors import UnreachableMean
from louq_core.rounding import probability_up

# The least span of an axis of probabilities, so that a level curve looks level.
_LEAST_SPAN = 0.01


def _runs(x: Floats, chosen: Mask) -> list[tuple[float, float]]:
    """The stretches of `x` where `chosen` holds, reaching halfway to the neighbours where it does not."""
    runs = cell_runs([x], chosen)
    return list(zip(runs["left"].tolist(), runs["right"].tolist(), strict=True))


def _probability_range(values: Sequence[float] | Floats) -> tuple[float, float]:
    known = np.array([value for value in values if np.isfinite(value)] or [0.0, 1.0])
    return padded(min(known.min(), known.max() - _LEAST_SPAN), known.max(), 0.1)


class SweepPlot:
    """Points are joined only to guide the eye: the bound can jump between them."""

    def __init__(self, look: Look, label: str, *, markov: bool, legend: bool = True) -> None:
        self.plot = plot = new_figure(
            look, label, PROBABILITY_LABEL if markov else "P̂", x_range=Range1d(), y_range=Range1d()
        )
        colours, self._markov, self.label = look.colours, markov, label
        self._points, self._here = source("x", "proved", "attained", "markov", "text"), source("x", "y")
        self._contradicts = Stretches(plot, colours.failure, "/")
        self._unreachable = Stretches(plot, colours.mean, "\\")
        entries = {
            "Proved bound": plot.line(
                "x", "proved", source=self._points, color=colours.bound, line_width=look.stroke(2)
            )
        }
        if markov:
            entries["Markov's bound"] = plot.line(
                "x", "markov", source=self._points, color=colours.muted, line_dash="dashed", line_width=look.stroke(1.5)
            )
        gap = plot.segment(
            "x",
            "attained",
            "x",
            "proved",
            source=self._points,
            color=colours.bound,
            alpha=0.35,
            line_width=look.stroke(6),
        )
        dots = plot.scatter("x", "proved", source=self._points, color=colours.bound, size=look.dot(6))
        entries["This study"] = plot.scatter(
            "x", "y", source=self._here, size=look.dot(15), fill_alpha=0, color=colours.ink, line_width=look.stroke(2)
        )
        self._acceptable = Rule(plot, look, colours.ink, "Acceptable", "dotted")
        plot.add_tools(HoverTool(renderers=[dots], tooltips=[("At", "@x"), ("Proved", "@text")]))
        if legend:
            add_legend(plot, look, entries | {"Gap still open": gap}, columns=4)

    def show(
        self, points: Sequence[SweepPoint], span: tuple[float, float], acceptable: float | None, least: float = -np.inf
    ) -> None:
        """Values below `least` contradict the data."""
        points = sorted(points, key=lambda point: point.value)
        x = np.array([point.value for point in points])
        proved = np.array([point.bound.proved if point.bound else np.nan for point in points])
        attained = np.array([point.bound.attained if point.bound else np.nan for point in points])
        markov = np.array([point.markov if point.bound else np.nan for point in points], dtype=float)
        text = [probability_up(point.bound.proved, 6) if point.bound else "" for point in points]
        fill(self._points, x=x, proved=proved, attained=attained, markov=markov, text=text)
        in_view = [*proved, *attained]
        if self._markov:
            in_view.extend(markov)
        if acceptable is not None:
            in_view.append(acceptable)
        set_range(self.plot.x_range, padded(*span))
        set_range(self.plot.y_range, _probability_range(in_view))
        self._contradicts.show([(span[0], min(least, span[1]))] if least > span[0] else [])
        self._unreachable.show(
            _runs(x, np.array([isinstance(point.error, UnreachableMean) for point in points], dtype=bool))
        )
        self._acceptable.show(acceptable)

    def mark(self, value: float, proved: float | None) -> None:
        if proved is None:
            clear(self._here)
        else:
            fill(self._here, x=[value], y=[proved])


class OutcomesPlot:
    def __init__(self, look: Look) -> None:
        self.plot = plot = new_figure(look, "", "P̂ after the shot", x_range=Range1d(), y_range=Range1d())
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

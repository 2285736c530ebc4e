"""The band of the response's distribution, as the risk at each threshold."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import HoverTool

from louq_app.present.plots.base import add_legend, clear, fill, padded, set_range, source
from louq_app.present.plots.clearing import Clearing
from louq_app.present.plots.curves import log_range, numbers_or_holes, risk_figure
from louq_app.present.plots.marks import Rule
from louq_app.present.theme import Look
from louq_app.present.words.phrases import percent
from louq_app.present.words.responses import quantile_name
from louq_core.analysis.sensitivity import SweepPoint
from louq_core.arrays import Floats
from louq_core.bounds.response.band import Band, Side
from louq_core.bounds.response.public import Response, promise
from louq_core.rounding import probability_down, probability_up

# The mean's bar lies above every risk: its height and the top of the axis, on a linear scale and on a log scale.
_MEAN_AND_TOP, _MEAN_AND_TOP_OF_LOG = (1.07, 1.13), (2.2, 4.0)
_BOTTOM = -0.04
# A gap can be seen from this share of the figure's height on.
_LEAST_STROKE = 0.01


class BandPlot:
    """The band is drawn in steps, as it is proved. The other curves are joined only to guide the eye."""

    def __init__(self, look: Look, label: str, *, log: bool) -> None:
        self.plot = plot = risk_figure(look, label, "Share of runs that fail", log=log)
        colours, self._look, self.label, self.log = look.colours, look, label, log
        self._steps = source("x", "proved", "least")
        self._points = source("x", "proved", "attained", "markov", "sampled", "text", "least_text")
        self._mean, self._quantile, self._promise, self._here = (source("x", "y") for _ in range(4))

        def line(data: Any, column: str, colour: str, dash: str = "solid", width: float = 2) -> Any:
            return plot.line("x", column, source=data, color=colour, line_dash=dash, line_width=look.stroke(width))

        def mark(data: Any, size: float, **style: Any) -> Any:
            return plot.scatter("x", "y", source=data, size=look.dot(size), **style)

        plot.varea("x", "least", "proved", source=self._steps, color=colours.feasible, alpha=0.2)
        least = line(self._steps, "least", colours.failure)
        gap_style = {"color": colours.bound, "alpha": 0.35, "line_width": look.stroke(6)}
        entries = {
            "Proved at most": line(self._steps, "proved", colours.bound),
            "Proved at least": least,
            "Mean": line(self._mean, "y", colours.mean, width=5),
            "Quantile": line(self._quantile, "y", colours.proposal, width=5),
            "Markov's bound": line(self._points, "markov", colours.muted, "dashed", 1.5),
            "Sampled": line(self._points, "sampled", colours.witness, "dotted"),
            "Gap still open": plot.segment("x", "attained", "x", "proved", source=self._points, **gap_style),
            "The promise": mark(self._promise, 16, marker="diamond", color=colours.proposal, line_color=colours.ink),
            "This study": mark(self._here, 15, fill_alpha=0, color=colours.ink, line_width=look.stroke(2)),
        }
        dots = plot.scatter("x", "proved", source=self._points, color=colours.bound, size=look.dot(4))
        tooltips = [("At", "@x"), ("At most", "@text"), ("At least", "@least_text")]
        plot.add_tools(HoverTool(renderers=[dots], tooltips=tooltips))
        self._acceptable = Rule(plot, look, colours.ink, "Acceptable", "dotted")
        add_legend(plot, look, entries, columns=4)
        self._entries = dict(zip(entries, plot.legend[0].items, strict=True))

    def show(
        self,
        found: Response,
        points: Sequence[SweepPoint],
        side: Side,
        span: tuple[float, float],
        risk: float,
        acceptable: float | None,
    ) -> None:
        """`found` has the one quantile that leaves so much `risk`. The axis covers its thresholds and the `span`."""
        band = found.band
        for point in points:
            band = band if point.bound is None else band.with_bound(side, point.value, point.bound)
        shown = np.append(found.thresholds, span)
        ends = padded(float(shown.min()), float(shown.max()))
        mean_height, top = _MEAN_AND_TOP_OF_LOG if self.log else _MEAN_AND_TOP
        set_range(self.plot.x_range, ends)
        set_range(self.plot.y_range, (log_range(risk)[0] if self.log else _BOTTOM, top))

        clearing = Clearing(self.plot, self._look)
        self._show_steps(band, side, ends, clearing)
        self._show_points(sorted(points, key=lambda point: point.value))
        quantile = found.quantiles[0]
        self._show_bar(self._mean, np.clip(found.mean.between, *ends), mean_height)
        self._show_bar(self._quantile, np.clip(quantile.between, *ends), risk)
        self._entries["Quantile"].label = {"value": f"{quantile_name(quantile.level)}  "}
        promised = promise(band, quantile, side, risk)
        self._entries["The promise"].visible = is_in_view = ends[0] <= promised <= ends[1]
        fill(self._promise, x=[promised] if is_in_view else [], y=[risk] if is_in_view else [])
        clearing.avoid_line(np.clip(quantile.between, *ends), np.full(2, risk))
        clearing.avoid_marks(np.clip([promised], *ends), np.array([risk]), self._look.dot(16))
        self._acceptable.show(acceptable)
        self._acceptable.keep_clear(clearing)

    def _show_steps(self, band: Band, side: Side, ends: tuple[float, float], clearing: Clearing) -> None:
        edges = np.union1d(band.thresholds.clip(*ends), ends)
        middles, x = (edges[:-1] + edges[1:]) / 2, edges.repeat(2)[1:-1]
        proved, least = band.at_most(middles, side).repeat(2), band.at_least(middles, side).repeat(2)
        fill(self._steps, x=x, proved=self._on_axis(proved), least=self._on_axis(least))
        for curve in (proved, least):
            clearing.avoid_line(x, self._on_axis(curve))

    def _show_points(self, points: Sequence[SweepPoint]) -> None:
        results = [point.bound for point in points]
        sampled = [result.sampled if result else None for result in results]
        curves = {
            "proved": numbers_or_holes(result.proved if result else None for result in results),
            "attained": numbers_or_holes(result.attained if result else None for result in results),
            "markov": numbers_or_holes(point.markov for point in points),
            "sampled": numbers_or_holes(found.at_most if found else None for found in sampled),
        }
        fill(
            self._points,
            x=[point.value for point in points],
            text=[probability_up(result.proved, 6) if result else "" for result in results],
            least_text=[probability_down(result.least, 6) if result else "" for result in results],
            **{name: self._on_axis(curve) for name, curve in curves.items()},
        )
        self._entries["Markov's bound"].visible = bool(np.isfinite(curves["markov"]).any())
        self._entries["Gap still open"].visible = self._shows_a_gap(curves["attained"], curves["proved"])
        self._entries["Sampled"].visible = any(sampled)
        if confidences := [found.confidence for found in sampled if found]:
            self._entries["Sampled"].label = {"value": f"Sampled at {percent(min(confidences))}, no proof  "}

    def _shows_a_gap(self, attained: Floats, proved: Floats) -> bool:
        """On a log scale even a bracket that was closed as far as asked can be a long stroke."""
        ends = np.array([self.plot.y_range.start, self.plot.y_range.end])
        scale = np.log if self.log else np.asarray
        strokes = scale(proved.clip(*ends)) - scale(attained.clip(*ends))
        return bool((strokes > _LEAST_STROKE * np.ptp(scale(ends))).any())

    def _show_bar(self, target: Any, ends: Floats, height: float) -> None:
        """An interval too narrow to see is drawn a little wider."""
        room = (self.plot.x_range.end - self.plot.x_range.start) / 400
        fill(target, x=[float(ends[0]) - room, float(ends[1]) + room], y=[height, height])

    def _on_axis(self, risks: Floats) -> Floats:
        """A log scale has no 0."""
        return np.maximum(risks, self.plot.y_range.start / 10) if self.log else risks

    def mark(self, value: float, proved: float | None) -> None:
        if proved is None:
            clear(self._here)
        else:
            fill(self._here, x=[value], y=[max(proved, self.plot.y_range.start) if self.log else proved])

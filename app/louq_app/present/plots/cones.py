"""The cones of a problem with one input. Its sources are updated in place, which keeps a drag fast."""

from typing import Any

import numpy as np
from bokeh.models import Range1d

from louq_app.present.plots.base import add_legend, fill, new_figure, padded, plain, set_range, source, stand_ins
from louq_app.present.plots.marks import Levels, WitnessDots, can_fail
from louq_app.present.theme import Look
from louq_app.web.state.sketch import Sketch
from louq_core.analysis.line_maps import shapes, worst_case_function
from louq_core.bounds.bracket import Bound
from louq_core.errors import InconsistentData
from louq_core.knowledge.envelope import envelopes

# Beyond this many points, each one's own cone is only clutter.
_CONES_DRAWN = 12


class SketchPlot:
    """The axes, points and selection that Explore's three figures share."""

    def __init__(self, look: Look, name: str) -> None:
        self.look = look
        # The same room under all three keeps their axes level, whatever their legends need.
        self.plot = new_figure(
            look,
            "",
            "",
            name=name,
            x_range=Range1d(),
            y_range=Range1d(),
            min_border_bottom=122 if look.presenter else 112,
        )
        self.points = source("x", "y", "size", "ring")

    def draw_points(self) -> Any:
        colours = self.look.colours
        self.plot.scatter(
            "x", "y", source=self.points, size="ring", fill_alpha=0, line_color=colours.card, line_width=4
        )
        self.plot.scatter(
            "x", "y", source=self.points, size="ring", fill_alpha=0, line_color=colours.ink, line_width=1.5
        )
        return self.plot.scatter(
            "x", "y", source=self.points, size="size", color=colours.ink, line_color=colours.card, line_width=1.5
        )

    def show_axes(self, sketch: Sketch) -> None:
        problem, size = sketch.problem, self.look.dot(12 if sketch.count <= _CONES_DRAWN else 7)
        ends = np.append(problem.ranges[0], problem.points)
        set_range(self.plot.x_range, padded(ends.min(), ends.max()))
        set_range(self.plot.y_range, sketch.view)
        self.plot.xaxis.axis_label, self.plot.yaxis.axis_label = plain(sketch.x.label), plain(sketch.y.label)
        ring = (np.arange(sketch.count) == sketch.selected) * (size + 10)
        fill(self.points, x=problem.points[:, 0], y=problem.values, size=np.full(sketch.count, size), ring=ring)


class ConesPlot(SketchPlot):
    def __init__(self, look: Look) -> None:
        super().__init__(look, "cones")
        plot, colours = self.plot, look.colours
        self._region, self._failing, self._cones = (
            source("x", "lower", "upper"),
            source("xs", "ys"),
            source("xs", "ys"),
        )
        self._function, self._clashes = source("x", "y"), source("x0", "y0", "x1", "y1")
        region = plot.varea("x", "lower", "upper", source=self._region, color=colours.feasible, alpha=0.28)
        failing = plot.patches("xs", "ys", source=self._failing, line_width=look.stroke(1), **can_fail(look))
        plot.multi_line(
            "xs",
            "ys",
            source=self._cones,
            color=colours.bound,
            alpha=0.4,
            line_width=look.stroke(1),
            line_dash="dotted",
        )
        for envelope in ("lower", "upper"):
            plot.line("x", envelope, source=self._region, color=colours.bound, line_width=look.stroke(1.3))
        self._levels = Levels(plot, look)
        function = plot.line(
            "x", "y", source=self._function, color=colours.witness, line_width=look.stroke(2.8), line_join="round"
        )
        self._atoms = WitnessDots(plot, look)
        plot.segment("x0", "y0", "x1", "y1", source=self._clashes, color=colours.failure, line_width=look.stroke(3))
        for end in "01":
            plot.scatter(
                f"x{end}",
                f"y{end}",
                source=self._clashes,
                marker="x",
                size=look.dot(28),
                color=colours.failure,
                line_width=look.stroke(3),
            )
        points = self.draw_points()
        entries = {
            "Observed": points,
            "Possible": region,
            "Can fail": failing,
            "Worst case": function,
            "Its weights": self._atoms.renderer,
        }
        add_legend(plot, look, stand_ins(plot, entries))

    def show(self, sketch: Sketch) -> None:
        problem, result = sketch.problem, sketch.result
        self.show_axes(sketch)
        self._levels.show(problem, problem.ranges[0].mean())
        # With no data the envelopes are infinite, so all is drawn within a margin around the view.
        margin = padded(*sketch.view, share=20)
        outline, pairs = (
            shapes(problem),
            np.array(result.pairs if isinstance(result, InconsistentData) else [], dtype=int).reshape(-1, 2),
        )
        shown = slice(0 if len(pairs) else None)
        fill(
            self._region,
            x=outline.x[shown],
            lower=outline.lower.clip(*margin)[shown],
            upper=outline.upper.clip(*margin)[shown],
        )
        xs, ys = [], []
        for start, end in outline.failing[shown]:
            x = np.unique(np.append(np.linspace(start, end, 12), outline.x[(start < outline.x) & (outline.x < end)]))
            past = (margin[0], problem.threshold) if problem.fails == "below" else (problem.threshold, margin[1])
            lower, upper = np.clip(envelopes(problem, x[:, None]), *past)
            xs.append([*x.tolist(), *x[::-1].tolist()])
            ys.append([*lower.tolist(), *upper[::-1].tolist()])
        fill(self._failing, xs=xs, ys=ys)
        self._show_cones(sketch)
        (first, second), places = pairs.T, problem.points[:, 0]
        fill(self._clashes, x0=places[first], y0=problem.values[first], x1=places[second], y1=problem.values[second])

        witness = result.witness if isinstance(result, Bound) and result.proved > 0 else None
        x, y, _ = worst_case_function(problem, witness) if witness else np.zeros((3, 0))
        fill(self._function, x=x, y=y)
        places, values, weights = (
            (witness.points[:, 0], witness.values, witness.weights) if witness else np.zeros((3, 0))
        )
        self._atoms.show(places, values, weights, problem.ranges[0].mean())

    def _show_cones(self, sketch: Sketch) -> None:
        problem, xs, ys = sketch.problem, [], []
        for row in range(sketch.count) if sketch.count <= _CONES_DRAWN else [sketch.selected]:
            x = np.sort(np.append(problem.ranges[0], problem.points[row]))
            opening = problem.tolerance + problem.error[row] + problem.lipschitz[0] * np.abs(x - problem.points[row])
            xs += [x.tolist()] * 2
            ys += [(problem.values[row] + side * opening).tolist() for side in (-1, 1)]
        fill(self._cones, xs=xs, ys=ys)

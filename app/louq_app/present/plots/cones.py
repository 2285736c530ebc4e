"""The cones of a problem with one input. Its sources are updated in place, which keeps a drag fast."""

from typing import Any

import numpy as np
from bokeh.models import Range1d

from louq_app.present.plots.base import (
    add_legend,
    clear,
    fill,
    fill_lines,
    new_figure,
    padded,
    plain,
    polygon,
    set_range,
    source,
    stand_ins,
)
from louq_app.present.plots.marks import Levels, WitnessDots, can_fail
from louq_app.present.sketch import Sketch
from louq_app.present.theme import Look
from louq_core.analysis.line_shapes import cone, failing_bands, shapes, worst_case_function
from louq_core.bounds.bracket import Bound
from louq_core.errors import InconsistentData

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
        problem = sketch.problem
        size = self.look.dot(12 if sketch.count <= _CONES_DRAWN else 7)
        ends = np.append(problem.ranges[0], problem.points)
        set_range(self.plot.x_range, padded(ends.min(), ends.max()))
        set_range(self.plot.y_range, sketch.view)
        self.plot.xaxis.axis_label, self.plot.yaxis.axis_label = plain(sketch.x.label), plain(sketch.y.label)
        ring = np.where(np.arange(sketch.count) == sketch.selected, size + 10, 0)
        fill(self.points, x=problem.points[:, 0], y=problem.values, size=np.full(sketch.count, size), ring=ring)


class ConesPlot(SketchPlot):
    def __init__(self, look: Look) -> None:
        super().__init__(look, "cones")
        plot, colours = self.plot, look.colours
        self._region = source("x", "lower", "upper")
        self._failing, self._cones = source("xs", "ys"), source("xs", "ys")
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
        self.show_axes(sketch)
        self._levels.show(sketch.problem, sketch.problem.ranges[0].mean())
        if isinstance(sketch.result, InconsistentData):
            self._show_clashes(sketch, sketch.result)
        else:
            self._show_envelopes(sketch)
        self._show_cones(sketch)
        self._show_witness(sketch)

    def _show_clashes(self, sketch: Sketch, contradiction: InconsistentData) -> None:
        x, y = sketch.problem.points[:, 0], sketch.problem.values
        first, second = np.array(contradiction.pairs).T
        clear(self._region)
        clear(self._failing)
        fill(self._clashes, x0=x[first], y0=y[first], x1=x[second], y1=y[second])

    def _show_envelopes(self, sketch: Sketch) -> None:
        # With no data the envelopes are infinite, so they are cut off far outside the view.
        far = padded(*sketch.view, share=20)
        outline = shapes(sketch.problem)
        fill(self._region, x=outline.x, lower=outline.lower.clip(*far), upper=outline.upper.clip(*far))
        bands = failing_bands(sketch.problem, outline)
        fill_lines(self._failing, [polygon(x, lower.clip(*far), upper.clip(*far)) for x, lower, upper in bands])
        clear(self._clashes)

    def _show_cones(self, sketch: Sketch) -> None:
        rows = range(sketch.count) if sketch.count <= _CONES_DRAWN else [sketch.selected]
        edges = []
        for row in rows:
            x, lower, upper = cone(sketch.problem, row)
            edges += [(x, lower), (x, upper)]
        fill_lines(self._cones, edges)

    def _show_witness(self, sketch: Sketch) -> None:
        problem, result = sketch.problem, sketch.result
        if not isinstance(result, Bound) or result.proved == 0:
            clear(self._function)
            self._atoms.clear()
            return
        witness = result.witness
        x, y, _ = worst_case_function(problem, witness)
        fill(self._function, x=x, y=y)
        self._atoms.show(witness.points[:, 0], witness.values, witness.weights, problem.ranges[0].mean())

"""Explore's two maps: P̂ over the selected point's position, and what one more point would do."""

from typing import Any

import numpy as np
from bokeh.models import CustomJSHover, HoverTool, LinearColorMapper

from louq_app.present.plots.base import (
    CLEAR,
    PROBABILITY_LABEL,
    add_cells,
    add_colour_bar,
    add_image,
    add_legend,
    cell_runs,
    fill,
    gain_palette,
    image_columns,
    probability_palette,
    source,
)
from louq_app.present.plots.cones import SketchPlot
from louq_app.present.theme import Look
from louq_app.web.state.maps import Landscape, OneMore
from louq_app.web.state.sketch import Sketch
from louq_core.analysis.line_maps import Effect
from louq_core.arrays import Floats
from louq_core.bounds.line.closed_form import case_borders, case_centres, misprint_band
from louq_core.rounding import NOISE

_NON_BINDING, _REFUTES = -1.0, 2.0


def _rounded_up(probability: Floats) -> Floats:
    """To four decimals, before the image's single precision can blur the last one."""
    return np.ceil(probability * (1 - NOISE) * 1e4) / 1e4


class LandscapePlot(SketchPlot):
    """Filled contours, drawn cell by cell so that a jump stays a jump."""

    def __init__(self, look: Look) -> None:
        super().__init__(look, "landscape")
        plot = self.plot
        self._mapper = LinearColorMapper(palette=probability_palette(10), low=0, high=1, nan_color=CLEAR)
        self._image = add_image(plot, self._mapper)
        self._borders, self._cases, self._misprint = (source("xs", "ys"), source("x", "y", "case"), source("xs", "ys"))
        borders = plot.multi_line(
            "xs", "ys", source=self._borders, color="#9aa3ad", line_width=look.stroke(1.5), line_dash="dashed"
        )
        plot.text(
            "x",
            "y",
            text="case",
            source=self._cases,
            text_align="center",
            text_baseline="middle",
            text_font_size=look.font(12),
            text_color="#1b2330",
            background_fill_color="white",
            background_fill_alpha=0.75,
            padding=2,
            border_radius=3,
        )
        misprint = plot.patches(
            "xs",
            "ys",
            source=self._misprint,
            color=look.colours.failure,
            fill_alpha=0.55,
            hatch_pattern="x",
            hatch_color="white",
            hatch_scale=7,
        )
        self.draw_points()
        add_colour_bar(plot, look, self._mapper, f"{PROBABILITY_LABEL}; blank is contradictory")
        add_legend(plot, look, {"Borders of the five cases": borders, "Misprint": misprint})
        words = CustomJSHover(code='return isNaN(value) ? "contradictory" : value.toFixed(4)')
        plot.add_tools(
            HoverTool(
                renderers=[self._image],
                tooltips=[("P̂ with the point here", "@image{custom}")],
                formatters={"@image": words},
            )
        )

    def show_map(self, sketch: Sketch, found: Landscape, misprint: bool) -> None:
        problem, known = sketch.problem, found.probability[np.isfinite(found.probability)]
        self._image.data_source.data = image_columns(found.x, found.y, _rounded_up(found.probability))
        self._mapper.high = max(0.1, np.ceil(known.max(initial=0) * 10 - 1e-9) / 10)
        shape = {"lipschitz": float(problem.lipschitz[0]), "threshold": problem.threshold}
        lines = case_borders(**shape) if found.closed else []
        fill(self._borders, xs=[z.tolist() for z, _ in lines], ys=[value.tolist() for _, value in lines])
        centres = case_centres(**shape) if found.closed else []
        fill(
            self._cases,
            x=[z for _, z, _ in centres],
            y=[value for _, _, value in centres],
            case=[case for case, _, _ in centres],
        )
        bands = misprint_band(**shape, mean=problem.mean) if found.closed and misprint else []
        fill(self._misprint, xs=[z.tolist() for z, _ in bands], ys=[value.tolist() for _, value in bands])
        for item, shown in zip(self.plot.legend[0].items, (lines, bands), strict=True):
            item.visible = bool(shown)


class OneMorePlot(SketchPlot):
    """The image holds how far P̂ falls; values off the colour bar's ends stand for the other effects."""

    def __init__(self, look: Look) -> None:
        super().__init__(look, "one_more")
        plot, colours = self.plot, look.colours
        grey, refuting = ("#77818f", "#1f6f5a") if look.dark else ("#8b94a1", "#9fdcc8")
        self._mapper = LinearColorMapper(
            palette=gain_palette(look), low=0, high=1, nan_color=CLEAR, low_color=grey, high_color=refuting
        )
        self._image, self._lines = add_image(plot, self._mapper), source("xs", "ys")
        hatch = {"hatch_color": colours.mean, "hatch_scale": 8}
        self._refuting = add_cells(plot, alpha=0, hatch_pattern="/", hatch_alpha=1, **hatch)
        plot.multi_line(
            "xs", "ys", source=self._lines, color=colours.muted, line_width=look.stroke(3), line_cap="round"
        )
        self.draw_points()
        add_colour_bar(plot, look, self._mapper, "Binding: how far P̂ falls")
        swatches = {"Non-binding": (grey, " "), "Refutes m": (refuting, "/"), "Impossible": (colours.card, " ")}
        add_legend(
            plot,
            look,
            {
                name: plot.quad(
                    [np.nan], [0], [0], [0], color=colour, line_color=colours.edge, hatch_pattern=pattern, **hatch
                )
                for name, (colour, pattern) in swatches.items()
            },
        )
        words = CustomJSHover(
            args={"mapper": self._mapper},
            code=f"""const [now] = mapper.tags
            if (isNaN(value)) return "impossible: too steep"
            if (value == {_REFUTES}) return "refutes the mean"
            if (value < 0) return `non-binding: P̂ stays ${{now.toFixed(4)}}`
            return `binding: P̂ falls to ${{Math.abs(now - value).toFixed(4)}}`""",
        )
        plot.add_tools(
            HoverTool(
                renderers=[self._image], tooltips=[("A point here", "@image{custom}")], formatters={"@image": words}
            )
        )

    def show_map(self, found: OneMore) -> None:
        now = float(_rounded_up(np.array(found.now)))
        codes: list[Any] = [np.nan, _REFUTES, _NON_BINDING, (now - _rounded_up(found.probability)).clip(min=0)]
        self._image.data_source.data = image_columns(found.x, found.y, np.choose(found.effect, codes))
        self._mapper.high = max(0.1, np.ceil(now * 10 - 1e-9) / 10) + 1e-6
        fill(self._refuting.data_source, **cell_runs((found.x, found.y), found.effect == Effect.REFUTES_MEAN))
        self._mapper.tags = [now]
        fill(self._lines, xs=[x.tolist() for x, _ in found.lines], ys=[y.tolist() for _, y in found.lines])

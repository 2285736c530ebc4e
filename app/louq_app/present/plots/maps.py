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
    clear,
    fill,
    fill_lines,
    gain_palette,
    image_columns,
    polygon,
    probability_palette,
    source,
)
from louq_app.present.plots.cones import SketchPlot
from louq_app.present.sketch import Sketch
from louq_app.present.theme import Look
from louq_core.analysis.line_maps import Effect, OneMoreMap, PositionMap
from louq_core.arrays import Floats
from louq_core.bounds.line.closed_form import case_borders, misprint_bands
from louq_core.rounding import NOISE

# Values off the two ends of the colour bar, which stand for these effects.
_NON_BINDING, _REFUTES = -1.0, 2.0
# A place well inside each case of the closed form, to write its name: z, and the height for a slope of 1.
_CASE_LABELS = {"a": (0.5, 0.08), "b": (0.08, 0.2), "c": (0.08, 0.55), "d": (0.29, 0.5), "e": (0.5, 0.85)}
_DECIMALS = 4
# An image has single precision, which can lift its greatest value over the top of the colour bar.
_SINGLE_PRECISION = 1e-6


def _rounded_up(probability: Floats | float, decimals: int = _DECIMALS) -> Floats:
    """Rounded here, before the image's single precision can blur the last decimal."""
    scale = 10.0**decimals
    return np.asarray(np.ceil(probability * (1 - NOISE) * scale) / scale)


def _top_of_bar(probability: float) -> float:
    """The next tenth, and at least one."""
    return max(0.1, float(_rounded_up(probability, decimals=1)))


class PositionPlot(SketchPlot):
    """Filled contours, drawn cell by cell so that a jump stays a jump."""

    def __init__(self, look: Look) -> None:
        super().__init__(look, "landscape")
        plot = self.plot
        self._mapper = LinearColorMapper(palette=probability_palette(10), low=0, high=1, nan_color=CLEAR)
        self._image = add_image(plot, self._mapper)
        self._borders, self._misprint = source("xs", "ys"), source("xs", "ys")
        self._cases = source("x", "y", "case")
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

    def show_map(self, sketch: Sketch, found: PositionMap, misprint: bool) -> None:
        self._image.data_source.data = image_columns(found.x, found.y, _rounded_up(found.probability))
        self._mapper.high = _top_of_bar(np.nanmax(found.probability, initial=0))
        if found.from_closed_form:
            self._show_cases(sketch, misprint)
        else:
            for layer in (self._borders, self._cases, self._misprint):
                clear(layer)
        borders_entry, misprint_entry = self.plot.legend[0].items
        borders_entry.visible = found.from_closed_form
        misprint_entry.visible = bool(self._misprint.data["xs"])

    def _show_cases(self, sketch: Sketch, misprint: bool) -> None:
        slope, threshold = float(sketch.problem.lipschitz[0]), sketch.problem.threshold
        fill_lines(self._borders, case_borders(lipschitz=slope, threshold=threshold))
        z, heights = np.array(list(_CASE_LABELS.values())).T
        fill(self._cases, x=z, y=threshold + slope * heights, case=list(_CASE_LABELS))
        mean = sketch.problem.mean
        bands = misprint_bands(lipschitz=slope, mean=mean, threshold=threshold) if misprint and mean is not None else []
        fill_lines(self._misprint, [polygon(*band) for band in bands])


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

    def show_map(self, found: OneMoreMap) -> None:
        now = float(_rounded_up(found.now))
        shades: dict[Effect, Any] = {
            Effect.IMPOSSIBLE: np.nan,
            Effect.REFUTES_MEAN: _REFUTES,
            Effect.NON_BINDING: _NON_BINDING,
            Effect.BINDING: (now - _rounded_up(found.probability)).clip(min=0),
        }
        image = np.choose(found.effect, [shades[effect] for effect in Effect])
        self._image.data_source.data = image_columns(found.x, found.y, image)
        self._mapper.high = _top_of_bar(now) + _SINGLE_PRECISION
        self._mapper.tags = [now]  # for the hover text
        fill(self._refuting.data_source, **cell_runs((found.x, found.y), found.effect == Effect.REFUTES_MEAN))
        fill_lines(self._lines, found.lines)

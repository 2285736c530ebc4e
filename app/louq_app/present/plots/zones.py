"""The three-coloured map: what is sure to pass, undecided and sure to fail, under where service lies."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import LinearColorMapper
from bokeh.plotting.contour import contour_data

from louq_app.present.plots.base import (
    FONT,
    add_cells,
    add_image,
    add_legend,
    fill,
    fill_lines,
    image_columns,
    polygon,
    set_range,
    source,
    stand_ins,
    zone_palette,
)
from louq_app.present.plots.clearing import Clearing
from louq_app.present.plots.marks import ObservationDots, WitnessDots
from louq_app.present.plots.over_inputs import OverInputs
from louq_app.present.theme import Look
from louq_core.analysis.slices import Slice, witness_on_plane
from louq_core.analysis.whereabouts import SHARES, Stretch, Whereabouts, whereabouts
from louq_core.arrays import Floats
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import Scenario

_ZONE_NAMES = ("Sure to pass", "Undecided", "Sure to fail")
# Over one input the figure is 1 high. The most common setting reaches so far up, and the dots lie so low.
_PROFILE_TOP, _RECORD_HEIGHT, _OBSERVED_HEIGHT = 0.85, 0.08, 0.03
# An input with more values than this gets a rug, whose ticks cover at most this share of the map.
_MOST_LINES, _RUG = 8, 0.08
# A line's label may stand at these shares of its length, the best first. None stands nearer than this to an edge.
_LABEL_PLACES, _LABEL_MARGIN = np.linspace(0.85, 0.15, 11), 0.07
# A contour's label is tried at about so many of its points, from those nearest to the top right.
_CONTOUR_PLACES = 40
_LABEL_FONT = 11
_MOST_ATOMS = 64

Line = tuple[Floats, Floats]


class _Label(NamedTuple):
    """A text, and the places where it may stand, the best first."""

    x: Floats
    y: Floats
    text: str


class ZoneMap(OverInputs):
    """Over two inputs, or over one with how common each setting is as its height."""

    def __init__(self, look: Look, name: str | None = None) -> None:
        super().__init__(look, name)
        plot, colours, palette = self.plot, look.colours, zone_palette(look)
        plot.grid.visible = False
        self._image = add_image(plot, LinearColorMapper(palette=palette, low=-0.5, high=2.5))
        swatches = {name: add_cells(plot, color=colour) for name, colour in zip(_ZONE_NAMES, palette, strict=True)}
        self._bands = plot.patches("xs", "ys", source=source("xs", "ys"), color=colours.ink, alpha=0.11, line_alpha=0)
        self._hill = plot.patches("xs", "ys", source=source("xs", "ys"), color=colours.ink, alpha=0.08, line_alpha=0)
        self._records = plot.scatter(
            "x", "y", source=source("x", "y"), size=look.dot(3.5), color=colours.mean, alpha=0.55, line_alpha=0
        )
        stroke = {"color": colours.ink, "line_width": look.stroke(1.2), "alpha": 0.8}
        self._contours = plot.multi_line("xs", "ys", source=source("xs", "ys"), **stroke)
        stroke |= {"color": colours.mean, "line_width": look.stroke(3), "alpha": 1}
        self._values = plot.multi_line("xs", "ys", source=source("xs", "ys"), **stroke)
        self._observed, self._atoms = ObservationDots(plot, look), WitnessDots(plot, look)
        self._labels = _add_labels(plot, look)
        self._marks = {
            "Service": self._contours,
            "Values in service": self._values,
            "Facts of service": self._bands,
            "Log": self._records,
            "Observed": self._observed.renderer,
            "Worst case": self._atoms.renderer,
        }
        entries = stand_ins(plot, swatches | self._marks) | {"Observed": self._observed.swatch()}
        add_legend(plot, look, entries, columns=3)
        self._entries = plot.legend[0].items[len(_ZONE_NAMES) :]
        self._observed.explain_triangles()

    def show(self, problem: Problem, labels: Sequence[str], cut: Slice, witness: Scenario | None) -> None:
        grid, found = cut.grid, whereabouts(problem, cut.grid)
        on_line = len(grid.axes) == 1

        def placed(settings: Sequence[Floats] | Floats, height: float) -> tuple[Floats, Floats]:
            x, *y = self._places(problem, grid, settings)
            return x, y[0] if y else np.full(len(x), height)

        self._show_slice_axes(problem, grid, [*labels[:-1], "How common in service"])
        self.plot.yaxis.visible = not on_line
        x, y = placed(grid.ticks, 0.5)
        image = image_columns(x, y, np.zeros(0))
        image["image"] = [np.atleast_2d(cut.zones).astype(np.uint8)]
        if on_line:
            image |= {"y": [0], "dh": [1]}
            set_range(self.plot.y_range, (0, 1))
        self._image.data_source.data = image
        extent = [(image[start][0], image[start][0] + image[size][0]) for start, size in (("x", "dw"), ("y", "dh"))]
        names = self._show_service(problem, cut, found, extent)
        across, up = placed(found.records.T, _RECORD_HEIGHT)
        fill(self._records.data_source, x=across, y=up)
        self._observed.show(problem, *placed(problem.points.T[list(grid.axes)], _OBSERVED_HEIGHT), cut.distances)
        clearing = self._observed.clearing()
        if on_line or witness is None or len(witness.weights) > _MOST_ATOMS:
            self._atoms.clear()
        else:
            *settings, weights = witness_on_plane(witness, grid)
            self._atoms.show(*placed(settings, 0), weights, clearing)
        self._show_labels(names, clearing)
        for entry, mark in zip(self._entries, self._marks.values(), strict=True):
            entry.visible = any(len(column) for column in mark.data_source.data.values())

    def _show_service(
        self, problem: Problem, cut: Slice, found: Whereabouts, extent: list[tuple[float, float]]
    ) -> list[_Label]:
        """Gives the labels, which are placed once all else has been drawn."""
        ticks, marks = self._places(problem, cut.grid, cut.grid.ticks), _Marks(extent)
        if found.denser is not None:
            marks.add_contours(ticks[0], ticks[1], found.denser)
        hill = []
        if found.profile is not None:
            marks.contours.append((ticks[0], _PROFILE_TOP * found.profile))
            hill.append(polygon(ticks[0], np.zeros(len(ticks[0])), _PROFILE_TOP * found.profile))
        fill_lines(self._hill.data_source, hill)
        for side, (axis, stretches) in enumerate(zip(cut.grid.axes, found.stretches, strict=True)):
            for number, stretch in enumerate(stretches):
                low, high = self._place(problem, axis, np.array([stretch.low, stretch.high])).tolist()
                placed = stretch._replace(low=low, high=high)
                if stretch.kind == "value" and len(stretches) > _MOST_LINES:
                    marks.add_rug_tick(side, low, stretch.share / max(other.share for other in stretches))
                else:
                    marks.add_stretch(side, placed, np.roll(_LABEL_PLACES, -2 * number))
        fill_lines(self._contours.data_source, marks.contours)
        fill_lines(self._values.data_source, marks.values)
        fill_lines(self._bands.data_source, marks.bands)
        return marks.labels

    def _show_labels(self, labels: list[_Label], clearing: Clearing) -> None:
        x, y = np.zeros((2, len(labels)))
        for n, label in enumerate(labels):
            best = clearing.choose(clearing.half_size(label.text, _LABEL_FONT), label.x, label.y)
            x[n], y[n] = label.x[best], label.y[best]
        fill(self._labels, x=x, y=y, text=[label.text for label in labels])


class _Marks:
    """The lines, bands and labels of service on a map with this `extent`. `side` is 0 across and 1 up."""

    def __init__(self, extent: list[tuple[float, float]]) -> None:
        self._extent = extent
        self.contours: list[Line] = []
        self.values: list[Line] = []
        self.bands: list[Line] = []
        self.labels: list[_Label] = []

    def add_contours(self, x: Floats, y: Floats, denser: Floats) -> None:
        lines = contour_data(x, y, denser, np.array(SHARES), want_fill=False).line_data
        if lines is None:
            return
        for share, xs, ys in zip(SHARES, lines.xs, lines.ys, strict=True):
            if len(xs):
                self.contours.append((xs, ys))
                points = np.flatnonzero(np.isfinite(xs))[:: 1 + len(xs) // _CONTOUR_PLACES]
                points = points[np.argsort(-xs[points] / np.ptp(x) - ys[points] / np.ptp(y))]
                self.labels.append(_Label(xs[points], ys[points], _percent(share)))

    def add_rug_tick(self, side: int, value: float, length: float) -> None:
        self.values.append(self._line(side, value, _RUG * length))

    def add_stretch(self, side: int, stretch: Stretch, places: Floats) -> None:
        """Each stretch prefers other `places` for its labels, so that its own two stand level."""
        kind, low, high, share = stretch
        if kind == "value":
            self.values.append(self._line(side, low))
        elif kind == "middle" or low == high:
            self.contours += [self._line(side, end) for end in {low, high}]
        else:
            band = polygon(np.array([low, high]), *(np.full(2, end) for end in self._extent[1 - side]))
            self.bands.append(band[::-1] if side else band)
        text = {
            "value": f"{_percent(share)} of runs",
            "middle": _percent(share),
            "mean": "mean",
            "spread": "± spread",
        }.get(kind, f"{kind} {_percent(share)}")
        for at in {"middle": (low, high), "spread": (high,)}.get(kind, ((low + high) / 2,)):
            self._add_label(side, at, places, text)

    def _add_label(self, side: int, at: float, places: Floats, text: str) -> None:
        # A label at the map's edge would be cut off.
        at = min(max(at, self._along(side, _LABEL_MARGIN)), self._along(side, 1 - _LABEL_MARGIN))
        level = np.full(len(places), at)
        across = np.array([self._along(1 - side, place) for place in places])
        self.labels.append(_Label(across, level, text) if side else _Label(level, across, text))

    def _along(self, side: int, share: float) -> float:
        low, high = self._extent[side]
        return low + share * (high - low)

    def _line(self, side: int, value: float, length: float = 1.0) -> Line:
        level, across = np.full(2, value), np.array([self._along(1 - side, 0), self._along(1 - side, length)])
        return (across, level) if side else (level, across)


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def _add_labels(plot: Any, look: Look) -> Any:
    labels = source(*_Label._fields)
    plot.text(
        "x",
        "y",
        text="text",
        source=labels,
        text_align="center",
        text_baseline="middle",
        text_color=look.colours.ink,
        text_font={"value": FONT},
        text_font_size=look.font(_LABEL_FONT),
        background_fill_color=look.colours.card,
        background_fill_alpha=0.8,
        padding=2,
        border_radius=3,
    )
    return labels

"""Charts that are drawn once for each result, by HoloViews."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np

from louq_app.present.plots.base import FONT, PROBABILITY_LABEL, padded, plain, styled
from louq_app.present.plots.clearing import Clearing
from louq_app.present.plots.marks import Rule
from louq_app.present.theme import Look
from louq_core.analysis.constants import Fit
from louq_core.analysis.planning.batch import Plan
from louq_core.analysis.verdict import OtherBound
from louq_core.rounding import probability_up
from louq_core.study.study import Study

_MARKERS = ("circle", "square", "triangle", "diamond", "inverted_triangle", "star")
_DASHES = ("solid", "dashed", "dotted", "dotdash")
_TICKS = 16
# More names than this along an axis are slanted, so that they do not touch.
_LEVEL_NAMES = 7


def _rendered(look: Look, layers: Sequence[Any], x_label: str, y_label: str, **options: Any) -> Any:
    chart = hv.Overlay(layers).opts(
        backend="bokeh",
        xlabel=plain(x_label),
        ylabel=plain(y_label),
        title="",
        show_grid=True,
        legend_position="bottom",
        **options,
    )
    plot = hv.render(chart, backend="bokeh")
    plot.update(tools=[], output_backend="canvas", width=None, height=None)
    plot.toolbar.update(active_drag=None, active_scroll=None)
    return styled(plot, look)


def _labels(look: Look, rows: Sequence[tuple[Any, Any, str]], **options: Any) -> Any:
    return hv.Labels(list(rows), ["x", "y"], "text").opts(
        backend="bokeh", text_color=look.colours.ink, text_font_size=look.font(12), text_font={"value": FONT}, **options
    )


def _series(look: Look, rows: Sequence[tuple[float, float]], label: str, colour: str, number: int) -> list[Any]:
    """A line with markers, in the dash and the shape of the series with this `number`."""
    dash, marker = _DASHES[number % len(_DASHES)], _MARKERS[number % len(_MARKERS)]
    return [
        hv.Curve(rows, label=label).opts(backend="bokeh", color=colour, line_dash=dash, line_width=look.stroke(2)),
        hv.Scatter(rows, label=label).opts(backend="bokeh", color=colour, marker=marker, size=look.dot(7)),
    ]


def other_bounds(look: Look, others: Sequence[OtherBound], proved: float, acceptable: float | None) -> Any:
    """Each bound as a bar from 0, loosest first. A close-up would hide how little some gain."""
    rows = [("P̂", proved, look.colours.bound)]
    labels = [("P̂", proved, f" {probability_up(proved)}")]
    for other in sorted(others, key=lambda other: other.probability):
        star = "" if other.tight else "*"
        rows.append((other.name, other.probability, look.colours.edge))
        labels.append((other.name, other.probability, f" {probability_up(other.probability)}{star}"))
    bars = hv.Bars(rows, "x", ["y", "colour"]).opts(backend="bokeh", color="colour", line_alpha=0, bar_width=0.55)
    texts = _labels(look, labels, text_align="left", yoffset=0.01)
    plot = _rendered(
        look,
        [bars, texts],
        "",
        "Risk at most" if acceptable is None else "Risk at most (dots: acceptable)",
        invert_axes=True,
        ylim=(0, 1.2),
        show_legend=False,
    )
    plot.xaxis.ticker = np.linspace(0, 1, 6).round(1).tolist()
    plot.ygrid.visible = False
    numbers = plot.renderers[-1]  # they stand in front of the dotted line
    numbers.level = "overlay"
    numbers.glyph.background_fill_color = look.colours.card
    Rule(plot, look, look.colours.ink, "", "dotted", upright=True).show(acceptable)
    return plot


def falling(
    look: Look,
    series: Mapping[str, Sequence[float | None]],
    x_label: str,
    *,
    names: Sequence[str] = (),
    acceptable: float | None = None,
    last_step: int | None = None,
) -> Any:
    """Bounds after 0, 1, 2, ... steps, which may have `names`. None marks a contradiction.

    With a `last_step` the axes reach to it and down to 0, so that they hold still as the steps come in.
    """
    colours, layers = look.colours, []
    heights = [value for values in (*series.values(), [acceptable]) for value in values if value is not None]
    if last_step is None:
        steps = max(map(len, series.values()))
        low, high = padded(min(heights, default=0), max(heights, default=1), 0.15)
    else:
        steps = last_step + 1
        low, high = padded(0, max(heights, default=1), 0.06)
    for n, (name, values) in enumerate(series.items()):
        rows = [(step, value) for step, value in enumerate(values) if value is not None]
        layers += _series(look, rows, name, colours.bound if n == 0 else colours.muted, n)
        if broken := [(step, (low + high) / 2) for step, value in enumerate(values) if value is None]:
            layers.append(
                hv.Scatter(broken, label="Contradiction").opts(
                    backend="bokeh", color=colours.failure, marker="x", size=look.dot(13), line_width=3
                )
            )
    ticks = [(n, plain(names[n][:12]) if names else str(n)) for n in range(0, steps, 1 + steps // _TICKS)]
    plot = _rendered(
        look,
        layers,
        x_label,
        PROBABILITY_LABEL,
        xticks=ticks,
        xlim=padded(0, max(1, steps - 1), 0.06),
        ylim=(low, high),
        show_legend=len(layers) > 2,
    )
    if names and len(ticks) > _LEVEL_NAMES:
        plot.xaxis.major_label_orientation = np.pi / 3
    clearing = Clearing(plot, look)
    for values in series.values():
        x, y = np.arange(len(values), dtype=float), np.array(values, dtype=float)
        clearing.avoid_marks(x, y, look.dot(7))
        clearing.avoid_line(x, y)
    limit = Rule(plot, look, colours.ink, "Acceptable", "dotted")
    limit.show(acceptable)
    limit.keep_clear(clearing)
    return plot


def batch(look: Look, plan: Plan, acceptable: float | None) -> Any:
    series = {
        "This batch": [plan.start, *(shot.bound_if_predicted for shot in plan.shots)],
        "Space-filling": [plan.start, *plan.space_filling],
    }
    return falling(look, series, "Shots", acceptable=acceptable)


def history(
    look: Look, steps: Sequence[tuple[str | None, float | None]], x_label: str, acceptable: float | None
) -> Any:
    """The bound at the start, then after each named step."""
    names = [name or "start" for name, _ in steps]
    return falling(look, {"Proved": [proved for _, proved in steps]}, x_label, names=names, acceptable=acceptable)


def trade_off(look: Look, study: Study, fits: Sequence[Fit], tolerance: float) -> Any:
    """The inputs' slopes have different units, so each is shown by the change it allows over its range."""
    colours, layers = look.colours, []
    hues = (colours.bound, colours.proposal, colours.mean, colours.witness, colours.muted)
    for k, part in enumerate(study.inputs):
        rows = [(fit.tolerance, fit.lipschitz[k] * (part.range[1] - part.range[0])) for fit in fits]
        layers += _series(look, rows, f"{k + 1}. {plain(part.short_name[:14])}", hues[k % len(hues)], k)
    unit = f" ({study.output.shown_unit})" if study.output.shown_unit else ""
    plot = _rendered(look, layers, f"Tolerance{unit}", f"Least slope × range{unit}", legend_cols=4)
    Rule(plot, look, colours.ink, "", "dotted", upright=True).show(tolerance)
    return plot

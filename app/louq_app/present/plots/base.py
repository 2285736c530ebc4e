"""The look that all figures share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import BasicTickFormatter, ColumnDataSource, Range1d
from bokeh.models.annotations.legends import ColorBar, Legend, LegendItem
from bokeh.plotting import figure

from louq_app.present.theme import Look
from louq_core.arrays import Floats, Mask

FONT = "system-ui, sans-serif"
CLEAR = "rgba(0, 0, 0, 0)"
PROBABILITY_LABEL = "Risk at most (P̂)"
# Shorter columns are sent as lists, which are cheap to compare. Longer ones are sent as binary.
_LONGEST_LIST = 200
# Cells over one input have no height of their own, so they get one that covers any axis of probabilities.
_FULL_HEIGHT = np.array([-1.0, 2.0])


def plain(text: str) -> str:
    """Bokeh typesets labels between $$ or \\[ as mathematics. Users' text must stay text."""
    return text.replace("$$", "$\u200b$").replace("\\[", "\\\u200b[").replace("\\(", "\\\u200b(")


def new_figure(look: Look, x_label: str, y_label: str, **options: Any) -> Any:
    plot = figure(x_axis_label=plain(x_label), y_axis_label=plain(y_label), tools=[], **options)
    return styled(plot, look)


def styled(plot: Any, look: Look) -> Any:
    colours = look.colours
    plot.update(toolbar_location=None, sizing_mode="stretch_both", outline_line_color=colours.line, min_border_right=14)
    plot.update(background_fill_color=colours.card, border_fill_color=colours.card)
    for grid in plot.grid:
        grid.update(grid_line_color=colours.line)
    for axis in plot.axis:
        axis.update(axis_line_color=colours.edge, major_tick_line_color=colours.edge, minor_tick_line_color=None)
        axis.update(axis_label_text_font_style="normal", axis_label_standoff=4)
        for text, pixels in (("axis_label", 13), ("major_label", 12)):
            axis.update(**_text(look, text, pixels))
    for legend in plot.legend:
        _style_legend(legend, look)
    return plot


def _text(look: Look, prefix: str, pixels: float) -> dict[str, str]:
    return {
        f"{prefix}_text_color": look.colours.muted,
        f"{prefix}_text_font": FONT,
        f"{prefix}_text_font_size": look.font(pixels),
    }


def _style_legend(legend: Any, look: Look) -> None:
    legend.update(
        border_line_alpha=0,
        background_fill_alpha=0,
        margin=2,
        padding=0,
        spacing=4,
        location="left",
        click_policy="none",
    )
    legend.update(
        glyph_height=15, label_height=15, glyph_width=20, **_text(look, "label", 10 if look.presenter else 12)
    )
    # As vectors, a swatch is first laid out at an SVG's default size, which would squeeze the axes flat (bokeh 15014).
    legend.stylesheets = ["svg { width: 20px; height: 15px; }"]


def add_legend(plot: Any, look: Look, entries: dict[str, Any], columns: int = 3, side: str = "below") -> None:
    """A legend, by default under the axes, where it covers no data."""
    items = [LegendItem(label={"value": f"{label}  "}, renderers=[renderer]) for label, renderer in entries.items()]
    legend = Legend(items=items, ncols=columns, orientation="horizontal")
    _style_legend(legend, look)
    plot.add_layout(legend, side)


def stand_ins(plot: Any, entries: dict[str, Any]) -> dict[str, Any]:
    """Renderers that look like these but draw nothing. A legend of them need not be redrawn with the data."""
    columns = {name for renderer in entries.values() for name in renderer.data_source.data}
    nothing = ColumnDataSource({name: [[np.nan] if name in ("xs", "ys") else np.nan] for name in columns})
    return {label: plot.add_glyph(nothing, renderer.glyph) for label, renderer in entries.items()}


def add_colour_bar(plot: Any, look: Look, mapper: Any, title: str, side: str = "below") -> None:
    size: dict[str, Any] = {"height" if side == "below" else "width": 9}
    bar = ColorBar(
        color_mapper=mapper,
        title=plain(title),
        padding=2,
        margin=2,
        background_fill_alpha=0,
        major_tick_line_alpha=0,
        **size,
    )
    bar.formatter = BasicTickFormatter(power_limit_low=-5)
    bar.update(
        title_text_font_style="normal",
        label_standoff=3,
        **_text(look, "title", 10 if look.presenter else 12),
        **_text(look, "major_label", 11),
    )
    plot.add_layout(bar, side)


def gain_palette(look: Look, bands: int = 24) -> list[str]:
    """From barely tinted to the full colour of a proposal."""
    stops = ["#3a3320", "#a87814", "#ffd970"] if look.dark else ["#fff3d6", "#eda421", "#6b3800"]
    channels = np.array([[int(stop[k : k + 2], 16) for k in (1, 3, 5)] for stop in stops]).T
    ramp = np.array([np.interp(np.linspace(0, 2, bands), [0, 1, 2], channel) for channel in channels]).T
    return ["#{:02x}{:02x}{:02x}".format(*map(int, colour)) for colour in ramp]


def zone_palette(look: Look) -> list[str]:
    """Sure to pass, undecided and sure to fail. Blue, yellow and vermilion differ in lightness too, for print."""
    return ["#1c4463", "#7a6d2c", "#e8702a"] if look.dark else ["#a9d3f0", "#fdf0b4", "#e07b39"]


def source(*columns: str) -> Any:
    return ColumnDataSource({column: [] for column in columns})


def fill(target: Any, **columns: Any) -> None:
    """Set a source's columns, unless they are the same: each message costs the browser a repaint."""
    data = dict(columns)
    for name, values in columns.items():
        if isinstance(values, np.ndarray) and values.size < _LONGEST_LIST:
            data[name] = values.tolist()
    comparable = not any(isinstance(values, np.ndarray) for values in (*data.values(), *target.data.values()))
    if not comparable or data != dict(target.data):
        target.data = data


def clear(target: Any) -> None:
    fill(target, **{name: [] for name in target.data})


def fill_lines(target: Any, lines: Sequence[tuple[Floats, Floats]]) -> None:
    """Set the columns xs and ys from lines or polygons (x, y)."""
    fill(target, xs=[x.tolist() for x, _ in lines], ys=[y.tolist() for _, y in lines])


def polygon(x: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The outline of a band: out along its lower edge, and back along its upper one."""
    return np.append(x, x[::-1]), np.append(lower, upper[::-1])


def image_columns(x: Floats, y: Floats, values: Floats) -> dict[str, list[Any]]:
    """An image whose cells are centred on the ticks `x` and `y`."""
    dx, dy = _cell_size(x), _cell_size(y)
    return {
        "image": [values.astype(np.float32)],
        "x": [x[0] - dx / 2],
        "y": [y[0] - dy / 2],
        "dw": [dx * len(x)],
        "dh": [dy * len(y)],
    }


def _cell_size(ticks: Floats) -> float:
    if ticks[0] == ticks[-1]:  # a pinned input is drawn one unit wide
        return 1 / len(ticks)
    return float(ticks[-1] - ticks[0]) / (len(ticks) - 1)


def _cell_edges(ticks: Floats) -> Floats:
    return np.concatenate([ticks[:1], (ticks[1:] + ticks[:-1]) / 2, ticks[-1:]])


def cell_runs(ticks: Sequence[Floats], chosen: Mask) -> dict[str, Floats]:
    """Rectangles that cover the `chosen` cells of a grid over one or two inputs, one for each run in a row."""
    across = _cell_edges(ticks[0])
    up = _cell_edges(ticks[1]) if len(ticks) > 1 else _FULL_HEIGHT
    bordered = np.pad(np.atleast_2d(chosen), ((0, 0), (1, 1)))
    before, after = bordered[:, :-1], bordered[:, 1:]
    rows, starts = np.nonzero(~before & after)
    _, ends = np.nonzero(before & ~after)
    return {"left": across[starts], "right": across[ends], "bottom": up[rows], "top": up[rows + 1]}


def add_image(plot: Any, mapper: Any, **options: Any) -> Any:
    return plot.image(
        "image", "x", "y", "dw", "dh", source=source("image", "x", "y", "dw", "dh"), color_mapper=mapper, **options
    )


def add_cells(plot: Any, **style: Any) -> Any:
    """A layer of rectangles, whose source takes the columns of `cell_runs`."""
    return plot.quad("left", "right", "top", "bottom", source=source("left", "right", "bottom", "top"), **style)


def padded(low: float, high: float, share: float = 0.03) -> tuple[float, float]:
    """Wider by a `share` at each end. Ends that are equal are parted too."""
    pad = share * (high - low)
    if pad == 0:
        pad = 0.05 * abs(high) if high else 0.5
    return float(low - pad), float(high + pad)


def fixed_range(ends: tuple[float, float]) -> Range1d:
    return Range1d(start=ends[0], end=ends[1])


def set_range(axis: Range1d, ends: tuple[float, float]) -> None:
    axis.update(start=ends[0], end=ends[1])

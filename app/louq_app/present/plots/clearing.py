"""Where a label can stand on a figure without covering its data, or another label."""

from typing import Any

import numpy as np
from bokeh.models import LogScale

from louq_app.present.theme import Look
from louq_core.arrays import Floats

# Only the browser knows a figure's size. So a place is tried inside axes of each of these sizes, in pixels.
_SIZES = np.array([[210.0, 150.0], [320.0, 200.0], [460.0, 330.0]])
_LETTER_WIDTH, _LINE_HEIGHT, _PADDING = 0.66, 1.2, 2.0
# What it costs to cover a mark or a label, to cover one of a line's points, and to reach outside the axes.
_MARK, _LINE, _OUTSIDE = 1.0, 0.05, 3.0
_LINE_POINTS = 80


class Clearing:
    """What has been drawn on `plot`, whose ranges must be set already. Labels keep clear of it, and join it."""

    def __init__(self, plot: Any, look: Look, *, may_overhang: bool = False) -> None:
        self._plot, self._look = plot, look
        self._outside = 0.0 if may_overhang else _OUTSIDE
        # For each box to avoid: its place as shares of the axes, its offset and half its size in pixels, and its cost.
        self._boxes = np.zeros((0, 7))

    def avoid_marks(self, x: Floats, y: Floats, size: Floats | float) -> None:
        """Marks that are `size` pixels across."""
        self._avoid(self._shares(x, y), 0.0, np.reshape(size, (-1, 1)) / 2, _MARK)

    def avoid_line(self, x: Floats, y: Floats) -> None:
        corners = self._shares(x, y)
        corners = corners[np.isfinite(corners).all(axis=1)]
        if len(corners):
            along = np.linspace(0, len(corners) - 1, _LINE_POINTS)
            points = np.column_stack([np.interp(along, np.arange(len(corners)), side) for side in corners.T])
            self._avoid(points, 0.0, 1.0, _LINE)

    def half_size(self, text: str, font: float) -> Floats:
        """Half the width and half the height of a label, in pixels."""
        pixels = float(self._look.font(font).removesuffix("px"))
        width, height = _LETTER_WIDTH * pixels * len(text), _LINE_HEIGHT * pixels
        return np.array([width / 2 + _PADDING, height / 2 + _PADDING])

    def choose(self, half_size: Floats, x: Floats, y: Floats, offsets: Floats | float = 0.0) -> int:
        """The first of the clearest places for a label's centre: `offsets` (M, 2) pixels right of and above (x, y)."""
        places, offsets = np.broadcast_arrays(self._shares(x, y), offsets)
        others, other_offsets, other_halves, costs = np.split(self._boxes, [2, 4, 6], axis=1)
        total = np.zeros(len(places))
        for size in _SIZES:
            centres = places * size + offsets
            other_centres, reach = others * size + other_offsets, half_size + other_halves
            across, up = (np.abs(centres[:, None, k] - other_centres[:, k]) < reach[:, k] for k in (0, 1))
            covers = across & up
            is_inside = ((half_size <= centres) & (centres <= size - half_size)).all(axis=1)
            total += covers @ costs[:, 0] + np.where(is_inside, 0.0, self._outside)
        best = int(total.round(6).argmin())
        self._avoid(places[[best]], offsets[best], half_size, _MARK)
        return best

    def _avoid(self, places: Floats, offsets: Floats | float, half_sizes: Floats | float, cost: float) -> None:
        pairs = [np.broadcast_to(pair, places.shape) for pair in (places, offsets, half_sizes)]
        self._boxes = np.vstack([self._boxes, np.column_stack([*pairs, np.full(len(places), cost)])])

    def _shares(self, x: Floats, y: Floats) -> Floats:
        """Points (M, 2) as shares of the two axes."""
        plot = self._plot
        return np.column_stack([_share(x, plot.x_range, plot.x_scale), _share(y, plot.y_range, plot.y_scale)])


def _share(values: Floats, ends: Any, scale: Any) -> Floats:
    numbers = np.array([ends.start, ends.end, *values], dtype=float)
    if isinstance(scale, LogScale):
        numbers = np.log(numbers.clip(min=np.finfo(float).tiny))
    return np.asarray((numbers[2:] - numbers[0]) / (numbers[1] - numbers[0]))

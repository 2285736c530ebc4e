"""The grids of Explore's maps: how fine they are, when one must be redone, and which cell a click means."""

import math

import numpy as np

from louq_app.present.axes import tidy
from louq_app.present.sketch import Sketch
from louq_core.analysis.line_formulas import has_closed_form
from louq_core.analysis.line_maps import OneMoreMap, PositionMap, one_more_map, position_map
from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound

# Cells across and up. These give round numbers as ticks on the default axes.
_FINE, _MEDIUM, _COARSE = (250, 250), (125, 150), (50, 50)
_FEWEST_CELLS = 12
# Cells times points: what fits between two frames of someone's drag, and the share of that for the one who drags.
_BUDGET = 150_000
_COARSE_BUDGET = _BUDGET // 8
# A click this near a line, as a share of the response axis, is on it.
_NEAR_LINE = 0.01


def _ticks(sketch: Sketch, cells: tuple[int, int]) -> tuple[Floats, Floats]:
    budget = _COARSE_BUDGET if cells == _COARSE else _BUDGET
    shrink = min(1.0, math.sqrt(budget / (math.prod(cells) * (sketch.count + 1))))
    across, up = (max(_FEWEST_CELLS, int(count * shrink)) for count in cells)
    low, high = sketch.problem.ranges[0]
    return np.linspace(low, high, across + 1), np.linspace(*sketch.view, up + 1)


def positions(sketch: Sketch, *, coarse: bool) -> PositionMap:
    """P̂ over the selected point's position, for a flat figure."""
    if coarse:
        cells = _COARSE
    elif has_closed_form(sketch.problem):
        cells = _FINE
    else:
        cells = _MEDIUM
    return position_map(sketch.problem, sketch.selected, *_ticks(sketch, cells))


def positions_for_surface(sketch: Sketch) -> PositionMap:
    return position_map(sketch.problem, sketch.selected, *_ticks(sketch, _MEDIUM))


def positions_key(sketch: Sketch) -> tuple[object, ...]:
    """All that `positions` depends on. The selected point's own position is not part of it."""
    problem = sketch.problem
    others = np.arange(sketch.count) != sketch.selected
    arrays = (problem.lipschitz, problem.ranges, problem.points[others], problem.values[others], problem.error)
    question = (problem.threshold, problem.mean, problem.fails)
    return (*question, problem.tolerance, has_closed_form(problem), sketch.view, *(part.tobytes() for part in arrays))


def one_more(sketch: Sketch, *, coarse: bool) -> OneMoreMap:
    x, y = _ticks(sketch, _COARSE if coarse else _MEDIUM)
    result = sketch.result if isinstance(sketch.result, Bound) else None
    return one_more_map(sketch.problem, result, x, y, error=sketch.new_error, with_lines=not coarse)


def clicked(found: OneMoreMap, x: float, y: float) -> tuple[float, float]:
    """Where a click means: on a line if it is near one, and else the centre of its cell."""
    x = _nearest(found.x, x)
    for ends, values in found.lines:
        on_line = float(np.interp(x, ends, values))
        if ends[0] <= x <= ends[1] and abs(on_line - y) <= _NEAR_LINE * np.ptp(found.y):
            return x, tidy(on_line)
    return x, round(_nearest(found.y, y), 14)  # a tick that should be 0 may be 1e-17


def _nearest(ticks: Floats, value: float) -> float:
    return tidy(ticks[np.abs(ticks - value).argmin()], digits=12)

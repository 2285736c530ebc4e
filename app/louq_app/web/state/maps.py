"""The grids behind Explore's maps, and the bounds shown beside P̂."""

from dataclasses import dataclass

import numpy as np

from louq_app.web.state.sketch import Sketch
from louq_core.analysis.line_maps import thin_non_binding, with_one_more
from louq_core.arrays import Floats, Ints
from louq_core.bounds.bracket import Bound
from louq_core.bounds.clock import Clock
from louq_core.bounds.diameters import mcdiarmid_bound, subdiameters
from louq_core.bounds.line.closed_form import closed_form
from louq_core.bounds.seesaw.balance import seesaw_probability
from louq_core.errors import InconsistentData
from louq_core.knowledge.canonical import safe_side
from louq_core.knowledge.envelope import check_consistent
from louq_core.knowledge.problem import keep_observations

# Cells across and up. These give round numbers as ticks on the default axes.
_FINE, _MEDIUM, _COARSE = (250, 250), (125, 150), (50, 50)
# Cells times points: what fits between two frames of someone's drag.
_BUDGET = 150_000


def _grid(sketch: Sketch, coarse: bool, fine: tuple[int, int] = _MEDIUM) -> tuple[Floats, Floats]:
    across, up = _COARSE if coarse else fine
    shrink = min(1.0, np.sqrt(_BUDGET / (8 if coarse else 1) / (across * up * (sketch.count + 1))))
    (low, high), (bottom, top) = sketch.problem.ranges[0], sketch.view
    return np.linspace(low, high, max(12, int(across * shrink)) + 1), np.linspace(
        bottom, top, max(12, int(up * shrink)) + 1
    )


@dataclass(frozen=True)
class Landscape:
    """P̂ (y, x) were the selected point at each place. `closed` says that the closed form gave it."""

    x: Floats
    y: Floats
    probability: Floats
    closed: bool


def has_closed_form(sketch: Sketch) -> bool:
    problem = sketch.problem
    exact = not (problem.tolerance or problem.error.any()) and problem.mean_at_most is None
    return sketch.count <= 1 and exact and problem.ranges.tolist() == [[0, 1]]


def landscape_key(sketch: Sketch) -> bytes:
    """All that the landscape depends on. The selected point's own position is not part of it."""
    problem, others = sketch.problem, np.arange(sketch.count) != sketch.selected
    numbers = [
        problem.threshold,
        problem.mean,
        problem.tolerance,
        safe_side(problem),
        has_closed_form(sketch),
        *sketch.view,
    ]
    return np.concatenate(
        [numbers, problem.lipschitz, *problem.ranges, *problem.points[others], problem.values[others], problem.error]
    ).tobytes()


def landscape(sketch: Sketch, *, coarse: bool, small: bool = False) -> Landscape:
    problem, (x, y) = sketch.problem, _grid(sketch, coarse, _FINE if has_closed_form(sketch) and not small else _MEDIUM)
    if has_closed_form(sketch):
        values = closed_form(
            x, y[:, None], lipschitz=float(problem.lipschitz[0]), mean=problem.mean, threshold=problem.threshold
        )
        return Landscape(x, y, values, closed=True)
    others = keep_observations(problem, np.arange(sketch.count) != sketch.selected)
    try:
        check_consistent(others)
    except InconsistentData:
        return Landscape(x, y, np.full((len(y), len(x)), np.nan), closed=False)
    error = float(problem.error[sketch.selected]) if sketch.count else 0.0
    return Landscape(x, y, with_one_more(others, *np.meshgrid(x, y), error)[0], closed=False)


@dataclass(frozen=True)
class OneMore:
    """P̂ and the `Effect` (y, x) of one more point, P̂ `now`, and the non-binding `lines` of zero width."""

    x: Floats
    y: Floats
    probability: Floats
    effect: Ints
    now: float
    lines: list[tuple[Floats, Floats]]

    def clicked(self, x: float, y: float) -> tuple[float, float]:
        """Where a click means: on a line if it is within a cell or two, and else the centre of its cell."""
        x, near = (
            float(f"{ticks[np.abs(ticks - value).argmin()]:.12g}") for ticks, value in ((self.x, x), (self.y, y))
        )
        for ends, values in self.lines:
            if (
                ends[0] <= x <= ends[1]
                and abs((on_line := float(np.interp(x, ends, values))) - y) <= np.ptp(self.y) / 100
            ):
                return x, float(f"{on_line:.14g}")
        return x, round(near, 14)


def one_more(sketch: Sketch, *, coarse: bool) -> OneMore:
    (x, y), result = _grid(sketch, coarse), sketch.result
    if not isinstance(result, Bound):
        return OneMore(x, y, np.full((len(y), len(x)), np.nan), np.zeros((len(y), len(x)), dtype=np.intp), 0.0, [])
    lines = [] if coarse or sketch.new_error else thin_non_binding(sketch.problem, result.witness)
    return OneMore(x, y, *with_one_more(sketch.problem, *np.meshgrid(x, y), sketch.new_error), result.proved, lines)


def comparisons(sketch: Sketch) -> tuple[float, float]:
    """McDiarmid's bound, and P̂ with no data. The sketch must have a bound."""
    problem = sketch.problem
    swing = float(problem.lipschitz[0] * np.ptp(problem.ranges)) + problem.tolerance
    margin = safe_side(problem) * (problem.mean - problem.threshold)
    return mcdiarmid_bound(margin, subdiameters(problem, Clock(None))), seesaw_probability(
        margin, swing
    ) if margin > 0 else 1.0


def printed_value(sketch: Sketch) -> float | None:
    """What the paper's formula gives for the one point, where it applies."""
    problem = sketch.problem
    if not (has_closed_form(sketch) and sketch.point and 0 <= sketch.point[0] <= 1):
        return None
    shape = {"lipschitz": float(problem.lipschitz[0]), "mean": problem.mean, "threshold": problem.threshold}
    return float(closed_form(problem.points[0], problem.values, **shape, as_printed=True)[0])

"""What the rig can do, and the settings that follow."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from louq_core.analysis.planning.limits import parse_limit
from louq_core.analysis.planning.sampling import filling_sample, polytope_sample
from louq_core.analysis.planning.sums import FixedSum, fixed_sums, toward
from louq_core.arrays import Floats, Mask
from louq_core.errors import BadInput
from louq_core.knowledge.envelope import distance_blocks
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.service import Values

# A rig with no more settings than this has all of them in its pool.
_WHOLE_GRID = 4096
# Settings closer than this part of the ranges are the same shot.
_SAME = 1e-9
# A setting on a linear limit obeys it, though the sum may round to the wrong side by this part of its terms.
_LIMIT_ROUNDING = 2 * float(np.finfo(float).eps)
# An input with no steps or levels is set to so many digits of its range, or on a log scale of its low end.
FREE_DIGITS = 4
# An input that makes up a fixed sum gets so many digits more. The sum is then kept to this part of its terms.
_BALANCING_DIGITS, _SUM_ROUNDING = 8, 1e-11
# Along an input with no steps or levels, shots keep this part of its range from a setting that gave no result.
_BERTH = 0.02


@dataclass(frozen=True, kw_only=True)
class Rig:
    """Limits on the next shots. Inputs go by their names, and every limit holds at once.

    Attributes:
        steps: An input moves in these steps from the low end of its range.
        levels: An input takes only these values.
        ranges: Narrower ranges. Equal ends pin an input.
        limits: Linear limits between inputs, such as "v + 4000*h <= 3500" or "sand + cement = 1".
        candidates: The only settings to choose from, each with a value for every input.
        pending: Shots that are decided but not yet fired. Plans assume their predicted outcomes.
        error: The measurement error of a new shot. The default is the largest in the data.
        avoid: Settings that were tried and gave no result. They are not proposed again.
    """

    steps: Mapping[str, float] = field(default_factory=dict)
    levels: Mapping[str, Sequence[float]] = field(default_factory=dict)
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    limits: Sequence[str] = ()
    candidates: Sequence[Sequence[float]] = ()
    pending: Sequence[Sequence[float]] = ()
    error: float | None = None
    avoid: Sequence[Sequence[float]] = ()

    def check(self, problem: Problem) -> None:
        """Raise `BadInput` unless the limits make sense for the problem's inputs."""
        for name in (*self.steps, *self.levels, *self.ranges):
            if name not in problem.names:
                raise BadInput(f'The rig names "{name}", but the inputs are {", ".join(problem.names)}.')
        for name, step in self.steps.items():
            if not 0 < step < math.inf:
                raise BadInput(f"The step of {name} is {step:g}. It must be above 0.")
            if name in self.levels:
                raise BadInput(f"{name} has both a step and levels. Keep one of them.")
        for name, (low, high) in self.ranges.items():
            if not low <= high:
                raise BadInput(f"The planning range of {name} runs from {low:g} down to {high:g}. Swap its ends.")
        listed = {"candidate": self.candidates, "pending shot": self.pending, "setting to avoid": self.avoid}
        for kind, settings in listed.items():
            if any(len(setting) != len(problem.names) or not all(map(math.isfinite, setting)) for setting in settings):
                raise BadInput(f"Each {kind} needs {len(problem.names)} finite numbers, one for each input.")
        if self.error is not None and not self.error >= 0:
            raise BadInput(f"The measurement error is {self.error:g}. It must be 0 or more.")
        for limit in self.limits:
            parse_limit(limit, problem.names)


class Settings:
    """The settings that a rig allows within a problem's ranges. `pool` (M, K) is all of them, or a fair sample."""

    def __init__(self, problem: Problem, rig: Rig, digits: int = FREE_DIGITS) -> None:
        rig.check(problem)
        self._digits = digits
        self._origin, self._widths = problem.ranges[:, 0], np.ptp(problem.ranges, axis=1)
        self._logarithmic = problem.rises.logarithmic
        narrower = np.array([rig.ranges.get(name, (-np.inf, np.inf)) for name in problem.names])
        self._low = np.maximum(narrower[:, 0], problem.ranges[:, 0])
        self._high = np.minimum(narrower[:, 1], problem.ranges[:, 1])
        self._steps = np.array([rig.steps.get(name, 0.0) for name in problem.names])
        self._levels: dict[int, Floats] = {}
        # A value that service is known to take is never rounded, since a shot beside it may not settle it.
        self._in_service = {k: known.values for k, known in enumerate(problem.service) if isinstance(known, Values)}
        for k, name in enumerate(problem.names):
            self._narrow(k, rig.levels.get(name))
            if self._low[k] > self._high[k]:
                raise BadInput(
                    f"The rig can set no value of {name} within its range. Check its step, levels and planning range."
                )
        limits = [limit for text in rig.limits for limit in parse_limit(text, problem.names)]
        self._weights = np.array([weights for weights, _ in limits]).reshape(-1, len(problem.names))
        self._ceilings = np.array([ceiling for _, ceiling in limits])
        self._sums = fixed_sums(self._weights, self._ceilings, self._widths)
        self._stepped = (self._steps > 0) | np.isin(np.arange(len(self._steps)), list(self._levels))
        self._avoided = np.array(rig.avoid, dtype=float).reshape(-1, len(problem.names))
        self._listed = len(rig.candidates) > 0
        pool = np.array(rig.candidates, dtype=float) if self._listed else self._spread()
        self.pool: Floats = np.unique(pool[self._obeys(pool)], axis=0)
        if not len(self.pool):
            kind = "listed candidate" if self._listed else "setting"
            raise BadInput(f"No {kind} obeys all of the rig's limits. Ease one of them.")

    def _narrow(self, k: int, levels: Sequence[float] | None) -> None:
        """Move input k's ends in to values that the rig can set."""
        if levels is not None:
            kept = np.unique([level for level in levels if self._low[k] <= level <= self._high[k]])
            self._levels[k] = kept
            self._low[k], self._high[k] = kept.min(initial=np.inf), kept.max(initial=-np.inf)
        elif step := self._steps[k]:
            first = math.ceil((self._low[k] - self._origin[k]) / step - _SAME)
            last = math.floor((self._high[k] - self._origin[k]) / step + _SAME)
            self._low[k], self._high[k] = _tidy(self._origin[k] + step * np.array([first, last]))

    def snapped(self, points: Floats) -> Floats:
        """The nearest values that each input can take."""
        snapped = np.array(points, dtype=float).clip(self._low, self._high)
        for k, column in enumerate(snapped.T):
            if k in self._levels:
                column[:] = self._levels[k][np.abs(column[:, None] - self._levels[k]).argmin(axis=1)]
            elif step := self._steps[k]:
                column[:] = _tidy(self._origin[k] + step * np.round((column - self._origin[k]) / step))
            elif self._widths[k]:
                inner = (self._low[k] < column) & (column < self._high[k])
                inner &= ~np.isin(column, self._in_service.get(k, ()))
                column[inner] = _tidy(column[inner].round(self._decimals(k)))
        return snapped.clip(self._low, self._high)

    def _decimals(self, k: int) -> int:
        size = min(self._widths[k], self._origin[k]) if self._logarithmic[k] else self._widths[k]
        return self._digits - 1 - math.floor(math.log10(size))

    def _settable(self, points: Floats) -> Floats:
        """`points` (M, K) snapped, and where that is easy, with every fixed sum kept."""
        points = points.clip(self._low, self._high)
        for fixed in self._sums:
            points = toward(fixed, points, self._low, self._high)
        points = self.snapped(points)
        for fixed in self._sums:
            points = self._made_up(fixed, points)
        return points

    def _made_up(self, fixed: FixedSum, points: Floats) -> Floats:
        """Snapping spoils a sum. The first input that can make up the difference, within all the limits, does."""
        points = points.copy()
        for k in np.flatnonzero((fixed.weights != 0) & (self._high > self._low)).tolist():
            rows = np.flatnonzero(~self.within_limits(points))
            moved = points[rows]
            moved[:, k] += (fixed.total - moved @ fixed.weights) / fixed.weights[k]
            if self._stepped[k]:
                moved[:, k] = self.snapped(moved)[:, k]
            else:
                moved[:, k] = moved[:, k].round(self._decimals(k) + _BALANCING_DIGITS) + 0.0  # never −0
            mended = self.within_limits(moved)
            points[rows[mended]] = moved[mended]
        return points

    def within_limits(self, points: Floats) -> Mask:
        """Whether `points` (M, K) lie in the planning ranges and obey the linear limits."""
        rounding = _SUM_ROUNDING if self._sums else _LIMIT_ROUNDING
        noise = rounding * (np.abs(points) @ np.abs(self._weights).T + np.abs(self._ceilings))
        inside = ((self._low <= points) & (points <= self._high)).all(axis=1)
        return np.asarray(inside & (points @ self._weights.T <= self._ceilings + noise).all(axis=1))

    def _obeys(self, points: Floats) -> Mask:
        on_grid = (np.abs(self.snapped(points) - points) <= _SAME * self._widths)[:, self._stepped].all(axis=1)
        return np.asarray(self.within_limits(points) & on_grid)

    def allows(self, point: Floats) -> bool:
        if self._listed and len(self.unused(point[None], self.pool)):
            return False  # it is none of the listed candidates
        return bool(self._obeys(point[None])[0])

    def nearest(self, targets: Floats) -> Floats:
        """For each of `targets` (M, K), an allowed setting that is near it."""
        snapped = self._settable(targets)
        stray = np.flatnonzero(~self.within_limits(snapped) | self._listed)
        for rows, distance in distance_blocks(self._unit(targets[stray]), self._unit(self.pool)):
            snapped[stray[rows]] = self.pool[distance.argmin(axis=1)]
        return snapped

    def unused(self, points: Floats, used: Floats) -> Floats:
        """Those of `points` that repeat none of `used`."""
        fresh = np.ones(len(points), dtype=bool)
        for rows, distance in distance_blocks(self._unit(points), self._unit(used)):
            fresh[rows] = distance.min(axis=1, initial=np.inf) > _SAME
        return points[fresh]

    def clear_of_avoided(self, points: Floats) -> Floats:
        """Those of `points` that lie apart from every setting which gave no result."""
        berths = np.where(self._stepped | self._listed, _SAME, _BERTH)
        places, clear = self._unit(points), np.ones(len(points), dtype=bool)
        for avoided in self._unit(self._avoided):
            clear &= (np.abs(places - avoided) > berths).any(axis=1)
        return points[clear]

    def _unit(self, points: Floats) -> Floats:
        units = (points - self._origin) / np.where(self._widths > 0, self._widths, 1.0)
        for k in np.flatnonzero(self._logarithmic & (self._widths > 0)):
            ratios = np.maximum(points[:, k] / self._origin[k], np.finfo(float).tiny)  # a typed setting may be 0
            units[:, k] = np.log(ratios) / np.log1p(self._widths[k] / self._origin[k])
        return units

    def _spread(self) -> Floats:
        """Every setting, if there are few; otherwise a sample."""
        inputs = len(self._steps)
        counts = [self._count(k) for k in range(inputs)]
        if math.prod(counts) <= _WHOLE_GRID:
            axes = [
                self._levels.get(k, np.linspace(self._low[k], self._high[k], int(count)))
                for k, count in enumerate(counts)
            ]
            return self.snapped(np.array(list(itertools.product(*axes))))
        shares = filling_sample(inputs)
        spread = self._low + (self._high - self._low) * shares
        for k in np.flatnonzero(self._logarithmic):
            spread[:, k] = self._low[k] * (self._high[k] / self._low[k]) ** shares[:, k]
        if len(self._ceilings):
            within = polytope_sample(self._low, self._high, self._steps, self._weights, self._ceilings)
            spread = np.vstack([spread, within])
        return self._settable(spread)

    def _count(self, k: int) -> float:
        """How many values input k can take."""
        span = float(self._high[k] - self._low[k])
        if k in self._levels:
            return len(self._levels[k])
        if self._steps[k]:
            return round(span / float(self._steps[k])) + 1
        return math.inf if span else 1


def _tidy(values: Floats) -> Floats:
    """0.062 + 3 × 0.001 as 0.065, not 0.06500000000000002."""
    return np.array([float(f"{value:.14g}") for value in values])

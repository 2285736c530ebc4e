"""Inputs that a table shows to be tied by a linear relation, as the parts of a mixture are."""

import itertools
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats
from louq_core.knowledge.problem import Problem

# How far the rows may stray from a relation, as a part of the inputs' own spread.
_EXACT, _NEAR = 1e-6, 0.02
# Any k settings obey some relation among k inputs. It takes so many more to tell a real one from chance.
_SPARE_FOR_EXACT, _SPARE_FOR_NEAR = 2, 4
# Shares of a whole are known by their sum, even in a few rows. Rounded shares miss it by up to this part.
_WHOLES, _SHARES_ROUNDING, _FEWEST_MIXTURES = (1.0, 100.0), 0.011, 3


@dataclass(frozen=True)
class Tie:
    """In every observation, the inputs of these `names` times their `weights` sum to `total`, or nearly."""

    names: tuple[str, ...]
    weights: tuple[float, ...]
    total: float

    @property
    def equation(self) -> str:
        """The relation as a limit on proposed shots."""
        text = ""
        for name, weight in zip(self.names, self.weights, strict=True):
            factor = "" if abs(weight) == 1 else f"{abs(weight):.10g}*"
            text += f" {'-' if weight < 0 else '+'} {factor}{name}"
        return f"{text.removeprefix(' + ').strip()} = {self.total:.10g}"


def ties(problem: Problem) -> list[Tie]:
    """The relations among the fewest inputs, none of which follows from the others."""
    settings = np.unique(problem.points, axis=0)
    if len(settings) < _FEWEST_MIXTURES:
        return []
    free = np.flatnonzero(np.ptp(settings, axis=0) > 0).tolist()
    if len(free) <= 1 or _straying(settings[:, free])[0] > 2 * _NEAR:  # no part strays less than the whole does
        return []
    found = []
    for size in range(2, len(free) + 1):
        for axes in itertools.combinations(tuple(free), size):
            if not set(axes) <= set(free):
                continue
            names, columns = tuple(problem.names[axis] for axis in axes), settings[:, axes]
            if tie := _mixture(names, columns) or _relation(names, columns):
                found.append(tie)
                free.remove(axes[-1])  # the others settle it
    return found


def _straying(columns: Floats) -> tuple[float, Floats]:
    """How far the rows of `columns` (n, k) stray from the relation that fits best, and its weights (k,)."""
    widths = np.ptp(columns, axis=0)
    scaled = (columns - columns.mean(axis=0)) / widths
    spreads = scaled.std(axis=0)
    standard = scaled / spreads
    variances, directions = np.linalg.eigh(standard.T @ standard / len(standard))
    return float(np.sqrt(abs(variances[0]))), directions[:, 0] / spreads / widths


def _mixture(names: tuple[str, ...], columns: Floats) -> Tie | None:
    sums = columns.sum(axis=1)
    # A large input that hardly varies sums to nearly a whole with any small one, and is not tied to it.
    if (columns < 0).any() or np.ptp(sums) > np.ptp(columns, axis=0).min() / 4:
        return None
    for whole in _WHOLES:
        if (np.abs(sums - whole) <= _SHARES_ROUNDING * whole).all():
            return Tie(names, (1.0,) * len(names), whole)
    return None


def _relation(names: tuple[str, ...], columns: Floats) -> Tie | None:
    spare = len(columns) - len(names)
    if spare < _SPARE_FOR_EXACT:
        return None
    straying, weights = _straying(columns)
    is_exact = straying <= _EXACT
    if not is_exact and (straying > _NEAR or spare < _SPARE_FOR_NEAR):
        return None
    digits = 9 if is_exact else 4
    leading = weights[np.flatnonzero(weights)[0]]
    rounded = tuple(float(f"{weight:.{digits}g}") for weight in weights / leading)
    total, size = float((columns @ rounded).mean()), float(np.abs(columns * rounded).max())
    return Tie(names, rounded, round(total, 8 - int(np.floor(np.log10(size)))) + 0.0)

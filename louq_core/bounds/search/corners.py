"""Where a generation's cube puts its weight, for drawing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.search.trace import Generation, collapse_cause
from louq_core.bounds.seesaw.corners import corner_bits, corner_weights
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.envelope import safe_side
from louq_core.knowledge.problem import Problem


@dataclass(frozen=True, eq=False)
class Corners:
    """A cube as seen along n inputs. Bit j of a corner's number is set where it takes the upper atom of the j-th.

    Attributes:
        weights: Shape (2^n,). Corners that have merged give all their weight to one of them.
        failing: The part of each weight that fails, shape (2^n,).
        left: How many corners the whole cube still has, along all its inputs.
    """

    weights: Floats
    failing: Floats
    left: int


class CornerView:
    """Sees the cubes of a search with this `support` along `axes`. The other inputs are summed over."""

    def __init__(self, problem: Problem, support: Sequence[int], axes: Sequence[int]) -> None:
        self._form, self._axes = canonical(problem), list(axes)
        self._split = [axis for axis in self._form.live.tolist() if support[axis] == 2]

    def corners(self, generation: Generation) -> Corners:
        problem, merged = self._form.problem, self._merged(generation)
        weights = corner_weights(generation.weights[self._split, 1])
        fails = safe_side(problem) * (generation.values - problem.threshold) <= 0

        atoms = np.zeros((len(weights), len(problem.names)), dtype=np.intp)
        atoms[:, self._split] = corner_bits(len(self._split))
        for axis, atom in merged.items():
            atoms[:, axis] = atom
        numbers, count = atoms[:, self._axes] @ (1 << np.arange(len(self._axes))), 1 << len(self._axes)
        return Corners(
            weights=np.bincount(numbers, weights, count).astype(float),
            failing=np.bincount(numbers, weights * fails, count).astype(float),
            left=1 << (len(self._split) - len(merged)),
        )

    def _merged(self, generation: Generation) -> dict[int, int]:
        """The split inputs that have in effect one value in this generation, each with the atom that stands for it."""
        form, merged = self._form, {}
        lower, upper = form.from_inputs(generation.positions.T)
        for k, axis in enumerate(form.live.tolist()):
            upper_share = generation.weights[axis, 1]
            cause = collapse_cause(abs(upper[k] - lower[k]), form.widths[k], upper_share)
            if cause and axis in self._split:
                merged[axis] = 1 if cause == "weight" and upper_share > 0.5 else 0
        return merged

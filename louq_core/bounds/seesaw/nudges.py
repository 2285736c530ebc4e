"""Moving a program's solution to where it attains what its chords promised. Nothing here proves anything.

The chord of a jump holds just inside a box, but not on the face where the jump begins. A root's tangent lies above it
nearly everywhere, so a solution tends to be just unable to fail.
"""

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.seesaw.cones import Cones
from louq_core.knowledge.metric import Metric

# The parts of each range that an escape tries.
_ESCAPES = np.append(0, 4.0 ** -np.arange(22, 0, -1))
# A cone's slope is measured over this part of each range.
_SHORT_STEP = 1e-9


def inside(metric: Metric, points: Floats, low: Floats, high: Floats) -> Floats:
    """`points` (B, K), off the faces of their boxes along the inputs that jump, by more than rounding can undo."""
    if not metric.jumps.any():
        return points
    room = np.minimum(np.where(metric.jumps, 2 * metric.step_roundings, 0.0), (high - low) / 2)
    return np.asarray(points.clip(low + room, high - room))


def atoms_inside(metric: Metric, atoms: Floats, low: Floats, high: Floats, order: Ints) -> Floats:
    """The same for boxes of `atoms` (B, 2K). Atoms in a fixed `order` (B, K) are also moved apart."""
    if not metric.jumps.any():
        return atoms
    moved, apart = np.empty(atoms.shape), np.where(metric.jumps, order * metric.step_roundings / 2, 0.0)
    for own, shift in ((np.s_[:, ::2], -apart), (np.s_[:, 1::2], apart)):
        moved[own] = inside(metric, atoms[own], low[own], high[own]) + shift
    return np.asarray(moved.clip(low, high))


def escapes(below: Cones, widths: Floats, points: Floats) -> Floats:
    """Steps (B, E, K) of growing length from `points` (B, K), each up the cone that holds the depth down there."""
    cone, step = below.lowest(points)[1], _SHORT_STEP * widths
    uphill = np.sign(below.terms(points + step, cone) - below.terms(points - step, cone))
    return np.asarray(_ESCAPES[:, None] * (uphill * widths)[:, None])

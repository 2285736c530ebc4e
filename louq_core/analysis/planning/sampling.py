"""Samples of a box, and of the part of it that linear limits leave. Each is the same every time."""

import numpy as np
import scipy
from scipy.optimize import Bounds, LinearConstraint, milp

from louq_core.arrays import Floats

# Sobol's points are balanced only in powers of two.
_POINTS, _CORNERS = 1024, 128
# The sample overhangs each face by this part of the box and is pressed back, since peaks often lie on faces.
_OVERHANG = 0.1
_VERTICES, _BLENDS = 24, 512
# Dirichlet weights this uneven keep many blends near the region's edges.
_CONCENTRATION = 0.1
# Any feasible vertex will do, so the search for the best is cut short: by nodes, which no load can change.
_MILP_NODES = 200


def filling_sample(inputs: int) -> Floats:
    """About a thousand evenly spread points (M, K) of the unit box, some on its faces and corners."""
    # SciPy loads `stats` at this first use. Importing it by name would nearly double the start-up of every command.
    inner = scipy.stats.qmc.Sobol(inputs, scramble=False).random(_POINTS)
    pressed = (inner * (1 + 2 * _OVERHANG) - _OVERHANG).clip(0, 1)
    corners = inner[:_CORNERS].round()
    return np.unique(np.vstack([pressed, corners]), axis=0)


def polytope_sample(low: Floats, high: Floats, steps: Floats, weights: Floats, ceilings: Floats) -> Floats:
    """Vertices (M, K) of the box's part where weights · x ≤ ceilings, and blends of them.

    A thin region holds few of the box's samples. An input with a step above 0 has its vertices on its steps.
    """
    rng = np.random.default_rng(0)
    stepped = steps > 0
    spans = high - low
    # The program's variables count steps, or run from 0 to 1 where there are none.
    units = np.where(stepped, steps, np.where(spans > 0, spans, 1.0))
    counts = np.round(spans / units)
    limits = LinearConstraint(weights * units, ub=ceilings - weights @ low)
    vertices = []
    for direction in rng.normal(size=(_VERTICES, len(units))):
        solution = milp(
            direction / np.maximum(counts, 1),
            constraints=limits,
            bounds=Bounds(0, counts),
            integrality=stepped,
            options={"node_limit": _MILP_NODES},
        )
        if solution.x is not None:
            vertices.append(low + solution.x * units)
    if not vertices:
        return np.zeros((0, len(units)))
    blends = rng.dirichlet(np.full(len(vertices), _CONCENTRATION), _BLENDS) @ np.array(vertices)
    return np.vstack([vertices, blends])

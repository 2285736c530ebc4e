"""Where a study of three inputs can fail, beside how common those settings are in service."""

from dataclasses import dataclass

import numpy as np

from louq_core.analysis.slices import grid_through
from louq_core.analysis.whereabouts import whereabouts
from louq_core.arrays import Floats
from louq_core.knowledge.envelope import depth
from louq_core.knowledge.problem import Problem

_TICKS_ACROSS, _TICKS_UP = 901, 61


@dataclass(frozen=True, eq=False)
class ServiceMap:
    """One sheet for each level of the first input, with the third input `across` (n,) and the second `up` (m,).

    It is for drawing, and no bound rests on it.

    Attributes:
        points: The settings, shape (levels, m, n, 3).
        depths: Shape (levels, m, n). A setting can fail where this is 0 or more.
        profile: How common each tick across is in service, with 1 for the most common; None if that is not known.
        worst_row: The tick up at which most runs can fail, if the levels are equally common; None with no profile.
    """

    across: Floats
    up: Floats
    points: Floats
    depths: Floats
    profile: Floats | None
    worst_row: int | None


def service_map(problem: Problem, levels: tuple[float, ...]) -> ServiceMap:
    line = grid_through(problem, problem.ranges[:, 0], [2], _TICKS_ACROSS)
    low, high = problem.ranges[1]
    across, up = line.ticks[0], np.linspace(low, high, _TICKS_UP)
    points = np.stack(np.meshgrid(levels, up, across, indexing="ij"), axis=-1)
    depths = depth(problem).at(points)
    profile, worst_row = whereabouts(problem, line).profile, None
    if profile is not None:
        worst_row = int(((depths >= 0) @ profile).sum(axis=0).argmax())
    return ServiceMap(across, up, points, depths, profile, worst_row)

"""The ball, the plate and the hole, to scale."""

import math

import numpy as np

from louq_app.present.drawings.frame import plate_name
from louq_app.present.markup import part_of
from louq_core.knowledge.problem import Problem

_MM_PER_INCH = 25.4
_BALL_INCHES = 0.07


def _width(area: float) -> float:
    """Of a round hole."""
    return 2 * math.sqrt(max(area, 0) / math.pi)


def examples(problem: Problem) -> dict[str, int]:
    """The observations with the least, a large and the greatest area, by the labels of their buttons."""
    by_area = np.argsort(problem.values, kind="stable").tolist()
    rows = [by_area[0], by_area[3 * len(by_area) // 4], by_area[-1]] if by_area else []
    return {f"Fire at {problem.points[row, 2]:g} m/s, {plate_name(problem.points[row, 0])} plate": row for row in rows}


def impact(problem: Problem, row: int, *, fired: bool, is_vent: bool) -> str:
    """One observation, before or after it is `fired`. If the hole `is_vent`, it is judged against the threshold."""
    (thickness, angle, speed), area = problem.points[row].tolist(), float(problem.values[row])
    return part_of(
        "drawings.html",
        "impact",
        shot={"name": problem.ids[row], "inches": thickness, "angle": angle, "speed": speed, "area": area},
        mm={
            "ball": _BALL_INCHES * _MM_PER_INCH,
            "plate": thickness * _MM_PER_INCH,
            "hole": _width(area),
            "threshold": _width(problem.threshold),
        },
        slant=(math.cos(math.radians(angle)), math.sin(math.radians(angle))),
        threshold=problem.threshold if is_vent else None,
        fired=fired,
    )

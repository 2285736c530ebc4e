"""For each plate, the speeds and angles that can fail, over the speeds that service brings."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.plotting.contour import contour_data

from louq_app.present.axes import Span
from louq_app.present.drawings.frame import ANGLE, SPEED, THICKNESS, Frame, plate_name
from louq_app.present.markup import part_of
from louq_core.analysis.service_map import ServiceMap, service_map
from louq_core.arrays import Floats
from louq_core.knowledge.problem import Problem

_LEFT, _WIDTH = 62, 800
# Each plate has a title, a map and a hill, from the top down.
_TITLE, _MAP, _HILL = 30, 102, 46
# The tick labels and the axis's name.
_AXIS = 42


def plates(
    problem: Problem,
    speeds: Span,
    *,
    first_new: int,
    can_fire: bool = False,
    truth: Callable[[Floats], Floats] | None = None,
) -> str:
    """The observations from `first_new` on are the reader's. The maps take clicks if one `can_fire`."""
    levels = tuple(problem.ranges[THICKNESS].tolist())
    found = service_map(problem, levels)
    sheets = []
    for sheet, level in enumerate(levels):
        top = _TITLE + sheet * (_TITLE + _MAP + _HILL)
        frame = Frame(_LEFT, top, _WIDTH, _MAP, speeds, (found.up[0], found.up[-1]))
        hill = Frame(_LEFT, frame.bottom + 4, _WIDTH, _HILL - 4, speeds, (0, 1))
        true_depths = None if truth is None else problem.threshold - truth(found.points[sheet])
        sheets.append(
            {
                "plate": plate_name(level),
                "frame": frame,
                "hill": hill,
                "can_fail": _region(frame, found, found.depths[sheet]),
                "fails": "" if true_depths is None else _region(frame, found, true_depths),
                "dots": _dots(problem, level, speeds, first_new),
                **_service(hill, found, sheet),
            }
        )
    return part_of(
        "drawings.html",
        "plates",
        sheets=sheets,
        height=len(levels) * (_TITLE + _MAP + _HILL) + _AXIS,
        ticks=range(int(speeds[0]), int(speeds[1]) + 1, 100 if speeds[1] - speeds[0] > 500 else 50),
        worst_angle=None if found.worst_row is None else found.up[found.worst_row],
        knows_plates=problem.service[THICKNESS] is not None,
        can_fire=can_fire,
        has_truth=truth is not None,
    )


def _shown(frame: Frame, found: ServiceMap) -> slice:
    low, high = frame.across
    return slice(found.across.searchsorted(low), found.across.searchsorted(high, "right"))


def _region(frame: Frame, found: ServiceMap, depths: Floats) -> str:
    """The path around the part of the map where `depths` (m, n) is 0 or more."""
    shown = _shown(frame, found)
    depths = depths[:, shown].clip(-1, 1)  # an envelope may be infinite
    filled = contour_data(found.across[shown], found.up, depths, np.array([0, 2]), want_line=False).fill_data
    if filled is None:
        return ""
    pieces = zip(filled.xs[0], filled.ys[0], strict=True)
    return "".join(frame.line(*ring) + "Z" for xs, ys in pieces for ring in zip(xs, ys, strict=True))


def _service(hill: Frame, found: ServiceMap, sheet: int) -> dict[str, str]:
    """The hill's outline, and its part that can fail at the worst angle."""
    if found.profile is None:
        return {"common": "", "at_risk": ""}
    shown = _shown(hill, found)
    speeds, heights = found.across[shown], found.profile[shown]
    at_risk = heights * (found.depths[sheet, found.worst_row, shown] >= 0)
    return {
        name: hill.line([speeds[0], *speeds, speeds[-1]], [0, *tops, 0]) + "Z"
        for name, tops in (("common", heights), ("at_risk", at_risk))
    }


def _dots(problem: Problem, level: float, speeds: Span, first_new: int) -> list[dict[str, Any]]:
    return [
        {"angle": point[ANGLE], "speed": point[SPEED], "area": area, "number": max(0, row + 1 - first_new)}
        for row, (point, area) in enumerate(zip(problem.points, problem.values, strict=True))
        if plate_name(point[THICKNESS]) == plate_name(level) and speeds[0] <= point[SPEED] <= speeds[1]
    ]

"""The impact shots: the hole's area against the speed, under the same layers as Explore's cones."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from louq_app.present.drawings.frame import ANGLE, SPEED, THICKNESS, Frame, plate_name
from louq_app.present.markup import part_of
from louq_core.analysis.slices import slice_through, witness_on_line
from louq_core.knowledge.scenario import Scenario
from louq_core.study.study import Study

LAYERS = ("points", "threshold", "mean", "band", "can_fail", "worst_case", "switches")
_SPEEDS = (2250.0, 3260.0)
# For the shots alone: the top of the area's axis, and the step between its ticks.
_LOW_AXIS = (18, 3)
# With the cones the top grows between these two, so that leaving one shot out does not move the others.
_HIGH_TOPS, _HIGH_STEP = (50, 120), 10


def shots(study: Study, witness: Scenario | None, layers: Collection[str], height: float) -> str:
    """The cones and the `witness` are those for the thin plate, hit head on."""
    problem = study.problem
    cut = slice_through(problem, problem.ranges[:, 0], [SPEED])
    top, step = _LOW_AXIS
    if "band" in layers:
        step = _HIGH_STEP
        top = step * math.ceil(np.clip(cut.upper.max() + step / 4, *_HIGH_TOPS) / step)
    frame = Frame(62, 34, 800, height - 84, _SPEEDS, (0, top))
    (speeds,) = cut.grid.ticks
    band = frame.line([*speeds, *speeds[::-1]], [*cut.upper.clip(0, top), *cut.lower.clip(0, top)[::-1]]) + "Z"
    weights: list[tuple[float, ...]] = []
    if witness is not None:
        places = witness_on_line(problem, witness, cut.grid, scale=top)
        weights = list(zip(*places, strict=True))
    return part_of(
        "drawings.html",
        "shots",
        frame=frame,
        height=height,
        area_ticks=range(0, top + 1, step),
        layers=layers,
        dots=_dots(study),
        band=band,
        weights=weights,
        threshold=problem.threshold,
        mean=problem.mean,
    )


def _dots(study: Study) -> list[dict[str, Any]]:
    rows = study.table.numbers_under([part.name for part in (*study.inputs, study.output)])
    return [
        {
            "name": name,
            "plate": plate_name(row[THICKNESS]),
            "angle": row[ANGLE],
            "speed": row[SPEED],
            "area": row[-1],
            "used": bool(used),
        }
        for name, row, used in zip(study.row_ids, rows, np.isin(range(len(rows)), study.used_rows), strict=True)
    ]

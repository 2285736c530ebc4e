"""What assets/js/collapse needs to draw a search: plain numbers and finished words."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from louq_app.present.axes import tidy
from louq_app.present.theme import Look
from louq_app.present.words import searches
from louq_core.bounds.search import Generation, full_support
from louq_core.bounds.search.corners import CornerView
from louq_core.rounding import probability_down, probability_up
from louq_core.study.study import Study

_BOX_INPUTS = 3


def drawn_inputs(study: Study) -> list[int]:
    """The inputs that a search can split, from the one that can swing the response most. The box shows the first 3."""
    problem = study.problem
    swings, full = problem.lipschitz * np.ptp(problem.ranges, axis=1), full_support(problem)
    return [axis for axis in np.argsort(-swings, kind="stable").tolist() if full[axis] == 2]


def stage(look: Look, study: Study, proved: float) -> dict[str, Any]:
    """All that holds still while searches run."""
    parts = [study.inputs[axis] for axis in drawn_inputs(study)]
    return {
        "colours": asdict(look.colours),
        "font": float(look.font(13).removesuffix("px")),
        "stroke": look.stroke(1),
        "inputs": [
            {
                "label": part.label,
                "range": list(part.range),
                "ends": _written(*part.range),
                "positions": f"Positions of {part.label}",
                "weights": f"Weights of {part.short_name}",
            }
            for part in parts
        ],
        "boxed": min(len(parts), _BOX_INPUTS),
        "output": study.output.label,
        "threshold": study.problem.threshold,
        "proved": proved,
        "ceiling": probability_up(proved),
        "invitation": searches.invitation([part.short_name for part in parts[:_BOX_INPUTS]], len(study.inputs)),
    }


def _written(low: float, high: float) -> list[str]:
    """A range's ends, to about a thousandth of its length."""
    digits = 3 + math.ceil(math.log10(max(abs(low), abs(high)) / (high - low))) if high > low else 6
    return [f"{tidy(end, max(4, digits)):.12g}" for end in (low, high)]


class Steps:
    """Turns the generations of one search into what is drawn of each."""

    def __init__(self, study: Study, support: Sequence[int]) -> None:
        self._study, self._axes = study, drawn_inputs(study)
        self._view = CornerView(study.problem, support, self._axes[:_BOX_INPUTS])

    def of(self, generation: Generation) -> dict[str, Any]:
        corners = self._view.corners(generation)
        since = {event.axis: event.generation for event in generation.collapses}
        met = {event.axis for event in generation.collapses if event.cause == "position"}
        return {
            "best": generation.attained,
            "found": probability_down(generation.attained),
            "title": searches.corners_left(generation, corners.left),
            "story": " ".join(searches.collapse(self._study, event) for event in generation.collapses),
            "corners": corners.weights.tolist(),
            "failing": corners.failing.tolist(),
            "positions": generation.positions[self._axes].tolist(),
            "weights": generation.weights[self._axes].round(4).tolist(),
            "values": generation.values.tolist(),
            "collapsed": [since.get(axis) for axis in self._axes],
            "met": [axis in met for axis in self._axes],
        }

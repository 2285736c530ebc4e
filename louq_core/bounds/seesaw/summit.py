"""The highest point of a function made of cones: max Y⁺, min Y⁻ and the gap size."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.bracket import check_order
from louq_core.bounds.frontier import Frontier, Nodes, tighten
from louq_core.bounds.seesaw.boxes import cut_box, joined
from louq_core.bounds.seesaw.chords import chord_excess, point_chords
from louq_core.bounds.seesaw.cone_cuts import Culprit, cone_cut
from louq_core.bounds.seesaw.cones import Cones, refreshed
from louq_core.bounds.seesaw.nudges import inside
from louq_core.bounds.seesaw.programs import Solution, box_maximum, maximise
from louq_core.knowledge.metric import CanonicalEnvelope, plain_envelope
from louq_core.tolerances import EXACT_HEIGHT, UNIT_ROUNDOFF

_GUESSES = 32
_LISTED = 32
_BATCH = 256
_MEMORY = 96 << 20


@dataclass(frozen=True)
class Summit:
    """The function is `attained` at `point` (K,), and nowhere above `proved`."""

    point: Floats
    attained: float
    proved: float


def summits(widths: Floats, sites: Floats, tips: Floats) -> Iterator[Summit]:
    """`envelope_summits` of min(tips + ℓ¹ distance), for `sites` (N, K)."""
    return envelope_summits(widths, plain_envelope(sites, tips))


def envelope_summits(widths: Floats, envelope: CanonicalEnvelope) -> Iterator[Summit]:
    """Narrowing brackets on the maximum of `envelope` over the box; the last is exact.

    The first comes from a few guesses, which is often enough to answer "is it at least this high?".
    """
    if not len(envelope.tips):
        yield Summit(widths / 2, np.inf, np.inf)
        return
    base = float(envelope.tips.min())  # taken off to keep precision when the tips are far from 0
    cones, metric = Cones(widths, envelope.raised(-base)), envelope.rises
    frontier = Frontier(_root(widths, cones), _MEMORY)
    point, attained = _highest_of(cones, _guesses(widths, cones))
    while True:
        check_order(attained, frontier.bound, EXACT_HEIGHT * max(1.0, attained))
        reached, proved = metric.uncapped(np.array([attained, frontier.bound])).tolist()
        yield Summit(point, base + reached, base + proved + 2 * UNIT_ROUNDOFF * abs(base))
        frontier.close(attained + EXACT_HEIGHT * max(1.0, attained))
        nodes = frontier.take(_BATCH)
        if not len(nodes):
            return
        solution, bounds = _relax(cones, nodes)
        tighten(nodes, bounds)
        points = inside(metric, solution.point, nodes["low"], nodes["high"])
        heights, lowest_cones = cones.lowest(points)
        frontier.add(_split(cones, nodes, replace(solution, point=points), heights, lowest_cones))
        best_point, best_height = _highest_of(cones, points[[heights.argmax()]])
        if best_height > attained:
            point, attained = best_point, best_height


def _root(widths: Floats, cones: Cones) -> Nodes:
    """The whole box."""
    listed = cones.shortlist(widths / 2, _LISTED)
    box = [(end, float, widths.shape) for end in ("low", "high")]
    root = np.zeros(1, dtype=[("bound", float), *box, ("listed", np.int32, listed.shape)])
    root["bound"] = min(cones.lid(), cones.metric.greatest_height)
    root["high"] = widths
    root["listed"] = listed
    return root


def _relax(cones: Cones, nodes: Nodes) -> tuple[Solution, Floats]:
    """The programs that maximise the least of the listed chords, and the bounds (B,) that they prove."""
    low, high = nodes["low"], nodes["high"]
    rows = point_chords(cones, low, high, nodes["listed"])
    solution = maximise(rows, np.zeros(rows.shape[2], dtype=np.intp), np.ones((len(nodes), 1)), low, high)
    return solution, box_maximum(solution.majorants[:, 0], low, high)


def _split(cones: Cones, nodes: Nodes, solution: Solution, heights: Floats, lowest_cones: Ints) -> Nodes:
    culprit = Culprit(
        variables=np.broadcast_to(np.arange(solution.point.shape[1]), solution.point.shape),
        site=cones.sites[lowest_cones],
        looseness=chord_excess(cones, nodes["low"], nodes["high"], solution.point, lowest_cones),
        broken_by=solution.values.min(axis=1) - heights,
        is_listed=(nodes["listed"] == lowest_cones[:, None]).any(axis=1),
    )
    needs_cut, variable, place = cone_cut(nodes, culprit)
    nodes["listed"] = refreshed(nodes["listed"], lowest_cones, solution.worth)
    right = nodes.copy()
    cut_box(nodes, right, needs_cut, variable, place)
    return joined([nodes, right.compress(needs_cut)])


def _guesses(widths: Floats, cones: Cones) -> Floats:
    """The centre, some corners, and the sites of the highest tips."""
    corners = np.random.default_rng(0).integers(0, 2, (_GUESSES, len(widths))) * widths
    return np.vstack([widths / 2, corners, cones.sites[np.argsort(cones.tips)[-_GUESSES:]].clip(0, widths)])


def _highest_of(cones: Cones, points: Floats) -> tuple[Floats, float]:
    heights = cones.lowest(points)[0]
    return points[heights.argmax()], min(float(heights.max()), cones.metric.greatest_height)

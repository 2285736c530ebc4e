"""Which cut of a node's atoms is likely to gain most. It affects speed only.

A *probe* is the solution of a node's program. Where the rows lie above the truth there, something is at *stake*, and
it is shared among the atoms by how much each one's width loosens those rows.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.modelled.planes import cone_ends, cone_terms
from louq_core.bounds.modelled.rows import Corners
from louq_core.bounds.modelled.sides import Side
from louq_core.tolerances import LEAST_DIVISOR

# Stands in for an infinite height.
_HUGE = 1e12
# A cut at a kink outside this middle part of a range would only shave off a sliver.
_CENTRAL = 0.8
# Added in proportion to a side's width, so that some side is cut even when nothing is at stake.
_TIE_BREAK = 1e-15
# A swing through one point may miss what happens beside it, so the widths alone get this much of the blame.
_FOR_WIDTH = 0.05


def finite(values: Floats) -> Floats:
    return values.clip(-_HUGE, _HUGE)


class Blame:
    """Scores for the nodes of `corners`, whose probes are at `places` (B, 2K).

    Attributes:
        atoms: The probes, shape (B, 2K).
        points: Their corners, shape (B, C, K).
    """

    def __init__(self, corners: Corners, places: Floats) -> None:
        self._corners, self._form, self._places = corners, corners.form, places
        self.atoms = _in_order(corners, corners.atoms_at(places))
        self.points = corners.at_corners(self.atoms)
        self._spans = corners.at_corners(corners.spans)
        self._middles = corners.atoms_at(np.full(places.shape, 0.5))
        self._scores = _TIE_BREAK * corners.spans * corners.takes.any(axis=(1, 2))
        self._orders = np.zeros(corners.nodes["order"].shape)
        self._kinks, self._kink_stakes = self._middles.copy(), np.zeros(places.shape)
        shape = (*self.points.shape[:2], -1)
        self._model_doubts = finite(corners.model.doubts[:, self._form.live].reshape(shape) / self._form.unit)

    def on_side(self, side: Side, excess: Floats, stake: Floats) -> None:
        """The rows lie `excess` (B, C) over this `side` at the probe's corners, with so much at `stake` (B, C)."""
        if not stake.any():
            return
        doubts, kinks = self._model_doubts, None
        by_cones = np.zeros(doubts.shape)
        if len(side.cones.tips):
            by_cones, kinks, lowest = self._cone_doubts(side)
            if not self._form.on_difference:  # only the lower of the two matters
                model_is_lower = (side.model_clip(self._form.to_inputs(self.points)) <= lowest)[..., None]
                doubts, by_cones = doubts * model_is_lower, by_cones * ~model_is_lower
        # What neither explains is put down to the inputs along which the side swings most.
        unexplained = (finite(excess) - (doubts + by_cones).sum(axis=2)).clip(min=LEAST_DIVISOR)
        swings = self._swings(partial(self._form.side_at, side), (stake > 0) & (2 * unexplained > excess))
        doubts = doubts + by_cones + unexplained[..., None] * _suspects(swings, self._spans)
        stakes = finite(stake)[..., None] * _parts(doubts)
        self._scores += self._by_atom(stakes).sum(axis=1)
        if kinks is not None:
            at_kinks = self._by_atom(np.where(2 * by_cones > doubts, stakes, 0.0))
            worst = at_kinks.argmax(axis=1)[:, None]
            is_worse = at_kinks.max(axis=1) > self._kink_stakes
            self._kinks[is_worse] = np.take_along_axis(self._by_atom(kinks), worst, axis=1)[:, 0][is_worse]
            self._kink_stakes = np.maximum(self._kink_stakes, at_kinks.max(axis=1))

    def _swings(self, function: Callable[[Floats], Floats], asked: Mask) -> Floats:
        """How much (B, C, K) `function` changes along each input of the box, from the probe's `asked` corners."""
        corners, swings = self._corners, np.zeros(self.points.shape)
        if asked.any():
            moves, points = np.eye(self.points.shape[2], dtype=bool), self.points[asked][:, None]
            ends = [np.where(moves, end[asked][:, None], points) for end in (corners.low, corners.high)]
            values = finite(function(np.hstack([points, *ends])))
            swings[asked] = np.abs(values[:, 1:] - values[:, :1]).reshape(len(points), 2, -1).max(axis=1)
        return swings

    def _cone_doubts(self, side: Side) -> tuple[Floats, Floats, Floats]:
        """For the lowest cone at each corner: its chords' excess and its site, each (B, C, K), and its value."""
        form, cones, shape = self._form, side.cones, self.points.shape
        at, low, high = (
            form.to_inputs(points.reshape(-1, shape[2]))
            for points in (self.points, self._corners.low, self._corners.high)
        )
        values = cones.cones_at(at)
        lowest = values.argmin(axis=1)[:, None]
        at, low, high = (cones.rises.coordinates(points) for points in (at, low, high))
        start, end = (finite(terms[:, 0, form.live] / form.unit) for terms in cone_ends(cones, low, high, lowest))
        terms = finite(cone_terms(cones, at, lowest)[:, 0, form.live] / form.unit)
        chords = start + self._corners.at_corners(self._places).reshape(start.shape) * (end - start)
        # A jump anywhere in the box spoils the cone's plane.
        excess = np.where(np.maximum(start, end) == _HUGE, _HUGE, chords) - terms
        sites = np.column_stack([cones.rises.value(axis, cones.sites[lowest[:, 0], axis]) for axis in form.live])
        return excess.clip(min=0).reshape(shape), sites.reshape(shape), values.min(axis=1).reshape(shape[:2])

    def on_links(self, sources: Ints, excess: Floats, stake: Floats) -> None:
        """The rows lie `excess` (B, C) over each corner's rise from its source (B, C), with so much at `stake`."""
        if not stake.any():
            return
        corners, form, each = self._corners, self._form, np.arange(len(stake))[:, None]
        first, second = self.atoms[:, ::2], self.atoms[:, 1::2]
        true_edges = np.stack([form.edge_rises(first, second), form.edge_rises(second, first)], axis=1)
        edges = (corners.edges[..., :-1] @ (self._places * corners.spans)[:, None, :, None])[..., 0]
        loose = (finite(edges + corners.edges[..., -1]) - finite(true_edges)).clip(min=0)
        by_edges = (corners.moves(sources[..., None])[:, :, 0] * loose[:, None]).sum(axis=2)
        by_model = self._model_doubts * form.on_difference
        doubts = np.dstack([by_edges, by_model, by_model[each, sources]])
        if form.on_difference:  # a root in the formula, at either end
            swings = self._swings(form.shifts, np.broadcast_to(stake.any(axis=1, keepdims=True), stake.shape))
            unexplained = (finite(excess) - doubts.sum(axis=2)).clip(min=0)[..., None]
            at_both = (np.dstack([np.zeros(part.shape), part, part[each, sources]]) for part in (swings, self._spans))
            doubts += unexplained * _suspects(*at_both)
        parts = _parts(doubts)
        on_edges, at_corner, at_source = np.split(finite(stake)[..., None] * parts, 3, axis=2)
        self._scores += self._by_atom(at_corner).sum(axis=1)
        self._scores += (at_source[..., None] * corners.takes[each, sources]).sum(axis=(1, 2))
        # An edge has its kink where the atoms meet. Once they are in order, only a root is left to narrow down.
        least, greatest = corners.step_limits
        can_meet, on_edges = (least < 0) & (greatest > 0), on_edges.sum(axis=1)
        self._orders += np.where(can_meet, on_edges, 0.0)
        spans = corners.spans.reshape(len(stake), -1, 2)
        self._scores += (np.where(can_meet, 0.0, on_edges)[..., None] * _parts(spans)).reshape(len(stake), -1)

    def on_atoms(self, stakes: Floats) -> None:
        """So much (B, 2K) is gained by halving each atom's range."""
        self._scores += stakes

    def _by_atom(self, values: Floats) -> Floats:
        """`values` (B, C, K) at the atoms that the corners take, shape (B, C, 2K)."""
        return np.asarray((values[:, :, None] @ self._corners.takes)[:, :, 0])

    def cuts(self) -> tuple[Floats, Floats, Floats]:
        """The scores of orders (B, K) and of atoms (B, 2K), and where to cut those. One that is too narrow has −1."""
        low, high, rises = self._corners.nodes["low"], self._corners.nodes["high"], self._form.rises
        first, last = (self._corners.atoms_at(np.full(low.shape, (1 + side * _CENTRAL) / 2)) for side in (-1, 1))
        # No halving brings a plane across a jump or a root's kink any closer.
        is_abrupt = np.repeat(~rises.linear, 2)
        is_inside = (np.where(is_abrupt, low, first) < self._kinks) & (self._kinks < np.where(is_abrupt, high, last))
        place = np.where(is_inside, self._kinks, self._middles)
        can_cut = (low < place) & (place < high) & self._corners.takes.any(axis=(1, 2))
        return np.where(self._orders > 0, self._orders, -1.0), np.where(can_cut, self._scores, -1.0), place


def _in_order(corners: Corners, atoms: Floats) -> Floats:
    """The programs ignore the atoms' order, but across a jump it decides how far the response can rise."""
    pairs = atoms.reshape(len(atoms), -1, 2)
    is_wrong = (corners.nodes["order"] * (pairs[..., 1] - pairs[..., 0]) < 0) & ~corners.form.rises.linear
    return np.where(is_wrong[..., None], pairs[..., ::-1], pairs).reshape(atoms.shape)


def _suspects(swings: Floats, spans: Floats) -> Floats:
    return _parts(_parts(swings) + _FOR_WIDTH * _parts(spans))


def _parts(values: Floats) -> Floats:
    """`values` as parts of their sum along the last axis."""
    return np.asarray(values / np.maximum(values.sum(axis=-1, keepdims=True), LEAST_DIVISOR))

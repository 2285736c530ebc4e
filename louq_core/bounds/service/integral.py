"""The probability of a region under independent known inputs, between proved limits.

Many integrals are taken at once. They share the envelope's sites, and each has its own tips, in which the free
inputs' part has been added.

A *pass* cuts cells, depth first, until each undecided one weighs less than a given amount. Passes with ever lighter
cells follow each other. That repeats some work, and needs almost no memory.
"""

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.service.cells import Cells, Settled, settle
from louq_core.bounds.service.columns import by_columns, parts_of
from louq_core.bounds.service.covering import covered
from louq_core.bounds.service.cutting import choose_cuts, halves
from louq_core.bounds.service.known import Known
from louq_core.bounds.service.sums import BINS, by_sums, suits_sums
from louq_core.knowledge.envelope import Envelope
from louq_core.tolerances import SUM_ERROR

# So many entries are worked on at once, and make one step.
_ENTRIES = 12_000
# The first pass has about so many entries in its lightest cells, of which there are no more than this.
_FIRST_ENTRIES, _FIRST_CELLS = 200_000, 1024
# Each pass costs at most about this many times the one before, and aims this far inside the tolerance.
_GROWTH, _AIM = 10.0, 0.9
_LIGHTEST = 1e-16
# A sum costs about as much as so many columns, so it may leave as much undecided as they would.
_SUM_WORTH = 64


class Masses(NamedTuple):
    """Limits on C probabilities, each (C,)."""

    lower: Floats
    upper: Floats


def masses(
    envelope: Envelope, known: Sequence[Known], tips: Floats, tolerance: float, enough: float = -np.inf
) -> Iterator[Masses]:
    """Limits after each short step, for `tips` (C, N), until each pair is `tolerance` apart or as low as `enough`."""
    varying, tips = _without_pinned(envelope, known, tips)
    if not varying or not tips.shape[1]:
        inside = np.where((tips < 0).any(axis=1), 0.0, 1.0)
        yield Masses(inside, inside)
        return
    varying = _exact_input_last(varying)
    found = Masses(np.zeros(len(tips)), np.ones(len(tips)))
    unfinished = np.arange(len(tips))
    lightest = min(1 / 4, max(1 / _FIRST_CELLS, tips.size / _FIRST_ENTRIES)) if len(varying) > 1 else _LIGHTEST
    while True:
        lower, upper = yield from _one_pass(envelope, varying, tips[unfinished], lightest, found)
        found = Masses(found.lower.copy(), found.upper.copy())
        found.lower[unfinished] = np.maximum(found.lower[unfinished], lower)
        found.upper[unfinished] = np.minimum(found.upper[unfinished], upper)
        yield found
        gaps = found.upper - found.lower
        unfinished = np.flatnonzero((gaps > tolerance) & (found.upper > enough))
        if not len(unfinished) or lightest <= _LIGHTEST:
            return
        lightest = _next_weight(lightest, tolerance / gaps[unfinished].max(), len(varying))


def _next_weight(lightest: float, ratio: float, inputs: int) -> float:
    """With cells of side h the gap is about h, a cell weighs h^inputs, and there are h^(1 − inputs) undecided ones."""
    side = max(_AIM * ratio, _GROWTH ** (-1 / (inputs - 1)))
    return float(lightest * min(side**inputs, 1 / 2))


def _without_pinned(envelope: Envelope, known: Sequence[Known], tips: Floats) -> tuple[list[Known], Floats]:
    """The inputs that vary and matter, and the tips with the other inputs' part added."""
    varying, cones = [], np.arange(tips.shape[1])
    for part in known:
        if part.low == part.high or envelope.rises.steepest[part.axis] == 0:
            tips = tips + envelope.over(part.axis, np.array(part.low), np.array(part.low), cones)[1]
        else:
            varying.append(part)
    return varying, tips


def _exact_input_last(known: list[Known]) -> list[Known]:
    """The continuous input that moves the response most gains most from being exact."""

    def rank(part: Known) -> float:
        if part.atoms is not None:
            return -1.0
        quartiles = part.rises.coordinate(part.axis, part.marginal.quantiles(np.array([0.25, 0.75])))
        return float(part.rises.steepest_finite[part.axis] * np.ptp(quartiles) ** part.rises.exponents[part.axis])

    return sorted(known, key=rank)


def _roots(known: Sequence[Known], tips: Floats) -> Cells:
    count, cones = tips.shape
    return Cells(
        owners=np.arange(count),
        low=np.repeat([[part.low] for part in known], count, axis=1),
        high=np.repeat([[part.high] for part in known], count, axis=1),
        lengths=np.full(count, cones),
        cones=np.tile(np.arange(cones), count),
        tips=tips.ravel(),
    )


def _one_pass(
    envelope: Envelope, known: Sequence[Known], tips: Floats, lightest: float, meanwhile: Masses
) -> Generator[Masses, None, Masses]:
    """Every part of the box is proved outside, proved inside, or left undecided and counted in the upper limit."""
    tally = Tally(len(tips))
    parts = parts_of(known)
    # Columns leave so many times less undecided, each, than the cell that they are cut from.
    column_gain = math.prod(parts) * max(parts, default=1)
    has_sums = suits_sums(known)
    stack, work = [_roots(known, tips)], 0
    while stack:
        cells = stack.pop()
        if len(cells.cones) > _ENTRIES and len(cells.owners) > 1:
            first_half = np.arange(len(cells.owners)) < len(cells.owners) // 2
            stack += [cells.only(first_half), cells.only(~first_half)]
            continue
        settled = settle(envelope, known, cells)
        if has_sums:
            settled = _without_covered(envelope, known, settled, lightest)
            settled = _with_sums(envelope, known, settled, lightest, tally)
        cuts = choose_cuts(known, settled)
        is_heavy = (settled.undecided > lightest) & cuts.have_room
        to_columns = is_heavy & cuts.suits_columns & (settled.undecided <= lightest * column_gain)
        to_halve = is_heavy & ~to_columns
        tally.add(cells.owners, settled.inside, np.where(is_heavy, 0.0, settled.undecided), settled.touches & ~is_heavy)
        if to_halve.any():
            swings = settled.swings[:, settled.matters & to_halve.repeat(cells.lengths)]
            chosen = settled.cells.only(to_halve, settled.matters)
            stack.append(halves(envelope, known, chosen, cuts.rows[to_halve], swings))
        if to_columns.any():
            chosen = settled.cells.only(to_columns, settled.matters)
            tally.add(chosen.owners, *by_columns(envelope, known, chosen))
        work += len(cells.cones)
        if work >= _ENTRIES:
            work = 0
            yield meanwhile
    return tally.limits(sum(part.mass_error(envelope) for part in known))


def _without_covered(envelope: Envelope, known: Sequence[Known], settled: Settled, lightest: float) -> Settled:
    """Covered cones no longer matter in the cells that will be worked on further."""
    cells, is_heavy = settled.cells, settled.undecided > lightest
    if not is_heavy.any():
        return settled
    matters = settled.matters.copy()
    matters[matters & is_heavy.repeat(cells.lengths)] = ~covered(envelope, known, cells.only(is_heavy, matters))
    return replace(settled, matters=matters)


def _with_sums(
    envelope: Envelope, known: Sequence[Known], settled: Settled, lightest: float, tally: "Tally"
) -> Settled:
    """Finish the cells that have one cone left, where a sum leaves little enough of them undecided."""
    cells, allowed = settled.cells, _SUM_WORTH * lightest
    has_one_cone = np.add.reduceat(settled.matters, cells.starts, dtype=np.intp) == 1
    tried = has_one_cone & (settled.undecided > lightest) & (settled.undecided <= BINS * allowed)
    if not tried.any():
        return settled
    inside, undecided = by_sums(envelope, known, cells.only(tried, settled.matters))
    is_good = undecided <= 2 * allowed
    finished = np.flatnonzero(tried)[is_good]
    tally.add(cells.owners[finished], inside[is_good], undecided[is_good], settled.touches[finished])
    left = settled.undecided.copy()
    left[finished] = 0
    return replace(settled, undecided=left)


class Tally:
    """For each integral, the probability inside the region and undecided, and whether any part touches the region."""

    def __init__(self, count: int) -> None:
        self._inside, self._undecided = np.zeros(count), np.zeros(count)
        self._touched = np.zeros(count, dtype=bool)

    def add(self, owners: Ints, inside: Floats, undecided: Floats, touches: Mask) -> None:
        self._inside += np.bincount(owners, inside, len(self._inside))
        self._undecided += np.bincount(owners, undecided, len(self._inside))
        self._touched[owners[touches | (inside > 0)]] = True

    def limits(self, error: float) -> Masses:
        """Rounded outward by that `error`. A region that no cell touches has a probability of exactly 0."""
        lower = np.maximum(self._inside * (1 - SUM_ERROR) - error, 0)
        upper = np.minimum((self._inside + self._undecided) * (1 + SUM_ERROR) + error, 1)
        return Masses(lower, np.where(self._touched, upper, 0.0))

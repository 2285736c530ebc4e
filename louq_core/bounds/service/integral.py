"""The probability of a region under independent known inputs, between proved limits.

Many integrals are taken at once. They share the envelope's sites, and each has its own tips, in which the free
inputs' part has been added.

A *pass* cuts cells, depth first, until each undecided one weighs less than a given amount. Passes with ever lighter
cells follow each other. That repeats some work, and needs almost no memory.
"""

from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints
from louq_core.bounds.service.cells import Cells, settle
from louq_core.bounds.service.cutting import choose_cuts, halves
from louq_core.bounds.service.known import Known
from louq_core.knowledge.envelope import Envelope
from louq_core.tolerances import SUM_ERROR

# So many entries are worked on at once, and make one step.
_ENTRIES = 50_000
# The first pass has about so many entries in its lightest cells, of which there are no more than this.
_FIRST_ENTRIES, _FIRST_CELLS = 200_000, 1024
# Each pass costs at most about this many times the one before, and aims this far inside the tolerance.
_GROWTH, _AIM = 6.0, 0.85
_LIGHTEST = 1e-16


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


def finished_masses(
    envelope: Envelope, known: Sequence[Known], tips: Floats, tolerance: float, enough: float = -np.inf
) -> Generator[None, None, Masses]:
    """The last of `masses`, with a pause after each step."""
    steps = masses(envelope, known, tips, tolerance, enough)
    found = next(steps)
    for later in steps:
        found = later
        yield
    return found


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
    count = len(tips)
    inside, undecided, touched = np.zeros(count), np.zeros(count), np.zeros(count, dtype=bool)
    stack, work = [_roots(known, tips)], 0
    while stack:
        cells = stack.pop()
        if len(cells.cones) > _ENTRIES and len(cells.owners) > 1:
            first_half = np.arange(len(cells.owners)) < len(cells.owners) // 2
            stack += [cells.only(first_half), cells.only(~first_half)]
            continue
        settled = settle(envelope, known, cells)
        rows, has_room = choose_cuts(known, settled)
        to_cut = (settled.undecided > lightest) & has_room
        inside += _totals(cells.owners, settled.inside, count)
        undecided += _totals(cells.owners, np.where(to_cut, 0.0, settled.undecided), count)
        touched[cells.owners[settled.touches & ~to_cut]] = True
        if to_cut.any():
            swings = settled.swings[:, settled.matters & to_cut.repeat(cells.lengths)]
            stack.append(halves(envelope, known, settled.cells.only(to_cut, settled.matters), rows[to_cut], swings))
        work += len(cells.cones)
        if work >= _ENTRIES:
            work = 0
            yield meanwhile
    error = sum(part.mass_error(envelope) for part in known)
    lower = np.maximum(inside * (1 - SUM_ERROR) - error, 0)
    upper = np.minimum((inside + undecided) * (1 + SUM_ERROR) + error, 1)
    return Masses(lower, np.where(touched | (inside > 0), upper, 0.0))


def _totals(owners: Ints, weights: Floats, count: int) -> Floats:
    return np.bincount(owners, weights, count).astype(float)

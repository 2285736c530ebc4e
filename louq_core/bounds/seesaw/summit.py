"""The highest point of a function made of cones: max Y⁺, min Y⁻ and the gap size."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.seesaw.cones import Cones
from louq_core.bounds.seesaw.reach import Reach

_GUESSES = 32


@dataclass(frozen=True)
class Summit:
    """The function is `attained` at `point` (K,), and nowhere above `proved`."""

    point: Floats
    attained: float
    proved: float


def summits(widths: Floats, sites: Floats, tips: Floats) -> Iterator[Summit]:
    """Narrowing brackets on the maximum of min(tips + d) over the box; the last is exact.

    The first comes from a few guesses, which is often enough to answer "is it at least this high?".
    """
    if not len(tips):
        yield Summit(widths / 2, np.inf, np.inf)
        return
    base = float(tips.min())  # taken off to keep precision when the tips are far from 0
    cones = Cones(widths, sites, tips - base)
    corners = np.random.default_rng(0).integers(0, 2, (_GUESSES, len(widths))) * widths
    guesses = np.vstack([widths / 2, corners, sites[np.argsort(tips)[-_GUESSES:]]])
    heights = cones.lowest(guesses)[0]
    point, attained = guesses[heights.argmax()], float(heights.max())
    yield Summit(point, base + attained, base + float(widths.sum()))

    search = Reach.to_summit(widths, cones)
    while search.step(attained):
        if search.attained[0] > attained:
            point, attained = search.peaks[0].copy(), float(search.attained[0])
        yield Summit(point, base + attained, base + max(attained, float(search.proved[0])))

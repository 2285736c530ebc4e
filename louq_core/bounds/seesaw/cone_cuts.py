"""Where to cut a box whose program's solution breaks a cone. The choice affects speed only."""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.frontier import Nodes
from louq_core.tolerances import EXACT_HEIGHT

# A chord that is no looser than this is exact but for rounding.
_LEAST_LOOSENESS = EXACT_HEIGHT / 100


@dataclass(frozen=True)
class Culprit:
    """The true cone that each of B solutions breaks most.

    Attributes:
        variables: The program's variables that the cone depends on, shape (B, K).
        site: Its site, shape (B, K).
        looseness: How far its chord lies above each of its terms at the solution, shape (B, K).
        broken_by: How far the solution passes it, shape (B,).
        is_listed: Whether its chord was in the program, shape (B,).
    """

    variables: Ints
    site: Floats
    looseness: Floats
    broken_by: Floats
    is_listed: Mask


def cone_cut(nodes: Nodes, culprit: Culprit) -> tuple[Mask, Ints, Floats]:
    """Which boxes need a cut, along which variable, and where: at the culprit's kink whose chord is loosest."""
    each, low, high = np.arange(len(nodes)), nodes["low"], nodes["high"]
    looseness = culprit.looseness
    loosest = looseness.argmax(axis=1)
    # A cone whose very chord is broken needs only to be listed.
    listing_will_do = ~culprit.is_listed & (looseness.sum(axis=1) < culprit.broken_by / 2)
    # Where rounding hides the cause, halving the widest side still makes progress.
    at_kink = looseness[each, loosest] > _LEAST_LOOSENESS
    widest = (high - low).argmax(axis=1)
    variable = np.where(at_kink, culprit.variables[each, loosest], widest)
    start, end, kink = low[each, variable], high[each, variable], culprit.site[each, loosest]
    # A root's chord is loose on a side that holds no kink too.
    place = np.where(at_kink & (start < kink) & (kink < end), kink, (start + end) / 2)
    return ~listing_will_do, variable, place

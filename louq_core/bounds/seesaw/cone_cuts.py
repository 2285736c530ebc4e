"""Where to cut a box whose program's solution breaks a cone. The choice affects speed only."""

from dataclasses import dataclass

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.frontier import Nodes
from louq_core.bounds.seesaw.chords import chord_excess
from louq_core.tolerances import EXACT_HEIGHT

# A chord that is no looser than this is exact but for rounding.
_LEAST_LOOSENESS = EXACT_HEIGHT / 100


@dataclass(frozen=True)
class Culprit:
    """The true cone that each of B solutions breaks most.

    Attributes:
        variables: The program's variables that the cone depends on, shape (B, K).
        site: Its site, shape (B, K).
        broken_by: How far the solution passes it, shape (B,).
        is_listed: Whether its chord was in the program, shape (B,).
    """

    variables: Ints
    site: Floats
    broken_by: Floats
    is_listed: Mask


def cone_cut(nodes: Nodes, solution: Floats, culprit: Culprit) -> tuple[Mask, Ints, Floats]:
    """Which boxes need a cut, along which variable, and where: at the culprit's kink whose chord is loosest."""
    each, low, high = np.arange(len(nodes)), nodes["low"], nodes["high"]
    own = (each[:, None], culprit.variables)
    looseness = chord_excess(low[own], high[own], solution[own], culprit.site)
    loosest = looseness.argmax(axis=1)
    # A cone whose very chord is broken needs only to be listed.
    listing_will_do = ~culprit.is_listed & (looseness.sum(axis=1) < culprit.broken_by / 2)
    # Where rounding hides the cause, halving the widest side still makes progress.
    at_kink = looseness[each, loosest] > _LEAST_LOOSENESS
    widest = (high - low).argmax(axis=1)
    variable = np.where(at_kink, culprit.variables[each, loosest], widest)
    place = np.where(at_kink, culprit.site[each, loosest], (low + high)[each, widest] / 2)
    return ~listing_will_do, variable, place

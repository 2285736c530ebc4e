"""What the paper's search reports, and when an input counts as collapsed."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.knowledge.canonical import Canonical
from louq_core.knowledge.scenario import Scenario

# An input has collapsed when one atom has all but this part of its weight, or the atoms are this close.
_COLLAPSED = 1e-3
# A collapse must last this many generations to count, since the best candidate often jumps about.
_LASTING = 20

Cause = Literal["weight", "position"]


def collapse_cause(apart: float, width: float, share: float) -> Cause | None:
    """Why an input of this `width` has in effect one value, if it has. One of its two atoms has weight `share`.

    Atoms that have met are the cause whatever their weights, which then change nothing and only wander.
    """
    if apart <= _COLLAPSED * width:
        return "position"
    if min(share, 1 - share) <= _COLLAPSED:
        return "weight"
    return None


@dataclass(frozen=True)
class Collapse:
    """From `generation` on, input number `axis` has had in effect one value. `cause` and `position` hold now."""

    generation: int
    axis: int
    cause: Cause
    position: float


@dataclass(frozen=True, eq=False)
class Generation:
    """The best candidate of one generation, in the user's units.

    Attributes:
        attained: The best probability of failure so far; 0 until a candidate meets the mean.
        positions: Each input's lower and upper atom, shape (K, 2).
        weights: Their weights, shape (K, 2).
        values: The response at each corner of the inputs that began with two atoms.
        collapses: Those that hold now.
    """

    number: int
    attained: float
    positions: Floats
    weights: Floats
    values: Floats
    collapses: tuple[Collapse, ...]


@dataclass(frozen=True, eq=False)
class Search:
    """`attained` is a lower bound on P̂, which is the unsafe side. `support` is the shape it began with."""

    attained: float
    status: Literal["stopped", "cancelled"]
    witness: Scenario
    support: tuple[int, ...]
    trace: tuple[Generation, ...]


class CollapseWatch:
    """Follows the best candidate's live inputs from one generation to the next."""

    def __init__(self, form: Canonical) -> None:
        self._form = form
        self._signs: dict[int, Collapse] = {}
        self._pinned: list[Collapse] = []
        self._generations = 0

    def note(self, atoms: Floats, shares: Floats, split: Mask) -> None:
        """Look at one more generation's `atoms` (K, 2) and `shares` (K,), for the inputs that are still `split`."""
        form = self._form
        heavier = form.to_inputs(np.where(shares > 0.5, atoms[:, 1], atoms[:, 0]))
        for k in np.flatnonzero(split).tolist():
            if cause := collapse_cause(abs(atoms[k, 0] - atoms[k, 1]), form.widths[k], shares[k]):
                since = self._signs[k].generation if k in self._signs else self._generations
                axis = int(form.live[k])
                self._signs[k] = Collapse(since, axis, cause, float(heavier[axis]))
            else:
                self._signs.pop(k, None)
        self._generations += 1

    def lasting(self) -> list[int]:
        """The live inputs that have collapsed and are not yet pinned."""
        return [k for k, sign in self._signs.items() if self._generations - sign.generation > _LASTING]

    def pin(self, k: int) -> None:
        self._pinned.append(self._signs.pop(k))

    def collapses(self) -> tuple[Collapse, ...]:
        """All that hold now, oldest first."""
        events = [*self._pinned, *(self._signs[k] for k in self.lasting())]
        return tuple(sorted(events, key=lambda event: event.generation))

"""The probability of a region under the known inputs, for boxes of the free ones, with a model or without."""

from collections.abc import Generator, Iterator, Sequence

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.service.bare import tips_over
from louq_core.bounds.service.integral import Masses, masses
from louq_core.bounds.service.known import Known
from louq_core.bounds.service.model_integral import model_masses
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.intervals import Interval


def masses_over(
    envelope: Envelope,
    known: Sequence[Known],
    axes: Sequence[int],
    boxes: tuple[Floats, Floats],
    tolerance: float,
    enough: float = -np.inf,
) -> Iterator[Masses]:
    """Limits after each step, for `boxes` (C, len(axes)) in the user's units. The lower holds only for a point."""
    if envelope.model is None:
        return masses(envelope, known, tips_over(envelope, axes, *boxes), tolerance, enough)
    whole = Interval(*np.zeros((2, len(boxes[0]), len(envelope.rises.up))))
    whole.low[:, list(axes)], whole.high[:, list(axes)] = boxes
    return model_masses(envelope, known, whole, tolerance, enough)


def last_of(steps: Iterator[Masses]) -> Generator[None, None, Masses]:
    """The last of the `steps`, with a pause after each."""
    found = next(steps)
    for later in steps:
        found = later
        yield
    return found

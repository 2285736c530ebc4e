"""An envelope with a model over cells: on which side of 0 it lies, and how steep it is there.

Such an envelope is the least of its *pieces*: the cones, and the clip. Only a piece that may be below 0 in a cell
*matters* there, since the envelope has the sign of the least of those.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.bounds.frontier import require_numbers
from louq_core.knowledge import intervals as iv
from louq_core.knowledge.clip import Clip
from louq_core.knowledge.envelope import Envelope
from louq_core.knowledge.formula.operations import LOG_OF_TEN
from louq_core.knowledge.intervals import Interval


def clip_in(envelope: Envelope) -> Clip:
    """For an envelope that is known to have one."""
    if envelope.model is None:
        raise TypeError("This envelope has no model.")
    return envelope.model


class Signs(NamedTuple):
    """What the pieces' limits show of n cells.

    Attributes:
        is_inside: The envelope is 0 or more all over the cell.
        is_outside: It is below 0 all over the cell.
        cones_matter: Shape (n, N).
        is_carried: The clip may be lowered there by carrying it along the slopes.
    """

    is_inside: Mask
    is_outside: Mask
    cones_matter: Mask
    clip_matters: Mask
    is_carried: Mask

    def only(self, chosen: Mask) -> "Signs":
        return Signs(*(field[chosen] for field in self))


def signs_over(envelope: Envelope, low: Floats, high: Floats) -> Signs:
    """For cells (n, K) in the user's units."""
    clip = clip_in(envelope)
    model = clip.model_over(low, high)
    cones = clip.added_to(envelope.cones_over(low, high), Interval(model.low[:, None], model.high[:, None]))
    lowest_cone, direct = cones.high.min(axis=1, initial=np.inf), clip.direct(model)
    carried = clip.carried(direct, lowest_cone, Interval(low, high), level=0.0)
    require_numbers(*cones, *carried)
    cones_matter, clip_matters = cones.low < 0, carried.low < 0
    is_inside = ~clip_matters & ~cones_matter.any(axis=1)
    return Signs(
        is_inside, np.minimum(lowest_cone, carried.high) < 0, cones_matter, clip_matters, carried.low < direct.low
    )


@dataclass(frozen=True)
class Steepness:
    """Limits on the least of the pieces that matter, in n cells.

    Attributes:
        slopes: Along each input, in the user's units, shape (n, K).
        swings: About how much it varies along each input, shape (n, K). They only guide the cuts.
    """

    slopes: Interval
    swings: Floats


def steepness_over(envelope: Envelope, low: Floats, high: Floats, signs: Signs) -> Steepness:
    """Between two points, the least of some continuous pieces changes no more, and no less, than one of them does."""
    clip, widths = clip_in(envelope), high - low
    of_model = iv.signed(clip.sign, clip.formula.slopes_over(*iv.as_typed(low, high))[1])
    with np.errstate(all="ignore"):  # infinite slopes are meant
        least, greatest, cone_swings = _of_cones(envelope, low, high, signs.cones_matter)
        has_cones, has_clip = signs.cones_matter.any(axis=1, keepdims=True), signs.clip_matters[:, None]
        of_cones = clip.added_to(Interval(least, greatest), of_model)
        of_clip = iv.ZERO if clip.on_difference else of_model
        least = np.minimum(np.where(has_cones, of_cones.low, np.inf), np.where(has_clip, of_clip.low, np.inf))
        greatest = np.maximum(np.where(has_cones, of_cones.high, -np.inf), np.where(has_clip, of_clip.high, -np.inf))

        is_carried = has_clip & signs.is_carried[:, None]
        model_matters = has_cones | is_carried if clip.on_difference else has_clip
        steepest = np.maximum(np.abs(of_model.low), np.abs(of_model.high))
        swings = cone_swings + np.where(model_matters & (widths > 0), steepest * widths, 0.0)
    if clip.carry is not None:
        rises = envelope.rises
        steps = rises.coordinates(high) - rises.coordinates(low)
        swings += np.where(is_carried & clip.carry.steep, rises.steepest_finite * steps**rises.exponents, 0.0)
    return Steepness(Interval(np.where(is_carried, -np.inf, least), np.where(is_carried, np.inf, greatest)), swings)


def _of_cones(envelope: Envelope, low: Floats, high: Floats, matters: Mask) -> tuple[Floats, Floats, Floats]:
    """The least and the greatest slope of the cones that matter, and their greatest swing, each (n, K)."""
    rises, (cells, cones) = envelope.rises, np.nonzero(matters)
    least, greatest, swings = np.full(low.shape, np.inf), np.full(low.shape, -np.inf), np.zeros(low.shape)
    if not len(cells):
        return least, greatest, swings
    start, end, flat = rises.coordinates(low)[cells], rises.coordinates(high)[cells], envelope.flat[cones]
    slopes = Interval(*rises.slopes_between(start - envelope.sites[cones], end - envelope.sites[cones]))
    if rises.logarithmic.any():
        by_value = iv.divide(slopes, iv.multiply(Interval(low[cells], high[cells]), LOG_OF_TEN))
        slopes = Interval(*(np.where(rises.logarithmic, *ends) for ends in zip(by_value, slopes, strict=True)))
    terms = np.array([envelope.cones.over(k, start[:, k], end[:, k], cones) for k in range(low.shape[1])])
    having, firsts = np.unique(cells, return_index=True)
    least[having] = np.minimum.reduceat(np.where(flat, 0.0, slopes.low), firsts)
    greatest[having] = np.maximum.reduceat(np.where(flat, 0.0, slopes.high), firsts)
    swings[having] = np.maximum.reduceat((terms[:, 1] - terms[:, 0]).T, firsts)
    return least, greatest, swings


def swings_over(envelope: Envelope, low: Floats, high: Floats) -> Floats:
    """About how much the envelope varies along each input of each cell, where it may be below 0; shape (n, K)."""
    return steepness_over(envelope, low, high, signs_over(envelope, low, high)).swings


def moved_by(envelope: Envelope) -> Mask:
    """The inputs on which the envelope may depend, shape (K,)."""
    clip = clip_in(envelope)
    by_cones = (envelope.rises.steepest > 0) & ~envelope.flat.all(axis=0)
    return np.asarray(clip.formula.uses | by_cones | (clip.carry is not None and clip.carry.steep))


def trends(envelope: Envelope) -> tuple[Mask, Mask]:
    """The inputs along which the envelope is proved never to fall, and never to rise, each (K,).

    Sums and minima of functions that never fall never do, and neither does a clip that is carried along such slopes.
    """
    never_falls, never_rises = envelope.rises.down <= 0, envelope.rises.up <= 0
    if (clip := envelope.model) is None:
        return never_falls, never_rises
    slopes = iv.signed(clip.sign, clip.formula.slopes_over(*clip.ranges.T)[1])
    is_flat = envelope.flat.all(axis=0) & (clip.carry is None)
    return (never_falls | is_flat) & (slopes.low >= 0), (never_rises | is_flat) & (slopes.high <= 0)

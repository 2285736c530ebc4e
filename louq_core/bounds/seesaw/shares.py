"""Good shares for a cube whose heights are known. Nothing here proves anything."""

import numpy as np
from scipy.optimize import minimize

from louq_core.arrays import Floats, Mask
from louq_core.bounds.seesaw.corners import corner_weights

# What `meet_mean` gives for a cube that cannot meet the mean.
UNMET = -1.0
_PRECISION, _ITERATIONS = 1e-12, 20
# A share that rounds to an end at this many decimals has collapsed. Rounding leaves no crumbs of weight in a witness.
_DECIMALS = 9


def meet_mean(shares: Floats, heights: Floats, failing: Mask, margin: float) -> tuple[Floats, Floats]:
    """Move one of the `shares` (B, K) so that the mean is met with most probability. Gives both.

    The mean and the probability are both linear in any one share, so its best value is explicit.
    """
    count, inputs = shares.shape
    others = np.repeat(shares[:, None], inputs, axis=1)
    others[:, np.arange(inputs), np.arange(inputs)] = 0
    weights = corner_weights(others)
    outcomes = np.stack([heights, failing], axis=2)
    # With input k all on atom 1, each corner's weight moves to the corner that has bit k set.
    on_atom_1 = np.arange(1 << inputs) | (1 << np.arange(inputs))[:, None]
    mean_0, probability_0 = np.moveaxis(weights @ outcomes, 2, 0)
    mean_1, probability_1 = np.moveaxis((weights[:, :, None] @ outcomes[:, on_atom_1])[:, :, 0], 2, 0)

    just_meets = ((margin - mean_0) / np.where(mean_1 == mean_0, 1, mean_1 - mean_0)).clip(0, 1)
    greatest_share = np.where(mean_1 >= margin, 1, just_meets)
    least_share = np.where(mean_0 >= margin, 0, just_meets)
    share = np.where(probability_1 > probability_0, greatest_share, least_share)
    probability = probability_0 + share * (probability_1 - probability_0)
    probability = np.where(np.maximum(mean_0, mean_1) >= margin, probability, UNMET)

    each, best = np.arange(count), probability.argmax(axis=1)
    moved = shares.copy()
    moved[each, best] = share[each, best]
    return moved, probability[each, best]


def best_shares(shares: Floats, heights: Floats, failing: Mask, margin: float) -> tuple[Floats, float]:
    """A local search from `shares` (K,), for one cube's `heights` (2^K,). Gives the shares and their probability."""
    inputs = len(shares)

    def gradient(at: Floats, values: Floats) -> Floats:
        ends = np.where(np.eye(inputs, dtype=bool), np.array([0.0, 1.0])[:, None, None], at)
        low, high = corner_weights(ends) @ values
        return np.asarray(high - low)

    losses, margins = -failing.astype(float), heights / margin
    found = minimize(
        lambda at: corner_weights(at) @ losses,
        shares,
        jac=lambda at: gradient(at, losses),
        bounds=[(0, 1)] * inputs,
        constraints={
            "type": "ineq",
            "fun": lambda at: corner_weights(at) @ margins - 1,
            "jac": lambda at: gradient(at, margins),
        },
        method="SLSQP",
        options={"ftol": _PRECISION, "maxiter": _ITERATIONS},
    ).x
    if not np.isfinite(found).all():  # SLSQP gave up
        found = shares
    trials = np.array([found.clip(0, 1).round(_DECIMALS), shares])
    moved, probability = meet_mean(trials, np.tile(heights, (2, 1)), np.tile(failing, (2, 1)), margin)
    return moved[probability.argmax()], float(probability.max())

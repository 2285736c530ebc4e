"""Problems with a model whose envelopes are known from the definitions, and scenarios planted in them."""

import itertools
from typing import NamedTuple

import numpy as np

from louq_core import Problem
from tests.core.brute_force import UNLIMITED, heights, rises
from tests.core.strategies import shaped_data
from tests.proofs.planted import some_points

# A model alone; slopes and data on the difference, with finite slopes or any; and on the response.
KINDS = ("alone", "difference", "abrupt", "response")
# Terms in u, which runs from 0 to 1 across an input's range, and the next input's w.
_TERMS = {
    "{u}": lambda u, w: u,
    "{u} * {w}": lambda u, w: u * w,
    "sin(4 * {u} + {w})": lambda u, w: np.sin(4 * u + w),
    "({u} - 0.4)^2": lambda u, w: (u - 0.4) ** 2,
    "abs({u} - {w})": lambda u, w: np.abs(u - w),
    "sqrt(max(0, {u} - 0.3))": lambda u, w: np.sqrt(np.maximum(0, u - 0.3)),
    "exp({u}) / (2 + {w})": lambda u, w: np.exp(u) / (2 + w),
}


class Truth(NamedTuple):
    """A `problem`, its `model` as a function, and the problem of what its slopes limit, which has no model."""

    problem: Problem
    model: object
    limited: Problem

    def asking(self, **question):
        return self._replace(problem=self.problem.replace(**question))

    @property
    def sign(self):
        return 1 if self.problem.fails == "below" else -1

    def shifts(self, points):
        """The part of a height that the slopes do not limit."""
        return self.sign * (self.model(points) * self.problem.model.on_difference - self.problem.threshold)

    def heights(self, points):
        low, high = heights(self.limited.replace(fails=self.problem.fails), points) + self.shifts(points)
        model, error = self.sign * (self.model(points) - self.problem.threshold), self.problem.model.error
        return np.maximum(low, model - error), np.minimum(high, model + error)

    def links(self, ends, starts):
        """How much higher each of `ends` can be than each of `starts`."""
        by_slopes = rises(self.limited.replace(fails=self.problem.fails), ends, starts) + self.problem.tolerance
        return by_slopes + self.shifts(ends)[..., :, None] - self.shifts(starts)[..., None, :]


def random_model(rng, ranges, terms):
    low, width = ranges[:, 0], np.ptp(ranges, axis=1)
    shares = [f"((x{k + 1} - ({low[k]})) / {width[k]})" for k in range(len(low))]
    chosen, sizes = rng.choice(terms, len(low)), rng.choice([-1, -0.5, 0.5, 1, 2], len(low))
    parts = [term.format(u=shares[k], w=shares[k - 1]) for k, term in enumerate(chosen)]

    def model(points):
        u = (points - low) / width
        return sum(sizes[k] * _TERMS[term](u[..., k], u[..., k - 1]) for k, term in enumerate(chosen))

    return " + ".join(f"({size}) * {part}" for size, part in zip(sizes, parts, strict=True)), model


def random_truth(rng, inputs, kind):
    fails = rng.choice(["below", "above"])
    if kind in ("alone", "response"):
        return _on_response(rng, inputs, kind).asking(fails=str(fails))
    data = shaped_data(rng, inputs, rng.choice([0, 2, 6, 20]), abrupt=kind == "abrupt")
    error = np.abs(data.limits).max()
    limited = data.replace(limits=(-error, error), setting_error=0)
    formula, model = random_model(rng, data.ranges, list(_TERMS))
    stated = {"formula": formula, "error": error, "slopes_of": "difference"}
    values = data.values + model(data.points)
    problem = limited.replace(values=values, limits=(-np.inf, np.inf), model=stated, fails=str(fails))
    return Truth(problem, model, limited)


def _on_response(rng, inputs, kind):
    """Where there are slopes, the model obeys them, so that its band needs no carrying."""
    ranges = np.column_stack([np.ones(inputs), rng.choice([2, 3], inputs)])
    limited = Problem(ranges=ranges, threshold=0, scale=str(rng.choice(["linear", "log"])))
    formula, model = random_model(rng, ranges, list(_TERMS) if kind == "alone" else list(_TERMS)[:2])
    error = rng.choice([0, 0.1, 0.5]) if kind == "alone" else rng.choice([0.3, 1])
    if kind == "response":
        points = some_points(rng, limited, rng.choice([0, 3, 12]))
        values = model(points) + rng.uniform(-error, error)
        limited = Problem(points, values, ranges=ranges, lipschitz=[4] * inputs, threshold=0)
    return Truth(limited.replace(model={"formula": formula, "error": error}), model, limited)


def just_failing(rng, truth, points):
    """With a threshold at which all `points` can fail, often only just."""
    floor, ceiling = truth.heights(points)
    lowest = floor.max() if floor.max() > -UNLIMITED / 2 else min(ceiling.min() - 1, 0.0)
    return truth.asking(threshold=truth.sign * (lowest + rng.choice([1e-12, 1e-12, 0.05])))


class Cube(NamedTuple):
    """`atoms` (K, 2), the `shares` of atom 1, and the corners' `heights`. Corner 1…1 is the highest."""

    problem: Problem
    atoms: np.ndarray
    shares: np.ndarray
    heights: np.ndarray
    probability: float

    @property
    def failing(self):
        return self.heights <= 0


def planted_cube(seed, inputs, kind):
    """A cube that just meets the problem's mean, and whose top has no failing neighbour."""
    rng = np.random.default_rng([seed, inputs])
    bits = np.array(list(itertools.product([0, 1], repeat=inputs)))[:, ::-1]
    far_from_top = bits.sum(axis=1) <= inputs - 2
    while True:
        blank = random_truth(rng, inputs, kind)
        for _ in range(20):
            atoms = some_points(rng, blank.problem, 2).T
            corners = atoms[np.arange(inputs), bits]
            failing = far_from_top & (rng.random(len(bits)) < rng.choice([0.2, 0.5, 1]))
            if not failing.any():
                continue
            truth = just_failing(rng, blank, corners[failing])
            links = truth.links(corners, corners[failing]).min(axis=1)
            best = np.minimum(truth.heights(corners)[1], np.where(failing, links.clip(max=0), links))
            shares = rng.uniform(0.1, 0.9, inputs)
            weights = np.where(bits == 1, shares, 1 - shares).prod(axis=1)
            if best[-1] == best.max() < UNLIMITED / 2 and (best[~failing] > 0).all() and weights @ best > 0.01:
                mean = truth.problem.threshold + truth.sign * (weights @ best)
                problem = truth.problem.replace(**{truth.problem.mean_key: mean})
                return Cube(problem, atoms, shares, best, weights[failing].sum())


class Pair(NamedTuple):
    """`atoms` (K, 2) are a trough that can fail, and a peak that differs from it only on the inputs `members`."""

    problem: Problem
    members: list
    atoms: np.ndarray
    reach: float
    swing: float


def planted_pair(seed, inputs, kind, members=None):
    rng = np.random.default_rng([seed, inputs])
    truth = random_truth(rng, inputs, kind)
    members = members or sorted(rng.choice(inputs, rng.integers(1, inputs + 1), replace=False))
    trough, other = some_points(rng, truth.problem, 2)
    peak = np.where(np.isin(np.arange(inputs), members), other, trough)
    truth = just_failing(rng, truth, trough[None])
    (floor, _), (_, ceiling) = truth.heights(np.array([trough, peak]))
    link = truth.links(peak[None], trough[None])[0, 0]
    return Pair(
        truth.problem, members, np.column_stack([trough, other]), min(ceiling, link), min(ceiling - floor, link)
    )

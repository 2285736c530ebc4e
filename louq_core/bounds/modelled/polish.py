"""The best scenario found so far, and a seeded local search for better cubes. Nothing here proves anything."""

from typing import NamedTuple

import numpy as np

from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.modelled.sides import Form
from louq_core.bounds.modelled.witness import cube_heights, cube_scenario
from louq_core.bounds.seesaw.corners import corner_atoms, corner_weights
from louq_core.bounds.seesaw.shares import UNMET, best_shares, meet_mean
from louq_core.knowledge.scenario import Scenario, failure_probability

# A round tries about so many corners in all, on no fewer cubes than the second number and no more than the third.
_CORNERS, _LEAST_TRIALS, _MOST_TRIALS = 2048, 16, 128
_ROUNDS, _PATIENCE, _LEAST_GAIN = 40, 3, 1e-9
# Moving all the shares at once costs as much as several rounds, so it is done only once in so many.
_SHARES_EVERY = 8
# A trial's step is between this part of the ranges and all of them, and it changes which corners fail this often.
_LEAST_STEP, _FLIPS = 1e-6, 0.1
# The parts of the way to the trough that a retreat tries.
_RETREATS = np.append(0, np.geomspace(1e-7, 1, 31))


class Cube(NamedTuple):
    """`atoms` (K, 2), of which only the inputs `axes` use the second; their `shares`; the corners `wanted` to fail."""

    atoms: Floats
    axes: Ints
    shares: Floats
    wanted: Mask


class Incumbent:
    """Holds the scenario that fails most often, of those offered. `trough` (K,) is a point that can fail."""

    def __init__(self, form: Form, scenario: Scenario, trough: Floats) -> None:
        self._form, self.scenario, self._trough = form, scenario, trough
        self.attained = failure_probability(form.problem, scenario)
        self._rng = np.random.default_rng(0)

    def offer(self, scenario: Scenario | None) -> None:
        if scenario and (attained := failure_probability(self._form.problem, scenario)) > self.attained:
            self.scenario, self.attained = scenario, attained

    def polish(self, cube: Cube) -> None:
        """Offer `cube` after local search, which takes turns: the best shares, then the best of many nearby atoms."""
        cube, merit = self._best_of(cube, self._retreats(cube), cube.wanted[None])
        idle_rounds = 0
        for done in range(_ROUNDS):
            if done % _SHARES_EVERY == 0 and merit > UNMET:
                cube = self._with_best_shares(cube)
            cube, reached = self._best_of(cube, *self._trials(cube))
            idle_rounds, merit = 0 if reached > merit + _LEAST_GAIN else idle_rounds + 1, reached
            if idle_rounds == _PATIENCE:
                break
        self.offer(cube_scenario(self._form, *self._with_best_shares(cube)))

    def _retreats(self, cube: Cube) -> Floats:
        """The cube with its wanted corners' atoms moved towards the trough, by more and more."""
        used = np.tile([True, False], (len(cube.atoms), 1))
        used[cube.axes] = corner_atoms(len(cube.axes))[cube.wanted].any(axis=0)
        return np.asarray(cube.atoms + _RETREATS[:, None, None] * used * (self._trough[:, None] - cube.atoms))

    def _trials(self, cube: Cube) -> tuple[Floats, Mask]:
        """The cube itself, and others in which a few atoms have moved, or one corner's failing has changed."""
        rng, corners = self._rng, len(cube.wanted)
        count = min(max(_CORNERS // corners, _LEAST_TRIALS), _MOST_TRIALS)
        shape = (count, *cube.atoms.shape)
        lengths = _LEAST_STEP ** rng.random((count, 1, 1)) * np.ptp(self._form.ends, axis=0)[:, None]
        moves = rng.random(shape) < rng.uniform(1 / cube.atoms.size, 1, (count, 1, 1)) ** 2 + 1 / cube.atoms.size
        flips = (rng.random((count, 1)) < _FLIPS) & (rng.integers(corners, size=(count, 1)) == np.arange(corners))
        moves[0], flips[0] = False, False
        return cube.atoms + moves * lengths * rng.normal(size=shape), cube.wanted ^ flips

    def _best_of(self, cube: Cube, atoms: Floats, wanted: Mask) -> tuple[Cube, float]:
        """The best of cubes with `atoms` (n, K, 2), and its merit. One that misses the mean is ranked by its mean."""
        form, wanted = self._form, np.broadcast_to(wanted, (len(atoms), len(cube.wanted)))
        atoms = atoms.clip(*form.ends[..., None])
        heights, failing = cube_heights(form, atoms, cube.axes, wanted)
        shares, chances = meet_mean(np.tile(cube.shares, (len(atoms), 1)), heights, failing, form.margin)
        shortfall = (form.margin - heights @ corner_weights(cube.shares)).clip(min=0)
        merits = np.where(failing.any(axis=1), np.where(chances == UNMET, UNMET - shortfall, chances), -np.inf)
        best = int(merits.argmax())
        kept = cube.shares if chances[best] == UNMET else shares[best]
        return Cube(atoms[best], cube.axes, kept, wanted[best]), float(merits[best])

    def _with_best_shares(self, cube: Cube) -> Cube:
        heights, failing = cube_heights(self._form, cube.atoms[None], cube.axes, cube.wanted[None])
        shares, chance = best_shares(cube.shares, heights[0], failing[0], self._form.margin)
        return cube if chance == UNMET else cube._replace(shares=shares)
